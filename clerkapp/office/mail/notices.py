"""The notices that the books call for today. The same question is asked again as each is about to go."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from datetime import timedelta

from clerkapp.office.collections.cutoffs import cutoff_words
from clerkapp.office.desk import Desk
from clerkapp.office.ledger.overdue import overdue, owings
from clerkapp.office.ledger.owed import owed_today
from clerkapp.office.mail.queueing import Facts, queue, receipt_facts
from clerkapp.office.prepaid.prepaid_accounts import low_credit_words, overview_in
from clerkapp.rules.billing.group_statement import schedule_of
from clerkapp.rules.calendar import DAY, spoken
from clerkapp.rules.mail.messages import Kind, MailServer, Message
from clerkapp.rules.members.delivery import Recipient
from clerkapp.rules.meter_system.link import MeterLink
from clerkapp.rules.money import dollars
from clerkapp.rules.policy import Policy
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariffs.fees import RECONNECTION_FEE
from clerkapp.store import settings
from clerkapp.store.billing import bills, rebills
from clerkapp.store.books import Books
from clerkapp.store.ledger import ledger, orders
from clerkapp.store.mail import deliveries, outbox
from clerkapp.store.members import accounts, fees, groups
from clerkapp.store.payments import receipts

Takers = Mapping[int, Recipient]  # by account
_NEWS_FOR = timedelta(days=3)


def _low_credit(books: Books, to: Takers) -> Iterator[Facts]:
    """Once, and again only after its next payment."""
    today, policy = books.now.date(), settings.load(books, Policy)
    low = [row for row in overview_in(books, today, to.keys()).accounts if row.is_low and row.account.service == "on"]
    paid = ledger.last_payments(books, [row.account.id for row in low])
    for row in (row for row in low if row.daily_cents is not None):
        key, words = row.account.id, "\n\n".join(low_credit_words(row, today, policy))
        once = f"low credit {key} {paid.get(key, '')}"
        yield Facts(to[key], "low credit", once, words, row.credit_cents, is_alone=to[key].takes_email_alone)


def _of_orders(books: Books, to: Takers) -> Iterator[Facts]:
    """Once the meter has done it; or with no link to ask by, once the order has gone."""
    ids = orders.not_on(books) & to.keys()
    known = ("confirmed",) if settings.load(books, MeterLink).url else ("sent", "confirmed")
    latest = {order.account_id: order for order in orders.every(books, ids) if order.status != "canceled"}
    for account in accounts.load(books, latest.keys()):
        order, key = latest[account.id], account.id
        if account.end_date or order.status not in known or order.date < books.now.date() - _NEWS_FOR:
            continue
        if (order.action, account.service) == ("disconnect", "off"):
            cents = owed_today(books, account).to_restore_cents
            words = f"A payment of {dollars(cents)} lets it come back on. You then press the button on the meter."
            yield Facts(to[key], "disconnected", f"order {order.id}", words, cents)
        elif (order.action, account.service) == ("arm", "armed"):
            yield Facts(to[key], "ready", f"order {order.id}", "Press the button on the meter to turn the power on.", 0)


def _cutoffs(books: Books, to: Takers) -> Iterator[Facts]:
    """A copy of each that has just been printed."""
    today, fee = books.now.date(), fees.usual_cents(books, RECONNECTION_FEE)
    given = {
        key: own[-1][0]
        for key, own in orders.cutoff_notices(books, to.keys()).items()
        if own[-1][0] >= today - _NEWS_FOR
    }
    for row in overdue(books, today, given.keys()) if given else ():
        if row.order_from and not row.protected:
            key, words = row.account.id, "\n\n".join(cutoff_words(row, today, fee)[:2])
            own = to[key]._replace(account_id=key, number=row.account.number)
            yield Facts(own, "cut-off", f"cut-off {key} {given[key]}", words, row.arrears.cents)


def _reminders(books: Books, to: Takers) -> Iterator[Facts]:
    """Not where a draft will pay it, or where the bill is known to be wrong."""
    today, days = books.now.date(), timedelta(settings.load(books, MailServer).reminder_days)
    last = bills.last_bills(books, to.keys()) if days else {}
    soon = {to[key]: one.due_date for key, one in last.items() if one.bill_date < today <= one.due_date <= today + days}
    together = {group.id: group.account_ids for group in groups.load(books, {one.group_id or 0 for one in soon})}
    ids = {one: together.get(one.group_id or 0, [one.account_id]) for one in soon}
    balances = ledger.balances(books, [key for own in ids.values() for key in own])
    every = [key for own in ids.values() if any(balances[key] > 0 for key in own) for key in own]
    owing, waiting = owings(books, every, today), rebills.flagged(books, every)
    for one, due in soon.items():
        own = [owing[key] for key in ids[one] if key in owing]
        if not own or waiting.keys() & ids[one] or any(s.awaits_draft for o in own for s in o.history.statements[-1:]):
            continue
        schedule = schedule_of((each.schedule for each in own), sum(each.balance_cents for each in own))
        lines = [f"Due by {spoken(day)}: {dollars(cents)}" for day, cents in schedule.by_date]
        if lines:
            lines += [f"Past due: {dollars(schedule.past_due_cents)}"] * bool(schedule.past_due_cents)
            cents = schedule.past_due_cents + sum(cents for _, cents in schedule.by_date)
            yield Facts(one, "reminder", f"reminder {one.number} {due}", "\n".join(lines), cents)


def _receipts(books: Books, to: Takers) -> Iterator[Facts]:
    """Of what was keyed or imported today and yesterday. A draft is posted ahead of its day, and has none."""
    today = books.now.date()
    for taken in (one for day in (today - DAY, today) for one in receipts.entered_on(books, day)):
        if taken.shares[0].account_id in to and not taken.receipt.reference.startswith("Draft "):
            with suppress(Refusal):
                yield receipt_facts(books, taken)


Scan = Callable[[Books, Takers], Iterator[Facts]]
_SCANS: dict[Kind, Scan] = {"low credit": _low_credit, "disconnected": _of_orders, "ready": _of_orders}
_SCANS |= {"cut-off": _cutoffs, "reminder": _reminders}


def _called_for(books: Books) -> list[Facts]:
    server = settings.load(books, MailServer)
    if not (server.host and deliveries.in_use(books)):
        return []
    to = {
        key: one for key, one in deliveries.for_accounts(books, deliveries.ever_chose(books)).items() if one.takes_email
    }
    scans: list[Scan] = [_cutoffs, _reminders]
    scans += [_low_credit, _of_orders] if server.sends_prepaid_notices else []
    scans += [_receipts] if server.sends_receipts else []
    found = [facts for scan in scans for facts in scan(books, to)]
    there = outbox.queued(books, [facts.once for facts in found])
    return [facts for facts in found if facts.once not in there]


def queue_notices(desk: Desk) -> int:
    """They are found with no lock held, since each is looked at again before it goes."""
    with desk.reading("cashier") as books:
        found = _called_for(books)
    if not found:
        return 0
    with desk.transaction("cashier") as books:
        return queue(books, found)


def as_it_now_stands(books: Books, message: Message) -> Facts | None:
    """None if the notice is no longer true."""
    if message.receipt_number:
        with suppress(Refusal):
            return receipt_facts(books, receipts.one(books, message.receipt_number))
        return None
    group = groups.one(books, message.group_id) if message.group_id else None
    to = deliveries.for_accounts(books, group.account_ids if group else [message.account_id])
    found = _SCANS[message.kind](books, {key: one for key, one in to.items() if one.takes_email})
    return next((facts for facts in found if facts.once == message.once), None)
