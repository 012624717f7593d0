"""A farm on the plain rate: member F has a house (101), a shop (102) and a well (103), in group G1.

A read of 2000, 1500 and 1100 makes bills of $120, $70 and $30, or $220 in all.
"""

from dataclasses import replace

from clerkapp.office.billing import bill_run, statements
from clerkapp.office.groups import statement_groups
from clerkapp.rules.refusal import CONFIRMED
from tests.plain_rate import open_plain

PLACES = {"101": "The house", "102": "The shop", "103": "The well"}
USE = {"101": 1000, "102": 500, "103": 100}


def open_farm(office, group="G1", **columns):
    open_plain(office, "900")
    for number, place in PLACES.items():
        own = {"member": "F", "name": "Fay Farrow", "service_address": place, "statement_group": group}
        office.account(number, **{"rate": "PLAIN"} | own | columns.get(f"a{number}", {}))
    return office


def read(office, month, *numbers):
    for number in numbers or USE:
        office.read(f"2026-{month:02}-01", 1000 + USE[number] * (month - 1), f"M{number}")


def run(office, month, of_month=3, *, is_printed=True, due=23):
    office.today = f"2026-{month:02}-{of_month:02}"
    plan = office.plan(office.today, due=f"2026-{month:02}-{due}")
    result = bill_run.post_bills(replace(office.desk, backs_up=False), plan)
    if is_printed:
        statements.mark_printed(office.desk, [result.run_id])
    return result


def month(office, number, *accounts, is_printed=True):
    read(office, number, *accounts)
    return run(office, number, is_printed=is_printed)


def balances(office):
    return [office.balance(number) for number in PLACES]


def regroup(office, *numbers, group="G1", is_confirmed=True):
    form = {"group": group} | ({CONFIRMED: "yes"} if is_confirmed else {})
    member_id = office.page("101").account.member_id
    return statement_groups.set_group(office.desk, member_id, form, [office.id_of(number) for number in numbers])
