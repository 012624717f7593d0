"""The figures on Today that take a look at every account."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from clerkapp.office.bank.bank_returns import waiting_for_a_match
from clerkapp.office.bank.draft_files import still_to_draw
from clerkapp.office.billing import mailing
from clerkapp.office.collections.plans import agreements_in
from clerkapp.office.desk import Desk
from clerkapp.office.ledger.late_fees import balances_with_fees, fees_fallen_due
from clerkapp.office.ledger.overdue import overdue
from clerkapp.office.mail.mail_standing import MailStanding, mail_standing_in
from clerkapp.office.metering.reads import load_stops
from clerkapp.office.payments.return_letters import letters_waiting
from clerkapp.office.prepaid import prepaid_accounts
from clerkapp.office.today.next_steps import Tally, tally
from clerkapp.store.billing import bills
from clerkapp.store.capital import capital_checks
from clerkapp.store.members import accounts


class Outlook(NamedTuple):
    unusual: Counter[str]  # reads, by cycle
    late_fees: Tally
    owed: Tally
    final_bills: int
    due_for_cutoff: Tally
    broken_agreements: int
    prepaid: prepaid_accounts.Overview
    draft_due: date | None
    overdue_drafts: Sequence[str]  # the accounts whose statements promised a draft on a day now past
    to_print: int
    return_letters: int
    unmatched_returns: int
    mail: MailStanding
    capital_checks: int  # to write


def outlook(desk: Desk) -> Outlook:
    day = desk.today
    with desk.reading() as books:
        stops = desk.each("Looking over the reads", load_stops(books, day, accounts.load(books)), every=1000)
        drafts, fees = still_to_draw(books), fees_fallen_due(books, None, day)
        return Outlook(
            Counter(stop.account.profile.cycle for stop in stops if stop.is_due and stop.verdict(stop.present).is_odd),
            tally([fee.amount_cents for fee in fees]),
            tally([cents for cents in balances_with_fees(books, None, fees).values() if cents > 0]),
            len(bills.awaiting_final_bill(books)),
            tally([row.arrears.cents for row in overdue(books, day) if not row.protected]),
            sum(row.state == "Broken" for row in agreements_in(books, day)),
            prepaid_accounts.overview_in(books, day),
            next((due for due in drafts if due >= day), None),
            list(dict.fromkeys(one.account for due, own in drafts.items() if due < day for one in own)),
            len(mailing.unprinted(books)),
            letters_waiting(books),
            len(waiting_for_a_match(books)),
            mail_standing_in(desk, books),
            capital_checks.count_due(books),
        )
