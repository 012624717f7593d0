"""A member's statement: US Letter, folded in three for a #10 window envelope, with a tear-off stub."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from clerkapp.printing.billing.remittance import (
    SIDE,
    SIDE_WIDTH,
    draw_amount_due,
    draw_pair,
    draw_stub,
    due_parts,
    what_to_pay,
)
from clerkapp.printing.billing.statement_body import AFTER_CHARGES, body_rows, paginate
from clerkapp.printing.letterhead import (
    WINDOW_SHOWS_TO_Y,
    draw_later_page_head,
    draw_letterhead,
    draw_mailing_address,
)
from clerkapp.printing.pen import INCH, LEFT, PAGE_HEIGHT, RIGHT, SOFT, Pen
from clerkapp.rules.billing.statement import CHART_MONTHS, Activity, Bill
from clerkapp.rules.calendar import MONTHS, add_months, month_and_day, spoken
from clerkapp.rules.money import ZERO, dollars, figure, round_to
from clerkapp.rules.policy import Letterhead, Policy

_LATER_TOP = 84.0
_LISTED_ENTRIES = 5
_CHART_HEIGHT = 115
_LEAST_MESSAGE_HEIGHT = 44


def draw_statement(pen: Pen, bill: Bill, letterhead: Letterhead, logo: bytes | None, paper: Policy) -> None:
    statement, stub_top = bill.statement, PAGE_HEIGHT - float(paper.stub_inches) * INCH
    draw_letterhead(pen, letterhead, logo)
    pen.bookmark(f"{statement.account}  {statement.mail_to[0]}")
    room = _LISTED_ENTRIES - len(due_parts(bill))
    listed = len(statement.activity) + len(statement.after_charges) <= room or not statement.activity
    # A statement with no schedule is an older one, and is reprinted as it was issued.
    is_folded = statement.schedule is not None and len(statement.after_charges) > max(2, room)
    rows = body_rows(bill, () if listed else statement.activity, statement.after_charges if is_folded else ())
    later = PAGE_HEIGHT - 40 - _LATER_TOP
    # Nothing goes on the back of the stub, which the member tears off and sends away.
    second = stub_top - 6 - _LATER_TOP if paper.two_sided else later
    pages = paginate(rows, stub_top - 6 - WINDOW_SHOWS_TO_Y, second, later)

    _identity(pen, bill, len(pages))
    draw_mailing_address(pen, statement.mail_to)
    deeper = draw_amount_due(pen, bill)
    y = _summary(pen, bill, statement.activity if listed else None, 224 + deeper, is_folded=is_folded)
    has_room = y + _CHART_HEIGHT + _LEAST_MESSAGE_HEIGHT * bool(letterhead.message) < stub_top - 4
    if statement.meters and (statement.schedule is None or has_room):
        y = _chart(pen, bill, y + 22)
    if letterhead.message and y + 14 < stub_top - 8:
        pen.rule(SIDE, RIGHT, y + 9)
        pen.block(SIDE, y + 14, letterhead.message, 9, SIDE_WIDTH, stub_top - 8 - (y + 14))
    draw_stub(pen, bill, letterhead, stub_top)
    for number, page in enumerate(pages, 1):
        top = WINDOW_SHOWS_TO_Y
        if number > 1:
            top = _LATER_TOP
            title = f"Account {statement.account}, statement of {spoken(bill.bill_date)}"
            draw_later_page_head(pen, letterhead, title, number, len(pages))
        for row in page:
            row.draw(pen, top)
            top += row.height
        pen.end_page()


def _identity(pen: Pen, bill: Bill, pages: int) -> None:
    statement = bill.statement
    title = (
        "Corrected statement"
        if statement.corrected_on
        else "Final statement"
        if statement.is_final
        else "Electric statement"
    )
    pen.text(SIDE, 50, title, 13, bold=True)
    if pages > 1:
        pen.text(RIGHT, 50, f"Page 1 of {pages}", 8.5, right=True, gray=SOFT)
    facts = [(65, "Account", statement.account), (77, "Bill date", spoken(bill.bill_date))]
    for y, label, value in facts + (
        [(89, "Corrected", spoken(statement.corrected_on))] if statement.corrected_on else []
    ):
        pen.text(SIDE, y, label, 9.5, gray=SOFT)
        pen.text(RIGHT, y, value, 9.5, bold=True, right=True, within=SIDE_WIDTH - 45)
    pen.rule(LEFT, RIGHT, 95, 1)
    for y, label, value in ((110, "Rate", f"{bill.rate}, {statement.rate_name}"), (122, "Service at", "")):
        pen.text(LEFT, y, label, gray=SOFT)
        pen.text(LEFT + 46, y, value, within=290)
    pen.block(LEFT + 46, 122 - 9 * 0.87, statement.service_address, 9, 290, 22)


def _summary(pen: Pen, bill: Bill, listed: Sequence[Activity] | None, top: float, *, is_folded: bool) -> float:
    statement = bill.statement
    rows = [("Balance before" if statement.corrected_on else "Previous balance", statement.previous_cents)]
    if listed:
        rows += [(f"{item.label}, {month_and_day(item.date)}", item.amount_cents) for item in listed]
    else:
        rows.append(("Payments and other entries", sum(item.amount_cents for item in statement.activity)))
    rows.append(("Current charges", bill.total_cents))
    if is_folded:
        rows.append((AFTER_CHARGES, sum(item.amount_cents for item in statement.after_charges)))
    else:
        rows += [(item.label, item.amount_cents) for item in statement.after_charges]
    pen.text(SIDE, top, "Account summary", 10.5, bold=True)
    pen.rule(SIDE, RIGHT, top + 4.5)
    y = top + 4
    for label, cents in rows:
        y += 12
        draw_pair(pen, y, label, dollars(cents))
    pen.rule(SIDE, RIGHT, y + 4)
    draw_pair(
        pen,
        y + 15,
        what_to_pay(bill)[0],
        dollars(bill.amount_due_cents),
        9.5,
        bold=True,
    )
    return y + 15


def _chart(pen: Pen, bill: Bill, y: float) -> float:
    used: dict[date, Decimal] = dict(bill.statement.history)
    latest, height = max(used), 52.0
    months = [add_months(latest, back) for back in range(1 - CHART_MONTHS, 1)]
    back: dict[date, Decimal] = dict(bill.statement.received_history)
    most = max(max(used.get(month, ZERO), back.get(month, ZERO)) for month in months)
    pen.text(SIDE, y, "Your use by month", 10.5, bold=True)
    pen.text(RIGHT, y, f"highest {figure(most)} kWh", 8, right=True, gray=SOFT, within=90)
    pen.rule(SIDE, RIGHT, y + 4.5)
    base, step = y + 11 + height, SIDE_WIDTH / CHART_MONTHS
    for place, month in enumerate(months):
        x, bar = SIDE + place * step, height * float(used.get(month, ZERO) / most) if most else 0
        width = (step - 4) / 2 if back else step - 4
        if bar:
            pen.box(x + 2, base - bar, width, bar, fill=0 if month == latest else 0.62)
        if back.get(month):
            bar = height * float(back[month] / most)
            pen.box(x + 2.6 + width, base - bar, width - 0.4, bar, edge=0.5)
        pen.text(x + step / 2 - 2.2, base + 9, MONTHS[month.month - 1][0], 7.5, gray=SOFT)
    pen.rule(SIDE, RIGHT, base)
    pen.text(SIDE + 1, base + 17, str(months[0].year), 7.5, gray=SOFT)
    pen.text(RIGHT - 1, base + 17, str(latest.year), 7.5, gray=SOFT, right=True)
    if back:
        pen.text(SIDE + 27, base + 17, "Solid: delivered. Outline: received.", 7.5, gray=SOFT)
    daily = round_to(bill.kwh / (bill.end - bill.start).days, 1)
    draw_pair(pen, base + 30, "Average daily use", f"{daily:,} kWh")
    return base + 30
