"""The forms for an account over time: moves, the final bill, meter exchanges and corrected reads."""

from collections.abc import Callable
from functools import partial

from clerkapp.desktop.screens.billing.rebill import rebill_waiting
from clerkapp.desktop.screens.members import account_forms
from clerkapp.desktop.screens.members.account_forms import edit
from clerkapp.desktop.screens.meter_system import meter_actions
from clerkapp.desktop.screens.payments.paid_by import PAID_BY, follow_method
from clerkapp.desktop.screens.preview import preview
from clerkapp.desktop.screens.screen import REASON, Screen
from clerkapp.desktop.widgets import dialogs, look
from clerkapp.desktop.widgets.bill_working import BillWorking
from clerkapp.desktop.widgets.form import Field, Section
from clerkapp.formats.cells import Cells, parse_date
from clerkapp.formats.records import meter_columns, read_columns
from clerkapp.office.billing import bill_run, statements
from clerkapp.office.billing.bill_run import RunResult
from clerkapp.office.desk import Desk
from clerkapp.office.inquiry.lookup import AccountPage, ReadRecord, account_page
from clerkapp.office.members import new_accounts
from clerkapp.office.metering import meter_changes, read_corrections
from clerkapp.office.moves import tenant_moves, welcome
from clerkapp.office.payments import counter
from clerkapp.office.setup.setting_up import home_state
from clerkapp.office.tariffs import power_factor_notice
from clerkapp.rules.calendar import spoken
from clerkapp.rules.ledger.entries import FUND_NAMES
from clerkapp.rules.metering.usage import Meter, meter_number, on_dials
from clerkapp.rules.money import dollars
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import counted

_DATE = Field("date", "Date", "date")
_FIGURES = (
    Field("kw", "kW read", "short"),
    Field("power_factor", "Power factor", "short", "%"),
    Field("coincident_kw", "kW at supplier's peak", "short"),
    Field("kvar", "kVAR read", "short"),
    Field("received", "Received read", "short"),
)
_FORWARDING = (
    Field("forward_address", "Forwarding address", "lines", "For the final bill"),
    Field("forward_city", "Forwarding city"),
    Field("forward_state", "Forwarding state", "short"),
    Field("forward_zip", "Forwarding ZIP", "short"),
    Field("forward_country", "Forwarding country", hint="Only for an address abroad"),
)
# The deposit's label needs its q: on a demand meter's transfer, every other access key is taken.
_FUNDS = (Field("deposit", "Deposit, if required", "short"), Field("membership", "Membership fee", "short"))
# Takes the rest of a flow, for when the clerk is back on the account's page.
WhenBack = Callable[[Callable[[], object]], None]


def _figure_fields(page: AccountPage, meter: Meter, prefix: str = "") -> list[Field]:
    wanted = {*page.version.read_figures, *["kw", "power_factor"] * meter.demand, *["received"] * page.has_received}
    return [field._replace(name=prefix + field.name) for field in _FIGURES if field.name in wanted]


def read_fields(page: AccountPage, prefix: str = "", label: str = "Read") -> list[Field]:
    if not page.installations:
        return []
    installed = page.installations[-1]
    last = "".join(
        f"{on_dials(read.reading, installed.meter.dials)} on {spoken(read.date)}" for read in installed.reads[-1:]
    )
    back = "".join(
        f"last: {on_dials(read.received, installed.meter.dials)}"
        for read in installed.reads[-1:]
        if read.received is not None
    )
    figures = _figure_fields(page, installed.meter, prefix)
    figures = [field._replace(hint=back) if field.name.endswith("received") else field for field in figures]
    return [Field(f"{prefix}read", label, "short", last), *figures]


def _lights_left(page: AccountPage) -> int:
    return sum(fitted.units for fitted, _ in page.devices if fitted.end is None)


