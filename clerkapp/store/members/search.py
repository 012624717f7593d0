"""The one search box: each account's findable words are kept folded in a row of their own."""

import re
from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from sqlalchemy import and_, case, delete, func, or_, select

from clerkapp.rules.wording import folded
from clerkapp.store.books import Books
from clerkapp.store.members import accounts
from clerkapp.store.schema.members import account, account_search, location, member
from clerkapp.store.schema.metering import installation, meter

_PHONE = re.compile(r"[\d\s().+-]{7,}")


class Match(NamedTuple):
    account_id: int
    number: str
    name: str
    service_address: str


def _digits(text: str) -> str:
    return re.sub(r"\D", "", text)


def reindex(books: Books, ids: Collection[int]) -> None:
    meters = defaultdict(list)
    query = select(account.c.id, meter.c.number).select_from(
        account.join(installation, installation.c.location_id == account.c.location_id).join(meter)
    )
    for account_id, number in books.rows(query.where(books.among(account.c.id, ids))):
        meters[account_id].append(number)
    found = accounts.load(books, ids)
    members = accounts.members(books, {a.member for a in found if a.has_own_contact})
    rows = []
    for a in found:
        words = [a.number, a.member, *a.contact, _digits(a.contact.phone), a.location.service_address]
        if a.has_own_contact:
            words.append(members[a.member].contact.name)
        rows.append((a.id, folded(" ".join([*words, *meters[a.id]]))))
    books.run(delete(account_search).where(books.among(account_search.c.account_id, ids)))
    books.insert(account_search, rows)


def find(books: Books, text: str, limit: int) -> list[Match]:
    """Accounts that hold every word typed: the account of that number first, then names that begin so."""
    text = text.strip()
    words, typed = account_search.c.words, folded(text).split()
    if not typed:
        return []
    wanted = and_(*(words.contains(word, autoescape=True) for word in typed))
    if _PHONE.fullmatch(text) and _digits(text):
        wanted = or_(wanted, words.contains(_digits(text)))
    rank = case(
        (func.ltrim(account.c.number, "0") == text.lstrip("0"), 0),
        (accounts.NAME.istartswith(text, autoescape=True), 1),
        (accounts.NAME.icontains(text, autoescape=True), 2),
        else_=3,
    )
    query = (
        select(account.c.id, account.c.number, accounts.NAME, location.c.service_address)
        .select_from(account_search.join(account).join(member).join(location))
        .where(wanted)
        .order_by(rank, account.c.end_date.is_not(None), func.length(account.c.number), account.c.number)
        .limit(limit)
    )
    return [Match(*row) for row in books.rows(query)]
