"""Finding an account: its findable words are kept folded in a row of their own."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Text, and_, case, delete, exists, func, literal, or_, select

from clerkapp.rules.members.membership import ROLES
from clerkapp.rules.members.slips import near_spellings
from clerkapp.rules.members.sought import Sought, Word, sought, words_of
from clerkapp.rules.wording import counted, folded
from clerkapp.store.books import Books
from clerkapp.store.members import accounts, groups, memberships
from clerkapp.store.members.search_payments import accounts_paid
from clerkapp.store.schema.members import account, account_search, location, member
from clerkapp.store.schema.memberships import merged_member
from clerkapp.store.schema.metering import installation, meter

_WORDS = account_search.c.words
# The row starts with the account's number and the member's, and then the name.
_FOLDED_NAME = func.substr(
    _WORDS, func.length(account.c.number) + func.length(member.c.number) + 3, func.length(accounts.NAME), type_=Text
)
_SPACED = literal(" ") + func.replace(func.replace(_WORDS, ",", " "), ".", " ", type_=Text) + " "
_FOUND = select(
    account.c.id,
    account.c.number,
    accounts.NAME.label("name"),
    location.c.service_address,
    account.c.end_date,
    account.c.member_id,
    member.c.number.label("member"),
    member.c.name.label("member_name"),
    *(
        func.coalesce(account.c[part], member.c[part]).label(part)
        for part in ("phone", "email", "address", "city", "zip")
    ),
).select_from(account_search.join(account).join(member).join(location))
_OPEN_FIRST = (account.c.end_date.is_not(None), func.length(account.c.number), account.c.number)
_IN_PART = 5  # the rank of a match that is only part of a word, and not in the name
_LOCAL_DIGITS = 7
_WITH_APOSTROPHE = re.compile(r"\b\w+'\w+")


class Match(NamedTuple):
    account_id: int
    number: str
    name: str
    service_address: str
    why: str = ""  # what matched, where the number, name and address do not show it
    is_near: bool = False
    is_closed: bool = False
    member_id: int | None = None  # where the match is a member or a group; `account_id` is then one of its accounts

    @property
    def note(self) -> str:
        return "; ".join(filter(None, ("Near match" * self.is_near, self.why, "Closed" * self.is_closed)))


def _digits(text: str) -> str:
    return re.sub(r"\D", "", text)


def _meters(books: Books, ids: Collection[int]) -> dict[int, list[str]]:
    meters = defaultdict(list)
    query = select(account.c.id, meter.c.number).select_from(
        account.join(installation, installation.c.location_id == account.c.location_id).join(meter)
    )
    for account_id, number in books.rows(query.where(books.among(account.c.id, ids))):
        meters[account_id].append(number)
    return meters


def _about_members(books: Books, ids: Collection[int]) -> dict[int, list[tuple[str, str]]]:
    """By member: what else finds it, each with what it is."""
    found = defaultdict[int, list[tuple[str, str]]](list)
    for key, people in memberships.people(books, ids).items():
        for one in people:
            found[key] += [] if one.role == "phone" else [(f"{ROLES[one.role]}:", one.name)]
            found[key] += [("Phone", one.phone), ("Phone", _digits(one.phone))] * bool(one.phone)
    for key, numbers in memberships.merged_numbers(books, ids).items():
        found[key] += [("Once member", number) for number in numbers]
    return found


def reindex(books: Books, ids: Collection[int]) -> None:
    meters, found = _meters(books, ids), accounts.load(books, ids)
    members = accounts.members(books, {a.member for a in found if a.has_own_contact})
    together, about = groups.of_accounts(books, ids), _about_members(books, {a.member_id for a in found})
    rows = []
    for a in found:
        words = [a.number, a.member, *a.contact, _digits(a.contact.phone), a.location.service_address]
        if a.has_own_contact:
            words.append(members[a.member].contact.name)
        words += [*(text for _, text in about[a.member_id]), *([together[a.id].number] if a.id in together else [])]
        rows.append((a.id, folded(" ".join([*words, *meters[a.id]]))))
    books.run(delete(account_search).where(books.among(account_search.c.account_id, ids)))
    books.insert(account_search, rows)


def _has_whole(*words: str) -> ColumnElement[bool]:
    # The first test is quick, and spares most rows the second.
    return or_(
        *(and_(_WORDS.contains(f" {w}", autoescape=True), _SPACED.contains(f" {w} ", autoescape=True)) for w in words)
    )


def _has_spelling(word: str) -> ColumnElement[bool]:
    """A long one may be half of a hyphened name. A short one would turn up inside other words."""
    return _WORDS.like(f"%{word}%") if len(word) > 4 else _has_whole(word)


def _has(word: Word) -> ColumnElement[bool]:
    return or_(_WORDS.like(f"%{word.typed}%"), *map(_has_whole, word.others))


def _exact(books: Books, wanted: Sought, limit: int) -> Sequence[Any]:
    text, words = wanted.text, wanted.words
    which = and_(*map(_has, words))
    ranks = [
        (func.ltrim(func.lower(account.c.number), "0") == text.lstrip("0"), 0),
        (_FOLDED_NAME.startswith(text, autoescape=True), 1),
        (and_(*(_FOLDED_NAME.like(f"%{word.typed}%") for word in words)), 2),
    ]
    # One or two letters are in nearly every account, and are not yet a word.
    if len(text) > 2 or text.isdigit():
        ranks.append((_has_whole(text), 3))
        if words[1:]:
            ranks.append((and_(*(_has_whole(word.typed, *word.others) for word in words)), 4))
    if wanted.phone:  # the books may have it with no area code
        by_phone = or_(_WORDS.like(f"%{wanted.phone}%"), _has_whole(wanted.phone[-_LOCAL_DIGITS:]))
        ranks.append((by_phone, 4))
        which = or_(_WORDS.contains(text, autoescape=True), by_phone)
    rank = case(*ranks, else_=_IN_PART).label("rank")
    best = (
        select(account.c.id, rank)
        .select_from(account_search.join(account).join(member))
        .where(which)
        .order_by(rank, *_OPEN_FIRST)
        .limit(limit)
        .subquery()
    )
    query = _FOUND.add_columns(best.c.rank).join(best, best.c.id == account.c.id)
    return books.rows(query.order_by(best.c.rank, *_OPEN_FIRST))


@lru_cache(maxsize=3)
def _spellings_in(text: str) -> frozenset[str]:
    """Kept by the text itself, so that another desk's change can never leave it stale."""
    words = set(folded(" ".join(set(text.split()))).split())
    plain = set(filter(str.isalpha, words))
    rest = " ".join(words - plain)
    return frozenset(plain.union(filter(str.isalpha, words_of(rest)), _WITH_APOSTROPHE.findall(rest)))


