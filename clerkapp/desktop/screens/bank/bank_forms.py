"""The forms of bank draft: the cooperative's bank, the passphrase, and a member's bank account."""

from dataclasses import asdict
from functools import partial

from clerkapp.desktop.screens.members.account_forms import edit
from clerkapp.desktop.screens.screen import REASON, Screen
from clerkapp.desktop.widgets.form import Field, Section
from clerkapp.desktop.widgets.signing import AGAIN
from clerkapp.office.bank import bank_accounts, bank_key
from clerkapp.office.inquiry.lookup import AccountPage
from clerkapp.rules.bank.banking import BankAccount
from clerkapp.rules.money import from_cents

_PASSPHRASE = [
    Field("passphrase", "Passphrase", "secret", f"{bank_key.SHORTEST_PASSPHRASE} characters or more"),
    AGAIN,
]
_CHOICES = [
    Field("draw_day", "Day of the month", "short", "blank for the due date"),
    Field("cap", "Draw at most", "short", "dollars; blank for no limit"),
]
_KEEP_IT = "The passphrase opens members' bank account numbers on another PC. Write it down, and keep it in the safe."


def set_up(screen: Screen) -> None:
    desk, is_new = screen.shell.desk, bank_key.state(screen.shell.desk) == "not set up"
    fields = [
        Field("bank_name", "Our bank"),
        Field("routing", "Its routing number", "short"),
        Field("company_name", "Our name at the bank", hint="Up to 16 characters; members' bank statements show it"),
        Field("company_id", "Company ID", "short", "from the bank"),
        Field("origin", "Immediate origin", "short", "only if the bank gives another"),
        Field("offset_account", "Our account number", "short", "only if the bank wants a balanced file"),
    ]
    screen.ask(
        "Set up bank draft",
        [Section("", fields + _PASSPHRASE * is_new)],
        asdict(bank_accounts.originator(desk)),
        lambda form: bank_accounts.set_up(desk, form),
        "Saved. To enroll an account, open it and choose Plans, Bank draft.",
        intro=_KEEP_IT * is_new,
    )


def unlock(screen: Screen) -> None:
    sections = [Section("", [Field("passphrase", "Passphrase", "secret")])]
    screen.ask(
        "Unlock this PC", sections, {}, partial(bank_key.unlock, screen.shell.desk), "This PC has the key.", ok="Unlock"
    )


def change_passphrase(screen: Screen) -> None:
    done = "The passphrase is changed. Older backups still open with the old one."
    screen.ask(
        "New passphrase",
        [Section("", _PASSPHRASE)],
        {},
        partial(bank_key.change_passphrase, screen.shell.desk),
        done,
        intro=_KEEP_IT,
    )


def start_over(screen: Screen) -> None:
    intro = "Only if the passphrase is lost and no PC has the key. Every enrollment ends, and must be entered again."
    done = "There is a new key. Enroll each account again from its signed authorization."
    screen.ask(
        "Start over",
        [Section("", _PASSPHRASE)],
        {},
        partial(bank_key.start_over, screen.shell.desk),
        done,
        ok="End every enrollment",
        intro=intro,
    )


def _as_typed(details: BankAccount) -> dict[str, object]:
    return details._asdict() | {"cap": details.cap_cents and from_cents(details.cap_cents)}


def set_choices(screen: Screen, page: AccountPage) -> None:
    intro = (
        "These count from the next statement. A day that falls under 10 or over 26 days after a statement gives way "
        "to its due date. The statement asks the member to send whatever is above the limit."
    )
    values = _as_typed(page.bank) if page.bank else {}
    edit(screen, page, "Draft day and limit", [Section("", _CHOICES)], values, bank_accounts.set_choices, intro)


def enroll(screen: Screen, page: AccountPage) -> None:
    fields = [
        Field("holder", "Name on the account"),
        Field("routing", "Routing number", "short", "the nine digits at the check's lower left"),
        Field("number", "Account number", "secret"),
        AGAIN,
        Field("kind", "Kind", "choice", choices={"checking": "Checking", "savings": "Savings"}),
        Field("sec_code", "Held by", "choice", choices={"PPD": "A person (PPD)", "CCD": "A business (CCD)"}),
        Field("prenote", "Prove it with a prenote first", "flag"),
        *_CHOICES,
    ]
    values = (
        _as_typed(page.bank)
        if page.bank
        else {"holder": page.account.contact.name, "sec_code": bank_accounts.usual_sec_code(page.account)}
    )
    intro = "Keep the member's signed authorization on file. Drafts begin with the next statement that says so."
    edit(screen, page, "Bank draft", [Section("", fields)], values | {"prenote": True}, bank_accounts.enroll, intro)


def end_enrollment(screen: Screen, page: AccountPage) -> None:
    intro = "A draft file that has already been written is not called back."
    edit(screen, page, "End bank draft", [Section("", [REASON])], {}, bank_accounts.end_enrollment, intro)
