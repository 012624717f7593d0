"""Reading a PDF back with libraries that had no part in making it."""

import io
import re
from decimal import Decimal
from itertools import combinations

import pdfplumber
import pypdfium2
import zxingcpp


def pages_of(pdf):
    return pdfplumber.open(io.BytesIO(pdf)).pages


def text_in(page, left=0, top=0, right=8.5, bottom=11):
    """The text wholly inside a box given in inches."""
    return page.within_bbox([72 * edge for edge in (left, top, right, bottom)]).extract_text(x_tolerance=1)


def last_amounts(text):
    """Each line that ends in dollars, as its words and that amount."""
    found = (re.fullmatch(r"(.*?) (-?)\$([\d,]+\.\d\d)", line) for line in text.splitlines())
    return [(m[1], Decimal(m[2] + m[3].replace(",", ""))) for m in found if m]


def picture(pdf, page=0, dpi=200):
    return pypdfium2.PdfDocument(pdf)[page].render(scale=dpi / 72).to_pil()


def barcodes(pdf, page=0):
    return [found.text for found in zxingcpp.read_barcodes(picture(pdf, page))]


def overlaps(page):
    words = page.extract_words(use_text_flow=True, x_tolerance=1)
    clashes = [
        (a["text"], b["text"])
        for a, b in combinations(words, 2)
        if min(a["x1"], b["x1"]) - max(a["x0"], b["x0"]) > 0.5
        and min(a["bottom"], b["bottom"]) - max(a["top"], b["top"]) > 1.5
    ]
    return clashes + [word["text"] for word in words if word["x0"] < 30 or word["x1"] > 582 or word["bottom"] > 774]


def words_on(page):
    """Each word, with its left and right ends and its baseline in inches."""
    words = page.extract_words(x_tolerance=1, use_text_flow=True, return_chars=True)
    found = [(w["text"], w["x0"], w["x1"], page.height - w["chars"][0]["matrix"][5]) for w in words]
    return sorted((text, *(points / 72 for points in place)) for text, *place in found)
