"""The dates are from printed calendars."""

import holidays as published
import pytest
from dateutil.easter import easter

from clerkapp.formats.tariffs.calendar_words import parse_holidays, parse_season
from clerkapp.rules.calendar import DAY
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariffs.holidays import HOLIDAYS, holidays_in
from tests.sample_office import day

_NOT_FEDERAL = ("Good Friday", "Day after Thanksgiving", "Christmas Eve")


def test_the_federal_ones_and_good_friday_agree_with_two_libraries_for_eighty_years():
    federal = tuple(name for name in HOLIDAYS if name not in _NOT_FEDERAL)
    for year in range(2022, 2100):
        ours = {one for one in holidays_in(year, federal, "nearest_weekday") if one.year == year}
        assert ours == {one for one in published.US(years=year) if one.weekday() < 5}
        assert HOLIDAYS["Good Friday"](year) == easter(year) - 2 * DAY


def test_one_on_a_saturday_moves_only_where_the_sheet_says_so():
    kept = [holidays_in(2026, ("Independence Day",), how) for how in ("nearest_weekday", "monday_after_sunday")]
    assert [day("2026-07-03") in days for days in kept] == [True, False]
    assert day("2027-07-05") in kept[1]


def test_they_are_typed_as_a_sheet_writes_them():
    typed = "New Years, the 4th; Thanksgiving Day, Fourth of July and Christmas Day\nDec. 26th, 11/1"
    with pytest.raises(Refusal, match='"the 4th" is not a day of the year'):
        parse_holidays(typed)
    names = ["New Year's Day", "Thanksgiving", "Independence Day", "Christmas", "12-26", "11-01"]
    assert parse_holidays(typed.replace("the 4th;", "")) == names


@pytest.mark.parametrize("typed", ["Jun 15-Sep 14", "June 15th through September 14th", "6/15 - 9/14"])
def test_a_season_by_dates(typed):
    assert parse_season(typed) == {"season": ["06-15", "09-14"]}


def test_a_day_that_no_year_has():
    with pytest.raises(Refusal, match='"Jun 31" is not a day of the year'):
        parse_season("Jun 31-Sep 14")
