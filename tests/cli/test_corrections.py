import pytest


@pytest.fixture
def billed(month):
    month.bill("2026-02-03", due="2026-02-23")
    month.pay("2026-02-20", "253.50", "000101")
    month.late_fees("2026-02-26")
    return month


def test_reverse(clerkapp, billed):
    words = ["reverse", billed.entry_id("payment", "000101"), "--date", "2026-03-01", "--reason", "NSF", "--fee", "25"]
    assert clerkapp(*words).out.splitlines() == [
        "Payment reversed, Mar 1, 2026: $253.50",
        "Returned payment fee, Mar 1, 2026: $25.00",
        "Late fee, Feb 24, 2026: $12.68",
    ]
    again = clerkapp(*words)
    assert again.code == 1 and "already reversed" in again.err
    assert billed.balance("000101") == "291.18"


def test_correct_read_then_rebill(clerkapp, billed):
    corrected = clerkapp(
        "correct-read", "M0000115", "--date", "2026-02-01", "--read", "1600", "--kw", "2", "--reason", "Misread"
    )
    assert "Held until rebilled: 000115." in corrected.out
    words = ["rebill", "--account", "115", "--date", "2026-03-01", "--reason", "Misread"]
    assert "Delivery: was $903.60, now $803.20." in clerkapp(*words, "--dry-run").out
    assert billed.totals("000115") == ["6534.60"]
    assert clerkapp(*words).code == 0
    assert (billed.totals("000115"), billed.balance("000115")) == (["6432.70"], "6754.34")


def test_rebill_a_run(clerkapp, billed):
    billed.rider("DCA", "2026-01-01", "0")
    assert (
        "Posted 10 corrections of 18 bills"
        in clerkapp("rebill", "--bill-date", "2026-02-03", "--date", "2026-03-01", "--reason", "DCA").out
    )
    assert billed.totals("000101") == ["257.25"]
    assert (
        "No bills are dated"
        in clerkapp("rebill", "--bill-date", "2026-02-04", "--date", "2026-03-01", "--reason", "DCA").err
    )


def test_exchange_meter_and_move_out(clerkapp, billed):
    words = [
        "exchange-meter",
        "000101",
        "--final-read",
        "2750",
        "--meter",
        "N1",
        "--start-read",
        "0",
        "--multiplier",
        "40",
        "--date",
    ]
    assert "inside a billed period" in clerkapp(*words, "2026-01-31").err
    assert clerkapp(*words, "2026-02-10").code == 0
    assert clerkapp("move-out", "000101", "--date", "2026-02-14", "--read", "12").code == 0
    assert "Posted 1 bill" in clerkapp("bill", "--date", "2026-02-15", "--account", "101").out
    assert billed.export("bills")[1]["kwh"] == "730"
    assert len(billed.export("held")) == 3


def test_accept_use(clerkapp, office):
    office.account(start_read=6000)
    office.read("2026-02-01", 60632)
    held = clerkapp("bill", "--date", "2026-02-03")
    assert held.code == 3 and "Impossible use: 54,632 kWh" in held.out
    assert clerkapp("accept-use", "1", "--date", "2026-02-02", "--reason", "Read again").code == 1
    words = ["accept-use", "1", "--date", "2026-02-01", "--reason", "Read again"]
    assert clerkapp(*words).out.startswith("Accepted 54,632 kWh in 31 days on 15 kVA.")
    assert (clerkapp(*words).code, clerkapp("bill", "--date", "2026-02-03").code) == (0, 0)
    assert office.totals() == ["6644.65"]
