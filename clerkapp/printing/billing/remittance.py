"""What a statement asks for: the box with the amount and its dates, and the tear-off stub."""

from clerkapp.printing.letterhead import (
    WINDOW_SHOWS_TO_X,
)
from clerkapp.printing.pen import INCH, LEFT, PAGE_HEIGHT, RIGHT, SOFT, Pen
from clerkapp.rules.billing.statement import Bill, stub_code
from clerkapp.rules.calendar import month_and_day, spoken
from clerkapp.rules.money import dollars
from clerkapp.rules.policy import Letterhead

SIDE = WINDOW_SHOWS_TO_X + 5
SIDE_WIDTH = RIGHT - SIDE
_BAR_POINTS = 0.96  # four dots at 300 dpi, eight at 600


def draw_pair(
    pen: Pen, y: float, label: str, value: str, size: float = 9, *, bold: bool = False, inset: float = 0
) -> None:
    pen.text(SIDE + inset, y, label, size, bold=bold, within=SIDE_WIDTH - 62 - 2 * inset)
    pen.text(RIGHT - inset, y, value, size, bold=bold, right=True, within=60)


def what_to_pay(bill: Bill) -> tuple[str, str, str]:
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
    return _later(bill) if statement.corrected_on or _has_no_date(bill) else None


def _has_no_date(bill: Bill) -> bool:
    """A bill that asked for nothing was raised before it was printed, and an increase waits for the next."""
    schedule = bill.statement.schedule
    return bool(bill.statement.is_in_place and schedule and 0 < schedule.later_cents == bill.amount_due_cents)


def _later(bill: Bill) -> str:
    return "Due on receipt" if bill.statement.is_final else "Due with your next bill"


def due_parts(bill: Bill) -> list[tuple[str, str]]:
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
    label = f"{'Total if' if due_parts(bill) else 'If'} paid after {month_and_day(bill.terms.due_date)}"
    by_date, is_of_a_group = (
        bill.statement.schedule.by_date if bill.statement.schedule else (),
        not bill.statement.rate_name,
    )
    if is_of_a_group and any(due < bill.terms.due_date for due, _ in by_date):  # its fee counts those parts' too
        label = "Total if each part is late"
    return label, dollars(bill.amount_due_cents + bill.statement.late_fee_cents)


def _if_unpaid(bill: Bill) -> list[tuple[str, str]]:
    statement = bill.statement
    if not bill.to_send_cents:
        return [("Due date", spoken(bill.terms.due_date))] if statement.draft_on else []
    if _has_no_date(bill):
        return []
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
    if earlier := bill.statement.also_drawn_on:
        return f"Paid by bank drafts on {' and '.join(map(month_and_day, sorted((earlier, day))))}"
    return f"Paid by bank draft on {spoken(day)}"


def draw_amount_due(pen: Pen, bill: Bill) -> float:
    """Returns how much deeper the box is than a plain bill's."""
    heading, amount, when = what_to_pay(bill)
    statement, owes = bill.statement, bill.amount_due_cents > 0
    rows = [*due_parts(bill), *_if_unpaid(bill)] if owes else []
    note = ""
    if owes and statement.corrected_on and statement.schedule is None:
        due = "is due on receipt" if statement.is_final else "is due with your next bill"
        rows, note = [], f"The increase {due}. " * bool(statement.added_cents) + "Other due dates stay as they were."
    elif owes and statement.corrected_on and when != "Replaces the earlier bill":
        rows.append(("Replaces the earlier bill", ""))
    deeper = 12 * max(0, len(rows) + statement.is_drafted - 2)
    pen.box(SIDE, 104, SIDE_WIDTH, 68, fill=0.93)
    pen.box(SIDE, 104, SIDE_WIDTH, 101 + deeper if owes else 68, edge=1.2)
    pen.text(SIDE + 9, 119, heading, 10.5, bold=True)
    pen.text(SIDE + 9, 146, amount, 27, bold=True, within=SIDE_WIDTH - 18)
    pen.text(SIDE + 9, 164, when, 12, bold=True, within=SIDE_WIDTH - 18)
    y = 185 if len(rows) + statement.is_drafted > 1 else 191
    for label, value in rows:
        draw_pair(pen, y, label, value, bold=label.startswith(("Past due", "Cut-off date has", "Pay now")), inset=9)
        y += 12
    if note:
        pen.block(SIDE + 9, 177, note, 9, SIDE_WIDTH - 18, 25)
    elif statement.is_drafted:
        pen.text(SIDE + 9, y, _drafted_on(bill), 9.5, bold=True, within=SIDE_WIDTH - 18)
    return deeper


def draw_stub(pen: Pen, bill: Bill, letterhead: Letterhead, top: float, noun: str = "Account") -> None:
    from reportlab.graphics.barcode.code128 import Code128  # slow to load

    statement = bill.statement
    heading, amount, when = what_to_pay(bill)
    owes = bill.to_send_cents > 0
    may_be_late = owes and not (statement.corrected_on or statement.is_drafted or _has_no_date(bill))
    if owes and statement.is_drafted:
        heading, amount = "Amount to send", dollars(bill.to_send_cents)
    pen.rule(0, RIGHT + LEFT, top, dashed=True)
    advice = (
        "Please tear off this part and return it with your payment."
        if owes
        else f"{_drafted_on(bill) if statement.is_drafted else 'Nothing is due'}. Keep this for your records."
    )
    pen.text(LEFT, top + 16, advice, 8.5, gray=SOFT)
    pen.text(LEFT, top + 40, f"{noun} {statement.account}", 12, bold=True, within=300)
    pen.block(LEFT, top + 46, "\n".join(statement.mail_to), 9.5, 290, 58)

    pen.box(SIDE, top + 26, SIDE_WIDTH, 26, fill=0.93)
    pen.box(SIDE, top + 26, SIDE_WIDTH, 64 if may_be_late else 47, edge=1.2)
    pen.text(SIDE + 9, top + 43, heading, 10.5, bold=True)
    pen.text(RIGHT - 9, top + 44, amount, 14, bold=True, right=True, within=90)
    pen.text(SIDE + 9, top + 66, when, 10.5, bold=True)
    if may_be_late:
        draw_pair(pen, top + 81, *_if_paid_late(bill), inset=9)
    if owes:
        pen.text(SIDE, top + 115, "Amount enclosed")
        pen.box(RIGHT - 100, top + 99, 100, 25, edge=0.6)
        pen.text(RIGHT - 95, top + 115.5, "$", 11)

    pen.text(INCH, top + 126, "Make checks payable and mail to", 8, gray=SOFT)
    remit = f"{letterhead.name}\n{letterhead.remit_address or letterhead.address}"
    pen.block(INCH, top + 131, remit, 10.5, 250, 54)
    code = stub_code(statement.account, bill.to_send_cents or bill.amount_due_cents)
    bars = Code128(code, barWidth=_BAR_POINTS, barHeight=26, quiet=False)
    bars.drawOn(pen.canvas, RIGHT - bars.width, PAGE_HEIGHT - top - 214)
    pen.text(RIGHT, top + 224, code, 7.5, right=True, gray=SOFT)
