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
    mail_to: Sequence[str]
    zip: str
    pages: range  # without a blank back
    bill_id: int = 0  # a prepaid statement has no bill

    @property
    def name(self) -> str:
        return self.mail_to[0]

    def sheets(self, two_sided: bool) -> int:
        return (len(self.pages) + 1) // 2 if two_sided else len(self.pages)


class Printout(NamedTuple):
    """Only statements are `placed`."""

    title: str
    pdf: bytes
    placed: Sequence[Placed] = ()
    runs: Collection[int] = ()  # those that it is the mail of
    sheets: Sequence[Sheet] = ()  # the same figures, for a workbook
    volume: int = 1
    volumes: "Sequence[Callable[[Desk], Printout]]" = ()  # what makes each, where there are several
    kind: Kind = "reports"
    two_sided: bool = False  # it is laid out so, with blank backs
    unprinted: Collection[int] = ()  # of its bills
    some: "Callable[[Desk, Sequence[int]], Printout] | None" = None  # lays out those at these places alone


def cooperative_name(books: Books) -> str:
    return settings.load(books, Letterhead).name


def stationery(books: Books) -> tuple[Letterhead, bytes | None]:
    letterhead = settings.load(books, Letterhead)
    return letterhead, None if letterhead.logo_id is None else settings.logo(books, letterhead.logo_id)


def ruler_page(desk: Desk, caption: str) -> Printout:
    with desk.reading() as books:
        stub_inches = settings.load(books, Policy).stub_inches
    return Printout("Ruler page", draw_ruler(caption, stub_inches))
