"""What the commands share: argument types, and the desk that they work at."""

import argparse
import os
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from datetime import date, datetime
from typing import TypeAlias

from clerkapp.cli import ending
from clerkapp.cli.console import clear_progress, show_progress, tell
from clerkapp.office.desk import Desk
from clerkapp.office.safekeeping import backups, staff
from clerkapp.office.safekeeping.database_address import Place, place_of, warning_for
from clerkapp.office.setup.cooperative import open_desk
from clerkapp.office.this_pc import user_name
from clerkapp.rules.refusal import Cancelled, Refusal

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"


# An office that runs by Task Scheduler may go days without opening the window.
_KEEP_THE_DAYS_BACKUP = ("import", "prepaid", "late-fees", "draft", "returns")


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


def add_answers(parser: argparse.ArgumentParser) -> None:
    def answer(text: str) -> tuple[str, str]:
        key, _, given = text.rpartition("=")
        if not key.strip():
            raise argparse.ArgumentTypeError(f'"{text}" is not in the form QUESTION=ANSWER')
        return key.strip(), given.strip()

    words = "to a question that the file raised"
    parser.add_argument("--answer", type=answer, action="append", default=[], metavar="QUESTION=ANSWER", help=words)


def add_scheduled(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--scheduled", action="store_true", help="sign in with the login that was kept for this")


def form_of(arguments: argparse.Namespace) -> dict[str, str]:
    """The arguments as the text of a form, which is how the office takes them from the window too."""
    return {name: str(value) for name, value in vars(arguments).items() if value is not None}


def place_for(arguments: argparse.Namespace) -> Place:
    place = place_of(arguments.db or os.environ.get("CLERKAPP_DB") or "clerkapp.db")
    if warning := warning_for(place):
        tell(f"Warning: {warning}")
    return place


def signed_in(desk: Desk, *, is_scheduled: bool = False) -> Desk:
    if is_scheduled and not os.environ.get("CLERKAPP_USER"):
        from clerkapp.office.night.scheduling import as_scheduled

        return as_scheduled(desk)
    if not os.environ.get("CLERKAPP_USER"):
        raise Refusal("This cooperative has staff logins. Set CLERKAPP_USER and CLERKAPP_PASSWORD.")
    desk = staff.sign_in(
        desk, {"name": os.environ["CLERKAPP_USER"], "password": os.environ.get("CLERKAPP_PASSWORD", "")}
    )
    if approver := os.environ.get("CLERKAPP_APPROVER"):
        staff.approve(desk, {"name": approver, "password": os.environ.get("CLERKAPP_APPROVER_PASSWORD", "")})
    return desk


@contextmanager
def desk_for(arguments: argparse.Namespace, *, signs_in: bool = True) -> Iterator[Desk]:
    with closing(open_desk(place_for(arguments), user_name(), datetime.now)) as opened:
        must_sign_in, is_scheduled = signs_in and staff.has_logins(opened), getattr(arguments, "scheduled", False)
        desk = (signed_in(opened, is_scheduled=is_scheduled) if must_sign_in else opened).watched_by(show_progress)
        yield replace(desk, saving=ending.saving)
        if arguments.command in _KEEP_THE_DAYS_BACKUP and not getattr(arguments, "dry_run", False):
            try:
                backups.daily(desk)
            except Cancelled:
                tell("Warning: today's backup was stopped.")
            except Refusal as refusal:
                tell(f"Warning: today's backup failed. {refusal}")
    clear_progress()
