"""What a group is sent, read back from the PDF. The figures are those of `tests/farm.py`."""

import re

import pytest

from clerkapp.office.billing import mailing, statements
from clerkapp.office.collections import plans
from clerkapp.office.importing import import_undo
from clerkapp.rules.refusal import Refusal
from tests.farm import month, open_farm, read, regroup, run
from tests.plain_rate import amount_box, correct_february, go_prepaid, move_out, open_plain, pay, printed
from tests.sample_office import account_row, day


@pytest.fixture
def farm(office):
    yield open_farm(office)
    assert office.faults() == []


def unprinted(office):
    with office.desk.reading() as books:
        return len(mailing.unprinted(books))


def test_one_summary_has_one_amount_and_one_stub_and_the_detail_follows(farm):
    month(farm, 2, is_printed=False)
    summary, detail = printed(farm, "2026-02-03")
    assert "101 The house $0.00 $120.00 $120.00 102 The shop $0.00 $70.00 $70.00" in summary
    assert "All 3 accounts $0.00 $0.00 $0.00 $220.00 $220.00" in summary
    assert summary.count("If paid after Feb 23 $231.00") == 2
    assert re.findall(r"\S+\$\d+\.\d\d", summary + detail) == ["G1$220.00"]
    assert re.findall(r"Total current charges (\S+)", detail) == ["$120.00", "$70.00", "$30.00"]
    assert unprinted(farm) == 1


def test_the_next_one_carries_the_balance_and_says_what_is_past_due(farm):
    month(farm, 2)
    pay(farm, "2026-02-20", 190, "101")
    month(farm, 3)
    summary, *detail = printed(farm, "2026-03-03")
    assert "101 The house $120.00 -$190.00 $70.00 $120.00 $120.00" in summary
    assert "All 3 accounts $220.00 -$190.00 $1.50 $220.00 $251.50" in summary
    assert "$31.50 is past due" in summary
    assert "Cut-off date if unpaid Mar 5, 2026" in summary
    assert "Transfer to 102 $70.00" in " ".join(detail)


def test_a_held_account_does_not_hold_the_others_and_its_bill_follows(farm):
    month(farm, 2, "101", "102")
    summary = printed(farm, "2026-02-03")[0]
    assert "103 The well $0.00 $0.00 Its bill will follow" in summary
    assert "G1$190.00" in summary
    read(farm, 2, "103")
    run(farm, 2, 8, due=28)
    summary, detail = printed(farm, "2026-02-08")
    assert "101 The house $120.00 $120.00 Billed Feb 3" in summary
    assert amount_box(farm, "2026-02-08")[2:6] == [
        "Part is due by Feb 23",
        "Current, due Feb 23 $190.00",
        "Current, due Feb 28 $30.00",
        "Total if each part is late $231.00",
    ]
    assert re.findall(r"Total current charges (\S+)", detail) == ["$30.00"]


def test_a_late_read_on_the_same_day_still_makes_one_envelope(farm):
    month(farm, 2, "101", "102", is_printed=False)
    month(farm, 2, "103", is_printed=False)
    summary, detail = printed(farm, "2026-02-03")
    assert "All 3 accounts $0.00 $0.00 $0.00 $220.00 $220.00" in summary
    assert (detail.count("Total current charges"), unprinted(farm)) == (3, 1)


@pytest.mark.parametrize("number", ["G1", "102"])
def test_a_reprint_is_the_same_whatever_has_happened_since(farm, number):
    month(farm, 2)
    first = statements.of_date(farm.desk, day("2026-02-03"), number).pdf
    pay(farm, "2026-02-10", 100, "G1")
    regroup(farm, "101")
    month(farm, 3)
    assert statements.of_date(farm.desk, day("2026-02-03"), number).pdf == first


def test_a_bill_corrected_before_printing_changes_the_one_statement(farm):
    month(farm, 2, is_printed=False)
    correct_february(farm, 1200, "102")
    summary, detail = printed(farm, "2026-02-03")
    assert "102 The shop $0.00 $40.00 $40.00" in summary
    assert ("G1$190.00" in summary, "Corrected" in summary + detail, unprinted(farm)) == (True, False, 1)


def test_a_correction_after_printing_gives_the_groups_new_balance(farm):
    month(farm, 2)
    farm.today = "2026-02-10"
    correct_february(farm, 1200, "102")
    summary, detail = printed(farm, "2026-02-10")
    assert "Corrected statement" in summary
    assert "102 The shop $70.00 -$30.00 $40.00 Corrected" in summary
    assert "G1$190.00" in summary
    assert "What changed" in detail
    pay(farm, "2026-02-23", 190, "G1")
    month(farm, 3)
    assert "All 3 accounts $220.00 -$190.00 -$30.00 $250.00 $250.00" in printed(farm, "2026-03-03")[0]


