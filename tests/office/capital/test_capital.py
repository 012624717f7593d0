"""Capital credits through the real use cases. The rate is that of `tests/plain_rate.py`: $20, and 10 cents a kWh."""

import subprocess
import sys

import pytest
from sqlalchemy import text

from clerkapp.office.capital import allocating, capital_standing, checks, papers, retiring, transfers, undoing
from clerkapp.office.importing import conversion, import_undo
from clerkapp.office.inquiry import lookup
from clerkapp.office.ledger import adjustments
from clerkapp.office.members import duplicates
from clerkapp.office.safekeeping import staff
from clerkapp.rules.refusal import NeedsApproval, Refusal
from tests.capital_books import FORMER, a_closed_year, balances, bring, statement_text, words_of
from tests.logins import add_staff, desk_of, proof
from tests.plain_rate import move_out, open_plain
from tests.postgresql import on_both_databases, on_sqlite
from tests.ties import report


def allocate(office, **form):
    return allocating.allocate(office.desk, {"year": "2026", "margin": "10"} | form)


def retire(office, year, percent, **form):
    return retiring.retire(office.desk, {"year": str(year), "percent": str(percent)} | form)


def undo(office, done):
    return undoing.undo(office.desk, done.act.id, {"reason": "Wrong"})


def register(office):
    return [(row["member"], row["amount"], row["status"]) for row in office.export("capital-checks")]


def journal(office):
    return {row["ledger_account"]: (row["debit"], row["credit"]) for row in report(office, "journal", office.today[:7])}


def check_ids(office):
    return [one.id for one in capital_standing.standing(office.desk).checks if one.status != "void"]


@on_both_databases
def test_a_margin_is_shared_exactly_told_once_and_undone(office):
    a_closed_year(office)  # patronage of $30, $30 and $30, with a fee that does not count
    done = allocate(office)
    assert balances(office) == {("1", "2026"): "3.34", ("2", "2026"): "3.33", ("10", "2026"): "3.33"}
    assert journal(office) == {"201.1": ("0.00", "10.00"), "201.2": ("10.00", "0.00")}
    assert "Your share of the margin for 2026 is $3.34, on $30.00" in statement_text(office, "2027-03-03", 1200)
    assert "margin" not in statement_text(office, "2027-04-03", 1300)
    letter = words_of(papers.print_letters(office.desk, done.act))
    assert "Member 10" in letter and "$3.33" in letter and "Member 2" not in letter
    undo(office, done)
    assert (balances(office), office.faults()) == ({}, [])
    assert allocate(office, margin="9").act.cents == 900


def test_the_months_that_the_old_system_billed_count(office):
    a_closed_year(office)
    office.bring(
        "usage",
        {"account": "2", "to": "2026-01-01", "kwh": 1, "charges": 110},
        {"account": "2", "to": "2025-12-01", "kwh": 1, "charges": 999},
    )
    allocate(office, margin="20", pool="Supplier")
    assert balances(office) == {("1", "2026"): "3.00", ("2", "2026"): "14.00", ("10", "2026"): "3.00"}


@pytest.mark.parametrize(
    ("form", "cause"),
    [
        ({"year": "2027", "date": "2028-01-05"}, "2027 is not closed"),
        ({"margin": "-5"}, "is a loss"),
        ({"margin": "91"}, "more than the year's whole patronage"),
        ({"year": "2025"}, "nobody was billed"),
        ({"date": "2026-12-31"}, "after that year has ended"),
        ({"pool": "Old"}, "the old system allocated"),
    ],
)
def test_what_is_not_allocated(office, form, cause):
    bring(a_closed_year(office), ("1", 2026, 5, {"pool": "old"}))
    with pytest.raises(Refusal, match=cause):
        allocate(office, **form)


