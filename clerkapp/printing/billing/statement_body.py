"""The part of a statement that can run long: meters, charges and other entries, as rows that flow."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from clerkapp.printing.pen import LEFT, SOFT, Pen, wrap
from clerkapp.rules.billing.generation_words import bank_figures, generation_note, netting_figures
from clerkapp.rules.billing.statement import Activity, Bill
from clerkapp.rules.calendar import slashed, spoken
from clerkapp.rules.metering.usage import MeterUse
from clerkapp.rules.money import dollars, figure
from clerkapp.rules.tariffs.lines import ADJUSTED, Line, total_cents
from clerkapp.rules.wording import counted

BODY_RIGHT = 376.0
_BASIS_RIGHT = 316.0
AFTER_CHARGES = "Installments and other items"


class Cell(NamedTuple):
    x: float
    text: str
    within: float
    right: bool = False


class Row(NamedTuple):
    cells: Sequence[Cell]
    size: float = 9
    bold: bool = False
    gray: float = 0
    space_above: float = 0
    rule_above: bool = False
    is_heading: bool = False

    @property
    def height(self) -> float:
        return self.space_above + self.size + 2.6

    def draw(self, pen: Pen, top: float) -> None:
        if self.rule_above:
            pen.rule(LEFT, BODY_RIGHT, top + self.space_above - 1)
        baseline = top + self.space_above + self.size
        for x, text, within, right in self.cells:
            pen.text(x, baseline, text, self.size, bold=self.bold, right=right, gray=self.gray, within=within)


def _heading(text: str, space_above: float = 8) -> Row:
    return Row([Cell(LEFT, text, BODY_RIGHT - LEFT)], 10.5, True, space_above=space_above, is_heading=True)


def _money_cells(label: str, basis: str, cents: int, indent: float = 0) -> list[Cell]:
    return [
        Cell(LEFT + indent, label, (152 if basis else 276) - indent),
        Cell(_BASIS_RIGHT, basis, 124, True),
        Cell(BODY_RIGHT, dollars(cents), 56, True),
    ]


def _meter_cells(*texts: str) -> list[Cell]:
    places = (
        (LEFT, 52, False),
        (92, 86, False),
        (200, 20, True),
        (244, 40, True),
        (288, 40, True),
        (330, 38, True),
        (BODY_RIGHT, 42, True),
    )
    return [Cell(x, text, within, right) for (x, within, right), text in zip(places, texts, strict=True)]


def _meter_rows(meters: Sequence[MeterUse], *, is_netted: bool) -> Iterator[Row]:
    headings = _meter_cells("Meter", "Read dates", "Days", "Previous", "Present", "Multiplier", "kWh")
    yield Row(headings, 7.5, gray=SOFT, space_above=3, rule_above=True, is_heading=True)
    for use in meters:
        dates, days = f"{slashed(use.start)} – {slashed(use.end)}", str((use.end - use.start).days)
        yield Row(
            _meter_cells(use.meter, dates, days, use.previous, use.present, figure(use.multiplier), figure(use.kwh)),
            8.5,
        )
        if use.received and (use.received[2] or is_netted):
            back = _meter_cells(
                "", "Received from you", "", *use.received[:2], figure(use.multiplier), figure(use.received[2])
            )
            yield Row(back, 8.5)
        notes = ["ESTIMATED read: the next actual read will true it up" if use.estimated else "Actual read"]
        if use.kw is not None:
            notes.append(f"demand {figure(use.kw)} kW")
        if use.power_factor is not None:
            notes.append(f"power factor {figure(use.power_factor)}%{' leading' if use.leading else ''}")
        if use.coincident_kw is not None:
            notes.append(f"{figure(use.coincident_kw)} kW at peak")
        if use.kvar is not None:
            notes.append(f"{figure(use.kvar)} kVAR")
        yield Row([Cell(92, ", ".join(notes), BODY_RIGHT - 92)], 8, use.estimated, 0 if use.estimated else SOFT)


def _charge_rows(lines: Sequence[Line]) -> Iterator[Row]:
    for period, in_period in groupby(lines, key=lambda line: line.period):
        if period:
            yield Row([Cell(LEFT, period, 300)], 8.5, True, SOFT, space_above=2, is_heading=True)
        for group, in_group in groupby(in_period, key=lambda line: line.group):
            grouped = list(in_group)
            if group:
                yield Row([Cell(LEFT, group, 300)], bold=True, is_heading=True)
            for line in grouped:
                yield Row(_money_cells(line.label, line.basis, line.amount_cents, 8 if group else 0))
            if group:
                yield Row(_money_cells(f"{group} subtotal", "", total_cents(grouped), 8), bold=True)


def _notes(text: str) -> Iterator[Row]:
    for line in wrap(text, 8, BODY_RIGHT - LEFT):
        yield Row([Cell(LEFT, line, BODY_RIGHT - LEFT)], 8, gray=SOFT)


def _section(title: str, rows: Sequence[Row]) -> list[Row]:
    return [_heading(title, 7), rows[0]._replace(space_above=3, rule_above=True), *rows[1:]] if rows else []


def _use_rows(bill: Bill) -> Iterator[Row]:
    meters, deemed = bill.statement.meters, f"{figure(bill.device_kwh)} kWh"
    yield _heading("Your meter reads" if meters[1:] else "Your meter" if meters else "Your unmetered service", 0)
    if meters:
        yield from _meter_rows(meters, is_netted=bool(bill.statement.netted))
        yield from _notes(f"Lights that are not on your meter count as another {deemed}.") if bill.device_kwh else ()
    else:
        days = f"{slashed(bill.start)} – {slashed(bill.end)}, {counted((bill.end - bill.start).days, 'day')}"
        cells = [Cell(LEFT, days, 200), Cell(BODY_RIGHT, f"Counted as {deemed}" * bool(bill.device_kwh), 120, True)]
        yield Row(cells, 8.5, space_above=3, rule_above=True)


def _generation_rows(bill: Bill) -> Iterator[Row]:
    if not (netted := bill.statement.netted):
        return
    columns = [
        own for own in (list(netting_figures(netted, bill.kwh, bill.received_kwh)), list(bank_figures(netted))) if own
    ]
    edges, depth = ((LEFT, 200), (216, BODY_RIGHT)) if columns[1:] else ((LEFT, BODY_RIGHT),), max(map(len, columns))
    for place in range(depth):
        is_total, cells = place == depth - 1, []
        for own, (left, right) in zip(columns, edges, strict=True):
            for label, kwh in own[-1:] if is_total else own[:-1][place : place + 1]:
                cells += [Cell(left, label, right - left - 54), Cell(right, f"{figure(kwh)} kWh", 52, True)]
        yield Row(cells, 8.5, is_total)
    yield from _notes(generation_note(netted, bill))


def _needs_its_working(line: Line, bill: Bill) -> bool:
    """A member cannot work it out from the page alone."""
    if line.kind == "demand" and line.code != ADJUSTED:
        return all(line.quantity not in (m.kw, m.coincident_kw, m.kvar) for m in bill.statement.meters)
    return line.kind == "minimum" or line.code == ADJUSTED


def charge_section(title: str, lines: Sequence[Line], total: str) -> list[Row]:
    total_row = Row(_money_cells(total, "", total_cents(lines)), 9.5, True, space_above=3, rule_above=True)
    return [*_section(title, list(_charge_rows(lines))), total_row]


def charge_rows(bill: Bill) -> list[Row]:
    rows = list(_use_rows(bill))
    rows += _section("Your generation", list(_generation_rows(bill)))
    rows += charge_section("Current charges", bill.lines, "Total current charges")
    for line in bill.lines:
        if _needs_its_working(line, bill):
            rows += _notes(line.working)
    return rows


def plan_and_change_rows(bill: Bill) -> list[Row]:
    rows = _section("Your plan", [Row(_money_cells(label, "", cents)) for label, cents in bill.statement.plan])
    changes = [row._replace(gray=0) for change in bill.statement.changes for row in _notes(change)]
    capital = [row._replace(gray=0) for notice in bill.statement.capital for row in _notes(notice)]
    return rows + _section("What changed", changes) + _section("Your capital credits", capital)


def entry_rows(itemized: Sequence[Activity]) -> list[Row]:
    entries = [Row(_money_cells(f"{spoken(item.date)}   {item.label}", "", item.amount_cents)) for item in itemized]
    return _section("Payments and other entries", entries)


def body_rows(bill: Bill, itemized: Sequence[Activity], after_charges: Sequence[Activity]) -> list[Row]:
    """`itemized` and `after_charges` are the entries that the summary had no room to list."""
    after = _section(AFTER_CHARGES, [Row(_money_cells(item.label, "", item.amount_cents)) for item in after_charges])
    return [*charge_rows(bill), *after, *plan_and_change_rows(bill), *entry_rows(itemized)]


def paginate(rows: Sequence[Row], *heights: float) -> list[list[Row]]:
    """Each page's height; the last is for all that follow."""
    if sum(row.height for row in rows) <= heights[0]:
        return [list(rows)]
    pages: list[list[Row]] = [[]]
    room_for_continued = 14
    left = heights[0] - room_for_continued
    for row in rows:
        if row.height > left:
            carried: list[Row] = []
            while pages[-1][-1].is_heading:
                carried.insert(0, pages[-1].pop())
            pages[-1].append(Row([Cell(LEFT, f"Continued on page {len(pages) + 1}", 200)], 8.5, True, space_above=2))
            height = heights[min(len(pages), len(heights) - 1)]
            pages.append(carried)
            left = height - room_for_continued - sum(heading.height for heading in carried)
        pages[-1].append(row)
        left -= row.height
    return pages
