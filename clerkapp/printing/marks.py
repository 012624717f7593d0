"""The text, shapes and pictures on a page of one of our PDFs, for a printer to draw.

Reading them back from the PDF keeps one layout for both. It covers what we draw: upright text in our two fonts,
straight lines, and a logo.
"""

import ctypes
from collections.abc import Iterator
from typing import Any, NamedTuple

import pypdfium2
import pypdfium2.raw as pdfium

from clerkapp.printing.pen import BOLD, width_of

Point = tuple[float, float]  # in points from the page's top left
_LOGO_DPI = 300


class Text(NamedTuple):
    at: Point  # the start of its baseline
    text: str
    size: float
    bold: bool = False
    gray: int = 0  # from black at 0 to white at 255


class Shape(NamedTuple):
    strokes: list[list[Point]]  # a closed one ends where it began
    fill: int | None
    edge: int | None
    weight: float
    dashes: list[float]


class Picture(NamedTuple):
    at: Point
    size: Point
    pixels: tuple[int, int]
    rgb: bytes


class Turn(NamedTuple):
    """The marks after it are of a page this wide, which lies the other way up from the paper."""

    width: float


Mark = Text | Shape | Picture | Turn


class _Page:
    def __init__(self, page: Any, pictures: dict[tuple[float, ...], Picture]) -> None:
        self._page, self._height, self._pictures = page, page.get_height(), pictures
        self._x, self._y, self._matrix = ctypes.c_float(), ctypes.c_float(), pdfium.FS_MATRIX()
        self._color = [ctypes.c_uint() for _ in "rgba"]

    def _gray(self, get_color: Any, thing: Any) -> int:
        get_color(thing, *self._color)
        return self._color[1].value

    def artwork(self) -> Iterator[Shape | Picture]:
        page = self._page.raw
        for place in range(pdfium.FPDFPage_CountObjects(page)):
            thing = pdfium.FPDFPage_GetObject(page, place)
            kind = pdfium.FPDFPageObj_GetType(thing)
            if kind == pdfium.FPDF_PAGEOBJ_PATH:
                yield self._shape(thing)
            elif kind == pdfium.FPDF_PAGEOBJ_FORM:
                yield self._logo(pdfium.FPDFFormObj_GetObject(thing, 0))

    def _shape(self, path: Any) -> Shape:
        x, y, m, strokes = self._x, self._y, self._matrix, list[list[Point]]()
        pdfium.FPDFPageObj_GetMatrix(path, m)
        for place in range(pdfium.FPDFPath_CountSegments(path)):
            segment = pdfium.FPDFPath_GetPathSegment(path, place)
            pdfium.FPDFPathSegment_GetPoint(segment, x, y)
            if pdfium.FPDFPathSegment_GetType(segment) == pdfium.FPDF_SEGMENT_MOVETO:
                strokes.append([])
            strokes[-1].append((m.a * x.value + m.e, self._height - m.d * y.value - m.f))
        is_filled, has_edge = ctypes.c_int(), ctypes.c_int()
        pdfium.FPDFPath_GetDrawMode(path, is_filled, has_edge)
        fill = self._gray(pdfium.FPDFPageObj_GetFillColor, path) if is_filled.value else None
        if not has_edge.value:
            return Shape(strokes, fill, None, 0, [])
        dashes = (ctypes.c_float * pdfium.FPDFPageObj_GetDashCount(path))()
        pdfium.FPDFPageObj_GetDashArray(path, dashes, len(dashes))
        pdfium.FPDFPageObj_GetStrokeWidth(path, x)
        return Shape(strokes, fill, self._gray(pdfium.FPDFPageObj_GetStrokeColor, path), x.value, list(dashes))

    def _logo(self, raw: Any) -> Picture:
        """Each is decoded once, and made no finer than print shows: Windows spools it anew with every page."""
        image = pypdfium2.PdfObject(raw, page=self._page)
        left, bottom, right, top = bounds = image.get_bounds()
        key = (*bounds, hash(bytes(image.get_data())))
        if key not in self._pictures:
            size, logo = (right - left, top - bottom), image.get_bitmap().to_pil().convert("RGB")
            logo.thumbnail([max(1, round(side / 72 * _LOGO_DPI)) for side in size])
            self._pictures[key] = Picture((left, self._height - top), size, logo.size, logo.tobytes())
        return self._pictures[key]

    def texts(self) -> Iterator[Text]:
        """PDFium adds spaces between strings and drops the second of two, so each word's place is checked."""
        letters = self._page.get_textpage()
        raw, x, y = letters.raw, ctypes.c_double(), ctypes.c_double()
        run: Text | None = None
        address = 0
        for place, word, thing in _words(raw):
            pdfium.FPDFText_GetCharOrigin(raw, place, x, y)
            was, address = address, ctypes.addressof(thing.contents)
            if run and was == address and abs(run.at[0] + width_of(f"{run.text} ", run.size, run.bold) - x.value) < 0.1:
                run = run._replace(text=f"{run.text} {word}")
                continue
            if run:
                yield run
            run = self._text(thing, (x.value, self._height - y.value), word)
        if run:
            yield run
        letters.close()

    def _text(self, thing: Any, at: Point, word: str) -> Text:
        name = ctypes.create_string_buffer(64)
        pdfium.FPDFFont_GetBaseFontName(pdfium.FPDFTextObj_GetFont(thing), name, len(name))
        pdfium.FPDFTextObj_GetFontSize(thing, self._x)
        gray = self._gray(pdfium.FPDFPageObj_GetFillColor, thing)
        return Text(at, word, self._x.value, name.value.decode().lower().endswith(BOLD.lower()), gray)


def _words(letters: Any) -> Iterator[tuple[int, str, Any]]:
    """Where each starts, and the string of the PDF that it is in. One that spans two strings comes as two."""
    word, start, first, owner = "", 0, None, 0
    for place in range(pdfium.FPDFText_CountChars(letters)):
        code = pdfium.FPDFText_GetUnicode(letters, place)
        letter = "-" if code == 2 else chr(code)  # how PDFium marks a hyphen that ends a line
        thing = None if letter.isspace() else pdfium.FPDFText_GetTextObject(letters, place)
        address = ctypes.addressof(thing.contents) if thing else 0
        if address != owner:
            if owner:
                yield start, word, first
            word, start, first, owner = "", place, thing, address
        word += letter
    if owner:
        yield start, word, first


class Pages:
    """PDFium keeps what it has read, so a long run should close this and open it again now and then."""

    def __init__(self, pdf: bytes) -> None:
        self._document = pypdfium2.PdfDocument(pdf)
        self._pictures: dict[tuple[float, ...], Picture] = {}

    def is_wide(self, number: int) -> bool:
        width, height = self._document.get_page_size(number)
        return bool(width > height)

    def marks_on(self, number: int) -> list[Mark]:
        """In the order to draw them. A printer takes a whole job one way up, which is the first page's."""
        page = self._document[number]
        try:
            reader = _Page(page, self._pictures)
            turn = [Turn(page.get_width())] * (self.is_wide(number) != self.is_wide(0))
            return [*turn, *reader.artwork(), *reader.texts()]
        finally:
            page.close()

    def close(self) -> None:
        self._document.close()
