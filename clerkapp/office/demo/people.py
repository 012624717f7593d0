"""The demo's invented members, and how each uses power and pays."""

from dataclasses import dataclass
from datetime import date
from random import Random
from typing import NamedTuple

from clerkapp.office.demo import house_rate, lights, solar

_GIVEN = """Alma Boyd Carla Dale Edna Floyd Gail Hugh Inez Joel Kay Lyle Mabel Ned Opal Perry Quinn Rosa Stan Thea
Ulla Vern Wanda Ximena Yusuf Zelda Arturo Bea Cyrus Dora Emmett Faye"""
_FAMILY = """Abernath Birchall Calloway Dunmore Eberhart Fenwick Garrity Hollis Ingersoll Jessup Kettering Lindqvist
Marchetti Norcross Oakes Pruitt Quintero Rademacher Sorensen Thornquist Underhill Vandermeer Whitlock Yoakum Zeller
Ashby Brandt Corley Delacroix Ellery Farrow Gustafson Harlow Iverson Janssen Kowalczyk Lathrop Muñoz Nguyễn O'Dell"""
_AREA_CODES = (217, 447, 309, 861, 618, 730, 815, 779)
_ROADS = (
    "County Road 1200 N",
    "County Road 850 E",
    "State Route 49",
    "Depot Ave",
    "Elevator Rd",
    "Walnut St",
    "Creamery Ln",
    "Prairie View Rd",
)
TOWNS = (("Fairmead", "61999"), ("Larkin Grove", "61998"), ("Tolliver", "61997"), ("Sable Creek", "61996"))

# Use in each month, January first, against the year's average.
_HEAT_AND_COOL = (1.3, 1.2, 1.0, 0.8, 0.75, 0.95, 1.2, 1.15, 0.9, 0.75, 0.9, 1.2)
_COOL = (0.85, 0.8, 0.85, 0.85, 1.0, 1.2, 1.35, 1.3, 1.1, 0.9, 0.85, 0.9)
_HARVEST = (0.7, 0.65, 0.65, 0.65, 0.65, 0.7, 0.75, 0.9, 1.3, 1.9, 1.8, 1.1)
_STEADY = (1.05, 1.0, 1.0, 0.95, 0.95, 1.0, 1.05, 1.05, 1.0, 0.95, 1.0, 1.0)


class Trade(NamedTuple):
    names: tuple[str, ...]
    rate: str
    phase: int
    kvas: tuple[str, ...]
    multiplier: int
    monthly_kwh: int
    seasons: tuple[float, ...]
    revenue_class: str = "commercial"


_FARM = Trade(
    ("{given} {family}", "{given} {family} Farm", "{family} Family Farms"),
    "RES04",
    1,
    ("15", "15", "25", "25", "37.5"),
    1,
    1400,
    _HEAT_AND_COOL,
)
_SHOP = Trade(
    (
        "{family} Auto Body",
        "{family} Welding",
        "{family} Kennels",
        "{given}'s Diner",
        "{family} Hardware",
        "{family} & Sons Plumbing",
    ),
    "RES04",
    1,
    ("15", "25", "50"),
    1,
    2100,
    _COOL,
)
_BINS = Trade(("{family} Grain Bins", "{family} Machine Shed"), "RES04", 1, ("75", "100"), 1, 260, _HARVEST)
_WORKS = Trade(
    ("{family} Machine Shop", "{family} Dairy", "{family} Seed Co.", "{family} Market"),
    "SC002",
    3,
    ("75", "112.5", "150"),
    40,
    9000,
    _STEADY,
)
_PUBLIC = Trade(
    ("{town} Grade School", "{town} Water Plant", "{town} Fire District"),
    "SC002",
    3,
    ("75", "150"),
    40,
    7000,
    _HEAT_AND_COOL,
    "public authorities",
)
_PLANT = Trade(
    ("{family} Plastics", "{family} Cold Storage", "{family} Foundry"),
    "24",
    3,
    ("300", "500"),
    80,
    26000,
    _STEADY,
)
_ELEVATOR = Trade(("{town} Elevator", "{family} Grain Terminal"), "24", 3, ("300", "500"), 80, 20000, _HARVEST)
PREPAID_HOME = Trade(("{given} {family}",), "PPA01", 1, ("10", "15"), 1, 850, _HEAT_AND_COOL, "residential")
VILLAGE_LIGHTS = Trade(("Village of {town}",), lights.CODE, 1, ("",), 1, 0, _STEADY, "street lighting")
_HOUSEHOLDS = ("{given} {family}", "{given} {family}", "{given} & {spouse} {family}")
_HOUSE = Trade(_HOUSEHOLDS, house_rate.CODE, 1, ("10", "15", "15", "25"), 1, 850, _COOL, "residential")
_ALL_ELECTRIC = _HOUSE._replace(kvas=("15", "25"), monthly_kwh=1400, seasons=_HEAT_AND_COOL)
_CABIN = _HOUSE._replace(kvas=("10",), monthly_kwh=220, revenue_class="seasonal")
_STREET = (_HOUSE, _ALL_ELECTRIC, _HOUSE, _HOUSE, _ALL_ELECTRIC) * 2
# Dealt out in turn, so that even a small demo has every rate. A hundred has 88 homes.
_DEAL = (
    *(_HOUSE, _SHOP, _WORKS, _PLANT, _FARM, _BINS, PREPAID_HOME),
    *(one for other in (_CABIN, PREPAID_HOME, _PUBLIC, _FARM) for one in (*_STREET, other)),
    *(one for other in (_SHOP, PREPAID_HOME, _ELEVATOR, _FARM) for one in (*_STREET, other)),
    *(_WORKS, _HOUSE, PREPAID_HOME, _CABIN, VILLAGE_LIGHTS),
)
# By their places in the deal. They share the first farm's statement.
_OF_THE_FARM = {5: "Grain bins", 7: "Hired hand's house", 8: "Shop and well"}


