"""RES04 is $61.50 a month, and 11.73 cents a kWh with 0.32 of tax: 1,000 kWh is $182.00."""

import pytest

from clerkapp.office import trail
from clerkapp.office.importing import import_undo
from clerkapp.office.members import account_edits, new_accounts
from clerkapp.office.members.unbilled_accounts import correct, withdraw
from clerkapp.office.moves import tenant_moves
from clerkapp.rules.refusal import CONFIRMED, AskFirst, NeedsApproval, Refusal
from tests.life.founding import found
from tests.life.living import new_town
from tests.life.steps import choices_of, take
from tests.logins import PEOPLE, add_staff, desk_of
from tests.sample_office import account_row

WHY = {"reason": "Keyed twice"}


def test_everything_about_a_new_account_is_corrected_and_put_on_record(office):
    key = office.account("9", start_date="2026-02-03", start_read=5, meter="X", rate="SC002", phase=3, balance="250")
    right = {"account": "000001", "member": "", "start_date": "1/1/26", "start_read": "1000", "meter": "M000001"}
    correct(office.desk, key, right | {"rate": "RES04", "phase": "1", "balance": "25"})
    bill = office.month(2, 2000).drafts[0].bill
    assert (bill.total_cents, bill.amount_due_cents, office.page().account.member) == (18_200, 20_700, "000001")
    assert (bill.statement.previous_cents, list(bill.statement.activity)) == (2500, [])
    changes = {change.field: (change.old, change.new) for change, _, _ in office.page().changes}
    assert changes["start_date"] == ("2026-02-03", "2026-01-01") and changes["account"] == ("9", "000001")
    office.account("9", meter="X")
    assert office.page("9").account.member_id != office.page().account.member_id and office.faults() == []
    with pytest.raises(Refusal, match="has been billed"):
        correct(office.desk, key, {"start_read": "999"})
    with pytest.raises(Refusal, match="has been billed"):
        withdraw(office.desk, key, WHY)


def test_the_terms_of_a_wrong_start_date_never_come_back(office):
    key = office.account(start_date="2026-01-20")
    correct(office.desk, key, {"start_date": "1/1/26"})
    account_edits.change_terms(office.desk, key, {"effective": "1/1/26", "rate": "SC002", "kva": "15", "phase": "3"})
    assert office.month(2, 2000).drafts[0].bill.total_cents == 11_600 + 10_300 + 320


def test_a_later_start_asks_before_it_sets_reads_aside(office):
    key = office.account(start_date="2025-11-01", start_read=10)
    office.read("2025-12-01", 500)
    later = {"start_date": "1/1/26", "start_read": "1000"}
    with pytest.raises(AskFirst, match="sets aside 1 read"):
        correct(office.desk, key, later)
    correct(office.desk, key, later | {CONFIRMED: "yes"})
    assert [read["read"] for read in office.export("reads")] == ["1000"]


@pytest.mark.parametrize(("field", "taken"), [("account", "2"), ("meter", "M2")])
def test_another_accounts_number_or_meter_is_refused(office, field, taken):
    key, _ = office.account("1"), office.account("2")
    before = office.everything()
    with pytest.raises(Refusal) as refused:
        correct(office.desk, key, {field: taken})
    assert refused.value.field == field and office.everything() == before


def test_a_withdrawn_account_frees_its_number_and_its_meter(office):
    key = office.account(balance="80", start_date="2026-02-03", start_read=7)
    withdraw(office.desk, key, WHY)
    assert office.export("accounts") == office.export("reads") == []
    assert trail.search(office.desk, {"search": "withdrawn"})[0][0].reason == "Keyed twice"
    office.account()
    assert office.month(2, 2000).drafts[0].bill.amount_due_cents == 18_200 and office.faults() == []


def test_an_account_that_holds_money_is_not_withdrawn(office):
    key = office.account()
    office.pay("2026-01-05", "20")
    with pytest.raises(Refusal, match="had a payment"):
        withdraw(office.desk, key, WHY)
    office.reverse(office.entry_id("payment"), "2026-01-06")
    withdraw(office.desk, key, WHY)
    assert office.faults() == []


def test_a_tenant_cannot_disturb_the_last_members_closing_read(office):
    first = office.account()
    tenant = {name: str(account_row("2")[name]) for name in ("account", "name", "address", "city", "state", "zip")}
    key = tenant_moves.move(office.desk, first, tenant | {"date": "2/1/26", "read": "2000"}, out=True, into=True)
    for change, why in (({"start_date": "1/20/26"}, "had this location"), ({"start_read": "2100"}, "one read ends")):
        with pytest.raises(Refusal, match=why):
            correct(office.desk, key, change)
    correct(office.desk, key, {"start_date": "2/10/26", "start_read": "2050"})
    withdraw(office.desk, key, WHY)
    assert [read["read"] for read in office.export("reads")] == ["1000", "2000"]
    row = account_row("2", meter="M000001", start_date="2026-02-01", start_read=2000)
    new_accounts.open_account(office.desk, {name: str(value) for name, value in row.items()})
    assert office.bill("2026-02-01").drafts[0].bill.total_cents == 18_200 and office.faults() == []


def test_lowering_a_large_opening_balance_needs_a_second_person(office):
    key = office.account(balance="900")
    add_staff(office)
    desk = desk_of(office, PEOPLE["billing clerk"])
    correct(desk, key, {"start_date": "1/2/26"})
    with pytest.raises(NeedsApproval):
        correct(desk, key, {"balance": "9"})
    with pytest.raises(NeedsApproval):
        withdraw(desk, key, WHY)


def test_each_slip_once_mended_leaves_no_trace_on_the_first_bill(tmp_path):
    with new_town(found(tmp_path / "founded.db")) as town:
        for slip in choices_of("open_wrong_and_mend")["slip"]:
            assert take(town, "open_wrong_and_mend", slip=slip, balance=20_000)
        assert take(town, "open_wrong_and_mend", slip="rate", rate="PPA01", balance=20_000)
        assert take(town, "open_wrong_and_mend", slip="prepaid", balance=20_000, mend="withdraw")


def test_an_import_is_still_undone_after_one_of_its_accounts_is_withdrawn(office):
    office.bring("accounts", account_row("1"), account_row("2"))
    withdraw(office.desk, office.page("1").account.id, WHY)
    import_undo.undo_import(office.desk, 1, WHY)
    assert office.export("accounts") == [] and office.faults() == []
