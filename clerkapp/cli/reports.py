"""report, close and bought."""

import sys
from argparse import Namespace
from pathlib import Path

from clerkapp.cli.arguments import Commands, command, desk_for, form_of, iso_month
from clerkapp.cli.console import DONE, tell
from clerkapp.office.closing import month_end
from clerkapp.office.reports import output
from clerkapp.rules.calendar import month_and_year
from clerkapp.rules.refusal import Refusal


def report(arguments: Namespace) -> int:
    """Write a report of one accounting month: CSV to standard output, unless told otherwise."""
    if arguments.format in ("pdf", "xlsx") and not arguments.out:
        raise Refusal(f"A report as {arguments.format} needs --out FILE.")
    with desk_for(arguments) as desk:
        ran = output.run_report(desk, arguments.name, arguments.month, arguments.account or "")
        if arguments.out:
            output.save_report(desk, ran, arguments.out, arguments.format)
            tell(f"Saved {arguments.out.absolute()}")
        else:
            sys.stdout.flush()
            sys.stdout.buffer.write(output.as_bytes(desk, ran, arguments.format or "csv", for_excel=False))
    if not ran.rows:
        tell(ran.empty_words)
    return DONE


def close(arguments: Namespace) -> int:
    """Check the books, back them up, and close a month and any before it."""
    with desk_for(arguments) as desk:
        left = month_end.close_month(desk, arguments.month)
    for cause in left or ():
        tell(f"Warning: {cause}")
    print(f"{month_and_year(arguments.month)} {'was already' if left is None else 'is'} closed.")
    return DONE


def bought(arguments: Namespace) -> int:
    """Enter the kWh that the cooperative bought in a month."""
    with desk_for(arguments) as desk:
        month_end.enter_purchase(desk, arguments.month, form_of(arguments))
    print(f"Entered the kWh bought in {month_and_year(arguments.month)}.")
    return DONE


def add_commands(commands: Commands) -> None:
    parsers = [command(commands, name, run) for name, run in (("report", report), ("close", close), ("bought", bought))]
    for parser in parsers:
        parser.add_argument("--month", type=iso_month, required=True, metavar="YYYY-MM")
    parsers[0].add_argument("name", choices=output.REPORTS)
    parsers[0].add_argument("--account", metavar="A", help="for history")
    parsers[0].add_argument(
        "--format", choices=output.REPORT_FORMATS, help="default: by the name of --out, or else csv"
    )
    parsers[0].add_argument("--out", type=Path, metavar="FILE")
    parsers[2].add_argument("--kwh", required=True, metavar="N")
