import json

import pytest

from tests.printing.reading import pages_of
from tests.sample_office import CASES, rows_of


@pytest.mark.parametrize("case", ["prepaid-rate-change", "prepaid-holiday"])
def test_the_worked_prepaid_cases(clerkapp, case, tmp_path):
    for kind in ("accounts", "reads", "payments"):
        assert clerkapp("import", kind, CASES / case / f"{kind}.csv").code == 0
    expected = rows_of(CASES / case / "expected.csv")
    for row in expected:
        assert clerkapp("prepaid", "--date", row["run"]).code == 0
        (found,) = json.loads(clerkapp("export", "balances", "--format", "json").out)
        assert (found["balance"], found["service"]) == (row["balance"], row["service"])
    ordered = [
        (order["date"], order["action"]) for order in json.loads(clerkapp("export", "orders", "--format", "json").out)
    ]
    assert ordered == [(row["run"], "disconnect") for row in expected if row["service"] == "off"]
    assert clerkapp("prepaid", "--date", expected[0]["run"]).code == 1
    assert clerkapp("prepaid-statements", "--month", expected[0]["run"][:7], "--out", tmp_path / "s.pdf").code == 0
    assert len(pages_of((tmp_path / "s.pdf").read_bytes())) == 1
    assert clerkapp("check").code == 0


def test_cutoffs(clerkapp, month):
    month.bill("2026-02-03")
    assert clerkapp("cutoffs", "--date", "2026-03-05").out == ""
    assert clerkapp("cutoffs", "--date", "2026-03-06").out.splitlines()[0] == "Due 000101 Harlow Feed Store: $266.18."


def test_send_orders(clerkapp, office, tmp_path):
    office.account(rate="PPA01", start_date="2026-06-01")
    office.read("2026-06-02", 1020)
    clerkapp("prepaid", "--date", "2026-06-02")
    office.pay("2026-06-03", "50")
    assert [clerkapp("send-orders", "--out", tmp_path / "o.csv").out[:12] for _ in range(2)] == [
        "Saved 1 orde",
        "There are no",
    ]
    assert (tmp_path / "o.csv").read_text().splitlines()[1:] == ["000001,M000001,2026-06-03,arm"]
