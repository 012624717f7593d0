"""A bill of 1,000 kWh on RES04 is $182.00. It is dated February 3, and due on Monday the 23rd."""

import keyring
import pytest

from clerkapp.office.bank import bank_key, bank_returns, draft_files
from clerkapp.office.billing import statements
from clerkapp.office.ledger import adjustments
from clerkapp.office.members import fees
from clerkapp.office.moves import tenant_moves
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariffs.fees import ListedFee
from tests.bank_files import NUMBER, PASSPHRASE, answer, enroll, entries_in
from tests.postgresql import on_sqlite
from tests.printing.reading import pages_of, text_in
from tests.sample_office import day

DUE = day("2026-02-23")


@pytest.fixture
def billed(office):
    office.today = "2026-01-05"
    office.account()
    enroll(office)
    fees.save_listed_fee(
        office.desk, {"name": "Returned payment fee", "amount": "25"}, ListedFee("Returned payment fee")
    )
    office.today = "2026-02-20"
    office.month(2, 2000)
    return office


@pytest.fixture
def sent(billed, tmp_path):
    draft_files.write_file(billed.desk, DUE, tmp_path / "a.ach")
    billed.today = "2026-02-25"
    return entries_in(tmp_path / "a.ach")[0]


def test_a_run_is_drafted_and_posted_once(billed, clerkapp, tmp_path):
    text = text_in(pages_of(statements.of_date(billed.desk, day("2026-02-03")).pdf)[0])
    assert "Paid by bank draft on Feb 23, 2026" in text and "Amount enclosed" not in text
    for name in ("a.ach", "b.ach"):
        draft_files.write_file(billed.desk, DUE, tmp_path / name)
    assert entries_in(tmp_path / "a.ach") == [
        f"627121042882{NUMBER:17}0000018200{'000001':15}{'A MEMBER':24}0071000010000001"
    ]
    assert not (tmp_path / "b.ach").exists()
    assert billed.ledger()[1:] == [("2026-02-23", "payment", "-182.00")] and billed.late_fees("2026-02-26") == []
    assert clerkapp("draft", "--again", 1, "--out", tmp_path / "c.ach").code == 0
    assert (tmp_path / "c.ach").read_bytes() == (tmp_path / "a.ach").read_bytes()
    assert "Nothing to draft" in clerkapp("draft", "--due", DUE, "--out", tmp_path / "d.ach").out


@pytest.mark.parametrize(("paid", "drawn"), [("50", 13_200), ("182", 0)])
def test_what_the_member_has_paid_meanwhile_is_not_drawn_again(billed, paid, drawn):
    billed.pay("2026-02-10", paid)
    assert [one.amount_cents for one in draft_files.plan_file(billed.desk, DUE)] == [drawn]


def test_a_file_written_late_is_drawn_the_next_banking_day_and_draws_no_late_fee(billed, tmp_path):
    billed.today = "2026-02-27"
    assert billed.late_fees("2026-02-27") == []
    (one,) = draft_files.write_file(billed.desk, DUE, tmp_path / "a.ach")
    assert (one.effective, one.amount_cents, billed.balance()) == (day("2026-03-02"), 18_200, "0.00")


def test_a_folder_that_cannot_take_the_file_posts_nothing(billed, tmp_path):
    with pytest.raises(Refusal, match="there is no folder"):
        draft_files.write_file(billed.desk, DUE, tmp_path / "gone" / "a.ach")
    assert billed.balance() == "182.00"


def test_a_canceled_file_is_voided_and_its_bills_can_be_drafted_again(sent, billed, tmp_path):
    draft_files.cancel_file(billed.desk, 1, {"reason": "The bank refused it"})
    assert billed.balance() == "182.00"
    draft_files.write_file(billed.desk, DUE, tmp_path / "b.ach")
    assert entries_in(tmp_path / "b.ach")[0][79:] != sent[79:] and billed.balance() == "0.00" and billed.faults() == []


def test_no_statement_promises_a_draft_until_the_prenote_has_had_its_days(office, tmp_path):
    office.today = "2026-02-02"
    office.account()
    enroll(office, prenote="yes")
    assert not office.month(2, 2000).drafts[0].bill.statement.is_drafted
    office.today = "2026-02-12"  # a Thursday, before Presidents' Day
    draft_files.write_file(office.desk, DUE, tmp_path / "a.ach")
    assert [entry[:3] + entry[29:39] for entry in entries_in(tmp_path / "a.ach")] == ["6280000000000"]
    assert office.page().bank.ready_on == day("2026-02-19")
    assert office.month(3, 3000).drafts[0].bill.statement.is_drafted


@pytest.mark.parametrize(("code", "stays"), [("R01", True), ("R02", False)])
def test_a_return_reverses_its_own_payment_with_the_fee_once(sent, billed, clerkapp, tmp_path, code, stays):
    billed.pay("2026-02-24", "1.00")
    path = answer(tmp_path / "r.ach", (sent, code, ""))
    bank_returns.take_answers(billed.desk, path)
    assert "1 already read" in clerkapp("returns", path).out
    assert billed.ledger()[3:] == [("2026-02-25", "reversal", "182.00"), ("2026-02-25", "fee", "25.00")]
    assert billed.late_fees("2026-02-26") == [910] and bool(billed.page().bank) == stays and billed.faults() == []


