"""The demo's capital: 25 years from an old system, former members too, and a retirement with its checks."""

from collections.abc import Iterator, Sequence
from random import Random

from clerkapp.office.capital import checks, retiring
from clerkapp.office.demo.people import Member
from clerkapp.office.desk import Desk
from clerkapp.rules.money import from_cents

_YEARS = 25
_FORMER = ("Alma Brubaker", "Otis Vance", "Lena Ruckel", "Homer Tibbets", "Wilma Ostrander", "Elwood Nance")


def allocations(members: Sequence[Member], first_year_here: int) -> Iterator[dict[str, str]]:
    chance, first = Random(len(members)), first_year_here - _YEARS
    held = {m.row.get("member") or m.row["account"]: m.trade.monthly_kwh * m.size for m in members}
    for number, kwh in held.items():
        for year in range(first + chance.choice((0, 0, 6, 15)), first_year_here):
            cents = round(max(kwh, 100) * chance.uniform(3, 5))
            yield {"member": number, "year": str(year), "amount": str(from_cents(cents))}
    for place, name in enumerate(_FORMER):
        home = {
            "name": name,
            "address": f"{210 + place * 37} Lakeview Dr",
            "city": "Fairmead",
            "state": "IL",
            "zip": "61999",
        }
        for year in range(first, first + 9):
            amount = str(from_cents(chance.randint(1400, 2400) + 1100 * place))
            yield {"member": f"{901 + place:06}", "year": str(year), "amount": amount} | home


def retire_the_oldest(first_year_here: int, desk: Desk) -> None:
    retiring.retire(desk, {"year": str(first_year_here - _YEARS), "percent": "100", "reason": "Board (invented)"})
    checks.write_checks(desk, {"first_number": "5001"})
    checks.mark_cashed(desk, {"numbers": "5001-5002"})
