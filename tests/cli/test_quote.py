import json

from clerkapp.shipped import RESOURCES
from tests.public_data import hourly_csv


def test_quote_by_code_and_by_file(clerkapp, office, tmp_path):
    (path := tmp_path / "i.csv").write_text(hourly_csv("2026-06-01", [1] * (61 * 24)))
    office.rider("PCA", "2026-07-01", "0.01")
    words = ["quote", "--intervals", path, "--format", "json", "--tariff"]
    by_code = json.loads(clerkapp(*words, "RES04").out)
    assert [(month["month"], month["kwh"], month["total"]) for month in by_code] == [
        ("2026-06", "720", "148.26"),
        ("2026-07", "744", "158.59"),
    ]
    sheet = RESOURCES / "tariffs" / "24-2026-01-15.toml"
    assert "needs the kVA" in clerkapp(*words, sheet).err
    by_file = json.loads(clerkapp(*words, sheet, "--kva", "500", db=tmp_path / "none.db").out)
    assert [line["amount"] for line in by_file[0]["lines"]] == ["550.00", "5.02", "32.87", "8.53", "29.95", "2.30"]
    assert not (tmp_path / "none.db").exists()


def test_a_gap_is_not_priced_over(clerkapp, tmp_path):
    lines = hourly_csv("2026-06-01", [1] * 72).splitlines()
    (path := tmp_path / "i.csv").write_text("\n".join(lines[:30] + lines[31:]))
    done = clerkapp("quote", "--intervals", path, "--tariff", "RES04")
    assert done.code == 1 and "no data from 05:00 on Jun 2" in done.err


def test_import_intervals(clerkapp, office, tmp_path):
    office.account()
    (path := tmp_path / "i.csv").write_text(hourly_csv("2026-01-01", [1] * 744))
    assert clerkapp("import", "intervals", path, "--meter", "M000001").out == "Imported 31 days.\n"
    assert office.bill("2026-02-03").drafts[0].bill.kwh == 744
