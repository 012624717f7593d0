"""Writing capital credit checks, and recording what became of each."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from pathlib import Path

from clerkapp.formats.cells import Cells, parse_date, whole
from clerkapp.formats.exports import Sheet, write
from clerkapp.office import trail
from clerkapp.office.capital.proposals import approver_of
from clerkapp.office.desk import Desk
from clerkapp.office.files import save_file
from clerkapp.rules.calendar import spoken
from clerkapp.rules.capital.checks import OUT_OF_CASH, STATUSES, Check, Status
from clerkapp.rules.ledger.entries import CAPITAL_PAYABLE, CASH
from clerkapp.rules.money import dollars, from_cents
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import counted
from clerkapp.store.books import Books
from clerkapp.store.capital import capital_checks
from clerkapp.store.ledger import ledger
from clerkapp.store.members import memberships

CHECK_NUMBER = whole(1, 999_999_999)
# What each status may follow.
_AFTER: dict[Status, tuple[Status, ...]] = {
    "issued": ("cashed",),
    "cashed": ("issued", "unclaimed"),
    "unclaimed": ("due", "issued"),
    "void": ("due", "issued", "unclaimed"),
}


def move(books: Books, checks: Sequence[Check], status: Status, day: date, note: str = "") -> None:
    """The journal follows, and the audit trail."""
    cents = sum(one.cents * ((status in OUT_OF_CASH) - (one.status in OUT_OF_CASH)) for one in checks)
    what = f"{counted(len(checks), 'capital check')}: {STATUSES[status].lower()}"
    if cents:
        ledger.post_general(books, day, "capital", what, note, ((CAPITAL_PAYABLE, cents), (CASH, -cents)))
    capital_checks.set_status(books, checks, status, day, note)
    if len(checks) == 1:
        name = f"capital check {checks[0].number or ''}".strip()
        was, now = ({name: f"{STATUSES[one]}, {dollars(checks[0].cents)}"} for one in (checks[0].status, status))
        trail.record(books, f"member {checks[0].member}", was, now, note)
    elif checks:
        trail.record(books, "capital credits", {}, {"checks": f"{what}, {dollars(sum(c.cents for c in checks))}"}, note)


def _day(desk: Desk, cells: Cells, checks: Sequence[Check]) -> date:
    day = cells.get("date", parse_date, desk.today)
    for one in (one for one in checks if day < one.since):
        raise Refusal(f"{one.named} has stood as it is only since {spoken(one.since)}", "date")
    if day > max(one.since for one in checks):
        desk.must_have_come(day, "date")
    return day


def _chosen(books: Books, ids: Collection[int], status: Status) -> list[Check]:
    checks = capital_checks.load(books, ids)
    for one in (one for one in checks if one.status not in _AFTER[status]):
        state = "has not been written" if one.status == "due" else f"is {STATUSES[one.status].lower()}"
        raise Refusal(f"{one.named.capitalize()} {state}. Nothing was changed.")
    if not checks:
        raise Refusal("Choose a check first.")
    return checks


def mark(desk: Desk, ids: Collection[int], status: Status, form: Mapping[str, str]) -> None:
    """As `cashed` or `unclaimed`; or as `issued`, where it was marked cashed by mistake."""
    cells = Cells(form)
    with desk.transaction("billing clerk") as books:
        checks = _chosen(books, ids, status)
        move(books, checks, status, _day(desk, cells, checks), cells.text("reason", 200))


def mark_cashed(desk: Desk, form: Mapping[str, str]) -> list[Check]:
    """From a bank statement: `numbers` such as 1001-1040, 1043."""
    cells, ids = Cells(form), list[int]()
    with desk.transaction("billing clerk") as books:
        for span in cells.need("numbers", lambda text: text.replace(",", " ").replace(" - ", "-").split()):
            first, _, last = span.partition("-")
            low, high = (Cells({"numbers": end}).need("numbers", CHECK_NUMBER) for end in (first, last or first))
            found = capital_checks.ids_by_number(books, low, high)
            if high < low or len(found) <= high - low:
                missing = next((one for one in range(low, high + 1) if one not in found), span)
                raise Refusal(f"there is no check {missing}", "numbers")
            ids += found.values()
        ids = [one.id for one in capital_checks.load(books, ids) if one.status != "cashed"]
        if checks := _chosen(books, ids, "cashed") if ids else []:
            move(books, checks, "cashed", _day(desk, cells, checks))
        return checks


def reissue(desk: Desk, ids: Collection[int], form: Mapping[str, str]) -> None:
    """Void them, and make new ones to write. Only a supervisor can give one another `payee`."""
    cells = Cells(form)
    with desk.transaction("billing clerk") as books:
        checks, payee, why = _chosen(books, ids, "void"), cells.text("payee", 70), cells.reason()
        if payee and checks[1:]:
            raise Refusal("it can be changed for only one check at a time", "payee")
        if payee and payee != checks[0].to.name:
            why += f" Now to {payee}, as {approver_of(books, 'Paying someone else')} approved."
        day, shares, payees = (
            _day(desk, cells, checks),
            capital_checks.shares(books, ids),
            capital_checks.payees(books, ids),
        )
        move(books, checks, "void", day, why)
        for one in checks:
            capital_checks.add(books, day, {one.member_id: shares[one.id]}, payee or payees[one.id])


def pay_what_has_gathered(desk: Desk, member_id: int) -> int:
    """However little it is. Returns the cents."""
    with desk.transaction("billing clerk") as books:
        if not (shares := capital_checks.gathered(books, [member_id])[member_id]):
            raise Refusal("Nothing has gathered for this member.")
        capital_checks.add(books, desk.today, {member_id: shares})
        cents, number = sum(one.cents for one in shares), memberships.one(books, member_id).number
        trail.record(books, f"member {number}", {}, {"capital check": f"To write, {dollars(cents)}"})
        return cents


def register(checks: Sequence[Check]) -> Sheet:
    """For the accounting program."""
    columns = ("check", "date", "amount", "payee", "address", "city", "state", "zip", "country", "member", "memo")
    rows = [
        (c.number, c.date, from_cents(c.cents), *c.to[:5], c.to.country, c.member, "Capital credits") for c in checks
    ]
    return Sheet("Capital checks", columns, rows)


def write_checks(desk: Desk, form: Mapping[str, str], path: Path | None = None) -> list[Check]:
    """Number all that are to write and have an address, from `first_number`. With a path, save them there too."""
    cells = Cells(form)
    first, day = cells.need("first_number", CHECK_NUMBER), cells.get("date", parse_date, desk.today)
    desk.must_be_near(day, "date")
    with desk.transaction("billing clerk") as books:
        due = [one for one in capital_checks.load(books, statuses=["due"]) if one.to.address]
        if not due:
            raise Refusal("There is no check to write. One with no address waits until its member has one.")
        if not (due := [one for one in due if one.made_on <= day]):
            raise Refusal("it is before the retirement that the checks pay", "date")
        for number in capital_checks.ids_by_number(books, first, first + len(due) - 1):
            raise Refusal(
                f"check {number} has already been written, and these need {len(due):,} numbers", "first_number"
            )
        members, checks = memberships.load(books, {one.member_id for one in due}), []
        for number, one in enumerate(due, first):
            to = members[one.member_id].mail_on(day)._replace(name=one.to.name)
            checks.append(one._replace(number=number, written_on=day, to=to))
        capital_checks.record_written(books, checks)
        move(books, checks, "issued", day, f"Checks {first} to {first + len(due) - 1}." * bool(due[1:]))
        checks = [one._replace(status="issued", since=day) for one in checks]
        if path:  # before the commit, so that a file that cannot be saved writes no check
            save_file(path, write(register(checks), "xlsx" if path.suffix.lower() == ".xlsx" else "csv"))
        return checks
