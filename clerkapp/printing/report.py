"""A report as tables that flow over pages, under the cooperative's name, with headings that repeat."""

import io
from collections.abc import Sequence
from typing import NamedTuple
from xml.sax.saxutils import escape

from reportlab.graphics.shapes import Drawing, Rect, String
from reportlab.lib import colors
from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.pagesizes import letter
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import CondPageBreak, Flowable, PageBreak, Paragraph, SimpleDocTemplate, Table, TableStyle

from clerkapp.printing.pen import BOLD, LEFT, PAGE_HEIGHT, REGULAR, RIGHT, width_of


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


class Chart(NamedTuple):
    title: str
    labels: Sequence[str]
    counts: Sequence[int]


def _bars(chart: Chart) -> Drawing:
    drawing, step = Drawing(RIGHT - LEFT, 120), (RIGHT - LEFT) / len(chart.labels)
    for place, (label, count) in enumerate(zip(chart.labels, chart.counts, strict=True)):
        height, middle = 90 * count / (max(chart.counts) or 1), (place + 0.5) * step
        bar = Rect(middle - step * 0.35, 14, step * 0.7, max(height, 0.5))
        bar.fillColor, bar.strokeColor = colors.gray, None
        drawing.add(bar)
        for y, text in ((3, label), (height + 18, f"{count:,}")):
            drawing.add(String(middle, y, text, fontName=REGULAR, fontSize=8.5, textAnchor="middle"))
    return drawing


def _table(listing: Listing) -> Table:
    whole = sum(heading.width for heading in listing.headings)
    widths = [(RIGHT - LEFT) * heading.width / whole for heading in listing.headings]

    def cell(text: str, place: int, bold: bool) -> str | Paragraph:
        # A paragraph is slow, and is needed only where the text must wrap.
        if all(width_of(line, 9, bold) <= widths[place] - 8 for line in text.splitlines()):
            return text
        style = ParagraphStyle("cell", fontName=BOLD if bold else REGULAR, fontSize=9, leading=11)
        if listing.headings[place].is_figure:
            style.alignment = TA_RIGHT
        return Paragraph(escape(text).replace("\n", "<br/>"), style)

    rows = [([heading.title for heading in listing.headings], True), *((row, False) for row in listing.rows)]
    rows += [(listing.total, True)] if listing.total else []
    style = TableStyle(
        [
            ("FONT", (0, 0), (-1, -1), REGULAR, 9, 11),
            ("FONT", (0, 0), (-1, 0), BOLD, 9, 11),
            ("VALIGN", (0, 0), (-1, -1), "TOP"),
        ]
    )
    for side, padding in (("LEFT", 4), ("RIGHT", 4), ("TOP", 2), ("BOTTOM", 3)):
        style.add(f"{side}PADDING", (0, 0), (-1, -1), padding)
    style.add("LINEBELOW", (0, 0), (-1, 0), 0.6, colors.black)
    for place, heading in enumerate(listing.headings):
        style.add("ALIGN", (place, 0), (place, -1), "RIGHT" if heading.is_figure else "LEFT")
    if listing.total:
        style.add("FONT", (0, len(rows) - 1), (-1, len(rows) - 1), BOLD, 9, 11)
        style.add("LINEABOVE", (0, len(rows) - 1), (-1, len(rows) - 1), 0.6, colors.black)
    cells = [[cell(text, place, bold) for place, text in enumerate(row)] for row, bold in rows]
    return Table(cells, widths, repeatRows=1, style=style)


def report_pdf(
    cooperative: str, title: str, period: str, listings: Sequence[Listing | Chart], closing: Sequence[str] = ()
) -> bytes:
    def head(canvas: Canvas, _: object) -> None:
        top = PAGE_HEIGHT - 48
        canvas.setFont(BOLD, 14)
        canvas.drawString(LEFT, top, title)
        canvas.setFont(REGULAR, 9.5)
        canvas.drawString(LEFT, top - 15, period)
        canvas.drawRightString(RIGHT, top, cooperative)
        canvas.drawRightString(RIGHT, top - 15, f"Page {canvas.getPageNumber()}")
        canvas.line(LEFT, top - 23, RIGHT, top - 23)

    section = ParagraphStyle("section", fontName=BOLD, fontSize=11, spaceBefore=14, spaceAfter=4, leftIndent=4)
    words = ParagraphStyle("words", fontName=REGULAR, fontSize=10, leading=13, spaceBefore=18, leftIndent=4)
    tables = [_table(listing) if isinstance(listing, Listing) else _bars(listing) for listing in listings]
    story: list[Flowable] = []
    for listing, table in zip(listings, tables, strict=True):
        start = PageBreak() if isinstance(listing, Listing) and listing.starts_page else CondPageBreak(80)
        story += [start, Paragraph(escape(listing.title), section), table]
    story += [Paragraph(escape(text), words) for text in closing]
    out, margin = io.BytesIO(), LEFT - 6  # Platypus pads its frame by six points
    document = SimpleDocTemplate(
        out,
        pagesize=letter,
        leftMargin=margin,
        rightMargin=margin,
        topMargin=76,
        bottomMargin=36,
        title=title,
        author=cooperative,
        invariant=1,
    )
    document.build(story, onFirstPage=head, onLaterPages=head)
    return out.getvalue()
