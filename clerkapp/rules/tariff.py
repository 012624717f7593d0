"""A tariff is data: dated versions, each made of general parts. docs/tariffs.md gives the format."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from clerkapp.rules.account import RevenueClass
from clerkapp.rules.money import ZERO

ChargeKind = Literal["fixed", "capacity", "demand", "energy"]
CHARGE_UNITS: dict[ChargeKind, str] = {"fixed": "month", "capacity": "kVA", "demand": "kW", "energy": "kWh"}
LateFeeBase = Literal["unpaid_part", "whole_bill"]


@dataclass(frozen=True, slots=True)
class Charge:
    kind: ChargeKind
    label: str
    price: Decimal
    group: str = ""


@dataclass(frozen=True, slots=True)
class Rider:
    code: str
    label: str
    form: Literal["per_kwh", "percent"] = "per_kwh"
    group: str = ""
    toward_minimum: bool = True


@dataclass(frozen=True, slots=True)
class Minimum:
    charges: tuple[Literal["fixed", "capacity"], ...] = ()
    per_kva: Decimal = ZERO
    above_kva: Decimal = ZERO


@dataclass(frozen=True, slots=True)
class PowerFactor:
    required_percent: Decimal
    notice_days: int = 0


@dataclass(frozen=True, slots=True)
class PrimaryDiscount:
    percent: Decimal
    on_other_fees: bool = False


@dataclass(frozen=True, slots=True)
class StateTax:
    """The lesser of a price per kWh and a percent."""

    label: str
    per_kwh: Decimal
    percent: Decimal
    base: Literal["energy_charge", "all_charges"] = "energy_charge"


@dataclass(frozen=True, slots=True)
class LateFee:
    percent: Decimal
    base: LateFeeBase = "unpaid_part"


@dataclass(frozen=True, slots=True)
class Eligible:
    """One kind of service that may take the rate. Every condition given must hold."""

    phase: Literal[1, 3] | None = None
    kva_above: Decimal | None = None
    kva_below: Decimal | None = None
    member_kva_above: Decimal | None = None
    not_classes: tuple[RevenueClass, ...] = ()
    plain_meter: bool = False
    demand_meter: bool = False
    required: bool = False


@dataclass(frozen=True, slots=True)
class Approvals:
    motor_above_amps: int | None = None
    own_generation: bool = False


@dataclass(frozen=True, slots=True)
class Version:
    code: str
    name: str
    effective: date
    charges: tuple[Charge, ...]
    utility: str = ""
    takes_effect: Literal["day_of_use", "bill_date"] = "day_of_use"
    prepaid: bool = False
    usual_class: RevenueClass = "commercial"
    riders: tuple[Rider, ...] = ()
    minimum: Minimum = Minimum()
    power_factor: PowerFactor | None = None
    primary_discount: PrimaryDiscount | None = None
    state_tax: StateTax | None = None
    late_fee: LateFee | None = None
    eligible: tuple[Eligible, ...] = ()
    approvals: Approvals = Approvals()

    @property
    def bills_demand(self) -> bool:
        return any(charge.kind == "demand" for charge in self.charges)


class RiderValue(NamedTuple):
    rider: str
    effective: date
    value: Decimal


class MunicipalTax(NamedTuple):
    """A percent of charges, or blocks of (kWh in the block, dollars per kWh). The last block has no size."""

    municipality: str
    effective: date
    percent: Decimal | None = None
    blocks: tuple[tuple[Decimal | None, Decimal], ...] = ()


@dataclass(frozen=True, slots=True)
class RateBook:
    """Everything dated that prices a bill. Each sequence is in date order."""

    versions: Mapping[str, Sequence[Version]]
    rider_values: Mapping[str, Sequence[RiderValue]]
    municipal_taxes: Mapping[str, Sequence[MunicipalTax]]
    retired: frozenset[str] = frozenset()

    def version_for(self, code: str, day_of_use: date, bill_date: date) -> Version | None:
        for version in reversed(self.versions.get(code, ())):
            if version.effective <= (bill_date if version.takes_effect == "bill_date" else day_of_use):
                return version
        return None

    def terms_of_rate(self, code: str, day: date) -> Version:
        """The version that says who may take a rate, and whether it is prepaid. Never used for a price."""
        return self.version_for(code, day, day) or self.versions[code][0]

    def rider_value(self, rider: str, day: date) -> RiderValue | None:
        return next((v for v in reversed(self.rider_values.get(rider, ())) if v.effective <= day), None)

    def municipal_tax(self, municipality: str, day: date) -> MunicipalTax | None:
        taxes = self.municipal_taxes.get(municipality.casefold(), ())
        return next((tax for tax in reversed(taxes) if tax.effective <= day), None)

    @property
    def riders(self) -> dict[str, Rider]:
        return {r.code: r for versions in self.versions.values() for v in versions for r in v.riders}
