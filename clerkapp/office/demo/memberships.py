"""What the demo knows of its members: a joint member, a winter address, a landlord, and a house left empty."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal

from clerkapp.office.demo import house_rate
from clerkapp.office.demo.people import Member
from clerkapp.office.desk import Desk
from clerkapp.office.inquiry.lookup import account_page
from clerkapp.office.members import landlords, memberships
from clerkapp.office.moves import tenant_moves
from clerkapp.office.numbers import find_account

_WINTER = {"first": "11/1", "last": "3/31", "address": "40 Heron Court", "city": "Sandy Key", "state": "FL"}
_AWAY, _TENANT, _LEAVER = 13, 15, 20  # by their places among the members


def paid_by_groups(rows: Iterable[dict[str, str]], members: Mapping[str, Member]) -> list[dict[str, str]]:
    """A group's accounts are paid with one check, to its number."""
    found: dict[str, dict[str, str]] = {}
    for row in rows:
        number = members[row["account"]].row.get("statement_group") or row["account"]
        earlier = found.get(number, row | {"account": number, "amount": "0"})
        found[number] = earlier | {"amount": str(Decimal(earlier["amount"]) + Decimal(row["amount"]))}
    return list(found.values())


def tell_of(members: Sequence[Member], desk: Desk) -> None:
    if not members[_LEAVER:]:
        return
    farm = next(member.row for member in members if member.row.get("statement_group"))
    farmer, away, tenant, leaver = (
        account_page(desk, find_account(desk, row["account"]))
        for row in (farm, *(members[place].row for place in (_AWAY, _TENANT, _LEAVER)))
    )
    for role, name, remark in (("joint", "Robin Ashgrove", ""), ("may ask", "Dale Whitlock", "Keeps the farm's books")):
        memberships.set_person(desk, farmer.account.member_id, {"role": role, "name": name, "remark": remark})
    memberships.add_member_note(desk, farmer.account.member_id, {"text": "The bins run only at harvest."})
    memberships.set_seasonal_address(desk, away.account.member_id, _WINTER | {"zip": "33999"})
    let = {"member": farm["account"], "rate": house_rate.CODE, "gets_notices": "yes"}
    landlords.set_landlord(desk, tenant.account.id, let)
    if leaver.installations and not leaver.budget:
        last_billed = leaver.installations[-1].reads[0]
        form = {"date": last_billed.date.isoformat(), "read": str(last_billed.reading)}
        tenant_moves.move(desk, leaver.account.id, form, out=True, into=False)
