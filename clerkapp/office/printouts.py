"""What goes to the preview, and from there to a printer or a file."""

from collections.abc import Callable, Collection, Sequence
from typing import Literal, NamedTuple

from clerkapp.formats.exports import Sheet
from clerkapp.office.desk import Desk
from clerkapp.printing.ruler import draw_ruler
from clerkapp.rules.policy import Letterhead, Policy
from clerkapp.store import settings
from clerkapp.store.books import Books

Kind = Literal["statements", "notices", "receipts", "reports"]  # each may have its own printer


class Placed(NamedTuple):
    """Where one statement lies in the PDF. Pages count from zero."""

    account: str
    name: str
    zip: str
    bill_id: int
    pages: range


class Printout(NamedTuple):
    """Only statements are `placed`."""

    title: str
    pdf: bytes
    placed: Sequence[Placed] = ()
    whole_runs: Collection[int] = ()
    sheets: Sequence[Sheet] = ()  # the same figures, for a workbook
    volume: int = 1
    volumes: "Sequence[Callable[[Desk], Printout]]" = ()  # what makes each, where there are several
    kind: Kind = "reports"


def cooperative_name(books: Books) -> str:
    return settings.load(books, Letterhead).name


def stationery(books: Books) -> tuple[Letterhead, bytes | None]:
    letterhead = settings.load(books, Letterhead)
    return letterhead, None if letterhead.logo_id is None else settings.logo(books, letterhead.logo_id)


def ruler_page(desk: Desk, caption: str) -> Printout:
    with desk.reading() as books:
        stub_inches = settings.load(books, Policy).stub_inches
    return Printout("Ruler page", draw_ruler(caption, stub_inches))
