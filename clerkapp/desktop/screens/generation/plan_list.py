"""The office's generation plans, as a tab of Tariffs."""

from clerkapp.desktop.screens.billing.rebill import rebill_waiting
from clerkapp.desktop.screens.importing import import_dialog
from clerkapp.desktop.screens.members.account_forms import CORRECTING
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.widgets import look
from clerkapp.desktop.widgets.form import Field, Section
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.office.generation import generation_plans
from clerkapp.office.generation.generation_plans import ListedPlan
from clerkapp.rules.calendar import MONTHS, add_months
from clerkapp.rules.money import unit_price
from clerkapp.rules.tariffs.generation import METHODS, GenerationPlan

_COLUMNS: list[Column[ListedPlan]] = [
    Column("Plan", lambda row: row.plan.plan),
    Column("From", lambda row: row.plan.effective),
    Column("Method", lambda row: METHODS[row.plan.method]),
    Column("How it works", lambda row: row.plan.in_words, "wide"),
    Column("Accounts", lambda row: row.accounts or None, "number"),
    Column("Status", lambda row: row.status, chip=lambda row: "done" if row.status == "In force" else None),
]
_SETTLES = {"": "Only on a final bill"} | {str(number): name for number, name in enumerate(MONTHS, 1)}
_FIELDS = (
    Field("plan", "Code", "short", "such as NET1"),
    Field("effective", "For bills from", "date"),
    Field("method", "Method", "choice", choices={str(method): name for method, name in METHODS.items()}),
    Field("price", "Price of a kWh", "short", "dollars, or cents with c; 0 if a bank lapses"),
    Field("settle_month", "The bank settles in", "choice", choices=_SETTLES),
    CORRECTING,
)
_INTRO = (
    "A bank carries an excess forward as kWh. Monthly netting pays for each month's excess. "
    "Net billing charges for all that is delivered, and pays for all that is received."
)


def _enter(screen: Screen, like: GenerationPlan | None) -> None:
    def submit(form: dict[str, str]) -> None:
        touched = generation_plans.save_plan(screen.shell.desk, form | {"is_new": "no" if like else "yes"})
        screen.report("Saved.")
        if touched:
            rebill_waiting(screen, touched, form["reason"].strip())

    today = screen.shell.today()
    values = like._asdict() | {"price": unit_price(like.price)} if like else {}
    values["effective"] = add_months(max(today, like.effective).replace(day=1), 1) if like else today
    intro = _INTRO + " To correct a version, give its own date." * bool(like)
    form = screen.ask(
        "New version" if like else "New generation plan", [Section("", _FIELDS)], values, submit, intro=intro
    ).form
    form.editors["plan"].setEnabled(like is None)
    form.focus("effective" if like else "plan")

    def follow(_: str = "") -> None:
        form.show_field("settle_month", form.value("method") == "kwh_bank")

    form.edited.connect(follow)
    follow()


def plan_listing(screen: Screen) -> Listing[ListedPlan]:
    def change() -> None:
        if row := listing.current():
            _enter(screen, row.plan)
        else:
            screen.banner.say("There is no plan yet. Choose New plan.")

    tools = [
        look.as_next_step(look.button("&New plan…", lambda: _enter(screen, None))),
        look.button("New &version…", change),
        look.button("&Import…", lambda: import_dialog.import_file(screen, "generation-plans")),
    ]
    empty = "Choose New plan for each way that you credit members who make their own power."
    listing = Listing(screen.shell, "Generation plans", _COLUMNS, empty, choose=lambda _: change(), tools=tools)
    return listing