def _known_words(books: Books) -> frozenset[str]:
    columns = (member.c.name, account.c.name, location.c.service_address)
    texts = [books.value(select(func.aggregate_strings(column, " "))) or "" for column in columns]
    return frozenset().union(*map(_spellings_in, texts))


def _near(books: Books, wanted: Sought, found: Collection[int], limit: int) -> Sequence[Any]:
    """Fewest slips first. A number is never guessed at, and nor is a short word that stands alone."""
    shortest = 3 if wanted.words[1:] else 4
    doubted = [word.typed for word in wanted.words if word.typed.isalpha() and len(word.typed) >= shortest]
    known = _known_words(books) if doubted else ()
    spellings = {typed: near for typed in doubted if (near := near_spellings(typed, known))}
    if not spellings:
        return []
    which, slips = [], literal(0) + 0
    for word in sorted(wanted.words, key=lambda word: len(spellings.get(word.typed, ()))):
        tests = [(_has_spelling(other), count) for other, count in spellings.get(word.typed, {}).items()]
        which.append(or_(_has(word), *(test for test, _ in tests)))
        slips += case((_has(word), 0), *tests)
    query = _FOUND.where(*which, account.c.id.not_in(found))
    return books.rows(query.order_by(slips, *_OPEN_FIRST).limit(limit))


def _why(row: Any, wanted: Sought, meters: Sequence[str], about: Sequence[tuple[str, str]]) -> str:
    in_sight = f"{row.number} {row.name} {row.service_address}"
    if wanted.phone and wanted.phone[-_LOCAL_DIGITS:] in _digits(row.phone):
        return f"Phone {row.phone}"
    unseen = [word for word in wanted.words if not word.is_in(in_sight)]
    facts = [
        *(("Meter", number) for number in meters),
        ("Phone", row.phone),
        ("Mail goes to", " ".join(f"{row.address}, {row.city} {row.zip}".split())),
        ("Member", f"{row.member}, {row.member_name}"),
        ("E-mail", row.email),
        *about,
    ]

    def matched(fact: tuple[str, str]) -> int:
        return sum(word.is_in(f"{fact[1]} {_digits(fact[1]) * (fact[0] == 'Phone')}") for word in unseen)

    best = max(facts, key=matched)
    return " ".join(best) if matched(best) else ""


