"""Who gets paper and who gets e-mail, and what the message holds. The rate is that of `tests/plain_rate.py`."""

import pytest

from clerkapp.office import trail
from clerkapp.office.billing import bill_run, statements
from clerkapp.office.groups import statement_groups
from clerkapp.office.mail import bounces, choices, mail_server, queueing, sending
from clerkapp.office.mail.mail_standing import mail_standing
from clerkapp.office.members import account_edits
from clerkapp.office.moves import tenant_moves
from clerkapp.rules.refusal import Refusal
from tests.bank_files import enroll
from tests.mail_server import on_email
from tests.plain_rate import bill, correct_february
from tests.postgresql import on_both_databases
from tests.sample_office import account_row, day

FEBRUARY = day("2026-02-03")


def paper(office, dated=FEBRUARY):
    return [one.account for one in statements.of_date(office.desk, dated).placed]


def send(office, dated=FEBRUARY):
    queueing.queue_dated(office.desk, dated)
    return sending.send_outbox(office.desk, is_asked_for=True)


def choose(office, number, how, **form):
    consent = {"email": f"m{number}@home.example", "consent_date": office.today, "consent": "By phone"}
    choices.set_delivery(office.desk, office.id_of(number), {"delivery": how} | consent | form)


def is_done(office):
    return all(run.printed for run in bill_run.list_runs(office.desk))


@on_both_databases
def test_each_goes_once_by_its_own_way_with_its_own_pdf(office, mailbox, clerkapp, tmp_path):
    choose(on_email(office, "1", "2", "3"), "3", "both")
    assert paper(office) == ["3", "99"]
    assert clerkapp("statements", "--date", FEBRUARY, "--out", tmp_path / "a.pdf").code == 0
    assert not is_done(office) and list(mail_standing(office.desk)[0].to_queue.values()) == [3]
    assert [clerkapp("send-mail", "--date", FEBRUARY).code for _ in range(2)] == [0, 0]
    assert mailbox.addresses == [f"m{n}@home.example" for n in (1, 2, 3)]
    for place, amount in enumerate(("$30.00", "$40.00", "$50.00")):
        assert f"Amount due: {amount}\nDue date: Feb 23, 2026" in mailbox.text(place) and amount in mailbox.text(
            place, "html"
        )
        assert f"Amount due {amount}" in mailbox.pdf(place)
        assert [f"Member {n} " in mailbox.pdf(place) for n in (1, 2, 3)] == [n == place for n in range(3)]
    assert is_done(office) and paper(office) == ["3", "99"]
    assert office.export("outbox")[0] == {
        "account": "1",
        "address": "m1@home.example",
        "kind": "statement",
        "status": "sent",
    }
    assert [one.account for one in statements.of_date(office.desk, FEBRUARY, "1").placed] == ["1"]


def test_what_is_past_due_and_a_draft_are_said(office, mailbox):
    enroll(on_email(office, "1", "2"), "2")
    office.read("2026-03-01", 1300, "M2")
    bill(office, 3, 1200, "1", is_printed=False)
    send(office, day("2026-03-03"))
    assert "Amount due: $61.50\nPast due: $31.50\nDue by Mar 23, 2026: $30.00" in mailbox.text(0)
    assert "Your bank draft on Mar 23, 2026 pays $72.00. Do not send payment." in mailbox.text(1)


def test_a_group_gets_one(office, mailbox):
    on_email(office, "1", "2", member="7", name="Farm", email="farm@home.example", statement_group="G7")
    send(office)
    assert (paper(office), mailbox.addresses, office.export("outbox")[0]["account"]) == (
        ["99"],
        ["farm@home.example"],
        "G7",
    )
    assert "Amount due: $70.00" in mailbox.text() and "Amount due $70.00" in mailbox.pdf()
    correct_february(office, 1050, "1")
    send(office)
    assert "Balance now: $65.00" in mailbox.text() and len(office.page("2").emails) == 2
    choose(office, "2", "paper")
    assert office.page("1").recipient.choice.how == "paper"


@pytest.mark.parametrize("was_sent", [True, False])
def test_a_corrected_bill(office, mailbox, was_sent):
    on_email(office, "1")
    if was_sent:
        send(office)
    correct_february(office, 1050, "1")
    send(office)
    assert [row["kind"] for row in office.export("outbox")] == ["statement", "correction"][: 1 + was_sent]
    assert "$25.00" in mailbox.text() and ("Corrected statement" in mailbox.pdf()) == was_sent


@pytest.mark.parametrize("is_later", [False, True])
def test_a_refusal_or_a_later_bounce_marks_the_address_and_puts_it_on_paper(office, mailbox, clerkapp, is_later):
    statements.mark_printed(on_email(office, "1", "2").desk, [1])
    mailbox.refusals |= {} if is_later else {"m1@home.example": "550 5.1.1 No such user"}
    ran = clerkapp("send-mail", "--date", FEBRUARY)
    if is_later:
        bounces.record_bounce(office.desk, office.page("1").emails[0].id, {"reason": "No such user"})
    else:
        assert (
            ran.code == 3 and "Refused: m1@home.example, of 1. The mail server said 550 5.1.1 No such user." in ran.out
        )
    made = statements.of_date(office.desk, FEBRUARY)
    assert [(one.account, one.bill_id in made.unprinted) for one in made.placed] == [("1", True), ("99", False)]
    assert not is_done(office) and [one.number for one in mail_standing(office.desk)[0].unreachable] == ["1"]
    statements.mark_printed(office.desk, [1])
    assert is_done(office)
    bill(office, 3, 1200, "1", is_printed=False)
    assert paper(office, day("2026-03-03")) == ["1"]
    choose(office, "1", "email", email="new@home.example")
    assert send(office, day("2026-03-03")).done == ["Sent 1 message."] and mailbox.addresses[-1] == "new@home.example"


