"""Short ways to books that hold capital."""

from dataclasses import replace

from clerkapp.office.billing import statements
from clerkapp.office.closing import month_end
from clerkapp.office.members import fees
from tests.plain_rate import move_out, open_plain
from tests.printing.reading import pages_of, text_in
from tests.sample_office import day

FORMER = {"name": "Ada Gone", "address": "9 Elm St", "city": "Fairmead", "state": "IL", "zip": "61999"}


def bring(office, *rows):
    """Each is a member, a year, an amount, and perhaps other columns."""
    office.bring("capital", *({"member": m, "year": y, "amount": a} | dict(*more) for m, y, a, *more in rows))
    return office


def balances(office):
    return {(row["member"], row["year"]): row["balance"] for row in office.export("capital")}


def a_closed_year(office):
    """Members 1, 2 and 10 are each billed $30 in 2026, and member 10 has left."""
    for number in ("10", "2", "1"):
        open_plain(office, number)
    for number in ("1", "2"):
        office.read("2026-02-01", 1100, f"M{number}")
    office.today = "2026-02-03"
    move_out(office, "2026-02-01", 1100, "10")
    fees.charge_fee(office.desk, office.id_of("2"), {"name": "Reconnection", "amount": "50", "date": "2026-02-01"})
    office.bill("2026-02-03")
    office.today = "2027-02-01"
    month_end.close_month(replace(office.desk, backs_up=False), day("2026-12-01"))
    return office


def words_of(printout):
    return " ".join(" ".join(text_in(page) for page in pages_of(printout.pdf)).split())


def statement_text(office, when, reading):
    office.today = when
    office.read(when, reading, "M1")
    office.bill(when)
    return words_of(statements.of_date(office.desk, day(when)))
