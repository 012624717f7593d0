import re
from pathlib import Path

import pytest

import clerkapp
from clerkapp.formats.tariffs.tariff_form import parts_of, version_from
from clerkapp.formats.tariffs.tariff_toml import read_version, write_version
from clerkapp.rules.refusal import Refusal
from tests.rules.sheets import PPA01_2016, PPA01_2023, RATE_24, RES04, SC002


@pytest.mark.parametrize("version", [RATE_24, PPA01_2016, PPA01_2023, RES04, SC002])
def test_a_version_written_out_reads_back_the_same(version):
    assert read_version(write_version(version)) == version_from(parts_of(version)) == version


@pytest.mark.parametrize(
    ("old", "new", "field", "cause"),
    [
        ("price = 5.02", 'price = "five"', "charges[1].price", "decimal"),
        ("price = 5.02", "price = 0.0000000001", "charges[1].price", "9 decimal places"),
        ("price = 5.02", "price = nan", "charges[1].price", "not a usable number"),
        ("notice_days", "notice_dayz", "power_factor.notice_dayz", "not part of the tariff format"),
        ('"demand"', '"demands"', "charges[1].kind", "demands"),
        ("percent = 2", "percent = -2", "primary_discount.percent", "below zero"),
        ('code = "24"', "code = 24 24", "", "not valid TOML"),
    ],
)
def test_a_fault_points_at_its_field(old, new, field, cause):
    with pytest.raises(Refusal, match=cause) as refused:
        read_version(write_version(RATE_24).replace(old, new))
    assert refused.value.field == field


def test_no_tariff_or_rider_code_is_in_the_source_outside_the_demo():
    sources = [path for path in Path(clerkapp.__file__).parent.rglob("*.py") if "demo" not in path.parts]
    assert len(sources) > 50
    assert [p.name for p in sources if re.search(r'RES04|SC002|PPA01|"24"|PCA|RIDER\d', p.read_text("utf-8"))] == []
