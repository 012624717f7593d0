"""Accounts, reads and balances as other systems write them."""

import pytest

from clerkapp.office.billing import statements
from clerkapp.office.reports import output
from clerkapp.office.tariffs import rates
from clerkapp.rules.refusal import AskFirst, Refusal
from tests.postgresql import on_both_databases
from tests.printing.reading import pages_of, text_in
from tests.sample_office import account_row, day


def bring(office, kind, text):
    (path := office.path.with_name("in.csv")).write_text(text.replace("|", "\n"), encoding="utf-8")
    return office.import_file(kind, path)


@pytest.mark.parametrize(
    "text",
    [
        "meter,date,read,kw,|M000001,2/1/26,24,500,",
        "meter,date,read,kw|M000001,1/15/26,1010,5,|M000001,2/1/26,24,500,",
    ],
)
def test_f6_a_comma_at_the_end_of_every_line(office, text):
    office.account(start_read=10)
    bring(office, "reads", text)
    assert [office.export("reads")[-1][key] for key in ("read", "kw")] == ["24", "500"]


def test_f6_a_number_that_every_row_cuts_at_its_comma_is_still_refused(office):
    office.account()
    with pytest.raises(Refusal, match="cut at its comma"):
        bring(office, "reads", "meter,date,read,kw|M000001,2/1/26,12,345,|M000001,3/1/26,13,345,")


def test_f3_reads_in_other_units_directions_and_qualities(office):
    office.account()
    report = bring(
        office,
        "reads",
        "meter,date,read,UOM,Direction,Quality|M000001,2/1/26,2000000,Wh,Delivered,Estimated|"
        "M000001,2/1/26,55,kWh,Received,Good",
    )
    assert [office.export("reads")[-1][key] for key in ("read", "received", "type")] == ["2000.000", "55", "estimated"]
    assert report.left_out == []
    with pytest.raises(Refusal, match='its unit is "therms"'):
        bring(office, "reads", "meter,date,read,unit|M000001,3/1/26,3000,therms")


def test_an_account_that_the_old_system_marks_as_closed_is_asked_about(office):
    rows = [account_row("1", Status="Active", Unit="4B"), account_row("2", Status="Final", Unit="")]
    with pytest.raises(Refusal, match='Status is "Final" in 1 row'):
        office.bring("accounts", *rows)


@pytest.mark.parametrize(
    "text",
    [
        "account,balance|1,200.00 DR|2,12.00 CR",
        "account,balance,Dr/Cr|1,200.00,D|2,12.00,C",
        "account,side,balance|1,Debit,200.00|2,Credit,12.00",
    ],
)
def test_f10_a_balance_marked_as_a_debit_or_a_credit(office, text):
    office.bring("accounts", account_row("1"), account_row("2"))
    bring(office, "balances", text)
    assert [row["balance"] for row in office.export("balances")] == ["200.00", "-12.00"]


@pytest.mark.parametrize(
    ("given", "last_lines"),
    [
        ({"state": "Illinois", "zip": "61999.0"}, ("Fairmead IL  61999",)),
        ({"state": "mass", "zip": "2134"}, None),
        ({"state": "MA", "zip": "2134"}, ("Fairmead MA  02134",)),
        ({"zip": "6199"}, None),
        ({"state": "Ontario", "zip": "k1a0b1"}, ("Fairmead ON  K1A 0B1", "CANADA")),
        ({"country": "USA"}, ("Fairmead IL  61999",)),
        ({"state": "", "zip": "", "country": "Ireland"}, ("Fairmead", "IRELAND")),
    ],
)
def test_f10_addresses(office, given, last_lines):
    if last_lines is None:
        with pytest.raises(Refusal, match="for an address abroad, give the country"):
            office.account(**given)
    else:
        office.account(**given)
        assert office.page().account.contact.mailing_lines[2:] == last_lines


def test_mail_for_abroad_comes_last_and_shows_its_country_in_the_window(office):
    office.bring("accounts", account_row("1", state="", zip="10115", country="Germany"), account_row("2"))
    office.bring("reads", *({"meter": f"M{n}", "date": "2026-02-01", "read": 2000} for n in (1, 2)))
    office.bill("2026-02-03")
    made = statements.of_date(office.desk, day("2026-02-03"))
    assert [one.account for one in made.placed] == ["2", "1"]
    assert "GERMANY" in text_in(pages_of(made.pdf)[1], left=1, top=2.17, right=4.25, bottom=3.04)


@on_both_databases
def test_each_tax_has_its_own_exemption(office):
    """1,000 kWh: the state's tax is $3.20, and the town's 2% of $178.80 is $3.58."""
    rates.set_municipal_tax(office.desk, {"municipality": "Fairmead", "effective": "2026-01-01", "percent": "2"})
    columns = ("", "state_tax_exempt", "municipal_tax_exempt", "tax_exempt")
    rows = [
        account_row(str(n), municipality="Fairmead", **{column or "email": "yes"})
        for n, column in enumerate(columns, 1)
    ]
    office.bring("accounts", *rows)
    office.bring("reads", *({"meter": f"M{n}", "date": "2026-02-01", "read": 2000} for n in (1, 2, 3, 4)))
    office.bill("2026-02-03")
    taxes = [[line["amount"] for line in bill["lines"] if line["kind"] == "tax"] for bill in office.export("bills")]
    assert taxes == [["3.20", "3.58"], ["3.58"], ["3.20"], []] and office.faults() == []
    flags = ["".join(row[column][0] for column in columns[1:]) for row in office.export("accounts")]
    assert flags == ["nnn", "ynn", "nyn", "yyy"]
    with pytest.raises(Refusal, match="tax_exempt says yes, which means both"):
        office.account("5", tax_exempt="yes", state_tax_exempt="no")


@on_both_databases
def test_f16_accounts_are_in_number_order(office):
    numbers = ["2", "9", "10", "100", "A-9", "A-10"]
    office.bring("accounts", *map(account_row, sorted(numbers)))
    office.bring("reads", *({"meter": f"M{n}", "date": "2026-02-01", "read": 2000} for n in numbers))
    office.bill("2026-02-03")
    for what in ("accounts", "balances", "bills", "ledger"):
        assert [row["account"] for row in office.export(what)] == numbers, what
    assert [row["meter"][1:] for row in office.export("reads")][::2] == numbers
    assert [one.account for one in statements.of_date(office.desk, day("2026-02-03")).placed] == numbers
    for name in ("register", "aging", "patronage"):
        assert [row.values[0] for row in output.run_report(office.desk, name, day("2026-02-01")).rows][:6] == numbers


@pytest.mark.parametrize(
    "typed", [{"percent": "0.05"}, *({f"block{n}": price for n in range(10)} for price in ("0.0061", "3"))]
)
def test_f18_an_odd_municipal_tax_is_questioned(office, typed):
    form = {"municipality": "Fairmead", "effective": "2026-01-01"} | typed
    with pytest.raises(AskFirst):
        rates.set_municipal_tax(office.desk, form)
    assert not rates.rate_book(office.desk).municipal_taxes
    rates.set_municipal_tax(office.desk, form | {"is_confirmed": "yes"})
    assert rates.rate_book(office.desk).municipal_taxes
