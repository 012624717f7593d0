"""The forms that add an account, and edit its member, terms, location and meter."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtWidgets import QWidget

from clerkapp.desktop.screens.billing.rebill import rebill_waiting
from clerkapp.desktop.screens.mail.mail_forms import choose_delivery
from clerkapp.desktop.screens.screen import REASON, Screen
from clerkapp.desktop.widgets import look
from clerkapp.desktop.widgets.dialogs import FormDialog
from clerkapp.desktop.widgets.form import Field, Form, Section
from clerkapp.formats import records
from clerkapp.formats.cells import parse_date
from clerkapp.office.desk import Desk
from clerkapp.office.inquiry.lookup import AccountPage
from clerkapp.office.ledger.posting import Consequences
from clerkapp.office.members import account_edits, new_accounts, notes, unbilled_accounts
from clerkapp.office.setup.setting_up import home_state
from clerkapp.office.tariffs import rates
from clerkapp.rules.calendar import spoken
from clerkapp.rules.members.account import REVENUE_CLASSES, Dated
from clerkapp.rules.metering.usage import Installation
from clerkapp.rules.refusal import Conflict, Refusal


class Withdrawn(NamedTuple):
    """What Members is told when it is shown after a withdrawal."""

    number: str


NUMBERS = (
    Field("account", "Account number", "short"),
    Field("member", "Member number", "short", "blank for a new member"),
)
CORRECTING = Field("reason", "Reason", hint="Needed only to correct past bills")
CONTACT = (
    Field("name", "Name"),
    Field("address", "Mailing address", "lines"),
    Field("city", "City"),
    Field("state", "State", "short"),
    Field("zip", "ZIP", "short"),
    Field("country", "Country", hint="Only for an address abroad"),
    Field("phone", "Phone"),
    Field("email", "Email"),
)
_MUNICIPALITY = Field("municipality", "Municipality", hint="Only if it taxes electricity")
_ROUTE = (
    Field("route", "Route", "short"),
    Field("stop", "Stop", "short", "order on the route"),
)
METER = (
    Field("meter", "Meter number", "short"),
    Field("multiplier", "Multiplier", "short"),
    Field("dials", "Dials", "short"),
    Field("ct", "Has a current transformer (CT)", "flag"),
    Field("demand_meter", "Records demand", "flag"),
)
OVERRIDE = Field("override_reason", "Override reason", hint="A supervisor's, if it does not qualify")
_CONTRACT = (
    Field("contract_kw", "Contract demand", "short", "kW"),
    Field("contract_minimum", "Contract minimum", "short", "dollars a month"),
    Field("primary_voltage", "Primary voltage, member's transformers", "flag"),
    Field("state_tax_exempt", "Exempt from state tax", "flag"),
    Field("municipal_tax_exempt", "Exempt from municipal tax", "flag"),
    OVERRIDE,
)
_APPROVALS = (
    Field("motor_amps", "Largest motor", "short", "A, starting current"),
    Field("motor_approval", "Motor approved by"),
    Field("own_generation", "Generates own power", "flag"),
    Field("generation_approval", "Generation approved by"),
)
_BILLING = (
    Field("cycle", "Billing cycle", "short"),
    Field("late_fee_exempt", "Exempt from late fees", "flag"),
    Field("pf_notice_date", "Power-factor notice", "date", "when it was given"),
    Field("pf_facilities_date", "Correction installed", "date", "by us, at the member's cost"),
)
_START = (
    Field("start_date", "Start date", "date", "the day of the start read"),
    Field("start_read", "Start read", "short"),
    Field("balance", "Opening balance", "short", "minus for a credit"),
)
_KVA, _USUAL_KVA = Field("kva", "Transformer", "short", "kVA, such as 15"), 25
_CLASSES: dict[str, str] = {name: name.capitalize() for name in REVENUE_CLASSES}
USUAL_CLASS = Field("class", "Revenue class", "choice", choices={"": "As usual for the rate"} | _CLASSES)


def rate_fields(screen: Screen, current: str = "") -> list[Field]:
    book, day = rates.rate_book(screen.shell.desk), screen.shell.today()
    offered = [code for code in book.versions if code not in book.retired or code == current]
    choices = {"": ""} | {code: f"{code}, {book.terms_of_rate(code, day).name}" for code in offered}
    return [
        Field("rate", "Rate", "choice", choices=choices),
        _KVA,
        Field("horsepower", "Horsepower", "short", "of the motors served"),
        Field("phase", "Phase", "choice", choices={"1": "Single-phase", "3": "Three-phase"}),
    ]


def follow_member(screen: Screen, form: Form) -> None:
    """Offer a member's details as the number is typed. What the clerk typed comes back if it stops matching."""
    names = [field.name for field in CONTACT if field.name in form.editors]
    typed: dict[str, str] = {}

    def follow(field: str) -> None:
        if field != "member":
            return
        contact = new_accounts.member_contact(screen.shell.desk, form.value("member").strip())
        form.hint("member", contact.name if contact else "a new member")
        if contact:
            typed.update(typed or {name: form.value(name) for name in names})
            form.fill(contact._asdict())
        else:
            form.fill(typed)
            typed.clear()

    form.edited.connect(follow)


