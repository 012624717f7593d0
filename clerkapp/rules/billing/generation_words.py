"""A bill's generation as its member follows it: from delivered to billed, and then through the bank."""

from collections.abc import Iterator
from decimal import Decimal

from clerkapp.rules.billing.statement import Bill
from clerkapp.rules.calendar import month_and_year
from clerkapp.rules.money import figure, unit_price
from clerkapp.rules.tariffs.generation import Netted

Figure = tuple[str, Decimal]


def netting_figures(netted: Netted, delivered: Decimal, received: Decimal) -> Iterator[Figure]:
    """The last is the sum of the rest."""
    yield "Delivered to you", delivered
    if netted.method in ("kwh_bank", "monthly_net"):
        offset = delivered - netted.billed_kwh - netted.used_kwh
        yield "Received from you" if offset == received else "Offset by what you sent", -offset
    if netted.used_kwh:
        yield "Covered by your bank", -netted.used_kwh
    yield "Billed", netted.billed_kwh


def bank_figures(netted: Netted) -> Iterator[Figure]:
    """The last is the sum of the rest."""
    if netted.has_a_bank:
        yield "Your bank before", netted.opening_kwh
        moves = (("Excess added", netted.banked_kwh), ("Used", -netted.used_kwh), ("Settled", -netted.settled_kwh))
        yield from (move for move in moves if move[1])
        yield "Your bank now", netted.closing_kwh


def generation_note(netted: Netted, bill: Bill) -> str:
    words = []
    if netted.closing[1:] or (netted.closing and netted.closing[0][0]):
        words.append(f"It holds {', '.join(f'{figure(kwh)} {name} kWh' for name, kwh in netted.closing)}.")
    if netted.method == "kwh_bank":
        outcome = f"is paid at {unit_price(netted.price)} a kWh" if netted.price else "lapses"
        if netted.settles_on:
            words.append(
                f"What is left {outcome} on the bill whose period ends in {month_and_year(netted.settles_on)}."
            )
        elif not bill.statement.is_final:
            words.append(f"What is left {outcome} on the final bill.")
    if netted.method == "kwh_bank" and netted.settled_kwh and netted.billed_kwh:
        words.append("The billed kWh came after the bank was settled, or in other hours than it held.")
    if netted.taxed_kwh != netted.billed_kwh and any(line.kind == "tax" for line in bill.lines):
        words.append(f"Taxes are on all {figure(bill.kwh)} kWh delivered.")
    return " ".join(words)