@on_both_databases
def test_retired_money_goes_to_write_offs_then_closed_accounts_then_the_lowest_open_one(office):
    for number in ("9", "10", "11", "12"):
        open_plain(office, number, member="7", balance=30 * (number == "12"))
    for number in ("9", "12"):
        adjustments.adjust(office.desk, office.id_of(number), {"direction": "charge", "amount": "20", "reason": "Old"})
    adjustments.write_off(office.desk, office.id_of("12"), {"reason": "Gone"})
    for number in ("9", "12"):
        move_out(office, "2026-01-02", 1000, number)
    bring(office, ("7", 2001, 200))
    before = office.export("balances")
    first = retire(office, 2001, 20)
    assert (first.payouts[0][1:], office.balance("9")) == ((4000, 0, 0, 0), "20.00")
    second = retire(office, 2001, 30)
    assert second.payouts[0][1:] == (1000, 2000, 3000, 0)
    assert [office.balance(number) for number in ("9", "10", "11", "12")] == ["0.00", "-30.00", "0.00", "0.00"]
    assert office.faults() == []
    undo(office, first), undo(office, second)
    assert (office.export("balances"), office.faults()) == (before, [])
    assert retire(office, 2001, 100).payouts[0][1:] == (5000, 2000, 13000, 0)


def test_a_retirement_is_named_on_the_next_statement_and_cannot_be_reversed_alone(office):
    retire(bring(a_closed_year(office), ("1", 2001, 12)), 2001, 50)
    assert "Capital credits for 2001, Feb 1 -$6.00" in statement_text(office, "2027-03-03", 1200)
    with pytest.raises(Refusal, match="Undo its whole retirement"):
        office.reverse(office.entry_id("capital", "1"), office.today)


def test_the_last_retirement_pays_all_that_is_left_and_no_more(office):
    bring(office, ("8", 2001, "100.01", FORMER), ("9", 2001, 100, FORMER | {"retired": 90}))
    assert [one.retired_cents for one in retire(office, 2001, "33.33").changes] == [3333, 1000]
    with pytest.raises(Refusal, match=r"70% is more than the 66\.67% that is left of 2001"):
        retire(office, 2001, 70)
    retire(office, 2001, "33.34")
    assert retire(office, 2001, "33.33", date="2026-12-22").act.cents == 3334
    with pytest.raises(Refusal, match="nothing is left of 2001"):
        retire(office, 2001, 1)


def test_a_sum_covers_the_oldest_years(office):
    bring(office, *(("8", year, 100, FORMER) for year in (2001, 2002, 2003)), ("9", 2002, 200, FORMER))
    done = retiring.retire(office.desk, {"amount": "175.01"})
    assert (done.act.cents, done.notes[0]) == (17500, "It retires 100% of 2001 and 25% of 2002.")
    with pytest.raises(Refusal, match=r"more than the \$325\.00 of capital that is left"):
        retiring.retire(office.desk, {"amount": "326"})


@on_both_databases
def test_a_check_gathers_is_written_lost_unclaimed_and_paid_later(office):
    bring(office, ("8", 2001, "24.99", FORMER), ("8", 2002, "1200.06", FORMER), ("9", 2002, 40, {"name": "Lost Touch"}))
    retire(office, 2001, 100)
    assert register(office) == []
    retire(office, 2002, 100)
    (first,) = checks.write_checks(office.desk, {"first_number": "501"})
    printed = words_of(papers.print_checks(office.desk, [first.id]))
    assert "One thousand two hundred twenty-five and 05/100" in printed and "of 2001 $24.99" in printed
    assert register(office) == [("8", "1225.05", "issued"), ("9", "40.00", "due")]
    assert (journal(office)["131.1"], journal(office)["238.1"]) == (("0.00", "1225.05"), ("0.00", "40.00"))
    checks.mark(office.desk, [first.id], "unclaimed", {})
    assert (journal(office)["238.1"], office.faults()) == (("0.00", "1265.05"), [])
    checks.reissue(office.desk, [first.id], {"reason": "Came forward"})
    with pytest.raises(Refusal, match="Check 501 is void"):
        checks.reissue(office.desk, [first.id], {"reason": "Twice"})
    with pytest.raises(Refusal, match="check 501 has already been written"):
        checks.write_checks(office.desk, {"first_number": "501"})
    with pytest.raises(Refusal, match="no folder"):
        checks.write_checks(office.desk, {"first_number": "502"}, office.path.with_name("no") / "checks.csv")
    checks.write_checks(office.desk, {"first_number": "502"}, path := office.path.with_name("checks.csv"))
    assert "502,2026-12-21,1225.05,Ada Gone,9 Elm St" in path.read_text()
    with pytest.raises(Refusal, match="there is no check 503"):
        checks.mark_cashed(office.desk, {"numbers": "502-503"})
    checks.mark_cashed(office.desk, {"numbers": "502"})
    assert ([status for *_, status in register(office)], office.faults()) == (["void", "cashed", "due"], [])


