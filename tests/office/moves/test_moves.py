import pytest

from clerkapp.office.billing import statements
from clerkapp.office.ledger import adjustments
from clerkapp.office.metering import meter_changes
from clerkapp.office.moves import tenant_moves
from clerkapp.rules.refusal import Refusal
from tests.printing.reading import pages_of, text_in
from tests.sample_office import day

WHY = {"reason": "Wrong account"}
NEWCOMER = {
    "account": "000002",
    "name": "Omar Delacroix",
    "address": "1 Depot Ave",
    "city": "Fairmead",
    "state": "IL",
    "zip": "61999",
}
SWAP = {"date": "2026-02-15", "final_read": "8450", "meter": "N1", "start_read": "0", "multiplier": "40"}


@pytest.fixture
def billed(office):
    office.account(start_read=7200)
    office.month(2, 8200)
    office.pay("2026-02-10", "182.00")
    return office


def move(office, when="2026-02-14", read="8600", *, out=True, into=False, number="000001", **form):
    form = {"date": when, "read": read} | (NEWCOMER if into else {}) | form
    return tenant_moves.move(office.desk, office.id_of(number), form, out=out, into=into)


def test_fault_3_both_meters_are_on_one_bill(billed):
    meter_changes.exchange_meter(billed.desk, billed.id_of(), SWAP)
    billed.read("2026-03-01", 12, "N1")
    billed.bill("2026-03-03")
    assert billed.export("bills")[1]["kwh"] == "730"
    page = text_in(pages_of(statements.of_date(billed.desk, day("2026-03-03")).pdf)[0], 0, 3.6, 5.35)
    assert "M000001 02/01/2026 – 02/15/2026 14 08200 08450 1 250" in page
    assert "N1 02/15/2026 – 03/01/2026 14 00000 00012 40 480" in page
    with pytest.raises(Refusal, match="not in service"):
        billed.read("2026-03-01", 8500)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"date": "2026-01-20"}, "inside a billed period"),
        ({"date": "2026-02-01"}, "on record as 08200"),
        ({"final_read": "8100"}, "lower than the read of 08200"),
        ({"meter": "M000002"}, "it serves account 000002"),
        ({"start_read": "100000"}, "does not fit"),
        ({"meter": "M000001"}, "start read must be its final read"),
    ],
)
def test_a_bad_exchange_changes_nothing(billed, change, cause):
    billed.account("000002")
    before = billed.everything()
    with pytest.raises(Refusal, match=cause):
        meter_changes.exchange_meter(billed.desk, billed.id_of(), SWAP | change)
    assert billed.everything() == before


def test_a_dated_change_of_multiplier(billed):
    meter_changes.exchange_meter(
        billed.desk, billed.id_of(), SWAP | {"meter": "M000001", "start_read": "8450", "multiplier": "10"}
    )
    billed.month(3, 8500)
    assert billed.export("bills")[1]["kwh"] == "750"


def test_an_exchange_is_undone_and_a_meter_that_came_out_is_used_again(billed):
    meter_changes.exchange_meter(billed.desk, billed.id_of(), SWAP)
    meter_changes.undo_exchange(billed.desk, billed.id_of(), WHY)
    meter_changes.exchange_meter(billed.desk, billed.id_of(), SWAP | {"start_read": "5"})
    billed.account("000002", meter="M000001", start_date="2026-02-20", start_read=8450)
    billed.read("2026-03-01", 8550)
    billed.read("2026-03-01", 6, "N1")
    assert [draft.bill.kwh for draft in billed.bill("2026-03-03").drafts] == [290, 100]


def test_fault_6_one_read_ends_one_account_and_starts_the_other(billed):
    move(billed, into=True, forward_address="9 Far Rd", forward_city="Paris", forward_state="IL", forward_zip="61944")
    (final,) = billed.bill("2026-02-16").drafts  # within 20 days of the last bill, but final
    assert (final.bill.total_cents, final.bill.statement.mail_to[1]) == (2665 + 4692 + 128, "9 Far Rd")
    billed.month(3, 9000)
    assert [(b["account"], b["from"], b["to"], b["kwh"]) for b in billed.export("bills")][1:] == [
        ("000001", "2026-02-01", "2026-02-14", "400"),
        ("000002", "2026-02-14", "2026-03-01", "400"),
    ]
    assert (billed.export("held"), billed.faults()) == ([], [])
    assert [account.number for account in billed.correct_read("2026-02-14", 8700)] == ["000001", "000002"]


def test_fault_6_an_overlap_is_refused(billed):
    with pytest.raises(Refusal, match="cannot overlap"):
        move(billed, out=False, into=True)
    move(billed)
    with pytest.raises(Refusal, match="until Feb 14, 2026, and two accounts cannot overlap"):
        move(billed, "2026-02-13", out=False, into=True)
    with pytest.raises(Refusal, match="one read ends one service and starts the next"):
        billed.account("000002", meter="M000001", start_date="2026-02-14", start_read=8601)
    move(billed, "2026-02-20", "8610", out=False, into=True)
    with pytest.raises(Refusal, match="cannot overlap"):
        tenant_moves.reopen(billed.desk, billed.id_of(), WHY)


