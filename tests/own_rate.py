"""A rate of a test's own, written in a line or two."""

from clerkapp.formats.tariffs.tariff_toml import read_version
from clerkapp.office.tariffs import rates

ENERGY = '{ kind = "energy", label = "Energy", price = 0.1 }'


def own_rate(office, *charges, more="", code="OWN"):
    head = f'code = "{code}"\nname = "Own"\neffective = 2025-01-01\nusual_class = "residential"'
    rates.save_version(office.desk, read_version(f"{head}\ncharges = [{', '.join(charges)}]\n{more}"))


def lines_of(bill):
    return [(line.label, line.amount_cents) for line in bill.lines]


def light(office, device="L175", price="10", kwh=73, effective="2025-01-01", **more):
    row = {"device": device, "effective": effective, "label": f"Light {device}", "price": price, "kwh": kwh}
    return office.bring("devices", row | more)


def put_up(office, account="000001", device="L175", **more):
    return office.bring("account-devices", {"account": account, "device": device} | more)
