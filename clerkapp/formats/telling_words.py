"""The headings and values that say what a row means, as banks, card processors and meter systems word them."""

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Literal, NamedTuple

# A "return" is money going back. A row that is "undone" is the payment itself, which has since been taken back.
# One that is "received" has the kWh that the member sent back.
Meaning = Literal["take", "leave", "return", "undone", "received"]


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
    telltales: frozenset[str] = frozenset()  # values that make any short list of values a status
    good_flags: frozenset[str] = frozenset()  # headings, beside GOOD_FLAGS, under which a No leaves the row out
    doubts: frozenset[str] = frozenset()  # headings under which anything filled in is asked about


STATUS_HEADINGS = _set(
    "status stat result response outcome disposition type action direction flow sign quality flag channel register "
    "commodity validation event drcr crdr dc state mode sts resp reason purpose for"
)
# These are a status only sometimes. State is usually Illinois.
WEAK_HEADINGS = _set("state mode event operation kind transaction category")
REGISTER_HEADINGS = _set("channel register reg obis measurement")
CODED = _set("tran trans transaction txn")
FREE_TEXT = _set("memo comment comments note notes remarks name payer")
EVERYDAY_WORDS = _set("received reverse export")
# What a database writes where it has nothing.
_PLACEHOLDER = re.compile(
    r"null|n/?a|none|nan|[-0/.: $]*|(0?1/0?1/(1900|1970|0001)|12/3[01]/(1899|9999)|(1900|1970|0001)-01-01"
    r"|(1899|9999)-12-3[01])([ t].*)?",
    re.IGNORECASE,
)


def is_called_off_by(status: str) -> bool:
    return "void" in status.lower() or "cancel" in status.lower()


def is_nothing(text: str) -> bool:
    return _PLACEHOLDER.fullmatch(text[:40]) is not None


# "Status code" and "Type description" say no more than "Status" and "Type".
FILLERS = _set("code cd desc description text name message msg ind indicator is was has been yn y n of the")
GOOD_FLAGS = _set("approved success successful succeeded settled cleared captured valid active accepted completed")
BAD_FLAGS: Mapping[str, Meaning] = (
    _each("leave", "declined, decline, failed, failure, rejected, reject, deleted, test, duplicate, invalid, error")
    | _each("leave", "inactive, pending")
    | _each("undone", "void, voided, canceled, cancelled, returned, reversed, refunded, bounced")
    | _each("return", "return, refund, reversal, chargeback, nsf")
)
FLAG_FILLERS = FILLERS | _set("flag status date on at by mode reason amount amt payment transaction item check")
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
    | _each("take", "lockbox, mail, mobile, kiosk, counter, walk in, checking, savings, agency, other, approval")
    | _each("take", "pay pal, paypal, venmo, apple pay, google pay, website payment")
    | _each("leave", "declined, decline, denied, failure, unsuccessful, not approved, expired, unpaid, abandoned")
    | _each("undone", "void, voided, canceled, cancelled, returned, reversed, refunded, charged back, bounced")
    | _each("return", "return, refund, reversal, chargeback, charge back, nsf, ach return, returned item")
    | _each("return", "returned check, returned payment, payment return, payment reversal"),
    _ALARMS
    | _set("declined decline denied returned return refund refunded reversed reversal chargeback nsf bounced")
    | _set("pending disputed insufficient unsuccessful stopped returns refunds chargebacks convenience"),
    _OTHERS | _set("avs cvv cvc billing bill email"),
    takes_returns=True,
    telltales=_set("approved approval paid settled sale payment cleared") | {"bill payment"},
    good_flags=_set("paid posted processed approval livemode"),
    doubts=_set("exception stop stopped dispute disputed hold"),
)
METERING = Vocabulary(
    _PLAIN
    | _STRUCK
    | _each("take", "actual, a, act, read, validated, verified, raw, measured, regular, billed, active, final")
    | _each("take", "ami, amr, manual, delivered, del, forward, fwd, consumption, import, usage, total, kwh, energy")
    | _each("take", "kwh del, electric, electricity, electric usage, estimated, estimate, est")
    | _each("take", "delivered kwh, kwh delivered, del kwh, 1 8 0, customer, self, initial")
    | _each("received", "received, rec, reverse, rev, export, surplus generation, kwh rec, received kwh, 2 8 0")
    | _each("received", "kwh received, rec kwh, reverse kwh, export kwh, kwh export, exported")
    | _each("leave", "generation, generated")  # all that the system made, and not what came back
    | _each("leave", "gas, natural gas, natural gas usage, gas usage, water, missing, no read, forecast")
    | _each("leave", "steam, another commodity, another register, interval use"),
    _ALARMS | _set("received generation export reverse therms therm ccf gallons kvarh kvah forecast"),
    _OTHERS - {"service"},
    telltales=_set("delivered del electric electricity total kwh") | {"delivered kwh", "1 8 0"},
)
ACCOUNTS = Vocabulary(
    _PLAIN | _each("take", "active, open, current, connected, on, a, in service"),
    _set("inactive closed deleted disconnected terminated"),
    _set("type mode channel action state marital meter phone mail tax reason"),
    doubts=_set("disconnect disconnected closed close final"),
)
ANY_OTHER = Vocabulary(
    _PLAIN | _STRUCK | _each("take", "active, open, current, held, enrolled, a"),
    _ALARMS | _set("refunded inactive closed suspended revoked"),
    _OTHERS | {"type", "reason"},
    good_flags=_set("draft enrolled autopay ach"),
    doubts=_set("applied end ended stop termination"),
)
BALANCES = ANY_OTHER._replace(
    alarms=ANY_OTHER.alarms | _set("written writeoff chargeoff deposit bankrupt"),
    good_flags=frozenset(),
    doubts=frozenset(),
)
NOT_PAYMENTS = _set("return returns returned nsf chargebacks declined declines refunds rejected rejects voided")
ESTIMATED = _set("estimated estimate est")

