"""A group's statement: a summary with one amount and one stub, and then each account's detail, several to a page."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from clerkapp.printing.billing.remittance import SIDE, SIDE_WIDTH, draw_amount_due, draw_pair, draw_stub
from clerkapp.printing.billing.statement_body import Row, charge_rows, entry_rows, plan_and_change_rows
from clerkapp.printing.letterhead import WINDOW_SHOWS_TO_Y, draw_later_page_head, draw_letterhead, draw_mailing_address
from clerkapp.printing.pen import INCH, LEFT, PAGE_HEIGHT, RIGHT, SOFT, Pen
from clerkapp.rules.billing.group_statement import GroupLine, GroupStatement
from clerkapp.rules.billing.statement import Bill
from clerkapp.rules.calendar import spoken
from clerkapp.rules.money import dollars, figure, round_to
from clerkapp.rules.policy import Letterhead, Policy
from clerkapp.rules.wording import counted

_LATER_TOP, _BOTTOM = 78.0, PAGE_HEIGHT - 36
_ROW = 12.5
_FIGURES = ("Previous", "Payments", "Other", "Charges", "Balance")
_FIGURE_WIDTH = 58
_MESSAGE_HEIGHT = 26
_HEAD_HEIGHT, _SIDE_HEIGHT = 30, 112


class _Piece(NamedTuple):
    """What is never split between pages."""

    height: float
    draw: Callable[[Pen, float], object]
    after_a_break: "_Piece | None" = None  # drawn first, if this starts a page
    keeps: float = 0  # the room that it wants on its page, with what follows it


def _figures_of(line: GroupLine) -> tuple[int, ...]:
    return line.previous_cents, line.paid_cents, line.other_cents, line.charges_cents, line.amount_cents


def _table_row(account: str, place: str, figures: Sequence[str], pen: Pen, top: float, *, bold: bool = False) -> None:
    y = top + 9.5
    pen.text(LEFT, y, account, bold=bold, within=56 if place else 200)
    pen.text(LEFT + 60, y, place, within=RIGHT - LEFT - 62 - len(figures) * _FIGURE_WIDTH)
    for back, text in enumerate(reversed(figures)):
        pen.text(RIGHT - back * _FIGURE_WIDTH, y, text, bold=bold or not back, right=True, within=_FIGURE_WIDTH - 4)


def _headings(pen: Pen, top: float) -> None:
    pen.text(LEFT, top + 9, "Account", 8, gray=SOFT)
    pen.text(LEFT + 60, top + 9, "Service at", 8, gray=SOFT)
    for back, text in enumerate(reversed(_FIGURES)):
        pen.text(RIGHT - back * _FIGURE_WIDTH, top + 9, text, 8, gray=SOFT, right=True)
    pen.rule(LEFT, RIGHT, top + 13)


def _summary(lines: Sequence[GroupLine]) -> Iterator[_Piece]:
    headings = _Piece(15, _headings)
    yield headings

    def draw(line: GroupLine, pen: Pen, top: float) -> None:
        figures = [dollars(cents) if cents or place in (0, 4) else "" for place, cents in enumerate(_figures_of(line))]
        _table_row(line.account, " ".join(line.service_address.split()), figures, pen, top)
        pen.text(LEFT + 60, top + 19.5, line.note, 8, bold=True)

    def draw_total(pen: Pen, top: float) -> None:
        pen.rule(LEFT, RIGHT, top + 2)
        totals = [dollars(sum(column)) for column in zip(*map(_figures_of, lines), strict=True)]
        _table_row(f"All {len(lines):,} accounts" if lines[1:] else "Total", "", totals, pen, top + 3, bold=True)

    for line in lines:
        height = _ROW + 10 * bool(line.note)
        yield _Piece(height, partial(draw, line), headings, height + (_ROW + 3) * (line is lines[-1]))
    yield _Piece(_ROW + 3, draw_total, headings)


def _account_head(line: GroupLine, ending: str, pen: Pen, top: float) -> None:
    pen.box(LEFT, top + 9, RIGHT - LEFT, 17, fill=0.93)
    words = f"Account {line.account}   {' '.join(line.service_address.split())}{ending}"
    pen.text(LEFT + 4, top + 21, words, 10.5, bold=True, within=RIGHT - LEFT - 8)


def _account_side(line: GroupLine, own: Sequence[Bill], pen: Pen, top: float) -> None:
    _account_head(line, "", pen, top)
    y = top + _HEAD_HEIGHT + 10
    names = ("Previous balance", "Payments", "Other entries", "Corrections" if line.note == "Corrected" else "Charges")
    for name, cents in zip(names, _figures_of(line), strict=False):
        if cents or name == names[0]:
            draw_pair(pen, y, name, dollars(cents))
            y += 12
    pen.rule(SIDE, RIGHT, y - 8)
    draw_pair(pen, y + 3, "This account's balance", dollars(line.amount_cents), bold=True)
    if own:
        bill = own[-1]
        pen.text(SIDE, y + 19, f"Rate {bill.rate}, {bill.statement.rate_name}", 8, gray=SOFT, within=SIDE_WIDTH)
        if bill.statement.meters:
            daily = f"{figure(round_to(bill.kwh / (bill.end - bill.start).days, 1))} kWh a day"
            pen.text(SIDE, y + 29, daily + _a_year_ago(bill), 8, gray=SOFT, within=SIDE_WIDTH)


def _a_year_ago(bill: Bill) -> str:
    used = dict(bill.statement.history)
    then = used.get(max(used).replace(year=max(used).year - 1)) if used else None
    return "" if then is None else f"; {figure(then)} kWh this month last year"


def _detail(line: GroupLine, own: Sequence[Bill]) -> Iterator[_Piece]:
    rows: list[Row] = []
    for bill in own:
        use, *rest = charge_rows(bill)
        rows += [use._replace(space_above=8)] if own[1:] else []
        rows += [row._replace(size=9, space_above=4) if row.size > 10 else row for row in rest]
        rows += plan_and_change_rows(bill)
    rows += [row._replace(size=9, space_above=4) if row.size > 10 else row for row in entry_rows(line.activity)]
    body = sum(row.height for row in rows)
    whole = _HEAD_HEIGHT + max(body, _SIDE_HEIGHT - _HEAD_HEIGHT)
    keeps = whole if whole < _BOTTOM - _LATER_TOP else 2 * _SIDE_HEIGHT
    yield _Piece(_HEAD_HEIGHT, partial(_account_side, line, own), None, keeps)
    continued = _Piece(_HEAD_HEIGHT, partial(_account_head, line, ", continued"))
    for row in rows:
        yield _Piece(row.height, row.draw, continued, row.height + 14 * row.is_heading)
    yield _Piece(whole - _HEAD_HEIGHT - body, lambda pen, top: None)


def _paginate(pieces: Sequence[_Piece], rooms: Sequence[float], pages: list[list[_Piece]]) -> None:
    """They go on after what the last page has. The last room is for all the pages that follow."""
    left = rooms[min(len(pages), len(rooms)) - 1] - sum(piece.height for piece in pages[-1])
    for piece in pieces:
        if max(piece.height, piece.keeps) > left + 0.01 and pages[-1]:
            pages.append([piece.after_a_break] if piece.after_a_break else [])
            left = rooms[min(len(pages), len(rooms)) - 1] - sum(one.height for one in pages[-1])
        pages[-1].append(piece)
        left -= piece.height


def _identity(pen: Pen, statement: GroupStatement, pages: int) -> None:
    front, lines = statement.summary.front, statement.summary.lines
    pen.text(SIDE, 50, "Corrected statement" if statement.is_correction else "Electric statement", 13, bold=True)
    pen.text(RIGHT, 50, f"Page 1 of {pages}", 8.5, right=True, gray=SOFT)
    for y, label, value in ((65, "Group", front.account), (77, "Date", spoken(statement.cut.day))):
        pen.text(SIDE, y, label, 9.5, gray=SOFT)
        pen.text(RIGHT, y, value, 9.5, bold=True, right=True, within=SIDE_WIDTH - 45)
    pen.rule(LEFT, RIGHT, 95, 1)
    pen.text(LEFT, 110, f"One statement for {counted(len(lines), 'account')}. The detail of each follows.", gray=SOFT)


def draw_group_statement(
    pen: Pen,
    statement: GroupStatement,
    bills: Sequence[Bill],
    letterhead: Letterhead,
    logo: bytes | None,
    paper: Policy,
) -> None:
    lines, stub_top = statement.summary.lines, PAGE_HEIGHT - float(paper.stub_inches) * INCH
    whole = statement.as_bill(max(bills, key=lambda bill: bill.bill_date))
    draw_letterhead(pen, letterhead, logo)
    pen.bookmark(f"{whole.statement.account}  {whole.statement.mail_to[0]}")
    top = max(WINDOW_SHOWS_TO_Y, 212 + draw_amount_due(pen, whole))
    bottom = stub_top - 18 - _MESSAGE_HEIGHT * bool(letterhead.message)
    # Nothing goes on the back of the stub, which the member tears off and sends away.
    rooms = (bottom - top, (stub_top - 6 if paper.two_sided else _BOTTOM) - _LATER_TOP, _BOTTOM - _LATER_TOP)
    pages: list[list[_Piece]] = [[]]
    _paginate(list(_summary(lines)), rooms, pages)
    if len(pages) > 1:
        pen.text(LEFT, bottom + 9, "The list of accounts goes on, on page 2.", 8.5, bold=True)
    else:
        pages.append([])
    for line in lines:
        own = sorted((bill for bill in bills if bill.account_id == line.account_id), key=lambda bill: bill.start)
        if own or line.activity:
            _paginate(list(_detail(line, own)), rooms, pages)
    _identity(pen, statement, len(pages))
    draw_mailing_address(pen, whole.statement.mail_to)
    if letterhead.message:
        pen.block(LEFT, bottom + 14, " ".join(letterhead.message.split()), 9, RIGHT - LEFT, _MESSAGE_HEIGHT - 2)
    draw_stub(pen, whole, letterhead, stub_top, "Group")
    for number, page in enumerate(pages, 1):
        if number > 1:
            top = _LATER_TOP
            title = f"Group {whole.statement.account}, statement of {spoken(statement.cut.day)}"
            draw_later_page_head(pen, letterhead, title, number, len(pages))
        for piece in page:
            piece.draw(pen, top)
            top += piece.height
        pen.end_page()
