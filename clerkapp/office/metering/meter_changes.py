"""Exchanging a meter, or changing its multiplier, from a date."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from clerkapp.formats import records
from clerkapp.formats.cells import Cells, parse_date
from clerkapp.office import trail
from clerkapp.office.desk import Desk
from clerkapp.office.ledger import service_orders
from clerkapp.office.members.account_edits import meters_of, must_still_qualify
from clerkapp.office.members.new_accounts import fill_in_received, spare_meter
from clerkapp.office.metering.read_corrections import mend_estimates
from clerkapp.office.tariffs.rates import load_rate_book
from clerkapp.rules.calendar import DAY, spoken
from clerkapp.rules.members.account import Account
from clerkapp.rules.meter_system.link import FROM_A_METER_SYSTEM
from clerkapp.rules.metering.possible_use import Limit, without_strays
from clerkapp.rules.metering.usage import Installation, Read, advance, on_dials
from clerkapp.rules.policy import Policy
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariffs.generation import plan_on
from clerkapp.store import settings
from clerkapp.store.billing import bills
from clerkapp.store.books import Books
from clerkapp.store.ledger import service_before
from clerkapp.store.members import accounts, search
from clerkapp.store.metering import meters
from clerkapp.store.prepaid import prepaid
from clerkapp.store.tariffs import generation

MOVE_OUT, _EXCHANGE = "Move-out", "Exchange"
_IN_PLACE = ", in place of an earlier read"


def withdraw_closing_read(books: Books, account: Account, meter_id: int, day: date) -> None:
    """When what it was taken for is undone, unless it has been billed or was there anyway."""
    of_day = [r for r in meters.read_records(books, account.id) if (r.meter_id, r.read.date) == (meter_id, day)]
    if day <= account.billed_through or not (of_day and of_day[-1].stands):
        return
    if of_day[-1].reason.removesuffix(_IN_PLACE) in (MOVE_OUT, _EXCHANGE):
        meters.withdraw_reads(books, [(meter_id, day)])
        if of_day[-1].reason.endswith(_IN_PLACE):
            meters.add_reads(books, [(meter_id, of_day[-2].read)], of_day[-2].reason)


def _must_not_fall(books: Books, account: Account, installed: Installation, read: Read, field: str) -> None:
    """Against the last true read that this one does not show to be a stray."""
    limit = Limit(account.terms, settings.load(books, Policy).possible_kwh_per_kva)
    with_it = installed._replace(reads=[*(old for old in installed.reads if old.date < read.date), read])
    earlier = without_strays(with_it, account.billed_through, read.date, limit).reads[:-1]
    if all(old.estimated for old in earlier):  # the account opened on an estimate
        of_meter = meters.reads_since(books, [installed.meter_id], installed.start).values()
        earlier = sorted(old for old in of_meter if old.date < read.date)
    previous, dials = next((old for old in reversed(earlier) if not old.estimated), earlier[0]), installed.meter.dials
    if advance(previous.reading, read.reading, dials) is None:
        raise Refusal(
            f"{read.reading} is lower than the read of {on_dials(previous.reading, dials)} on {spoken(previous.date)}",
            field,
        )


def _must_have_received(books: Books, account: Account, installed: Installation, read: Read, field: str) -> None:
    if read.received is None:
        if plan_on(generation.on_plans(books, [account.id]).get(account.id, ()), read.date - DAY):
            raise Refusal("the account is on a generation plan, so this read needs its received kWh", field)
        return
    last = max((old for old in installed.reads if old.date < read.date and old.received is not None), default=None)
    if last and last.received is not None and advance(last.received, read.received, installed.meter.dials) is None:
        raise Refusal(
            f"{read.received} is lower than the received read of {last.received} on {spoken(last.date)}", field
        )


def must_be_able_to_end(books: Books, account: Account, day: date, why: str) -> date:
    """Returns the first day on which it could."""
    if account.end_date:
        raise Refusal(f"Account {account.number} closed on {spoken(account.end_date)}.")
    billed = account.billed_through
    if account.is_prepaid:
        # Prepaid days are simply priced again, so the read may fall anywhere in the stint.
        billed = prepaid.stints(books, [account.id])[-1].start
        prepaid.reopen(books, [account.id])
    if (
        why == MOVE_OUT
        and day < billed
        and (uses := bills.past_use(books, [account.id], date.min, with_old_system=False)[account.id])
    ):
        # The last bill can be cut short by a rebill.
        billed = uses[-1].start if uses[-1].end == billed and day > uses[-1].start else billed
    if day < billed and billed > account.start_date:
        advice = "; only its last bill can be cut short, so adjust for any earlier days" * (why == MOVE_OUT)
        reached = f"the account is billed up to {spoken(billed)}"
        raise Refusal(f"{spoken(day)} is inside a billed period: {reached}{advice}", "date")
    return billed


def take_closing_read(
    books: Books, account: Account, cells: Cells, day: date, why: str, prefix: str = ""
) -> tuple[Installation, Decimal]:
    """Store the read that ends an account's or a meter's time. Its fields are named with `prefix`."""
    billed, installed = must_be_able_to_end(books, account, day, why), meters_of(books, account)[-1]
    if day < installed.reads[0].date:
        raise Refusal(
            f"meter {installed.meter.number} has served this account only since {spoken(installed.reads[0].date)}",
            "date",
        )
    field, dials = f"{prefix}read", installed.meter.dials
    read = records.figures_from(cells, day, prefix)
    reading = records.must_fit_dials(read.reading, installed.meter, field)
    records.must_all_fit_dials(read, installed.meter, prefix)
    there = next((old for old in installed.reads if old.date == day), None)
    if there and day in (billed, installed.start):
        if there.reading != reading:
            raise Refusal(
                f"the read of {spoken(day)} is on record as {on_dials(there.reading, dials)}; correct that read first",
                field,
            )
        if read.received is not None and there.received not in (None, read.received):
            on_record = f"the received read of {spoken(day)} is on record as {there.received}"
            raise Refusal(f"{on_record}; correct that read first", f"{prefix}received")
        return installed, reading
    _must_not_fall(books, account, installed, read, field)
    version = load_rate_book(books).terms_of_rate(account.terms_on(day).rate, day)
    whole = read.filled_from(there) if there and there.reading == reading else read
    if version.bills_demand and read.kw is None and not (there and there.kw is not None):
        raise Refusal("the rate bills demand, so this read needs its kW", f"{prefix}kw")
    if "reactive" in version.kinds and whole.kvar is None:
        raise Refusal("the rate bills reactive power, so this read needs its kVAR", f"{prefix}kvar")
    _must_have_received(books, account, installed, whole, f"{prefix}received")
    if there is None or there.reading != reading or there.estimated or read != Read(day, reading):
        read = whole if there and not there.estimated else read
        meters.withdraw_reads(books, [(installed.meter_id, day)])
        meters.add_reads(books, [(installed.meter_id, read)], why + _IN_PLACE if there else why)
    if day < account.billed_through:  # no bill run will come to true up what was billed before it
        mend_estimates(books, [installed.meter_id], day)
    return installed, reading


def exchange_meter(desk: Desk, account_id: int, form: Mapping[str, str]) -> None:
    """The same meter with the same read and another multiplier is a change of multiplier from that date."""
    cells = Cells(form)
    day = cells.need("date", parse_date)
    desk.must_be_near(day, "date")
    with desk.transaction("billing clerk") as books:
        account = accounts.one(books, account_id)
        old, final_read = take_closing_read(books, account, cells, day, _EXCHANGE, "final_")
        new = records.meter_from(cells, old.meter)
        start_read = records.must_fit_dials(cells.need("start_read", records.parse_reading), new, "start_read")
        if new.number != old.meter.number:
            reasons = meters.reasons_on(books, [old.meter_id], [read.date for read in old.reads if read.date > day])
            # A meter system goes on reporting a meter until it is told of the exchange.
            automatic = [key for key, own in reasons.items() if all(one.startswith(FROM_A_METER_SYSTEM) for one in own)]
            meters.withdraw_reads(books, automatic)
            if later := [read for read in old.reads if read.date > day and (old.meter_id, read.date) not in automatic]:
                raise Refusal(
                    f"meter {old.meter.number} has a later read, of {spoken(later[-1].date)}; remove that first", "date"
                )
            meter_id = spare_meter(books, new.number, day, start_read)
            is_on_a_plan = bool(plan_on(generation.on_plans(books, [account_id]).get(account_id, ()), day))
            fill_in_received(books, meter_id, day, records.start_received(cells, new, is_wanted=is_on_a_plan))
            service_before.remember(books, [account_id], "exchange")
            service_orders.meter_changed(books, account)
        elif new == old.meter:
            raise Refusal(f"meter {new.number} is already on this account, with that multiplier", "meter")
        elif start_read != final_read:
            raise Refusal("the meter is the same one, so its start read must be its final read", "start_read")
        else:
            meter_id = old.meter_id
        must_still_qualify(books, account, account.terms_on(day), new)
        meters.set_removed(books, old.id, day)
        meters.install(books, [(account.location_id, meter_id, day, new)])
        trail.record(
            books,
            trail.of_account(account),
            records.meter_columns(old.meter),
            records.meter_columns(new),
            f"From {spoken(day)}.",
        )
        search.reindex(books, [account_id])


def undo_exchange(desk: Desk, account_id: int, form: Mapping[str, str]) -> None:
    """Take back the last exchange, if nothing has been billed on the new meter."""
    reason = Cells(form).reason()
    with desk.transaction("billing clerk") as books:
        account = accounts.one(books, account_id)
        new = meters_of(books, account)[-1]
        old = meters.installed_before(books, new.id)
        if old is None or new.start < account.start_date or account.end_date:
            raise Refusal("This account has no meter exchange to undo.")
        if account.billed_through > new.start:
            raise Refusal(f"Meter {new.meter.number} has been billed. Correct its reads or multiplier, and rebill.")
        if meters.placements(books, [old.meter_id])[old.meter_id][-1].installation.id not in (old.id, new.id):
            raise Refusal(f"Meter {old.meter.number} has since been installed somewhere else.")
        if new.meter_id != old.meter_id:
            elsewhere = [p.installation for p in meters.placements(books, [new.meter_id])[new.meter_id][:-1]]
            own = [read for read in new.reads if not any(other.covers(read.date) for other in elsewhere)]
            meters.withdraw_reads(books, [(new.meter_id, read.date) for read in own])
            service_orders.meter_changed_back(books, account)
        prepaid.reopen(books, [account_id])
        meters.uninstall(books, new.id)
        meters.set_removed(books, old.id, None)
        withdraw_closing_read(books, account, old.meter_id, new.start)
        trail.record(
            books, trail.of_account(account), records.meter_columns(new.meter), records.meter_columns(old.meter), reason
        )
        search.reindex(books, [account_id])
