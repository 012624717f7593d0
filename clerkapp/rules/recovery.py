"""Old debt recovered out of payments: a share for debt brought into prepaid, and all of it for a write-off."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from clerkapp.rules.calendar import spoken
from clerkapp.rules.ledger import BAD_DEBTS, Entry, against, deferred_cents, reversal_of, reversed_ids, shift, standing
from clerkapp.rules.money import dollars, figure, percent_of


def written_off_cents(entries: Sequence[Entry]) -> int:
    """What has been written off and not recovered."""
    return -sum(entry.amount_cents for entry in standing(entries) if entry.kind in ("write_off", "recovery"))


def recovery(account_id: int, day: date, cents: int, reason: str) -> Entry:
    return Entry(account_id, day, "recovery", cents, reason=reason, postings=against(BAD_DEBTS, cents))


def _undone_with_their_payments(entries: Sequence[Entry]) -> list[Entry]:
    undone, reversals = reversed_ids(entries), {e.link_id: e for e in entries if e.kind == "reversal"}
    # Once the debt has gone back into the balance, there is nothing apart to put a share back into.
    settled_by = max((e.id for e in entries if e.kind == "settled" and e.fund == "debt"), default=0)
    found = []
    for entry in standing(entries):
        if entry.link_id in undone and (
            entry.kind == "recovery" or (entry.kind == "debt_share" and entry.id > settled_by)
        ):
            cause, cents = reversals[entry.link_id], entry.amount_cents
            made = (
                shift(entry.account_id, entry.date, entry.kind, "debt", cents, "")
                if entry.fund
                else recovery(entry.account_id, entry.date, cents, "")
            )
            found.append(
                reversal_of(entry._replace(postings=made.postings), cause.date, f"{entry.label} reversed", cause.reason)
            )
    return found


def recoveries(entries: Sequence[Entry], percent: Decimal, *, is_closed: bool) -> list[Entry]:
    """What must be posted so that each payment has given its share, and no reversed one has.

    A written-off bill that is corrected downward shrinks the write-off, and leaves no credit to refund.
    """
    found = _undone_with_their_payments(entries)
    so_far, shared = [*entries, *found], {e.link_id for e in entries if e.kind in ("debt_share", "recovery")}
    debt, written_off = deferred_cents(so_far, "debt"), written_off_cents(so_far)
    credit = -sum(entry.amount_cents for entry in so_far)
    since = max((e.id for e in entries if e.kind == "write_off" or (e.kind, e.fund) == ("deferred", "debt")), default=0)
    for payment in standing(entries):
        if payment.kind not in ("payment", "rebill", "late_fee_credit") or payment.id < since or payment.id in shared:
            continue
        paid = -payment.amount_cents
        of = (
            f"the {'payment' if payment.kind == 'payment' else 'correction'} "
            f"of {dollars(paid)} on {spoken(payment.date)}"
        )
        if payment.kind == "payment" and (cents := min(debt, percent_of(paid, percent))) > 0:
            debt -= cents
            entry = shift(
                payment.account_id, payment.date, "debt_share", "debt", cents, f"Up to {figure(percent)}% of {of}."
            )
        elif (is_closed or payment.kind != "payment") and (cents := min(written_off, paid, credit)) > 0:
            written_off, credit = written_off - cents, credit - cents
            entry = recovery(payment.account_id, payment.date, cents, f"Out of {of}.")
        else:
            continue
        found.append(entry._replace(link_id=payment.id, once=f"recovery {payment.id}"))
    return found
