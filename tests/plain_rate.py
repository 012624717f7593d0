"""A rate that can be worked in the head, and short ways to the use cases that the laws' tests share.

It is $20 a month and 10 cents a kWh, with a late fee of 5% of the whole bill and no tax. An account starts at a read
of 1000, so 9000 makes a bill of $820 and 2000 one of $120. Bills are dated the 3rd and due on the 23rd. February's
cut-off date is March 5, March's is April 2, and April's is May 4.
"""

from clerkapp.formats.tariffs.tariff_toml import read_version
from clerkapp.office.billing import statements
from clerkapp.office.collections import plans
from clerkapp.office.ledger import adjustments, overdue
from clerkapp.office.moves import tenant_moves
from clerkapp.office.prepaid import prepaid_enrolment
from clerkapp.office.tariffs import rates
from clerkapp.rules.money import from_cents
from tests.printing.reading import overlaps, pages_of, text_in
from tests.sample_office import day

_CHARGES = """
effective = 2026-01-01
usual_class = "residential"
charges = [{ kind = "fixed", label = "Monthly charge", price = 20 }, { kind = "energy", label = "Energy", price = 0.1 }]
"""
PLAIN = f'code = "PLAIN"\nname = "Plain"\nlate_fee = {{ percent = 5, base = "whole_bill" }}{_CHARGES}'
PREPAY = f'code = "PREPAY"\nname = "Plain prepaid"\nprepaid = true{_CHARGES}'


def open_plain(office, *numbers, **columns):
    office.today = "2026-01-05"
    for toml in (PLAIN, PREPAY):
        rates.save_version(office.desk, read_version(toml))
    for number in numbers or ["000001"]:
        office.account(number, **{"rate": "PLAIN"} | columns)
    return office


def bill(office, month, reading, number="000001", *, is_printed=True):
    """The office's day moves to the 3rd of that month."""
    office.today = f"2026-{month:02}-03"
    result = office.month(month, reading, number)
    if is_printed:
        statements.mark_printed(office.desk, [result.run_id])
    return result.drafts[0].bill


def pay(office, when, amount, number="000001"):
    office.today = when
    return office.take(str(amount), number)


def pay_as_asked(office, posted, number="000001"):
    """On the due date, the last day that is on time."""
    pay(office, posted.terms.due_date.isoformat(), from_cents(posted.amount_due_cents), number)


def adjust(office, amount, number="000001", **form):
    direction = "credit" if amount < 0 else "charge"
    form = {"direction": direction, "amount": str(abs(amount)), "reason": "Agreed"} | form
    adjustments.adjust(office.desk, office.id_of(number), form)


def agree(office, amount, months, number="000001"):
    form = {"kind": "arrears", "amount": str(amount), "months": str(months)}
    plans.make_agreement(office.desk, office.id_of(number), form)


def write_off(office, number="000001", **form):
    adjustments.write_off(office.desk, office.id_of(number), {"reason": "Uncollectable"} | form)


def go_prepaid(office, when, reading, number="000001"):
    prepaid_enrolment.enrol(office.desk, office.id_of(number), {"date": when, "read": str(reading), "rate": "PREPAY"})


def move_out(office, when, reading, number="000001"):
    tenant_moves.move(office.desk, office.id_of(number), {"date": when, "read": str(reading)}, out=True, into=False)


def correct_february(office, reading, number="000001"):
    office.correct_read("2026-02-01", reading, f"M{number}")
    return office.rebill(office.today, number)


def balance_and_deferred(office, number="000001"):
    return next((row["balance"], row["deferred"]) for row in office.export("balances") if row["account"] == number)


def fees(office, number="000001"):
    return [amount for _, kind, amount in office.ledger(number) if kind in ("late_fee", "late_fee_credit")]


def cutoff_list(office, when):
    return [(row.arrears.cents, row.protected) for row in overdue.cutoff_list(office.desk, day(when))]


def printed(office, dated):
    """The words on each page of that day's statements. Nothing may be printed over anything else."""
    pages = pages_of(statements.of_date(office.desk, day(dated)).pdf)
    assert [overlaps(page) for page in pages] == [[]] * len(pages)
    return [" ".join(text_in(page).split()) for page in pages]


def amount_box(office, dated, page=0):
    """The lines in the box at the top right of a statement."""
    found = pages_of(statements.of_date(office.desk, day(dated)).pdf)[page]
    return text_in(found, left=5.3, top=1.4).partition("\nAccount summary")[0].splitlines()