def _ask_what_the_rate_needs(screen: Screen, form: Form) -> None:
    book = rates.rate_book(screen.shell.desk)

    def follow(field: str) -> None:
        if field != "rate":
            return
        version = book.terms_of_rate(code, screen.shell.today()) if (code := form.value("rate")) else None
        form.show_field("horsepower", bool(form.value("horsepower") or (version and version.goes_by_horsepower)))
        is_metered = not (version and version.unmetered)
        form.show_field("kva", is_metered or bool(version and version.goes_by_kva))
        form.show_field("phase", is_metered or bool(version and version.goes_by_phase))
        for name in {"start_read", *(one.name for one in METER)} & form.editors.keys():
            form.editors[name].setEnabled(is_metered)
        if not is_metered:
            form.fill({"meter": "", "start_read": ""})

    follow("rate")
    form.edited.connect(follow)


def _follow_rate(screen: Screen, form: Form) -> None:
    """Offer the meter that the rate needs, and say if the account would start before the rate does."""
    book = rates.rate_book(screen.shell.desk)

    def follow(field: str) -> None:
        if field not in ("rate", "start_date") or not (code := form.value("rate")):
            return
        if field == "rate":
            form.fill({"demand_meter": bool(book.terms_of_rate(code, screen.shell.today()).read_figures)})
        first, hint = book.versions[code][0], _START[0].hint
        with suppress(Refusal):
            if first.takes_effect == "day_of_use" and parse_date(form.value("start_date")) < first.effective:
                hint = f"{look.SIGNS['warning']}the rate starts {spoken(first.effective)}"
        form.hint("start_date", hint)

    _ask_what_the_rate_needs(screen, form)
    follow("start_date")
    form.edited.connect(follow)


def _offer_kva(screen: Screen, form: Form) -> None:
    """A clerk seldom knows a house's transformer. Where no bill turns on it, a usual size is offered."""
    book, is_offered = rates.rate_book(screen.shell.desk), False

    def follow(field: str) -> None:
        nonlocal is_offered
        if field == "kva":
            is_offered = False
        elif field == "rate" and (code := form.value("rate")):
            version = book.terms_of_rate(code, screen.shell.today())
            is_needed = version.goes_by_kva or version.bills_any_demand or version.unmetered
            form.hint("kva", _KVA.hint if is_needed else "kVA; only to catch misreads")
            if is_offered or not form.value("kva"):
                form.fill({"kva": "" if is_needed else _USUAL_KVA})
                is_offered = not is_needed

    form.edited.connect(follow)


def _offer_state(form: Form, state: str) -> None:
    def follow(field: str) -> None:
        if field == "country" and form.value("country") and form.value("state") == state:
            form.fill({"state": ""})  # or it would print in an address abroad

    form.fill({"state": state})
    form.edited.connect(follow)


def new_account(screen: Screen, member: str = "") -> None:
    _ask_new_account(screen, {"member": member, "start_date": screen.shell.today()}, screen.shell.open_account)


