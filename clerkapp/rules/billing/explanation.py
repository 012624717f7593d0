"""The answer to "Why is my bill so high?": a bill against the last one, and against the same month a year ago."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from typing import NamedTuple

from clerkapp.rules.billing.difference_parts import Billed, split_difference
from clerkapp.rules.billing.difference_words import MINIMUM, Cause, causes, causes_by_the_kwh, more_or_less, per_day
from clerkapp.rules.billing.statement import Bill
from clerkapp.rules.calendar import add_months, month_and_day, spoken
from clerkapp.rules.money import dollars, figure
from clerkapp.rules.wording import listed

_SAME_MONTH = timedelta(days=16)
_LAST, _YEAR_AGO = "the last bill", "a year ago"


class Comparison(NamedTuple):
    name: str  # follows "than"
    then: Billed
    change_cents: int | None  # None where the earlier charges are not known
    causes: Sequence[Cause]  # none where the earlier charges are not known
    sentence: str
    main_cause: Cause | None = None

    @property
    def title(self) -> str:
        return f"Against {self.name}"


class Explanation(NamedTuple):
    bill: Bill
    lead: str
    comparisons: Sequence[Comparison]
    notes: Sequence[str]

    @property
    def figures(self) -> list[list[str]]:
        """A table with its headings: a row for each period."""
        periods = [("This bill", _billed(self.bill)), *((one.name.capitalize(), one.then) for one in self.comparisons)]
        rows = [
            [
                *(name, f"{month_and_day(one.start)} to {spoken(one.end)}", str(one.days), figure(one.kwh)),
                *(per_day(one), "Not known" if one.total_cents is None else dollars(one.total_cents)),
            ]
            for name, one in periods
        ]
        return [["", "Service", "Days", "kWh", "kWh a day", "Charges"], *rows]


def _billed(bill: Bill) -> Billed:
    return Billed(
        bill.start, bill.end, bill.billed_kwh, bill.total_cents, bill.lines, bill.billed_kw, bill.billed_kwh != bill.kwh
    )


def _pushing(change_cents: int, found: Sequence[Cause]) -> list[Cause]:
    """The causes that moved the bill the way that it went, largest first, less what a minimum took up of them."""
    way = (change_cents > 0) - (change_cents < 0)
    taken_up = sum(max(0, -one.cents * way) for one in found if one.label == MINIMUM)
    left = {}
    for one in found:
        taken = min(taken_up, size := max(0, one.cents * way))
        left[one], taken_up = size - taken, taken_up - taken
    return sorted((one for one in found if left[one]), key=lambda one: -left[one])


def _because(pushing: Sequence[Cause]) -> str:
    if not pushing:
        return ""
    if not pushing[1:]:
        return f", because {pushing[0].clause}"
    if abs(pushing[0].cents) > sum(abs(one.cents) for one in pushing[1:]):
        return f", mostly because {pushing[0].clause}"
    return f", partly because {pushing[0].clause}, and partly because {pushing[1].clause}"


def compared(now: Billed, then: Billed, name: str) -> Comparison:
    use = f"{per_day(now)} kWh a day on this bill, against {per_day(then)}"
    if now.total_cents is None or then.total_cents is None:
        return Comparison(name, then, None, [], f"You used {use} {'on ' * (name == _LAST)}{name}.")
    change = now.total_cents - then.total_cents
    found = causes(now, then, split_difference(now, then)) if then.lines else causes_by_the_kwh(now, then, change)
    how_much = f"{more_or_less(change)} than" if change else "the same as"
    pushing = _pushing(change, found)
    return Comparison(
        name, then, change, found, f"It is {how_much} {name}{_because(pushing)}.", next(iter(pushing), None)
    )


def _is_estimated(bill: Bill) -> bool:
    last = max((use.end for use in bill.statement.meters), default=None)
    return any(use.estimated for use in bill.statement.meters if use.end == last)


def _what_was_asked(bill: Bill) -> Iterator[str]:
    """A member who calls a bill high often means the amount due, which is more than its charges."""
    extras = bill.statement.after_charges
    forward = bill.amount_due_cents - bill.total_cents - sum(item.amount_cents for item in extras)
    if corrected_on := bill.statement.corrected_on:
        yield f"This bill was corrected on {spoken(corrected_on)}. These are the corrected figures."
    elif forward or extras:
        parts = [f"{dollars(bill.total_cents)} of charges"]
        if forward:
            parts.append(f"{dollars(abs(forward))} {'owed from before' if forward > 0 else 'off for a credit'}")
        parts += [
            f"{dollars(abs(item.amount_cents))} {'more' if item.amount_cents > 0 else 'off'} for "
            f"{item.label[:1].lower()}{item.label[1:]}"
            for item in extras
        ]
        due = bill.amount_due_cents
        asked = f"asked for {dollars(due)}" if due >= 0 else f"showed a credit of {dollars(-due)}"
        yield f"The statement {asked}: {listed(parts)}."


def _cautions(bill: Bill, comparison: Comparison, other: Bill | None) -> Iterator[str]:
    named = "the last bill" if comparison.name == _LAST else "the bill of a year ago"
    if other is None:
        valued = "kWh are valued at this bill's prices" if comparison.causes else "charges are not known"
        yield f"{named.capitalize()} came from our earlier billing system, so its {valued}."
        return
    if _is_estimated(other) and other.end == bill.start and not _is_estimated(bill):
        yield "The last bill was estimated. This one has an actual read, so it makes up for any error in the estimate."
    elif _is_estimated(other):
        yield f"{named.capitalize()} was estimated."
    if other.statement.corrected_on:
        yield f"{named.capitalize()} is shown as it was corrected on {spoken(other.statement.corrected_on)}."
    if other.rate != bill.rate:
        yield f"This bill is on rate {bill.rate}, and {named} was on rate {other.rate}."


def explain(bill: Bill, standing: Sequence[Bill], from_old_system: Sequence[Billed]) -> Explanation:
    """`standing` is the account's bills, each as last corrected."""
    now, bills = _billed(bill), {other.start: other for other in standing if other.start < bill.start}
    earlier = [*(one for one in from_old_system if one.start < bill.start), *map(_billed, bills.values())]
    last = max(earlier, key=lambda one: (one.end, bool(one.lines)), default=None)
    a_year_ago = add_months(bill.end, -12)
    near = [one for one in earlier if abs(one.end - a_year_ago) <= _SAME_MONTH and one is not last]
    year_ago = min(near, key=lambda one: (abs(one.end - a_year_ago), not one.lines), default=None)
    comparisons = [compared(now, then, name) for name, then in ((_LAST, last), (_YEAR_AGO, year_ago)) if then]
    notes = list(_what_was_asked(bill))
    if _is_estimated(bill):
        notes.append("This bill is estimated. The next actual read will make up for any error in it.")
    for one in comparisons:
        notes += _cautions(bill, one, bills[one.then.start] if one.then.lines else None)
    said = [one.sentence for one in comparisons] or ["There is no earlier bill to compare it with."]
    return Explanation(bill, f"This bill is {dollars(bill.total_cents)}. " + "\n".join(said), comparisons, notes)
