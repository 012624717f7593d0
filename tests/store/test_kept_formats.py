"""Every later version must open each format that has been kept, whole."""

import json
import lzma
import sqlite3
from contextlib import closing
from datetime import date

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from clerkapp.office.bank import bank_key, draft_files
from clerkapp.office.billing import rebilling
from clerkapp.office.importing import mappings
from clerkapp.office.prepaid.prepaid_charging import charge
from clerkapp.store import migrations, schema
from clerkapp.store.prepaid import prepaid
from tests.bank_files import NUMBER, PASSPHRASE
from tests.logins import desk_of
from tests.sample_office import SampleOffice, day
from tests.store.keep_format import KEPT, contents


def as_far_as(found, expected):
    """A later version may add keys, but may not drop or change one."""
    if isinstance(expected, dict):
        return {key: as_far_as(found[key], value) for key, value in expected.items()}
    return [as_far_as(*pair) for pair in zip(found, expected, strict=True)] if isinstance(expected, list) else found


def in_number_order(kept):
    """Account 7 was once listed after 001001. Nothing else about a list may change."""
    if isinstance(kept, dict):
        return {key: in_number_order(value) for key, value in kept.items()}
    for key in ("account", "member"):
        if isinstance(kept, list) and all(isinstance(row, dict) and row.get(key) for row in kept):
            numbers = [row[key] for row in kept]
            return sorted(kept, key=lambda row: int(row[key])) if numbers == sorted(numbers) else kept
    return kept


@pytest.mark.parametrize("revision", migrations.REVISIONS)
def test_a_kept_database_opens_whole_and_goes_on_working(revision, tmp_path):
    (path := tmp_path / "kept.db").write_bytes(lzma.decompress((KEPT / f"{revision}.db.xz").read_bytes()))
    expected, office = json.loads(lzma.decompress((KEPT / f"{revision}.json.xz").read_bytes())), SampleOffice(path)
    office.desk = desk_of(office, "Susan")
    expected = in_number_order(expected)
    expected["exports"]["reads"].sort(key=lambda read: read["meter"] != "M7")  # the meter of account 7
    assert as_far_as(contents(office), expected) == expected and office.faults() == []
    with office.desk.reading() as books:
        context = MigrationContext.configure(books.connection, opts={"version_table": migrations.VERSION_TABLE})
        assert compare_metadata(context, schema.metadata) == []
    bank_key.unlock(office.desk, {"passphrase": PASSPHRASE})
    draft_files.save_again(office.desk, 1, tmp_path / "a.ach")
    assert NUMBER in (tmp_path / "a.ach").read_text() and mappings.named(office.desk, "payments", "First Bank").in_cents
    assert office.take("5", "7").taken.number > 1
    office.desk.close()


def test_a_class_and_a_town_changed_in_the_first_release_do_not_reach_back(tmp_path):
    (path := tmp_path / "kept.db").write_bytes(lzma.decompress((KEPT / "0001.db.xz").read_bytes()))
    with closing(sqlite3.connect(path)) as old, old:
        for field, was, now in (("class", "revenue_class", "resale"), ("municipality", "municipality", "Elsewhere")):
            old.execute(
                "INSERT INTO change (id, subject, field, old, new, reason, entered_by, entered_at) "
                f"SELECT (SELECT max(id) FROM change) + account.id, 'account ' || number, ?, {was}, ?, '', 'clerk', "
                "'2027-01-02 12:00:00.000000' FROM account JOIN location ON location.id = location_id",
                (field, now),
            )
        old.execute("UPDATE account SET revenue_class = 'resale'")
        old.execute("UPDATE location SET municipality = 'Elsewhere'")
    office = SampleOffice(path)
    office.desk = desk_of(office, "Susan")
    with office.desk.transaction("billing clerk") as books:
        prepaid.reopen(books, [stint.account_id for stint in prepaid.stints(books)])
        assert prepaid.stints(books) and not charge(office.desk, books, None, date.min).entries
    again = rebilling.rebill(office.desk, rebilling.Request(None, day("2026-12-21"), "A look"))
    assert again.priced > 50 and again.corrections == []
    office.desk.close()
