"""Turning a plain monthly fee into a device, which carries kWh, riders and tax, and is a sale of power."""

from collections import Counter
from collections.abc import Mapping
from datetime import date

from clerkapp.formats.cells import Cells, parse_date
from clerkapp.formats.tariffs.device_records import known_device
from clerkapp.office import trail
from clerkapp.office.desk import Desk
from clerkapp.office.devices import account_devices
from clerkapp.rules.calendar import spoken
from clerkapp.rules.members.account import Account
from clerkapp.rules.money import dollars, to_cents
from clerkapp.rules.refusal import Refusal, ask_first
from clerkapp.rules.tariffs.devices import DevicePrice, Fitted, price_on
from clerkapp.rules.tariffs.fees import MonthlyFee
from clerkapp.rules.wording import counted, some_of
from clerkapp.store.books import Books, Ids
from clerkapp.store.members import accounts, fees
from clerkapp.store.tariffs import devices


def _running(books: Books, ids: Ids, day: date) -> list[tuple[Account, MonthlyFee, date]]:
    """Each fee that goes on past this day, with the first such day that is not yet billed."""
    monthly, found = fees.monthly(books, ids), []
    for account in accounts.load(books, monthly.keys()):
        for fee in monthly[account.id]:
            first = max(day, fee.start, books.now.date() if account.is_prepaid else account.billed_through)
            if first < min(fee.end or date.max, account.end_date or date.max):
                found.append((account, fee, first))
    return found


def fees_in_use(desk: Desk) -> dict[str, int]:
    """Each monthly fee that accounts carry, and on how many."""
    with desk.reading() as books:
        return Counter(fee.name for _, fee, _ in _running(books, None, desk.today))


def _units(fee: MonthlyFee, price: DevicePrice) -> tuple[int, int]:
    """A fee of just twice the price is two lights. Returns how many, and their cents in a 30-day month."""
    each = to_cents(price.price * (30 if price.per == "day" else 1))
    units = fee.amount_cents // each if each and not fee.amount_cents % each else 1
    return units, units * each


def turn_into_device(desk: Desk, form: Mapping[str, str], account_id: int | None = None) -> int:
    """From `date`, or from where an account's billing has reached if that is later. Returns how many fees ended."""
    cells = Cells(form)
    name, day = cells.need("fee", str), cells.need("date", parse_date)
    desk.must_be_near(day, "date")
    with desk.transaction("billing clerk") as books:
        prices, there = devices.prices(books), devices.fitted(books)
        device, changed, new = known_device(cells, prices), [], []
        running = [one for one in _running(books, [account_id] if account_id else None, day) if one[1].name == name]
        if not running:
            raise Refusal(f"no account carries {name} on or after {spoken(day)}", "date")
        for account, fee, first in running:
            if (price := price_on(prices[device], first)) is None:
                raise Refusal(f"device {device} has no price before {spoken(prices[device][0].effective)}", "date")
            units, cents = _units(fee, price)
            if cents != fee.amount_cents:
                changed.append(f"{account.number} from {dollars(fee.amount_cents)} to {dollars(cents)}")
            fitted = Fitted(device, units, first, fee.end)
            if any(fitted.overlaps(other) for other in there[account.id]):
                fitted = fitted._replace(tag=f"was fee {fee.id}")
            there[account.id].append(fitted)
            new.append((account, fitted))
            fees.end_monthly(books, fee.id, first)
            trail.record(books, trail.of_account(account), {f"{name} ends": fee.end}, {f"{name} ends": first})
        if changed:
            some = some_of(changed, 3)
            ask_first(form, f"This changes the monthly price on {counted(len(changed), 'account')}: {some}.", "device")
        account_devices.fit(books, new, f"In place of the monthly fee {name}.")
        return len(running)
