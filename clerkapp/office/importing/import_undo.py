"""Undoing an import as a whole. Money is reversed, and everything else stays on record as withdrawn."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from datetime import date

from clerkapp.formats.cells import Cells
from clerkapp.office import trail
from clerkapp.office.bank.bank_import import undo_bank_accounts
from clerkapp.office.capital.capital_import import undo_capital
from clerkapp.office.desk import Desk
from clerkapp.office.devices import device_import
from clerkapp.office.generation import generation_plans
from clerkapp.office.ledger import service_orders
from clerkapp.office.ledger.reversals import post_undoing, reinstate_all, void_all
from clerkapp.office.metering.interval_import import FILLED_IN
from clerkapp.rules.ledger.entries import reversal_of, standing
from clerkapp.rules.money import dollars
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import counted, listed, some_of
from clerkapp.store.bank import bank
from clerkapp.store.books import Books
from clerkapp.store.capital import capital_ledger
from clerkapp.store.importing import imports
from clerkapp.store.ledger import ledger
from clerkapp.store.members import accounts
from clerkapp.store.metering import interval_data, meters, old_use
from clerkapp.store.prepaid import prepaid

Import = imports.Import


def list_imports(desk: Desk) -> list[Import]:
    with desk.reading() as books:
        return imports.every(books)


def _refuse_for(names: Sequence[str], cause: str) -> None:
    if names:
        some = some_of(names)
        raise Refusal(f"This import cannot be undone, because of {some}: {cause}. Nothing was changed.")


def _undo_reads(books: Books, added: Mapping[str, range]) -> None:
    used = [
        *meters.standing_among(books, added["read"]),
        *interval_data.first_days(books, added["interval_day"], added["register_read"]),
    ]
    placed = meters.placements(books, {meter_id for meter_id, _ in used})
    reached = accounts.billed_through_by_location(books)
    moves = {(a.location_id, day) for a in accounts.load(books) for day in (a.start_date, a.end_date)}
    billed = {
        f"meter {installed.meter.number}"
        for meter_id, day in used
        for place, installed in placed[meter_id]
        if installed.start < day <= (installed.end or day)
        and (day <= reached[place].day or day == installed.end or (place, day) in moves)
    }
    _refuse_for(sorted(billed), "a bill, a move or an exchange has used its data. Correct the read instead")
    prepaid.reopen_around(books, used)
    meters.take_back(books, added["read"], FILLED_IN)


def _undo_openings(books: Books, added: Mapping[str, range], reason: str) -> None:
    posted = ledger.standing_among(books, added["entry"])
    entries = [entry for entry in posted if entry.kind in ("opening", "held") or entry.label == "To earlier debt"]
    post_undoing(books, [reversal_of(entry, entry.date, f"{entry.label} undone", reason) for entry in entries])


def _undo_accounts(books: Books, added: Mapping[str, range], mark: str) -> None:
    ids = added["account"]
    found = [account for account in accounts.load(books) if account.id in ids]  # less any withdrawn since
    serving = meters.serving(books, ids, all_reads=True)
    ledgers = ledger.entries(books, ids)
    for own in ledgers.values():  # with the opening balances, these have come to nothing
        own[:] = [entry for entry in own if entry.kind != "group_transfer"]
    with_history = old_use.since(books, ids, date.min)
    busy = [
        f"account {a.number}"
        for a in found
        if a.end_date or a.id in with_history or standing(ledgers[a.id]) or sum(len(i.reads) for i in serving[a.id]) > 1
    ]
    _refuse_for(busy, "it has had reads, money, past use or a move since. Undo the later imports first")
    holding = capital_ledger.holding_any(books, added["member"])
    _refuse_for([f"member {a.member}" for a in found if a.member_id in holding], "it has capital. Undo that first")
    enrolled = bank.enrolled(books, ids)
    _refuse_for([f"account {a.number}" for a in found if a.id in enrolled], "it is on bank draft. End that first")
    accounts.withdraw(books, added, mark)


def _undo_confirmations(books: Books, added: Mapping[str, range]) -> str:
    if not added.get("service_before"):
        raise Refusal("An earlier release imported these, and kept no record to undo them by. Import the right ones.")
    if left := accounts.names(books, service_orders.undo_confirmations(books, added["service_before"])):
        numbers = listed([number for number, _ in left.values()])
        return f" The orders are open again, except for {numbers}, whose service has changed since."
    return " The orders are open again."


def undo_import(desk: Desk, import_id: int, form: Mapping[str, str]) -> str:
    """Returns what was done, in words. The file can then be imported again."""
    reason = Cells(form).reason()
    with desk.transaction("billing clerk") as books:
        found = next((one for one in imports.every(books) if one.id == import_id), None)
        if found is None:
            raise Refusal(f"There is no import {import_id}.")
        if found.undone_why:
            raise Refusal(f"Import {import_id} has already been undone.")
        added = imports.spans(books, import_id)
        why = f"Import {import_id} undone: {reason}"
        done, is_of_devices = f"Undid {found.name}.", found.kind in ("devices", "account-devices")
        desk.step("Undoing the import")
        if found.kind == "confirmations":
            done += _undo_confirmations(books, added)
        elif found.kind == "payments":
            voided = [entry for entry in void_all(books, added["receipt"], why) if entry.receipt_number]
            count, cents = len({entry.receipt_number for entry in voided}), sum(entry.amount_cents for entry in voided)
            done += f" Reversed {counted(count, 'payment')} totaling {dollars(cents)}."
            if put_back := reinstate_all(books, added["entry"], added["receipt"], why):
                done += f" Put back {counted(put_back, 'earlier payment')} that it had reversed."
        elif found.kind in ("reads", "registers", "intervals"):
            _undo_reads(books, added)
        elif found.kind == "bank-accounts":
            done += " " + undo_bank_accounts(books, added["bank_account"], why)
        elif found.kind == "capital":
            undo_capital(books, added, why, f"~{import_id}")
        elif found.kind == "riders":
            done += " Rebill any run that was priced with its values."
        elif is_of_devices or found.kind == "generation-plans":
            done += " Any account that was billed with it now waits for a rebill."
        else:
            _undo_openings(books, added, why)
        if found.kind == "accounts":
            _undo_accounts(books, added, f"~{import_id}")
        trail.record(books, f"import {import_id}", {found.kind: found.name}, {found.kind: "undone"}, reason)
        around = generation_plans.undoing(books, why) if found.kind == "generation-plans" else nullcontext()
        with device_import.undoing(books, added, why) if is_of_devices else around:
            imports.mark_undone(books, import_id, reason)
        return done
