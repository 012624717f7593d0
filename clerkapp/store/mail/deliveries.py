"""Who takes e-mail, and at what address."""

from collections.abc import Collection, Sequence
from datetime import datetime

from sqlalchemy import delete, exists, func, select

from clerkapp.rules.members.delivery import Choice, Recipient, of_a_group
from clerkapp.store.books import Books, Ids
from clerkapp.store.members import groups
from clerkapp.store.schema.mail import delivery, refused_address
from clerkapp.store.schema.members import account, member

_ANY = select(exists().select_from(delivery))
_CHOICE = delivery.c["how", "consent_date", "consent"]


def in_use(books: Books) -> bool:
    """An office that sends only paper asks only this."""
    return bool(books.value(_ANY))


def _choices(books: Books, of: str, ids: Ids) -> dict[int, Choice]:
    key = delivery.c[of]
    query = select(key, *_CHOICE).where(books.among(key, ids), key.is_not(None)).order_by(delivery.c.id)
    return {row[0]: Choice(*row[1:]) for row in books.rows(query)}


def choices(books: Books, ids: Ids) -> dict[int, Choice]:
    """By account, for those that have made one."""
    return _choices(books, "account_id", ids)


def add(books: Books, rows: Sequence[tuple[int | None, int | None, Choice]]) -> None:
    """Each is an account or a group, and its choice."""
    books.add(delivery, [(account_id, group_id, *choice) for account_id, group_id, choice in rows])


def ever_chose(books: Books, before: datetime = datetime.max) -> set[int]:
    """The accounts that have made a choice, or whose group has."""
    rows = books.rows(select(*delivery.c["account_id", "group_id"]).where(delivery.c.entered_at <= before).distinct())
    together = groups.load(books, chosen) if (chosen := {key for _, key in rows if key}) else ()
    return {key for key, _ in rows if key} | {key for group in together for key in group.account_ids}


def refused(books: Books) -> dict[str, str]:
    """By address, in lower case."""
    return dict(books.rows(select(*refused_address.c["address", "why"])))


def set_refused(books: Books, address: str, why: str | None) -> None:
    books.run(delete(refused_address).where(refused_address.c.address == address.lower()))
    books.insert(refused_address, [(address.lower(), why)] if why else [])


def of_accounts(books: Books, ids: Collection[int]) -> dict[int, Recipient]:
    """Each by itself, whether or not it is in a group."""
    contact = (func.coalesce(account.c[name], member.c[name]) for name in ("name", "email"))
    rows = books.rows(
        select(account.c.id, account.c.number, *contact).join(member).where(books.among(account.c.id, ids))
    )
    chosen, marked = choices(books, ids), refused(books)
    return {
        key: Recipient(key, None, number, name, address, chosen.get(key, Choice()), marked.get(address.lower(), ""))
        for key, number, name, address in rows
    }


def of_groups(books: Books, group_ids: Collection[int]) -> dict[int, Recipient]:
    """A group's mail goes to its member. One with no accounts left has no recipient."""
    found = [group for group in groups.load(books, group_ids) if group.account_ids] if group_ids else []
    if not found:
        return {}
    query = select(*member.c["id", "name", "email"]).where(books.among(member.c.id, {one.member_id for one in found}))
    members, chosen = {row[0]: row[1:] for row in books.rows(query)}, _choices(books, "group_id", group_ids)
    each, marked, made = of_accounts(books, [key for one in found for key in one.account_ids]), refused(books), {}
    for group in found:
        own, (name, address) = [each[key] for key in group.account_ids], members[group.member_id]
        if not address and len({one.address for one in own}) == 1:  # one account's own may be a tenant's
            address = own[0].address
        choice = chosen.get(group.id) or of_a_group([one.choice for one in own])
        made[group.id] = Recipient(
            own[0].account_id, group.id, group.number, name, address, choice, marked.get(address.lower(), "")
        )
    return made


def for_accounts(books: Books, ids: Collection[int]) -> dict[int, Recipient]:
    """By account: itself, or its group."""
    together = groups.of_accounts(books, ids)
    by_group = of_groups(books, {group.id for group in together.values()})
    return of_accounts(books, ids) | {key: by_group[group.id] for key, group in together.items()}


def now_for(books: Books, account_id: int, group_id: int | None) -> Recipient | None:
    return of_groups(books, [group_id]).get(group_id) if group_id else of_accounts(books, [account_id])[account_id]
