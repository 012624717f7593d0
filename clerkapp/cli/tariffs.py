"""quote."""

import sys
from argparse import Namespace
from pathlib import Path

from clerkapp.cli.arguments import Commands, add_answers, command, desk_for, form_of
from clerkapp.cli.console import DONE, print_table, tell
from clerkapp.formats.cells import Cells
from clerkapp.formats.exports import Sheet, write
from clerkapp.office.metering.interval_import import load_interval_file
from clerkapp.office.reports.exports import line_keys
from clerkapp.office.tariffs import quotes, rates
from clerkapp.office.tariffs.tariff_files import read_tariff
from clerkapp.rules.money import dollars, figure, from_cents
from clerkapp.rules.refusal import Refusal


def quote(arguments: Namespace) -> int:
    """Price each calendar month of an interval file, and store nothing."""
    path, book = Path(arguments.tariff), quotes.NO_RIDERS
    if path.is_file() or path.suffix.lower() in (".toml", ".json"):
        version, notes = read_tariff(path)
        versions = [version]
    else:
        with desk_for(arguments) as desk:
            book, notes = rates.rate_book(desk), []
        if not (versions := list(book.versions.get(arguments.tariff, ()))):
            raise Refusal(f'There is no rate or file "{arguments.tariff}".')
    found, file_notes, *_ = load_interval_file(arguments.intervals, "", lambda _: dict(arguments.answer))
    if found.gaps:
        raise Refusal("\n".join([*found.gaps[:20], f"{arguments.intervals.name} has gaps, so it cannot be priced."]))
    months = quotes.quote(versions, found.days, quotes.service_from(Cells(form_of(arguments)), versions), book)
    if months[0].start < versions[0].effective:
        notes.append("The data starts before the rate does. Its first version is used for those days.")
    for note in filter(None, (*notes, *file_notes, quotes.caveat_of(months))):
        tell(note)
    if arguments.format == "text":
        rows = [(month.start.isoformat()[:7], figure(month.kwh), dollars(month.total_cents)) for month in months]
        print_table(
            [("Month", "kWh", "Total"), *rows, ("All", "", dollars(sum(month.total_cents for month in months)))]
        )
    else:
        values = [
            (m.start.isoformat()[:7], m.kwh, from_cents(m.total_cents), [line_keys(line) for line in m.lines])
            for m in months
        ]
        sys.stdout.write(
            write(
                Sheet("quote", ("month", "kwh", "total", "lines"), values), arguments.format, for_excel=False
            ).decode()
        )
    return DONE


def add_commands(commands: Commands) -> None:
    parser = command(commands, "quote", quote)
    parser.add_argument("--tariff", required=True, metavar="CODE_OR_FILE")
    parser.add_argument("--intervals", type=Path, required=True, metavar="FILE")
    parser.add_argument("--kva", metavar="N")
    parser.add_argument("--phase", choices=("1", "3"))
    parser.add_argument("--horsepower", metavar="N")
    parser.add_argument("--format", choices=("text", "json", "csv"), default="text")
    add_answers(parser)
