"""How the outbox stands, for its screen and for Today."""

from collections.abc import Sequence
from typing import NamedTuple

from clerkapp.office.desk import Desk
from clerkapp.office.mail.queueing import runs_to_queue
from clerkapp.rules.mail.messages import MailServer, Message
from clerkapp.rules.members.delivery import Recipient
from clerkapp.store import job_runs, settings
from clerkapp.store.books import Books
from clerkapp.store.mail import deliveries, outbox
from clerkapp.store.members import accounts

_MOST_LISTED = 2000


class MailStanding(NamedTuple):
    server: MailServer
    is_a_copy: bool
    waiting: int
    fault: str  # of the last try, while anything waits
    to_queue: dict[int, int]  # by run
    unreachable: Sequence[Recipient]  # those that chose e-mail, and whose address is refused or missing


def _unreachable(books: Books) -> list[Recipient]:
    found = deliveries.for_accounts(books, deliveries.ever_chose(books)) if deliveries.in_use(books) else {}
    lost = {key: one for key, one in found.items() if one.choice.how != "paper" and not one.takes_email}
    return list(dict.fromkeys(lost[one.id] for one in accounts.load(books, lost.keys()) if not one.end_date))


def mail_standing_in(desk: Desk, books: Books) -> MailStanding:
    server, waiting, last = (
        settings.load(books, MailServer),
        outbox.count_waiting(books),
        job_runs.latest(books).get("mail"),
    )
    return MailStanding(
        server,
        bool(server.host) and server.home != desk.home(books),
        waiting,
        last.summary if last and waiting and last.outcome == "failed" else "",
        runs_to_queue(books),
        _unreachable(books),
    )


def mail_standing(desk: Desk) -> tuple[MailStanding, list[Message]]:
    with desk.reading() as books:
        return mail_standing_in(desk, books), outbox.lately(books, _MOST_LISTED)
