"""New rate: choose its kind, then copy its rate sheet into a form, above sample bills that follow the typing."""

from collections.abc import Callable, Iterator, Sequence

from PySide6.QtWidgets import QGridLayout, QRadioButton

from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.widgets import dialogs, look
from clerkapp.desktop.widgets.form import Field, Section
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.formats.cells import Cells
from clerkapp.formats.tariffs.new_rate_form import PRICES, RIDER, as_understood
from clerkapp.office.setup.setting_up import home_state
from clerkapp.office.tariffs import new_rates, rates
from clerkapp.office.tariffs.new_rates import SAMPLE_HORSEPOWER, SAMPLE_KVA, SAMPLE_KW, SAMPLE_KWH, SampleRow
from clerkapp.rules.calendar import MONTHS
from clerkapp.rules.money import figure
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariffs.penalties import BASES
from clerkapp.rules.tariffs.rate_kinds import ILLINOIS_TAX, RATE_KINDS, RateKind
from clerkapp.rules.tariffs.tariff import Rider, Version

_PER_KWH = "cents or dollars per kWh"
# Each is shown once the block before it has a size.
_FOLLOWS = {"energy2": "block1", "block2": "block1", "energy3": "block2", "summer_months": "summer"}
_FOLLOWS |= {"yearly_in": "horsepower", "horsepower_least": "horsepower"}


def _charge_fields(kind: RateKind) -> Iterator[Field]:
    yield Field("monthly", "Monthly charge", "short", "dollars per month")
    if kind.prepaid:
        yield Field("daily", "Or daily charge", "short", "dollars per day")
    if kind.may_be_unmetered:
        yield Field("unmetered", "No meter: each light has its own price", "flag")
    if kind.has_peak:
        yield Field("on_peak", "On-peak energy", "short", _PER_KWH)
        yield Field("off_peak", "Off-peak energy", "short", _PER_KWH)
        yield Field("peak_hours", "Peak hours", "short", "such as 2pm-7pm")
        yield Field("peak_months", "Peak months", "short", "blank for all year, or Jun-Sep")
        yield Field("peak_on_weekends", "Weekends have peak hours too", "flag")
    else:
        yield Field("energy", "Energy charge", "short", _PER_KWH)
    if kind.has_blocks:
        yield Field("block1", "For the first", "short", "kWh; blank for all kWh")
        yield Field("energy2", "Price after that", "short", _PER_KWH)
        yield Field("block2", "For the next", "short", "kWh; blank for all the rest")
        yield Field("energy3", "Price for the rest", "short", _PER_KWH)
    if kind.has_demand:
        yield Field("demand", "Demand charge", "short", "dollars per kW" + ", if any" * (not kind.needs_demand))
        yield Field("capacity", "Transformer charge", "short", "dollars per kVA, if any")


def _extra_fields(kind: RateKind, riders: Sequence[Rider]) -> Iterator[Field]:
    if kind.has_blocks and not kind.has_demand:
        yield Field("summer", "Summer energy", "short", "for every summer kWh")
        yield Field("summer_months", "Summer months", "short", "such as Jun-Sep")
    if not (kind.has_demand or kind.prepaid):
        yield Field("daily", "Daily charge", "short", "dollars, in place of monthly")
    if kind.has_horsepower:
        yearly = {str(n): f"Once a year, in {name}" for n, name in enumerate(MONTHS, 1)}
        yield Field("horsepower", "Horsepower charge", "short", "dollars per hp, if any")
        yield Field("yearly_in", "Billed", "choice", choices={"": "Each month"} | yearly)
        yield Field("horsepower_least", "But at least", "short", "dollars")
    yield Field("minimum", "Minimum bill", "short", "dollars per month")
    if not kind.prepaid:
        bases: dict[str, str] = {base: words.capitalize() for base, words in BASES.items()}
        yield Field("late_fee", "Late fee", "short", "percent; blank for none")
        yield Field("late_fee_base", "Late fee is on", "choice", choices=bases)
    tax = f"{figure(ILLINOIS_TAX.per_kwh * 100)}¢ per kWh, or {figure(ILLINOIS_TAX.percent)}% if less"
    yield Field("illinois_tax", f"Add the Illinois utility tax: {tax}", "flag")
    yield from (Field(RIDER + rider.code, f"Add the {rider.label}".replace("&", "&&"), "flag") for rider in riders)
    yield Field("monthly_label", "Monthly charge's name")


def _amounts(place: int) -> Column[SampleRow]:
    return Column(f"{SAMPLE_KWH[place]:,} kWh", lambda row: row.cents[place], "money")


