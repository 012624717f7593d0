"""Mailing labels: thirty to a Letter sheet, each 1 by 2 5/8 inches, as on Avery 5160 stock."""

from collections.abc import Sequence

from clerkapp.printing.pen import INCH, Pen

_ACROSS, _DOWN = 3, 10
_LEFT, _TOP, _PITCH = 0.1875 * INCH, 0.5 * INCH, 2.75 * INCH
_WIDTH, _HEIGHT, _CLEAR = 2.625 * INCH, 1.0 * INCH, 8.0


def labels_pdf(title: str, author: str, labels: Sequence[Sequence[str]]) -> bytes:
    pen = Pen(title, author)
    for first in range(0, len(labels), _ACROSS * _DOWN):
        for place, lines in enumerate(labels[first : first + _ACROSS * _DOWN]):
            row, column = divmod(place, _ACROSS)
            x, top = _LEFT + column * _PITCH + _CLEAR, _TOP + row * _HEIGHT + _CLEAR
            pen.block(x, top, "\n".join(lines), 10.5, _WIDTH - 2 * _CLEAR, _HEIGHT - 2 * _CLEAR)
        pen.end_page()
    return pen.finish()