def test_undoing_voids_its_checks_unless_one_is_cashed(office):
    bring(office, ("8", 2001, 20, FORMER), ("8", 2002, 30, FORMER))
    small, large = retire(office, 2001, 100), retire(office, 2002, 100)
    checks.write_checks(office.desk, {"first_number": "501"})
    checks.mark_cashed(office.desk, {"numbers": "501"})
    for done in (small, large):
        with pytest.raises(Refusal, match="Check 501 has been cashed"):
            undo(office, done)
    checks.mark(office.desk, check_ids(office), "issued", {})
    assert "stop payment" in undo(office, small)[0]
    assert (register(office), office.faults()) == ([("8", "50.00", "void"), ("8", "30.00", "due")], [])


def test_an_estate_is_paid_at_present_value(office):
    bring(office, ("8", 2000, 100, FORMER), ("8", 2003, 150, FORMER | {"retired": 50}), ("8", 2020, 100, FORMER))
    form = {"member": "8", "rate": "5", "cycle": "25", "payee": "Estate of Ada Gone"}
    done = retiring.retire_estate(office.desk, form)
    # 100 / 1.05 ** 2 and 100 / 1.05 ** 19
    assert [one.basis_cents for one in done.changes] == [10000, 9070, 3957]
    assert (journal(office)["217"], office.export("capital-checks")[0]["name"]) == (("0.00", "69.73"), form["payee"])
    assert "2003 $100.00 2028 2 1.102500 $90.70 $9.30" in words_of(papers.print_act(office.desk, done))
    rolled = {row["key"]: row["amount"] for row in report(office, "capital", "2026-12")}
    assert [rolled[key] for key in ("brought", "estate", "closing", "difference")] == [
        "300.00",
        "-300.00",
        "0.00",
        "0.00",
    ]
    assert office.faults() == []


@on_both_databases
def test_heirs_take_their_shares_of_later_retirements(office):
    bring(office, ("8", 2001, "100.01", FORMER), ("9", 2002, 1, FORMER))
    transfers.add_heir(office.desk, FORMER | {"member": "H1", "name": "Young Gone"})
    early = retire(office, 2001, 40)
    moved = transfers.transfer(
        office.desk, {"member": "8", "to1": "9", "percent1": "50", "to2": "H1", "percent2": "50", "reason": "Will"}
    )
    assert balances(office) == {("9", "2001"): "30.01", ("9", "2002"): "1.00", ("H1", "2001"): "30.00"}
    late = retire(office, 2001, 10)
    assert [one.retired_cents for one in late.changes] == [500, 500]
    for done in (early, moved):
        with pytest.raises(Refusal, match="rests on this"):
            undo(office, done)
    undo(office, late), undo(office, moved), undo(office, early)
    assert (balances(office)["8", "2001"], office.faults()) == ("100.01", [])
    assert [one.number for one in lookup.find_members_too(office.desk, "young")] == ["H1"]


def test_a_merged_record_brings_its_capital(office):
    open_plain(office, "1")
    bring(office, ("1", 2001, 10), ("8", 2001, 30, FORMER))
    duplicates.merge(office.desk, office.page("1").account.member_id, {"member": "8"})
    retire(office, 2001, 100)
    assert (balances(office), office.balance("1"), office.faults()) == ({("1", "2001"): "0.00"}, "-40.00", [])


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (("5", 2001, 1), "no such member"),
        (("1", 2001, 1, {"retired": 2}), "more than the .1.00 that was allocated"),
        (("1", 2001, -1), "amount"),
        (("1", 2062, 1), "has not come yet"),
        (("1", 2000, 7), "was brought in as .9.00"),
        (("1", 2002, 9), "line 2 also has"),
        (("1", 2001, 1, FORMER), "member 1 is Member 1"),
        (("1", 2001, 1, {"name": "Member Other"}), "member 1 is Member 1"),
        (("99999", 2001, 1, {"name": "GRAND TOTAL"}), "this is a total"),
        (("1", 2001, 5, {"retired": 1, "balance": 3}), "it is not .5.00 allocated less"),
    ],
)
def test_a_bad_row_is_named_and_nothing_comes_in(office, row, cause):
    open_plain(office, "1")
    bring(office, ("1", 2000, 9))
    with pytest.raises(Refusal, match=f"line 3.*{cause}"):
        bring(office, ("1", 2002, 9), row)
    assert balances(office) == {("1", "2000"): "9.00"}


