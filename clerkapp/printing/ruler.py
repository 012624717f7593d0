"""A test page for lining a printer up with the window envelope and the perforated paper."""

from decimal import Decimal

from clerkapp.printing.letterhead import WINDOW_HEIGHT, WINDOW_LEFT, WINDOW_TOP, WINDOW_WIDTH
from clerkapp.printing.pen import INCH, PAGE_HEIGHT, PAGE_WIDTH, SOFT, Pen

_STEPS = (
    "1.  Measure from the paper's left edge to the upright line, and from its top edge to the level line. "
    "Each should be 1 inch.",
    "2.  If one is short, add the shortfall to Move right or Move down. If it is long, take the excess away. "
    "One mark on the rulers is 0.1 inch.",
    "3.  The rulers should agree with your own from end to end. If they do not, the printer is shrinking the page: "
    "turn off its scaling, and use US Letter paper.",
    "4.  Fold the page in three. The box should show in a #10 envelope's window.",
)


def _rulers(pen: Pen) -> None:
    pen.rule(INCH, 7.5 * INCH, INCH, 0.75)
    pen.box(INCH - 0.375, INCH, 0.75, 9 * INCH, fill=0)
    for tenth in range(10, 101):
        at, length = tenth * INCH / 10, 12 if tenth % 10 == 0 else 8 if tenth % 5 == 0 else 4
        pen.rule(INCH - length, INCH, at)
        if tenth <= 75:
            pen.box(at - 0.25, INCH - length, 0.5, length, fill=0)
        if tenth % 10 == 0:
            pen.text(INCH - 16, at + 3, str(tenth // 10), right=True)
            pen.text(at - 2.3, INCH - 16, str(tenth // 10) if tenth <= 75 else "")


def draw_ruler(caption: str, stub_inches: Decimal) -> bytes:
    pen, left, width = Pen("Ruler page", "clerkapp"), 1.3 * INCH, 6.2 * INCH
    _rulers(pen)
    pen.text(left, 105, "Ruler page", 16, bold=True)
    pen.text(left, 122, caption, 10, gray=SOFT, within=width)
    pen.box(WINDOW_LEFT, WINDOW_TOP, WINDOW_WIDTH, WINDOW_HEIGHT, edge=1)
    pen.text(left, WINDOW_TOP + WINDOW_HEIGHT / 2 + 4, "The member's address prints in this box", 11)
    y = 4.0 * INCH
    for step in _STEPS:
        y += 10 + pen.block(left, y, step, 11, width, 60)
    stub_top = PAGE_HEIGHT - float(stub_inches) * INCH
    pen.rule(0, PAGE_WIDTH, stub_top, dashed=True)
    tear = (
        f"This line should lie on the perforation, {stub_inches} inches from the bottom. Change the stub "
        "size in Settings."
    )
    pen.block(left, stub_top + 8, tear, 11, width, 40)
    pen.end_page()
    return pen.finish()
