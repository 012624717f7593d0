"""What a printed report is made of: tables with their headings, and charts."""

from collections.abc import Container, Sequence
from heapq import nlargest
from typing import NamedTuple

from clerkapp.printing.pen import LEFT, PAGE_HEIGHT, PAGE_WIDTH, width_of

WIDE_FROM_COLUMNS = 8  # with more, the page is turned


class Heading(NamedTuple):
    title: str
    width: float  # a share of the page
    is_figure: bool = False


class Listing(NamedTuple):
    title: str
    headings: Sequence[Heading]
    rows: Sequence[Sequence[str]]
    total: Sequence[str] = ()
    starts_page: bool = False
    bold_rows: Container[int] = ()


class Chart(NamedTuple):
    title: str
    labels: Sequence[str]
    counts: Sequence[int]


class Chapter(NamedTuple):
    """One report, which starts a page and names itself at the head of each."""

    title: str
    period: str
    listings: Sequence[Listing | Chart]
    closing: Sequence[str] = ()


def fitted(headings: Sequence[Heading], rows: Sequence[Sequence[str]], may_wrap: Sequence[bool]) -> list[Heading]:
    """Headings with widths in points that suit these rows. Those that may wrap share what is left of the page."""
    widths = [
        12
        + max(
            width_of(text, 9, True)
            for text in (*heading.title.split(), *nlargest(5, (row[n] for row in rows), key=len), "")
        )
        for n, heading in enumerate(headings)
    ]
    # A heading stays on one line where there is room.
    roomy = [max(width, 12 + width_of(heading.title, 9, True)) for width, heading in zip(widths, headings, strict=True)]
    room = (PAGE_HEIGHT if len(headings) > WIDE_FROM_COLUMNS else PAGE_WIDTH) - 2 * LEFT
    widths = (
        roomy
        if sum(roomy) <= room
        else [width if wraps else min(width, 130) for width, wraps in zip(widths, may_wrap, strict=True)]
    )
    widths = [width + max(0, room - sum(widths)) * 0.7 / len(widths) for width in widths]
    spare = (room - sum(widths)) / max(1, sum(may_wrap))
    return [
        h._replace(width=max(60, width + spare) if wraps else width)
        for h, width, wraps in zip(headings, widths, may_wrap, strict=True)
    ]
