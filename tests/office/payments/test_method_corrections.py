"""A $50 check and $20 of cash are keyed on Feb 6. The check was really cash."""

from dataclasses import replace

import pytest

from clerkapp.office import trail
from clerkapp.office.closing import month_end
from clerkapp.office.ledger import reversals
from clerkapp.office.payments import counter, drawers
from clerkapp.office.payments.deposit_list import deposit_list
from clerkapp.office.payments.method_corrections import correct_method
from clerkapp.rules.refusal import Refusal
from clerkapp.store.payments import receipts
from tests.logins import PEOPLE, add_staff, desk_of
from tests.postgresql import on_both_databases
from tests.printing.reading import pages_of, text_in
from tests.sample_office import day
from tests.ties import report


@pytest.fixture
def keyed(office):
    office.today = "2026-02-06"
    office.account()
    office.take("50", reference="4101")
    office.take("20", method="cash", tendered="25")
    return office


def correct(office, method, number=1, **form):
    return correct_method(office.desk, number, {"method": method, "reason": "Keyed wrong"} | form)


def words(printout):
    return text_in(pages_of(printout.pdf)[0])


def test_cash_over_does_not_make_up_for_checks_short(keyed):
    count = {"cash": "70", "checks": "0"}
    with pytest.raises(Refusal, match=r"cash \$50\.00 over and checks \$50\.00 short"):
        drawers.count_drawer(keyed.desk, 1, count)
    drawers.count_drawer(keyed.desk, 1, count | {"reason": "Cannot tell"})
    assert "Deposit $70.00 $70.00 not in balance" in words(deposit_list(keyed.desk, 1))
    correct(keyed, "cash")
    assert "Deposit $70.00 $70.00 in balance" in words(deposit_list(keyed.desk, 1))


@on_both_databases
def test_the_drawer_the_report_the_receipt_and_the_trail_follow_the_latest_correction(keyed):
    ledger = keyed.export("ledger")
    correct(keyed, "card", reference="A7")
    correct(keyed, "cash", reference="A7")
    assert correct(keyed, "check", 2, reference="88").receipt.change_cents == 0
    assert dict(drawers.tills(keyed.desk)[0].by_method) == {"cash": 5000, "check": 2000}
    by_method = {row["method"]: row["net"] for row in report(keyed, "payments", "2026-02")}
    assert (by_method["Cash"], by_method["Check"]) == ("50.00", "20.00")
    assert "Total received: Check, 88 $20.00\nBalance after this payment $70.00 credit\nThank you" in words(
        counter.print_receipt(keyed.desk, 2)
    )
    changes = [change for change, _, _ in trail.search(keyed.desk, {"search": "receipt method"})]
    assert [(c.subject, c.old, c.new) for c in changes] == [
        ("receipt 2", "Cash", "Check"),
        ("receipt 1", "Card", "Cash"),
        ("receipt 1", "Check", "Card"),
    ]
    assert [row.reference for row in keyed.page().ledger] == ["", "88"]
    assert (keyed.export("ledger"), keyed.faults()) == (ledger, [])
    with pytest.raises(Exception, match="stays on record"), keyed.desk.transaction(None) as books:
        books.connection.exec_driver_sql("DELETE FROM receipt_correction")


def test_a_drawer_that_closed_short_of_a_check_that_was_a_card_gets_its_shortage_back(keyed):
    drawers.count_drawer(keyed.desk, 1, {"cash": "20", "checks": "0", "reason": "A check is lost"})
    correct(keyed, "card")
    with keyed.desk.reading() as books:
        booked = books.connection.exec_driver_sql("SELECT cents FROM posting WHERE book = 'cash over and short'")
        assert sorted(booked.scalars()) == [-5000, 5000]
    assert (drawers.tills(keyed.desk)[0].drawer.last_count.over_cents, keyed.faults()) == (0, [])


def test_check_finds_a_closed_drawer_whose_receipts_have_changed_behind_its_count(keyed):
    drawers.count_drawer(keyed.desk, 1, {"cash": "20", "checks": "50"})
    with keyed.desk.transaction(None) as books:
        receipts.add_correction(books, 1, "card", "")
    assert keyed.faults() == [
        "The drawer of clerk, Feb 6, 2026, was closed against $70.00 of cash and checks, but has $20.00."
    ]


def test_what_cannot_be_corrected(keyed):
    keyed.pay("2026-02-06", "5")
    reversals.void_receipt(keyed.desk, 2, {"reason": "Twice"})
    reversals.return_check(keyed.desk, 1, {"cause": "funds"})
    for number, why in ((1, "so it was not cash"), (2, "is void"), (3, "came in a file")):
        with pytest.raises(Refusal, match=why):
            correct(keyed, "cash", number)
    with pytest.raises(Refusal, match="is not a check number"):
        correct(keyed, "check", reference="/")
    drawers.count_drawer(keyed.desk, 1, {"cash": "0", "checks": "50"})
    keyed.today = "2026-03-02"
    for month in ("2026-01-01", "2026-02-01"):
        month_end.explain(keyed.desk, day(month), [keyed.id_of()], {"reason": "New"})
        month_end.close_month(keyed.desk, day(month))
    with pytest.raises(Refusal, match="February 2026, which is closed"):
        correct(keyed, "money order")


def test_a_cashier_corrects_only_her_own_receipt_in_an_open_drawer(keyed):
    keyed.desk = replace(keyed.desk, user=PEOPLE["cashier"])
    keyed.take("5")
    add_staff(keyed)
    keyed.desk = desk_of(keyed, PEOPLE["cashier"])
    assert correct(keyed, "cash", 3).keyed_method == "check"
    with pytest.raises(Refusal, match="at least a billing clerk"):
        correct(keyed, "cash", 1)
    drawers.count_drawer(keyed.desk, 2, {"cash": "5", "checks": "0"})
    with pytest.raises(Refusal, match="at least a billing clerk"):
        correct(keyed, "card", 3)
