"""owes, adjust, write-off, agree and go-prepaid."""

import json
from argparse import Namespace

from clerkapp.cli.arguments import Commands, command, desk_for, form_of, iso_date
from clerkapp.cli.console import DONE
from clerkapp.formats.cells import Cells, cents
from clerkapp.office.collections import plans
from clerkapp.office.desk import Desk
from clerkapp.office.inquiry.lookup import account_page, last_write_off_cents
from clerkapp.office.ledger import adjustments
from clerkapp.office.ledger.owed import what_a_number_owes
from clerkapp.office.ledger.posting import Consequences
from clerkapp.office.numbers import find_account
from clerkapp.office.prepaid import prepaid_enrolment
from clerkapp.rules.calendar import spoken
from clerkapp.rules.money import dollars, from_cents


def owes(arguments: Namespace) -> int:
    """Say what an account owes, with the late fees that have fallen due, as one JSON object."""
    with desk_for(arguments) as desk:
        owed = what_a_number_owes(desk, arguments.account, arguments.date)
    amounts = {
        "due": owed.due_cents,
        "past_due": owed.past_due_cents,
        "to_stop_cutoff": owed.to_stop_cutoff_cents,
        "to_restore": owed.to_restore_cents,
    }
    print(json.dumps({name: f"{from_cents(amount):.2f}" for name, amount in amounts.items()}))
    return DONE


def _report(desk: Desk, account_id: int, done: str, followed: Consequences) -> int:
    print(done)
    for entry in (*followed.late_fees, *followed.recovered):
        print(f"{entry.label}, {spoken(entry.date)}: {dollars(entry.amount_cents)}")
    for news in followed.news:
        print(news)
    print(f"The balance is {dollars(account_page(desk, account_id).balance_cents)}.")
    return DONE


def adjust(arguments: Namespace) -> int:
    """Post a charge, or a credit if the amount is below zero."""
    form = form_of(arguments)
    amount = Cells(form).need("amount", cents(None))
    direction = "credit" if amount < 0 else "charge"
    with desk_for(arguments) as desk:
        account_id = find_account(desk, arguments.account)
        form |= {"direction": direction, "amount": str(from_cents(abs(amount)))}
        followed = adjustments.adjust(desk, account_id, form)
        return _report(desk, account_id, f"Posted a {direction} of {dollars(abs(amount))}.", followed)


def write_off(arguments: Namespace) -> int:
    """Write off all that an account owes on a date."""
    with desk_for(arguments) as desk:
        account_id = find_account(desk, arguments.account)
        followed = adjustments.write_off(desk, account_id, form_of(arguments))
        return _report(desk, account_id, f"Wrote off {dollars(last_write_off_cents(desk, account_id))}.", followed)


def agree(arguments: Namespace) -> int:
    """Put part of the balance on a payment agreement."""
    with desk_for(arguments) as desk:
        account_id = find_account(desk, arguments.account)
        followed = plans.make_agreement(desk, account_id, form_of(arguments) | {"kind": "arrears"})
        return _report(desk, account_id, f"The agreement runs over {arguments.months} monthly statements.", followed)


def go_prepaid(arguments: Namespace) -> int:
    """Move an account onto prepaid service. What it owes becomes its earlier debt."""
    with desk_for(arguments) as desk:
        account_id = find_account(desk, arguments.account)
        prepaid_enrolment.enrol(desk, account_id, form_of(arguments))
        debt = account_page(desk, account_id).deferred["debt"]
    print(
        f"Account {arguments.account} is prepaid from {spoken(arguments.date)}, with {dollars(debt)} of earlier debt."
    )
    return DONE


def add_commands(commands: Commands) -> None:
    runs = {"owes": owes, "adjust": adjust, "write-off": write_off, "agree": agree, "go-prepaid": go_prepaid}
    parsers = {name: command(commands, name, run) for name, run in runs.items()}
    for name, parser in parsers.items():
        parser.add_argument("account", metavar="ACCOUNT")
        parser.add_argument("--date", type=iso_date, required=name != "owes", metavar="D")
    parsers["adjust"].add_argument("--amount", required=True, metavar="X", help="a credit is typed as --amount=-10")
    for name in ("adjust", "write-off"):
        parsers[name].add_argument("--reason", required=True, metavar="TEXT")
    parsers["agree"].add_argument("--amount", required=True, metavar="X")
    parsers["agree"].add_argument("--months", required=True, metavar="N")
    parsers["go-prepaid"].add_argument("--read", required=True, metavar="N")
    parsers["go-prepaid"].add_argument("--rate", required=True, metavar="CODE")
    parsers["go-prepaid"].add_argument("--kw", metavar="X", help="for an account that is leaving a demand rate")
