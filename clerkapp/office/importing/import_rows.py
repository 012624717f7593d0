"""Taking the rows of an accounts or riders file. Twice changes nothing."""

from collections.abc import Iterable
from datetime import date

from clerkapp.formats import records
from clerkapp.formats.cells import Cells
from clerkapp.formats.records import NewAccount
from clerkapp.formats.tables import Row
from clerkapp.office import trail
from clerkapp.office.import_report import ImportReport
from clerkapp.office.members.duplicates import twice_among
from clerkapp.office.members.new_accounts import Intake
from clerkapp.office.tariffs.rates import add_rider_values, load_rate_book
from clerkapp.rules.money import dollars
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariffs.odd_prices import unusual_rider_value
from clerkapp.rules.tariffs.tariff import RiderValue
from clerkapp.rules.wording import counted, listed
from clerkapp.store.books import Books
from clerkapp.store.members import memberships


def take_accounts(books: Books, rows: Iterable[Row], report: ImportReport) -> None:
    book = load_rate_book(books)

    def parse(cells: Cells) -> NewAccount:
        new = records.new_account_from(cells, book)
        report.desk.must_be_near(new.terms.effective, "start_date")
        return new

    parsed = report.parse(rows, parse)
    intake, opening_cents = Intake(books, book, [new for _, new in parsed]), 0
    for row, new in parsed:
        try:
            if there := intake.already_there(new.number):
                new = new._replace(member=intake.member_number(new.member))
                given = {name: value for name, value in records.account_columns(new).items() if row.cells.get(name)}
                for column, old, _ in trail.differences(records.account_columns(there), given):
                    has = f'with "{old}"' if old else "without this"
                    where = "; change that on the member's page" * (column == "statement_group")
                    raise Refusal(f"account {new.number} is already there, {has}{where}", column)
                report.skip(row.line, f"account {new.number} is already there")
            else:
                intake.accept(new)
                opening_cents += new.balance_cents
        except Refusal as refusal:
            report.refuse(row.line, refusal)
    report.taken = len(intake.store())
    if twice := twice_among(memberships.every(books), intake.new_members) if intake.new_members else ():
        some = listed([f"{number} and {other}" for number, other in twice[:3]])
        report.notes.append(
            f"{counted(len(twice), 'new member')} with another's name and address, such as {some}. "
            "If they are one, give both the same member number, or merge them later."
        )
    if opening_cents:
        report.notes.append(f"Their opening balances total {dollars(opening_cents)}.")


def take_riders(books: Books, rows: Iterable[Row], report: ImportReport) -> None:
    book = load_rate_book(books)
    in_file: dict[tuple[str, date], RiderValue] = {}
    taken = []

    def parse(cells: Cells) -> RiderValue:
        value = records.rider_value_from(cells, book)
        report.desk.must_be_near(value.effective, "effective")
        return value

    for row, value in report.parse(rows, parse):
        earlier = in_file.setdefault((value.rider, value.effective), value)
        if earlier != value:
            report.refuse(row.line, Refusal(f"this file also gives {earlier.value} for that rider and date", "value"))
        elif earlier is not value or book.rider_value(value.rider, value.effective) == value:
            report.skip(row.line, "this value is already there")
        else:
            taken.append(value)
    add_rider_values(books, book, taken)
    report.taken, book = len(taken), load_rate_book(books)
    report.notes += filter(None, (unusual_rider_value(book.riders[value.rider], value, book) for value in taken))
