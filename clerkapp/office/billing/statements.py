"""Statements as PDF, in ZIP order, each as it was issued."""

import gc
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path

from clerkapp.formats.exports import Sheet, write
from clerkapp.office import numbers
from clerkapp.office.billing import mailing
from clerkapp.office.desk import Desk
from clerkapp.office.files import save_file, save_files
from clerkapp.office.printouts import Placed, Printout
from clerkapp.printing.billing.group_statement import draw_group_statement
from clerkapp.printing.billing.statement import draw_statement
from clerkapp.printing.pen import Pen
from clerkapp.rules.calendar import spoken
from clerkapp.rules.members.group import Group
from clerkapp.rules.policy import Letterhead, Policy
from clerkapp.rules.refusal import Refusal
from clerkapp.store import settings
from clerkapp.store.billing import bills, group_statements
from clerkapp.store.books import Books

_BATCH = 500
# A PDF is built in memory, so a larger run goes out as several.
VOLUME = 20_000


class AllByEmail(Refusal):
    pass


def render(desk: Desk, bill_ids: Sequence[int], title: str, *, is_for_email: bool = False) -> Printout:
    """A bill that was on a group's statement stands for all of that."""
    with desk.reading() as books:
        now = settings.load(books, Letterhead)
        # A run posted before there was an address takes today's, or its members would not know where to pay.
        letterheads = {
            run.id: run.letterhead if run.letterhead.address else replace(run.letterhead, address=now.address)
            for run in bills.runs(books)
        }
        logo_ids = {letterhead.logo_id for letterhead in letterheads.values()}
        logos = {key: settings.logo(books, key) for key in logo_ids if key is not None}
        paper = settings.load(books, Policy)  # as now in use, even for a reprint
        paper = replace(paper, two_sided=False) if is_for_email else paper
        pen, index = None, list[Placed]()
        for first in range(0, len(bill_ids), _BATCH):
            batch = bill_ids[first : first + _BATCH]
            together = group_statements.of_bills(books, batch)
            wanted = {*batch, *(key for one in together.values() for key in one.bill_ids)}
            loaded = {bill.id: bill for bill in bills.load(books, wanted)}
            for bill in map(loaded.__getitem__, batch):
                if len(index) % 20 == 0:
                    desk.progress("Laying out statements", len(index), len(bill_ids))
                letterhead, body = letterheads[bill.run_id], bill.statement
                pen = pen or Pen(title, letterhead.name)
                start = pen.pages
                logo = logos.get(letterhead.logo_id or 0)
                if group := together.get(bill.id):
                    body = group.summary.front
                    draw_group_statement(pen, group, [loaded[key] for key in group.bill_ids], letterhead, logo, paper)
                else:
                    draw_statement(pen, bill, letterhead, logo, paper)
                index.append(Placed(body.account, body.mail_to, body.zip, range(start, pen.pages), bill.id))
                if paper.two_sided:
                    pen.end_sheet()
        unprinted = set() if is_for_email else mailing.unprinted(books).intersection(bill_ids)
    if pen is None:
        raise Refusal("There are no statements to print.")

    def some(desk: Desk, places: Sequence[int]) -> Printout:
        return render(desk, [bill_ids[place] for place in places], title)

    desk.step("Finishing the PDF")
    return Printout(
        title, pen.finish(), index, kind="statements", two_sided=paper.two_sided, unprinted=unprinted, some=some
    )