def first_account(screen: Screen) -> None:
    """For the guide. An account that comes from an old system started before today, so no date is offered."""
    intro = "Its start date and start read are those of the last read that your old system billed."
    saved = "Saved. Until it is billed, Edit on its page can correct it or withdraw it."
    _ask_new_account(screen, {}, lambda _: screen.report(saved), intro)


def _ask_new_account(screen: Screen, given: Mapping[str, Any], then: Callable[[int], object], intro: str = "") -> None:
    shell, opened, rate = screen.shell, list[int](), rate_fields(screen)
    place = (Field("service_address", "Service address", hint="If not the mailing address"), _MUNICIPALITY, *_ROUTE)
    sections = [
        Section("Who", [*NUMBERS, *CONTACT], "Member"),
        Section("Where", place, "Member"),
        Section("Rate and start", [*rate, USUAL_CLASS, *_START], "Service"),
        Section("Meter", METER, "Service"),
        Section("Contract", _CONTRACT, "Contract"),
        Section("Billing", _BILLING, "Contract"),
        Section("", _APPROVALS, "Approvals"),
    ]
    values: dict[str, Any] = {"account": new_accounts.next_account_number(shell.desk)}
    values |= {"rate": offered[0]} if len(offered := [code for code in rate[0].choices if code]) == 1 else {}
    values |= {"multiplier": 1, "dials": 5, "cycle": 1}
    dialog = screen.ask(
        "New account",
        sections,
        {},
        lambda form: opened.append(new_accounts.open_account(shell.desk, form)),
        intro=intro,
    )
    _follow_rate(screen, dialog.form)
    _offer_kva(screen, dialog.form)
    follow_member(screen, dialog.form)
    _offer_state(dialog.form, home_state(shell.desk))
    dialog.form.fill(values)
    dialog.form.fill({name: value for name, value in given.items() if value})
    dialog.take_as_unedited()
    dialog.accepted.connect(lambda: then(opened[0]))


def correct_new_account(screen: Screen, page: AccountPage) -> None:
    desk, account = screen.shell.desk, page.account
    try:
        values = unbilled_accounts.as_opened(desk, account.id)
    except Refusal as refusal:
        screen.banner.refuse(refusal)
        return
    service = [*rate_fields(screen, values["rate"]), USUAL_CLASS, OVERRIDE]
    sections = [
        Section("Start", [*_START, *NUMBERS, Field("reason", "Reason", hint="For the record, if you wish")]),
        Section("Rate and meter", [*service, *METER]),
    ]
    intro = "Until its first bill, an account can be put right as if it had been opened this way."
    form = edit(screen, page, "Correct a new account", sections, values, unbilled_accounts.correct, intro).form
    _follow_rate(screen, form)
    # A class that came with the old rate should not outlive it.
    if values["class"] == page.version.usual_class:
        form.edited.connect(lambda field: form.fill({"class": ""} if field == "rate" else {}))


def withdraw_account(screen: Screen, page: AccountPage) -> None:
    shell, account = screen.shell, page.account
    intro = (
        f"This takes account {account.number}, of {account.contact.name}, off the books, with any opening balance. "
        "Its number and its meter can then be used again. It cannot be undone."
    )
    dialog = screen.ask(
        "Withdraw a new account",
        [Section("", [REASON])],
        {},
        lambda form: unbilled_accounts.withdraw(shell.desk, account.id, form),
        ok="Withdraw it",
        intro=intro,
    )
    dialog.accepted.connect(lambda: shell.go("members", Withdrawn(account.number)))


def edit(
    screen: Screen,
    page: AccountPage,
    title: str,
    sections: Sequence[Section],
    values: Mapping[str, Any],
    save: Callable[[Desk, int, dict[str, str]], set[int] | Consequences | None],
    intro: str = "",
) -> FormDialog:
    """`save` may return accounts whose bills it touched, and this then goes on to rebill them."""

    next_change = page.next_change

    def submit(form: dict[str, str]) -> None:
        nonlocal next_change
        try:
            touched = save(replace(screen.shell.desk, next_change=next_change), page.account.id, form)
        except Conflict as conflict:
            next_change = conflict.seen
            raise
        screen.report_news("Saved.", touched.news if isinstance(touched, Consequences) else ())
        if isinstance(touched, set) and touched:
            rebill_waiting(screen, touched, form["reason"].strip())

    return screen.ask(f"{title}: {page.account.number}", sections, values, submit, intro=intro)