def test_an_account_that_closes_has_its_final_bill_on_the_statement_and_then_drops_off(farm):
    month(farm, 2)
    pay(farm, "2026-02-20", 220, "G1")
    move_out(farm, "2026-02-15", 1200, "103")  # half a month's $20, and 100 kWh
    month(farm, 3, "101", "102")
    assert re.search(r"103 The well \$30.00 -\$30.00 \$\S+ \$\S+ Final bill", printed(farm, "2026-03-03")[0])
    pay(farm, "2026-03-20", 300, "G1")
    month(farm, 4, "101", "102")
    assert "Closed Feb 15" in printed(farm, "2026-04-03")[0]
    month(farm, 5, "101", "102")
    assert "The well" not in printed(farm, "2026-05-03")[0]


def test_an_account_that_leaves_has_its_own_statement_again(farm):
    month(farm, 2)
    regroup(farm, "101", "103")
    month(farm, 3)
    placed = statements.of_date(farm.desk, day("2026-03-03")).placed
    assert [one.account for one in placed] == ["102", "G1"]


@pytest.mark.parametrize("two_sided", [False, True])
def test_two_hundred_accounts_print_properly(office, two_sided):
    open_plain(office, "900")
    office.set(two_sided=two_sided)
    numbers = [str(n) for n in range(1001, 1201)]
    own = {"rate": "PLAIN", "member": "F", "name": "Fay Farrow", "statement_group": "G1"}
    office.bring("accounts", *(account_row(n, service_address=f"Pump {n}", **own) for n in numbers))
    office.bring("reads", *({"meter": f"M{n}", "date": "2026-02-01", "read": 1100} for n in numbers))
    run(office, 2)
    pages = [page for page in printed(office, "2026-02-03") if page]
    words = " ".join(pages)
    assert re.findall(r"(\d{4}) Pump \d+ \$0.00 \$30.00 \$30.00", words) == numbers
    assert re.findall(r"Account (\d{4}) Pump", words) == numbers
    assert (words.count("G1$6000.00"), words.count("Total current charges $30.00")) == (1, 200)
    assert f"Page {len(pages)} of {len(pages)}" in pages[-1]
    assert len(pages) < 50


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"member": "X"}, "group G1 is member F's, and account 104 is member X's; a group cannot mix members"),
        ({"rate": "PREPAY"}, "account 104 is prepaid, and a prepaid account joins no group"),
        ({"statement_group": "0900"}, "0900 is already the number of an account"),
        ({"account": "g1", "statement_group": ""}, "G1 is already the number of a statement group"),
    ],
)
def test_a_file_is_refused_by_name(farm, columns, cause):
    row = account_row("104", rate="PLAIN", member="F", statement_group="G1") | columns
    with pytest.raises(Refusal, match=cause):
        farm.bring("accounts", row)


def test_the_window_refuses_the_same(office):
    open_farm(office, group="", a103={"rate": "PREPAY"})
    plans.set_budget(office.desk, office.id_of("102"), {"amount": "50"})
    for numbers, group, cause in (
        (["101", "900"], "G1", "Account 900 is member 900's, and a group cannot mix members"),
        (["101", "102"], "G1", "Account 102 is on budget billing"),
        (["101", "103"], "G1", "Account 103 is prepaid"),
        (["101"], "900", "900 is already the number of an account"),
    ):
        with pytest.raises(Refusal, match=cause):
            regroup(office, *numbers, group=group)


def test_an_account_in_a_group_goes_onto_no_budget_and_no_prepaid(farm):
    with pytest.raises(Refusal, match="in statement group G1, which cannot have a budget account"):
        plans.set_budget(farm.desk, farm.id_of("101"), {"amount": "50"})
    with pytest.raises(Refusal, match="in statement group G1, which cannot have a prepaid account"):
        go_prepaid(farm, "2026-01-05", 1000, "101")


def test_undoing_the_accounts_file_frees_the_groups_number(office):
    open_plain(office, "900")
    own = {"rate": "PLAIN", "member": "F", "statement_group": "G1"}
    office.bring("accounts", account_row("101", balance=50, **own), account_row("102", balance=-20, **own))
    assert office.balance("101") == "30.00"
    import_undo.undo_import(office.desk, import_undo.list_imports(office.desk)[0].id, {"reason": "Wrong file"})
    office.account("G1", rate="PLAIN")
    assert office.faults() == []
