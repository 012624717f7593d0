"""bill, late-fees and statements."""

from argparse import Namespace
from pathlib import Path

from clerkapp.cli.arguments import Commands, command, desk_for, form_of, iso_date
from clerkapp.cli.console import DONE, HELD, print_table, tell
from clerkapp.office.billing import bill_run, review, statements
from clerkapp.office.ledger import late_fees
from clerkapp.rules.calendar import spoken
from clerkapp.rules.money import dollars, figure
from clerkapp.rules.wording import counted


def bill(arguments: Namespace) -> int:
    """Bill every postpaid account that is due a bill."""
    with desk_for(arguments) as desk:
        plan = bill_run.plan_run(desk, form_of(arguments))
        result = bill_run.review_bills(desk, plan) if arguments.dry_run else bill_run.post_bills(desk, plan)
    for account, text in result.warnings:
        tell(f"Warning: {account.number} {account.contact.name}: {text}" if account else f"Warning: {text}")
    if result.drafts:
        totals = review.totals_by_rate(result.drafts)
        rows = [(t.rate, f"{t.bills:,}", figure(t.kwh), dollars(t.total_cents), dollars(t.last_cents)) for t in totals]
        print_table([("Rate", "Bills", "kWh", "Charges", "Last month"), *rows])
    verb = "Would post" if arguments.dry_run else "Posted"
    if result.late_fees:
        print(f"{verb} {counted(len(result.late_fees), 'late fee')} first.")
    if result.drafts:
        print(f"{verb} {result.what_it_bills}, due {spoken(plan.due_date)}.")
    else:
        print("Nothing to bill.")
    if result.passed_over:
        print(result.what_it_passes_over)
    for account, reason in result.held:
        print(f"Held {account.number} {account.contact.name}. {reason}")
    return HELD if result.held else DONE


def assess_late_fees(arguments: Namespace) -> int:
    """Bring up to date the late fees of bills due before a date."""
    with desk_for(arguments) as desk:
        fees = (late_fees.preview_late_fees if arguments.dry_run else late_fees.post_late_fees)(desk, arguments.date)
    if arguments.date > desk.today:
        tell(f"Warning: {spoken(arguments.date)} has not come yet. A payment made on time will take its fee back.")
    for fee in fees:
        print(f"{fee.account} {fee.name}: {fee.entry.reason}")
    total = dollars(sum(fee.entry.amount_cents for fee in fees))
    print(f"{'Would post' if arguments.dry_run else 'Posted'} {counted(len(fees), 'late fee')} totaling {total}.")
    return DONE


def save_statements(arguments: Namespace) -> int:
    """Save the statements of the bills of one date as a PDF."""
    with desk_for(arguments) as desk:
        try:
            saved = statements.save_all(desk, arguments.date, arguments.out, arguments.account, arguments.list)
        except statements.AllByEmail as refusal:
            print(refusal)
            return DONE
    for path, count in saved.items():
        print(f"Saved {counted(count, 'statement')} to {path.absolute()}")
    if arguments.list:
        print(f"Saved {counted(len(saved), 'list')} for the mail house in {arguments.list.absolute().parent}")
    return DONE


def add_commands(commands: Commands) -> None:
    parser = command(commands, "bill", bill)
    parser.add_argument("--date", type=iso_date, required=True, metavar="D")
    parser.add_argument("--due", type=iso_date, metavar="D")
    parser.add_argument("--cutoff", type=iso_date, metavar="D")
    parser.add_argument("--cycle", metavar="C")
    parser.add_argument("--account", metavar="A", help="bill this account alone, as for a final bill")
    parser.add_argument("--dry-run", action="store_true", help="show the review, and post nothing")
    parser = command(commands, "late-fees", assess_late_fees)
    parser.add_argument("--date", type=iso_date, required=True, metavar="D")
    parser.add_argument("--dry-run", action="store_true", help="list the fees, and post nothing")
    parser = command(commands, "statements", save_statements)
    parser.add_argument("--date", type=iso_date, required=True, metavar="D")
    parser.add_argument("--out", type=Path, required=True, metavar="FILE.pdf")
    parser.add_argument("--account", metavar="A")
    parser.add_argument("--list", type=Path, metavar="FILE.csv", help="whose is on which pages, for a mail house")
