"""What is done with a message that cannot be delivered."""

from collections.abc import Collection, Mapping

from clerkapp.formats.cells import Cells
from clerkapp.office import trail
from clerkapp.office.desk import Desk
from clerkapp.rules.mail.messages import Message
from clerkapp.rules.refusal import Refusal
from clerkapp.store.books import Books
from clerkapp.store.mail import deliveries, outbox
from clerkapp.store.members import accounts


def give_up(books: Books, message: Message, why: str, *, marks_the_address: bool) -> None:
    """A statement that had no paper is thereby back in the printed run."""
    outbox.change(books, message.id, status="failed", trouble=why)
    if marks_the_address:
        deliveries.set_refused(books, message.address, why)
        subject = trail.of_account(accounts.one(books, message.account_id))
        trail.record(books, subject, {"e-mail address": "in use"}, {"e-mail address": "refused"}, why)


def record_bounce(desk: Desk, message_id: int, form: Mapping[str, str]) -> None:
    """For one that the server took, and that came back later."""
    why = f"It came back: {Cells(form).reason().rstrip('.')}."
    with desk.transaction("billing clerk") as books:
        found = outbox.by_ids(books, [message_id])
        if not found or found[0].status != "sent":
            raise Refusal("Only a message that has been sent can have come back.")
        give_up(books, found[0], why, marks_the_address=True)


def put_on_paper(desk: Desk, ids: Collection[int]) -> int:
    """Take those of these messages that still wait out of the outbox. Returns how many that was."""
    with desk.transaction("billing clerk") as books:
        waiting = [one for one in outbox.by_ids(books, ids) if one.status == "waiting"]
        for one in waiting:
            give_up(books, one, f"Taken out of the outbox by {books.user}.", marks_the_address=False)
        return len(waiting)
