"""A 175 W light is $10 a month and 73 kWh. RES04 is $61.50 and 11.73 cents, with the Illinois tax."""

import pytest
from sqlalchemy import text

from clerkapp.office.devices import account_devices, fee_conversion, price_list
from clerkapp.office.importing import import_undo
from clerkapp.office.members import account_edits, fees, unbilled_accounts
from clerkapp.office.moves import tenant_moves
from clerkapp.office.prepaid.prepaid_run import run_prepaid
from clerkapp.office.today import next_steps
from clerkapp.rules.refusal import CONFIRMED, AskFirst, Refusal
from tests.own_rate import light, lines_of, own_rate, put_up
from tests.plain_rate import open_plain, printed
from tests.postgresql import on_sqlite
from tests.sample_office import account_row, day
from tests.ties import assert_reports_tie, report


@pytest.fixture
def lit(office):
    office.account()
    office.rider("PCA", "2026-01-01", "0.01")
    light(office)
    return office


@pytest.fixture
def village(office):
    own_rate(office, more='unmetered = true\nriders = [{ code = "PCA", label = "PCA" }]', code="STREET")
    office.rider("PCA", "2026-01-01", "0.01")
    light(office)
    office.account(rate="STREET", meter="", start_read="", kva="", phase="", **{"class": "street lighting"})
    put_up(office, count=30)
    return office


def test_deemed_kwh_bear_riders_and_tax_and_are_sales_in_every_report(lit):
    put_up(lit, count=2)
    (posted,) = [draft.bill for draft in lit.month(2, 2000).drafts]
    # The rider and the tax are on 1,146 kWh.
    assert [cents for _, cents in lines_of(posted)] == [6150, 11_730, 1146, 2000, 367]
    assert [(row["kwh"], row["device_kwh"]) for row in lit.export("bills")] == [("1000", "146")]
    page = printed(lit, "2026-02-03")[0]
    assert "Light L175 2 × $10.00 $20.00" in page and "count as another 146 kWh" in page
    for name, revenue in (("classes", "revenue"), ("eia-861", "revenue"), ("patronage", "patronage")):
        assert [(row["kwh"], row[revenue]) for row in report(lit, name, "2026-02")] == [("1146", "210.26")]
    assert report(lit, "losses", "2026-02")[0]["billed"] == "1146"
    assert "451" not in [row["ledger_account"] for row in report(lit, "journal", "2026-02")]
    assert_reports_tie(lit, ["2026-02"])
    assert lit.faults() == []


def test_with_the_setting_off_only_the_price_counts_and_it_is_in_the_taxs_percent_leg(lit):
    put_up(lit, count=2)
    lit.set(deemed_kwh_count="no")
    assert [cents for _, cents in lines_of(lit.month(2, 2000).drafts[0].bill)] == [6150, 11_730, 1000, 2000, 320]
    assert "5% of the energy charge of $147.30" in lit.export("bills")[0]["lines"][-1]["working"]
    assert_reports_tie(lit, ["2026-02"])


def test_a_light_is_on_top_of_the_minimum_and_fills_no_block(office):
    blocks = "blocks = [{ up_to = 100, price = 0.1 }, { price = 1 }]"
    own_rate(office, f'{{ kind = "energy", label = "E", {blocks} }}', more="minimum = { amount = 45 }")
    office.account(rate="OWN")
    light(office)
    put_up(office)
    assert [cents for _, cents in lines_of(office.month(2, 1100).drafts[0].bill)] == [1000, 3500, 1000]


def test_a_part_month_and_a_change_of_price_go_by_days(lit):
    light(lit, price="13.10", effective="2026-01-22")
    put_up(lit, **{"from": "2026-01-12"})
    lights = [line for line in lit.month(2, 1000).drafts[0].bill.lines if line.kind == "other"]
    # 10 days at each price, of 31. 73 x 20 / 31 is 47.1 kWh.
    assert [(line.amount_cents, line.share) for line in lights] == [(323, "10/31"), (423, "10/31")]
    assert lit.export("bills")[0]["device_kwh"] == "47"


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ({"device": "L400"}, 'column "device": there is no device "L400"; the devices are L175'),
        ({"from": "2026-03-01"}, "already has device L175 from Jan 1, 2026 to Apr 1, 2026, and the dates overlap"),
        ({"from": "2025-12-01", "tag": "P1"}, "account 000001 starts on Jan 1, 2026"),
        ({"from": "2026-05-01", "to": "2026-05-01"}, 'column "to": it must be after May 1, 2026'),
        ({"count": "1.5", "tag": "P1"}, "not a whole number"),
    ],
)
def test_a_bad_row_is_refused_by_name(lit, row, cause):
    put_up(lit, to="2026-04-01")
    with pytest.raises(Refusal, match=cause):
        put_up(lit, **row)
    assert len(lit.export("account-devices")) == 1


def test_twice_changes_nothing_and_each_pole_has_its_own_row(lit):
    rows = [{"account": "1", "device": "l175", "tag": tag} for tag in ("P1", "P2")]
    assert [lit.bring("account-devices", *rows).taken for _ in "12"] == [2, 0]
    assert light(lit).taken == 0
    assert ("Light L175", 2000) in lines_of(lit.month(2, 1000).drafts[0].bill)


