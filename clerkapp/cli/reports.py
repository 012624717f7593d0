"""report and export."""

import sys
from argparse import Namespace
from pathlib import Path

from clerkapp.cli.arguments import Commands, command, desk_for, iso_month
from clerkapp.cli.console import DONE, tell
from clerkapp.formats.exports import FORMATS, write
from clerkapp.office.reports import exports, output
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import counted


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


def export(arguments: Namespace) -> int:
    """Write out a list: CSV to standard output, unless told otherwise."""
    if arguments.format == "xlsx" and not arguments.out:
        raise Refusal("An xlsx export needs --out FILE.")
    with desk_for(arguments) as desk:
        sheet = exports.export(desk, arguments.what)
    if arguments.out:
        exports.save_sheet(sheet, arguments.out, arguments.format)
        tell(f"Saved {counted(len(sheet.rows), 'row')} to {arguments.out}.")
    else:
        sys.stdout.write(write(sheet, arguments.format or "csv", for_excel=False).decode())
    return DONE


def add_commands(commands: Commands) -> None:
    parser = command(commands, "report", report)
    parser.add_argument("name", choices=output.REPORTS)
    parser.add_argument("--month", type=iso_month, required=True, metavar="YYYY-MM")
    parser.add_argument("--account", metavar="A", help="for history")
    parser.add_argument("--format", choices=output.REPORT_FORMATS, help="default: by the name of --out, or else csv")
    parser.add_argument("--out", type=Path, metavar="FILE")

    parser = command(commands, "export", export)
    parser.add_argument("what", choices=exports.EXPORTS)
    parser.add_argument("--format", choices=FORMATS, help="default: by the name of --out, or else csv")
    parser.add_argument("--out", type=Path, metavar="FILE")
