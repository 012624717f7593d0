"""On 100 kVA with no use, a RES04 bill is $100.00. February's is due on the 23rd, and its cut-off date is March 5."""

import pytest

from clerkapp.office.billing import statements
from clerkapp.office.collections import cutoffs, plans, protections
from clerkapp.office.ledger import adjustments, overdue
from clerkapp.office.moves import tenant_moves
from clerkapp.rules.refusal import Refusal
from tests.printing.reading import last_amounts, overlaps, pages_of, text_in
from tests.sample_office import account_row, day

WHY = {"reason": "Uncollectable"}


@pytest.fixture
def behind(office):
    office.account(kva=100)
    office.month(2, 1000)
    office.today = "2026-03-06"
    return office


def listed(office, when=None):
    return [(row.arrears.cents, row.protected) for row in overdue.cutoff_list(office.desk, day(when or office.today))]


def test_an_account_is_listed_the_day_after_its_cutoff_date_with_its_fee(behind):
    assert (listed(behind, "2026-03-05"), listed(behind)) == ([], [(10_500, "")])


def test_a_payment_that_leaves_under_25_dollars_takes_it_off_at_once(behind):
    behind.take("80.00")
    assert listed(behind) == [(2500, "")]
    behind.take("0.01")
    assert listed(behind) == []
    behind.reverse(behind.entry_id("payment"), "2026-03-06")
    assert listed(behind) == [(10_499, "")]


def test_paying_what_the_notice_asks_is_enough_though_the_money_goes_to_a_newer_bill(office):
    office.account(kva=1000)
    office.month(2, 1000)
    office.month(3, 1000)
    office.today = "2026-03-06"
    assert listed(office) == [(105_000, "")]
    office.take("1050.00")
    assert listed(office) == []


@pytest.mark.parametrize(
    ("kind", "why"),
    [
        ("medical", "Medical certificate"),
        ("dispute", "Open dispute"),
        ("heat", "Suspension for heat"),
    ],
)
def test_a_protection_holds_from_its_first_day_through_its_last(behind, kind, why):
    form = {"kind": kind, "start": "2026-03-07", "last_day": "2026-03-09"}
    protections.protect(behind.desk, None if kind == "heat" else behind.id_of(), form)
    assert [listed(behind, f"2026-03-{n:02}")[0][1] for n in (6, 7, 9, 10)] == [
        "",
        *[f"{why}, through Mar 9, 2026."] * 2,
        "",
    ]
    behind.today = "2026-03-09"
    with pytest.raises(Refusal, match=f"must not be cut off. {why}"):
        cutoffs.disconnect(behind.desk, behind.id_of(), {"date": "2026-03-09"})
    with pytest.raises(Refusal, match="None of these"):
        cutoffs.field_orders(behind.desk, [behind.id_of()])


def test_papers_are_in_route_order_and_a_payment_calls_the_crew_off(office):
    office.bring(
        "accounts", *(account_row(n, kva=100, route=route) for n, route in (("1", "10"), ("2", "9"), ("3", "2")))
    )
    office.bring("reads", *({"meter": f"M{n}", "date": "2026-02-01", "read": 1000} for n in "123"))
    office.bill("2026-02-03")
    office.today, ids = "2026-03-06", [office.id_of(n) for n in "123"]
    notices = pages_of(cutoffs.cutoff_notices(office.desk, ids).pdf)
    assert [text_in(page, 1, 2.17, 4.25, 3.04).splitlines()[0] for page in notices] == [
        "Member 3",
        "Member 2",
        "Member 1",
    ]
    assert "pay $105.00 now" in text_in(notices[0])
    (page,) = pages_of(cutoffs.field_orders(office.desk, ids).pdf)
    assert [line.split()[1] for line in text_in(page).splitlines() if "$105.00" in line] == ["3", "2", "1"]
    assert overlaps(page) == []
    assert office.take("105", "2").followed.news == ["The field order for 2 is canceled. Tell the crew now."]
    assert (
        "canceled: 1 and 3" in protections.protect(office.desk, None, {"kind": "cold", "start": "2026-03-06"}).news[0]
    )
    with pytest.raises(Refusal, match="or it has paid"):
        cutoffs.disconnect(office.desk, ids[1], {"date": "2026-03-06"})