def test_a_light_with_no_price_for_its_days_holds_the_account(lit):
    light(lit, "NEW", effective="2026-01-20")
    assert "has no price before Jan 20, 2026" in put_up(lit, device="NEW").notes[0]
    assert lit.month(2, 2000).held[0][1] == "Device NEW has no price for Jan 1, 2026. Enter one under Lights."


def test_a_mistyped_price_holds_those_it_billed_and_a_rebill_mends_price_kwh_and_reports(lit):
    put_up(lit)
    lit.account("000002")
    lit.read("2026-02-01", 2000, "M000002")
    lit.month(2, 2000)
    right = {"device": "L175", "effective": "2025-01-01", "label": "Light L175", "price": "8", "kwh": "40"}
    with pytest.raises(Refusal, match="already billed on 1 account"):
        price_list.set_price(lit.desk, right)
    assert price_list.set_price(lit.desk, right | {"reason": "Mistyped"}) == {lit.id_of()}
    # $2.00 less, and 33 fewer kWh of rider and of tax.
    assert lit.rebill("2026-02-10").change_cents == -200 - 33 - 10
    assert [(row["kwh"], row["revenue"]) for row in report(lit, "lights", "2026-02")] == [("40", "8.00")]
    assert lit.faults() == []


def test_undoing_an_import_that_was_billed_leads_to_a_rebill_and_prices_in_use_stay(lit):
    put_up(lit)
    lit.month(2, 2000)
    _, lights, prices, *_ = (one.id for one in import_undo.list_imports(lit.desk))
    with pytest.raises(Refusal, match="because accounts have L175"):
        import_undo.undo_import(lit.desk, prices, {"reason": "Wrong"})
    import_undo.undo_import(lit.desk, lights, {"reason": "Wrong"})
    assert lit.page().rebill_reason
    lit.rebill("2026-02-10")
    assert (lit.totals(), lit.faults()) == (["192.00"], [])


def test_some_of_several_are_taken_down_and_an_ending_can_be_taken_back(lit):
    put_up(lit, count=3)
    key, (fitted, _) = lit.id_of(), lit.page().devices[0]
    account_devices.end_device(lit.desk, key, fitted.id, {"date": "2026-02-01", "count": "1"})
    assert [(row["count"], row["to"]) for row in lit.export("account-devices")] == [("3", "2026-02-01"), ("2", None)]
    with pytest.raises(Refusal, match="overlap"):
        account_devices.end_device(lit.desk, key, fitted.id, {})
    account_devices.end_device(lit.desk, key, fitted.id + 1, {"date": "2026-02-01"})
    account_devices.end_device(lit.desk, key, fitted.id, {})
    assert [(row["count"], row["to"]) for row in lit.export("account-devices")] == [("3", None)]


def test_a_fee_becomes_a_device_from_where_billing_has_reached(lit):
    lit.account("000002")
    for number, amount in (("000001", "20"), ("000002", "11.50")):
        fees.charge_fee(lit.desk, lit.id_of(number), {"name": "Security light", "amount": amount, "date": "2026-01-01"})
    lit.month(2, 2000)
    form = {"fee": "Security light", "device": "L175", "date": "2026-01-15"}
    with pytest.raises(AskFirst, match=r"on 1 account: 000002 from \$11.50 to \$10.00"):
        fee_conversion.turn_into_device(lit.desk, form)
    assert fee_conversion.turn_into_device(lit.desk, form | {CONFIRMED: "yes"}) == 2
    assert [(row["count"], row["from"]) for row in lit.export("account-devices")] == [
        ("2", "2026-02-01"),
        ("1", "2026-01-15"),
    ]
    assert [label for label, _ in lines_of(lit.month(3, 3000).drafts[0].bill) if "ight" in label] == ["Light L175"]


def test_a_prepaid_months_days_add_up_to_its_light_and_its_kwh(office):
    open_plain(office, rate="PREPAY", start_date="2026-02-01").today = "2026-03-01"
    light(office)
    put_up(office)
    office.read("2026-03-01", 1500)
    run_prepaid(office.desk, day("2026-03-01"))
    assert (office.balance(), report(office, "classes", "2026-02")[0]["kwh"], office.faults()) == ("80.00", "573", [])


def test_the_next_tenant_takes_the_lights_over_on_the_same_day(lit):
    put_up(lit, tag="P7")
    form = {key: str(value) for key, value in account_row("2").items() if key in ("account", "name", "address")}
    form |= {"city": "Fairmead", "state": "IL", "zip": "61999", "date": "2026-01-16", "read": "1000"}
    tenant_moves.move(lit.desk, lit.id_of(), form | {"keeps_devices": "yes"}, out=True, into=True)
    lit.read("2026-02-01", 1000)
    assert [dict(lines_of(draft.bill))["Light L175"] for draft in lit.bill("2026-02-03").drafts] == [500, 533]


