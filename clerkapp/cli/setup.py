"""init and demo."""

from argparse import Namespace
from datetime import datetime

from clerkapp.cli.arguments import Commands, command, count_from, place_for
from clerkapp.cli.console import DONE, clear_progress, show_progress
from clerkapp.office.safekeeping.database_address import in_words
from clerkapp.office.setup import cooperative
from clerkapp.office.this_pc import user_name
from clerkapp.rules.wording import counted


def init(arguments: Namespace) -> int:
    """Make a database that holds the shipped tariffs."""
    place = place_for(arguments)
    cooperative.create(place, arguments.name, user_name(), datetime.now)
    print(f"Made {in_words(place)} for {arguments.name}.")
    return DONE


def demo(arguments: Namespace) -> int:
    """Make a database of an invented cooperative, with this month's reads waiting."""
    from clerkapp.office.demo.history import make_demo  # it lives through nearly every use case

    place = place_for(arguments)
    make_demo(
        place,
        datetime.now,
        show_progress,
        arguments.accounts,
        arguments.months,
        arguments.seed,
    )
    clear_progress()
    print(
        f"Made {in_words(place)}: {counted(arguments.accounts, 'invented account')} "
        f"with {counted(arguments.months, 'month')} of history."
    )
    return DONE


def add_commands(commands: Commands) -> None:
    command(commands, "init", init).add_argument("--name", default=cooperative.DEFAULT_NAME, metavar="TEXT")
    parser = command(commands, "demo", demo)
    parser.add_argument("--accounts", type=count_from(1, 500_000), default=300, metavar="N")
    parser.add_argument("--months", type=count_from(0, 120), default=13, metavar="N")
    parser.add_argument("--seed", type=int, default=1, metavar="N")
