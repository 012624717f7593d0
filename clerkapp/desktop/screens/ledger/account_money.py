"""The forms that put an account's money right: reversals, fees, adjustments, refunds and deposits."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

from clerkapp.desktop.screens.members.account_forms import CORRECTING, edit
from clerkapp.desktop.screens.preview import preview
from clerkapp.desktop.screens.screen import REASON, Screen
from clerkapp.desktop.widgets.dialogs import FormDialog
from clerkapp.desktop.widgets.form import Field, Section
from clerkapp.formats.cells import Cells, parse_date
from clerkapp.office.inquiry import lookup
from clerkapp.office.inquiry.lookup import AccountPage, LedgerRow
from clerkapp.office.ledger import adjustments, reversals
from clerkapp.office.members import fees
from clerkapp.office.payments import counter, finding_checks, return_letters
from clerkapp.rules.calendar import spoken
from clerkapp.rules.ledger.entries import FUND_NAMES, Entry
from clerkapp.rules.money import dollars, from_cents
from clerkapp.rules.payments.returned import CAUSES
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariffs.fees import RETURNED_PAYMENT_FEE, MonthlyFee

_AMOUNT, _DATE, _CHECK = (
    Field("amount", "Amount", "short"),
    Field("date", "Date", "date"),
    Field("reference", "Our check number", "short"),
)


def _named(entry: Entry) -> str:
    return f"{entry.label} of {dollars(abs(entry.amount_cents or entry.fund_cents))}, {spoken(entry.date)}."


def _undo(
    screen: Screen,
    title: str,
    intro: str,
    fields: Sequence[Field],
    values: Mapping[str, object],
    act: Callable[[dict[str, str]], Sequence[Entry]],
) -> FormDialog:
    def submit(form: dict[str, str]) -> None:
        posted = "; ".join(f"{e.label.lower()}, {dollars(e.amount_cents or e.fund_cents)}" for e in act(form))
        moved = f" It is now on account {form['account'].strip()}." if "account" in form else ""
        screen.report(f"Posted: {posted}.{moved}")

    return screen.ask(title, [Section("", fields)], values, submit, ok=title.split()[0], intro=intro)


def reverse(screen: Screen, row: LedgerRow) -> None:
    desk, entry = screen.shell.desk, row.entry
    fields, title, intro = [REASON, _DATE], "Reverse the entry", _named(entry)
    if entry.receipt_number:
        usual = fees.usual_cents(desk, RETURNED_PAYMENT_FEE)
        causes = {"": "No"} | {key: f"Yes: {words}" for key, words in CAUSES.items()}
        fields += [
            Field("fee", "Fee to charge", "short", f"usually {dollars(usual)} if returned" if usual else "if returned"),
            Field("cause", "Returned by the bank", "choice", choices=causes),
        ]
        title = "Reverse the payment"
        taken = finding_checks.check_of_receipt(desk, entry.receipt_number).taken
        intro = f"Receipt {taken.number} of {spoken(taken.receipt.date)}, for {dollars(taken.receipt.amount_cents)}."
        intro += f" All of it will count as never paid, on {taken.accounts}."
        intro += " If the money was never taken and its drawer is open, use Void under Payments instead."
    elif entry.kind == "late_fee":
        title, intro = "Waive the late fee", f"{intro} Once waived, it stays waived."

    def act(form: dict[str, str]) -> list[Entry]:
        day = Cells(form).need("date", parse_date)
        desk.must_have_come(day, "date")
        return reversals.reverse(desk, entry.id, day, form, whole_receipt=True)

    _undo(screen, title, intro, fields, {"date": desk.today}, act)


def move_payment(screen: Screen, row: LedgerRow) -> None:
    desk, fields = screen.shell.desk, [Field("account", "To account", "account"), REASON]
    intro = f"{_named(row.entry)} It keeps its date and its receipt."
    form = _undo(
        screen, "Move the payment", intro, fields, {}, lambda form: reversals.move_payment(desk, row.entry.id, form)
    ).form

    def name_it() -> None:
        form.hint("account", "")
        with suppress(Refusal):
            form.hint("account", counter.find_payer(desk, form.value("account")).account.contact.name)

    form.edited.connect(name_it)


def reinstate_payment(screen: Screen, row: LedgerRow) -> None:
    entry_id = row.entry.link_id if row.entry.kind == "reversal" and row.entry.link_id else row.entry.id
    intro = "For a payment that was reversed by mistake. It counts again from its own date."
    _undo(
        screen,
        "Reinstate the payment",
        intro,
        [REASON],
        {},
        lambda form: reversals.reinstate_payment(screen.shell.desk, entry_id, form),
    )


def print_receipt(screen: Screen, number: int) -> None:
    preview(screen, lambda desk: counter.print_receipt(desk, number))


def charge_fee(screen: Screen, page: AccountPage) -> None:
    listed = {fee.name: fee for fee in fees.list_fees(screen.shell.desk)}
    choices = {name: f"{name}, {'each month' if fee.is_monthly else 'once'}" for name, fee in listed.items()}
    fields = [Field("name", "Fee", "choice", choices=choices), _AMOUNT, _DATE, CORRECTING]
    intro = (
        "A one-time fee is posted now. A monthly one is a line on each bill from its date. The list is under Tariffs."
    )
    form = edit(
        screen, page, "Charge a fee", [Section("", fields)], {"date": screen.shell.today()}, fees.charge_fee, intro
    ).form

    def follow(field: str) -> None:
        if field == "name" and (fee := listed.get(form.value("name"))):
            form.fill({"amount": from_cents(fee.amount_cents) if fee.amount_cents else ""})

    follow("name")
    form.edited.connect(follow)


def end_monthly_fee(screen: Screen, page: AccountPage, fee: MonthlyFee) -> None:
    fields = [Field("date", "Ends on", "date"), CORRECTING]
    edit(
        screen,
        page,
        f"End {fee.name}",
        [Section("", fields)],
        {"date": screen.shell.today()},
        lambda desk, key, form: fees.end_monthly_fee(desk, key, fee.id, form),
    )


def adjust(screen: Screen, page: AccountPage) -> None:
    direction = Field(
        "direction",
        "Kind",
        "choice",
        choices={"credit": "Credit: the member owes less", "charge": "Charge: the member owes more"},
    )
    intro = "For a wrong read, rate or rider, correct it and rebill instead, so that taxes and late fees follow."
    edit(
        screen,
        page,
        "Adjustment",
        [Section("", [direction, _AMOUNT, _DATE, REASON])],
        {"date": screen.shell.today()},
        adjustments.adjust,
        intro,
    )


def refund_credit(screen: Screen, page: AccountPage) -> None:
    credit = max(0, -page.owed.balance_cents)
    intro = f"The credit is {dollars(credit)}. A refund is paid by the cooperative's check, and not from a drawer."
    edit(
        screen,
        page,
        "Refund",
        [Section("", [_AMOUNT, _CHECK, REASON])],
        {"amount": from_cents(credit)},
        adjustments.refund_credit,
        intro,
    )


def write_off(screen: Screen, page: AccountPage) -> None:
    desk, account = screen.shell.desk, page.account

    def submit(form: dict[str, str]) -> None:
        news = adjustments.write_off(desk, account.id, form).news
        screen.report_news(f"Wrote off {dollars(lookup.last_write_off_cents(desk, account.id))}.", news)

    fields = [REASON, _DATE, Field("amount", "Amount", "short", "blank for all that was owed on that date")]
    intro = (
        f"{dollars(page.owed.due_cents)} is owed today, with any late fee that has fallen due. "
        "No fee follows a write-off."
    )
    title = f"Write off: {account.number}"
    screen.ask(title, [Section("", fields)], {"date": desk.today}, submit, ok="Write off", intro=intro)


def release_fund(screen: Screen, page: AccountPage) -> None:
    held: dict[str, int] = {fund: cents for fund, cents in page.funds.items() if cents}
    if not held:
        screen.banner.say("No deposit or membership fee is held. To take one, go to Payments and set For.")
        return
    names: dict[str, str] = {
        fund: f"{name}, {dollars(held[fund])} held" for fund, name in FUND_NAMES.items() if fund in held
    }
    how = Field(
        "how", "What to do", "choice", choices={"apply": "Apply it to the balance", "refund": "Refund it by check"}
    )
    fields = [Field("fund", "Which", "choice", choices=names), how, _AMOUNT, _CHECK, REASON]
    values = {"amount": from_cents(next(iter(held.values())))}
    form = edit(
        screen,
        page,
        "Apply or refund",
        [Section("", fields)],
        values,
        adjustments.release_fund,
        "A final bill does this by itself.",
    ).form
    form.edited.connect(
        lambda field: form.fill({"amount": from_cents(held[form.value("fund")])} if field == "fund" else {})
    )


def recover_write_off(screen: Screen, page: AccountPage) -> None:
    intro = (
        f"{dollars(page.written_off_cents)} has been written off on this member's accounts. "
        "What you recover is owed on this one."
    )
    values = {"amount": from_cents(page.written_off_cents)}
    edit(
        screen,
        page,
        "Recover a write-off",
        [Section("", [_AMOUNT, REASON])],
        values,
        adjustments.recover_write_off,
        intro,
    )


def print_return_letters(screen: Screen) -> None:
    preview(screen, return_letters.print_letters)


def lift_cash_only(screen: Screen, page: AccountPage) -> None:
    screen.ask(
        "Take checks again",
        [Section("", [REASON])],
        {},
        lambda form: return_letters.lift_cash_only(screen.shell.desk, page.account.id, form),
        "The account is no longer cash only.",
        intro="The payments that have been returned so far will no longer count against this account.",
    )
