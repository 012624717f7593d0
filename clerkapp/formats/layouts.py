"""The columns of each file that can be imported, and the other wordings that offices head them with."""

from clerkapp.formats import telling_words
from clerkapp.formats.tables import Layout


def _layout(required: str, optional: str = "", **other_names: str) -> Layout:
    return Layout(tuple(required.split()), tuple(optional.split()), other_names)


_ACCOUNT = "acct, acc, customer account, cust acct, utility account"
_METER = "mtr, meter serial"

ACCOUNTS = _layout(
    "account name address city state zip rate kva phase meter start_date start_read",
    "member multiplier dials cycle service_address email phone class municipality contract_kw contract_minimum "
    "primary_voltage pf_notice_date tax_exempt late_fee_exempt balance route stop ct demand_meter "
    "pf_facilities_date motor_amps motor_approval own_generation generation_approval override_reason "
    "state_tax_exempt municipal_tax_exempt country horsepower round_up statement_group "
    "generation_plan start_received opening_bank delivery consent_date consent",
    delivery="bill delivery, statement delivery, delivery method",
    generation_plan="net metering plan, solar plan",
    opening_bank="bank kwh, banked kwh, kwh bank",
    statement_group="invoice group, billing group, bill group, summary bill, master account",
    horsepower="hp, motor hp, connected hp",
    round_up="roundup, operation round up",
    account=_ACCOUNT,
    name="member name, customer name, account name, full name",
    address="mailing address, mail address, billing address, street, street address, addr",
    city="town",
    state="st, province",
    state_tax_exempt="state exempt",
    municipal_tax_exempt="municipal exempt, city tax exempt, local tax exempt",
    zip="zip code, postal code",
    rate="rate code, rate schedule, tariff",
    kva="transformer kva, transformer size",
    phase="phases",
    meter=_METER,
    start_date="connect date, last read date",
    start_read="start reading, last read, last reading",
    member="mbr, membership",
    multiplier="mult, meter multiplier, meter constant, constant",
    dials="digits",
    cycle="bill cycle, billing cycle",
    service_address="service location, svc address",
    email="email address",
    phone="telephone",
    balance="opening balance, balance forward, balance due, current balance",
    stop="sequence, seq",
    **{"class": "revenue class"},
)._replace(vocabulary=telling_words.ACCOUNTS)
READS = _layout(
    "meter date read",
    "kw power_factor type coincident_kw kvar received",
    received="received read, received reading, received register, reverse read, reverse reading, export read",
    coincident_kw="cp kw, coincident demand, coincident peak kw, cp demand",
    kvar="reactive demand, max kvar, kvar demand",
    meter=_METER,
    date="read date, reading date, date read",
    read="reading, present read, present reading, current read, current reading, meter read, meter reading",
    kw="demand, demand kw, kw demand, max kw, peak kw",
    power_factor="pf",
    type="read type",
)._replace(
    vocabulary=telling_words.METERING,
    last_resorts={"read": "kwh reading, kwh read", "date": "date time, timestamp"},
    takes_received_alone=True,
)
PAYMENTS = _layout(
    "account date amount",
    "method reference transaction",
    account=_ACCOUNT,
    date="payment date, date paid, paid date, paid on, pay date, pmt date, date received, transaction date",
    amount="amt, amount paid, payment amount, paid amount, payment, paid, pmt amt, pmt amount",
    method="payment method, payment type, pay type, tender",
    reference="check, chk, ref, confirmation",
)._replace(
    vocabulary=telling_words.PAYMENTS,
    ranked=("reference",),
    last_resorts={
        "date": "date time, timestamp, created, created at, created date, submit date time, deposit date, posting date",
        "amount": "gross, check amount, applied amount, invoice amount, settlement amount, transaction amount",
    },
)
RIDERS = _layout("rider effective value", effective="effective date")
BALANCES = _layout("account balance", account=_ACCOUNT, balance=ACCOUNTS.other_names["balance"])._replace(
    vocabulary=telling_words.BALANCES
)
DEPOSITS = _layout("account amount", "kind date", account=_ACCOUNT, amount="amt, deposit, deposit amount", kind="type")
USAGE = _layout(
    "account to kwh",
    "from charges",
    account=_ACCOUNT,
    to="to date, end date, read date, service to",
    kwh="usage, use, kwh used, consumption",
    charges="amount, bill amount, billed",
    **{"from": "from date, start date, service from"},
)._replace(vocabulary=telling_words.METERING)
REGISTERS = _layout(
    "meter date period read",
    "kw received",
    **{n: READS.other_names[n] for n in ("meter", "date", "read", "kw", "received")},
)._replace(vocabulary=telling_words.METERING)
CONFIRMATIONS = _layout("meter date action", meter=_METER, action="status")
INTERVALS = _layout(
    "start kwh",
    "meter received",
    received="received kwh, kwh received, export, export kwh",
    start="interval start, start date time, timestamp, date time, start time, start date, date, "
    "usage date, read date, interval end, end time",
    kwh="usage, use, consumption, import, delivered, energy, energy usage, energy consumed, interval kwh, wh, mwh",
)._replace(vocabulary=telling_words.METERING, ranked=("start", "kwh"))
BANK_ACCOUNTS = _layout(
    "account routing bank_account",
    "holder kind sec_code prenote draw_day cap",
    account=_ACCOUNT,
    routing="aba, aba routing, bank routing, routing transit, rtn, transit",
    bank_account="bank acct, bank acc, dda, dfi account",
    holder="account holder, holder name, name on account, name on the account",
    kind="type, account type, acct type, bank account type, checking savings, tran code, transaction code",
    draw_day="draft day, day of month",
    cap="max amount, maximum amount, maximum, limit, draft limit",
    sec_code="sec",
    prenote="send prenote",
)._replace(secret="bank_account")
_DEVICE = "device code, light, light type, light code, fixture, fixture type"
DEVICES = _layout(
    "device effective label price",
    "kwh per",
    device=f"{_DEVICE}, code",
    effective="effective date, from, start date",
    label="description, name, name on the bill",
    price="monthly price, monthly charge, charge",
    kwh="deemed kwh, monthly kwh, kwh a month, kwh per month, kwh month, kwh mo",
    per="for each, unit, price per",
)
ACCOUNT_DEVICES = _layout(
    "account device",
    "count from to tag",
    account=_ACCOUNT,
    device=_DEVICE,
    count="quantity, qty, units, how many, number of lights, no of lights, lights, number of fixtures, fixtures",
    to="to date, end date, removed, date removed, removal date, remove date, removed date, stop date, taken down",
    tag="pole, pole tag, pole or tag, pole no, pole number, pole id",
    **{"from": "from date, start date, installed, date installed, install date, installed date, installation date"},
)
GENERATION_PLANS = _layout(
    "plan effective method price",
    "settle_month",
    plan="code, generation plan",
    effective="effective date, from, start date",
    price="price per kwh, credit price, buyback price",
    settle_month="settles in, settlement month, true up month",
)
CAPITAL = _layout(
    "member year amount",
    "retired balance pool name address city state zip country",
    member="mbr, membership, patron",
    year="allocation year, fiscal year, patronage year, alloc year, yr",
    amount="allocated, allocation, amount allocated, allocated amount, original amount, original allocation, amt",
    retired="amount retired, retired amount, retired to date, retirement, retirements, refunded, "
    "amount refunded, refunded to date, paid, amount paid, paid to date, paid out, redeemed",
    balance="unretired, unretired balance, remaining, remaining balance, outstanding, current balance",
    pool="allocation type, capital type",
    **{name: ACCOUNTS.other_names[name] for name in ("name", "address", "city", "state", "zip")},
)
EXPECTED_OUTPUT = _layout("month kwh", kwh="ac system output, ac output, ac energy, output, production, generation")