def of_runs(desk: Desk, run_ids: Collection[int], day: date, volume: int = 1) -> Printout:
    with desk.reading() as books:
        order = mailing.on_paper(books, run_ids)
        if not order and mailing.to_mail(books, run_ids):
            raise AllByEmail("Every one of these statements goes by e-mail, so there is none to print.")
    volumes = max(1, -(-len(order) // VOLUME))
    title = f"Statements {day.isoformat()}" + f", volume {volume} of {volumes}" * (volumes > 1)
    made = render(desk, [found.bill_id for found in order[(volume - 1) * VOLUME : volume * VOLUME]], title)
    others = [partial(of_runs, run_ids=run_ids, day=day, volume=n) for n in range(1, volumes + 1)]
    return made._replace(runs=run_ids, volume=volume, volumes=others)


def _mail_of(books: Books, payee: int | Group, run_ids: Collection[int]) -> list[int]:
    mail = mailing.to_mail(books, run_ids)
    if not isinstance(payee, Group):
        return [found.bill_id for found in mail if payee in found.account_ids]
    together = group_statements.of_bills(books, [found.bill_id for found in mail])
    return sorted(key for key, one in together.items() if one.group_id == payee.id)


def of_date(desk: Desk, day: date, account: str | None = None) -> Printout:
    with desk.reading() as books:
        runs = [run for run in bills.runs(books) if run.bills]
        run_ids = [run.id for run in runs if run.date == day]
        if not run_ids:
            latest = f" The latest are dated {spoken(runs[0].date)}." if runs else ""
            raise Refusal(f"No bills are dated {spoken(day)}.{latest}")
        if account is not None:
            own = _mail_of(books, numbers.account_or_group(books, account), run_ids)
    if account is None:
        return of_runs(desk, run_ids, day)
    if not own:
        raise Refusal(f"Account {account} has no bill dated {spoken(day)}.")
    return render(desk, own, f"Statement {account} {day.isoformat()}")


def mark_printed(desk: Desk, run_ids: Collection[int]) -> None:
    with desk.reading() as books:
        bill_ids = mailing.unprinted(books, run_ids)
    mailing.mark_sent(desk, bill_ids, "printed")


def _those_at(desk: Desk, statements: Printout, places: Sequence[int] | None) -> Printout:
    is_whole = places is None or list(places) == list(range(len(statements.placed)))
    return statements.some(desk, places) if statements.some and places and not is_whole else statements


def save(desk: Desk, statements: Printout, path: Path, places: Sequence[int] | None = None) -> None:
    """A copy of them all, or of those at these places. It does not count as printed."""
    save_file(path, _those_at(desk, statements, places).pdf)


def _mailing_list(statements: Printout) -> Sheet:
    rows = []
    for one in statements.placed:
        name, *address = one.mail_to
        sheets = one.sheets(statements.two_sided)
        pages = 2 * sheets if statements.two_sided else sheets
        rows.append((one.account, name, ", ".join(address), one.zip, one.pages.start + 1, pages, sheets))
    return Sheet("Statements", ("account", "name", "address", "zip", "first_page", "page_count", "sheets"), rows)


def save_for_mailing(
    desk: Desk, statements: Printout, path: Path, list_path: Path | None, places: Sequence[int] | None = None
) -> int:
    """The PDF that will be mailed, and perhaps a list of it for a print-and-mail house. Returns how many it holds."""
    if list_path and list_path.resolve() == path.resolve():
        raise Refusal(f"The statements and their list cannot both be saved as {path.name}.")
    mailing.must_be_current(desk, statements)
    chosen = _those_at(desk, statements, places)
    listed = {list_path: write(_mailing_list(chosen), "csv")} if list_path else {}
    save_files({path: chosen.pdf} | listed)
    mailing.mark_sent(desk.unwatched(), [one.bill_id for one in chosen.placed], "mail house" if listed else "saved")
    return len(chosen.placed)


def save_all(
    desk: Desk, day: date, path: Path, account: str | None = None, list_path: Path | None = None
) -> dict[Path, int]:
    """Each PDF, with its count of statements. Volumes are named as `path` is, with -1, -2 and so on."""
    made, saved = of_date(desk, day, account), {}
    if account is not None and not list_path:
        save(desk, made, path)
        return {path: len(made.placed)}
    volumes = made.volumes if len(made.volumes) > 1 else ()
    for number in range(1, max(1, len(volumes)) + 1):
        if number > 1:
            del made  # so that two are never in memory at once
            gc.collect()
            made = volumes[number - 1](desk)
        ending = f"-{number}" if volumes else ""
        own, own_list = path.with_stem(path.stem + ending), list_path and list_path.with_stem(list_path.stem + ending)
        saved[own] = save_for_mailing(desk, made, own, own_list)
    return saved
