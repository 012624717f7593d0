"""What the commands share: argument types, and the desk that they work at."""

import argparse
import getpass
import os
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from datetime import date, datetime
from pathlib import Path
from typing import TypeAlias

from clerkapp.cli.console import clear_progress, show_progress
from clerkapp.office.cooperative import open_desk
from clerkapp.office.desk import Desk

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"


def command(commands: Commands, name: str, run: Callable[[argparse.Namespace], int]) -> argparse.ArgumentParser:
    """A command whose help is its function's docstring."""
    parser = commands.add_parser(name, help=run.__doc__, description=run.__doc__)
    parser.set_defaults(run=run)
    return parser


def iso_date(text: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f'"{text}" is not a date in the form YYYY-MM-DD') from None
    if not 1900 <= day.year <= 2199:
        raise argparse.ArgumentTypeError(f'"{text}" has a year that cannot be right')
    return day


def iso_month(text: str) -> date:
    try:
        return iso_date(f"{text}-01")
    except argparse.ArgumentTypeError:
        raise argparse.ArgumentTypeError(f'"{text}" is not a month in the form YYYY-MM') from None


def count_from(low: int, high: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.isdecimal() and low <= int(text) <= high):
            raise argparse.ArgumentTypeError(f'"{text}" is not a whole number from {low:,} to {high:,}')
        return int(text)

    return parse


def form_of(arguments: argparse.Namespace) -> dict[str, str]:
    """The arguments as the text of a form, which is how the office takes them from the window too."""
    return {name: str(value) for name, value in vars(arguments).items() if value is not None}


def database_path(arguments: argparse.Namespace) -> Path:
    return Path(arguments.db or os.environ.get("CLERKAPP_DB") or "clerkapp.db")


@contextmanager
def desk_for(arguments: argparse.Namespace) -> Iterator[Desk]:
    with closing(open_desk(database_path(arguments), getpass.getuser(), datetime.now)) as desk:
        yield desk.watched_by(show_progress)
    clear_progress()
