"""Undoing an act of capital as a whole, by linked entries."""

from collections.abc import Mapping, Sequence
from datetime import date

from clerkapp.formats.cells import Cells
from clerkapp.office import trail
from clerkapp.office.capital import checks
from clerkapp.office.capital.proposals import AlreadyDone, approver_of
from clerkapp.office.desk import Desk
from clerkapp.office.ledger.posting import after_posting
from clerkapp.rules.calendar import spoken
from clerkapp.rules.capital.acts import Act
from clerkapp.rules.capital.checks import Check
from clerkapp.rules.ledger.entries import reversal_of
from clerkapp.rules.policy import Policy
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import counted, listed, some_of
from clerkapp.store import settings
from clerkapp.store.books import Books
from clerkapp.store.capital import capital_checks, capital_ledger
from clerkapp.store.ledger import ledger


def _leans_on(books: Books, later: Act, act: Act) -> bool:
    """They have a year in common."""
    if later.kind in ("brought", "allocation"):
        return False
    if act.kind in ("brought", "allocation"):
        touched = capital_ledger.held(books, act_ids=[later.id])
        return any(
            capital_ledger.held(books, year=year, member_ids={one.member_id for one in touched}, act_ids=[act.id])
            for year in {(one.year, one.pool) for one in touched}
        )
    if "transfer" not in (act.kind, later.kind):
        return False
    own, theirs = ({one[:3] for one in capital_ledger.held(books, act_ids=[key])} for key in (act.id, later.id))
    return not own.isdisjoint(theirs)


def _must_be_the_last_word(books: Books, act: Act) -> None:
    since = {key for own in capital_ledger.years(books).values() if act.id in own for key in own if key > act.id}
    for later in reversed(capital_ledger.acts(books)):
        if later.id in since and _leans_on(books, later, act):
            raise Refusal(
                f'"{later.title}", of {spoken(later.date)}, rests on this. Undo that first. Nothing was changed.'
            )


def _pay_the_rest(books: Books, void: Sequence[Check], day: date) -> None:
    """A check may have paid other retirements too."""
    least, payees = (
        settings.load(books, Policy).least_check_cents,
        capital_checks.payees(books, [one.id for one in void]),
    )
    payee_of = {one.member_id: payees[one.id] for one in void}
    estates = {act.id for act in capital_ledger.acts(books) if act.kind == "estate"}
    for key, left in capital_checks.gathered(books, payee_of.keys()).items():
        if sum(one.cents for one in left) >= least or any(one.act_id in estates for one in left):
            capital_checks.add(books, day, {key: left}, payee_of[key])


def _estates_opened_again(books: Books, act: Act) -> list[str]:
    later = [one for one in capital_ledger.acts(books) if one.kind == "estate" and one.stands and one.id > act.id]
    holding = {
        one.member_id
        for one in capital_ledger.held(books, member_ids={a.member_id or 0 for a in later}, act_ids=[act.id])
    }
    titles = [one.title for one in later if one.member_id in holding and act.kind == "retirement"]
    return [f"These hold capital again, and should be paid: {'; '.join(titles)}."] * bool(titles)


def _void_its_checks(books: Books, act: Act, undoing: Act) -> list[str]:
    own = capital_checks.of_act(books, act.id)
    if cashed := [str(one.number) for one in own if one.status == "cashed"]:
        some = some_of(cashed)
        has = f"Checks {some} have" if cashed[1:] else f"Check {some} has"
        raise Refusal(f"{has} been cashed, so this cannot be undone. Nothing was changed.")
    checks.move(books, own, "void", max([undoing.date, *(one.since for one in own)]), undoing.title)
    _pay_the_rest(books, own, undoing.date)
    written = [one.number for one in own if one.number]
    if not written:
        return []
    numbers = listed([str(one) for one in written]) if len(written) < 6 else f"from {min(written)} to {max(written)}"
    return [f"Now void: {counted(len(written), 'written check')}, numbered {numbers}. Tell the bank to stop payment."]


def undo_in(books: Books, act: Act, reason: str, approver: str = "") -> list[str]:
    """Returns what the clerk must now act on."""
    _must_be_the_last_word(books, act)
    day, title = max(books.now.date(), act.date), f"{act.title}, undone"
    undoing = Act("undoing", day, title, act.cents, member_id=act.member_id, reason=reason, approver=approver)
    posted = (
        ledger.among(books, range(act.entry_id, act.last_entry_id + 1)) if act.entry_id and act.last_entry_id else []
    )
    reversals = [reversal_of(one, max(day, one.date), f"{one.label}, undone", reason) for one in posted]
    if keys := ledger.post(books, reversals):
        undoing = undoing._replace(entry_id=keys[0], last_entry_id=keys[-1])
    capital_ledger.add_undoing(books, undoing._replace(undoes_id=act.id))
    news = _void_its_checks(books, act, undoing)
    trail.record(books, "capital credits", {"capital": act.title}, {"capital": title}, reason)
    followed = after_posting(books, reversals[1:])
    if late := {fee.account_id for fee in followed.late_fees if fee.amount_cents > 0}:
        news.append(f"Without the credit, {counted(len(late), 'account')} drew a late fee. Waive any that is unfair.")
    return [*news, *_estates_opened_again(books, act), *followed.news]


def undo(desk: Desk, act_id: int, form: Mapping[str, str]) -> list[str]:
    reason = Cells(form).reason()
    with desk.transaction("billing clerk") as books:
        act = next((one for one in capital_ledger.acts(books) if one.id == act_id), None)
        if act is None or act.kind == "undoing":
            raise Refusal("Choose an allocation, a retirement or a transfer.")
        if not act.stands:
            raise AlreadyDone(f'"{act.title}" has already been undone.')
        if act.kind == "brought":
            raise Refusal("Undo its import, under File, Past imports.")
        desk.step("Undoing")
        return undo_in(books, act, reason, approver_of(books, f'Undoing "{act.title}"'))
