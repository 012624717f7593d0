"""Statements as PDF, in ZIP order, each as it was issued."""

import gc
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path

from clerkapp.office import numbers
from clerkapp.office.desk import Desk
from clerkapp.office.files import save_file
from clerkapp.office.printouts import Placed, Printout
from clerkapp.office.safekeeping import staff
from clerkapp.printing.billing.statement import draw_statement
from clerkapp.printing.pen import Pen
from clerkapp.rules.calendar import spoken
from clerkapp.rules.policy import Letterhead, Policy
from clerkapp.rules.refusal import Refusal
from clerkapp.store import settings
from clerkapp.store.billing import bills
from clerkapp.store.billing.bills import Addressed
from clerkapp.store.books import Books

_BATCH = 500
# A PDF is built in memory, so a larger run goes out as several.
VOLUME = 20_000


def render(desk: Desk, bill_ids: Sequence[int], title: str) -> Printout:
    with desk.reading() as books:
        now = settings.load(books, Letterhead)
        # A run posted before there was an address takes today's, or its members would not know where to pay.
        letterheads = {
            run.id: run.letterhead if run.letterhead.address else replace(run.letterhead, address=now.address)
            for run in bills.runs(books)
        }
        logo_ids = {letterhead.logo_id for letterhead in letterheads.values()}
        logos = {key: settings.logo(books, key) for key in logo_ids if key is not None}
        stub_inches = settings.load(books, Policy).stub_inches  # of the paper now in use, even for a reprint
        pen, index = None, list[Placed]()
        for first in range(0, len(bill_ids), _BATCH):
            batch = bill_ids[first : first + _BATCH]
            loaded = {bill.id: bill for bill in bills.load(books, batch)}
            for bill in map(loaded.__getitem__, batch):
                if len(index) % 20 == 0:
                    desk.progress("Laying out statements", len(index), len(bill_ids))
                letterhead, body = letterheads[bill.run_id], bill.statement
                pen = pen or Pen(title, letterhead.name)
                start = pen.pages
                draw_statement(pen, bill, letterhead, logos.get(letterhead.logo_id or 0), stub_inches)
                index.append(
                    Placed(
                        body.account,
                        body.mail_to[0],
                        body.zip,
                        bill.id,
                        range(start, pen.pages),
                    )
                )
    if pen is None:
        raise Refusal("There are no statements to print.")
    desk.step("Finishing the PDF")
    return Printout(title, pen.finish(), index, kind="statements")


def _to_mail(books: Books, run_ids: Collection[int]) -> list[Addressed]:
    """In mailing order. A bill that was corrected before its run was printed gives way to the right one."""
    in_place = [bill for bill in bills.corrections_of_runs(books, run_ids) if bill.statement.is_in_place]
    right = {bill.first_id: bill.id for bill in in_place}
    stands_for = right | {bill.id: right[bill.first_id] for bill in in_place}
    order = bills.mailing_order(books, run_ids)
    return list(dict.fromkeys(found._replace(bill_id=stands_for.get(found.bill_id, found.bill_id)) for found in order))


def of_runs(desk: Desk, run_ids: Collection[int], day: date, volume: int = 1) -> Printout:
    """The runs count as printed once their last volume is."""
    with desk.reading() as books:
        order = _to_mail(books, run_ids)
    volumes = max(1, -(-len(order) // VOLUME))
    title = f"Statements {day.isoformat()}" + f", volume {volume} of {volumes}" * (volumes > 1)
    made = render(desk, [found.bill_id for found in order[(volume - 1) * VOLUME : volume * VOLUME]], title)
    others = [partial(of_runs, run_ids=run_ids, day=day, volume=n) for n in range(1, volumes + 1)]
    return made._replace(whole_runs=run_ids if volume == volumes else (), volume=volume, volumes=others)


def of_date(desk: Desk, day: date, account: str | None = None) -> Printout:
    with desk.reading() as books:
        runs = [run for run in bills.runs(books) if run.bills]
        run_ids = [run.id for run in runs if run.date == day]
        if not run_ids:
            latest = f" The latest are dated {spoken(runs[0].date)}." if runs else ""
            raise Refusal(f"No bills are dated {spoken(day)}.{latest}")
        if account is not None:
            account_id = numbers.account_id(books, account)
            own = [found.bill_id for found in _to_mail(books, run_ids) if found.account_id == account_id]
    if account is None:
        return of_runs(desk, run_ids, day)
    if not own:
        raise Refusal(f"Account {account} has no bill dated {spoken(day)}.")
    return render(desk, own, f"Statement {account} {day.isoformat()}")


def mark_printed(desk: Desk, run_ids: Collection[int]) -> None:
    if run_ids and staff.may(desk, "cashier"):  # an auditor's copy is not the members'
        with desk.transaction("cashier") as books:
            bills.mark_printed(books, run_ids)


def save(desk: Desk, statements: Printout, path: Path, places: Sequence[int] | None = None) -> None:
    """Save them all, or those at these places in the mailing order."""
    if places is not None and len(places) != len(statements.placed):
        statements = render(desk, [statements.placed[place].bill_id for place in places], statements.title)
    save_file(path, statements.pdf)
    mark_printed(desk, statements.whole_runs)


def save_all(desk: Desk, day: date, path: Path, account: str | None = None) -> dict[Path, int]:
    """Each file, with its count of statements. Volumes are named as `path` is, with -1, -2 and so on."""
    made, saved = of_date(desk, day, account), {}
    volumes = made.volumes if len(made.volumes) > 1 else ()
    for number in range(1, max(1, len(volumes)) + 1):
        if number > 1:
            del made  # so that two are never in memory at once
            gc.collect()
            made = volumes[number - 1](desk)
        own = path.with_stem(f"{path.stem}-{number}") if volumes else path
        save(desk, made, own)
        saved[own] = len(made.placed)
    return saved
