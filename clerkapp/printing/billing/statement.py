"""A member's statement: US Letter, folded in three for a #10 window envelope, with a tear-off stub."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from clerkapp.printing.billing.statement_body import AFTER_CHARGES, body_rows, paginate
from clerkapp.printing.letterhead import (
    WINDOW_SHOWS_TO_X,
    WINDOW_SHOWS_TO_Y,
    draw_letterhead,
    draw_mailing_address,
)
from clerkapp.printing.pen import INCH, LEFT, PAGE_HEIGHT, RIGHT, SOFT, Pen
from clerkapp.rules.billing.statement import CHART_MONTHS, Activity, Bill, stub_code
from clerkapp.rules.calendar import MONTHS, add_months, month_and_day, spoken
from clerkapp.rules.money import ZERO, dollars, figure, round_to
from clerkapp.rules.policy import Letterhead, Policy

_SIDE = WINDOW_SHOWS_TO_X + 5
_SIDE_WIDTH = RIGHT - _SIDE
_LATER_TOP = 84.0
_LISTED_ENTRIES = 5
_CHART_HEIGHT = 115
_LEAST_MESSAGE_HEIGHT = 44
_BAR_POINTS = 0.96  # four dots at 300 dpi, eight at 600


def draw_statement(pen: Pen, bill: Bill, letterhead: Letterhead, logo: bytes | None, paper: Policy) -> None:
    statement, stub_top = bill.statement, PAGE_HEIGHT - float(paper.stub_inches) * INCH
    draw_letterhead(pen, letterhead, logo)
    pen.bookmark(f"{statement.account}  {statement.mail_to[0]}")
    room = _LISTED_ENTRIES - len(_parts(bill))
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
    deeper = _amount_due(pen, bill)
    y = _summary(pen, bill, statement.activity if listed else None, 224 + deeper, is_folded=is_folded)
    has_room = y + _CHART_HEIGHT + _LEAST_MESSAGE_HEIGHT * bool(letterhead.message) < stub_top - 4
    if statement.meters and (statement.schedule is None or has_room):
        y = _chart(pen, bill, y + 22)
    if letterhead.message and y + 14 < stub_top - 8:
        pen.rule(_SIDE, RIGHT, y + 9)
        pen.block(_SIDE, y + 14, letterhead.message, 9, _SIDE_WIDTH, stub_top - 8 - (y + 14))
    _stub(pen, bill, letterhead, stub_top)
    for number, page in enumerate(pages, 1):
        top = WINDOW_SHOWS_TO_Y
        if number > 1:
            top = _LATER_TOP
            pen.text(LEFT, 50, letterhead.name, 12, bold=True, within=400)
            pen.text(LEFT, 65, f"Account {statement.account}, statement of {spoken(bill.bill_date)}", gray=SOFT)
            pen.text(RIGHT, 50, f"Page {number} of {len(pages)}", right=True)
        for row in page:
            row.draw(pen, top)
            top += row.height
        pen.end_page()


def _pair(pen: Pen, y: float, label: str, value: str, size: float = 9, *, bold: bool = False, inset: float = 0) -> None:
    pen.text(_SIDE + inset, y, label, size, bold=bold, within=_SIDE_WIDTH - 62 - 2 * inset)
    pen.text(RIGHT - inset, y, value, size, bold=bold, right=True, within=60)


def _identity(pen: Pen, bill: Bill, pages: int) -> None:
    statement = bill.statement
    title = (
        "Corrected statement"
        if statement.corrected_on
        else "Final statement"
        if statement.is_final
        else "Electric statement"
    )
    pen.text(_SIDE, 50, title, 13, bold=True)
    if pages > 1:
        pen.text(RIGHT, 50, f"Page 1 of {pages}", 8.5, right=True, gray=SOFT)
    facts = [(65, "Account", statement.account), (77, "Bill date", spoken(bill.bill_date))]
    for y, label, value in facts + (
        [(89, "Corrected", spoken(statement.corrected_on))] if statement.corrected_on else []
    ):
        pen.text(_SIDE, y, label, 9.5, gray=SOFT)
        pen.text(RIGHT, y, value, 9.5, bold=True, right=True, within=_SIDE_WIDTH - 45)
    pen.rule(LEFT, RIGHT, 95, 1)
    for y, label, value in ((110, "Rate", f"{bill.rate}, {statement.rate_name}"), (122, "Service at", "")):
        pen.text(LEFT, y, label, gray=SOFT)
        pen.text(LEFT + 46, y, value, within=290)
    pen.block(LEFT + 46, 122 - 9 * 0.87, statement.service_address, 9, 290, 22)


def _what_to_pay(bill: Bill) -> tuple[str, str, str]:
    due, statement = bill.amount_due_cents, bill.statement
    if due > 0 and statement.corrected_on:
        return "Balance now", dollars(due), _when_to_pay(bill) or "Replaces the earlier bill"
    if due > 0:
        return "Amount due", dollars(due), _when_to_pay(bill) or f"Due by {spoken(bill.terms.due_date)}"
    return ("Credit balance", dollars(-due), "Do not pay") if due else ("Amount due", dollars(0), "Do not pay")


def _when_to_pay(bill: Bill) -> str | None:
    schedule, statement = bill.statement.schedule, bill.statement
    if schedule is None and statement.corrected_on:
        return None
    if statement.is_drafted:
        past_due = schedule.past_due_cents if schedule else 0
        by = "now" if past_due >= bill.to_send_cents else "" if past_due else f"by {month_and_day(bill.terms.due_date)}"
        return f"Send {dollars(bill.to_send_cents)} {by}".strip() if bill.to_send_cents else "Do not send payment"
    if schedule is None:
        return None
    if schedule.past_due_cents:
        return f"{dollars(schedule.past_due_cents)} is past due"
    if len(schedule.by_date) > 1:
        return f"Part is due by {month_and_day(schedule.by_date[0][0])}"
    if schedule.by_date:
        return f"Due by {spoken(schedule.by_date[0][0])}"
    return _later(bill) if bill.statement.corrected_on else None


def _later(bill: Bill) -> str:
    return "Due on receipt" if bill.statement.is_final else "Due with your next bill"


def _parts(bill: Bill) -> list[tuple[str, str]]:
    """The amount, split by when it is due. A plain bill has one part, and needs no list."""
    schedule, statement = bill.statement.schedule, bill.statement
    if schedule is None:
        return []
    parts = [("Past due" if statement.is_drafted else "Past due, pay now", schedule.past_due_cents)]
    parts += [(f"Current, due {month_and_day(due)}", cents) for due, cents in schedule.by_date]
    parts.append((_later(bill), schedule.later_cents))
    listed = [(label, dollars(cents)) for label, cents in parts if cents]
    return listed if len(listed) > 1 else []


def _if_paid_late(bill: Bill) -> tuple[str, str]:
    """Under a list of parts, it must not be taken for the last part alone."""
    label = f"{'Total if' if _parts(bill) else 'If'} paid after {month_and_day(bill.terms.due_date)}"
    return label, dollars(bill.amount_due_cents + bill.statement.late_fee_cents)


def _if_unpaid(bill: Bill) -> list[tuple[str, str]]:
    statement = bill.statement
    if not bill.to_send_cents:
        return [("Due date", spoken(bill.terms.due_date))] if statement.draft_on else []
    rows = [] if statement.corrected_on or statement.is_drafted else [_if_paid_late(bill)]
    if statement.schedule is None:
        return [*rows, ("Cut-off date if unpaid", spoken(bill.cutoff_date))]
    if statement.is_final or (statement.corrected_on and not statement.first_cutoff):
        return rows
    if bill.first_cutoff < (statement.corrected_on or bill.bill_date):
        return [*rows, ("Cut-off date has passed", spoken(bill.first_cutoff)), ("Pay now to keep service on", "")]
    return [*rows, ("Cut-off date if unpaid", spoken(bill.first_cutoff))]


def _drafted_on(bill: Bill) -> str:
    day = bill.statement.draft_on or bill.terms.due_date
    if bill.to_send_cents:
        return f"Bank draft pays {dollars(bill.amount_due_cents - bill.to_send_cents)} on {month_and_day(day)}"
    return f"Paid by bank draft on {spoken(day)}"


def _amount_due(pen: Pen, bill: Bill) -> float:
    """Returns how much deeper the box is than a plain bill's."""
    heading, amount, when = _what_to_pay(bill)
    statement, owes = bill.statement, bill.amount_due_cents > 0
    rows = [*_parts(bill), *_if_unpaid(bill)] if owes else []
    note = ""
    if owes and statement.corrected_on and statement.schedule is None:
        due = "is due on receipt" if statement.is_final else "is due with your next bill"
        rows, note = [], f"The increase {due}. " * bool(statement.added_cents) + "Other due dates stay as they were."
    elif owes and statement.corrected_on and when != "Replaces the earlier bill":
        rows.append(("Replaces the earlier bill", ""))
    deeper = 12 * max(0, len(rows) + statement.is_drafted - 2)
    pen.box(_SIDE, 104, _SIDE_WIDTH, 68, fill=0.93)
    pen.box(_SIDE, 104, _SIDE_WIDTH, 101 + deeper if owes else 68, edge=1.2)
    pen.text(_SIDE + 9, 119, heading, 10.5, bold=True)
    pen.text(_SIDE + 9, 146, amount, 27, bold=True, within=_SIDE_WIDTH - 18)
    pen.text(_SIDE + 9, 164, when, 12, bold=True, within=_SIDE_WIDTH - 18)
    y = 185 if len(rows) + statement.is_drafted > 1 else 191
    for label, value in rows:
        _pair(pen, y, label, value, bold=label.startswith(("Past due", "Cut-off date has", "Pay now")), inset=9)
        y += 12
    if note:
        pen.block(_SIDE + 9, 177, note, 9, _SIDE_WIDTH - 18, 25)
    elif statement.is_drafted:
        pen.text(_SIDE + 9, y, _drafted_on(bill), 9.5, bold=True, within=_SIDE_WIDTH - 18)
    return deeper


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
    pen.text(_SIDE, top, "Account summary", 10.5, bold=True)
    pen.rule(_SIDE, RIGHT, top + 4.5)
    y = top + 4
    for label, cents in rows:
        y += 12
        _pair(pen, y, label, dollars(cents))
    pen.rule(_SIDE, RIGHT, y + 4)
    _pair(
        pen,
        y + 15,
        _what_to_pay(bill)[0],
        dollars(bill.amount_due_cents),
        9.5,
        bold=True,
    )
    return y + 15


