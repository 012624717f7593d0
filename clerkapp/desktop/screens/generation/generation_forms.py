"""An account's generation: its plan and system, its bank of kWh, and what solar would save."""

from datetime import date
from itertools import accumulate
from pathlib import Path

from clerkapp.desktop.screens.members.account_forms import CORRECTING, edit
from clerkapp.desktop.screens.preview import preview
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.widgets import dialogs, look
from clerkapp.desktop.widgets.access_keys import assign_access_keys
from clerkapp.desktop.widgets.files import choose_file
from clerkapp.desktop.widgets.form import Field, Section
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.office.generation import account_generation, solar_savings
from clerkapp.office.inquiry.lookup import AccountPage, KwhEntry
from clerkapp.office.printouts import Printout
from clerkapp.office.tariffs import rates
from clerkapp.rules.calendar import MONTHS, spoken
from clerkapp.rules.money import ZERO
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariffs.generation import KINDS, METHODS, plan_on

_SYSTEM = (
    Field("kind", "Kind", "choice", choices=KINDS),
    Field("system_kw", "Size", "short", "kW"),
    Field("connected", "Connected on", "date"),
)


def set_generation(screen: Screen, page: AccountPage) -> None:
    if not (plans := rates.rate_book(screen.shell.desk).generation_plans):
        screen.banner.say("There is no generation plan yet. Enter one under Tariffs, Generation.", "warning")
        return
    now, first = plan_on(page.generation_plans, date.max), page.installations[-1].reads[0]
    choices = {"": "None"} | {code: f"{code}: {METHODS[own[-1].method]}" for code, own in plans.items()}
    fields = [Field("generation_plan", "Plan", "choice", choices=choices), Field("effective", "From", "date")]
    fields += [Field("start_received", "Received read", "short", f"on {spoken(first.date)}")] * (first.received is None)
    opening = sum((entry.kwh for entry in page.kwh_bank if entry.kind == "opening"), ZERO)
    fields += [Field("opening_bank", "Opening bank", "short", "kWh, from your old system")] * bool(
        opening or not page.bills
    )
    values = {
        "generation_plan": now or next(iter(plans)),
        "effective": max([page.billed_through, *(one.effective for one in page.generation_plans)]),
        "opening_bank": opening or "",
    }
    values |= {"start_received": 0} | (page.system._asdict() | {"system_kw": page.system.kw} if page.system else {})
    intro = "A bill goes by the plan of its last day. Leaving a plan that has a bank settles the bank on the next bill."
    sections = [Section("Plan", [*fields, CORRECTING]), Section("System", _SYSTEM)]
    edit(screen, page, "Own generation", sections, values, account_generation.set_generation, intro)


def show_bank(screen: Screen, page: AccountPage) -> None:
    columns: list[Column[tuple[KwhEntry, object]]] = [
        Column("Date", lambda row: row[0].date),
        Column("What", lambda row: row[0].kind.capitalize()),
        Column("For", lambda row: row[0].reason, "wide"),
        Column("kWh", lambda row: row[0].kwh, "number"),
        Column("In the bank", lambda row: row[1], "number"),
    ]
    listing = Listing(screen.shell, "Bank of kWh", columns, "Nothing has been banked yet.")
    listing.set_records(list(zip(page.kwh_bank, accumulate(entry.kwh for entry in page.kwh_bank), strict=True))[::-1])
    listing.setMinimumSize(680, 320)
    dialogs.Dialog(screen, f"Bank of kWh: {page.account.number}", "Close", lambda: None, cancel="").present(
        listing, grow=listing
    )
    listing.setFocus()


def what_solar_would_save(screen: Screen, page: AccountPage) -> None:
    months, made = [Field(f"month{n}", name, "short") for n, name in enumerate(MONTHS, 1)], list[Printout]()
    share = Field("used_at_once", "Used as it is made", "short", "%")
    dialog = screen.ask(
        "What would solar save me?",
        [Section("", [*months[:6]]), Section("", [*months[6:], share])],
        {"used_at_once": solar_savings.USUALLY_USED_AT_ONCE},
        lambda form: made.append(solar_savings.what_solar_would_save(screen.shell.desk, page.account.id, form)),
        ok="Work it out",
        intro="Type the kWh that the installer expects in each month, or import them from a file with months and kWh.",
    )

    def take(path: Path) -> None:
        try:
            output = solar_savings.expected_output_in(path)
        except Refusal as refusal:
            dialog.say(refusal.sentence(), "problem")
        else:
            dialog.form.fill({field.name: kwh for field, kwh in zip(months, output, strict=True)})
            dialog.say(f"Read {sum(output):,} kWh a year from {path.name}.", "done")

    kinds = {"Spreadsheet": "csv txt xlsx xls"}
    bring = look.button("Import…", lambda: choose_file(dialog, "Expected output", kinds, take))
    bring.setAutoDefault(False)
    dialog.buttons.addButton(bring, dialog.buttons.ButtonRole.ActionRole)
    assign_access_keys(dialog)
    dialog.accepted.connect(lambda: preview(screen, lambda _: made[-1]))
