"""prepaid, send-orders, prepaid-statements and cutoffs."""

from argparse import Namespace
from pathlib import Path

from clerkapp.cli.arguments import Commands, command, desk_for, iso_date, iso_month
from clerkapp.cli.console import DONE, HELD
from clerkapp.office.files import save_file
from clerkapp.office.ledger import overdue
from clerkapp.office.numbers import find_account
from clerkapp.office.prepaid import order_sending
from clerkapp.office.prepaid.prepaid_run import run_prepaid
from clerkapp.office.prepaid.prepaid_statements import monthly_statements
from clerkapp.rules.money import dollars
from clerkapp.rules.wording import counted


def prepaid(arguments: Namespace) -> int:
    """Charge the prepaid days before a date, and order disconnects."""
    with desk_for(arguments) as desk:
        result = run_prepaid(desk, arguments.date or desk.today)
    print(result.summary)
    for verb, listed in (("Disconnect", result.disconnected), ("Arm", result.armed)):
        for account in listed:
            print(f"{verb} {account.number} {account.contact.name}.")
    for verb, reasons in (
        ("Warning:", result.charges.passed_over),
        ("Out of credit, and left on:", result.spared),
        ("Held", result.charges.held),
    ):
        for account, why in reasons:
            print(f"{verb} {account.number} {account.contact.name}. {why}")
    return HELD if result.charges.held else DONE


def send_orders(arguments: Namespace) -> int:
    """Save the orders that have not been sent as a file for the meter system."""
    with desk_for(arguments) as desk:
        count = order_sending.send_orders(desk, arguments.out, print)
    print(f"Saved {counted(count, 'order')} to {arguments.out}." if count else "There are no new orders.")
    return DONE


def prepaid_statements(arguments: Namespace) -> int:
    """Save a month's prepaid statements as a PDF."""
    with desk_for(arguments) as desk:
        ids = None if arguments.account is None else [find_account(desk, arguments.account)]
        save_file(arguments.out, monthly_statements(desk, arguments.month, ids).pdf)
    print(f"Saved {arguments.out.absolute()}")
    return DONE


def list_cutoffs(arguments: Namespace) -> int:
    """List the accounts due for cut-off on a date, and then those that are protected."""
    with desk_for(arguments) as desk:
        listed = overdue.cutoff_list(desk, arguments.date)
    for row in sorted(listed, key=lambda row: bool(row.protected)):
        named = f"{row.account.number} {row.account.contact.name}: {dollars(row.arrears.cents)}."
        print(f"Protected {named} {row.protected}" if row.protected else f"Due {named}")
    return DONE


def add_commands(commands: Commands) -> None:
    command(commands, "prepaid", prepaid).add_argument("--date", type=iso_date, metavar="D", help="default: today")
    command(commands, "send-orders", send_orders).add_argument("--out", type=Path, required=True, metavar="FILE.csv")
    parser = command(commands, "prepaid-statements", prepaid_statements)
    parser.add_argument("--month", type=iso_month, required=True, metavar="YYYY-MM")
    parser.add_argument("--out", type=Path, required=True, metavar="FILE.pdf")
    parser.add_argument("--account", metavar="A")
    command(commands, "cutoffs", list_cutoffs).add_argument("--date", type=iso_date, required=True, metavar="D")
