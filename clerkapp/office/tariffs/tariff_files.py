"""Tariffs in and out: TOML, URDB records, and the printed rate sheet."""

import re
from pathlib import Path

from clerkapp.formats import limits
from clerkapp.formats.questions import Answers, Question, must_be_answered
from clerkapp.formats.tariffs import urdb
from clerkapp.formats.tariffs.tariff_toml import read_version, write_version
from clerkapp.formats.text import decode
from clerkapp.office.desk import Desk
from clerkapp.office.files import read_file, save_file
from clerkapp.office.printouts import Printout, cooperative_name
from clerkapp.office.tariffs.rates import notes_on_saving, save_version
from clerkapp.printing.report import report_pdf
from clerkapp.printing.report_parts import Heading, Listing
from clerkapp.rules.calendar import spoken
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariffs.odd_prices import odd_prices
from clerkapp.rules.tariffs.rate_sheet import rate_sheet
from clerkapp.rules.tariffs.tariff import Version


def _in_file(path: Path, refusal: Refusal) -> Refusal:
    place = f", {refusal.field}" if refusal.field else ""
    return Refusal(f"{path.name}{place}: {str(refusal).rstrip('.')}. Nothing was changed.")


def read_tariff(path: Path) -> tuple[Version, list[str]]:
    """Our TOML, or a URDB record with notes on what it holds that is not modeled."""
    data = read_file(path, limits.TARIFF)
    try:
        text = decode(data, "UTF-8 text")
        return (
            urdb.read_record(text)
            if re.match(r"\s*(\{|\[\s*\{)", text) or path.suffix.lower() == ".json"
            else (read_version(text), [])
        )
    except Refusal as refusal:
        raise _in_file(path, refusal) from None


def import_tariff(desk: Desk, path: Path, answers: Answers | None = None) -> tuple[str, list[str]]:
    """What was done, and the notes."""
    version, notes = read_tariff(path)
    if doubts := " ".join(doubt for _, doubt in list(odd_prices(version))[:4]):
        must_be_answered(
            path.name, [Question("prices", doubts, {"right": "They are right"}).answered_from(answers or {})]
        )
    named = f"{version.code} from {spoken(version.effective)}"
    try:
        if save_version(desk, version):
            return f"Imported {named}.", notes + notes_on_saving(desk, version)
        return f"{named} is already there.", notes
    except Refusal as refusal:
        raise _in_file(path, refusal) from None


def export_tariff(version: Version, path: Path) -> None:
    save_file(path, write_version(version).encode())


def print_rate_sheet(desk: Desk, version: Version) -> Printout:
    with desk.reading() as books:
        name = cooperative_name(books)
    rows = [
        (heading if not place else "", line)
        for heading, lines in rate_sheet(version)
        for place, line in enumerate(lines)
    ]
    sheet = Listing(version.name, (Heading("Part", 1), Heading("Terms", 4)), rows)
    pdf = report_pdf(name, f"Rate {version.code}", f"From {spoken(version.effective)}", [sheet])
    return Printout(f"Rate {version.code} {version.effective.isoformat()}", pdf)