class NewRate(dialogs.FormDialog):
    help_topic = "tariff"

    def __init__(self, screen: Screen, kind_name: str, saved: Callable[[Version], object]) -> None:
        shell, kind, made = screen.shell, RATE_KINDS[kind_name], list[Version]()
        self._book, self._today, self._kind_name = rates.rate_book(shell.desk), shell.today(), kind_name
        about = [
            Field("code", "Rate code", "short", "the sheet's number or letters"),
            Field("name", "Name"),
            Field("effective", "Takes effect", "date", "as on the sheet, or a year ago"),
        ]
        charges = list(_charge_fields(kind))
        extras = list(_extra_fields(kind, new_rates.riders_on_offer(self._book)))
        self._units = {field.name: field.hint for field in (*charges, *extras) if field.kind == "short"}
        columns = [Column[SampleRow]("Line", lambda row: row.label, "wide"), *map(_amounts, range(len(SAMPLE_KWH)))]
        self.sample = Listing(shell, "Sample bills", columns, "", tools=None)
        self.sample.model.is_bold = self.sample.model.is_footer = lambda row: row.is_total
        self._assumed = look.label(_assumptions(kind, self._today.month), soft=True)
        is_in_illinois = home_state(shell.desk) == "IL"
        super().__init__(
            screen,
            f"New rate: {kind.title.lower()}",
            [Section("From the rate sheet", [*about, *charges]), Section("If the sheet has them", extras)],
            {"name": f"{kind.title} service", "monthly_label": "Facility Charge", "illinois_tax": is_in_illinois},
            lambda form: made.append(new_rates.add_rate(shell.desk, form | {"kind": kind_name})),
            shell.today,
        )
        self.form.edited.connect(self._follow)
        self.accepted.connect(lambda: saved(made[0]))
        self._follow()

    def present(self, *body: look.Placeable, grow: look.Placeable = None) -> None:
        line = self.fontMetrics().height()
        self.sample.setMinimumHeight(line * 14)
        self.form.setMinimumWidth(self.form.sizeHint().width() + line * 2)  # so that a longer hint moves nothing
        heading = look.row(look.heading("Sample bills"), self._assumed, look.STRETCH)
        super().present(*body, heading, self.sample, grow=self.sample)

    def _follow(self) -> None:
        typed = self.form.values() | {"kind": self._kind_name}
        for name, leader in _FOLLOWS.items():
            if name in typed:
                self.form.show_field(name, bool(typed[leader].strip() or typed[name].strip()))
        if "unmetered" in typed:
            self.form.show_field("energy", typed["unmetered"] != "yes")
        for name, unit in self._units.items():
            try:
                understood = as_understood(Cells(typed), name)
                self.form.hint(name, f"= {understood}" if understood else unit)
            except Refusal:
                self.form.hint(name, look.SIGNS["warning"] + unit)
        try:
            rows = new_rates.sample_rows(typed, self._book, self._today)
        except Refusal as refusal:
            is_untouched = not any(typed.get(name) for name in PRICES)
            waiting = refusal.sentence(self.form.label_of(refusal.field))
            rows, self.sample.empty = [], "Type the prices, and bills appear here." if is_untouched else waiting
        self.sample.set_records(rows)
        self.sample.table.clearSelection()
        self.sample.table.scrollToBottom()  # the total stays in sight


def _assumptions(kind: RateKind, month: int) -> str:
    demand = f", at {SAMPLE_KW} kW on a {SAMPLE_KVA} kVA transformer" * kind.has_demand
    demand += f", with {SAMPLE_HORSEPOWER} hp" * kind.has_horsepower
    return f"For {MONTHS[month - 1]}{demand}{', with use spread evenly over the hours' * kind.has_peak}."


def new_rate(screen: Screen, saved: Callable[[Version], object]) -> None:
    choices, grid = {name: QRadioButton(kind.title) for name, kind in RATE_KINDS.items()}, QGridLayout()
    grid.setHorizontalSpacing(18)
    grid.setVerticalSpacing(10)
    for row, (name, choice) in enumerate(choices.items()):
        choice.setAccessibleDescription(RATE_KINDS[name].about)
        grid.addWidget(choice, row, 0)
        grid.addWidget(look.label(RATE_KINDS[name].about, soft=True), row, 1)
    dialog = dialogs.Dialog(screen, "New rate", "Next", lambda: None)
    dialog.accepted.connect(lambda: NewRate(screen, next(n for n, c in choices.items() if c.isChecked()), saved))
    dialog.present(look.heading("What kind of rate is it?"), grid)
    first = next(iter(choices.values()))
    first.setChecked(True)
    first.setFocus()
