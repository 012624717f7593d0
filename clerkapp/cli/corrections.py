"""reverse, correct-read, accept-use, rebill, exchange-meter and move-out."""

from argparse import Namespace

from clerkapp.cli.arguments import Commands, command, count_from, desk_for, form_of, iso_date
from clerkapp.cli.console import DONE
from clerkapp.formats.cells import Cells
from clerkapp.office.billing import rebilling
from clerkapp.office.corrections import accepting
from clerkapp.office.inquiry.lookup import account_page
from clerkapp.office.ledger import reversals
from clerkapp.office.metering import meter_changes, read_corrections
from clerkapp.office.moves import tenant_moves
from clerkapp.office.numbers import find_account
from clerkapp.office.prepaid.prepaid_enrolment import price_again
from clerkapp.rules.billing.differences import what_changed
from clerkapp.rules.calendar import spoken
from clerkapp.rules.money import dollars
from clerkapp.rules.payments.returned import CAUSES
from clerkapp.rules.wording import listed


def reverse(arguments: Namespace) -> int:
    """Undo a payment, fee or adjustment."""
    with desk_for(arguments) as desk:
        entries = reversals.reverse(
            desk, arguments.entry, arguments.date, form_of(arguments), whole_receipt=arguments.whole_receipt
        )
    for entry in entries:
        print(f"{entry.label}, {spoken(entry.date)}: {dollars(entry.amount_cents or entry.fund_cents)}")
    return DONE


def correct_read(arguments: Namespace) -> int:
    """Replace a meter's read of one date. The old one stays on record."""
    with desk_for(arguments) as desk:
        touched = read_corrections.correct_read(desk, form_of(arguments))
    print(f"Meter {arguments.meter} now reads {arguments.read} on {spoken(arguments.date)}.")
    if touched:
        print(f"Held until rebilled: {listed([account.number for account in touched])}.")
    return DONE


def accept_use(arguments: Namespace) -> int:
    """Let an account's impossible use be billed, up to the read of one date."""
    with desk_for(arguments) as desk:
        accepted = accepting.accept_use(desk, find_account(desk, arguments.account), form_of(arguments))
    for found in accepted:
        print(f"Accepted {found.in_words}")
    if not accepted:
        print("That use has already been accepted.")
    return DONE


def rebill(arguments: Namespace) -> int:
    """Price an account's bills, or a run's, again, and post what differs."""
    with desk_for(arguments) as desk:
        request = rebilling.Request(None, arguments.date, Cells(form_of(arguments)).reason())
        if arguments.account is not None:
            page = account_page(desk, find_account(desk, arguments.account))
            if page.has_been_prepaid:
                change = price_again(desk, page.account.id, rehearse=arguments.dry_run)
                print(f"Priced again, its prepaid months change by {dollars(change)}.")
                if not page.bills:
                    return DONE
            request = request._replace(account_ids=[page.account.id])
        else:
            request = request._replace(first=arguments.bill_date, last=arguments.bill_date)
        result = rebilling.rebill(desk, request, rehearse=arguments.dry_run)
    for account, before, after, too_old in result.corrections:
        left = " Too old to back-bill, so it stands." if too_old else ""
        print(f"{account.number} {account.contact.name}, bill of {spoken(before.bill_date)}.{left}")
        print("".join(f"  {change}\n" for change in what_changed(before, after)), end="")
    print(f"{'Would post' if arguments.dry_run else 'Posted'} {result.summary}.")
    return DONE


def exchange_meter(arguments: Namespace) -> int:
    """Swap an account's meter. The same meter with a new multiplier changes the multiplier from that date."""
    with desk_for(arguments) as desk:
        meter_changes.exchange_meter(desk, find_account(desk, arguments.account), form_of(arguments))
    print(f"Account {arguments.account} has meter {arguments.meter} from {spoken(arguments.date)}.")
    return DONE


def move_out(arguments: Namespace) -> int:
    """Close an account. The next bill run gives it a final bill."""
    with desk_for(arguments) as desk:
        key = find_account(desk, arguments.account)
        opened = tenant_moves.move(desk, key, form_of(arguments), out=True, into=False)
        print(f"Account {arguments.account} is closed from {spoken(arguments.date)}.")
        if opened:
            print(tenant_moves.reverted_in_words(desk, opened))
    return DONE


def add_commands(commands: Commands) -> None:
    runs = {
        "reverse": reverse,
        "correct-read": correct_read,
        "accept-use": accept_use,
        "rebill": rebill,
        "exchange-meter": exchange_meter,
        "move-out": move_out,
    }
    undo, read, accept, again, swap, leave = parsers = [command(commands, name, run) for name, run in runs.items()]
    for parser in parsers:
        parser.add_argument("--date", type=iso_date, required=True, metavar="D")
    for parser in (undo, read, accept, again):
        parser.add_argument("--reason", required=True, metavar="TEXT")

    undo.add_argument("entry", type=count_from(0, 2**31 - 1), metavar="ENTRY_ID")
    undo.add_argument("--fee", metavar="AMOUNT", help="charged for a returned payment")
    undo.add_argument("--whole-receipt", action="store_true", help="take a check off every account that it covered")

    undo.add_argument("--returned", dest="cause", choices=CAUSES, help="why the bank sent the payment back")
    read.add_argument("meter", metavar="METER")
    for parser in (accept, leave):
        parser.add_argument("account", metavar="ACCOUNT")
    for parser in (read, leave):
        parser.add_argument("--read", required=parser is read, metavar="N")
        for name in ("kw", "power-factor", "coincident-kw", "kvar", "received"):
            parser.add_argument(f"--{name}", metavar="X")
    for name in ("address", "city", "state", "zip", "country"):
        leave.add_argument(f"--forward-{name}", metavar="TEXT")

    which = again.add_mutually_exclusive_group(required=True)
    which.add_argument("--account", metavar="A")
    which.add_argument("--bill-date", type=iso_date, metavar="D")
    again.add_argument("--dry-run", action="store_true", help="show before and after, and post nothing")

    swap.add_argument("account", metavar="ACCOUNT")
    for name, kind in (("final-read", "N"), ("meter", "M"), ("start-read", "N"), ("multiplier", "X")):
        swap.add_argument(f"--{name}", required=True, metavar=kind)
    swap.add_argument("--dials", metavar="N")
    swap.add_argument("--start-received", metavar="N")
    for name in ("kw", "power-factor", "coincident-kw", "kvar", "received"):
        swap.add_argument(f"--final-{name}", metavar="X")
