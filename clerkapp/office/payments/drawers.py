"""A drawer for each clerk and day: mail batches, and the end-of-day count."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from clerkapp.formats.cells import Cells, cents
from clerkapp.office import trail
from clerkapp.office.desk import Desk
from clerkapp.office.settings import holidays_of
from clerkapp.rules.calendar import DAY, business_day_from, spoken
from clerkapp.rules.ledger.entries import CASH, OVER_SHORT
from clerkapp.rules.money import dollars
from clerkapp.rules.payments.receipt import CHECK_METHODS, Taken
from clerkapp.rules.policy import Policy
from clerkapp.rules.refusal import Refusal
from clerkapp.store import settings
from clerkapp.store.books import Books
from clerkapp.store.ledger import ledger
from clerkapp.store.payments import drawers, receipts
from clerkapp.store.payments.drawers import Count
from clerkapp.store.payments.drawers import Drawer as Drawer


class Till(NamedTuple):
    """A drawer, and what its receipts say that it holds."""

    drawer: Drawer
    by_method: Counter[str]

    @property
    def cash_cents(self) -> int:
        return self.by_method["cash"]

    @property
    def checks_cents(self) -> int:
        return sum(self.by_method[method] for method in CHECK_METHODS)

    @property
    def total_cents(self) -> int:
        return self.by_method.total()

    def differences(self, count: Count) -> dict[str, int]:
        """Cash and checks balance apart: one that is over does not make up for one that is short."""
        cash, checks = count.cash_cents - count.starting_cents - self.cash_cents, count.checks_cents - self.checks_cents
        return {what: cents for what, cents in (("cash", cash), ("checks", checks)) if cents}

    def outcome(self, count: Count) -> str:
        words = [f"{what} {over_or_short(cents)}" for what, cents in self.differences(count).items()]
        return " and ".join(words) or "in balance"


class MailBatch(NamedTuple):
    id: int
    control_cents: int
    receipts: int
    keyed_cents: int

    @property
    def difference(self) -> str:
        left = self.control_cents - self.keyed_cents
        return f"{dollars(left)} to go" if left > 0 else f"{dollars(-left)} too much" if left else "in balance"


def over_or_short(cents: int) -> str:
    return f"{dollars(abs(cents))} {'over' if cents > 0 else 'short'}" if cents else "in balance"


def _own(books: Books) -> Drawer | None:
    """The clerk's drawer: today's, or the one opened after today's was closed."""
    found = drawers.of_clerk_from(books, books.user, books.now.date())
    return next((drawer for drawer in found if not drawer.last_count), found[-1] if found else None)


def must_be_open(books: Books) -> Drawer | None:
    if (drawer := _own(books)) and drawer.last_count:
        raise Refusal(
            f"Your drawer for {spoken(drawer.day)} is closed. To take more, open the next day's under Drawers."
        )
    return drawer


def open_for_payment(books: Books) -> tuple[int, int | None]:
    """The drawer and the mail batch that a payment goes into."""
    drawer = must_be_open(books) or drawers.add(books, books.user, books.now.date())
    batch = drawers.open_batch(books, drawer.id)
    return drawer.id, batch.id if batch else None


def open_next(desk: Desk) -> Drawer:
    """For money that comes in after the count."""
    with desk.transaction("cashier") as books:
        drawer = _own(books)
        if drawer is None or not drawer.last_count:
            raise Refusal("Your drawer is still open, so payments go into it.")
        return drawers.add(
            books, books.user, business_day_from(drawer.day + DAY, holidays_of(settings.load(books, Policy)))
        )


def _batch(books: Books, drawer: Drawer | None) -> MailBatch | None:
    if drawer is None or (batch := drawers.open_batch(books, drawer.id)) is None:
        return None
    keyed = [
        t.standing_cents
        for t in receipts.in_drawer(books, drawer.id)
        if t.receipt.batch_id == batch.id and not t.void_reason
    ]
    return MailBatch(batch.id, batch.control_cents, len(keyed), sum(keyed))


def mail_batch(desk: Desk, drawer_id: int | None = None) -> MailBatch | None:
    """The open batch of this drawer, or of the clerk's own."""
    with desk.reading() as books:
        return _batch(books, _own(books) if drawer_id is None else drawers.one(books, drawer_id))


