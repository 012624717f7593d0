"""The cooperative's logo, name and address at the top of a page, and the address in the envelope's window."""

import io
from collections.abc import Sequence
from functools import lru_cache

from clerkapp.printing.pen import INCH, LEFT, PAGE_HEIGHT, RIGHT, SOFT, Pen
from clerkapp.rules.policy import Letterhead
from clerkapp.rules.refusal import Refusal

# What stays in a #10 envelope's window, with 1/8 inch clear, however the folded page slides.
WINDOW_LEFT, WINDOW_TOP = 1.0 * INCH, 2.17 * INCH
WINDOW_WIDTH, WINDOW_HEIGHT = 3.25 * INCH, 0.87 * INCH
# Nothing private goes left of this and above that, where the window could show it.
WINDOW_SHOWS_TO_X, WINDOW_SHOWS_TO_Y = 5.4 * INCH, 3.67 * INCH

_TOP, _LOGO_HEIGHT, _LOGO_WIDTH = 36.0, 52.0, 110.0


def as_logo(image: bytes) -> bytes:
    """Any picture, as a PNG on white that is no larger than print needs."""
    from PIL import Image, ImageOps

    try:
        picture = ImageOps.exif_transpose(Image.open(io.BytesIO(image))).convert("RGBA")
    except (OSError, ValueError, Image.DecompressionBombError):
        raise Refusal("it is not a picture that can be read; use a PNG or JPEG file", "logo") from None
    picture.thumbnail((900, 450))
    out = io.BytesIO()
    Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture).convert("RGB").save(out, "PNG")
    return out.getvalue()


@lru_cache(maxsize=4)
def _size_of(logo: bytes) -> tuple[int, int]:
    from PIL import Image

    return Image.open(io.BytesIO(logo)).size


def _draw_logo(pen: Pen, logo_id: int, logo: bytes) -> float:
    from reportlab.lib.utils import ImageReader

    pixels_wide, pixels_high = _size_of(logo)
    scale = min(_LOGO_WIDTH / pixels_wide, _LOGO_HEIGHT / pixels_high)
    width, height, form = pixels_wide * scale, pixels_high * scale, f"logo{logo_id}"
    if not pen.canvas.hasForm(form):
        pen.canvas.beginForm(form)
        pen.canvas.drawImage(ImageReader(io.BytesIO(logo)), LEFT, PAGE_HEIGHT - _TOP - height, width, height)
        pen.canvas.endForm()
    pen.canvas.doForm(form)
    return width + 10


def draw_letterhead(pen: Pen, letterhead: Letterhead, logo: bytes | None) -> None:
    """Call this first on a page."""
    x = LEFT + (_draw_logo(pen, letterhead.logo_id or 0, logo) if logo else 0)
    width = WINDOW_SHOWS_TO_X - 12 - x
    pen.text(x, _TOP + 14, letterhead.name, 17, bold=True, within=width)
    reach = " · ".join(part for part in (letterhead.phone, letterhead.website) if part)
    for place, line in enumerate(line for line in (", ".join(letterhead.address.splitlines()), reach) if line):
        pen.text(x, _TOP + 30 + 12 * place, line, 9.5, gray=SOFT, within=width)


def draw_mailing_address(pen: Pen, lines: Sequence[str]) -> None:
    pen.block(WINDOW_LEFT + 1, WINDOW_TOP + 1, "\n".join(lines), 11, WINDOW_WIDTH - 2, WINDOW_HEIGHT - 2)


def draw_later_page_head(pen: Pen, letterhead: Letterhead, title: str, number: int, pages: int) -> None:
    pen.text(LEFT, 50, letterhead.name, 12, bold=True, within=400)
    pen.text(LEFT, 65, title, gray=SOFT)
    pen.text(RIGHT, 50, f"Page {number} of {pages}", right=True)
