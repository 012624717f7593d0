"""What a clerk must know first about the member at the counter, the most pressing first."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Literal, NamedTuple

from clerkapp.office.ledger.owed import Owed
from clerkapp.rules.calendar import add_months, month_and_day, spoken
from clerkapp.rules.collections.protections import why_protected
from clerkapp.rules.ledger.owing import Owing
from clerkapp.rules.members.account import Account
from clerkapp.rules.money import dollars
from clerkapp.rules.payments.returned import Returned
from clerkapp.store.books import Books
from clerkapp.store.ledger import orders
from clerkapp.store.ledger.orders import Order
from clerkapp.store.members import groups
from clerkapp.store.payments import receipts

_RETURN_IS_NEWS_MONTHS = 3
_MOST_NAMED = 3
_PAST_DUE, _IN_GROUP = "is past due", "On the statement of group"


class Matter(NamedTuple):
    words: str
    weight: Literal["problem", "warning", "info"]

    @property
    def is_of_its_group(self) -> bool:
        return self.words.startswith(_IN_GROUP)


def _cutoff(owed: Owed, out: Sequence[Order]) -> Iterator[Matter]:
    stops = f"{dollars(owed.to_stop_cutoff_cents)} stops the cut-off"
    if any(order.action == "cut off" for order in out):
        yield Matter(f"Field order out: {stops if owed.to_stop_cutoff_cents else 'call the crew back'}", "problem")
    elif owed.to_stop_cutoff_cents:
        yield Matter(stops, "problem")


def _service(account: Account, owed: Owed, out: Sequence[Order]) -> Iterator[Matter]:
    if account.end_date:
        yield Matter(f"Closed {spoken(account.end_date)}", "info")
    elif account.service == "armed":
        is_unsent = any(order.status == "new" for order in out)
        first = "send the order under Prepaid, then " if is_unsent else ""
        yield Matter(f"Power can come back: {first}press the meter's button", "warning")
    elif account.service == "off":
        off = f"Service off since {month_and_day(account.service_since)}"
        if any((order.action, order.status) == ("disconnect", "new") for order in out):
            yield Matter(f"Ordered off, not yet sent: {dollars(owed.to_restore_cents)} keeps the power on", "problem")
        elif cents := owed.to_restore_cents or owed.to_reconnect_cents:
            yield Matter(f"{off}: {dollars(cents)} brings the power back", "problem")
        else:
            yield Matter(off if account.is_prepaid else f"{off}: ready to reconnect", "warning")


def _bounced(books: Books, returned: Sequence[Returned], day: date) -> Iterator[Matter]:
    """The latest, with the amount that the member wrote and not this account's part of it."""
    last = max(returned, key=lambda one: (one.returned_on, one.id), default=None)
    if last and day < add_months(last.returned_on, _RETURN_IS_NEWS_MONTHS):
        what = f"Check {last.reference}".strip() if last.method == "check" else "Payment"
        whole = dollars(receipts.one(books, last.receipt_number).receipt.amount_cents)
        yield Matter(f"{what} for {whole} returned {month_and_day(last.returned_on)}", "warning")


def _agreements(owing: Owing) -> Iterator[Matter]:
    for agreement in owing.history.agreements:
        if owing.state_of(agreement) == "Broken":
            yield Matter("Agreement broken", "problem")
        if coming := agreement.next_installment(owing.history.entries, owing.day, all_the_rest=False):
            yield Matter(f"{coming.reference} on the next bill: {dollars(coming.amount_cents)}", "info")


def what_matters(books: Books, account: Account, owing: Owing, owed: Owed, *, is_held: bool) -> list[Matter]:
    out = orders.still_open(books, [account.id])
    matters = [*_cutoff(owed, out), *_service(account, owed, out)]
    if is_held:
        matters.append(Matter("Billing on hold", "warning"))
    if not account.end_date and (why := why_protected(orders.protections(books), account.id, owing.day)):
        matters.append(Matter(f"Protected: {why.rstrip('.')}", "info"))
    if owed.cash_only_until:
        matters.append(Matter(f"Cash only until {spoken(owed.cash_only_until)}", "problem"))
    matters += _bounced(books, owed.returned, owing.day)
    if owed.past_due_cents:
        matters.append(Matter(f"{dollars(owed.past_due_cents)} {_PAST_DUE}", "warning"))
    if group := groups.of_accounts(books, [account.id]).get(account.id):
        return [*matters, *_agreements(owing), Matter(f"{_IN_GROUP} {group.number}", "info")]
    return [*matters, *_agreements(owing)]


def of_several(by_account: Mapping[str, Sequence[Matter]], owed: Owed) -> list[Matter]:
    """What is pressing on any of them, with the accounts that it is about."""
    about = defaultdict(list)
    for number, own in by_account.items():
        for matter in own:
            if matter.weight != "info" and not matter.words.endswith(_PAST_DUE):
                about[matter].append(number)
    named = [
        matter._replace(words=f"{numbers[0]}{f' and {len(numbers) - 1} more' * bool(numbers[1:])}: {matter.words}")
        for matter, numbers in sorted(about.items(), key=lambda item: item[0].weight != "problem")
    ]
    if named[_MOST_NAMED:]:
        named[_MOST_NAMED:] = [Matter(f"{len(named) - _MOST_NAMED} more: see the member's page", "warning")]
    return named + [Matter(f"{dollars(owed.past_due_cents)} {_PAST_DUE}", "warning")] * bool(owed.past_due_cents)
