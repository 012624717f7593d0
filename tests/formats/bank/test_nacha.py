import pytest
from ach.parser import Parser

from clerkapp.formats.bank import nacha
from clerkapp.rules.bank.banking import Originator
from clerkapp.rules.refusal import Refusal
from tests.public_data import DATA, needs_public_data
from tests.sample_office import day, noon, rows_of

ORIGIN = Originator("First Bank", "071000013", "Fairmead Électric", "1370000000")
DEBIT = nacha.Debit(
    "PPD", day("2026-02-23"), "checking", "121042882", "12345678", 25_350, "000101", "Nguyễn Łukasik", ""
)


def written(count):
    debits = [DEBIT._replace(sec_code="CCD", kind="savings", amount_cents=0), *[DEBIT] * count]
    traced = [debit._replace(trace=f"07100001{n:07}") for n, debit in enumerate(debits, 1)]
    return nacha.write_debits(ORIGIN, noon("2026-02-20"), "A", traced)


@needs_public_data
def test_the_public_files_are_read_to_their_expected_totals():
    expected = rows_of(DATA / "ach" / "expected.csv")
    assert len(expected) == 7
    for row in expected:
        entries = nacha.read_entries((DATA / "ach" / row["file"]).read_bytes())
        sums = [sum(e.amount_cents for e in entries if e.is_debit == side) for side in (True, False)]
        assert [row["file"], *map(str, (len(entries), *sums)), ";".join(e.code for e in entries if e.code)] == list(
            row.values()
        )


@pytest.mark.parametrize("count", [1, 3, 4, 900])
def test_another_parser_reads_our_file_and_its_controls_add_up(count):
    lines = written(count).decode("ascii").split("\r\n")[:-1]
    assert {len(line) for line in lines} == {94} and len(lines) % 10 == 0
    theirs = Parser("\n".join(line for line in lines if line != "9" * 94)).as_dict()
    header, (prenotes, debits) = theirs["file_header"], theirs["batches"]
    assert (header["immediate_dest"], header["immediate_org"], header["file_crt_date"]) == (
        " 071000013",
        "1370000000",
        "260220",
    )
    for batch, entries, code, sec_code, cents in ((prenotes, 1, "38", "CCD", 0), (debits, count, "27", "PPD", 25_350)):
        head, entry = batch["batch_header"], batch["entries"][0]["entry_detail"]
        assert [
            head[key] for key in ("serv_cls_code", "company_name", "std_ent_cls_code", "eff_ent_date", "orig_dfi_id")
        ] == ["225", "FAIRMEAD ELECTRI", sec_code, "260223", "07100001"]
        assert [
            entry[key].strip() for key in ("transaction_code", "recv_dfi_id", "check_digit", "dfi_acnt_num", "ind_name")
        ] == [code, "12104288", "2", "12345678", "NGUYEN LUKASIK"]
        assert [
            int(batch["batch_control"][key]) for key in ("entadd_count", "entry_hash", "debit_amount", "credit_amount")
        ] == [len(batch["entries"]), 12104288 * entries % 10**10, int(entry["amount"]) * entries, 0]
        assert (len(batch["entries"]), int(entry["amount"])) == (entries, cents)
    assert [
        int(theirs["file_control"][key])
        for key in ("batch_count", "block_count", "entadd_count", "entry_hash", "debit_amount")
    ] == [2, len(lines) / 10, count + 1, 12104288 * (count + 1) % 10**10, 25_350 * count]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (written(1)[: 96 * 6], "cut short"),
        (written(1).replace(b"0000025350000101", b"0000025351000101"), "do not agree with the debits"),
        (b"account,date,amount\n", "not a NACHA file"),
    ],
)
def test_a_damaged_file_is_refused(data, cause):
    with pytest.raises(Refusal, match=cause):
        nacha.read_entries(data)
