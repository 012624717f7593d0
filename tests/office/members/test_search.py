import re

import pytest

from clerkapp.office.inquiry import lookup
from clerkapp.office.ledger import reversals
from clerkapp.office.payments import counter, method_corrections
from clerkapp.rules.members.slips import is_within, near_spellings
from tests.plain_rate import move_out
from tests.postgresql import on_both_databases, on_sqlite
from tests.sample_office import account_row
from tests.store.test_speed import queries

NEAR = "Near match"


def found(office, typed, limit=12):
    return [(match.number, match.note) for match in lookup.find(office.desk, typed, limit)]


@on_both_databases
def test_an_account_is_found_however_the_member_says_it(office):
    office.bring(
        "accounts",
        account_row("1", name="Carla Dunmore", address="2547 County Road 1200 N", phone="(217) 555-0142"),
        account_row("2", name="José Peña", address="1842 Prairie View Rd.", phone="555-0177", meter="KZ88120"),
        account_row("3", name="Tom & Ann O'Brien", address="PO Box 90", service_address="7 N First St"),
        account_row("4", name="Lee Smith-Jansen", address="310 CR 900", email="lsj@example.com"),
        account_row("5", name="Al Smyth", address="18420 Pena Ave"),
    )
    expected = {
        "Dunmore, Carla": [("1", "")],
        "DUNMORE,CARLA": [("1", "")],
        "carla dunmoor": [("1", NEAR)],
        "dunmroe karla": [("1", NEAR)],
        "pena": [("2", ""), ("5", "")],
        "Peña José": [("2", "")],
        "ann and tom o’brien": [("3", "")],
        "obrien": [("3", NEAR)],
        "smith jansen": [("4", "")],
        "jensen": [("4", NEAR)],
        "smyth": [("5", ""), ("4", NEAR)],
        "2547 county rd": [("1", "")],
        "2547 Co. Rd. 1200 North": [("1", "")],
        "2547 cr 1200": [("1", "")],
        "310 county road 900": [("4", "")],
        "1842 prairie view road": [("2", "")],
        "1842 prairie view roa": [("2", "")],
        "1842 prarie view road": [("2", NEAR)],
        "1843 prairie view road": [],
        "1842 prairie view lane": [],
        "1842": [("2", ""), ("5", "")],
        "7 north 1st street": [("3", "")],
        "P.O. Box 90": [("3", "Mail goes to PO Box 90, Fairmead 61999")],
        "217.555.0142": [("1", "Phone (217) 555-0142")],
        "+1 (217) 555 0142": [("1", "Phone (217) 555-0142")],
        "5550142": [("1", "Phone (217) 555-0142")],
        "309-555-0142": [],
        "217-555-0177": [("2", "Phone 555-0177")],
        "kz881": [("2", "Meter KZ88120")],
        "lsj@example.com": [("4", "E-mail lsj@example.com")],
        "dun%re": [("1", "")],
        "carla\0": [("1", "")],
        "_": [],
        "9" * 19: [],
        "x " * 5000 + "q": [("3", "Mail goes to PO Box 90, Fairmead 61999"), ("4", "E-mail lsj@example.com")],
    }
    assert {typed: found(office, typed) for typed in expected} == expected
    assert found(office, "4$253.50")[0] == ("4", "")


@on_both_databases
def test_a_check_or_a_receipt_finds_each_account_that_it_paid(office):
    for number in ("A", "B", "C"):
        office.account(number, address="Depot Ave")
    (share,) = counter.check_shares(office.desk, {"account": "A", "amount": "10"}, is_confirmed=True)
    office.take("15", "B", [share], reference="004471")
    office.take("30", "C", reference="1")
    check = "Check 004471, $25.00, Dec 21, 2026"
    assert found(office, "4471") == found(office, "Check #4471") == [("A", check), ("B", check)]
    assert found(office, "receipt 4471") == []
    first = "Receipt 1, $25.00, Dec 21, 2026"
    assert found(office, "receipt no. 1") == [("A", first), ("B", first)]
    assert found(office, "ck 1") == [("C", "Check 1, $30.00, Dec 21, 2026")]
    reversals.void_receipt(office.desk, 2, {"reason": "Wrong member"})
    assert found(office, "receipt 2") == [("C", "Receipt 2, $30.00, Dec 21, 2026, void")]


def test_a_check_is_found_by_its_corrected_number(office):
    office.account("A")
    office.take("5", "A", reference="4471")
    method_corrections.correct_method(office.desk, 1, {"method": "check", "reference": "4417", "reason": "A slip"})
    assert [len(found(office, typed)) for typed in ("4471", "4417", "receipt 1")] == [0, 1, 1]


def test_a_common_house_number_leaves_room_for_the_check(office):
    office.bring("accounts", *(account_row(f"A{n}", address=f"450 Lot {n}") for n in range(5)), account_row("B"))
    office.take("5", "B", reference="450")
    assert [number for number, _ in found(office, "450", 4)] == ["A0", "A1", "A2", "B"]


def test_a_closed_account_is_marked_and_comes_after_an_open_one(office):
    office.account("1", name="Ida Voss")
    assert found(office, "ida vos") == [("1", "")] and found(office, "wexlar") == []
    office.account("2", name="Ida Voss Wexler")
    move_out(office, "2026-02-01", 1100, "1")
    assert found(office, "voss") == [("2", ""), ("1", "Closed")]
    assert found(office, "wexlar") == [("2", NEAR)]


@pytest.mark.parametrize(
    ("typed", "known", "slips"),
    [("kitten", "sitting", 3), ("dunmoor", "dunmore", 2), ("veiw", "view", 1), ("jon", "john", 1), ("", "ab", 2)],
)
def test_slips(typed, known, slips):
    for pair in ((typed, known), (known, typed)):
        assert is_within(slips, *pair) and not is_within(slips - 1, *pair)


def test_two_slips_are_forgiven_only_where_the_word_is_still_plain():
    assert near_spellings("harlow", ["marlow", "carlos", "harley", "harlow", "harrison"]) == {"marlow": 1, "harley": 2}


@on_sqlite
def test_a_search_for_a_number_does_not_read_every_payment(office):
    office.account("A")
    office.take("5", "A", reference="1")
    with queries() as seen:
        assert found(office, "1")
    with office.desk.reading() as books:
        steps = [
            step
            for sql, parameters in seen
            if sql.startswith("SELECT")
            for *_, step in books.connection.exec_driver_sql(f"EXPLAIN QUERY PLAN {sql}", parameters)
        ]
    assert {step.split()[0] for step in steps if re.match(r"\w+ (receipt|entry)\b", step)} == {"SEARCH"}
