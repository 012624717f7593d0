"""check, close and bought."""

from argparse import Namespace

from clerkapp.cli.arguments import Commands, command, desk_for, form_of, iso_month
from clerkapp.cli.console import DONE, REFUSED, tell
from clerkapp.office.closing import month_end
from clerkapp.office.closing.check import examine
from clerkapp.rules.calendar import month_and_year
from clerkapp.rules.wording import counted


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


def check(arguments: Namespace) -> int:
    """Prove the books."""
    with desk_for(arguments) as desk:
        found = examine(desk)
    print("\n".join(found.faults) or "The books are sound.")
    if found.faults:
        advice = " In the window, choose File, Accounts to put right." if found.harmed else ""
        tell(f"The check found {counted(len(found.faults), 'fault')}.{advice}")
    return REFUSED if found.faults else DONE


def add_commands(commands: Commands) -> None:
    command(commands, "check", check)
    command(commands, "close", close).add_argument("--month", type=iso_month, required=True, metavar="YYYY-MM")
    parser = command(commands, "bought", bought)
    parser.add_argument("--month", type=iso_month, required=True, metavar="YYYY-MM")
    parser.add_argument("--kwh", required=True, metavar="N")
