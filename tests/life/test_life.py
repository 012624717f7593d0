"""A short share of the simulated office. `python -m tests.life` runs it for as long as asked."""

import re
from collections import Counter
from pathlib import Path

import pytest

from tests.life.founding import found
from tests.life.histories import HISTORIES
from tests.life.living import live, new_town
from tests.life.machine import Broken, run_lives
from tests.life.mends import MENDS, ROOT
from tests.office.safekeeping.test_roles import LEAST, use_cases

# Use cases that write, but touch no money, read, terms or service. Those that only read have no bearing either.
NO_BEARING = {
    "names, notes and paper": """
        account_edits.edit_contact notes.add_note notes.end_alert power_factor_notice.power_factor_notice
        settings.set_logo prepaid_accounts.low_credit_notices draft_files.save_again month_end.explain
        month_end.renumber month_end.enter_purchase return_letters.lift_cash_only memberships.edit_member
        memberships.set_person memberships.set_seasonal_address memberships.add_member_note
        landlords.set_third_party transfers.add_heir papers.print_checks""",
    "logins, keys and copies of the whole books": """
        staff.new_recovery_code staff.save_login bank_key.change_passphrase bank_key.start_over backups.save_copy
        restoring.restore restoring.move""",
    "reaching the outside world": """
        links.set_up links.remove links.say_these_are_live links.try_link links.give_password scheduling.schedule
        scheduling.unschedule mail_server.set_up mail_server.let_these_books_send mail_server.save_wording
        mail_server.set_stopped mail_server.send_test notices.queue_notices queueing.queue_receipt
        sending.send_outbox sending.keep_sending sending.must_be_able_to_send""",
    "how a statement travels, which changes no figure on it": """
        choices.set_delivery queueing.queue_statements queueing.queue_dated bounces.record_bounce
        bounces.put_on_paper""",
    "lists that later work chooses from": """
        fees.remove_listed_fee mappings.save setting_up.choose_rates rates.set_retired""",
    "rehearsals, which post nothing": "counter.vet_payment mappings.try_import",
    "other ways in to what is simulated": "settings.save tariff_files.import_tariff proposals.carry_out",
}


@pytest.fixture(scope="module")
def _founded_once(tmp_path_factory):
    home = tmp_path_factory.mktemp("founded")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CLERKAPP_HOME", str(home))
        return found(home / "founded.db")


@pytest.fixture
def founded(_founded_once, monkeypatch):
    monkeypatch.setenv("CLERKAPP_HOME", str(_founded_once.parent))
    return _founded_once


def test_every_use_case_is_simulated_or_has_no_bearing():
    """`test_roles` proves that those which are not in `LEAST` change nothing of the books."""
    sources = [Path(__file__).with_name("founding.py"), *Path(__file__).with_name("steps").glob("*.py")]
    simulated = set(re.findall(r"\b\w+\.\w+", " ".join(path.read_text() for path in sources)))
    writing, excused = set(" ".join(LEAST.values()).split()), set(" ".join(NO_BEARING.values()).split())
    assert writing <= dict(use_cases()).keys()
    assert writing - simulated == excused


def lives(founded, seed, count, server=None):
    counts = Counter()
    try:
        run_lives(founded, seed, count, lambda town: counts.update(town.counts), server)
    except Broken as broken:
        raise AssertionError(broken) from broken
    return counts


def test_the_laws_hold_in_a_few_lives(founded):
    assert lives(founded, 2, 5)["steps"] > 100


def test_the_laws_hold_on_postgresql(founded, server):
    assert lives(founded, 4, 3, server)["steps"] > 50


@pytest.mark.parametrize("name", HISTORIES)
def test_a_history_that_once_broke_a_law(founded, name):
    with new_town(founded) as town:
        live(town, HISTORIES[name])
        assert town.counts["steps"]


@pytest.mark.parametrize("name", MENDS)
def test_each_mend_can_still_be_taken_out(name):
    for edit in MENDS[name]:
        assert (ROOT / edit["file"]).read_text(encoding="utf-8").count(edit["mend"]) == 1
