"""The records that the accounts, reads, payments and riders files hold."""

import re
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from clerkapp.formats.addresses import contact_from as contact_from
from clerkapp.formats.cells import (
    Cells,
    cents,
    identifier,
    number,
    one_of,
    parse_date,
    whole,
    words,
    yes_or_no,
)
from clerkapp.formats.layouts import ACCOUNTS
from clerkapp.formats.telling_words import is_nothing
from clerkapp.rules.members.account import (
    LARGE_COMMERCIAL_ABOVE_KVA,
    REVENUE_CLASSES,
    Contact,
    Location,
    Profile,
    Terms,
)
from clerkapp.rules.members.delivery import HOWS, Choice, How, is_address
from clerkapp.rules.metering.usage import Meter, Read
from clerkapp.rules.money import ZERO, figure, from_cents, trimmed
from clerkapp.rules.payments.receipt import METHODS, Receipt, holds_card_number
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariffs.generation import version_on
from clerkapp.rules.tariffs.tariff import RateBook, RiderValue, Version
from clerkapp.rules.wording import listed

parse_kva = number(0, 1_000_000, 2, above=True)
parse_multiplier = number(0, 1_000_000, 4, above=True)
parse_reading = number(0, 10**10, 4)
parse_kw = number(0, 1_000_000, 4)
parse_horsepower = number(0, 100_000, 2)


class NewAccount(NamedTuple):
    number: str
    member: str
    contact: Contact
    location: Location
    profile: Profile
    terms: Terms
    meter: Meter | None  # none on an unmetered rate
    start_read: Decimal
    balance_cents: int = 0
    statement_group: str = ""
    generation_plan: str = ""
    start_received: Decimal | None = None
    opening_bank: Decimal = ZERO
    delivery: Choice = Choice()


def parse_phase(text: str) -> int:
    return int(one_of(("1", "3"), {"single": "1", "three": "3", "1.0": "1", "3.0": "3"})(text))


def parse_power_factor(text: str) -> tuple[Decimal, bool]:
    """88.5, 88.5% or 0.885, lagging unless it says "leading"."""
    bare, leading = re.subn(r"\s*lead(ing)?$", "", text, flags=re.IGNORECASE)
    bare = re.sub(r"\s*lag(ging)?$", "", bare, flags=re.IGNORECASE)
    value = number(0, 100, 6, above=True)(bare.removesuffix("%").strip())
    percent = value * 100 if value <= 1 and "%" not in bare else value
    if percent < 10:
        raise Refusal(f'"{text}" is too low to be a power factor; write it as 88.5 or 0.885')
    return trimmed(percent), bool(leading)


def power_factor_text(read: Read) -> str:
    return "" if read.power_factor is None else figure(read.power_factor) + (" leading" if read.leading else "")


def location_from(cells: Cells, default_address: str = "") -> Location:
    address = cells.text("service_address", 400) or default_address or cells.need("service_address", words())
    return Location(
        address,
        cells.text("municipality", 40),
        cells.text("route", 24),
        cells.get("stop", whole(0, 10**8), 0),
    )


def profile_from(cells: Cells, default: Profile) -> Profile:
    cycle = cells.get("cycle", identifier, default.cycle)
    return Profile(
        str(int(cycle)) if cycle.isdigit() else cycle,
        cells.get(
            "class",
            one_of(
                REVENUE_CLASSES,
                {
                    "industrial": "large commercial",
                    "small commercial": "commercial",
                    "public authority": "public authorities",
                },
            ),
            default.revenue_class,
        ),
        cells.flag("late_fee_exempt"),
        cells.optional("pf_notice_date", parse_date),
        cells.optional("pf_facilities_date", parse_date),
        cells.optional("motor_amps", whole(0, 100_000)),
        cells.text("motor_approval", 200),
        cells.flag("own_generation"),
        cells.text("generation_approval", 200),
        cells.get("round_up", yes_or_no, default.round_up),
    )


def _is_exempt(cells: Cells, column: str) -> bool:
    """`tax_exempt` means both taxes."""
    is_exempt = cells.get(column, yes_or_no, from_both := cells.flag("tax_exempt"))
    if from_both and not is_exempt:
        raise Refusal("it says no, but tax_exempt says yes, which means both taxes", column)
    return is_exempt


def terms_from(cells: Cells, effective: date, book: RateBook) -> Terms:
    def rate(text: str) -> str:
        for code in book.versions:
            if code.lower() == text.lower():
                return code
        raise Refusal(f'there is no rate "{text}"; the rates are {listed(sorted(book.versions))}')

    code = cells.need("rate", rate)
    version = book.terms_of_rate(code, effective)
    has_no_service = version.unmetered and not (version.goes_by_kva or version.goes_by_phase)
    return Terms(
        effective,
        code,
        cells.get("kva", number(0, 1_000_000, 2), ZERO) if has_no_service else cells.need("kva", parse_kva),
        cells.get("phase", parse_phase, 1) if has_no_service else cells.need("phase", parse_phase),
        cells.optional("contract_kw", parse_kw),
        cells.optional("contract_minimum", cents()),
        cells.flag("primary_voltage"),
        _is_exempt(cells, "state_tax_exempt"),
        _is_exempt(cells, "municipal_tax_exempt"),
        cells.text("override_reason", 200),
        cells.optional("horsepower", parse_horsepower) or None,
    )


