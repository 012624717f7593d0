"""Generation plans on the plain rate, which is $20 a month and 10 cents a kWh. Each pays 4 cents a kWh."""

from dataclasses import replace

from clerkapp.office.billing import bill_run, statements
from tests.plain_rate import open_plain

PLANS = (
    {"plan": "BANK", "effective": "2025-01-01", "method": "kwh_bank", "price": "0.04", "settle_month": "4"},
    {"plan": "NET", "effective": "2025-01-01", "method": "monthly_net", "price": "0.04", "settle_month": ""},
    {"plan": "BUY", "effective": "2025-01-01", "method": "net_billing", "price": "0.04", "settle_month": ""},
)
TIME_OF_USE = 'periods = [{ name = "Day", hours = [[8, 20]] }, { name = "Night", hours = [[0, 8], [20, 24]] }]'
BY_PERIOD = (
    '{ kind = "energy", label = "Day", period = "Day", price = 0.2 }',
    '{ kind = "energy", label = "Night", period = "Night", price = 0.05 }',
)


def open_solar(office, plan="BANK", **columns):
    office.bring("generation-plans", *PLANS)
    return open_plain(office, generation_plan=plan, **columns)


def run(office, month):
    office.today = f"2026-{month:02}-03"
    result = bill_run.post_bills(
        replace(office.desk, backs_up=False), office.plan(office.today, due=f"2026-{month:02}-23")
    )
    statements.mark_printed(office.desk, [result.run_id])
    return result


def months(office, *both_ways, first=2):
    """Each is a month's kWh, delivered and received. Returns each bill's cents."""
    last, totals = office.page().installations[-1].reads[-1], []
    reading, received = last.reading, last.received or 0
    for month, (delivered, back) in enumerate(both_ways, first):
        reading, received = reading + delivered, received + back
        office.read(f"2026-{month:02}-01", reading, received=received)
        totals.append(run(office, month).drafts[0].bill.total_cents)
    return totals


def banks(office):
    return [bill["bank_kwh"] for bill in office.export("bills")]
