"""Changing a member, an account, its terms, its location or its meter. Each change is put on record."""

from collections.abc import Mapping
from datetime import date
from typing import cast

from clerkapp.formats import records
from clerkapp.formats.cells import Cells, parse_date
from clerkapp.office import approvals, trail
from clerkapp.office.desk import Desk
from clerkapp.office.ledger import service_orders
from clerkapp.office.ledger.overdue import hold_for_rebill
from clerkapp.office.members import dated_changes
from clerkapp.office.members.dated_changes import reach_back
from clerkapp.office.members.memberships import change_contact
from clerkapp.office.tariffs.qualifying import must_qualify, open_kva
from clerkapp.office.tariffs.rates import load_rate_book
from clerkapp.rules.calendar import DAY, spoken
from clerkapp.rules.members.account import Account, RevenueClass, Terms
from clerkapp.rules.metering.usage import Installation, Meter, last_meter
from clerkapp.rules.money import ZERO
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariffs.eligibility import Applicant
from clerkapp.store.books import Books
from clerkapp.store.ledger import orders
from clerkapp.store.members import accounts, memberships, search
from clerkapp.store.metering import meters
from clerkapp.store.prepaid import prepaid


def meters_of(books: Books, account: Account) -> list[Installation]:
    """With all their reads, for work that needs a meter."""
    if not (serving := meters.serving(books, [account.id], all_reads=True)[account.id]):
        raise Refusal(f"Account {account.number} is unmetered, so it has no meter and no reads.")
    return serving


def must_still_qualify(books: Books, account: Account, terms: Terms, meter: Meter | None = None) -> None:
    others = [a for a in accounts.of_members(books, [account.member_id]) if a.id != account.id]
    meter = meter or last_meter(meters.serving(books, [account.id])[account.id])
    service = Applicant(terms, account.profile, meter, open_kva(others, terms.effective) + terms.kva)
    before = account.terms_on(terms.effective)
    if must_qualify(load_rate_book(books), service, is_joining=terms.rate != before.rate) and terms != before:
        approvals.for_overrides(books, {account.number: terms})


def edit_contact(desk: Desk, account_id: int, form: Mapping[str, str]) -> None:
    """The member's name and address; or, with `only_this_account`, this account's own."""
    cells = Cells(form)
    contact, own = records.contact_from(cells), cells.flag("only_this_account")
    with desk.transaction("billing clerk") as books:
        account = accounts.one(books, account_id)
        accounts.set_own_contact(books, account_id, contact if own else None)
        if own or account.has_own_contact:
            trail.record(books, trail.of_account(account), account.contact._asdict(), contact._asdict())
        if own:
            search.reindex(books, [account_id])
        else:
            change_contact(books, memberships.one(books, account.member_id), contact)


def edit_profile(desk: Desk, account_id: int, form: Mapping[str, str]) -> set[int]:
    """The class changes from the date `effective`, and the rest at once. Returns the account if it needs a rebill."""
    cells = Cells(form)
    with desk.transaction("billing clerk") as books:
        account = accounts.one(books, account_id)
        typed = records.profile_from(cells, account.profile)
        changed = dated_changes.change(desk, books, account, "revenue_class", typed.revenue_class, cells)
        profile = typed._replace(revenue_class=cast(RevenueClass, changed.latest))
        bearing = ("revenue_class", "motor_amps", "motor_approval", "own_generation", "generation_approval")
        if any(getattr(profile, name) != getattr(account.profile, name) for name in bearing):
            must_still_qualify(books, account._replace(profile=profile), account.terms[-1])
        accounts.set_profile(books, account_id, profile)
        if account.profile.late_fee_exempt and not profile.late_fee_exempt:
            accounts.set_late_fees_from(books, account_id, desk.today)
        before = account.profile._replace(revenue_class=profile.revenue_class)  # the class is already on record
        trail.record(
            books, trail.of_account(account), records.profile_columns(before), records.profile_columns(profile)
        )
        return changed.to_rebill


