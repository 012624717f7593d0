"""Drawing on a US Letter page in points from its top left, with text that keeps to its space.

reportlab is slow to load, and most commands print nothing, so each function here imports what it needs of it.
"""

import zlib
from functools import cache, lru_cache, partial
from importlib.resources import files
from typing import Any, cast

INCH = 72
PAGE_WIDTH, PAGE_HEIGHT = 8.5 * INCH, 11.0 * INCH
LEFT, RIGHT = 36.0, PAGE_WIDTH - 36
REGULAR, BOLD = "SourceSansPro-Regular", "SourceSansPro-Semibold"
SOFT = 0.3  # the lightest gray that small text survives in on an office laser printer


def font_file(name: str) -> str:
    return str(files("font_source_sans_pro") / "files" / f"{name}.ttf")


@cache
def _letters() -> frozenset[str]:
    """Register the fonts, and say which letters they have."""
    from reportlab.pdfbase import pdfmetrics
    from reportlab.pdfbase.ttfonts import TTFont

    fonts = [TTFont(name, font_file(name)) for name in (REGULAR, BOLD)]
    for font in fonts:
        pdfmetrics.registerFont(font)
    return frozenset(map(chr, fonts[0].face.charToGlyph))


@cache
def _font(bold: bool) -> Any:
    from reportlab.pdfbase import pdfmetrics

    _letters()
    return pdfmetrics.getFont(BOLD if bold else REGULAR)


def unprintable(text: str) -> str:
    """The letters of this text that the font lacks."""
    return "" if text.isascii() else "".join(dict.fromkeys(c for c in text if c not in _letters() and not c.isspace()))


@lru_cache(maxsize=8192)
def width_of(text: str, size: float, bold: bool = False) -> float:
    width: float = _font(bold).stringWidth(text, size)
    return width


def wrap(text: str, size: float, width: float, bold: bool = False) -> list[str]:
    lines: list[str] = []
    for paragraph in text.splitlines():
        if width_of(paragraph, size, bold) <= width:
            lines.append(paragraph)
            continue
        line = ""
        for word in paragraph.split():
            if line and width_of(f"{line} {word}", size, bold) > width:
                lines.append(line)
                line = ""
            line = f"{line} {word}".lstrip()
        lines.append(line)
    return lines


def _glyphs(document: Any, text: str, bold: bool) -> list[tuple[str, str]]:
    """The text in this document's embedded fonts. Most of a run's text recurs, and reportlab would encode it anew."""
    font = _font(bold)
    return [
        (font.getSubsetInternalName(subset, document), codes.hex())
        for subset, codes in font.splitString(text, document)
    ]


class Pen:
    def __init__(self, title: str, author: str) -> None:
        from reportlab.pdfgen.canvas import Canvas

        _letters()
        font: Any = REGULAR  # the stubs take this name for a number
        self.canvas = Canvas("", pagesize=(PAGE_WIDTH, PAGE_HEIGHT), invariant=1, initialFontName=font, lang="en-US")
        self.canvas.setTitle(title)
        self.canvas.setAuthor(author)
        self.canvas.setViewerPreference("PrintScaling", "None")
        self.pages = 0
        self._text: list[str] = []
        self._glyphs = lru_cache(maxsize=4096)(partial(_glyphs, cast(Any, self.canvas)._doc))

    def text(
        self,
        x: float,
        y: float,
        text: str,
        size: float = 9,
        *,
        bold: bool = False,
        right: bool = False,
        gray: float = 0,
        within: float = 0,
    ) -> None:
        """`y` is the baseline. Text wider than `within` is set smaller rather than cut."""
        if not text:
            return
        if right or within:
            width = width_of(text, size, bold)
            if within and width > within:
                size, width = size * within / width, within
            x -= width if right else 0
        self._text.append(f"{gray} g 1 0 0 1 {x:.2f} {PAGE_HEIGHT - y:.2f} Tm")
        for font, glyphs in self._glyphs(text, bold):
            self._text.append(f"{font} {size:.3f} Tf <{glyphs}> Tj")

    def block(
        self, x: float, top: float, text: str, size: float, width: float, height: float, *, bold: bool = False
    ) -> float:
        """Wrapped text, set as large as fits the box. Returns the height that it took."""
        while len(lines := wrap(text, size, width, bold)) * size * 1.17 > height:
            size *= 0.95
        for place, line in enumerate(lines):
            self.text(x, top + size * (0.87 + 1.17 * place), line, size, bold=bold, within=width)
        return len(lines) * size * 1.17

    def rule(self, left: float, right: float, y: float, weight: float = 0.5, *, dashed: bool = False) -> None:
        y, dash = PAGE_HEIGHT - y, "[3 3] 0 d " if dashed else ""
        self.canvas.addLiteral(f"q {weight} w {dash}{left:.2f} {y:.2f} m {right:.2f} {y:.2f} l S Q")

    def box(
        self, x: float, top: float, width: float, height: float, *, fill: float | None = None, edge: float = 0
    ) -> None:
        paint = "S" if fill is None else "B" if edge else "f"
        shape = f"{x:.2f} {PAGE_HEIGHT - top - height:.2f} {width:.2f} {height:.2f} re"
        self.canvas.addLiteral(f"q {edge} w {fill or 0} g {shape} {paint} Q")

    def bookmark(self, title: str) -> None:
        self.canvas.bookmarkPage(f"page{self.pages}")
        self.canvas.addOutlineEntry(title, f"page{self.pages}")

    def end_page(self) -> None:
        # A page's text is gathered in one object and laid over its artwork: far quicker than a string at a time.
        self.canvas.addLiteral(f"BT {' '.join(self._text)} ET")
        self.canvas.showPage()
        self._pack_page()
        self.pages += 1
        self._text = []

    def end_sheet(self) -> None:
        """For printing on both sides: what comes next starts on a new sheet."""
        if self.pages % 2:
            self.end_page()

    def _pack_page(self) -> None:
        """reportlab would hold every page as plain text until the end, which doubles the memory of a large run."""
        from reportlab.pdfbase.pdfdoc import PDFDictionary, PDFName, PDFStream

        page = cast(Any, self.canvas)._doc.Pages.pages[-1]
        page.Contents = PDFStream(
            PDFDictionary({"Filter": PDFName("FlateDecode")}), zlib.compress(page.stream.encode())
        )
        page.stream = None

    def finish(self) -> bytes:
        canvas: Any = self.canvas
        pdf = bytes(canvas.getpdfdata())
        while canvas._doc.Pages.pages:  # freeing them all at once would stall the window
            vars(canvas._doc.Pages.pages.pop()).clear()
        return pdf
