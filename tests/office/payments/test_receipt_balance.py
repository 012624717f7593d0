"""A receipt gives the balance that its payment left, whenever it is printed."""

from clerkapp.office.payments import counter
from tests.printing.reading import overlaps, pages_of, text_in
from tests.sample_office import account_row


def printed(office, number=1):
    pages = pages_of(counter.print_receipt(office.desk, number).pdf)
    assert not any(overlaps(page) for page in pages)
    return " ".join(word for page in pages for word in text_in(page).split())


def test_a_reprint_is_the_same_after_a_backdated_payment_and_a_reversal(office):
    office.account(balance=100)
    office.take("30")
    first = printed(office)
    assert "Balance after this payment $70.00 Thank you" in first
    office.take("90", date="2026-12-01")
    office.reverse(office.entry_id("payment", place=-1), office.today)
    assert printed(office) == first
    assert "Balance after this payment $20.00 credit" in printed(office, 2)


def test_a_prepaid_debts_share_is_not_shown_as_credit(office):
    office.account(rate="PPA01", balance=200, start_date=office.today)
    office.take("100")
    assert "Balance after this payment $75.00 credit" in printed(office)


def test_a_deposit_has_no_balance(office):
    office.account(balance=100)
    office.take("250", fund="deposit")
    assert "Balance" not in printed(office)


def test_each_account_of_a_long_receipt_has_its_own(office):
    numbers = [str(number) for number in range(101, 131)]
    office.bring("accounts", *(account_row(number, balance=number) for number in numbers))
    office.take(
        "100", "130", [counter.check_shares(office.desk, {"account": n, "amount": "100"})[0] for n in numbers[:-1]]
    )
    words = printed(office)
    assert all(f"Balance of account {n} after this payment ${int(n) - 100}.00" in words for n in numbers)


def test_a_late_fee_that_is_not_yet_posted_is_in_it(office):
    office.today = "2026-03-01"
    office.account()
    office.month(2, 2000)
    office.take("182")
    assert "Balance after this payment $9.10 Thank you" in (first := printed(office))
    office.today = "2026-04-01"
    office.month(3, 3000)
    assert printed(office) == first
