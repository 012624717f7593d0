"""The published bills are those of Seymour (Texas), Norris Public Power District and Goodland (Kansas)."""

from decimal import Decimal

import pytest

from clerkapp.formats.tariffs.tariff_toml import read_version
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariffs.rate_sheet import rate_sheet
from tests.rules.sheets import amounts, priced

HEAD = 'code = "T"\nname = "Test"\neffective = 2000-01-01\n'


def tariff(*charges, rest=""):
    return read_version(HEAD + rest + "".join(f'\n[[charges]]\nlabel = "C"\nkind = {charge}' for charge in charges))


def blocks(*pairs):
    return (
        "blocks = ["
        + ", ".join(f"{{ price = {price}{f', up_to = {top}' if top else ''} }}" for top, price in pairs)
        + "]"
    )


SEYMOUR = tariff(
    f'"energy"\nmonths = [1, 2, 3, 4, 10, 11, 12]\n{blocks((250, 0.064), (700, 0.049), (None, 0.0446))}',
    f'"energy"\nmonths = [5, 6, 7, 8, 9]\n{blocks((250, 0.064), (700, 0.049), (1250, 0.0475), (None, 0.0446))}',
    '"energy"\nprice = 0.085',
    '"fixed"\nprice = 7.50',
    rest='taxes = [{ label = "City sales tax", percent = 1 }]',
)


def test_seymours_winter_and_summer_bills():
    assert (
        amounts(priced(SEYMOUR, 1200))
        == "energy 16.00; energy 22.05; energy 22.30; energy 102.00; fixed 7.50; tax 1.70"
    )
    summer = priced(SEYMOUR, 2000, start="2026-07-10", end="2026-08-10")
    assert (
        amounts(summer) == "energy 16.00; energy 22.05; energy 26.13; energy 33.45; energy 170.00; fixed 7.50; tax 2.75"
    )


def test_a_period_across_a_change_of_season_is_split_by_days_with_its_blocks():
    bill = priced(SEYMOUR, 1500, start="2026-04-16", end="2026-05-16")
    assert [line.quantity for line in bill.lines if ", " in line.label] == [125, 225, 400, 125, 225, 275, 125]


@pytest.mark.parametrize(
    ("kw", "factor", "cents"),
    [("51.09", "93", 121_594), ("51.09", "87.1", 129_829), ("51.09", "60", 133_661), ("14", "60", 33_320)],
)
def test_norris_power_factor_with_its_cap(kw, factor, cents):
    norris = tariff(
        '"demand"\nprice = 23.80', rest="power_factor = { required_percent = 93, floor_percent = 84.6, from_kw = 15 }"
    )
    assert priced(norris, 0, kw=kw, power_factor=factor).total_cents == cents


@pytest.mark.parametrize(
    ("energy", "meter", "demand", "cents"), [(0.127, 15, 0, 14_200), (0.11, 25, 0, 13_500), (0.09, 15, 9.5, 20_000)]
)
def test_goodlands_three_classes(energy, meter, demand, cents):
    goodland = tariff(f'"energy"\nprice = {energy}', f'"fixed"\nprice = {meter}', f'"demand"\nprice = {demand}')
    assert priced(goodland, 1000, kw=10).total_cents == cents


@pytest.mark.parametrize(
    ("per", "top", "end", "first"),
    [("month", 500, "2026-03-16", 250), ("day", 10, "2026-04-01", 310), ("kw", 100, "2026-04-01", 800)],
)
def test_blocks_by_the_month_the_day_and_the_kw(per, top, end, first):
    version = tariff(f'"energy"\nblocks_per = "{per}"\n{blocks((top, 0.1), (None, 0.05))}')
    assert [line.quantity for line in priced(version, 1000, kw=8, end=end).lines] == [first, 1000 - first]


def test_tiered_demand_a_daily_charge_and_a_stated_minimum():
    version = tariff(
        f'"demand"\n{blocks((50, 2), (None, 1))}', '"daily"\nprice = 0.50', rest="minimum = { amount = 150 }"
    )
    bill = priced(version, 0, kw=60, end="2026-04-01")
    assert (amounts(bill), bill.billed_kw) == ("demand 100.00; demand 10.00; fixed 15.50; minimum 24.50", Decimal(60))


PEAK = '{ name = "Peak", hours = [[14, 19]] }'


@pytest.mark.parametrize(
    ("charge", "rest", "field", "cause"),
    [
        (f'"energy"\n{blocks((500, 1), (400, 1), (None, 1))}', "", "charges[0].blocks[1].up_to", "out of order"),
        (f'"energy"\n{blocks((500, 1))}', "", "charges[0].blocks[0].up_to", "the last has none"),
        ('"energy"', "", "charges[0].price", "a price or blocks"),
        ('"energy"\nprice = 1\nperiod = "Peak"', "", "charges[0].period", "no period"),
        (
            '"energy"\nprice = 1',
            f"periods = [{PEAK}]",
            "periods[0].hours",
            "midnight on weekdays in January is in no period",
        ),
        (
            '"energy"\nprice = 1',
            f'periods = [{PEAK}, {{ name = "Off" }}]',
            "periods[1].hours",
            '2 pm on weekdays in January is already in "Peak"',
        ),
        ('"energy"\nprice = 1\nmonths = [13]', "", "charges[0].months", "1 to 12"),
    ],
)
def test_an_unsound_tariff_is_refused_at_its_field(charge, rest, field, cause):
    with pytest.raises(Refusal, match=cause) as refused:
        tariff(charge, rest=rest)
    assert refused.value.field == field


def test_the_rate_sheet_gives_hours_with_am_and_pm():
    periods = f'periods = [{PEAK}, {{ name = "Off", hours = [[0, 14], [19, 24]] }}]'
    lines = [line for _, part in rate_sheet(tariff('"energy"\nprice = 1', rest=periods)) for line in part]
    assert {"Peak: 2 pm to 7 pm, every day.", "Off: midnight to 2 pm, 7 pm to midnight, every day."} <= set(lines)
