"""A day's events have one outcome, whichever was keyed first."""

import pytest

from clerkapp.office.collections import plans
from tests.plain_rate import balance_and_deferred, bill, correct_february, go_prepaid, open_plain, pay

in_either_order = pytest.mark.parametrize("order", [list, reversed], ids=["one way", "the other"])


def start_budget(office):
    plans.set_budget(office.desk, office.id_of(), {"amount": "100"})


@in_either_order
def test_a_prepaid_payment_and_the_return_of_another(office, order):
    """The debt is $120. The first $400 gave it $100; with that gone, the second gives it a whole quarter."""
    bill(open_plain(office), 2, 2000)
    go_prepaid(office, "2026-02-01", 2000)
    pay(office, "2026-02-05", 400)
    office.today, first = "2026-02-09", office.entry_id("payment")
    for step in order([lambda: office.take("200"), lambda: office.reverse(first, office.today)]):
        step()
    assert (balance_and_deferred(office), office.faults()) == (("-150.00", "70.00"), [])


@in_either_order
def test_a_budget_plan_and_a_payment(office, order):
    """$150 pays February's $120, and leaves $30 toward the level $100 that stands for March's $820."""
    bill(open_plain(office), 2, 2000)
    office.today = "2026-02-10"
    for step in order([lambda: start_budget(office), lambda: office.take("150")]):
        step()
    assert bill(office, 3, 10_000).amount_due_cents == 7000
    assert (balance_and_deferred(office), office.faults()) == (("70.00", "720.00"), [])


@in_either_order
def test_a_rebill_and_leaving_budget_billing(office, order):
    """The level $100 was paid on a bill of $820 that should have been $120."""
    start_budget(open_plain(office))
    bill(office, 2, 9000)
    pay(office, "2026-02-10", 100)
    office.today = "2026-02-12"
    for step in order(
        [lambda: plans.leave_budget(office.desk, office.id_of()), lambda: correct_february(office, 2000)]
    ):
        step()
    assert (balance_and_deferred(office), office.late_fees("2026-02-24")) == (("20.00", "0.00"), [])
    assert (bill(office, 3, 3000).amount_due_cents, office.faults()) == (14_000, [])