def test_disconnect_and_reconnect_with_their_fees(behind):
    cutoffs.disconnect(behind.desk, behind.id_of(), {"date": "2026-03-06", "fee": "30"})
    assert (behind.export("balances")[0]["service"], listed(behind)) == ("off", [])
    assert "reconnect it" in behind.take("135").followed.news[0]
    cutoffs.reconnect(behind.desk, behind.id_of(), {"date": "2026-03-06", "fee": "50"})
    behind.late_fees("2026-03-07")
    assert (behind.export("balances")[0]["service"], behind.balance()) == ("on", "50.00")


def state(office, when):
    office.today = when
    return office.page().agreements[0].state


def test_an_agreement_is_billed_in_installments_draws_no_fee_and_is_flagged_when_broken(behind):
    plans.make_agreement(behind.desk, behind.id_of(), {"kind": "arrears", "amount": "105", "months": "2"})
    assert (behind.balance(), listed(behind)) == ("0.00", [])
    march = behind.month(3, 1000).drafts[0].bill  # dated before the agreement, so it has no installment
    behind.pay("2026-03-20", "100")
    april = behind.month(4, 1000).drafts[0].bill
    assert (march.statement.after_charges, april.amount_due_cents, april.statement.late_fee_cents) == ((), 15_250, 500)
    behind.pay("2026-04-20", "100")
    assert (state(behind, "2026-04-23"), state(behind, "2026-04-24"), behind.late_fees("2026-04-30")) == (
        "Kept",
        "Broken",
        [],
    )
    assert listed(behind, "2026-05-05") == [(5250, "")]
    behind.pay("2026-04-28", "52.50")
    behind.month(5, 1000)
    behind.pay("2026-05-20", "152.50")
    assert (state(behind, "2026-06-01"), behind.month(6, 1000).drafts[0].bill.amount_due_cents, behind.faults()) == (
        "Paid off",
        10_000,
        [],
    )


def test_an_agreement_that_is_kept_protects_and_one_that_is_ended_comes_due(behind):
    with pytest.raises(Refusal, match=r"more than the balance of \$105\.00"):
        plans.make_agreement(behind.desk, behind.id_of(), {"kind": "arrears", "amount": "106", "months": "3"})
    plans.make_agreement(behind.desk, behind.id_of(), {"kind": "arrears", "amount": "50", "months": "3"})
    assert listed(behind) == [(5500, "A payment agreement is being kept.")]
    plans.end_agreement(behind.desk, behind.page().agreements[0].agreement, WHY)
    assert (behind.balance(), behind.faults()) == ("105.00", [])


def test_a_participation_fee_takes_at_most_eight_months_and_loses_no_cent(office):
    account, form = office.account(kva=100), {"kind": "participation", "amount": "1000.03"}
    office.today = "2026-01-01"
    with pytest.raises(Refusal, match="at most 8 months"):
        plans.make_agreement(office.desk, account, form | {"months": "9"})
    plans.make_agreement(office.desk, account, form | {"months": "8"})
    assert office.balance() == "0.00"
    for month in range(2, 11):
        office.month(month, 1000)
    assert [amount for _, kind, amount in office.ledger() if kind == "installment"] == ["125.01"] * 3 + ["125.00"] * 5


@pytest.fixture
def on_budget(office):
    """A year of bills, six of $182.00 and six of $302.50, makes $242.25 a month: a level $243."""
    account, reading = office.account(start_date="2025-01-01"), 1000
    with pytest.raises(Refusal, match="under twelve months"):
        plans.set_budget(office.desk, account, {})
    for n in range(1, 13):
        month, reading = f"{2025 + n // 12}-{n % 12 + 1:02}", reading + (1000 if n % 2 else 2000)
        office.read(f"{month}-01", reading)
        office.pay(f"{month}-04", office.bill(f"{month}-03").total_cents / 100)
    office.today = "2026-01-10"
    plans.set_budget(office.desk, account, {})
    return office


def test_fault_18_a_budget_member_who_pays_early_is_not_late_and_not_asked_again(on_budget):
    on_budget.pay("2026-01-25", "243.00")
    february = on_budget.month(2, 22_000).drafts[0].bill
    assert (february.total_cents, february.amount_due_cents, on_budget.late_fees("2026-02-26")) == (42_300, 0, [])
    (page,) = pages_of(statements.of_date(on_budget.desk, day("2026-02-03")).pdf)
    assert "Do not pay" in text_in(page) and overlaps(page) == []
    assert [str(amount) for _, amount in last_amounts(text_in(page, 5.4, 2.95, 8.5, 7.5))] == [
        "302.50",
        "-302.50",
        "-243.00",
        "423.00",
        "-180.00",
        "0.00",
    ]
    assert [(words[:14], str(amount)) for words, amount in last_amounts(text_in(page, 0, 3.6, 5.35, 7.5))[-2:]] == [
        ("Budget balance", "180.00"),
        ("Actual balance", "180.00"),
    ]


