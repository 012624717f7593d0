"""Taking the rows of a devices or an account-devices file, and undoing that. Twice changes nothing."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date

from clerkapp.formats.cells import Cells
from clerkapp.formats.tables import Row
from clerkapp.formats.tariffs.device_records import fitted_from, price_from
from clerkapp.office.devices import account_devices, price_list
from clerkapp.office.devices.billed_days import Span, reprice
from clerkapp.office.import_report import ImportReport
from clerkapp.office.numbers import Numbers
from clerkapp.rules.calendar import spoken
from clerkapp.rules.members.account import Account
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariffs.devices import DevicePrice, Fitted
from clerkapp.rules.wording import counted, listed
from clerkapp.store.books import Books
from clerkapp.store.members import accounts
from clerkapp.store.tariffs import devices


def _note_rebills(report: ImportReport, held: set[int]) -> None:
    if held:
        report.notes.append(
            f"It reaches into days already billed, so it holds {counted(len(held), 'account')} for a rebill."
        )


def take_devices(books: Books, rows: Iterable[Row], report: ImportReport) -> None:
    stored = devices.prices(books)
    known, in_file, taken = set(stored), dict[tuple[str, date], DevicePrice](), list[DevicePrice]()

    def parse(cells: Cells) -> DevicePrice:
        price = price_from(cells, known)
        report.desk.must_be_near(price.effective, "effective")
        known.add(price.device)
        return price

    for row, price in report.parse(rows, parse):
        earlier = in_file.setdefault((price.device, price.effective), price)
        if earlier != price:
            report.refuse(
                row.line, Refusal(f"this file also gives {earlier.in_words} for that device and date", "price")
            )
        elif earlier is not price or price in stored.get(price.device, ()):
            report.skip(row.line, "this price is already there")
        else:
            taken.append(price)
    _note_rebills(report, price_list.add_prices(books, taken, f"Prices from {report.file_name}."))
    report.taken = len(taken)
    report.notes += filter(None, map(price_list.doubt_of, taken))


def take_account_devices(books: Books, rows: Iterable[Row], report: ImportReport) -> None:
    prices, there = devices.prices(books), devices.fitted(books)
    everyone = {account.id: account for account in accounts.load(books)}
    numbers = Numbers("account", {account.number: key for key, account in everyone.items()})
    stored = {(key, one._replace(id=0)) for key, own in there.items() for one in own}
    taken: list[tuple[Account, Fitted]] = []

    def parse(cells: Cells) -> tuple[Account, Fitted]:
        account = everyone[cells.need("account", numbers.find)]
        fitted = fitted_from(cells, prices, account.start_date)
        report.desk.must_be_near(fitted.start, "from")
        return account, fitted

    parsed = report.parse(rows, parse)
    blank = [str(row.line) for row, _ in parsed if not row.cells.get("count", "").strip()]
    if 0 < len(blank) < len(parsed):
        report.notes.append(f"{counted(len(blank), 'row')} with no count, from line {blank[0]}: each is one light.")
    for row, (account, new) in parsed:
        if (account.id, new) in stored:
            report.skip(row.line, "this device is already there")
            continue
        try:
            account_devices.must_fit(account, new._replace(id=-1), there[account.id])
        except Refusal as refusal:
            report.refuse(row.line, refusal)
        else:
            there[account.id].append(new)
            taken.append((account, new))
    reason = f"Devices from {report.file_name}."
    account_devices.fit(books, taken, reason)
    _note_rebills(report, reprice(books, (Span(a.id, one.start, one.end or date.max) for a, one in taken), reason))
    report.taken = len(taken)
    for device in sorted({one.device for _, one in taken if one.start < prices[one.device][0].effective}):
        first = spoken(prices[device][0].effective)
        report.notes.append(f"Device {device} has no price before {first}, so a bill for earlier days will be held.")


@contextmanager
def undoing(books: Books, added: Mapping[str, range], reason: str) -> Iterator[None]:
    """Around the marking of an import as undone, which is what takes its rows out of use."""
    prices, fitted = devices.prices(books), devices.fitted(books)
    yield
    left = devices.prices(books)
    up = {one.device for own in devices.fitted(books).values() for one in own if one.start != one.end}
    if orphans := sorted(up - left.keys()):
        raise Refusal(f"This import cannot be undone, because accounts have {listed(orphans)}. Nothing was changed.")
    gone = [(key, one) for key, own in fitted.items() for one in own if one.id in added["account_device"]]
    for key, old in gone:
        for one in fitted[key]:
            goes_on = (one.device, one.tag, one.start) == (old.device, old.tag, old.end) and one.start != one.end
            if goes_on and one.id not in added["account_device"]:
                raise Refusal(
                    f"This import cannot be undone, because the count of {one.device} on account "
                    f"{accounts.one(books, key).number} changed on {spoken(one.start)}. End those lights on that "
                    "day first. Nothing was changed."
                )
    spans = [Span(key, one.start, one.end or date.max) for key, one in gone]
    reprice(books, [*spans, *price_list.days_changed(books, prices, left)], reason)
