"""The cooperative that every life starts from: the shipped rates and some more, two lights, a town's tax and a bank."""

from datetime import date

from clerkapp.formats.tariffs.tariff_toml import read_version
from clerkapp.office import settings
from clerkapp.office.bank import bank_accounts
from clerkapp.office.devices import price_list
from clerkapp.office.generation import generation_plans
from clerkapp.office.members import fees
from clerkapp.office.setup import cooperative
from clerkapp.office.tariffs import rates
from clerkapp.rules.tariffs.fees import RETURNED_PAYMENT_FEE, ListedFee
from tests.bank_files import PASSPHRASE, SET_UP
from tests.sample_office import noon

FIRST_DAY = date(2026, 2, 1)
TOWN, TOWN_PERCENT = "Fairmead", 3

_PLAIN = """
effective = 2026-01-01
late_fee = { percent = 5, base = "whole_bill" }
riders = [{ code = "PCA", label = "Power Cost Adjustment" }]
charges = [{ kind = "fixed", label = "Service", price = 20 }, %s]
"""
_ENERGY = '{ kind = "energy", label = "Energy", price = 0.10 }'
FLAT = 'code = "FLAT"\nname = "Flat"' + _PLAIN % _ENERGY
PEAK = 'code = "PEAK"\nname = "Ratchet"\nratchet = { percent = 100, look_back_months = 11 }' + _PLAIN % (
    _ENERGY + ', { kind = "demand", label = "Demand", price = 8 }'
)
TOU = (
    """code = "TOU"\nname = "Time of use"
periods = [{ name = "Day", hours = [[8, 20]] }, { name = "Night", hours = [[0, 8], [20, 24]] }]"""
    + _PLAIN
    % (
        '{ kind = "energy", label = "Day", period = "Day", price = 0.15 }, '
        '{ kind = "energy", label = "Night", period = "Night", price = 0.05 }'
    )
)
PUMP = """code = "PUMP"
name = "Horsepower and a yearly minimum"
effective = 2026-01-01
yearly_minimum = { amount = 2400, ends_in = 5 }
late_fee = { base = "past_due", least = 5, tiers = [{ up_to = 200, percent = 1.5 }, { percent = 2.5 }] }
charges = [
  { kind = "energy", label = "Energy", price = 0.1013 },
  { kind = "horsepower", label = "Horsepower", price = 15, least = 375, yearly_in = 4 },
]"""
CP = """code = "CP"
name = "Coincident demand, and a penalty on energy"
effective = 2026-01-01
late_fee = { base = "energy_charges", percent = 5, amount = 1 }
riders = [{ code = "PCA", label = "Power Cost Adjustment" }]
charges = [
  { kind = "energy", label = "Energy", price = 0.0837 },
  { kind = "coincident", label = "At peak", price = 9 },
  { kind = "reactive", label = "Reactive", price = 0.35 },
]"""
STREET = 'code = "STREET"\nname = "Street lights"\nunmetered = true' + _PLAIN % ""
LIGHTS = {"YARD": {"price": "9.25", "kwh": "73"}, "SMALL": {"price": "0.29", "per": "day"}}
PLANS = {
    "BANK": {"method": "kwh_bank", "price": "0.04", "settle_month": "6"},
    "NET": {"method": "monthly_net", "price": "0.05"},
    "BUY": {"method": "net_billing", "price": "0.06"},
}


def found(path):
    """The bank's key is left in CLERKAPP_HOME."""
    with cooperative.founding(path, "Fairmead Electric", "clerk", lambda: noon("2026-01-01")) as desk:
        for sheet in (FLAT, PEAK, TOU, PUMP, CP, STREET):
            rates.save_version(desk, read_version(sheet))
        for code, price in LIGHTS.items():
            price_list.set_price(desk, {"device": code, "label": code, "effective": "2025-01-01"} | price)
        for code, plan in PLANS.items():
            generation_plans.save_plan(desk, {"plan": code, "effective": "2025-01-01"} | plan)
        rates.set_municipal_tax(desk, {"municipality": TOWN, "effective": "2026-01-01", "percent": str(TOWN_PERCENT)})
        settings.save_some(desk, {"address": "1 Main St", "deposit_percent": "2"})
        fees.save_listed_fee(desk, {"name": RETURNED_PAYMENT_FEE, "amount": "25"}, ListedFee(RETURNED_PAYMENT_FEE))
        bank_accounts.set_up(desk, SET_UP | {"passphrase": PASSPHRASE, "again": PASSPHRASE})
    return path