def edit_location(desk: Desk, account_id: int, form: Mapping[str, str]) -> set[int]:
    """The municipality changes from the date `effective`, and the rest at once. Returns the accounts to rebill."""
    cells = Cells(form)
    typed = records.location_from(cells)
    with desk.transaction("billing clerk") as books:
        account = accounts.one(books, account_id)
        changed = dated_changes.change(desk, books, account, "municipality", typed.municipality, cells)
        before, place = (one._replace(municipality=changed.latest) for one in (account.location, typed))
        accounts.set_location(books, account.location_id, place)
        trail.record(books, trail.of_account(account), before._asdict(), place._asdict())
        search.reindex(books, [a.id for a in accounts.at_locations(books, [account.location_id])])
        return changed.to_rebill


def change_terms(desk: Desk, account_id: int, form: Mapping[str, str]) -> set[int]:
    """A new rate, kVA or contract from the date `effective`. Returns the accounts that now need a rebill."""
    cells = Cells(form)
    with desk.transaction("billing clerk") as books:
        account, book = accounts.one(books, account_id), load_rate_book(books)
        terms = records.terms_from(cells, cells.need("effective", parse_date), book)
        desk.must_be_near(terms.effective, "effective")
        if terms.effective < account.start_date:
            raise Refusal(
                f"the account starts on {spoken(account.start_date)}, so a change can start no earlier", "effective"
            )
        before = account.terms_on(terms.effective)
        if before[1:] == terms[1:]:
            return set()
        if len({book.terms_of_rate(t.rate, t.effective).prepaid for t in (before, terms)}) > 1:
            raise Refusal("to go onto a prepaid rate or off one, use Plans on the account's page", "rate")
        must_still_qualify(books, account, terms)
        touched = reach_back(books, account, terms.effective, cells)
        accounts.add_terms(books, [(account_id, terms)])
        trail.record(
            books,
            trail.of_account(account),
            records.terms_columns(before),
            records.terms_columns(terms),
            cells.text("reason", 200),
        )
        return touched


def edit_meter(desk: Desk, account_id: int, form: Mapping[str, str], installation_id: int | None = None) -> set[int]:
    """Mend how a meter was recorded: the present one, unless another is named.

    Returns the accounts that now need a rebill.
    """
    cells = Cells(form)
    with desk.transaction("billing clerk") as books:
        account = accounts.one(books, account_id)
        serving = meters_of(books, account)
        installed = next((one for one in serving if one.id == installation_id), serving[-1])
        old, setup = installed.meter, records.meter_from(cells, installed.meter)
        if meters.ids_by_number(books, [setup.number]).get(setup.number, installed.meter_id) != installed.meter_id:
            raise Refusal(f"there is already a meter {setup.number}", "meter")
        records.must_fit_dials(max((read.reading for read in installed.reads), default=ZERO), setup, "dials")
        if installed is serving[-1] and (setup.multiplier, setup.ct, setup.demand) != (
            old.multiplier,
            old.ct,
            old.demand,
        ):
            must_still_qualify(books, account, account.terms[-1], setup)
        touched, here = set[int](), [a.id for a in accounts.at_locations(books, [account.location_id])]
        if setup.multiplier != old.multiplier:
            last_day = installed.end - DAY if installed.end else date.max
            touched = hold_for_rebill(books, here, installed.start + DAY, last_day, cells.text("reason", 200))
        if touched and not cells.text("reason", 200):
            raise Refusal("Bills were priced with the old multiplier. To correct them, give a reason.", "reason")
        meters.set_meter(books, installed, setup)
        orders.rename_meter(books, old.number, setup.number)
        if setup.multiplier != old.multiplier:
            service_orders.withdraw_disconnects(books, here)
        prepaid.reopen(books, here)
        trail.record(
            books,
            trail.of_account(account),
            records.meter_columns(old),
            records.meter_columns(setup),
            cells.text("reason", 200),
        )
        search.reindex(books, here)
        return touched


def set_round_up(desk: Desk, account_id: int, is_wanted: bool) -> None:
    """From the next bill."""
    with desk.transaction("cashier") as books:
        account = accounts.one(books, account_id)
        if is_wanted and account.is_prepaid:
            raise Refusal("A prepaid account has no bills to round up.")
        accounts.set_profile(books, account_id, account.profile._replace(round_up=is_wanted))
        trail.record(books, trail.of_account(account), {"round_up": account.profile.round_up}, {"round_up": is_wanted})