def meter_from(cells: Cells, default: Meter) -> Meter:
    return Meter(
        cells.need("meter", identifier),
        cells.get("multiplier", parse_multiplier, default.multiplier),
        cells.get("dials", whole(3, 10), default.dials),
        cells.get("ct", yes_or_no, default.ct),
        cells.get("demand_meter", yes_or_no, default.demand),
    )


def must_fit_dials(reading: Decimal, meter: Meter, field: str) -> Decimal:
    if reading >= 10**meter.dials:
        raise Refusal(f"{reading} does not fit the {meter.dials} dials of meter {meter.number}", field)
    return reading


def new_account_from(cells: Cells, book: RateBook) -> NewAccount:
    account, contact = cells.need("account", identifier), contact_from(cells)
    terms = terms_from(cells, cells.need("start_date", parse_date), book)
    version = book.terms_of_rate(terms.rate, terms.effective)
    is_large = version.usual_class == "commercial" and terms.kva > LARGE_COMMERCIAL_ABOVE_KVA
    if version.unmetered and cells.text("meter"):
        raise Refusal(f"rate {version.code} is unmetered, so leave this blank", "meter")
    meter = None if version.unmetered else meter_from(cells, Meter("", demand=bool(version.read_figures)))
    plan = plan_from(cells, book, version)
    return NewAccount(
        account,
        cells.get("member", identifier, account),
        contact,
        location_from(cells, ", ".join([*contact.address.splitlines(), contact.city])),
        profile_from(cells, Profile(revenue_class="large commercial" if is_large else version.usual_class)),
        terms,
        meter,
        must_fit_dials(cells.need("start_read", parse_reading), meter, "start_read") if meter else ZERO,
        cells.get("balance", cents(None), 0),
        "" if is_nothing(cells.text("statement_group")) else cells.get("statement_group", identifier, ""),
        plan,
        start_received(cells, meter, is_wanted=bool(plan)) if meter else None,
        opening_bank(cells, book, plan, terms.effective),
        delivery_from(cells, contact.email),
    )


def delivery_from(cells: Cells, address: str) -> Choice:
    also: dict[str, How] = {"e-mail": "email", "ebill": "email", "e-bill": "email", "paperless": "email"}
    also |= {"mail": "paper", "print": "paper", "paper and email": "both", "paper and e-mail": "both"}
    how = cells.optional("delivery", one_of(tuple(HOWS), also))
    if how is None or how == "paper":
        return Choice()
    if not is_address(address):
        cause = f'"{address}" is not one e-mail address' if address else "it is needed"
        raise Refusal(f"{cause}, for statements to go by e-mail", "email")
    return Choice(how, cells.optional("consent_date", parse_date), cells.text("consent", 100))


def plan_from(cells: Cells, book: RateBook, version: Version) -> str:
    """The generation plan, if any, of an account on this rate."""
    if not (typed := cells.text("generation_plan")):
        return ""
    if (code := next((code for code in book.generation_plans if code.casefold() == typed.casefold()), None)) is None:
        known = (
            f"the plans are {listed(sorted(book.generation_plans))}"
            if book.generation_plans
            else "enter it under Tariffs"
        )
        raise Refusal(f'there is no generation plan "{typed}"; {known}', "generation_plan")
    if version.prepaid or version.unmetered:
        raise Refusal(
            f"rate {version.code} is {'prepaid' if version.prepaid else 'unmetered'}, so it takes no plan",
            "generation_plan",
        )
    return code


def start_received(cells: Cells, meter: Meter, *, is_wanted: bool) -> Decimal | None:
    reading = cells.optional("start_received", parse_reading)
    return (ZERO if is_wanted else None) if reading is None else must_fit_dials(reading, meter, "start_received")


def opening_bank(cells: Cells, book: RateBook, plan: str, day: date) -> Decimal:
    kwh, versions = cells.get("opening_bank", number(0, 10**8, 3), ZERO), book.generation_plans.get(plan, ())
    if kwh and not (versions and (version_on(versions, day) or versions[0]).method == "kwh_bank"):
        raise Refusal("only an account whose generation plan has a bank of kWh can start with one", "opening_bank")
    return kwh


def must_all_fit_dials(read: Read, meter: Meter, prefix: str = "") -> None:
    must_fit_dials(read.reading, meter, f"{prefix}read")
    if read.received is not None:
        must_fit_dials(read.received, meter, f"{prefix}received")


