"""reading-sheet."""

from argparse import Namespace
from pathlib import Path

from clerkapp.cli.arguments import Commands, command, desk_for, iso_date
from clerkapp.cli.console import DONE
from clerkapp.office.files import save_file
from clerkapp.office.metering.reading_sheets import print_reading_sheet
from clerkapp.office.reports import exports
from clerkapp.rules.wording import counted


def reading_sheet(arguments: Namespace) -> int:
    """Save a reading sheet, as PDF, CSV or xlsx by the name of --out."""
    with desk_for(arguments) as desk:
        made = print_reading_sheet(desk, arguments.date or desk.today, arguments.route)
    if arguments.out.suffix.lower() == ".pdf":
        save_file(arguments.out, made.pdf)
    else:
        exports.save_sheet(made.sheets[0], arguments.out)
    print(f"Saved {counted(len(made.sheets[0].rows), 'meter')} to {arguments.out}.")
    return DONE


def add_commands(commands: Commands) -> None:
    parser = command(commands, "reading-sheet", reading_sheet)
    parser.add_argument("--route", metavar="R")
    parser.add_argument("--date", type=iso_date, metavar="D")
    parser.add_argument("--out", type=Path, required=True, metavar="FILE")
