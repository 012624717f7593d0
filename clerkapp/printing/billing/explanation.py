"""A page for a member who asked why a bill is high. It folds for the window envelope."""

from clerkapp.printing.letterhead import WINDOW_SHOWS_TO_Y, draw_letterhead, draw_mailing_address
from clerkapp.printing.pen import LEFT, PAGE_HEIGHT, RIGHT, SOFT, Pen, wrap
from clerkapp.rules.billing.difference_words import more_or_less
from clerkapp.rules.billing.explanation import Comparison, Explanation
from clerkapp.rules.calendar import spoken
from clerkapp.rules.members.account import Account
from clerkapp.rules.policy import Letterhead

_WIDTH, _FOOT = RIGHT - LEFT, PAGE_HEIGHT - 36
_SIZE, _ROW = 9.5, 14
_AMOUNT_RIGHT, _DETAIL_LEFT = LEFT + 165, LEFT + 180
_FIGURES_RIGHT = (RIGHT - 225, RIGHT - 155, RIGHT - 80, RIGHT)


def _height(text: str, width: float) -> float:
    return max(1, len(wrap(text, _SIZE, width))) * _SIZE * 1.17 + 3


class _Page:
    def __init__(self, pen: Pen, heading: tuple[str, ...], letterhead: Letterhead, logo: bytes | None) -> None:
        self._pen, self._heading, self._letterhead, self._logo = pen, heading, letterhead, logo
        self._head()
        self._y = WINDOW_SHOWS_TO_Y + 4

    def _head(self) -> None:
        draw_letterhead(self._pen, self._letterhead, self._logo)
        self._pen.text(RIGHT, 50, self._heading[0], 13, bold=True, right=True)
        for place, detail in enumerate(self._heading[1:]):
            self._pen.text(RIGHT, 66 + 12 * place, detail, _SIZE, right=True, gray=SOFT, within=185)
        self._pen.rule(LEFT, RIGHT, 95, 1)

    def _make_room(self, height: float) -> None:
        if self._y + height > _FOOT:
            self._pen.end_page()
            self._head()
            self._y = 110

    def lead(self, service_address: str, sentences: str) -> None:
        self._y += 4 + self._pen.block(LEFT, self._y, f"Service at {service_address}", _SIZE, _WIDTH, 24)
        self._y += 8 + self._pen.block(LEFT, self._y, sentences, 11.5, _WIDTH, 84)

    def note(self, text: str) -> None:
        self._make_room(height := _height(text, _WIDTH))
        self._pen.block(LEFT, self._y, text, _SIZE, _WIDTH, height)
        self._y += height

    def figures(self, rows: list[list[str]]) -> None:
        self._make_room(_ROW * len(rows) + 6)
        for place, (name, service, *numbers) in enumerate(rows):
            self._y += _ROW
            self._pen.text(LEFT, self._y, name, _SIZE, bold=True)
            self._pen.text(LEFT + 90, self._y, service, _SIZE, bold=not place)
            for right, number in zip(_FIGURES_RIGHT, numbers, strict=True):
                self._pen.text(right, self._y, number, _SIZE, bold=not place, right=True, within=66)
            if not place:
                self._pen.rule(LEFT, RIGHT, self._y + 4)
                self._y += 2
        self._y += 6

    def comparison(self, one: Comparison) -> None:
        pen, heights = self._pen, [_height(cause.detail, RIGHT - _DETAIL_LEFT) for cause in one.causes]
        self._make_room(sum(heights) + 44)
        pen.text(LEFT, self._y + 18, one.title, 11, bold=True)
        pen.rule(LEFT, RIGHT, self._y + 22)
        self._y += 26
        for cause, height in zip(one.causes, heights, strict=True):
            self._amount(cause.label, cause.cents)
            pen.block(_DETAIL_LEFT, self._y, cause.detail, _SIZE, RIGHT - _DETAIL_LEFT, height)
            self._y += height
        pen.rule(LEFT, _AMOUNT_RIGHT, self._y)
        self._y += 3
        self._amount("In all", one.change_cents or 0, bold=True)
        self._y += _ROW

    def _amount(self, label: str, cents: int, *, bold: bool = False) -> None:
        baseline = self._y + _SIZE * 0.87
        self._pen.text(LEFT, baseline, label, _SIZE, bold=bold)
        self._pen.text(_AMOUNT_RIGHT, baseline, more_or_less(cents), _SIZE, bold=bold, right=True, within=88)


def draw_explanation(
    pen: Pen, explanation: Explanation, account: Account, letterhead: Letterhead, logo: bytes | None
) -> None:
    bill = explanation.bill
    heading = (
        "Your bill, explained",
        f"Account {account.number}, bill of {spoken(bill.bill_date)}",
        "This is not a bill.",
    )
    page = _Page(pen, heading, letterhead, logo)
    draw_mailing_address(pen, account.contact.mailing_lines)
    page.lead(" ".join(bill.statement.service_address.split()), explanation.lead)
    for note in explanation.notes:
        page.note(note)
    page.figures(explanation.figures)
    for one in explanation.comparisons:
        if one.causes:
            page.comparison(one)
    pen.end_page()