def edit_contact(screen: Screen, page: AccountPage) -> None:
    account = page.account
    fields = [*CONTACT, Field("only_this_account", "For this account only, not the member's others", "flag")]
    values = account.contact._asdict() | {"only_this_account": account.has_own_contact}
    edit(screen, page, "Name and address", [Section("", fields)], values, account_edits.edit_contact)


def _from_when(page: AccountPage, label: str) -> list[Field]:
    usual = "this month" if page.account.is_prepaid else "the next bill"
    return [Field("effective", label, "date", f"blank: from {usual}"), CORRECTING]


def _so_far(history: Sequence[Dated]) -> str:
    """The last few changes, as lines to add to a form's introduction."""
    return "".join(f"\n• From {spoken(one.effective)}: {one.value or 'none'}" for one in history[-4:])


def edit_profile(screen: Screen, page: AccountPage) -> None:
    revenue_class = [Field("class", "Revenue class", "choice", choices=_CLASSES), *_from_when(page, "Class from")]
    sections = [Section("Billing", [*revenue_class, *_BILLING]), Section("Approvals", _APPROVALS)]
    values = records.profile_columns(page.account.profile)
    intro = f"A bill counts in the revenue class of its last day.{_so_far(page.account.classes)}"
    edit(screen, page, "Account details", sections, values, account_edits.edit_profile, intro)


def edit_location(screen: Screen, page: AccountPage) -> None:
    fields = [
        Field("service_address", "Service address"),
        *_ROUTE,
        _MUNICIPALITY,
        *_from_when(page, "Municipality from"),
    ]
    values = page.account.location._asdict()
    intro = f"A bill is taxed by the municipality of its last day.{_so_far(page.account.municipalities)}"
    edit(screen, page, "Location", [Section("", fields)], values, account_edits.edit_location, intro)


def change_terms(screen: Screen, page: AccountPage) -> None:
    terms = page.account.terms[-1]
    fields = [Field("effective", "Takes effect", "date"), *rate_fields(screen, terms.rate), *_CONTRACT, CORRECTING]
    values = records.terms_columns(terms) | {"effective": max(page.billed_through, terms.effective)}
    intro = "A bill whose period crosses this date is split by days."
    dialog = edit(screen, page, "Rate and terms", [Section("", fields)], values, account_edits.change_terms, intro)
    _ask_what_the_rate_needs(screen, dialog.form)


def edit_meter(screen: Screen, page: AccountPage, installed: Installation) -> None:
    intro = "This mends how the meter was recorded, from the day that it was installed."
    edit(
        screen,
        page,
        "Meter",
        [Section("", [*METER, CORRECTING])],
        records.meter_columns(installed.meter),
        partial(account_edits.edit_meter, installation_id=installed.id),
        intro,
    )


def add_note(screen: Screen, page: AccountPage) -> None:
    fields = [
        Field("text", "Note", "lines"),
        Field("is_alert", "Bring this up whenever the account is opened or paid", "flag"),
    ]
    edit(screen, page, "Note", [Section("", fields)], {}, notes.add_note)


def edit_button(screen: Screen, page: Callable[[], AccountPage]) -> QWidget:
    def is_unbilled() -> bool:
        return not page().bills and page().account.end_date is None

    return look.menu_button(
        "&Edit",
        ("Name and address…", lambda: edit_contact(screen, page())),
        ("Paper or e-mail…", lambda: choose_delivery(screen, page().account.id, page().recipient)),
        ("Account details…", lambda: edit_profile(screen, page())),
        ("Rate and terms…", lambda: change_terms(screen, page())),
        ("Location…", lambda: edit_location(screen, page())),
        ("Meter…", lambda: edit_meter(screen, page(), page().installations[-1]), lambda: bool(page().installations)),
        None,
        ("Correct a new account…", lambda: correct_new_account(screen, page()), is_unbilled),
        ("Withdraw a new account…", lambda: withdraw_account(screen, page()), is_unbilled),
        None,
        ("Open another account for this member…", lambda: new_account(screen, page().account.member)),
    )
