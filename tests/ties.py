"""What an auditor would tick: each report against the journal, read as they go out in JSON."""

import json
from collections import Counter
from decimal import Decimal
from functools import partial

from clerkapp.office.reports import output
from tests.sample_office import day


def report(office, name, month, account=""):
    return json.loads(
        output.as_bytes(office.desk, output.run_report(office.desk, name, day(f"{month}-01"), account), "json")
    )


def total(rows, *keys):
    return sum(Decimal(row[key] or 0) for row in rows for key in keys)


def assert_reports_tie(office, months):
    """`months` must start with the first that has entries."""
    so_far, ledger = Counter(), office.export("ledger")
    for month in months:
        of = partial(report, office, month=month)
        journal, register, aging, receivables = map(of, ("journal", "register", "aging", "receivables"))
        assert total(journal, "debit") == total(journal, "credit")
        credited = Counter({row["ledger_account"]: Decimal(row["credit"]) - Decimal(row["debit"]) for row in journal})
        sales = sum(cents for number, cents in credited.items() if number.startswith("44"))
        assert (
            sales
            == total(register, "power", "lights", "riders")
            == total(of("sales"), "revenue")
            == total(of("classes"), "revenue")
        )
        assert total(register, "riders") == total(of("riders"), "revenue")
        assert total(register, "lights") == total(of("lights"), "revenue")
        assert credited["242"] == total(of("round-up"), "given")
        assert credited["241.1"] == total(register, "state_tax") == total(of("state-tax"), "tax")
        assert credited["241.2"] == total(register, "municipal_tax") == total(of("municipal-tax"), "tax")
        assert total(register, "kwh") == total(of("sales"), "kwh")
        assert total(of("sales"), "delivered") == total(of("state-tax"), "kwh")
        assert -credited["555"] == total(of("generation"), "credits") == -total(register, "generation")
        opening, *movements, closing = map(Decimal, receivables.values())
        assert opening == -so_far["142.1"] and sum(movements) == -credited["142.1"]
        so_far.update(credited)
        assert (
            closing
            == -so_far["142.1"]
            == total(aging, "balance")
            == total(aging, "to_30", "to_60", "to_90", "over_90", "credit")
        )
        assert total(aging, "credit") == -total(of("credits"), "credit") - total(of("prepaid"), "credit")
        assert so_far["235"] == total(of("deposits"), "deposit")
        assert so_far["201.1"] == total(of("capital-years"), "balance")
    assert closing == total(ledger, "amount")