def _chart(pen: Pen, bill: Bill, y: float) -> float:
    used: dict[date, Decimal] = dict(bill.statement.history)
    latest, height = max(used), 52.0
    months = [add_months(latest, back) for back in range(1 - CHART_MONTHS, 1)]
    most = max(used.get(month, ZERO) for month in months)
    pen.text(_SIDE, y, "Your use by month", 10.5, bold=True)
    pen.text(RIGHT, y, f"highest {figure(most)} kWh", 8, right=True, gray=SOFT, within=90)
    pen.rule(_SIDE, RIGHT, y + 4.5)
    base, step = y + 11 + height, _SIDE_WIDTH / CHART_MONTHS
    for place, month in enumerate(months):
        x, bar = _SIDE + place * step, height * float(used.get(month, ZERO) / most) if most else 0
        if bar:
            pen.box(x + 2, base - bar, step - 4, bar, fill=0 if month == latest else 0.62)
        pen.text(x + step / 2 - 2.2, base + 9, MONTHS[month.month - 1][0], 7.5, gray=SOFT)
    pen.rule(_SIDE, RIGHT, base)
    pen.text(_SIDE + 1, base + 17, str(months[0].year), 7.5, gray=SOFT)
    pen.text(RIGHT - 1, base + 17, str(latest.year), 7.5, gray=SOFT, right=True)
    daily = round_to(bill.kwh / (bill.end - bill.start).days, 1)
    _pair(pen, base + 30, "Average daily use", f"{daily:,} kWh")
    return base + 30


