"""Each month's bill is $182.00, dated the 3rd and due the 23rd. A late fee is $9.10, and a return's fee is $25.00."""

from datetime import date

import pytest

from clerkapp.formats.bank import nacha
from clerkapp.office.bank import bank_accounts, bank_returns, draft_files
from clerkapp.office.billing import statements
from clerkapp.office.importing import importers
from clerkapp.office.ledger import reversals
from clerkapp.office.members import fees
from clerkapp.office.payments import counter, return_letters
from clerkapp.office.today.work_waiting import outlook
from clerkapp.rules.bank.banking import banking_day_from
from clerkapp.rules.refusal import AskFirst, Refusal
from clerkapp.rules.tariffs.fees import ListedFee
from tests.bank_files import NUMBER, SET_UP, answer, enroll
from tests.postgresql import on_both_databases
from tests.printing.reading import barcodes, overlaps, pages_of, text_in
from tests.sample_office import day


@pytest.fixture
def member(office):
    office.today = "2026-01-05"
    office.account()
    enroll(office)
    fee = {"name": "Returned payment fee", "amount": "25"}
    fees.save_listed_fee(office.desk, fee, ListedFee("Returned payment fee"))
    return office


def draw(office, month, on=23):
    """Bill the month if need be, and write its file. Returns each entry by what its batch is called."""
    office.today = f"2026-{month:02}-{on - 3}"
    if len(office.totals()) < month - 1:
        office.month(month, 1000 * month)
    path = office.path.with_name(f"{len(draft_files.list_files(office.desk))}.ach")
    draft_files.write_file(office.desk, date(2026, month, on), path)
    found, name = {}, ""
    for line in path.read_text().splitlines() if path.exists() else ():
        name = line[53:63].strip() if line[0] == "5" else name
        found |= {name: line} if line[0] == "6" else {}
    return found


def cents(entries):
    return {name: int(line[29:39]) for name, line in entries.items()}


def send_back(office, sent, code="R01", corrected=""):
    office.today = f"{office.today[:8]}26"
    (found,) = bank_returns.take_answers(office.desk, answer(office.path.with_name("r.ach"), (sent, code, corrected)))
    return found.notice


def statement(office, month):
    pdf = statements.of_date(office.desk, date(2026, month, 3)).pdf
    assert not overlaps(pages_of(pdf)[0])
    return " ".join(text_in(pages_of(pdf)[0], left=5.4).split()), barcodes(pdf)


def letter(office):
    return " ".join(text_in(pages_of(return_letters.print_letters(office.desk).pdf)[-1]).split())


@on_both_databases
def test_b1_a_return_with_the_banks_own_trace_number(member):
    sent = draw(member, 2)["ELECTRIC"][:79] + "999999990000001"
    assert send_back(member, sent).is_done and member.balance() == "207.00"
    assert send_back(member, sent).is_done and member.balance() == "207.00" and member.faults() == []


def test_b1_the_clerk_matches_the_rest_by_hand(member):
    sent = draw(member, 2)["ELECTRIC"]
    notice = send_back(member, f"{sent[:39]}{'':15}{sent[54:79]}999999990000001")
    assert (notice.is_done, member.balance(), outlook(member.desk).unmatched_returns) == (False, "0.00", 1)
    assert bank_returns.drafts_like(member.desk, notice) == {
        sent[79:]: "000001 Member 000001, ****6554, drawn Feb 23, 2026"
    }
    bank_returns.match_by_hand(member.desk, notice.once, {"trace": sent[79:]})
    assert (member.balance(), outlook(member.desk).unmatched_returns) == ("207.00", 0)
    assert len(bank_returns.list_answers(member.desk)) == 1
    with pytest.raises(Refusal, match="not matched"):
        bank_returns.match_by_hand(member.desk, notice.once, {"trace": sent[79:]})


@on_both_databases
def test_b2_a_returned_draft_is_tried_twice_more_by_itself_with_its_fee_apart(member):
    member.set(cash_only_after=0)
    send_back(member, draw(member, 2)["ELECTRIC"])
    march = draw(member, 3)
    assert cents(march) == {"ELECTRIC": 19110, "RETURN FEE": 2500, "RETRY PYMT": 18200}
    assert "with no fee" in send_back(member, march["RETRY PYMT"]).outcome
    april = draw(member, 4)
    assert cents(april).keys() == {"ELECTRIC", "RETRY PYMT"} and cents(april)["RETRY PYMT"] == 18200
    send_back(member, april["RETRY PYMT"])
    assert cents(draw(member, 5)).keys() == {"ELECTRIC"} and member.balance() == "182.00"
    assert "Send $182.00 now" in statement(member, 5)[0] and member.faults() == []


