"""The ledger as a faultless office would have kept it: with corrections folded in, and nothing that is worked out."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import groupby

from clerkapp.rules.ledger.entries import Entry, is_worked_out, standing
from clerkapp.rules.ledger.history import History


def faultless_entries(history: History) -> list[Entry]:
    """In the order keyed. What was reversed is left out, and so is an agreement that was ended on its first day."""
    entries = [entry for entry in standing(history.entries) if not is_worked_out(entry)]
    taken_back = {
        one.entry_id
        for one in history.agreements
        if one.kind == "arrears" and one.ended == one.start and not one.installments(entries)
    }
    found: list[Entry] = []
    corrected: dict[Hashable, list[Entry]] = defaultdict(list)
    last_level_bill = 0
    for entry in entries:
        if entry.kind == "bill" and entry.fund == "budget":
            last_level_bill = entry.id
        if entry.kind in ("bill", "rebill"):
            corrected[entry.bill_id].append(entry)
        elif (entry.kind, entry.fund) == ("settled", "budget"):
            # A plan is settled once. Any later settlement of it corrects the first.
            corrected["budget", last_level_bill].append(entry)
        elif entry.kind == "round_up":
            corrected["round-up", entry.bill_id].append(entry)
        elif entry.kind == "interest":
            corrected["interest", entry.date].append(entry)
        elif entry.id not in taken_back:
            found.append(entry)
    for changes in corrected.values():
        if changes[0].kind == "round_up":  # it makes nobody late, so a larger one counts from its bill's date too
            changes[:] = [changes[0]._replace(amount_cents=sum(entry.amount_cents for entry in changes))]
        found += changes if len(changes) == 1 else _as_corrected(list(_netted_by_day(changes, history)))
    return sorted(found, key=lambda entry: entry.id)


def _netted_by_day(changes: Sequence[Entry], history: History) -> Iterator[Entry]:
    for _, together in groupby(changes, key=lambda entry: (entry.date, history.first_asked_by(entry))):
        first, *rest = together
        yield first._replace(amount_cents=first.amount_cents + sum(entry.amount_cents for entry in rest))


def _as_corrected(changes: Sequence[Entry]) -> list[Entry]:
    """A decrease counts from the charge's own date. Whatever is above what was first asked is a new charge."""
    first, *corrections = changes
    total = first.amount_cents
    increases: list[Entry] = []
    for correction in corrections:
        total += correction.amount_cents
        above = max(0, total - first.amount_cents)
        kept = []
        for increase in [*increases, correction._replace(amount_cents=above)]:
            if cents := min(above, increase.amount_cents):
                kept.append(increase._replace(amount_cents=cents))
                above -= cents
        increases = kept
    return [first._replace(amount_cents=min(first.amount_cents, total)), *increases]