def _move_in_sections(screen: Screen, page: AccountPage, *, out: bool) -> list[Section]:
    """What few moves need is on a tab of its own."""
    contact = {field.name: field for field in account_forms.CONTACT}
    who = [*account_forms.NUMBERS, *(contact[name] for name in ("name", "address", "city", "state", "zip", "phone"))]
    leaving = [_DATE, *read_fields(page), *_FORWARDING[:-1] * out]
    rare = [contact["email"], contact["country"], account_forms.USUAL_CLASS, account_forms.OVERRIDE]
    keeps = Field("keeps_devices", f"Takes over the {counted(lights := _lights_left(page), 'light')}", "flag")
    usual, extra = "The mo&ve", "E&xtra details"  # the fields need every other letter
    return [
        Section("Who moves out" if out else "When", leaving, usual),
        Section("Who moves in", [*who, account_forms.rate_fields(screen)[0], *[keeps] * bool(lights)], usual),
        Section("Paid today", [*_FUNDS, *PAID_BY], usual),
        *[Section("Who moves out", _FORWARDING[-1:], extra)] * out,
        Section("Who moves in", rare, extra),
    ]


def _move(screen: Screen, page: AccountPage, form: dict[str, str], *, out: bool, into: bool) -> int | None:
    screen.shell.desk.must_have_come(Cells(form).need("date", parse_date), "date")
    return tenant_moves.move(screen.shell.desk, page.account.id, form, out=out, into=into)


def _where(page: AccountPage) -> str:
    meter = meter_number(page.installations)
    return f"{page.account.location.service_address}, {f'meter {meter}' if meter else 'which has no meter'}."


def _bill_the_leaver(screen: Screen, page: AccountPage, then: Callable[[bool], object] = lambda _: None) -> None:
    if reason := account_page(screen.shell.desk, page.account.id).rebill_reason:
        then(True)
        rebill_waiting(screen, [page.account.id], reason)
    else:
        final_bill(screen, page, quietly=True, then=then)


def move_out(screen: Screen, page: AccountPage) -> None:
    fields, intro, opened = [_DATE, *read_fields(page), *_FORWARDING], _where(page), list[int | None]()
    if page.landlord and page.landlord[0].id != page.account.member_id:
        intro += f" On this read, the service goes to the landlord, {page.landlord[0].contact.name.rstrip('.')}."
        fields.append(Field("stays_empty", "The landlord does not want it this time", "flag"))

    def follow_on() -> None:
        reverted = f" {tenant_moves.reverted_in_words(screen.shell.desk, opened[0])}" if opened[0] else ""
        screen.report(f"Account {page.account.number} is closed.{reverted}")
        _bill_the_leaver(screen, page)

    dialog = screen.ask(
        "Move out",
        [Section(f"{page.account.contact.name} moves out", fields)],
        {"date": screen.shell.today(), "forward_state": home_state(screen.shell.desk)},
        lambda form: opened.append(_move(screen, page, form, out=True, into=False)),
        ok="Move out",
        intro=intro,
    )
    dialog.accepted.connect(follow_on)
    if page.has_meter_system:
        meter_actions.offer_the_meters_read(screen, dialog, page.account.id)


def _open_next(screen: Screen, page: AccountPage, when_back: WhenBack, *, out: bool) -> None:
    shell, account, opened = screen.shell, page.account, list[int | None]()
    values = {"date": shell.today(), "rate": page.terms.rate, "keeps_devices": True}
    values["state"] = values["forward_state"] = home_state(shell.desk)
    values["account"] = new_accounts.next_account_number(shell.desk)
    if not (account.has_own_contact or account.contact.country):
        values |= {"city": account.contact.city, "zip": account.contact.zip}
        # Where the mail went to the house itself, the next member's most likely will too.
        if account.contact.address == account.location.service_address.split(",")[0]:
            values["address"] = account.contact.address

    def follow_on() -> None:
        assert opened[0]
        shell.open_account(opened[0])
        offer = partial(_offer_welcome, screen, opened[0])
        if out:
            screen.banner.say(f"Account {account.number} is closed. This one starts on the same read.", "done")
            _bill_the_leaver(screen, page, lambda is_leaving: when_back(offer) if is_leaving else offer())
        else:
            offer()

    title = "Transfer" if out else "Move in"
    dialog = screen.ask(
        title,
        _move_in_sections(screen, page, out=out),
        values,
        lambda form: opened.append(_move(screen, page, form, out=out, into=True)),
        ok=title,
        intro=_where(page) + f" One read closes the account of {account.contact.name} and starts the next." * out,
    )
    dialog.accepted.connect(follow_on)
    account_forms.follow_member(screen, dialog.form)
    if page.has_meter_system:
        meter_actions.offer_the_meters_read(screen, dialog, account.id)
    follow_method(dialog.form)
    for fund, cents in counter.usual_funds(shell.desk).items():
        dialog.form.hint(fund, f"last: {dollars(cents)}")  # typed by the clerk, since it says that money was taken


