"""A new office's way to its first bills."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from clerkapp.formats.tariffs.tariff_toml import read_version
from clerkapp.office.desk import Desk
from clerkapp.office.setup.cooperative import shipped_sheets
from clerkapp.office.tariffs.rates import load_rate_book, retire_in
from clerkapp.rules.policy import Letterhead
from clerkapp.store import settings
from clerkapp.store.today import cycle_progress

_STATE_AND_ZIP = re.compile(r"\b([A-Za-z]{2,})\.?,? +\d{5}(?:-\d{4})?\s*$")


class Standing(NamedTuple):
    letterhead: Letterhead
    rates: Mapping[str, str]  # names, by code
    offered: Sequence[str]
    shipped: Mapping[str, str]  # whose sheet each is, by code
    has_chosen_rates: bool
    has_house_rate: bool
    riders_without_value: Sequence[str]
    accounts: int


def standing(desk: Desk) -> Standing:
    with desk.reading() as books:
        book = load_rate_book(books)
        versions = {code: book.terms_of_rate(code, desk.today) for code in sorted(book.versions)}
        offered = [code for code in versions if code not in book.retired]
        return Standing(
            settings.load(books, Letterhead),
            {code: version.name for code, version in versions.items()},
            offered,
            {sheet.code: sheet.utility for sheet in map(read_version, shipped_sheets())},
            bool(book.retired or settings.text_of(books, settings.RATES_CHOSEN)),
            any(versions[code].usual_class == "residential" and not versions[code].prepaid for code in offered),
            book.riders_without_value([versions[code] for code in offered], desk.today),
            cycle_progress.count_accounts(books),
        )


def home_state(desk: Desk) -> str:
    """From the cooperative's own address. It is Illinois until that says otherwise, and blank if it is spelled out."""
    with desk.reading() as books:
        found = _STATE_AND_ZIP.search(settings.load(books, Letterhead).address)
    state = found[1].upper() if found else "IL"
    return "IL" if state in ("ILL", "ILLINOIS") else state * (len(state) == 2)


def choose_rates(desk: Desk, offered: Collection[str]) -> None:
    """The others are retired."""
    with desk.transaction("supervisor") as books:
        for code in load_rate_book(books).versions:
            retire_in(books, code, code not in offered)
        settings.set_text(books, settings.RATES_CHOSEN, "yes")