def test_what_cannot_be_matched_is_listed_and_changes_nothing(sent, billed, tmp_path):
    sent = sent[:39] + " " * 15 + sent[54:]  # with no account number to go by
    strays = (sent[:-1] + "9", sent.replace("18200", "18100"), sent.replace(NUMBER, "11112222333"))
    before = billed.everything()
    bank_returns.take_answers(billed.desk, answer(tmp_path / "r.ach", *((one, "R01", "") for one in strays)))
    assert [one.notice.outcome for one in bank_returns.list_answers(billed.desk)][::-1] == [
        "Not matched: no draft of ours has this trace number.",
        "Not matched: our draft with this trace number was a debit of $182.00.",
        "Not matched: our draft with this trace number was on ****6554, and not on ****2333.",
    ]
    assert billed.everything() == before


@pytest.mark.parametrize(
    ("code", "corrected", "next_entry"),
    [
        ("C01", "5551234", "6271210428825551234 "),
        ("C02", "231380104", f"627231380104{NUMBER}"),
        ("C03", "231380104   5551234", "6272313801045551234 "),
        ("C05", "37", f"637121042882{NUMBER}"),
        ("C06", f"{'5551234':20}37", "6371210428825551234 "),
        ("C07", f"231380104{'5551234':17}37", "6372313801045551234 "),
        ("C02", "231380105", f"627121042882{NUMBER}"),
    ],
)
def test_a_notice_of_change_updates_the_next_draft(sent, billed, tmp_path, code, corrected, next_entry):
    bank_returns.take_answers(billed.desk, answer(tmp_path / "c.ach", (sent, code, corrected)))
    billed.month(3, 3000)
    draft_files.write_file(billed.desk, day("2026-03-23"), tmp_path / "b.ach")
    assert entries_in(tmp_path / "b.ach")[0].startswith(next_entry)


@on_sqlite
def test_the_number_is_nowhere_in_the_database_the_exports_or_on_paper(sent, billed):
    stored = b"".join(path.read_bytes() for path in billed.path.parent.glob("coop.db*"))
    paper = text_in(pages_of(draft_files.print_register(billed.desk, 1).pdf)[0])
    assert NUMBER.encode() not in stored and PASSPHRASE.encode() not in stored and b"121042882" in stored
    assert NUMBER not in str(billed.everything()) + paper + str(billed.page().changes) and "****6554" in paper


@pytest.mark.parametrize(
    ("form", "cause"),
    [
        ({"routing": "121042883"}, "check digit"),
        ({"routing": "1210"}, "nine digits"),
        ({"again": "99887766555"}, "not the same"),
        ({"number": NUMBER * 2}, "4 to 17"),
    ],
)
def test_wrong_details_are_refused_without_repeating_the_number(office, form, cause):
    office.account()
    with pytest.raises(Refusal, match=cause) as refused:
        enroll(office, **form)
    assert NUMBER not in str(refused.value)


def test_a_new_pc_needs_the_passphrase_once(billed, tmp_path, monkeypatch):
    monkeypatch.setenv("CLERKAPP_HOME", str(tmp_path / "new pc"))
    with pytest.raises(Refusal, match="does not have the key"):
        draft_files.write_file(billed.desk, DUE, tmp_path / "a.ach")
    with pytest.raises(Refusal, match="not the passphrase"):
        bank_key.unlock(billed.desk, {"passphrase": "something else"})
    ring = {}
    monkeypatch.setattr(keyring, "set_password", lambda _, name, secret: ring.update({name: secret}))
    monkeypatch.setattr(keyring, "get_password", lambda _, name: ring.get(name))
    bank_key.unlock(billed.desk, {"passphrase": PASSPHRASE})
    draft_files.write_file(billed.desk, DUE, tmp_path / "a.ach")
    assert NUMBER in (tmp_path / "a.ach").read_text() and ring and not list((tmp_path / "new pc").iterdir())


def planned_cents(office, due=DUE):
    return [one.amount_cents for one in draft_files.plan_file(office.desk, due)]


def test_a_charge_that_is_reversed_after_the_bill_is_not_drawn(billed):
    adjustments.adjust(billed.desk, billed.id_of(), {"amount": "500", "direction": "charge", "reason": "Damage"})
    billed.pay("2026-02-20", "182")
    billed.month(3, 3000)
    billed.reverse(billed.entry_id("adjustment"), "2026-03-10")
    assert planned_cents(billed, day("2026-03-23")) == [18_200]


def test_a_correction_that_is_put_back_changes_nothing_and_its_statement_asks_for_no_check(billed):
    for reading, cents in ((3000, 18_200), (2000, 18_200), (1500, 12_175)):
        billed.correct_read("2026-02-01", reading)
        billed.rebill("2026-02-10")
        assert planned_cents(billed) == [cents]
    text = text_in(pages_of(statements.of_date(billed.desk, day("2026-02-10")).pdf)[-1])
    assert "Paid by bank draft on Feb 23, 2026" in text and "Amount enclosed" not in text


def test_a_final_bill_leaves_the_promised_draft_and_draws_only_the_rest(billed, tmp_path):
    tenant_moves.move(billed.desk, billed.id_of(), {"date": "2026-02-10", "read": "2300"}, out=True, into=False)
    billed.bill("2026-02-11", due="2026-03-03")
    assert [one.amount_cents for one in draft_files.write_file(billed.desk, DUE, tmp_path / "a.ach")] == [18_200]
    assert planned_cents(billed, day("2026-03-03")) == [5_460]  # 18.45 + 35.19 + 0.96