def transfer(screen: Screen, page: AccountPage, when_back: WhenBack) -> None:
    _open_next(screen, page, when_back, out=True)


def move_in(screen: Screen, page: AccountPage, when_back: WhenBack) -> None:
    """Where the landlord has the service, it is a transfer from the landlord."""
    between = tenant_moves.held_by_landlord(screen.shell.desk, page.account.id)
    _open_next(screen, account_page(screen.shell.desk, between) if between else page, when_back, out=bool(between))


def welcome_letter(screen: Screen, page: AccountPage) -> None:
    preview(screen, lambda desk: welcome.welcome_letter(desk, page.account.id))


def _offer_welcome(screen: Screen, account_id: int) -> None:
    page = account_page(screen.shell.desk, account_id)
    account = page.account
    taken = [f"{FUND_NAMES[fund]}: {dollars(cents)}." for fund, cents in page.funds.items() if cents]
    words = [
        f"Service starts on {spoken(account.start_date)}.",
        *(taken or ["No deposit or membership fee was taken."]),
    ]
    dialog = dialogs.Dialog(screen, "The account is open", "Print the welcome letter", lambda: None, "Not now")
    dialog.accepted.connect(lambda: welcome_letter(screen, page))
    dialog.present(look.heading(f"{account.number}  {account.contact.name}"), look.label("\n".join(words), wrap=True))
    dialog.ok.setFocus()


def reopen(screen: Screen, page: AccountPage) -> None:
    intro = (
        "For a move-out made by mistake. Its unbilled read and forwarding address are withdrawn. "
        "Its deposit and its plans come back as they were. A final bill that was posted stands."
    )
    edit(screen, page, "Reopen", [Section("", [REASON])], {}, tenant_moves.reopen, intro)


def final_bill(
    screen: Screen, page: AccountPage, *, quietly: bool = False, then: Callable[[bool], object] = lambda _: None
) -> None:
    """`then` is the rest of a flow. It is told whether the clerk is leaving the page to see the statement."""
    plan = bill_run.plan_run(screen.shell.desk, {"date": screen.shell.today().isoformat()})._replace(
        account_id=page.account.id
    )

    def posted(result: RunResult) -> None:
        screen.report(f"Posted {result.what_it_bills}.")
        then(bool(result.run_id))
        if run_id := result.run_id:
            preview(screen, lambda desk: statements.of_runs(desk, [run_id], plan.bill_date))

    def show(reviewed: RunResult) -> None:
        if not reviewed.drafts:
            if reviewed.held or not quietly:
                screen.banner.say(
                    f"The final bill of {page.account.number} is held. {reviewed.held[0][1]}"
                    if reviewed.held
                    else "There is nothing to bill.",
                    "warning",
                )
            then(False)
            return
        bill, working = reviewed.drafts[0].bill, BillWorking()
        working.show_bill(bill)
        working.setMinimumSize(760, 280)
        notes = [
            f"{entry.label}: {dollars(entry.amount_cents)}."
            for entry in reviewed.drafts[0].settlement
            if entry.amount_cents
        ]
        notes += [text for account, text in reviewed.warnings if account]
        dialog = dialogs.Dialog(
            screen,
            f"Final bill: {page.account.number}, {page.account.contact.name}",
            "Post and print",
            lambda: screen.run(lambda desk: bill_run.post_bills(desk, plan, reviewed), posted),
            "Leave it for the bill run",
        )
        dialog.rejected.connect(lambda: then(False))
        dialog.present(
            look.label(" ".join([f"To be mailed to {', '.join(bill.statement.mail_to)}.", *notes]), wrap=True),
            working,
            grow=working,
        )
        dialog.ok.setFocus()

    screen.run(lambda desk: bill_run.review_bills(desk, plan), show)


