"""Sending the outbox. Each message is marked as tried, sent with no lock held, and then marked with its fate.

One desk sends at a time. A crash leaves the message in flight waiting, to go again with the same Message-ID.
"""

import time
from collections import Counter, deque
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial

from clerkapp.formats.mail.composing import compose
from clerkapp.formats.mail.smtp import Blocked, Courier, Dropped, ServerDown, TryLater, Undeliverable
from clerkapp.office.billing import statements
from clerkapp.office.desk import Desk
from clerkapp.office.job_runs import Report
from clerkapp.office.mail import notices
from clerkapp.office.mail.bounces import give_up
from clerkapp.office.mail.mail_server import NOT_SET_UP, password_for
from clerkapp.office.mail.queueing import Writer, gives_way_to_a_correction
from clerkapp.office.payments import counter
from clerkapp.office.printouts import Printout
from clerkapp.rules.mail.messages import MailServer, Message
from clerkapp.rules.policy import Letterhead
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import counted
from clerkapp.store import job_runs, settings
from clerkapp.store.books import Books
from clerkapp.store.job_runs import JobRun
from clerkapp.store.mail import deliveries, outbox

IS_A_COPY = (
    "These books are a copy, or have been restored or moved, so they send no e-mail. "
    "If they are the live books, a supervisor can say so under Go, E-mail, or run set-mail again."
)
TRY_AGAIN_AFTER, PAPER_AFTER = timedelta(minutes=15), timedelta(days=3)
_LOOK_FOR_MORE_EVERY = 20  # messages, so that a notice need not wait behind a whole run
_MOST_DROPS = 3


class _Enough(Exception):
    """Sending is to stop, for the reason given."""


def attachment_of(desk: Desk, message: Message) -> Printout | None:
    if message.bill_id:
        return statements.render(desk.unwatched(), [message.bill_id], f"Statement {message.number}", is_for_email=True)
    return counter.print_receipt(desk, message.receipt_number) if message.receipt_number else None


def _as_it_is_to_go(desk: Desk, books: Books, message: Message) -> Message | None:
    """To today's address. One that may already have arrived keeps its words."""
    if not message.bill_id:
        if (facts := notices.as_it_now_stands(books, message)) is None:
            outbox.change(books, message.id, status="withdrawn", trouble="It was no longer true, or no longer wanted.")
            return None
        fresh = message if message.tried_at else Writer(books).write(facts)
        return message._replace(address=facts.to.address, subject=fresh.subject, text=fresh.text)
    to = deliveries.now_for(books, message.account_id, message.group_id)
    if to is None or not to.takes_email:
        why = f"Its address is marked. {to.refused}" if to and to.refused else "It no longer takes e-mail."
        give_up(books, message, why, marks_the_address=False)
        return None
    if gives_way_to_a_correction(desk, books, message):
        outbox.change(books, message.id, status="withdrawn", trouble="The corrected statement goes in its place.")
        return None
    return message._replace(address=to.address)


class _Run:
    def __init__(self, desk: Desk, courier: Courier, report: Report) -> None:
        self._desk, self._courier, self._report = desk, courier, report
        self._recording = replace(desk.unwatched(), patience_seconds=600)
        self.counts, self._drops, self._step = Counter[str](), 0, ("Sending e-mail", 0, 0)

    def _has_room(self, books: Books, server: MailServer) -> bool:
        if server.is_stopped or server.home != self._desk.home(books):
            raise _Enough("Sending has been stopped.")
        if server.most_a_day and outbox.tried_since(books, books.now - timedelta(days=1)) >= server.most_a_day:
            raise _Enough(f"The limit of {server.most_a_day:,} a day is reached. The rest will go later.")
        a_minute = server.most_a_minute
        return not a_minute or outbox.tried_since(books, books.now - timedelta(minutes=1)) < a_minute

    def _wait_for_room(self) -> None:
        while True:
            self._desk.progress(*self._step)
            with self._desk.reading() as books:
                if self._has_room(books, settings.load(books, MailServer)):
                    return
            time.sleep(0.5)

    def _claim(self, key: int) -> tuple[Message, bytes] | None:
        with self._desk.transaction("cashier") as books:
            (stored,) = outbox.by_ids(books, [key])
            if stored.status != "waiting" or (message := _as_it_is_to_go(self._recording, books, stored)) is None:
                return None
            outbox.change(
                books, key, tried_at=books.now, address=message.address, subject=message.subject, text=message.text
            )
            sender, name = settings.load(books, MailServer).sender, settings.load(books, Letterhead).name
        pdf = attachment_of(self._desk, message)
        return message, compose(message, sender, name, self._desk.clock(), (pdf.title, pdf.pdf) if pdf else None)

    def _hand_over(self, message: Message, data: bytes) -> None:
        try:
            self._courier.send(message.address, data)
        except Dropped as dropped:
            if dropped.may_have_gone:
                raise
            self._courier.send(message.address, data)  # servers close a connection that has been idle, or busy

    def _record(self, message: Message, refusal: Refusal | None) -> None:
        with self._recording.transaction("cashier") as books:
            if refusal is None:
                outbox.change(books, message.id, status="sent", trouble="")
                fate = "Sent"
            elif isinstance(refusal, Undeliverable):
                give_up(books, message, str(refusal), marks_the_address=not isinstance(refusal, Blocked))
                fate = "Refused"
            elif isinstance(refusal, TryLater) and message.trouble and message.queued_at + PAPER_AFTER < books.now:
                give_up(books, message, f"It waited for three days. {refusal}", marks_the_address=False)
                fate = "Given up"
            else:
                outbox.change(books, message.id, trouble=str(refusal))
                fate = "Waiting"
        self.counts[fate] += 1
        if refusal:
            paper = " Its statement is in the printed run." * bool(message.bill_id and fate != "Waiting")
            self._report.passed_over.append(f"{fate}: {message.address}, of {message.number}. {refusal}{paper}")

    def _send(self, key: int) -> None:
        self._wait_for_room()
        self._courier.connect()
        if (claimed := self._claim(key)) is None:
            return
        try:
            self._hand_over(*claimed)
        except (TryLater, Undeliverable, ServerDown) as refusal:
            self._record(claimed[0], refusal)
            self._drops = self._drops + 1 if isinstance(refusal, Dropped) else 0
            if isinstance(refusal, ServerDown) and not 0 < self._drops < _MOST_DROPS:
                raise
        else:
            self._drops = 0
            self._record(claimed[0], None)

    def send_all(self, ready: Callable[[Books], list[int]]) -> None:
        done, left = set[int](), deque[int]()
        while True:
            if not left or len(done) % _LOOK_FOR_MORE_EVERY == 0:
                with self._desk.reading() as books:
                    left = deque(key for key in ready(books) if key not in done)
            if not left:
                return
            self._step = ("Sending e-mail", len(done), len(done) + len(left))
            done.add(key := left.popleft())
            self._send(key)


