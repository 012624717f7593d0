from dataclasses import replace

import pytest
from sqlalchemy import text

from clerkapp.office.ledger import reversals
from clerkapp.office.payments import drawers
from clerkapp.office.payments.counter import check_shares, take_payment
from clerkapp.office.payments.deposit_list import deposit_list
from clerkapp.rules.refusal import AskFirst, Refusal
from tests.printing.reading import overlaps, pages_of, text_in

WHY = {"reason": "Keyed twice"}


@pytest.fixture
def counter(month):
    month.bill("2026-02-03")
    month.today = "2026-02-06"  # a Friday
    return month


def count(office, cash, checks="0", **form):
    return drawers.count_drawer(office.desk, 1, {"cash": cash, "checks": checks} | form)


def test_receipts_have_no_gaps_whatever_is_refused_or_voided(counter):
    counter.take("10", "101")
    with pytest.raises(Refusal, match=r"less than the payment of \$10\.00"):
        counter.take("10", "101", method="cash", tendered="5")
    counter.take("20", "102")
    reversals.void_receipt(counter.desk, 2, WHY)
    with pytest.raises(Refusal, match="already void"):
        reversals.void_receipt(counter.desk, 2, WHY)
    counter.take("30", "103")
    assert [(t.number, t.standing_cents) for t in drawers.receipts_in(counter.desk, 1)] == [
        (3, 3000),
        (2, 0),
        (1, 1000),
    ]
    assert (counter.balance("000102"), counter.faults()) == ("67.90", [])


def test_each_clerk_and_day_has_its_own_drawer(counter):
    counter.take("10", "101")
    take_payment(replace(counter.desk, user="pat"), {"account": "102", "amount": "20", "date": counter.today}, "a")
    counter.today = "2026-02-09"
    counter.take("30", "103")
    assert [(t.drawer.clerk, t.drawer.day.day, t.total_cents) for t in drawers.tills(counter.desk)] == [
        ("clerk", 9, 3000),
        ("clerk", 6, 1000),
        ("pat", 6, 2000),
    ]


def test_a_closed_drawer_takes_no_payment_and_no_void(counter):
    counter.take("10", "101", method="cash")
    count(counter, "10")
    with pytest.raises(Refusal, match="drawer for Feb 6, 2026 is closed"):
        counter.take("5", "101")
    with pytest.raises(Refusal, match="is closed"):
        reversals.void_receipt(counter.desk, 1, WHY)
    assert drawers.open_next(counter.desk).day.day == 9
    assert counter.take("5", "101").taken.receipt.drawer_id == 2


def test_over_or_short_needs_a_reason_and_a_recount_books_only_the_difference(counter):
    counter.take("50", "101", method="cash", tendered="60")
    counter.take("20", "102", method="money order")
    counter.take("99", "104", method="card")
    with pytest.raises(Refusal, match="must be filled in"):
        count(counter, "148", "20", starting="100")
    assert count(counter, "148", "20", starting="100", **WHY).over_cents == -200
    assert count(counter, "149.50", "20", starting="100", **WHY).over_cents == -50
    with counter.desk.reading() as books:
        assert books.value(text("SELECT sum(cents) FROM posting WHERE book = 'cash'")) == 16_850
    assert counter.faults() == []


def test_a_batch_closes_only_on_its_control_total_and_before_its_drawer(counter):
    counter.take("1", "101")
    drawers.start_batch(counter.desk, {"control": "30"})
    counter.take("10", "101")
    with pytest.raises(Refusal, match=r"\$20\.00 to go"):
        drawers.close_batch(counter.desk, {})
    with pytest.raises(Refusal, match="batch is still open"):
        count(counter, "0", "11")
    with pytest.raises(Refusal, match="must be filled in"):
        drawers.close_batch(counter.desk, {"control": "10"})
    drawers.close_batch(counter.desk, WHY | {"control": "10"})
    assert count(counter, "0", "11").over_cents == 0


@pytest.mark.parametrize(
    ("form", "doubt"),
    [
        ({"account": "102", "amount": "679.00"}, r"10 times the \$67\.90 that B&B"),
        ({"account": "101", "amount": "2535"}, "10 times the last bill"),
        ({"account": "101", "amount": "253.50", "reference": "77"}, "Receipt 1 of Feb 6, 2026 has the same"),
        ({"account": "102", "amount": "5", "date": "2/6/25"}, "365 days ago"),
    ],
)
def test_a_likely_slip_asks_first(counter, form, doubt):
    counter.take("253.50", "101", reference="77")
    with pytest.raises(AskFirst, match=doubt):
        take_payment(counter.desk, {"date": counter.today} | form, "a")
    assert take_payment(counter.desk, {"date": counter.today} | form, "a", is_confirmed=True).taken.number == 2


@pytest.mark.parametrize(
    ("method", "reference"), [("card", "4111-1111-1111-1112"), ("check", "visa 4111 1111 1111 1111")]
)
def test_a_card_number_is_refused_and_not_repeated(counter, method, reference):
    with pytest.raises(Refusal, match="never stored") as refused:
        counter.take("5", "101", method=method, reference=reference)
    assert "1111" not in str(refused.value)


def test_a_long_deposit_list_repeats_its_headings_and_adds_up(counter):
    for n in range(60):
        counter.take("1.01", "102", reference=str(n))
    first, second = pages_of(deposit_list(counter.desk, 1).pdf)
    assert "Deposit $60.60" in text_in(first) and "Total 60 items $60.60" in text_in(second)
    assert "Page 2" in text_in(second) and "Receipt Account Name Method Reference Amount" in text_in(second)
    assert (text_in(first) + text_in(second)).count("B&B Farms <North>") == 60
    assert overlaps(first) == []


def test_one_account_twice_on_a_check_asks_first(counter):
    form = {"account": "101", "amount": "253.50", "date": counter.today}
    with pytest.raises(AskFirst, match="on this receipt twice"):
        take_payment(counter.desk, form, "a", check_shares(counter.desk, form))