@pytest.mark.parametrize(
    ("paid", "drawn"), [("207", {"ELECTRIC": 19110}), ("100", {"ELECTRIC": 19110, "RETURN FEE": 2500})]
)
def test_b2_what_the_member_has_paid_of_it_is_not_tried_again(member, paid, drawn):
    send_back(member, draw(member, 2)["ELECTRIC"])
    member.take(paid, method="cash")
    assert cents(draw(member, 3)) == drawn


@pytest.mark.parametrize("code", ["R12", "R17", "R18", "R26", "R27"])
def test_b3_a_return_that_is_not_the_members_fault(member, code):
    notice = send_back(member, draw(member, 2)["ELECTRIC"], code)
    assert "no fault of the member's" in notice.outcome and member.page().bank
    assert member.late_fees("2026-02-27") == [] and member.balance() == "182.00"
    assert (outlook(member.desk).overdue_drafts, outlook(member.desk).return_letters) == (["000001"], 0)
    assert cents(draw(member, 2)) == {"ELECTRIC": 18200} and member.faults() == []


def test_b4_an_early_file_is_warned_of_and_a_draft_waits_for_the_tenth_day(member):
    member.today = "2026-02-03"
    member.read("2026-02-01", 2000)
    member.bill("2026-02-03", due="2026-02-09")
    planned = draft_files.plan_file(member.desk, day("2026-02-09"))
    assert [(one.effective, one.note) for one in planned] == [(day("2026-02-13"), "Moved, to give ten days' notice")]
    assert "Paid by bank draft on Feb 13, 2026" in statement(member, 2)[0]
    assert "10 days away" in draft_files.too_early(planned, day("2026-02-03"))
    assert not draft_files.too_early(planned, day("2026-02-06"))


@pytest.mark.parametrize(
    ("given", "drawn"),
    [
        ("2026-07-03", "2026-07-03"),  # July 4 is a Saturday
        ("2027-07-05", "2027-07-06"),  # and then a Sunday
        ("2027-12-24", "2027-12-24"),
        ("2027-12-31", "2027-12-31"),
        *(("2026-01-19", "2026-01-20"), ("2026-02-16", "2026-02-17"), ("2026-05-25", "2026-05-26")),
        *(("2026-06-19", "2026-06-22"), ("2026-09-07", "2026-09-08"), ("2026-10-12", "2026-10-13")),
        *(("2026-11-11", "2026-11-12"), ("2026-11-26", "2026-11-27"), ("2026-12-25", "2026-12-28")),
    ],
)
def test_b5_banking_days_are_the_federal_reserves(given, drawn):
    assert banking_day_from(day(given)) == day(drawn)


@pytest.mark.parametrize(
    ("code", "corrected"),
    [
        ("C03", "071000013 123456789"),
        ("C06", "123456789 37"),
        ("C07", "07100001312345678937"),
        ("C01", "1234567890123456789"),
        ("C01", "123456789   27"),
    ],
)
def test_b6_a_notice_of_change_with_odd_spacing_is_not_applied(member, code, corrected):
    notice = send_back(member, draw(member, 2)["ELECTRIC"], code, corrected)
    assert "not where the format puts them" in notice.outcome and member.page().bank.last_digits == "6554"


def test_b7_a_name_that_the_file_cannot_hold(member):
    enroll(member, holder="王伟")
    member.today = "2026-02-20"
    member.month(2, 2000)
    assert draft_files.plan_file(member.desk, day("2026-02-23"))[0].note.endswith("so it says MEMBER 000001")
    assert draw(member, 2)["ELECTRIC"][54:76] == "MEMBER 000001".ljust(22)


def test_a_balanced_file(member):
    from ach.parser import Parser

    bank_accounts.set_up(member.desk, SET_UP | {"offset_account": "5550001"})
    draw(member, 2)
    text = member.path.with_name("0.ach").read_text()
    (batch,) = (parsed := Parser(text).as_dict())["batches"]
    entries = [one["entry_detail"] for one in batch["entries"]]
    assert [(one["transaction_code"], one["dfi_acnt_num"].strip(), int(one["amount"])) for one in entries] == [
        ("27", NUMBER, 18200),
        ("22", "5550001", 18200),
    ]
    control = parsed["file_control"]
    assert batch["batch_header"]["serv_cls_code"] == "200" and int(control["entry_hash"]) == 12104288 + 7100001
    assert int(control["debit_amount"]) == int(control["credit_amount"]) == 18200


@pytest.mark.parametrize(("chosen", "drawn", "dated"), [(18, 18, 18), (27, 27, 23), (5, 23, 23)])
def test_a_member_chooses_the_day(member, chosen, drawn, dated):
    bank_accounts.set_choices(member.desk, member.id_of(), {"draw_day": str(chosen)})
    assert cents(draw(member, 2, drawn)) == {"ELECTRIC": 18200}
    assert f"2602{drawn}" in member.path.with_name("0.ach").read_text().splitlines()[1]
    assert f"Paid by bank draft on Feb {drawn}, 2026" in statement(member, 2)[0]
    assert member.ledger()[-1] == (f"2026-02-{dated}", "payment", "-182.00") and member.late_fees("2026-02-28") == []


