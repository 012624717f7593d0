"""find."""

from argparse import Namespace

from clerkapp.cli.arguments import Commands, command, desk_for
from clerkapp.cli.console import DONE, tell
from clerkapp.office.inquiry import lookup


def find(arguments: Namespace) -> int:
    """List the accounts that the search box would offer, best first."""
    with desk_for(arguments) as desk:
        matches = lookup.find(desk, " ".join(arguments.text))
    for match in matches:
        note = [match.note] if match.note else []
        print(match.number, match.name, " ".join(match.service_address.split()), *note, sep="\t")
    if not matches:
        tell("No account matches.")
    return DONE


def add_commands(commands: Commands) -> None:
    parser = command(commands, "find", find)
    parser.add_argument(
        "text", nargs="+", metavar="TEXT", help="a name, account, meter, address, phone, check or receipt"
    )
