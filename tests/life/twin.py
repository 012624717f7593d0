"""What a faultless office would have billed, worked out from the rate sheets. It imports nothing of the program."""

from fractions import Fraction
from itertools import pairwise

from tests.rounding import cents

# In cents: a month, a kWh, a kW, and whether the state taxes it.
SHEETS = {
    "FLAT": (2000, Fraction(10), 0, False),
    "PEAK": (2000, Fraction(10), 800, False),
    "RES04": (6150, Fraction("11.73"), 0, True),
    "SC002": (11_600, Fraction("10.30"), 0, True),
}


def power_and_state_tax(rate, kwh, kw, pca_cents, *, is_taxed):
    """For one whole month."""
    monthly, energy, demand, has_tax = SHEETS[rate]
    per_kwh = cents(kwh * energy) + cents(kwh * pca_cents)
    tax = cents(min(kwh * Fraction("0.32"), Fraction(per_kwh, 20))) if has_tax and is_taxed else 0
    return monthly + per_kwh + cents(kw * demand) + tax


def ratcheted_kw(reads, start, end):
    """The highest of this month and the eleven before it. A peak counts from the middle of its read's span."""
    months = start.year * 12 + start.month - 1 - 11
    since = start.replace(year=months // 12, month=months % 12 + 1, day=min(start.day, 28))
    spans = pairwise(reads)
    return max(b.kw or 0 for a, b in spans if b.date <= end and a.date + (b.date - a.date) / 2 >= since)


def late_fees(bills, payments):
    """By bill. Money goes to the oldest bill, and to fees last.

    A bill is its number, date, due date, total, and whether its fee is on the whole. A payment is its date and cents.
    """
    fees, unpaid, credit, owed_in_fees = {}, {}, 0, 0
    for day in sorted({day for _, *days, _, _ in bills for day in days} | {day for day, _ in payments}):
        credit += sum(amount for paid, amount in payments if paid == day)
        unpaid |= {number: total for number, billed, _, total, _ in bills if billed == day}
        for number, left in unpaid.items():
            unpaid[number], credit = max(0, left - credit), max(0, credit - left)
        owed_in_fees, credit = max(0, owed_in_fees - credit), max(0, credit - owed_in_fees)
        for number, _, due, total, is_on_the_whole in bills:
            if due == day and unpaid[number]:
                fees[number] = cents(Fraction(total if is_on_the_whole else unpaid[number], 20))
                owed_in_fees += fees[number]
    return fees