def _put_stale_ones_on_paper(books: Books, report: Report) -> None:
    """A server that stays down must not keep a statement from its member until the due date."""
    waiting = outbox.by_ids(books, outbox.ready(books, datetime.max, with_statements=True))
    stale = [one for one in waiting if one.bill_id and one.queued_at + PAPER_AFTER < books.now]
    for one in stale:
        give_up(books, one, "It waited for three days, and the server is failing.", marks_the_address=False)
    report.passed_over += [f"Now in the printed run, after three days: {counted(len(stale), 'statement')}."] * bool(
        stale
    )


def _send_in_turn(desk: Desk, server: MailServer, ready: Callable[[Books], list[int]]) -> Report:
    report = Report()
    with report.going_on(), closing(Courier(server, password_for(server))) as courier:
        run = _Run(desk, courier, report)
        try:
            run.send_all(ready)
        except _Enough as enough:
            report.passed_over.append(str(enough))
        finally:
            report.done.append(f"Sent {counted(run.counts['Sent'], 'message')}.")
    with suppress(Refusal), desk.unwatched().transaction("cashier") as books:
        last = job_runs.latest(books).get("mail")
        if report.faults and last and last.outcome == "failed":
            _put_stale_ones_on_paper(books, report)
        job_runs.save(books, JobRun("mail", books.now, report.outcome, report.summary))
    return report


def must_be_able_to_send(desk: Desk) -> MailServer:
    with desk.reading("cashier") as books:
        server = settings.load(books, MailServer)
        if not server.host or server.home != desk.home(books):
            raise Refusal(IS_A_COPY if server.host else NOT_SET_UP)
        return server


def send_outbox(desk: Desk, *, is_asked_for: bool = False, of_notices_alone: bool = False) -> Report:
    """One that a clerk asks for waits its turn behind another desk, and tries even what was tried a moment ago."""
    tried_before = datetime.max if is_asked_for else desk.clock() - TRY_AGAIN_AFTER
    server = must_be_able_to_send(desk)
    ready = partial(outbox.ready, tried_before=tried_before, with_statements=not of_notices_alone)
    with desk.reading() as books:
        if not ready(books):
            return Report()
    while True:
        with desk.database.sole_sender() as is_our_turn:
            if is_our_turn:
                return _send_in_turn(desk, server, ready)
        if not is_asked_for:
            return Report(["Another desk is sending the e-mail."])
        desk.step("Waiting for another desk that is sending")
        time.sleep(0.2)


def keep_sending(desk: Desk, *, looks_for_notices: bool = True, of_notices_alone: bool = False) -> Report:
    """What the window and the night's work do by themselves: nothing, unless these books are meant to send."""
    with desk.reading("cashier") as books:
        server = settings.load(books, MailServer)
        if not server.host or server.is_stopped or server.home != desk.home(books):
            return Report()
    if looks_for_notices:
        notices.queue_notices(desk)
    return send_outbox(desk, of_notices_alone=of_notices_alone)
