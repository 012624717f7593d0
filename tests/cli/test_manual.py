"""The manual's examples are run as written."""

import re
import shlex
import shutil
from datetime import date
from decimal import Decimal
from pathlib import Path

from clerkapp.cli import main
from clerkapp.formats.cells import Cells
from clerkapp.formats.tariffs.tariff_toml import read_version
from clerkapp.office.tariffs.quotes import quote, service_from
from clerkapp.rules.calendar import days_between
from clerkapp.rules.metering.usage import DayLoad, Read
from clerkapp.rules.money import dollars
from clerkapp.shipped import RESOURCES

DOCS = Path(__file__).parents[2] / "docs"


def examples(language):
    pages = "".join(path.read_text("utf-8") for path in sorted(DOCS.glob("*.md")))
    found = re.findall(rf"```{language}\n(.*?)```", pages, re.DOTALL)
    assert found
    return found


def test_the_command_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(RESOURCES / "samples", tmp_path / "samples"))
    for line in "".join(examples("console")).splitlines():
        assert main.run(main.parse(shlex.split(line)[1:])) == 0, line


def test_the_whole_tariff_examples_are_valid():
    assert [read_version(example).code for example in examples("toml") if example.startswith("code")] == ["FARM"]


def test_each_part_of_a_tariff_comes_to_what_the_manual_says():
    page = (DOCS / "tariff-parts.md").read_text("utf-8")
    worked = re.findall(
        r"```toml\n(.*?)```\s+June, (\S+) kWh, (\d+) kW(?:, (\d+) kVA\b)?(?:, after (\d+) kW)?(.*?)\*\*(\S+)\*\*",
        page,
        re.DOTALL,
    )
    assert len(worked) == page.count("\n## ")
    for part, kwh, kw, kva, kw_in_may, rest, total in worked:
        version = read_version(f'code = "X"\nname = "X"\neffective = 2020-01-01\n{part}')
        hourly, days = Decimal(kwh.replace(",", "")) / 720, {}
        for day in days_between(date(2026, 5, 1), date(2026, 7, 1)):
            peak = Decimal(kw_in_may if kw_in_may and day.month == 5 else kw)
            days[day] = DayLoad(hourly * 24, peak, (hourly,) * 24, (peak,) * 24)
        given = {unit: figure for figure, unit in re.findall(r", (\d+) (hp|kVAR|kW at)", rest.partition(":")[0])}
        service = {"kva": kva, "horsepower": given.get("hp", ""), "phase": "3" * rest.startswith(", three-phase")}
        figures = Read(date.min, 0, kvar=Decimal(given.get("kVAR", 0)), coincident_kw=Decimal(given.get("kW at", 0)))
        months = quote([version], days, service_from(Cells(service), [version]), figures=figures)
        assert dollars(months[1].total_cents) == total, part


def test_every_file_that_the_architecture_page_names_is_there():
    named = re.findall(r"`([a-z_]+/[\w/.]*)`", (DOCS / "architecture.md").read_text("utf-8"))
    missing = [path for path in named if not any((DOCS.parent / top / path).exists() for top in ("clerkapp", "."))]
    assert len(named) > 30 and missing == []