def test_a_village_has_no_meter_and_its_period_ends_on_the_bill_date(village):
    village.today = "2026-02-03"
    assert [(cycle.to_bill, cycle.unread) for cycle in next_steps.today(village.desk).cycles] == [(1, 0)]
    for when in ("2026-02-03", "2026-03-03"):
        assert not village.bill(when).held
    bills = [(row["from"], row["to"], row["device_kwh"], row["total"]) for row in village.export("bills")]
    assert bills == [("2026-01-01", "2026-02-03", "2190", "321.90"), ("2026-02-03", "2026-03-03", "2190", "321.90")]
    assert "Your unmetered service" in (page := printed(village, "2026-02-03")[0]) and "Counted as 2,190 kWh" in page
    assert [(row["consumers"], row["kwh"]) for row in report(village, "classes", "2026-03")] == [(1, "2190")]
    assert village.bring("accounts", *village.export("accounts")).taken == 0
    tenant_moves.move(village.desk, village.id_of(), {"date": "2026-03-09"}, out=True, into=False)
    assert village.bill("2026-03-10").drafts[0].bill.total_cents == 6000 + 438
    assert village.faults() == []


def test_an_account_cannot_change_between_having_a_meter_and_having_none(village):
    terms = {"effective": "2026-02-01", "rate": "RES04", "kva": "15", "phase": "1"}
    with pytest.raises(Refusal, match="Rate RES04 needs a meter, and this account has none"):
        account_edits.change_terms(village.desk, village.id_of(), terms)
    with pytest.raises(Refusal, match='column "meter": rate STREET is unmetered'):
        village.account("2", rate="STREET")
    unbilled_accounts.correct(village.desk, village.id_of(), {"balance": "40"})
    assert village.balance() == "40.00"
    unbilled_accounts.withdraw(village.desk, village.id_of(), {"reason": "Twice"})
    assert village.export("account-devices") == [] == village.export("accounts")


@on_sqlite
def test_check_finds_kwh_that_the_reports_have_lost(lit):
    put_up(lit)
    lit.month(2, 2000)
    with lit.desk.transaction(None) as books:
        books.run(text("DROP TRIGGER sale_no_update"))
        books.run(text("UPDATE sale SET watt_hours = 0 WHERE part = 'device:L175'"))
    assert "Account 000001: its bills and the reports differ on the kWh of device L175." in lit.faults()


def _counts(office):
    return [(one.units, str(one.start), str(one.end)) for one, _ in office.page().devices]


def test_a_new_light_cannot_take_the_code_of_another(lit):
    form = {"device": "l175", "label": "Flood", "effective": "2027-01-01", "price": "25", "is_new": "yes"}
    with pytest.raises(Refusal, match="L175 is already the code of Light L175"):
        price_list.set_price(lit.desk, form)


def test_more_lights_of_a_kind_raise_its_count(lit):
    put_up(lit, count=5)
    form = {"device": "L175", "count": "2", "from": "2026-08-01"}
    with pytest.raises(AskFirst, match="With these it has 7"):
        account_devices.add_device(lit.desk, lit.id_of(), form)
    account_devices.add_device(lit.desk, lit.id_of(), form | {CONFIRMED: "yes"})
    assert _counts(lit) == [(5, "2026-01-01", "2026-08-01"), (7, "2026-08-01", "None")]


def test_a_count_is_refused_for_lights_that_are_already_down(lit):
    put_up(lit, count=5, to="2026-06-01")
    with pytest.raises(Refusal, match="all 5 are already down by then"):
        account_devices.end_device(lit.desk, lit.id_of(), 1, {"date": "2026-08-01", "count": "2"})


def test_an_import_is_not_undone_while_the_rest_of_its_lights_go_on(lit):
    put_up(lit, count=5)
    account_devices.end_device(lit.desk, lit.id_of(), 1, {"date": "2026-08-01", "count": "2"})
    last = import_undo.list_imports(lit.desk)[0].id
    with pytest.raises(Refusal, match="count of L175 on account 000001 changed on Aug 1, 2026"):
        import_undo.undo_import(lit.desk, last, {"reason": "Wrong file"})
    account_devices.end_device(lit.desk, lit.id_of(), 2, {"date": "2026-08-01"})
    import_undo.undo_import(lit.desk, last, {"reason": "Wrong file"})
    assert _counts(lit) == [(3, "2026-08-01", "2026-08-01")]


def test_files_may_use_an_offices_own_headings(office):
    office.account()
    office.bring(
        "devices",
        {
            "Code": "D",
            "Name on the bill": "Dusk",
            "From": "1/1/25",
            "Price": "0.29",
            "For each": "Day",
            "kWh/month": "40",
        },
    )
    office.bring(
        "account-devices",
        {
            "Account": "1",
            "Light": "D",
            "Number of lights": "3",
            "Date installed": "3/15/26",
            "Date removed": "6/15/26",
            "Pole No": "P4",
        },
    )
    ((fitted, price),) = office.page().devices
    assert (_counts(office), fitted.tag) == ([(3, "2026-03-15", "2026-06-15")], "P4")
    assert price.in_words == "$0.29 a day, 40 kWh a month"
