"""Books from the release of format 0001, which fined two members for our forgotten drafts and left a deposit spent."""

import lzma

import pytest

from clerkapp.office import trail
from tests.desktop.keyboard import assert_reachable, rows
from tests.sample_office import SampleOffice
from tests.store.keep_eventful import LAST_DAY
from tests.store.keep_format import KEPT


@pytest.fixture
def office(tmp_path):
    (path := tmp_path / "kept.db").write_bytes(lzma.decompress((KEPT / "0001-eventful.db.xz").read_bytes()))
    upgraded = SampleOffice(path, LAST_DAY)
    yield upgraded
    upgraded.desk.close()


@pytest.fixture
def clerk(launch):
    checking = launch()
    checking.press("Alt+F")
    checking.pick("Check the books")
    return checking


def test_the_check_leads_to_the_harmed_accounts_and_a_preview_posts_nothing(clerk, office):
    before = office.export("ledger")
    assert_reachable(clerk)
    assert [row["Account"] for row in rows(clerk.screen.accounts)] == ["DRAFTED", "ENROLLED-LATE", "REOPENED"]
    clerk.go_to_row(clerk.screen.accounts, Account="REOPENED")
    assert "its deposit of $300.00 stays spent" in rows(clerk.screen.accounts)[2]["What is wrong"]
    assert ("Deposit applied reversed", "$300.00") in [(e["Entry"], e["Amount"]) for e in rows(clerk.screen.entries)]
    assert office.export("ledger") == before


def test_each_account_is_put_right_with_one_key(clerk, office):
    assert [(e["Entry"], e["Amount"]) for e in rows(clerk.screen.entries)] == [("Late fee taken back", "-$6.00")]
    clerk.use("Put it right")
    assert "Account DRAFTED is put right" in clerk.message
    clerk.use("Put it right")
    clerk.use("Put it right")
    assert (rows(clerk.screen.accounts), office.faults()) == ([], [])
    assert len(trail.search(office.desk, {"search": "put right"})) == 3


def test_an_account_that_has_changed_since_its_preview_is_not_posted_to(clerk, office):
    office.reverse(office.entry_id("late_fee", "DRAFTED"), LAST_DAY)
    before = office.export("ledger")
    clerk.use("Put it right")
    assert "has changed since this was shown" in clerk.message
    assert office.export("ledger") == before


def test_the_command_names_the_harm_and_says_where_to_mend_it(clerkapp):
    said = clerkapp("check")
    assert (said.code, said.out.count("is $6.00 too high")) == (1, 2)
    assert "Accounts to put right" in said.err