def test_a_transfer_that_is_refused_leaves_the_first_account_open(billed):
    before = billed.everything()
    with pytest.raises(Refusal, match="ZIP"):
        move(billed, into=True, zip="6")
    assert billed.everything() == before


def test_a_transfer_made_by_mistake_is_undone(billed):
    move(billed, into=True)
    move(billed, number="000002")
    tenant_moves.reopen(billed.desk, billed.id_of(), WHY)
    assert [(d.account.number, d.bill.kwh) for d in billed.month(3, 9200).drafts] == [("000001", 1000)]
    assert (billed.export("held"), billed.faults()) == ([], [])


@pytest.fixture
def deposited(billed):
    billed.today = "2025-12-01"
    billed.set(deposit_percent="3.65")  # a cent a day on $100
    billed.today = "2026-01-01"
    billed.take("200", fund="deposit")
    billed.take("25", fund="membership")
    billed.today = "2026-02-16"
    return billed


def test_a_deposit_is_held_apart_and_applied_with_interest_to_the_final_bill(deposited):
    assert (deposited.balance(), deposited.page().funds) == ("0.00", {"deposit": 20_000, "membership": 2500})
    move(deposited)
    bill = deposited.bill("2026-02-16").drafts[0].bill
    assert [(item.label, item.amount_cents) for item in bill.statement.activity][1:] == [
        ("Deposit interest", -92),
        ("Deposit applied", -20_000),
        ("Membership fee applied", -2500),
    ]
    assert (bill.amount_due_cents, deposited.balance(), deposited.faults()) == (-15_107, "-151.07", [])
    assert deposited.page().funds == {"deposit": 0, "membership": 0}
    with pytest.raises(Refusal, match="since been applied"):
        deposited.reverse(deposited.entry_id("held"), "2026-02-17")


def test_a_membership_follows_a_member_who_has_another_account(deposited):
    deposited.account("000009", member="000001")
    move(deposited, "2026-02-01", "8200")  # nothing is left to bill
    assert (deposited.balance(), deposited.page("000009").funds["membership"], deposited.faults()) == (
        "-200.92",
        2500,
        [],
    )


def test_interest_is_credited_once_at_each_days_rate_and_a_deposit_is_refunded(deposited):
    def credited():
        return [entry.amount_cents for entry in adjustments.credit_deposit_interest(deposited.desk)]

    assert (credited(), credited()) == ([-92], [])
    deposited.set(deposit_percent="7.3")
    deposited.today = "2026-02-26"
    form = WHY | {"fund": "deposit", "how": "refund", "amount": "200.01"}
    with pytest.raises(Refusal, match="more than the deposit"):
        adjustments.release_fund(deposited.desk, deposited.id_of(), form)
    adjustments.release_fund(deposited.desk, deposited.id_of(), form | {"amount": "200"})
    deposited.today = "2026-06-01"
    assert (credited(), deposited.balance(), deposited.page().funds["deposit"]) == ([], "-1.32", 0)


def test_undoing_a_move_out_or_an_exchange_takes_back_its_read_and_address(billed):
    before = billed.export("accounts"), billed.export("reads")
    move(
        billed, read="20000", forward_address="9 Far Rd", forward_city="Paris", forward_state="IL", forward_zip="61944"
    )
    tenant_moves.reopen(billed.desk, billed.id_of(), WHY)
    meter_changes.exchange_meter(billed.desk, billed.id_of(), SWAP)
    meter_changes.undo_exchange(billed.desk, billed.id_of(), WHY)
    assert (billed.export("accounts"), billed.export("reads")) == before


def test_a_move_out_reported_after_the_bill_cuts_that_bill_short(billed):
    billed.month(3, 9200)
    move(billed, into=True)
    assert "not been rebilled" in {a.number: why for a, why in billed.bill("2026-03-04").held}["000001"]
    billed.rebill("2026-03-05")
    assert [(b["account"], b["to"], b["kwh"], b["total"]) for b in billed.export("bills")][1:] == [
        ("000001", "2026-02-14", "400", "74.85"),
        ("000002", "2026-03-01", "600", "103.05"),
    ]
    assert (billed.bill("2026-03-06").held, billed.faults()) == ([], [])


def test_a_move_in_below_the_last_read_or_in_the_wrong_year_is_refused(billed):
    with pytest.raises(Refusal, match="years from now"):
        move(billed, "2062-02-14")
    move(billed)
    with pytest.raises(Refusal, match="860 is lower than this meter's read of 8600"):
        move(billed, "2026-02-20", "860", out=False, into=True)


def test_a_demand_meter_does_not_come_out_without_its_kw(month):
    with pytest.raises(Refusal, match="needs its kW"):
        meter_changes.exchange_meter(month.desk, month.id_of("115"), SWAP)


def test_a_deposit_that_bounces_gives_back_its_interest(deposited):
    adjustments.credit_deposit_interest(deposited.desk)
    deposited.reverse(deposited.entry_id("held"), "2026-02-16")
    assert deposited.balance() == "0.00"
