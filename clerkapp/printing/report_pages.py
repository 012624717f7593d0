"""Laying a report out with Platypus."""

import io
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, cast
from xml.sax.saxutils import escape

from reportlab.graphics.shapes import Drawing, Rect, String
from reportlab.lib import colors
from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.pagesizes import landscape, letter
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import (
    BaseDocTemplate,
    CondPageBreak,
    Flowable,
    Frame,
    NextPageTemplate,
    PageBreak,
    PageTemplate,
    Paragraph,
    Table,
    TableStyle,
)

from clerkapp.printing.pen import BOLD, LEFT, REGULAR, RIGHT, width_of
from clerkapp.printing.report_parts import WIDE_FROM_COLUMNS, Chapter, Chart, Listing

_ROW_POINTS = 16


def _bars(chart: Chart) -> Drawing:
    drawing, step = Drawing(RIGHT - LEFT, 120), (RIGHT - LEFT) / len(chart.labels)
    for place, (label, count) in enumerate(zip(chart.labels, chart.counts, strict=True)):
        height, middle = 90 * max(0, count) / max(1, *chart.counts), (place + 0.5) * step
        bar = Rect(middle - step * 0.35, 14, step * 0.7, max(height, 0.5))
        bar.fillColor, bar.strokeColor = colors.gray, None
        drawing.add(bar)
        for y, text in ((3, label), (height + 18, f"{count:,}")):
            drawing.add(String(middle, y, text, fontName=REGULAR, fontSize=8.5, textAnchor="middle"))
    return drawing


def _table(listing: Listing, start: int, count: int, room: float) -> Table:
    whole = sum(heading.width for heading in listing.headings)
    widths = [room * heading.width / whole for heading in listing.headings]

    def cell(text: str, place: int, bold: bool) -> str | Paragraph:
        # A paragraph is slow, and is needed only where the text must wrap.
        if all(width_of(line, 9, bold) <= widths[place] - 8 for line in text.splitlines()):
            return text
        style = ParagraphStyle("cell", fontName=BOLD if bold else REGULAR, fontSize=9, leading=11)
        if listing.headings[place].is_figure:
            style.alignment = TA_RIGHT
        return Paragraph(escape(text).replace("\n", "<br/>"), style)

    rows: list[tuple[Sequence[str], bool]] = [([heading.title for heading in listing.headings], True)]
    rows += [(row, place in listing.bold_rows) for place, row in enumerate(listing.rows[start : start + count], start)]
    rows += [(listing.total, True)] if listing.total and start + count >= len(listing.rows) else []
    style = TableStyle([("FONT", (0, 0), (-1, -1), REGULAR, 9, 11), ("VALIGN", (0, 1), (-1, -1), "TOP")])
    for side, padding in (("LEFT", 4), ("RIGHT", 4), ("TOP", 2), ("BOTTOM", 3)):
        style.add(f"{side}PADDING", (0, 0), (-1, -1), padding)
    style.add("LINEBELOW", (0, 0), (-1, 0), 0.6, colors.black)
    if listing.total and start + count >= len(listing.rows) and len(rows) > 3:
        style.add("NOSPLIT", (0, -2), (-1, -1))  # so that the total is never alone on a page
    for place, heading in enumerate(listing.headings):
        style.add("ALIGN", (place, 0), (place, -1), "RIGHT" if heading.is_figure else "LEFT")
    for line in (line for line, (_, bold) in enumerate(rows) if bold):
        style.add("FONT", (0, line), (-1, line), BOLD, 9, 11)
        if line > 1:
            style.add("LINEABOVE", (0, line), (-1, line), 0.6, colors.black)
    cells = [[cell(text, place, bold) for place, text in enumerate(row)] for row, bold in rows]
    return Table(cells, widths, repeatRows=1, style=style)


class _Pages(Flowable):
    """A listing, laid out a page at a time. Platypus would measure all the rest of one long table for each page."""

    def __init__(self, listing: Listing, start: int = 0) -> None:
        super().__init__()
        self._listing, self._start = listing, start

    def wrap(self, width: float, height: float) -> tuple[float, float]:
        return width, height + 1  # so that it is always split

    def split(self, width: float, height: float) -> list[Flowable]:
        count = int(height // _ROW_POINTS) + 1
        table = _table(self._listing, self._start, count, width)
        if table.wrap(width, height)[1] <= height:
            return [table]
        if not (parts := table.split(width, height)):
            return []
        shown = len(cast(Any, parts[0])._cellvalues) - 1
        return [parts[0], _Pages(self._listing, self._start + shown)]


def _story(chapter: Chapter) -> list[Flowable]:
    section = ParagraphStyle("section", fontName=BOLD, fontSize=11, spaceBefore=14, spaceAfter=4, leftIndent=4)
    words = ParagraphStyle("words", fontName=REGULAR, fontSize=10, leading=13, spaceBefore=18, leftIndent=4)
    story: list[Flowable] = []
    for one in chapter.listings:
        story.append(PageBreak() if isinstance(one, Listing) and one.starts_page else CondPageBreak(80))
        story += [Paragraph(escape(one.title), section)] * bool(one.title)
        story.append(_Pages(one) if isinstance(one, Listing) else _bars(one))
    return story + [Paragraph(escape(text), words) for text in chapter.closing]


def _page_size(chapter: Chapter) -> tuple[float, float]:
    is_wide = any(isinstance(one, Listing) and len(one.headings) > WIDE_FROM_COLUMNS for one in chapter.listings)
    return landscape(letter) if is_wide else letter


def lay_out(cooperative: str, title: str, chapters: Sequence[Chapter], on_page: Callable[[int], None]) -> bytes:
    bookmarked = set[str]()

    def head(chapter: Chapter, canvas: Canvas, _: object) -> None:
        page_width, page_height = _page_size(chapter)
        top, right = page_height - 48, page_width - LEFT
        on_page(canvas.getPageNumber())
        if len(chapters) > 1 and chapter.title not in bookmarked:
            bookmarked.add(chapter.title)
            canvas.bookmarkPage(chapter.title)
            canvas.addOutlineEntry(chapter.title, chapter.title)
        canvas.setFont(BOLD, 14)
        canvas.drawString(LEFT, top, chapter.title)
        canvas.setFont(REGULAR, min(9.5, 9.5 * (right - LEFT - 60) / (width_of(chapter.period, 9.5) or 1)))
        canvas.drawString(LEFT, top - 15, chapter.period)
        canvas.setFont(REGULAR, 9.5)
        canvas.drawRightString(right, top, cooperative)
        canvas.drawRightString(right, top - 15, f"Page {canvas.getPageNumber()}")
        canvas.line(LEFT, top - 23, right, top - 23)

    width_of(title, 14)  # which loads the fonts
    out, margin = io.BytesIO(), LEFT - 6  # Platypus pads its frame by six points
    document = BaseDocTemplate(out, pagesize=_page_size(chapters[0]), title=title, author=cooperative, invariant=1)
    story: list[Flowable] = []
    for place, chapter in enumerate(chapters):
        page_width, page_height = size = _page_size(chapter)
        frame = Frame(margin, 36, page_width - 2 * margin, page_height - 36 - 76)
        document.addPageTemplates(PageTemplate(str(place), [frame], onPage=partial(head, chapter), pagesize=size))
        story += [NextPageTemplate(str(place)), PageBreak()] if place else []
        story += _story(chapter)
    document.build(story)
    return out.getvalue()
