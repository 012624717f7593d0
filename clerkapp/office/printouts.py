"""What goes to the preview, and from there to a printer or a file."""

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from clerkapp.formats.exports import Sheet
from clerkapp.office.desk import Desk
from clerkapp.rules.policy import Letterhead
from clerkapp.store import settings
from clerkapp.store.books import Books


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


def stationery(books: Books) -> tuple[Letterhead, bytes | None]:
    letterhead = settings.load(books, Letterhead)
    return letterhead, None if letterhead.logo_id is None else settings.logo(books, letterhead.logo_id)
