"""A small separate model of one account, from the rate sheets and the rules. It imports nothing of the program."""

from dataclasses import dataclass, field
from datetime import date, timedelta
from fractions import Fraction
from math import floor

SHEETS = {"RES04": (6150, Fraction("11.73")), "SC002": (11_600, Fraction("10.30"))}


def cents(exact):
    return floor(abs(exact) + Fraction(1, 2)) * (1 if exact >= 0 else -1)


@dataclass
class Bill:
    day: date
    base: int  # the part that counts from the bill's own date
    order: int
    increases: list = field(default_factory=list)  # [day, order, cents]
    unrelied_cut: int = 0
    is_assessed: bool = False
    is_waived: bool = False

    @property
    def due(self):
        return self.day + timedelta(20)

    @property
    def total(self):
        return self.base + sum(increase[2] for increase in self.increases)


class Account:
    def __init__(self, rate):
        self.rate, self.reads, self.bills = rate, [0], []
        self.payments, self.charges = {}, []  # id: (day, order, cents); (day, order, cents)
        self.corrections = []  # (order, bill, day, new total)

    def price(self, month, pca):
        fixed, energy = SHEETS[self.rate]
        kwh = self.reads[month + 1] - self.reads[month]
        per_kwh = cents(kwh * energy) + cents(kwh * pca)
        return fixed + per_kwh + cents(min(kwh * Fraction("0.32"), Fraction(per_kwh, 20)))

    def corrected_bills(self):
        """The bills with each correction folded in, in the order that things were keyed."""
        bills = [Bill(b.day, b.base, b.order, is_assessed=b.is_assessed, is_waived=b.is_waived) for b in self.bills]
        relied = [(b.order, None, None, None) for b in bills] + [
            (p[1], None, None, None) for p in self.payments.values()
        ]
        for order, place, day, total in sorted(relied + self.corrections, key=lambda event: event[0]):
            if place is None:
                for bill in bills:
                    bill.unrelied_cut = 0
                continue
            bill = bills[place]
            while bill.increases and total < bill.total:
                bill.increases[-1][2] -= min(bill.increases[-1][2], bill.total - total)
                bill.increases = [increase for increase in bill.increases if increase[2]]
            step = min(total - bill.total, bill.unrelied_cut)
            bill.base, bill.unrelied_cut = bill.base + step, bill.unrelied_cut - step
            if total > bill.total:
                bill.increases.append([day, order, total - bill.total])
        return bills

    def late_fees(self):
        """Live through every day: money goes to the oldest charge, and to fees last."""
        bills, fees = self.corrected_bills(), {}
        charges = [[b.day, b.order, b.base] for b in bills] + [list(c) for b in bills for c in b.increases]
        charges = sorted(charges + [list(charge) for charge in self.charges])
        owed_in_fees = credit = 0
        day = min([bills[0].day, *(p[0] for p in self.payments.values())]) if bills else date.max
        while bills and day <= bills[-1].due:
            credit += sum(amount for paid, _, amount in self.payments.values() if paid == day)
            for charge in charges:
                paid = min(credit, charge[2]) if charge[0] <= day else 0
                credit, charge[2] = credit - paid, charge[2] - paid
            paid = min(credit, owed_in_fees)
            credit, owed_in_fees = credit - paid, owed_in_fees - paid
            for place, bill in enumerate(bills):
                unpaid = next(charge[2] for charge in charges if charge[1] == bill.order)
                if bill.due == day and unpaid and bill.is_assessed and not bill.is_waived:
                    fees[place] = cents(Fraction(bill.base if self.rate == "SC002" else unpaid, 20))
                    owed_in_fees += fees[place]
            day += timedelta(1)
        return fees

    def balance(self):
        owed = sum(bill.total for bill in self.corrected_bills()) + sum(charge[2] for charge in self.charges)
        return owed + sum(self.late_fees().values()) - sum(payment[2] for payment in self.payments.values())