UNIT_HEADINGS = _set("unit units uom measure currency")
# What each is in kWh, or in dollars.
ENERGY_UNITS = {"kwh": Decimal(1), "wh": Decimal("0.001"), "mwh": Decimal(1000)}
ENERGY_UNITS |= {"kilowatthours": ENERGY_UNITS["kwh"], "watthours": ENERGY_UNITS["wh"], "72": ENERGY_UNITS["wh"]}
MONEY_UNITS = dict.fromkeys(("usd", "dollars", "dollar", "us", "840"), Decimal(1)) | {"cents": Decimal("0.01")}
POWER_UNITS = {"kw": Decimal(1), "w": Decimal("0.001"), "mw": Decimal(1000)}
OTHER_UNITS = _set("therms therm ccf gal gallons kvarh kvah kva kvar cad eur gbp mxn")
# A meter's other registers, which come in the same file as its kWh.
OTHER_REGISTERS = _set("kw kvarh kvah kva kvar")
ZONES = _set("utc gmt est edt cst cdt mst mdt pst pdt et ct mt pt")
CMEP_CONSTANT, CMEP_TIME = "CMEP constant", "CMEP taken at"
EITHER = " or "  # between the numbers that a file gives for one meter
MULTIPLIERS = _set("multiplier mult constant")
MEMBERS_FEES = _set("convenience service surcharge customer payer")
SIDES = {"cr": "CR", "c": "CR", "credit": "CR", "dr": "DR", "d": "DR", "db": "DR", "debit": "DR"}

# Best first. A batch's, an invoice's or a line's number is no number for the payment.
NUMBERED_BY_SENDER = (
    *("transaction", "trans", "txn", "tran", "trx", "tx", "trace", "payment", "pmt", "confirmation", "conf", "gateway"),
    *("processor", "charge", "unique", "tracking", "reference", "ref", "receipt", "order", "authorization", "auth"),
    *("approval", "transfer", "remittance", "document", "ticket", "audit", "control", "item", "record", "pn"),
    *("retrieval", "psp", "bank", "sequence", "seq"),
)
NUMBER_WORDS = _set("id no num nbr number code ref reference key token")
ORIGINAL = _set("original orig parent related referenced")