@pytest.mark.parametrize(("sends", "fee"), [(True, []), (False, [160])])
def test_above_a_cap_the_member_sends_the_rest(member, sends, fee):
    bank_accounts.set_choices(member.desk, member.id_of(), {"cap": "150"})
    assert cents(draw(member, 2)) == {"ELECTRIC": 15000}
    text, codes = statement(member, 2)
    assert "Send $32.00 by Feb 23" in text and "Bank draft pays $150.00 on Feb 23" in text
    assert codes == ["000001$32.00"]
    if sends:
        member.take("32")

    assert member.late_fees("2026-02-26") == fee and member.faults() == []


@on_both_databases
def test_returned_payments_make_letters_and_then_the_account_is_cash_only(member):
    send_back(member, draw(member, 2)["ELECTRIC"])
    first = letter(member)
    assert "Your bank draft of Feb 23, 2026, for $182.00" in first and "not enough funds" in first
    assert "a fee of $25.00" in first and "now owes $216.10" in first and "cannot take" not in first
    member.today = "2026-02-27"
    member.take("50", reference="1041")
    member.reverse(member.entry_id("payment", place=-1), "2026-02-27", cause="closed", reason="Never again")
    assert outlook(member.desk).return_letters == 1
    second = letter(member)
    assert "Your check 1041" in second and "until Feb 26, 2027" in second and "Never again" not in second
    form = {"account": "1", "amount": "20", "date": member.today}
    with pytest.raises(AskFirst, match="cash only until Feb 26, 2027"):
        counter.take_payment(member.desk, form | {"method": "check"}, "a")
    counter.take_payment(member.desk, form | {"method": "cash"}, "b")
    member.today = "2027-02-26"
    assert member.page().owed.cash_only_until is None


def test_a_payment_that_was_reversed_for_a_slip_of_ours_does_not_count(member):
    member.today = "2026-01-10"
    for _ in range(2):
        member.take("50")
        member.reverse(member.entry_id("payment", place=-1), member.today)
    assert (member.page().owed.cash_only_until, outlook(member.desk).return_letters) == (None, 0)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252", "cp037", "cp437", "utf-8 by bytes"])
def test_f19_a_banks_file_in_any_encoding(member, encoding):
    sent = draw(member, 2)["ELECTRIC"]
    text = answer(member.path.with_name("r.ach"), (sent, "R01", "")).read_text()
    name = "JOSÉ NUÑ" if "bytes" not in encoding else "JOSÉ NU"
    (entry,) = nacha.read_entries(data := text.replace("A MEMBER", name).encode(encoding.split()[0]))
    assert (entry.code, entry.trace, entry.amount_cents) == ("R01", "121042880000001", 18200)
    assert nacha.looks_like_nacha(data[:100])


@pytest.mark.parametrize(
    ("cause", "drawn"),
    [("funds", {"ELECTRIC": 19110, "RETRY PYMT": 18200}), ("other", {"ELECTRIC": 19110}), ("closed", {})],
)
def test_a_return_that_the_clerk_enters_keeps_the_same_rules(member, cause, drawn):
    draw(member, 2)
    paid = member.entry_id("payment")
    reversals.reverse(member.desk, paid, date(2026, 2, 26), {"reason": "The bank phoned", "cause": cause})
    assert cents(draw(member, 3)) == drawn and member.faults() == []


@pytest.mark.parametrize(
    ("code", "drawn"), [("R01", {"ELECTRIC": 19110, "RETURN FEE": 2500, "RETRY PYMT": 18200}), ("R10", {})]
)
def test_so_does_one_in_a_list_of_payments(member, tmp_path, code, drawn):
    draw(member, 2)
    member.today = "2026-02-26"
    (path := tmp_path / "returns.csv").write_text(f"account,date,amount,Return Code\n1,2/26/2026,182.00,{code}\n")
    importers.import_table(member.desk, "payments", importers.load_table("payments", path), "r", reverse_returns=True)
    assert cents(draw(member, 3)) == drawn and member.faults() == []


@pytest.mark.parametrize(
    ("cause", "drawn"), [("funds", {"ELECTRIC": 19110, "RETRY PYMT": 18200}), ("closed", {}), ("stopped", {})]
)
def test_and_so_does_one_entered_as_a_returned_check(member, cause, drawn):
    draw(member, 2)
    member.today = "2026-02-26"
    reversals.return_check(member.desk, 1, {"cause": cause})
    assert cents(draw(member, 3)) == drawn and member.faults() == []
