"""The office's list of fees, and each account's monthly ones."""

from collections import defaultdict
from datetime import date

from sqlalchemy import delete, select, update

from clerkapp.rules.tariffs.fees import ListedFee, MonthlyFee
from clerkapp.store.books import Books, Ids
from clerkapp.store.schema.members import listed_fee, monthly_fee


def listed(books: Books) -> list[ListedFee]:
    return [ListedFee(*row) for row in books.rows(select(listed_fee).order_by(listed_fee.c.name))]


def add_to_list(books: Books, fee: ListedFee) -> None:
    books.insert(listed_fee, [fee])


def take_off_list(books: Books, name: str) -> None:
    books.run(delete(listed_fee).where(listed_fee.c.name == name))


def monthly(books: Books, ids: Ids) -> dict[int, list[MonthlyFee]]:
    found = defaultdict(list)
    for row in books.rows(
        select(monthly_fee).where(books.among(monthly_fee.c.account_id, ids)).order_by(monthly_fee.c.id)
    ):
        found[row.account_id].append(MonthlyFee(row.name, row.amount_cents, row.start_date, row.end_date, row.id))
    return found


def add_monthly(books: Books, account_id: int, fee: MonthlyFee) -> None:
    books.add(monthly_fee, [(account_id, *fee[:4])])


def end_monthly(books: Books, fee_id: int, day: date) -> None:
    books.run(update(monthly_fee).where(monthly_fee.c.id == fee_id).values(end_date=day))


def usual_cents(books: Books, name: str) -> int | None:
    return next((fee.amount_cents for fee in listed(books) if fee.name == name), None)
