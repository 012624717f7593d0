"""A prepaid month: its charges, and each day's use, cost and credit as a table and a chart. Nothing is due."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from clerkapp.printing.billing.statement_body import charge_section, paginate
from clerkapp.printing.letterhead import WINDOW_SHOWS_TO_X, WINDOW_SHOWS_TO_Y, draw_letterhead, draw_mailing_address
from clerkapp.printing.pen import LEFT, PAGE_HEIGHT, RIGHT, SOFT, Pen
from clerkapp.rules.calendar import month_and_day, month_and_year, spoken
from clerkapp.rules.ledger.balance_words import credit_or_owed
from clerkapp.rules.members.account import Account
from clerkapp.rules.money import ZERO, dollars, round_to
from clerkapp.rules.policy import Letterhead
from clerkapp.rules.tariffs.lines import Line

_SIDE = WINDOW_SHOWS_TO_X + 5
_TABLE_TOP, _ROW = 520.0, 12.6
_FIGURES = ((76, 42), (128, 48), (186, 54), (260, 70))  # the right edge and the width of each column


class Day(NamedTuple):
    date: date
    kwh: Decimal | None
    charge_cents: int
    other_cents: int
    credit_cents: int  # at the day's end


class PrepaidMonth(NamedTuple):
    account: Account
    rate: str
    lines: Sequence[Line]
    days: Sequence[Day]
    opening_credit_cents: int
    other: Sequence[tuple[str, int]]  # all that is not a day's charge, by kind
    debt_cents: int


def _summary(pen: Pen, month: PrepaidMonth) -> float:
    last, width = month.days[-1], RIGHT - _SIDE
    pen.box(_SIDE, 104, width, 68, fill=0.93, edge=1.2)
    pen.text(
        _SIDE + 9,
        119,
        f"{'Credit' if last.credit_cents >= 0 else 'Owed'} at the end of {month_and_day(last.date)}",
        10.5,
        bold=True,
    )
    pen.text(_SIDE + 9, 146, dollars(abs(last.credit_cents)), 27, bold=True, within=width - 18)
    pen.text(_SIDE + 9, 164, "This is not a bill", 12, bold=True)
    opening = month.opening_credit_cents
    rows = [(f"{'Credit' if opening >= 0 else 'Owed'} at the start", abs(opening))]
    rows += [(label, -cents) for label, cents in month.other]
    rows.append(("Charges", -sum(day.charge_cents for day in month.days)))
    pen.text(_SIDE, 192, "Your credit", 10.5, bold=True)
    pen.rule(_SIDE, RIGHT, 196.5)
    y, step = 196.0, min(12, 110 / len(rows))
    for label, cents in rows:
        y += step
        pen.text(_SIDE, y, label, step * 0.75, within=width - 60)
        pen.text(RIGHT, y, dollars(cents), step * 0.75, right=True)
    pen.rule(_SIDE, RIGHT, y + 4)
    for label, cents, bold in [
        (f"{'Credit' if last.credit_cents >= 0 else 'Owed'} at the end", abs(last.credit_cents), True)
    ] + [("Earlier debt still owed", month.debt_cents, False)] * bool(month.debt_cents):
        y += 15
        pen.text(_SIDE, y, label, 9.5, bold=bold)
        pen.text(RIGHT, y, dollars(cents), 9.5, bold=bold, right=True)
    return y


def _chart(pen: Pen, days: Sequence[Day], y: float) -> float:
    most, height, step = max(day.kwh or ZERO for day in days), 60.0, (RIGHT - _SIDE) / 31
    pen.text(_SIDE, y, "Your use by day", 10.5, bold=True)
    pen.text(RIGHT, y, f"highest {round_to(most, 1):,} kWh", 8, right=True, gray=SOFT)
    pen.rule(_SIDE, RIGHT, y + 4.5)
    base = y + 11 + height
    for day in days:
        if day.kwh:
            bar = height * float(day.kwh / most)
            pen.box(_SIDE + (day.date.day - 1) * step + 0.8, base - bar, step - 1.6, bar, fill=0.45)
    for number in (1, 8, 15, 22, 29):
        pen.text(_SIDE + (number - 1) * step, base + 9, str(number), 7.5, gray=SOFT)
    pen.rule(_SIDE, RIGHT, base)
    return base + 12


def _day_table(pen: Pen, days: Sequence[Day]) -> None:
    pen.text(LEFT, _TABLE_TOP, "Day by day", 10.5, bold=True)
    half = max(1, -(-len(days) // 2))
    for left, column in ((LEFT, days[:half]), (LEFT + 280, days[half:])):
        rows = [("Day", "kWh", "Charge", "Paid, other", "Credit left")] * bool(column)
        for day in column:
            kwh = "no read" if day.kwh is None else f"{round_to(day.kwh, 1):,}"
            other = dollars(-day.other_cents) if day.other_cents else ""
            rows.append(
                (month_and_day(day.date), kwh, dollars(day.charge_cents), other, credit_or_owed(day.credit_cents))
            )
        pen.rule(left, left + 260, _TABLE_TOP + 4.5)
        for place, (label, *figures) in enumerate(rows):
            y = _TABLE_TOP + 15 + place * _ROW
            size = 9 if place else 7.5
            gray = 0 if place else SOFT
            pen.text(left, y, label, size, gray=gray)
            for (x, room), text in zip(_FIGURES, figures, strict=True):
                pen.text(left + x, y, text, size, right=True, gray=gray, within=room)


def draw_prepaid_statement(pen: Pen, month: PrepaidMonth, letterhead: Letterhead, logo: bytes | None) -> None:
    account, first = month.account, month.days[0].date
    draw_letterhead(pen, letterhead, logo)
    pen.bookmark(f"{account.number}  {account.contact.name}")
    pen.text(_SIDE, 50, "Prepaid statement", 13, bold=True)
    for y, label, value in ((65, "Account", account.number), (77, "Month", month_and_year(first))):
        pen.text(_SIDE, y, label, 9.5, gray=SOFT)
        pen.text(RIGHT, y, value, 9.5, bold=True, right=True, within=135)
    pen.rule(LEFT, RIGHT, 95, 1)
    for y, label, value in ((110, "Rate", month.rate), (122, "Service at", account.location.service_address)):
        pen.text(LEFT, y, label, gray=SOFT)
        pen.text(LEFT + 46, y, value, within=290)
    draw_mailing_address(pen, account.contact.mailing_lines)
    below = _chart(pen, month.days, _summary(pen, month) + 24)
    pen.block(_SIDE, below + 8, letterhead.message, 9, RIGHT - _SIDE, _TABLE_TOP - 24 - below)
    _day_table(pen, month.days)
    rows = charge_section(
        f"Charges, {month_and_day(first)} through {spoken(month.days[-1].date)}", month.lines, "Total charges"
    )
    for later, page in enumerate(paginate(rows, _TABLE_TOP - 20 - WINDOW_SHOWS_TO_Y, PAGE_HEIGHT - 110)):
        top = 66.0 if later else WINDOW_SHOWS_TO_Y
        if later:
            pen.text(
                LEFT, 50, f"{letterhead.name}, account {account.number}, page {later + 1}", 10.5, bold=True, within=540
            )
        for row in page:
            row.draw(pen, top)
            top += row.height
        pen.end_page()