@dataclass
class Member:
    row: dict[str, str]  # as in the accounts file
    trade: Trade
    size: float
    lateness: float
    reading: int
    power_factor: float
    received: int = 0

    def use(self, start: date, end: date, chance: Random) -> float:
        month = (start + (end - start) / 2).month
        monthly = self.trade.monthly_kwh * self.size * self.trade.seasons[month - 1]
        return monthly * (end - start).days / 30 * chance.uniform(0.9, 1.1)


def _phone(n: int) -> str:
    """Only 555-0100 to 555-0199 are kept for fiction, and the first is the office's, so the area code must vary."""
    area, line = divmod(n, 99)
    return f"({_AREA_CODES[area % len(_AREA_CODES)]}) 555-01{line + 1:02}"


def invent(count: int, chance: Random) -> list[Member]:
    members: list[Member] = []
    names: set[str] = set()
    for n in range(count):
        trade, route = _DEAL[n % len(_DEAL)], n * len(TOWNS) // count
        town, zip_code = TOWNS[route]
        for _ in range(5):
            given, spouse = chance.sample(_GIVEN.split(), 2)
            name = chance.choice(trade.names).format(
                given=given, spouse=spouse, family=chance.choice(_FAMILY.split()), town=town
            )
            if name not in names:
                break
        names.add(name)
        address = f"{chance.randrange(100, 2900)} {chance.choice(_ROADS)}"
        reading = chance.randrange(100_000)
        row = {
            "account": f"{1001 + n:06}",
            "name": name,
            "address": address,
            "city": town,
            "state": "IL",
            "zip": zip_code,
            "rate": trade.rate,
            "kva": chance.choice(trade.kvas),
            "phase": str(trade.phase),
            "class": trade.revenue_class,
            "meter": f"M{400_000 + n * 7}",
            "multiplier": str(trade.multiplier),
            "start_read": str(reading),
            "ct": "yes" if trade.multiplier > 1 else "no",
            "phone": _phone(n),
            "route": str(route + 1),
            "stop": str(10 * (n + 1)),
            "service_address": f"{address}, {town}",
            "municipality": town if route < 2 and "Road" not in address else "",
        }
        if trade is not _BINS and chance.random() < 0.12:
            row["address"] = f"PO Box {chance.randrange(10, 400)}"
        if what := _OF_THE_FARM.get(n % len(_DEAL)):
            farm = members[n - n % len(_DEAL) + _DEAL.index(_FARM)].row
            farm["statement_group"] = f"G{farm['account'].lstrip('0')}"
            row |= {key: farm[key] for key in ("name", "address", "city", "zip", "phone", "statement_group")}
            row |= {"member": farm["account"], "service_address": f"{what}, {address}, {town}"}
        if trade is VILLAGE_LIGHTS:
            row |= {"meter": "", "start_read": "", "service_address": f"Street lights, {town}"}
        if trade.rate == house_rate.CODE and n % 7 == 2:
            row["round_up"] = "yes"
        if trade.rate == house_rate.CODE and solar.has_a_roof(n):
            row |= {"generation_plan": solar.PLAN["plan"]}
        if trade.rate == "24":
            row |= chance.choice(
                [{}, {"primary_voltage": "yes"}, {"contract_kw": "150"}, {"pf_notice_date": "2025-10-01"}]
            )
        if trade is PREPAID_HOME and chance.random() < 0.4:
            row["balance"] = str(chance.randrange(150, 400))
        lateness = chance.choices((0.01, 0.15, 0.5), (80, 15, 5))[0]
        members.append(Member(row, trade, chance.uniform(0.55, 1.6), lateness, reading, chance.uniform(88, 98)))
    return members