@on_both_databases
def test_an_import_has_control_totals_comes_in_once_and_is_undone(office):
    rows = ("008", 2001, 10, {"retired": 4}), ("8", 2001, 5, FORMER | {"pool": "G&T"}), ("9", 2001, 1, FORMER)
    bring(bring(office, *rows), *rows)
    totals = {one.name: one[1:] for one in conversion.control_totals(office.desk)}
    assert (totals["Capital of 2001, coop: not yet retired"], totals["All capital: allocated"]) == (
        (2, "$7.00"),
        (3, "$16.00"),
    )
    done = retire(office, 2001, 10, pool="g&t")
    with pytest.raises(Refusal, match="rests on this"):
        import_undo.undo_import(office.desk, 1, {"reason": "Wrong file"})
    undo(office, done)
    import_undo.undo_import(office.desk, 1, {"reason": "Wrong file"})
    assert (balances(office), lookup.find_members_too(office.desk, "gone"), office.faults()) == ({}, [], [])
    assert balances(bring(office, ("8", 2001, 3, FORMER | {"name": "Another Person"}))) == {("8", "2001"): "3.00"}


def test_a_clerk_needs_a_supervisors_approval(office):
    bring(office, ("8", 2001, 10, FORMER))
    add_staff(office)
    desk, form = desk_of(office, "Bertie"), {"year": "2001", "percent": "10"}
    reviewed = retiring.retire(desk, form, rehearse=True)
    with pytest.raises(NeedsApproval):
        retiring.retire(desk, form, reviewed)
    staff.approve(desk, proof("Susan"))
    assert retiring.retire(desk, form, reviewed).act.approver == "Susan"


def test_only_what_was_reviewed_is_posted(office):
    bring(office, ("8", 2001, 10, FORMER))
    reviewed = retiring.retire(office.desk, form := {"year": "2001", "percent": "10"}, rehearse=True)
    bring(office, ("9", 2001, 10, FORMER))
    with pytest.raises(Refusal, match="have changed since"):
        retiring.retire(office.desk, form, reviewed)


@on_sqlite
def test_each_command_twice_does_it_once(office, clerkapp):
    bring(a_closed_year(office), ("8", 2001, 100, FORMER))
    for words in (
        "allocate-capital --year 2026 --margin 10",
        "retire-capital --year 2001 --percent 30",
        "retire-estate 8 --rate 5 --cycle 20",
    ):
        command, before = (*words.split(), "--date", "2027-02-01"), office.everything()
        assert "Nothing was posted" in clerkapp(*command, "--dry-run").out and office.everything() == before
        assert clerkapp(*command).code == 0 and (after := office.everything()) != before
        assert clerkapp(*command).code == 0 and office.everything() == after
    assert register(office) == [("8", "30.00", "due"), ("8", "70.00", "due")]
    assert clerkapp("allocate-capital", "--year", "2026", "--margin", "11", "--date", "2027-02-01").code == 1


_KILLED = """
import os
from clerkapp.__main__ import main
from clerkapp.store.capital import capital_checks
capital_checks.add = lambda *_: os._exit(9)
main()
"""


@on_sqlite
def test_a_kill_halfway_leaves_nothing(office, clerkapp):
    open_plain(office, "1")
    before = bring(office, ("1", 2001, 100), ("8", 2001, 100, FORMER)).everything()
    command = ["retire-capital", "--year", "2001", "--percent", "30", "--date", "2026-12-21"]
    assert subprocess.run([sys.executable, "-c", _KILLED, "--db", office.path, *command]).returncode == 9
    assert office.everything() == before
    assert (clerkapp(*command).code, office.balance("1"), office.faults()) == (0, "-30.00", [])