def test_a_change_of_mind_while_it_waits_loses_no_statement(office, mailbox):
    queueing.queue_dated(on_email(office, "1", "2", "3").desk, FEBRUARY)
    choose(office, "1", "paper")
    account_edits.edit_contact(office.desk, office.id_of("2"), account_row("2", email="right@home.example"))
    assert bounces.put_on_paper(office.desk, [office.page("3").emails[0].id]) == 1
    send(office)
    assert (mailbox.addresses, paper(office)) == (["right@home.example"], ["1", "3", "99"])
    assert trail.search(office.desk, {"search": "statements go by"})[0][0][:4] == (
        "account 1",
        "statements go by",
        "E-mail",
        "Paper",
    )


def test_the_next_tenant_takes_nothing_over(office, mailbox):
    on_email(office, "1").today = "2026-02-10"
    form = {
        key: str(value) for key, value in account_row("5", rate="PLAIN").items() if not key.startswith(("me", "start"))
    }
    tenant_moves.move(
        office.desk, office.id_of("1"), form | {"date": office.today, "read": "1200"}, out=True, into=True
    )
    assert office.page("5").recipient[4:6] == ("", ("paper", None, ""))


@pytest.mark.parametrize(
    "address",
    [
        "",
        "a@b",
        "a@home.example, b@home.example",
        "A <a@home.example>",
        "=?utf-8?q?x=0A?=@home.example",
        "a b@home.example",
    ],
)
def test_an_address_must_be_one_address(office, address):
    with pytest.raises(Refusal, match=r'column "email".*for statements to go by e-mail'):
        office.account(delivery="email", email=address)


def test_no_name_adds_a_header_a_recipient_or_markup(office, mailbox):
    name = "<b>B&B</b> {amount} =?utf-8?q?x=0D=0ABcc:_a@b.example?= Ñ"
    mail_server.save_wording(office.desk, {"kind": "statement", "subject": "{name}", "text": "{name}\n.\n{facts}"})
    office.set(name='Co-op, "The" <x@b.example>')
    send(on_email(office, "1", name=name))
    ((recipients, message),) = mailbox.got
    assert recipients == ["m1@home.example"] and "Bcc" not in message and message.defects == []
    assert [one.addr_spec for key in ("From", "To") for one in message[key].addresses] == [
        "office@coop.example",
        *recipients,
    ]
    assert mailbox.text().startswith(f"{name}\n.\nAmount due") and "&lt;b&gt;B&amp;B" in mailbox.text(kind="html")


@pytest.mark.parametrize(
    ("text", "cause"), [("Pay up", "must hold {facts}"), ("{facts} {nmae}", "{nmae} is not something")]
)
def test_wording_keeps_the_facts(office, text, cause):
    with pytest.raises(Refusal, match=cause):
        mail_server.save_wording(office.desk, {"kind": "reminder", "subject": "Due", "text": text})


@pytest.mark.parametrize("group", ["", "G1"])
def test_a_statement_that_is_corrected_while_it_waits_gives_way(office, mailbox, group):
    queueing.queue_dated(on_email(office, "1", statement_group=group).desk, FEBRUARY)
    correct_february(office, 1050, "1")
    sending.send_outbox(office.desk)
    assert [row["status"] for row in office.export("outbox")] == ["withdrawn", "sent"]
    assert "Balance now: $25.00" in mailbox.text() and "Feb 23" in mailbox.text() and paper(office) == ["99"]


def test_one_accounts_new_address_redirects_no_other(office, mailbox):
    on_email(office, "1", "2", member="7", name="Farm", email="farm@home.example")
    form = {"delivery": "email", "email": "tenant@home.example", "consent": "Phone", "consent_date": office.today}
    choices.set_delivery(office.desk, office.id_of("2"), form)
    send(office)
    assert mailbox.addresses == ["farm@home.example", "tenant@home.example"]


def test_a_groups_statement_never_goes_to_one_accounts_own_address(office, mailbox):
    office.account("0", member="7", name="Farm", statement_group="G7")
    on_email(office, "2", member="7", name="Hand", statement_group="G7")
    assert (office.page("2").recipient.address, sorted(paper(office))) == ("", ["99", "G7"])


def test_a_groups_choice_of_paper_takes_its_accounts_statements_out_of_the_outbox(office, mailbox):
    queueing.queue_dated(on_email(office, "1", "2", member="7", name="Farm", email="f@home.example").desk, FEBRUARY)
    ids = [office.id_of("1"), office.id_of("2")]
    statement_groups.set_group(office.desk, office.page("1").account.member_id, {"group": "G7"}, ids)
    choose(office, "2", "paper")
    assert paper(office) == ["1", "2", "99"]