def _exchange(desk: Desk, account_id: int, form: dict[str, str]) -> None:
    desk.must_have_come(Cells(form).need("date", parse_date), "date")
    meter_changes.exchange_meter(desk, account_id, form)


def exchange_meter(screen: Screen, page: AccountPage) -> None:
    old = page.installations[-1].meter
    starts = [
        Field("start_read", "Start read", "short"),
        *[Field("start_received", "Start, received", "short")] * page.has_received,
    ]
    new = [account_forms.METER[0], *starts, *account_forms.METER[1:]]
    sections = [
        Section(f"Meter {old.number} comes out", [_DATE, *read_fields(page, "final_", "Final read")]),
        Section("The meter that goes in", new),
    ]
    edit(
        screen,
        page,
        "Exchange the meter",
        sections,
        meter_columns(old) | {"meter": "", "date": screen.shell.today()},
        _exchange,
    )


def change_multiplier(screen: Screen, page: AccountPage) -> None:
    meter = page.installations[-1].meter
    fields = [
        _DATE,
        *read_fields(page, "final_", "Read on that date"),
        Field("multiplier", "New multiplier", "short", f"was {meter.multiplier}"),
    ]
    intro = "For new CTs on the same meter. If the multiplier was keyed wrong from the start, use Edit, Meter."
    edit(
        *(screen, page, "Change the multiplier", [Section("", fields)], {"date": screen.shell.today()}),
        lambda desk, key, form: _exchange(desk, key, form | {"meter": meter.number, "start_read": form["final_read"]}),
        intro,
    )


def undo_exchange(screen: Screen, page: AccountPage) -> None:
    intro = (
        f"Meter {page.installations[-1].meter.number} and its reads are taken off, and the one before it is put back."
    )
    edit(screen, page, "Undo the exchange", [Section("", [REASON])], {}, meter_changes.undo_exchange, intro)


def correct_read(screen: Screen, page: AccountPage, record: ReadRecord) -> None:
    meter = next(installed.meter for installed in page.installations if installed.meter_id == record.meter_id)
    if not record.stands:
        screen.banner.refuse(Refusal("That read has been replaced. Choose the one that stands."))
        return
    fields = [Field("read", "Read", "short"), *_figure_fields(page, meter), REASON]

    def submit(form: dict[str, str]) -> None:
        touched = read_corrections.correct_read(
            screen.shell.desk, form | {"meter": meter.number, "date": record.read.date.isoformat()}
        )
        screen.report("The read is corrected.")
        if touched:
            rebill_waiting(screen, [account.id for account in touched], form["reason"].strip())

    intro = (
        "The old read stays on record. If it has been billed, you will see the bills on both sides of it priced again."
    )
    title = f"Correct the read of {spoken(record.read.date)}"
    screen.ask(title, [Section("", fields)], read_columns(meter.number, record.read), submit, intro=intro)


def print_power_factor_notice(screen: Screen, page: AccountPage) -> None:
    def write() -> None:
        preview(screen, lambda desk: power_factor_notice.power_factor_notice(desk, page.account.id))

    if page.account.profile.pf_notice_date:
        write()
    else:
        dialogs.confirm(
            screen, "Power-factor notice", "Write the notice, and record it as given today?", "Write it", write
        )
