"""How each account stands, in the terms that two offices must agree on."""

from datetime import timedelta

from clerkapp.office.ledger import owed


def standing(town, *, with_dates=True):
    """It looks ahead too, so that a fee that is yet to come counts."""
    view, found = town.view, {}
    for account in view.accounts:
        key = account.id
        now, later = (owed.what_is_owed(town.desk, key, town.day + timedelta(days)) for days in (0, 45))
        plans = sorted((one.total_cents, one.months) for one in view.agreements.get(key, ()) if not one.ended)
        # A crew that has been called off is not sent again unless a clerk says so.
        orders = [(order.action, order.status) for order in view.open_orders if order.account_id == key]
        facts = {
            "balance": now.balance_cents,
            "balance in 45 days": later.balance_cents,
            "written off": view.written_off(key),
            "is open": account.end_date is None,
            "service": account.service,
            "open orders": [order for order in orders if order[0] != "cut off"],
            "is on budget billing": key in view.budgets,
            "waits for a rebill": key in view.waiting,
        }
        facts |= {fund: view.fund(key, fund) for fund in ("deposit", "membership", "debt", "agreement", "budget")}
        if with_dates:
            facts |= {"past due": now.past_due_cents, "to stop a cut-off": now.to_stop_cutoff_cents, "plans": plans}
        found |= {(account.number, name): value for name, value in facts.items()}
    return found


def assert_same(law, one, other):
    differ = {key: (one[key], other[key]) for key in one if one[key] != other[key]}
    assert not differ, f"Law {law}: {sorted({name for _, name in differ})} differ: {differ}"
