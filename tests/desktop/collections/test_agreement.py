"""An agreement by keyboard. February's $820 and its late fee of $41 are past due."""

import pytest

from clerkapp.office.collections import cutoffs, plans
from clerkapp.office.payments import drawers
from clerkapp.rules.refusal import Refusal
from tests.desktop.keyboard import assert_reachable
from tests.plain_rate import balance_and_deferred, bill, open_plain


@pytest.fixture
def behind(office):
    bill(open_plain(office), 2, 9000)
    office.today = "2026-03-09"
    return office


def test_it_shows_its_installment_takes_a_down_payment_and_ends_with_its_paper(launch, behind, tmp_path):
    cutoffs.field_orders(behind.desk, [behind.id_of()])
    clerk = launch()
    clerk.open_account("000001")
    clerk.menu("Plans", "Payment agreement")
    assert_reachable(clerk)
    clerk.fill({"Over": "3"})
    assert "3 installments of $287.00." in clerk.sees
    clerk.fill({"Down payment": "161", "Paid by": "Cash"})
    assert "$161.00 down, and 1 installment of $233.34, then 2 of $233.33." in clerk.sees
    clerk.press("Return")
    assert "Tell the crew now" in clerk.sees
    clerk.press("Space")
    paper = " ".join(clerk.save_and_read(tmp_path / "agreement.pdf").split())
    assert "You agree to pay $861.00 that you owe. You have paid $161.00 down, on receipt 1." in paper
    assert "The other $700.00 is paid in 1 installment of $233.34, then 2 of $233.33." in paper
    assert "Member's signature" in paper and "Total received: Cash $161.00" in paper
    assert balance_and_deferred(behind) == ("0.00", "700.00") and drawers.tills(behind.desk)[0].cash_cents == 16_100
    clerk.go_to_row(clerk.screen.ledger, Kind="To payment agreement")
    clerk.press("Return")
    assert " ".join(clerk.save_and_read(tmp_path / "again.pdf").split()) == paper
    assert bill(behind, 4, 9000).statement.after_charges[0].amount_cents == 23_334 and behind.faults() == []


@pytest.mark.parametrize(
    ("terms", "why"),
    [
        ({"amount": "900", "down": "100"}, r"\$900\.00 is more than the balance of \$861\.00"),
        ({"down": "861"}, "nothing to spread"),
    ],
)
def test_a_refused_agreement_takes_no_down_payment(behind, terms, why):
    before = behind.everything()
    with pytest.raises(Refusal, match=why):
        plans.make_agreement(behind.desk, behind.id_of(), {"kind": "arrears", "amount": "861", "months": "3"} | terms)
    assert (behind.everything(), drawers.tills(behind.desk)) == (before, [])


def test_a_down_payment_on_a_participation_fee_is_no_credit(office):
    form = {"kind": "participation", "amount": "500", "down": "100", "months": "4", "method": "check"}
    plans.make_agreement(office.desk, office.account(), form)
    assert (balance_and_deferred(office), office.faults()) == (("0.00", "400.00"), [])
