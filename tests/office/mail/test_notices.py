"""Reminders, receipts, and the notices of prepaid and of a cut-off."""

import pytest

from clerkapp.office.collections import cutoffs
from clerkapp.office.mail import notices, queueing, sending
from clerkapp.office.meter_system import syncing
from clerkapp.office.payments import counter
from clerkapp.office.prepaid import prepaid_accounts
from clerkapp.office.prepaid.prepaid_run import run_prepaid
from clerkapp.rules.refusal import Refusal
from tests.mail_server import on_email, use
from tests.plain_rate import open_plain, pay


def sent(office):
    sending.keep_sending(office.desk)
    return [(row["account"], row["kind"], row["status"]) for row in office.export("outbox")]


def test_a_reminder_goes_once_and_only_to_those_who_still_owe(office, mailbox):
    use(on_email(office, "1", "2", "3"), mailbox, reminder_days="3")
    pay(office, "2026-02-19", 30, "1")
    assert sent(office) == []
    office.today = "2026-02-20"
    notices.queue_notices(office.desk)
    pay(office, office.today, 40, "2")
    pay(office, office.today, 10, "3")
    assert sent(office) == sent(office) == [("2", "reminder", "withdrawn"), ("3", "reminder", "sent")]
    assert "Due by Feb 23, 2026: $40.00" in mailbox.text()


def test_a_receipt_goes_unless_it_names_another_member(office, mailbox):
    use(on_email(office, "1", "2"), mailbox, sends_receipts="yes")
    pay(office, "2026-02-10", 30, "1")
    other = counter.check_shares(office.desk, {"account": "1", "amount": "5", "date": office.today}, is_confirmed=True)
    both = office.take("40", "2", other).taken.number
    assert sent(office) == [("1", "receipt", "sent")] and "Total received: Check $30.00" in mailbox.pdf()
    with pytest.raises(Refusal, match="for more than one member"):
        queueing.queue_receipt(office.desk, both)


def test_a_cutoff_notice_goes_on_paper_too(office, mailbox):
    on_email(office, "1").today = "2026-03-10"
    assert cutoffs.cutoff_notices(office.desk, [office.id_of("1")]).pdf
    assert sent(office) == [("1", "cut-off", "sent")] and "To keep your service on, pay $31.50 now." in mailbox.text()


def test_prepaid_is_low_then_off_then_ready(office, mailbox, meters):
    open_plain(office, rate="PREPAY", email="a@home.example", delivery="email")
    pay(office, "2026-01-05", 20)
    for when, reading in (("2026-01-06", 1050), ("2026-01-07", 1200)):
        office.today = when
        office.read(when, reading)
        run_prepaid(office.desk, office.desk.today)
        assert sent(office) == [("000001", "low credit", "sent")]
    assert "your prepaid credit is $11.77" in mailbox.text()
    with pytest.raises(Refusal, match="No account needs"):
        prepaid_accounts.low_credit_notices(office.desk)
    syncing.sync(office.desk)
    assert sent(office)[1][1] == "disconnected" and "A payment of $13.87 lets it come back on" in mailbox.text()
    pay(office, office.today, 50)
    assert len(sent(office)) == 2  # not before the meter is ready
    syncing.send_arms(office.desk)
    assert sent(office)[2][1] == "ready" and "Press the button" in mailbox.text()
