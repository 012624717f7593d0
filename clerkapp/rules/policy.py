"""The office's settings: who it is, and its choices where the rate sheets are silent."""

from collections.abc import Container
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Literal

from clerkapp.rules.calendar import business_day_from


@dataclass(frozen=True, slots=True)
class Letterhead:
    name: str = "Electric Cooperative"
    address: str = ""
    phone: str = ""
    website: str = ""
    remit_address: str = ""
    message: str = ""
    logo_id: int | None = None


@dataclass(frozen=True, slots=True)
class Schedule:
    """Of the unattended work."""

    pc: str = ""  # whose Task Scheduler runs it
    at: time = time(2)
    every_minutes: int = 5
    since: datetime = datetime.min


@dataclass(frozen=True, slots=True)
class Policy:
    due_days: int = 20
    cutoff_days: int = 10
    move_to_business_day: bool = True
    federal_holidays: bool = True
    office_holidays: tuple[date, ...] = ()
    overlook_cents: int = 0
    shortest_month_days: int = 25
    longest_month_days: int = 35
    standard_month_days: int = 30
    rider_day: Literal["bill_date", "last_day_of_use"] = "bill_date"
    high_use_percent: int = 200
    low_use_percent: int = 40
    hold_unusual_use: bool = False
    back_bill_months: int = 12
    business_back_bill_months: int = 24
    cutoff_threshold_cents: int = 2500
    budget_review_months: tuple[int, ...] = (4, 10)
    arm_credit_cents: int = 1000
    low_credit_cents: int = 2500
    debt_recovery_percent: Decimal = Decimal(25)
    deposit_rates: tuple[tuple[date, Decimal], ...] = ()  # percent a year, each from its date
    approval_limit_cents: int = 10_000
    idle_minutes: int = 15
    second_backup_folder: str = ""
    stub_inches: Decimal = Decimal("3.5")
    possible_kwh_per_kva: int = 48  # a day: twice the nameplate, all day, would burn a transformer out
    notice_days: int = 10
    earlier_debt_percents: tuple[tuple[date, Decimal], ...] = ()  # each with the last day that it applied
    two_sided: bool = False
    cash_only_after: int = 2  # returned payments in twelve months; 0 is never
    deemed_kwh_count: bool = True  # toward riders and taxes by the kWh
    charity: str = ""  # which rounded-up cents go to
    taxes_delivered: bool = True  # a generating member is taxed as if there were no generation
    least_check_cents: int = 2500  # of retired capital

    def debt_percent_on(self, day: date) -> Decimal:
        earlier = (percent for last_day, percent in self.earlier_debt_percents if day <= last_day)
        return next(earlier, self.debt_recovery_percent)

    def is_whole_month(self, days: int) -> bool:
        return self.shortest_month_days <= days <= self.longest_month_days

    def due_date(self, bill_date: date, holidays: Container[date]) -> date:
        return self._days_after(bill_date, self.due_days, holidays)

    def cutoff_date(self, due_date: date, holidays: Container[date]) -> date:
        return self._days_after(due_date, self.cutoff_days, holidays)

    def _days_after(self, start: date, days: int, holidays: Container[date]) -> date:
        day = start + timedelta(days=days)
        return business_day_from(day, holidays) if self.move_to_business_day else day
