"""What a faultless office would have billed, worked out from the rate sheets. It imports nothing of the program."""

from collections import Counter
from datetime import timedelta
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


def power_and_state_tax(rate, kwh, kw, pca_cents, deemed_kwh, light_cents, *, is_taxed):
    """For one whole month."""
    monthly, energy, demand, has_tax = SHEETS[rate]
    per_kwh = cents(kwh * energy) + cents((kwh + deemed_kwh) * pca_cents)
    tax = cents(min((kwh + deemed_kwh) * Fraction("0.32"), Fraction(per_kwh + light_cents, 20)))
    return monthly + per_kwh + cents(kw * demand) + tax * (has_tax and is_taxed)


def lights(fitted, prices, start, end):
    """Their kWh, and their cents before rounding, day by day through one whole month."""
    days, kwh, total = (end - start).days, Counter(), 0
    for day in (start + timedelta(n) for n in range(days)):
        for one in (one for one in fitted if one.start <= day < (one.end or end)):
            price = [price for price in prices[one.device] if price.effective <= day][-1]
            kwh[one.device] += one.units * Fraction(price.kwh) / days
            total += one.units * Fraction(price.price) * 100 / (days if price.per == "month" else 1)
    return sum(map(cents, kwh.values())), total


def penalty(rate, lines):
    """The fee, from the bill's total, what is unpaid of it, and all that is past due."""
    if rate == "PUMP":
        return lambda _, __, past_due: max(500, cents(past_due * Fraction(15 if past_due <= 20_000 else 25, 1000)))
    if rate == "CP":
        energy = sum(line.amount_cents for line in lines if line.label in ("Energy", "Power Cost Adjustment"))
        return lambda _, unpaid, __: cents(100 + Fraction(energy, 20)) if unpaid else 0
    return lambda total, unpaid, _: cents(Fraction(unpaid if rate == "RES04" or not unpaid else total, 20))


def ratcheted_kw(reads, start, end):
    """The highest of this month and the eleven before it. A peak counts from the middle of its read's span."""
    months = start.year * 12 + start.month - 1 - 11
    since = start.replace(year=months // 12, month=months % 12 + 1, day=min(start.day, 28))
    spans = pairwise(reads)
    return max(b.kw or 0 for a, b in spans if b.date <= end and a.date + (b.date - a.date) / 2 >= since)


def late_fees(bills, payments):
    """By bill. Money goes to the oldest bill, and to fees last.

    A bill is its number, date, due date, total, and its `penalty`. A payment is its date and cents.
    """
    fees, unpaid, credit, owed_in_fees = {}, {}, 0, 0
    for day in sorted({day for _, *days, _, _ in bills for day in days} | {day for day, _ in payments}):
        credit += sum(amount for paid, amount in payments if paid == day)
        credit -= sum(min(0, total) for _, billed, _, total, _ in bills if billed == day)  # power that we bought
        unpaid |= {number: max(0, total) for number, billed, _, total, _ in bills if billed == day}
        for number, left in unpaid.items():
            unpaid[number], credit = max(0, left - credit), max(0, credit - left)
        owed_in_fees, credit = max(0, owed_in_fees - credit), max(0, credit - owed_in_fees)
        for number, _, due, total, fee in bills:
            past_due = sum(
                unpaid.get(other, 0) for other, _, its_due, _, _ in bills if other <= number and its_due <= day
            )
            if due == day and past_due:
                fees[number] = fee(total, unpaid[number], past_due)
                owed_in_fees += fees[number]
    return fees