def _stub(pen: Pen, bill: Bill, letterhead: Letterhead, top: float) -> None:
    from reportlab.graphics.barcode.code128 import Code128  # slow to load

    statement = bill.statement
    heading, amount, when = _what_to_pay(bill)
    owes = bill.to_send_cents > 0
    may_be_late = owes and not (statement.corrected_on or statement.is_drafted)
    if owes and statement.is_drafted:
        heading, amount = "Amount to send", dollars(bill.to_send_cents)
    pen.rule(0, RIGHT + LEFT, top, dashed=True)
    advice = (
        "Please tear off this part and return it with your payment."
        if owes
        else f"{_drafted_on(bill) if statement.is_drafted else 'Nothing is due'}. Keep this for your records."
    )
    pen.text(LEFT, top + 16, advice, 8.5, gray=SOFT)
    pen.text(LEFT, top + 40, f"Account {statement.account}", 12, bold=True, within=300)
    pen.block(LEFT, top + 46, "\n".join(statement.mail_to), 9.5, 290, 58)

    pen.box(_SIDE, top + 26, _SIDE_WIDTH, 26, fill=0.93)
    pen.box(_SIDE, top + 26, _SIDE_WIDTH, 64 if may_be_late else 47, edge=1.2)
    pen.text(_SIDE + 9, top + 43, heading, 10.5, bold=True)
    pen.text(RIGHT - 9, top + 44, amount, 14, bold=True, right=True, within=90)
    pen.text(_SIDE + 9, top + 66, when, 10.5, bold=True)
    if may_be_late:
        _pair(pen, top + 81, *_if_paid_late(bill), inset=9)
    if owes:
        pen.text(_SIDE, top + 115, "Amount enclosed")
        pen.box(RIGHT - 100, top + 99, 100, 25, edge=0.6)
        pen.text(RIGHT - 95, top + 115.5, "$", 11)

    pen.text(INCH, top + 126, "Make checks payable and mail to", 8, gray=SOFT)
    remit = f"{letterhead.name}\n{letterhead.remit_address or letterhead.address}"
    pen.block(INCH, top + 131, remit, 10.5, 250, 54)
    code = stub_code(statement.account, bill.to_send_cents or bill.amount_due_cents)
    bars = Code128(code, barWidth=_BAR_POINTS, barHeight=26, quiet=False)
    bars.drawOn(pen.canvas, RIGHT - bars.width, PAGE_HEIGHT - top - 214)
    pen.text(RIGHT, top + 224, code, 7.5, right=True, gray=SOFT)
