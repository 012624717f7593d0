"""The forms for prepaid service, agreements, budget billing, protections, and cutting off and restoring service."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtWidgets import QBoxLayout

from clerkapp.desktop.screens.members.account_forms import OVERRIDE, edit
from clerkapp.desktop.screens.moves.account_service import read_fields
from clerkapp.desktop.screens.payments.ending import end_with_paper
from clerkapp.desktop.screens.payments.paid_by import PAID_BY, follow_method
from clerkapp.desktop.screens.preview import preview
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.widgets import dialogs, look
from clerkapp.desktop.widgets.form import Field, Section
from clerkapp.formats.cells import Cells, parse_date
from clerkapp.office import settings
from clerkapp.office.billing import statements
from clerkapp.office.collections import cutoffs, plans, protections
from clerkapp.office.collections.agreement_paper import print_agreement
from clerkapp.office.desk import Desk
from clerkapp.office.inquiry.lookup import AccountPage
from clerkapp.office.members import account_edits, fees
from clerkapp.office.prepaid import prepaid_enrolment
from clerkapp.office.prepaid.prepaid_statements import monthly_statements
from clerkapp.office.tariffs import rates
from clerkapp.rules.calendar import add_months, month_and_year, spoken
from clerkapp.rules.collections.protections import OF_ONE_ACCOUNT, OFFICE_WIDE, Protection
from clerkapp.rules.ledger.plans import Agreement, installments_in_words
from clerkapp.rules.members.account import Account
from clerkapp.rules.money import dollars, from_cents
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariffs.fees import DISCONNECTION_FEE, RECONNECTION_FEE

_DATE = Field("date", "Date", "date")


def _rate(screen: Screen, *, prepaid: bool) -> Field:
    book, day = rates.rate_book(screen.shell.desk), screen.shell.today()
    versions = (book.terms_of_rate(code, day) for code in book.versions if code not in book.retired)
    choices = {v.code: f"{v.code}, {v.name}" for v in versions if v.prepaid == prepaid}
    return Field("rate", "Rate", "choice", choices=choices if len(choices) == 1 else {"": ""} | choices)


def enrol_in_prepaid(screen: Screen, page: AccountPage) -> None:
    shell, runs = screen.shell, list[int | None]()
    intro = (
        "Use up to this read goes on a last ordinary bill. All that is then owed becomes earlier debt, "
        "which is paid off from a share of each payment."
    )
    sections = [Section("", [_DATE, *read_fields(page), _rate(screen, prepaid=True), OVERRIDE])]
    dialog = screen.ask(
        f"Go onto prepaid: {page.account.number}",
        sections,
        {"date": shell.today()},
        lambda form: runs.append(prepaid_enrolment.enrol(shell.desk, page.account.id, form)),
        "The account is now prepaid.",
        intro=intro,
    )

    def show_last_bill() -> None:
        if run_id := runs[0]:
            preview(screen, lambda desk: statements.of_runs(desk, [run_id], desk.today))

    dialog.accepted.connect(show_last_bill)


def leave_prepaid(screen: Screen, page: AccountPage) -> None:
    intro = (
        "Prepaid days are charged up to this read. The credit, less any debt, "
        "is brought forward on the first ordinary statement."
    )
    sections = [Section("", [_DATE, *read_fields(page), _rate(screen, prepaid=False), OVERRIDE])]
    edit(screen, page, "Leave prepaid", sections, {"date": screen.shell.today()}, prepaid_enrolment.leave, intro)


def price_prepaid_again(screen: Screen, page: AccountPage) -> None:
    def post(change_cents: int) -> None:
        screen.report(f"Priced again: the charges changed by {dollars(change_cents)}.")

    def ask(change_cents: int) -> None:
        question = (
            "With the reads, rates and riders as they now stand, "
            f"its prepaid charges change by {dollars(change_cents)}. Post that?"
        )
        dialogs.confirm(screen, "Price prepaid months again", question, "Post", lambda: screen.run(again, post))

    again = partial(prepaid_enrolment.price_again, account_id=page.account.id)
    screen.run(partial(again, rehearse=True), ask)


def prepaid_statements(screen: Screen, page: AccountPage | None) -> None:
    months = [add_months(screen.shell.today().replace(day=1), -back) for back in range(25)]
    choices = {month.isoformat(): month_and_year(month) for month in months}

    def show(form: dict[str, str]) -> None:
        month = Cells(form).need("month", parse_date)
        preview(screen, lambda desk: monthly_statements(desk, month, [page.account.id] if page else None))

    screen.ask(
        "Prepaid statements",
        [Section("", [Field("month", "Month", "choice", choices=choices)])],
        {"month": months[1].isoformat()},
        show,
        ok="Show",
    )


def _offered(form: Mapping[str, str]) -> str:
    try:
        offer = plans.offer_from(form)
    except Refusal:
        return "Type the amount and the months to see the installment."
    down = f"{dollars(offer.down_cents)} down, and " * bool(offer.down_cents)
    return f"{down}{installments_in_words(offer.spread_cents, offer.months)}."


def make_agreement(screen: Screen, page: AccountPage) -> None:
    account, news = page.account, list[str]()
    kinds = {"arrears": "What is already owed", "participation": "A new participation fee"}
    fields = [
        Field("kind", "For", "choice", choices=kinds),
        Field("amount", "Amount", "short", "with the down payment"),
        Field("months", "Over", "short", "monthly statements"),
        Field("down", "Down payment", "short", "paid now; blank for none"),
        *PAID_BY,
    ]
    intro = (
        "An installment is added to each statement, and draws no late fee. "
        "While they are paid on time, the account is not cut off."
    )
    if page.past_due_cents:
        intro = f"{dollars(page.past_due_cents)} is past due, with its late fees. {intro}"
    dialog = screen.ask(
        f"Payment agreement: {account.number}",
        [Section("", fields)],
        {
            "amount": from_cents(page.past_due_cents) if page.past_due_cents else "",
            "method": "cash" if page.owed.cash_only_until else "check",
        },
        lambda form: news.extend(plans.make_agreement(screen.shell.desk, account.id, form).news),
        ok="Save and print",
        intro=intro,
    )
    installment = look.label(bold=True, wrap=True)
    if isinstance(layout := dialog.layout(), QBoxLayout):
        layout.insertWidget(layout.indexOf(dialog.banner), installment)
    installment.setText(_offered(dialog.form.values()))
    dialog.form.edited.connect(lambda: installment.setText(_offered(dialog.form.values())))
    follow_method(dialog.form)
    dialog.accepted.connect(
        lambda: end_with_paper(screen, "The agreement is made.", news, lambda desk: print_agreement(desk, account.id))
    )


def show_agreement(screen: Screen, agreement: Agreement) -> None:
    preview(screen, lambda desk: print_agreement(desk, agreement.account_id, agreement.id))


def set_budget(screen: Screen, page: AccountPage) -> None:
    level = plans.suggested_level(screen.shell.desk, page.account.id)
    intro = (
        "It has under twelve months of bills, so choose an amount."
        if level is None
        else f"The last twelve months suggest {dollars(level)}."
    )
    fields = [Field("amount", "Level amount", "short", "a month")]
    edit(
        screen,
        page,
        "Budget billing",
        [Section("", fields)],
        {"amount": level and from_cents(level)},
        plans.set_budget,
        intro,
    )


def leave_budget(screen: Screen, page: AccountPage) -> None:
    behind = page.deferred["budget"]
    question = (
        f"The budget balance of {dollars(abs(behind))} goes onto the next "
        f"statement as a {'credit' if behind < 0 else 'charge'}."
    )
    dialogs.confirm(
        screen,
        "Leave budget billing",
        question,
        "Leave",
        lambda: screen.attempt(
            lambda: plans.leave_budget(screen.shell.desk, page.account.id), "It has left budget billing."
        ),
    )


def protect(screen: Screen, page: AccountPage | None) -> None:
    kinds = dict[str, str]((OF_ONE_ACCOUNT if page else OFFICE_WIDE).items())
    hint = f"blank: {protections.MEDICAL_DAYS} days if medical, else no end" if page else "blank for no end"
    fields = [
        Field("kind", "Why", "choice", choices=kinds),
        Field("start", "From", "date"),
        Field("last_day", "Through", "date", hint),
        Field("note", "Note"),
    ]
    screen.ask(
        f"Protect from cut-off: {page.account.number}" if page else "Suspend all cut-offs",
        [Section("", fields)],
        {"start": screen.shell.today()},
        lambda form: screen.report_news(
            "Saved.", protections.protect(screen.shell.desk, page.account.id if page else None, form).news
        ),
    )


def end_protection(screen: Screen, protection: Protection) -> None:
    def end(form: dict[str, str]) -> None:
        ended = protections.end_protection(screen.shell.desk, protection, form)
        screen.report(f"Saved. {ended._replace(note='').remark(today)}".strip())

    today, is_duty = screen.shell.today(), protection.kind == "military"
    fields = [
        Field("last_day", "Came back on" if is_duty else "Last protected day", "date"),
        Field("mistake", "It was entered by mistake: remove it", "flag"),
    ]
    intro, last_day = "", today
    if is_duty:
        intro = (
            f"The duty began on {spoken(protection.start)}. Once back, the member has as long to pay as it lasted, "
            "and is not cut off in that time."
        )
        # Offering today for a member who is already back would lengthen the duty.
        last_day = min(today, protection.last_day or today)
    screen.ask(f"End: {protection.name.lower()}", [Section("", fields)], {"last_day": last_day}, end, intro=intro)


def _switch(
    screen: Screen, account: Account, verb: str, fee_name: str, act: Callable[[Desk, int, Mapping[str, str]], None]
) -> None:
    desk = screen.shell.desk
    usual = fees.usual_cents(desk, fee_name)
    screen.ask(
        f"{verb} {account.number}",
        [Section("", [_DATE, Field("fee", "Fee", "short", "blank for none")])],
        {"date": desk.today, "fee": usual and from_cents(usual)},
        lambda form: act(desk, account.id, form),
        f"Account {account.number} is {verb.lower()}ed.",
        ok=verb,
        intro=f"{account.contact.name}, {account.location.service_address}. This records what the crew has done.",
    )


def disconnect(screen: Screen, account: Account) -> None:
    _switch(screen, account, "Disconnect", DISCONNECTION_FEE, cutoffs.disconnect)


def reconnect(screen: Screen, account: Account) -> None:
    _switch(screen, account, "Reconnect", RECONNECTION_FEE, cutoffs.reconnect)


def start_round_up(screen: Screen, page: AccountPage) -> None:
    desk = screen.shell.desk
    question = (
        f"Round each bill up to the next dollar, for {settings.policy(desk).charity or 'charity'}? "
        "It comes to about $6 a year, and never draws a late fee or a cut-off."
    )

    def start() -> None:
        account_edits.set_round_up(desk, page.account.id, True)
        screen.report("Bills will be rounded up, from the next one.")

    dialogs.confirm(screen, "Round up for charity", question, "Round up", start)


def stop_round_up(screen: Screen, page: AccountPage) -> None:
    screen.attempt(
        lambda: account_edits.set_round_up(screen.shell.desk, page.account.id, False),
        "Bills will no longer be rounded up. To give an earlier round-up back, reverse it in the ledger.",
    )
