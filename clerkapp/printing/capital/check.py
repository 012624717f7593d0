"""A check on voucher stock: the check in the top 3.5 inches, and two stubs. The stock has the bank's own line."""

from clerkapp.printing.pen import INCH, LEFT, RIGHT, SOFT, Pen
from clerkapp.rules.calendar import slashed
from clerkapp.rules.capital.checks import Voucher, in_words
from clerkapp.rules.money import dollars

_STUB_LINES = 9


def _stub(pen: Pen, voucher: Voucher, cooperative: str, top: float) -> None:
    check, lines = voucher
    if len(lines) > _STUB_LINES:
        lines = [*lines[: _STUB_LINES - 1], ("Other years", sum(cents for _, cents in lines[_STUB_LINES - 1 :]))]
    pen.text(LEFT, top + 44, f"{check.to.name}, member {check.member}", 10.5, bold=True, within=370)
    pen.text(RIGHT, top + 44, f"Check {check.number}, {slashed(check.date)}", 10.5, right=True)
    pen.text(LEFT, top + 58, f"Capital credits from {cooperative}", 9.5, gray=SOFT, within=RIGHT - LEFT)
    pen.rule(LEFT, RIGHT, y := top + 66)
    for label, cents in lines:
        pen.text(LEFT, y := y + 15, label, 10, within=440)
        pen.text(RIGHT, y, dollars(cents), 10, right=True)
    pen.rule(RIGHT - 170, RIGHT, y + 7)
    pen.text(RIGHT - 170, y + 21, "This check", 10.5, bold=True)
    pen.text(RIGHT, y + 21, dollars(check.cents), 10.5, bold=True, right=True)


def draw_check(pen: Pen, voucher: Voucher, cooperative: str) -> None:
    check = voucher.check
    pen.text(RIGHT, 0.92 * INCH, slashed(check.date), 11, right=True)
    pen.text(1.05 * INCH, 1.42 * INCH, check.to.name, 11, within=5.2 * INCH)
    pen.text(RIGHT, 1.42 * INCH, f"**{dollars(check.cents)[1:]}", 11, bold=True, right=True)
    words = in_words(check.cents)
    pen.text(LEFT, 1.76 * INCH, f"{words} {'*' * max(3, 95 - len(words))}", 11, within=6.8 * INCH)
    pen.block(1.0 * INCH, 1.95 * INCH, "\n".join(check.to.mailing_lines), 10, 3.4 * INCH, 0.66 * INCH)
    pen.text(0.85 * INCH, 2.8 * INCH, f"Capital credits, member {check.member}", 9.5, within=3.2 * INCH)
    for top in (3.5 * INCH, 7 * INCH):
        _stub(pen, voucher, cooperative, top)
    pen.end_page()
