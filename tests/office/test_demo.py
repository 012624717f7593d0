"""The demo looks like an office that is well kept."""

from collections import Counter
from random import Random

from clerkapp.office.demo.history import make_demo
from clerkapp.office.demo.people import PREPAID_HOME, invent
from clerkapp.office.ledger.service_orders import list_orders
from tests.sample_office import SampleOffice, noon


def test_no_prepaid_member_shares_a_phone():
    members = invent(300, Random(1))
    phones = Counter(member.row["phone"] for member in members)
    assert {phones[member.row["phone"]] for member in members if member.trade is PREPAID_HOME} == {1}


def test_the_disconnects_of_earlier_days_were_carried_out(tmp_path):
    make_demo(tmp_path / "demo.db", lambda: noon("2026-12-24"), lambda *_: None, accounts=60, months=3)
    assert {row.order.status for row in list_orders(SampleOffice(tmp_path / "demo.db").desk)} == {"confirmed"}
