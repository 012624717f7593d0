"""The headings and values that say what a row means, as banks, card processors and meter systems word them."""

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Literal, NamedTuple

# A "return" is money going back. A row that is "undone" is the payment itself, which has since been taken back.
Meaning = Literal["take", "leave", "return", "undone"]


def words_of(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text.replace("#", " no "))
    return re.findall(r"[^\W_]+", spaced.lower())


def _each(meaning: Meaning, phrases: str) -> dict[str, Meaning]:
    return {phrase.strip(): meaning for phrase in phrases.split(",")}


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


class Vocabulary(NamedTuple):
    """For one kind of file."""

    values: Mapping[str, Meaning]
    alarms: frozenset[str]  # words that are asked about in any column, whatever its heading
    others: frozenset[str]  # words that make a heading the status or type of something other than the row
    takes_returns: bool = False


STATUS_HEADINGS = _set(
    "status stat result response outcome disposition type action direction flow sign quality flag channel register "
    "commodity validation event drcr crdr dc state mode"
)
# "Status code" and "Type description" say no more than "Status" and "Type".
FILLERS = _set("code cd desc description text name message msg ind indicator is was has been yn y n of the")
GOOD_FLAGS = _set("approved success successful succeeded settled cleared captured valid active accepted")
BAD_FLAGS: Mapping[str, Meaning] = (
    _each("leave", "declined, decline, failed, failure, rejected, reject, deleted, test, duplicate, invalid, error")
    | _each("leave", "inactive, pending")
    | _each("undone", "void, voided, canceled, cancelled, returned, reversed, refunded, bounced")
    | _each("return", "return, refund, reversal, chargeback, nsf")
)
FLAG_FILLERS = FILLERS | _set("flag status date on at reason amount amt payment transaction item check")
YES, NO = _set("yes y true t 1 x"), _set("no n false f 0 none na") | {"", "0 00", "0 0", "n a"}

_PLAIN = _each("take", "ok, good, valid, normal, success, successful, complete, completed, accepted, approved, posted")
_STRUCK = _each("leave", "void, voided, deleted, canceled, cancelled, rejected, invalid, failed, error, test")
_ALARMS = _set("void voided deleted canceled cancelled rejected invalid failed")
_OTHERS = _set("account acct customer cust member card meter bank service rate phone address tax user device mail")

PAYMENTS = Vocabulary(
    _PLAIN
    | _STRUCK
    | _each("take", "settled, settled successfully, paid, cleared, captured, funded, processed, succeeded, deposited")
    | _each("take", "received, applied, collected, sale, payment, pmt, charge, capture, purchase, auth capture, live")
    | _each("take", "bill pay, bill payment, online payment, one time, recurring, autopay, auto pay, scheduled payment")
    | _each("take", "cash, check, cheque, echeck, e check, card, credit card, debit card, ach, eft, money order, wire")
    | _each("take", "visa, mastercard, master card, mc, amex, american express, discover, online, web, ivr, phone")
    | _each("take", "lockbox, mail, mobile, kiosk, counter, walk in, checking, savings, agency, other")
    | _each("leave", "declined, decline, denied, failure, unsuccessful, not approved, expired, unpaid, abandoned")
    | _each("undone", "void, voided, canceled, cancelled, returned, reversed, refunded, charged back, bounced")
    | _each("return", "return, refund, reversal, chargeback, charge back, nsf, ach return, returned item")
    | _each("return", "returned check, returned payment, payment return, payment reversal"),
    _ALARMS
    | _set("declined decline denied returned return refund refunded reversed reversal chargeback nsf bounced")
    | _set("pending disputed insufficient unsuccessful"),
    _OTHERS | _set("avs cvv cvc billing bill email"),
    takes_returns=True,
)
METERING = Vocabulary(
    _PLAIN
    | _STRUCK
    | _each("take", "actual, a, act, read, validated, verified, raw, measured, regular, billed, active, final")
    | _each("take", "ami, amr, manual, delivered, del, forward, fwd, consumption, import, usage, total, kwh, energy")
    | _each("take", "kwh del, electric, electricity, electric usage, estimated, estimate, est")
    | _each("leave", "received, rec, reverse, rev, generation, generated, export, surplus generation, kwh rec")
    | _each("leave", "gas, natural gas, natural gas usage, gas usage, water, missing, no read, forecast"),
    _ALARMS | _set("received generation export reverse therms therm ccf gallons kvarh kvah forecast"),
    _OTHERS - {"service"},
)
ACCOUNTS = Vocabulary(
    _PLAIN | _each("take", "active, open, current, connected, on, a, in service"),
    _set("inactive closed deleted disconnected terminated"),
    _set("type mode channel action state marital meter phone mail tax"),
)
ANY_OTHER = Vocabulary(
    _PLAIN | _STRUCK | _each("take", "active, open, current, held, enrolled, a"),
    _ALARMS | _set("refunded inactive closed suspended revoked"),
    _OTHERS | {"type"},
)
ESTIMATED = _set("estimated estimate est")

UNIT_HEADINGS = _set("unit units uom measure currency")
# What each is in kWh, or in dollars.
ENERGY_UNITS = {"kwh": Decimal(1), "wh": Decimal("0.001"), "mwh": Decimal(1000)}
ENERGY_UNITS |= {"kilowatthours": ENERGY_UNITS["kwh"], "watthours": ENERGY_UNITS["wh"], "72": ENERGY_UNITS["wh"]}
MONEY_UNITS = dict.fromkeys(("usd", "dollars", "dollar", "us", "840"), Decimal(1)) | {"cents": Decimal("0.01")}
POWER_UNITS = {"kw": Decimal(1), "w": Decimal("0.001"), "mw": Decimal(1000)}
OTHER_UNITS = _set("therms therm ccf gal gallons kvarh kvah kva kvar cad eur gbp mxn")
ZONES = _set("utc gmt est edt cst cdt mst mdt pst pdt")
SIDES = {"cr": "CR", "c": "CR", "credit": "CR", "dr": "DR", "d": "DR", "db": "DR", "debit": "DR"}

# Best first. A batch's, an invoice's or a line's number is no number for the payment.
NUMBERED_BY_SENDER = (
    *("transaction", "trans", "txn", "tran", "trx", "tx", "trace", "payment", "pmt", "confirmation", "conf", "gateway"),
    *("processor", "charge", "unique", "tracking", "reference", "ref", "receipt", "order", "authorization", "auth"),
    "approval",
)
NUMBER_WORDS = _set("id no num nbr number code ref reference key token")
ORIGINAL = _set("original orig parent related")