@on_sqlite
@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("capital_entry VALUES (2002, 'coop', 1, 1, 5, 0, 0)", "but members have $100.05"),
        ("capital_entry VALUES (2002, 'coop', 1, 1, -5, -5, 0)", "-$0.05 is retired of"),
        ("capital_payout VALUES (1, 1, 0, 0, 0, 7)", "but the journal has $30.00"),
        ("capital_check VALUES (2, 1, '', 9, '2026-12-21', 'x', '2026-12-21 12:00:00')", "not what was retired"),
    ],
)
def test_check_finds_damage(office, row, fault):
    retire(bring(office, ("8", 2001, 100, FORMER)), 2001, 30)
    with office.desk.transaction("supervisor") as books:
        books.run(text(f"INSERT INTO {row}"))
    assert fault in " ".join(office.faults())


def test_nobody_gets_a_check_ahead_of_a_final_bill(office):
    open_plain(office, "1")
    bring(office, ("1", 2001, 100), ("1", 2002, 100)).today = "2026-02-02"
    move_out(office, "2026-02-01", 2000, "1")
    with pytest.raises(Refusal, match="Account 1 has a final bill"):
        retiring.retire_estate(office.desk, {"member": "1", "rate": "0", "cycle": "25"})
    retire(office, 2001, 100)
    office.today = "2026-02-10"
    office.bill("2026-02-03")
    assert (office.balance("1"), register(office)) == ("20.00", [])
    retire(office, 2002, 100, date="2026-01-31")
    assert (office.balance("1"), register(office), office.faults()) == ("0.00", [("1", "80.00", "due")], [])


def test_an_estates_check_keeps_its_payee_when_an_earlier_retirement_is_undone(office):
    early = retire(bring(office, ("8", 2001, 20, FORMER)), 2001, 50)
    retiring.retire_estate(office.desk, {"member": "8", "rate": "0", "cycle": "25", "payee": "Estate of Ada"})
    assert "hold capital again" in undo(office, early)[0]
    assert [(row["name"], row["amount"]) for row in office.export("capital-checks")][1] == ("Estate of Ada", "10.00")


@pytest.mark.parametrize("column", [{"Refunded": 25}, {"Paid to date": 25}, {"Unretired balance": 75}])
def test_an_old_systems_words_for_what_is_retired(office, column):
    assert balances(bring(office, ("8", 2001, 100, FORMER | column))) == {("8", "2001"): "75.00"}


def test_a_new_account_does_not_take_over_a_former_members_number(office):
    bring(office, ("8", 2001, 100, FORMER))
    with pytest.raises(Refusal, match="member 8 is Ada Gone"):
        office.account("8", name="Zed Newcomer")
    office.account("8", name="GONE, ADA M")


def test_a_row_that_matches_an_inheritance_is_not_skipped_in_silence(office):
    bring(office, ("8", 2002, 30, FORMER), ("9", 2001, 1, FORMER))
    form = {"member": "8", "to1": "9", "percent1": "100", "reason": "Will"}
    with pytest.raises(Refusal, match="has not come yet"):
        transfers.transfer(office.desk, form | {"date": "2027-03-01"})
    transfers.transfer(office.desk, form)
    with pytest.raises(Refusal, match="undo the transfer first"):
        bring(office, ("9", 2002, 30))
    with pytest.raises(Refusal, match="years ago"):
        retire(office, 2002, 10, date="2016-12-21")


def test_a_share_is_told_even_if_its_record_has_been_merged(office):
    done = allocate(a_closed_year(office))
    duplicates.merge(office.desk, office.page("1").account.member_id, {"member": "10"})
    assert "is $3.33" in words_of(papers.print_letters(office.desk, done.act))


def test_an_undoing_that_leaves_a_member_late_says_so(office):
    open_plain(office, "1")
    office.month(2, 2000, "1")
    bring(office, ("1", 2001, 120)).today = "2026-02-10"
    done, office.today = retire(office, 2001, 100), "2026-03-01"
    assert office.late_fees(office.today) == []
    assert "1 account drew a late fee" in undo(office, done)[0]