def figures_from(cells: Cells, day: date, prefix: str = "") -> Read:
    reading, kw = cells.need(f"{prefix}read", parse_reading), cells.optional(f"{prefix}kw", parse_kw)
    factor, leading = cells.optional(f"{prefix}power_factor", parse_power_factor) or (None, False)
    coincident_kw, kvar = (cells.optional(prefix + name, parse_kw) for name in ("coincident_kw", "kvar"))
    received = cells.optional(f"{prefix}received", parse_reading)
    return Read(day, reading, kw, factor, leading, coincident_kw=coincident_kw, kvar=kvar, received=received)


def read_from(cells: Cells, day: date | None = None) -> Read:
    day = day or cells.need("date", parse_date)
    also = dict.fromkeys(("a", "act", "regular", "normal", "final", "customer", "ami", "amr", "manual"), "actual")
    also |= dict.fromkeys(("e", "est", "estimate"), "estimated")
    kind = cells.get("type", one_of(("actual", "estimated"), also), "actual")
    return figures_from(cells, day)._replace(estimated=kind == "estimated")


def _method(text: str) -> str:
    cards = ("credit card", "debit card", "cc", "visa", "mastercard", "master card", "mc", "amex", "discover")
    transfers = ("echeck", "e-check", "eft", "bank transfer", "bill pay", "wire")
    also = {"cheque": "check", "money_order": "money order", "american express": "card"}
    also |= dict.fromkeys(("paypal", "venmo", "apple pay", "google pay"), "other")
    return one_of(tuple(METHODS), also | dict.fromkeys(cards, "card") | dict.fromkeys(transfers, "ach"))(text)


def receipt_from(cells: Cells, amount_cents: int, *, is_card_number: bool | None = None) -> Receipt:
    """A file's references are judged together, by whoever reads it. A clerk's is judged here."""
    method, reference = cells.get("method", _method, "other"), cells.text("reference", 60)
    if is_card_number is None:
        is_card_number = holds_card_number(reference, is_card=method == "card")
    if is_card_number:
        raise Refusal(
            "it looks like a card number, which is never stored; give the approval code or the last four digits",
            "reference",
        )
    # Excel writes a check number as it would any other: 4,101 or 4101.0.
    if re.fullmatch(r"(\d{1,3}(,\d{3})+|\d+)(\.0+)?", reference):
        reference = reference.partition(".")[0].replace(",", "")
    return Receipt(cells.need("date", parse_date), method, reference, amount_cents)


def rider_value_from(cells: Cells, book: RateBook) -> RiderValue:
    if not book.riders:
        raise Refusal("no tariff has a rider", "rider")
    rider = book.riders[cells.need("rider", one_of(tuple(sorted(book.riders))))]

    def value(text: str) -> Decimal:
        if rider.form == "percent":
            return number(None, 100, 7)(text.removesuffix("%").strip())
        return number(None, 1000, 7, money=True)(text)

    return RiderValue(rider.code, cells.need("effective", parse_date), cells.need("value", value))


def profile_columns(profile: Profile) -> dict[str, Any]:
    return {("class" if name == "revenue_class" else name): value for name, value in profile._asdict().items()}


def terms_columns(terms: Terms) -> dict[str, Any]:
    columns = terms._asdict()
    minimum = columns.pop("contract_minimum_cents")
    return columns | {"contract_minimum": None if minimum is None else from_cents(minimum)}


def meter_columns(meter: Meter | None) -> dict[str, Any]:
    names = ("meter", "multiplier", "dials", "ct", "demand_meter")
    return dict(zip(names, meter, strict=True)) if meter else dict.fromkeys(names)


def account_columns(new: NewAccount) -> dict[str, Any]:
    """The values that `new_account_from` would read back."""
    columns = new.contact._asdict() | new.location._asdict() | profile_columns(new.profile)
    columns |= terms_columns(new.terms) | meter_columns(new.meter)
    columns |= {"account": new.number, "member": new.member, "start_date": new.terms.effective}
    columns |= {"start_read": new.start_read if new.meter else None, "balance": from_cents(new.balance_cents)}
    columns |= {name: getattr(new, name) for name in ("statement_group", "generation_plan", "start_received")}
    columns |= dict(zip(("delivery", "consent_date", "consent"), new.delivery, strict=True))
    columns["opening_bank"] = new.opening_bank or None
    columns["tax_exempt"] = new.terms.state_tax_exempt and new.terms.municipal_tax_exempt
    return {name: columns[name] for name in ACCOUNTS.columns}


def read_columns(meter: str, read: Read) -> dict[str, Any]:
    return {
        "meter": meter,
        "date": read.date,
        "read": read.reading,
        "kw": read.kw,
        "power_factor": power_factor_text(read) if read.leading else read.power_factor,
        "type": "estimated" if read.estimated else "actual",
        "coincident_kw": read.coincident_kw,
        "kvar": read.kvar,
        "received": read.received,
    }