def _match(row: Any, why: str = "", *, is_near: bool = False) -> Match:
    return Match(row.id, row.number, row.name, row.service_address, why, is_near, row.end_date is not None)


def exactly(books: Books, text: str, limit: int) -> list[int]:
    """The accounts, with no guess at a spelling."""
    return [row.id for row in _exact(books, wanted, limit)] if (wanted := sought(text)).words else []


def find(books: Books, text: str, limit: int) -> list[Match]:
    """The account of that number, then names, whole words, payments, parts of words, and last the near matches."""
    wanted = sought(text)
    if not wanted.words:
        return []
    rows, paid = _exact(books, wanted, limit), accounts_paid(books, wanted, limit)
    meters = _meters(books, [row.id for row in rows])
    about = _about_members(books, {row.member_id for row in rows})
    exact = [
        (_match(row, _why(row, wanted, meters[row.id], about[row.member_id])), row.rank < _IN_PART) for row in rows
    ]
    payers = {row.id: row for row in books.rows(_FOUND.where(books.among(account.c.id, paid)))} if paid else {}
    by_payment = [_match(payers[key], why) for key, why in paid.items() if key in payers]
    room = limit - min(len(by_payment), limit // 2)  # a common house number must not crowd out the check
    whole = [match for match, is_whole in exact if is_whole][:room]
    found: dict[int, Match] = {}
    for match in [*whole, *by_payment, *(match for match, _ in exact)]:
        found.setdefault(match.account_id, match)
    if len(found) < limit and not by_payment:
        found |= {row.id: _match(row, is_near=True) for row in _near(books, wanted, list(found), limit - len(found))}
    return [*_group_numbered(books, wanted.text), *found.values()][:limit]


def _group_numbered(books: Books, text: str) -> list[Match]:
    ids = [
        key
        for number, key in groups.ids_by_number(books, text).items()
        if number.lower().lstrip("0") == text.lstrip("0")
    ]
    found = [group for group in groups.load(books, ids) if group.account_ids] if ids else []
    return [
        Match(
            group.account_ids[0],
            group.number,
            memberships.one(books, group.member_id).contact.name,
            counted(len(group.account_ids), "account"),
            "Statement group",
            member_id=group.member_id,
        )
        for group in found
    ]


def with_members(books: Books, text: str, matches: Sequence[Match]) -> list[Match]:
    """A member comes before its accounts, where the text is the member's own and its page has more to show."""
    wanted, ids = sought(text), [match.account_id for match in matches if not (match.is_near or match.member_id)]
    owners = dict(books.rows(select(account.c.id, account.c.member_id).where(books.among(account.c.id, ids))))
    theirs = select(account.c.member_id, func.count()).where(books.among(account.c.member_id, set(owners.values())))
    counts = dict(books.rows(theirs.where(~account.c.is_withdrawn).group_by(account.c.member_id)))
    members, about = memberships.load(books, counts.keys()), _about_members(books, counts.keys())
    found = []
    for match in matches:
        one = None if match.member_id else members.pop(owners.get(match.account_id, 0), None)
        is_its_number = match.number.lower().lstrip("0") == wanted.text.lstrip("0")
        if one and (counts[one.id] > 1 or about[one.id]) and not is_its_number:
            own = " ".join((one.number, one.contact.name, _digits(one.contact.phone), *(x for _, x in about[one.id])))
            if all(word.is_in(own) for word in wanted.words):
                held = counted(counts[one.id], "account")
                found.append(Match(match.account_id, one.number, one.contact.name, held, "Member", member_id=one.id))
        found.append(match)
    return found


def without_an_account(books: Books, text: str, limit: int) -> list[Match]:
    """Former members and heirs, who are on the books for their capital alone. The one of that number is first."""
    wanted = sought(text)
    if not wanted.words:
        return []
    is_its_number = func.ltrim(func.lower(member.c.number), "0") == wanted.text.lstrip("0")
    has = member.c.name.contains if books.is_sqlite else member.c.name.icontains  # SQLite's LIKE ignores case
    is_named = and_(*(has(word, autoescape=True) for word in text.replace(",", " ").split()))
    query = select(*member.c["id", "number", "name", "address"]).where(
        or_(is_its_number, is_named) if _digits(text) else is_named,
        ~exists().where(account.c.member_id == member.c.id),
        member.c.id.not_in(select(merged_member.c.member_id)),
        ~member.c.number.contains("~"),  # its import was undone
    )
    rows = books.rows(query.order_by(~is_its_number, member.c.name).limit(limit))
    return [
        Match(0, number, name, " ".join(where.split()), "No account", member_id=key)
        for key, number, name, where in rows
    ]
