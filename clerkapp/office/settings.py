"""The cooperative's details, and the rules' defaults."""

import re
from collections.abc import Container, Mapping
from dataclasses import asdict, replace
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any, Literal

from clerkapp.formats import limits
from clerkapp.formats.cells import Cells, cents, number, one_of, parse_date, parse_months, whole, words
from clerkapp.formats.exports import as_text
from clerkapp.office import trail
from clerkapp.office.desk import Desk
from clerkapp.office.files import read_file
from clerkapp.printing.letterhead import as_logo
from clerkapp.rules.calendar import MONTHS, slashed
from clerkapp.rules.mail.messages import MailServer
from clerkapp.rules.meter_system.link import MeterLink
from clerkapp.rules.money import ZERO, from_cents
from clerkapp.rules.policy import Letterhead, Policy
from clerkapp.rules.refusal import Refusal
from clerkapp.store import settings
from clerkapp.store.books import Books
from clerkapp.store.settings import Settings

_RIDER_DAYS: tuple[Literal["bill_date", "last_day_of_use"], ...] = ("bill_date", "last_day_of_use")


def letterhead(desk: Desk) -> Letterhead:
    with desk.reading() as books:
        return settings.load(books, Letterhead)


def policy(desk: Desk) -> Policy:
    with desk.reading() as books:
        return settings.load(books, Policy)


def has_meter_system(desk: Desk) -> bool:
    with desk.reading() as books:
        return bool(settings.load(books, MeterLink).url)


def has_mail_server(desk: Desk) -> bool:
    with desk.reading() as books:
        return bool(settings.load(books, MailServer).host)


def logo(desk: Desk) -> bytes | None:
    with desk.reading() as books:
        logo_id = settings.load(books, Letterhead).logo_id
        return None if logo_id is None else settings.logo(books, logo_id)


def holidays_of(rules: Policy) -> Container[date]:
    import holidays  # slow to load, and most commands never need it

    days = (
        holidays.country_holidays("US", categories="government") if rules.federal_holidays else holidays.HolidayBase()
    )
    days.update(list(rules.office_holidays))
    return days


def _replace(books: Books, new: Settings) -> None:
    old = settings.load(books, type(new))
    trail.record(books, "settings", _as_typed(old), _as_typed(new))
    settings.save(books, new)


def _dates(text: str) -> tuple[date, ...]:
    return tuple(sorted({parse_date(part.strip()) for part in re.split(r"[\n;]|, (?=\d+[/-])", text) if part.strip()}))


def _deposit_percent(rules: Policy) -> Decimal:
    return rules.deposit_rates[-1][1] if rules.deposit_rates else ZERO


def _folder(text: str) -> str:
    if not (Path(text).is_absolute() and Path(text).is_dir()):
        raise Refusal(f"there is no folder {text}")
    return text


def _policy_from(cells: Cells, old: Policy, today: date) -> Policy:
    rates = dict(old.deposit_rates)
    if (percent := cells.get("deposit_percent", number(0, 25), ZERO)) != _deposit_percent(old):
        rates[today] = percent
    new = Policy(
        cells.need("due_days", whole(1, 90)),
        cells.need("cutoff_days", whole(0, 90)),
        cells.flag("move_to_business_day"),
        cells.flag("federal_holidays"),
        cells.get("office_holidays", _dates, ()),
        cells.get("overlook", cents(), 0),
        cells.need("shortest_month_days", whole(20, 31)),
        cells.need("longest_month_days", whole(28, 45)),
        cells.need("standard_month_days", whole(28, 31)),
        cells.need("rider_day", one_of(_RIDER_DAYS)),
        cells.need("high_use_percent", whole(101, 10_000)),
        cells.need("low_use_percent", whole(0, 99)),
        cells.flag("hold_unusual_use"),
        cells.need("back_bill_months", whole(0, 120)),
        cells.need("business_back_bill_months", whole(0, 120)),
        cells.need("cutoff_threshold", cents(above=True)),
        cells.get("budget_review_months", parse_months, ()),
        cells.need("arm_credit", cents(above=True)),
        cells.need("low_credit", cents()),
        cells.need("debt_recovery_percent", number(0, 100, 2)),
        tuple(sorted(rates.items())),
        cells.need("approval_limit", cents()),
        cells.need("idle_minutes", whole(1, 600)),
        cells.get("second_backup_folder", lambda text: text if text == old.second_backup_folder else _folder(text), ""),
        cells.need("stub_inches", number(Decimal("3.5"), 4, 3)),
        cells.need("possible_kwh_per_kva", whole(24, 1000)),
        cells.need("notice_days", whole(0, 90)),
        old.earlier_debt_percents,
        cells.flag("two_sided"),
        cells.get("cash_only_after", whole(0, 12), 0),
        cells.flag("deemed_kwh_count"),
        cells.text("charity", 30),
        cells.flag("taxes_delivered"),
        cells.need("least_check", cents(above=True)),
    )
    if new.debt_recovery_percent != old.debt_recovery_percent:
        # Payments up to today keep the share that they gave.
        earlier = {today: old.debt_recovery_percent} | dict(old.earlier_debt_percents)
        new = replace(new, earlier_debt_percents=tuple(sorted(earlier.items())))
    if not new.is_whole_month(new.standard_month_days):
        raise Refusal("it must lie between the shortest and the longest month", "standard_month_days")
    return new


def _as_typed(values: Settings) -> dict[str, Any]:
    typed = {
        name.removesuffix("_cents"): from_cents(v) if name.endswith("_cents") else v
        for name, v in asdict(values).items()
    }
    if isinstance(values, Policy):
        del typed["deposit_rates"], typed["earlier_debt_percents"]
        typed["office_holidays"] = "\n".join(map(slashed, values.office_holidays))
        typed["budget_review_months"] = ", ".join(MONTHS[month - 1] for month in values.budget_review_months)
        typed["deposit_percent"] = _deposit_percent(values)
    return typed


def form_values(desk: Desk) -> dict[str, Any]:
    """What `save` would read back."""
    return _as_typed(letterhead(desk)) | _as_typed(policy(desk))


def save(desk: Desk, form: Mapping[str, str]) -> None:
    cells = Cells(form)
    with desk.transaction("supervisor") as books:
        details = Letterhead(
            cells.need("name", words(70)),
            cells.get("address", words(70, 3), ""),
            cells.text("phone", 40),
            cells.text("website", 60),
            cells.get("remit_address", words(70, 3), ""),
            cells.text("message", 300),
            settings.load(books, Letterhead).logo_id,
        )
        _replace(books, details)
        _replace(books, _policy_from(cells, settings.load(books, Policy), desk.today))


def save_some(desk: Desk, changes: Mapping[str, Any]) -> None:
    """The rest stay as they are."""
    save(desk, {name: as_text(value) for name, value in (form_values(desk) | dict(changes)).items()})


def set_logo(desk: Desk, path: Path | None) -> None:
    try:
        image = None if path is None else as_logo(read_file(path, limits.PICTURE))
    except Refusal as refusal:
        raise (Refusal(f"{path}: {refusal}. Nothing was changed.") if refusal.field else refusal) from None
    with desk.transaction("supervisor") as books:
        logo_id = None if image is None else settings.add_logo(books, image)
        _replace(books, replace(settings.load(books, Letterhead), logo_id=logo_id))