def test_a_late_fee_is_on_the_level_amount_and_a_correction_goes_to_the_budget_balance(on_budget):
    on_budget.month(2, 22_000)
    assert on_budget.late_fees("2026-02-26") == [1215]
    on_budget.correct_read("2026-02-01", 20_000)
    on_budget.rebill("2026-02-27")
    assert (on_budget.balance(), on_budget.page().deferred["budget"], on_budget.faults()) == ("255.15", -6100, [])


def test_a_budget_is_reviewed_in_its_months_and_settled_on_leaving(on_budget):
    for month in (2, 3, 4):
        on_budget.pay(
            f"2026-{month:02}-10",
            on_budget.month(month, 19_000 + 3000 * (month - 1)).drafts[0].bill.amount_due_cents / 100,
        )
    # Four of 182.00, five of 302.50 and three of 423.00, with 360.00 behind, is 322.46 a month.
    assert [amount for _, kind, amount in on_budget.ledger() if kind == "bill"][-3:] == ["243.00", "243.00", "323.00"]
    on_budget.today = "2026-04-15"
    plans.leave_budget(on_budget.desk, on_budget.id_of())
    assert (on_budget.balance(), on_budget.month(5, 29_000).drafts[0].bill.amount_due_cents) == ("460.00", 64_200)


def test_a_rebill_reviews_again_a_level_amount_that_leaned_on_the_wrong_bill(on_budget):
    for month, reading in ((2, 22_000), (3, 25_000), (4, 38_000)):
        on_budget.month(month, reading)
    # April is 1,205.00 too high, which raises a twelfth of the year from 322.46 to 422.88.
    assert on_budget.ledger()[-1] == ("2026-04-03", "bill", "423.00")
    on_budget.correct_read("2026-04-01", 28_000)
    on_budget.rebill("2026-04-05")
    assert on_budget.ledger()[-1] == ("2026-04-05", "rebill", "-100.00")
    on_budget.month(5, 29_000)
    assert (on_budget.ledger()[-1], on_budget.faults()) == (("2026-05-03", "bill", "323.00"), [])


def test_a_final_bill_settles_the_budget_and_the_agreement(on_budget):
    plans.make_agreement(on_budget.desk, on_budget.id_of(), {"kind": "participation", "amount": "400", "months": "4"})
    on_budget.month(2, 22_000)
    on_budget.pay("2026-02-10", "343")
    tenant_moves.move(on_budget.desk, on_budget.id_of(), {"date": "2026-03-01", "read": "23000"}, out=True, into=False)
    assert on_budget.bill("2026-03-03").drafts[0].bill.amount_due_cents == 18_200 + 18_000 + 30_000
    assert (on_budget.export("balances")[0]["deferred"], on_budget.faults()) == ("0.00", [])


@pytest.fixture
def written_off(office):
    account = office.account()
    office.month(2, 2000)
    tenant_moves.move(office.desk, account, {"date": "2026-02-01", "read": "2000"}, out=True, into=False)
    office.late_fees("2026-02-26")
    adjustments.write_off(office.desk, account, WHY | {"amount": "191.10"})
    return office


def test_a_payment_on_a_written_off_account_is_a_recovery_and_not_a_credit(written_off):
    written_off.take("50")
    assert (written_off.balance(), written_off.page().written_off_cents) == ("0.00", 14_110)
    written_off.reverse(written_off.entry_id("payment"), written_off.today)
    assert (written_off.balance(), written_off.page().written_off_cents) == ("0.00", 19_110)
    written_off.take("200")
    assert (written_off.balance(), written_off.faults()) == ("-8.90", [])


def test_a_written_off_bill_that_is_corrected_leaves_nothing_to_refund(written_off):
    written_off.correct_read("2026-02-01", 1500)
    written_off.rebill(written_off.today)
    assert (written_off.balance(), written_off.page().written_off_cents) == ("0.00", 12_784)


def test_a_member_who_returns_brings_the_debt(written_off):
    account = written_off.account("000002", member="000001")
    assert "$191.10 written off" in written_off.page("000002").notes[0].text
    adjustments.recover_write_off(written_off.desk, account, WHY | {"amount": "191.10"})
    assert (
        written_off.balance(),
        written_off.balance("000002"),
        written_off.page().written_off_cents,
        written_off.faults(),
    ) == ("0.00", "191.10", 0, [])
