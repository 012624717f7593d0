"""Naming the mail server, editing the wording, and sending a test."""

import re
from collections.abc import Mapping
from contextlib import closing
from dataclasses import asdict, replace
from typing import get_args

from clerkapp.formats.cells import Cells, one_of, whole, words, yes_or_no
from clerkapp.office import this_pc, trail
from clerkapp.office.desk import Desk
from clerkapp.office.mail.queueing import Facts, Writer
from clerkapp.office.settings import letterhead
from clerkapp.rules.mail.messages import KINDS, Kind, MailServer, Message, Security
from clerkapp.rules.mail.wording import USUAL, Wording, Words, must_be_whole
from clerkapp.rules.members.delivery import Choice, Recipient, is_address
from clerkapp.rules.refusal import Refusal
from clerkapp.store import job_runs, settings

PASSWORD = "CLERKAPP_MAIL_PASSWORD"
NOT_SET_UP = "No mail server is set up. Go to E-mail and choose Set up, or run set-mail."
# What each takes in a minute and in a day, until the office says otherwise.
_KNOWN_LIMITS = {"office365.com": (30, 10_000), "outlook.com": (30, 10_000), "gmail.com": (30, 2000)}
_BILL = "Amount due: $182.61\nPast due: $40.00\nDue by Mar 23, 2026: $142.61"
_SAMPLES: dict[Kind, str] = {
    "statement": _BILL,
    "correction": _BILL.replace("Amount due", "Balance now"),
    "receipt": "Receipt 1042: $182.61, paid on Mar 20, 2026.",
    "reminder": "Due by Mar 23, 2026: $182.61",
    "low credit": "As of Mar 20, 2026 your prepaid credit is $12.40.",
    "disconnected": "A payment of $18.25 lets it come back on. You then press the button on the meter.",
    "ready": "Press the button on the meter to turn the power on.",
    "cut-off": "To keep your service on, pay $182.61 now.",
}


def server_of(desk: Desk) -> MailServer:
    with desk.reading() as books:
        return settings.load(books, MailServer)


def _password_name(server: MailServer) -> str:
    return f"mail {server.user} {server.host}"


def password_for(server: MailServer) -> str:
    password = this_pc.recall_password(_password_name(server), PASSWORD) or ""
    if server.user and not password:
        raise Refusal(f"This PC does not have the mail server's password. Type it under Go, E-mail, or set {PASSWORD}.")
    return password


def _address(text: str) -> str:
    if not is_address(text):
        raise Refusal(f'"{text[:60]}" is not one e-mail address')
    return text


def _host(text: str) -> str:
    if not re.fullmatch(r"[\w.-]{1,253}|[\da-f]*:[\da-f]*:[\da-f:]*", text, re.ASCII | re.IGNORECASE):
        raise Refusal("it must be a server's name alone, such as smtp.office365.com")
    return text


def give_password(desk: Desk, form: Mapping[str, str]) -> bool:
    """Returns whether this PC could keep it."""
    return not form.get("password") or this_pc.keep_password(_password_name(server_of(desk)), form["password"])


def set_up(desk: Desk, form: Mapping[str, str]) -> bool:
    """A field that the form lacks stays as it was, and a copy stays one without `is_live`.

    Returns whether any password could be kept.
    """
    cells = Cells(form)
    with desk.transaction("supervisor") as books:
        old, host = settings.load(books, MailServer), cells.need("host", _host)
        usual = next((limits for name, limits in _KNOWN_LIMITS.items() if host.lower().endswith(name)), (0, 0))
        is_kept = host == old.host and "most_a_minute" not in form
        a_minute, a_day = (old.most_a_minute, old.most_a_day) if is_kept else usual
        new = MailServer(
            host,
            cells.need("port", whole(1, 65_535)),
            cells.get("security", one_of(get_args(Security)), "starttls"),
            cells.need("sender", _address),
            cells.text("user", 254),
            cells.get("most_a_minute", whole(0, 100_000), a_minute),
            cells.get("most_a_day", whole(0, 10**7), a_day),
            cells.get("reminder_days", whole(0, 15), 0 if "reminder_days" in form else old.reminder_days),
            cells.get("sends_receipts", yes_or_no, old.sends_receipts),
            cells.get("sends_prepaid_notices", yes_or_no, old.sends_prepaid_notices),
            old.is_stopped,
            desk.home(books) if cells.flag("is_live") or not old.host else old.home,
        )
        trail.record(books, "e-mail", asdict(old), asdict(replace(new, home=old.home)))
        settings.save(books, new)
        job_runs.forget(books, "mail")
    return give_password(desk, form)


def let_these_books_send(desk: Desk) -> None:
    with desk.transaction("supervisor") as books:
        settings.save(books, replace(settings.load(books, MailServer), home=desk.home(books)))
        trail.record(books, "e-mail", {}, {"mail goes out from": desk.database.name})


def set_stopped(desk: Desk, is_stopped: bool) -> None:
    """For every desk, and for the night's work."""
    with desk.transaction("billing clerk") as books:
        old = settings.load(books, MailServer)
        trail.record(books, "e-mail", {"stopped": old.is_stopped}, {"stopped": is_stopped})
        settings.save(books, replace(old, is_stopped=is_stopped))


def wording_of(desk: Desk) -> Wording:
    with desk.reading() as books:
        return settings.load(books, Wording)


def _words_from(form: Mapping[str, str]) -> tuple[Kind, Words]:
    cells = Cells(form)
    kind, subject = cells.need("kind", one_of(tuple(KINDS))), cells.need("subject", words(150))
    text = "\n".join(line.rstrip() for line in form.get("text", "").strip().splitlines())
    if len(text) > 4000:
        raise Refusal("it is longer than 4,000 letters", "text")
    must_be_whole(typed := Words(subject, text))
    return kind, typed


def save_wording(desk: Desk, form: Mapping[str, str]) -> None:
    """The form has `kind`, `subject` and `text`. What is already in the outbox keeps its words."""
    kind, typed = _words_from(form)
    with desk.transaction("supervisor") as books:
        old = settings.load(books, Wording)
        trail.record(books, f"e-mail wording, {KINDS[kind].lower()}", old.of(kind)._asdict(), typed._asdict())
        settings.save(books, Wording({key: one for key, one in {**old.own, kind: typed}.items() if one != USUAL[key]}))


def sample(desk: Desk, form: Mapping[str, str]) -> Message:
    """These words, as an invented member would get them."""
    (kind, typed), member = _words_from(form), Recipient(0, None, "000000", "A. Sample Member", "", Choice())
    with desk.reading() as books:
        return Writer(books, Wording({kind: typed})).write(Facts(member, kind, "", _SAMPLES[kind], 18_261))


def send_test(desk: Desk, form: Mapping[str, str]) -> None:
    """The sample of the form's words, to its address `to`. It holds no member's figures, so even a copy may send it."""
    from clerkapp.formats.mail.composing import compose
    from clerkapp.formats.mail.smtp import Courier

    desk.must_be("billing clerk")
    message, server = sample(desk, form)._replace(address=Cells(form).need("to", _address)), server_of(desk)
    if not server.host:
        raise Refusal(NOT_SET_UP)
    data = compose(
        message._replace(subject=f"Test: {message.subject}"), server.sender, letterhead(desk).name, desk.clock(), None
    )
    with closing(Courier(server, password_for(server))) as courier:
        courier.send(message.address, data)
