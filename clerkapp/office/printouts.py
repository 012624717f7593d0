"""What goes to the preview, and from there to a printer or a file."""

import re
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from datetime import date
from typing import Literal, NamedTuple

from clerkapp.formats.exports import Sheet
from clerkapp.office.desk import Desk
from clerkapp.printing.ruler import draw_ruler
from clerkapp.rules.calendar import month_and_year, spoken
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


def _spoken(found: re.Match[str]) -> str:
    with suppress(ValueError):
        return spoken(date.fromisoformat(found[0]))
    return found[0]


class Printout(NamedTuple):
    """Only statements are `placed`."""

    title: str  # with dates as a file's name has them, to sort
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
    month: date | None = None  # where the title names one; an account's number can look the same

    @property
    def heading(self) -> str:
        """The title, with dates as a clerk says them."""
        words = re.sub(r"(?<!\S)20\d\d-\d\d-\d\d(?![^\s,])", _spoken, self.title)
        return words.replace(self.month.isoformat()[:7], month_and_year(self.month)) if self.month else words


def cooperative_name(books: Books) -> str:
    return settings.load(books, Letterhead).name


def stationery(books: Books) -> tuple[Letterhead, bytes | None]:
    letterhead = settings.load(books, Letterhead)
    return letterhead, None if letterhead.logo_id is None else settings.logo(books, letterhead.logo_id)


def ruler_page(desk: Desk, caption: str) -> Printout:
    with desk.reading() as books:
        stub_inches = settings.load(books, Policy).stub_inches
    return Printout("Ruler page", draw_ruler(caption, stub_inches))
