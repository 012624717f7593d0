import pytest

from clerkapp.office.bank import bank_accounts, bank_key
from clerkapp.rules.bank.banking import Originator
from tests.bank_files import PASSPHRASE

WORDS = ("set-bank", "--bank", "First Bank", "--routing", "071000013", "--company-name", "Fairmead")
WORDS += ("--company-id", "1370000000")


def test_set_bank_sets_up_and_later_changes_only_what_it_is_given(office, clerkapp, monkeypatch):
    monkeypatch.setenv("CLERKAPP_BANK_PASSPHRASE", PASSPHRASE)
    assert clerkapp(*WORDS, "--origin", "123456789").out == "Bank draft is set up with First Bank.\n"
    assert clerkapp(*WORDS, "--bank", "Second Bank").code == 0
    wanted = Originator("Second Bank", "071000013", "Fairmead", "1370000000", "123456789")
    assert bank_accounts.originator(office.desk) == wanted

    monkeypatch.setenv("CLERKAPP_BANK_PASSPHRASE", "some other long words")
    done = clerkapp(*WORDS)
    assert done.code == 1 and "another passphrase" in done.err
    assert bank_accounts.originator(office.desk) == wanted and bank_key.is_passphrase(office.desk, PASSPHRASE)
    assert PASSPHRASE not in clerkapp("audit").out


@pytest.mark.parametrize(
    ("passphrase", "more", "cause"),
    [
        ("", (), "Set CLERKAPP_BANK_PASSPHRASE"),
        ("too short", (), "at least 12 characters"),
        (PASSPHRASE, ("--routing", "071000014"), "Routing: its check digit does not fit"),
        (PASSPHRASE, ("--company-name", "Fairmead Electric"), "Company name: it is too long: at most 16"),
        (PASSPHRASE, ("--company-id", "137"), "Company id: it has nine or ten"),
    ],
)
def test_a_refused_set_bank_saves_nothing(office, clerkapp, monkeypatch, passphrase, more, cause):
    monkeypatch.setenv("CLERKAPP_BANK_PASSPHRASE", passphrase)
    done = clerkapp(*WORDS, *more)
    assert done.code == 1 and cause in done.err
    assert (bank_key.state(office.desk), bank_accounts.originator(office.desk)) == ("not set up", Originator())