def start_batch(desk: Desk, form: Mapping[str, str]) -> None:
    control = Cells(form).need("control", cents(above=True))
    with desk.transaction("cashier") as books:
        drawer_id, batch_id = open_for_payment(books)
        if batch_id is not None:
            raise Refusal("A mail batch is already open. Close that one first.")
        drawers.add_batch(books, drawer_id, control)


def close_batch(desk: Desk, form: Mapping[str, str], drawer_id: int | None = None) -> None:
    """It closes only on its control total. If the tape was wrong, the form gives the right total and a reason."""
    cells = Cells(form)
    with desk.transaction("cashier") as books:
        batch = _batch(books, _own(books) if drawer_id is None else drawers.one(books, drawer_id))
        if batch is None:
            raise Refusal("No mail batch is open.")
        control = cells.get("control", cents(), batch.control_cents)
        if control != batch.keyed_cents:
            raise Refusal(
                f"The batch has {dollars(batch.keyed_cents)} against a control total of {dollars(control)}: "
                f"{batch._replace(control_cents=control).difference}. Key what is missing, or void what is wrong.",
                "control",
            )
        if control != batch.control_cents:
            trail.record(
                books,
                f"batch {batch.id}",
                {"control": dollars(batch.control_cents)},
                {"control": dollars(control)},
                cells.reason(),
            )
        drawers.close_batch(books, batch.id, control)


def tills(desk: Desk) -> list[Till]:
    with desk.reading() as books:
        totals = receipts.totals_by_drawer(books)
        return [Till(drawer, totals[drawer.id]) for drawer in drawers.every(books)]


def till_of(drawer: Drawer, taken: Sequence[Taken]) -> Till:
    totals: Counter[str] = Counter()
    for one in taken:
        totals[one.receipt.method] += one.standing_cents
    return Till(drawer, totals)


def receipts_in(desk: Desk, drawer_id: int) -> list[Taken]:
    with desk.reading() as books:
        return receipts.in_drawer(books, drawer_id)


def counted_against(till: Till, form: Mapping[str, str]) -> Count:
    cells = Cells(form)
    cash = cells.need("cash", cents())
    starting = cells.get("starting", cents(), 0)
    checks = cells.need("checks", cents())
    return Count(cash, starting, checks, cash - starting + checks - till.cash_cents - till.checks_cents, "")


def count_drawer(desk: Desk, drawer_id: int, form: Mapping[str, str]) -> Count:
    """Close the drawer, and book what it is over or short. Counting it again books only the difference."""
    with desk.transaction("cashier") as books:
        drawer = drawers.one(books, drawer_id)
        if drawer.clerk != desk.user or drawer.last_count:
            desk.must_be("billing clerk")
        if batch := _batch(books, drawer):
            raise Refusal(f"This drawer's mail batch is still open ({batch.difference}). Close the batch first.")
        till = till_of(drawer, receipts.in_drawer(books, drawer_id))
        count = counted_against(till, form)
        if till.differences(count) or drawer.last_count:
            if len(till.differences(count)) > 1 and not Cells(form).text("reason", 200):
                raise Refusal(
                    f"The count has {till.outcome(count)}. If a receipt has the wrong method, correct that first. "
                    "Otherwise give a reason.",
                    "reason",
                )
            count = count._replace(reason=Cells(form).reason())
        _book(books, drawer, count)
        return count


def _book(books: Books, drawer: Drawer, count: Count) -> None:
    drawers.add_count(books, drawer.id, count)
    if change := count.over_cents - (drawer.last_count.over_cents if drawer.last_count else 0):
        reference = f"Drawer of {drawer.clerk}, {spoken(drawer.day)}"
        postings = ((CASH, change), (OVER_SHORT, -change))
        ledger.post_general(books, books.now.date(), "over_short", reference, count.reason, postings)


def weigh_again(books: Books, drawer: Drawer, reason: str) -> None:
    """A closed drawer's receipts have changed. What was counted stands, and what it is over or short follows."""
    if count := drawer.last_count:
        over = sum(till_of(drawer, receipts.in_drawer(books, drawer.id)).differences(count).values())
        _book(books, drawer, count._replace(over_cents=over, reason=reason))
