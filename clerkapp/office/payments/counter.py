"""Taking money, at the counter or from a file."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from clerkapp.formats import records
from clerkapp.formats.cells import Cells, cents, one_of, parse_date
from clerkapp.office import numbers
from clerkapp.office.desk import Desk
from clerkapp.office.ledger.group_money import Payee
from clerkapp.office.ledger.overdue import owings
from clerkapp.office.ledger.owed import Owed, owed_by, owed_today, owed_together
from clerkapp.office.ledger.posting import Consequences, after_posting
from clerkapp.office.payments import drawers
from clerkapp.office.printouts import Printout, stationery
from clerkapp.printing.letters import draw_receipt
from clerkapp.printing.pen import Pen
from clerkapp.rules.calendar import spoken
from clerkapp.rules.ledger.entries import CASH, FUNDS, RECEIVABLE, Entry, standing
from clerkapp.rules.ledger.history import History
from clerkapp.rules.ledger.owing import Owing
from clerkapp.rules.members.account import Account
from clerkapp.rules.members.group import Group
from clerkapp.rules.meter_system.link import MeterLink
from clerkapp.rules.money import dollars
from clerkapp.rules.payments.receipt import Receipt, Share, Taken
from clerkapp.rules.payments.returned import MAY_BOUNCE, cash_only_until
from clerkapp.rules.refusal import CONFIRMED, AskFirst, Refusal
from clerkapp.rules.wording import counted
from clerkapp.store import settings
from clerkapp.store.billing import bills
from clerkapp.store.books import Books
from clerkapp.store.ledger import histories, ledger, orders
from clerkapp.store.ledger.ledger import SignedEntry
from clerkapp.store.members import accounts, groups, notes
from clerkapp.store.payments import receipts, returned_payments

_SUSPECT_MULTIPLE = 10
_SUSPECT_AGE_DAYS = 25
_SUSPECT_PREPAYMENT_CENTS = 100_000
_LARGEST_BILL_CENTS = 10_000  # nobody hands over a bill only to get it back as change


class Payer(NamedTuple):
    """For a group, `account` and `owing` are its lowest open account's, and the rest is of them all."""

    account: Account
    owed: Owed
    last_bill_cents: int
    alerts: Sequence[str]
    owing: Owing
    payee: Payee | None = None
    each: Sequence["Payer"] = ()

    @property
    def number(self) -> str:
        return self.payee.group.number if self.payee else self.account.number

    @property
    def place(self) -> str:
        return (
            f"A group of {counted(len(self.each), 'account')}" if self.payee else self.account.location.service_address
        )


class Paid(NamedTuple):
    taken: Taken
    balance_cents: int  # of the accounts paid, together
    followed: Consequences


def _payer(books: Books, account: Account, history: History) -> Payer:
    last, owing = bills.last_bills(books, [account.id]).get(account.id), Owing(history, books.now.date())
    return Payer(
        account,
        owed_by(books, account, owing),
        last.total_cents if last else 0,
        [note.text for note in notes.of_account(books, account.id) if note.is_alert],
        owing,
    )


def _group_payer(books: Books, group: Group) -> Payer:
    payee = Payee(books, group)
    each = [_payer(books, account, payee.histories[account.id]) for account in payee.accounts]
    lowest = next(one for one in each if one.account == payee.lowest_open)
    return lowest._replace(
        owed=owed_together([one.owed for one in each]),
        last_bill_cents=sum(one.last_bill_cents for one in each),
        alerts=[f"{one.number}: {alert}" for one in each for alert in one.alerts],
        payee=payee,
        each=each,
    )


def payer_of(books: Books, cells: Cells) -> Payer:
    def find(text: str) -> Payer:
        if isinstance(found := numbers.account_or_group(books, text), Group):
            return _group_payer(books, found)
        return _payer(books, accounts.one(books, found), histories.one(books, found))

    return cells.need("account", find)


def find_payer(desk: Desk, typed: str) -> Payer:
    with desk.reading() as books:
        return payer_of(books, Cells({"account": typed}))


def group_shares(payee: Payee, amount_cents: int, day: date) -> list[Share]:
    return [Share(a.id, a.number, a.contact.name, part) for a, part in payee.share_out(amount_cents, day)]


def _group_is_cash_only(books: Books, payer: Payer) -> date | None:
    """Money that is keyed to one of a group's accounts reaches the others."""
    group = groups.of_accounts(books, [payer.account.id]).get(payer.account.id)
    after, returned = (
        payer.owing.history.policy.cash_only_after,
        returned_payments.of_accounts(books, group.account_ids) if group else {},
    )
    return max(filter(None, (cash_only_until(own, after, books.now.date()) for own in returned.values())), default=None)


class _Keyed(NamedTuple):
    shares: Sequence[Share] = ()
    doubts: Sequence[str] = ()  # about its amount
    payee: Payee | None = None


def _keyed(books: Books, form: Mapping[str, str]) -> _Keyed:
    cells = Cells(form)
    payer = payer_of(books, cells)
    amount, fund = cells.need("amount", cents(above=True)), cells.optional("fund", one_of(tuple(FUNDS)))
    name, owed, doubts = payer.account.contact.name, payer.owed.balance_cents, []
    if payer.payee and fund:
        raise Refusal(
            f"{payer.number} is a statement group, and this is held on one account; give its number", "account"
        )
    if payer.payee:
        shares = group_shares(payer.payee, amount, cells.get("date", parse_date, books.now.date()))
    else:
        shares = [Share(payer.account.id, payer.account.number, name, amount, fund)]
    usual = 0 if payer.account.is_prepaid else owed if owed > 0 else payer.last_bill_cents
    if form.get("method") in MAY_BOUNCE and (until := payer.owed.cash_only_until or _group_is_cash_only(books, payer)):
        doubts.append(f"Account {payer.number} is cash only until {spoken(until)}.")
    if payer.account.is_prepaid and not fund and amount >= _SUSPECT_PREPAYMENT_CENTS:
        doubts.append(f"{dollars(amount)} is a great deal to pay ahead. Is the decimal point right?")
    if not fund and 0 < usual * _SUSPECT_MULTIPLE <= amount:
        against = f"the {dollars(usual)} that {name} owes" if owed > 0 else f"the last bill of {name}, {dollars(usual)}"
        doubts.append(f"{dollars(amount)} is {amount // usual:,} times {against}. Is the decimal point right?")
    return _Keyed(shares, doubts, payer.payee)


def _like_it(books: Books, receipt: Receipt, ids: Collection[int], amount_cents: int) -> Iterator[str]:
    """Earlier receipts that brought these accounts this much between them."""
    paid: Counter[tuple[int | None, date]] = Counter()
    for entry in (entry for own in ledger.entries(books, ids).values() for entry in standing(own)):
        is_near = abs(entry.date - receipt.date).days <= (_SUSPECT_AGE_DAYS if receipt.reference else 0)
        if is_near and (entry.kind, entry.reference) == ("payment", receipt.reference):
            paid[entry.receipt_number, entry.date] -= entry.amount_cents
    for number, day in (key for key, total in paid.items() if total == amount_cents):
        yield f"Receipt {number} of {spoken(day)} has the same account, amount and reference."


def _doubts(books: Books, receipt: Receipt, earlier: Sequence[Share], last: _Keyed) -> Iterator[str]:
    if (age := (books.now.date() - receipt.date).days) > _SUSPECT_AGE_DAYS:
        yield f"It is dated {spoken(receipt.date)}, which is {age:,} days ago."
    shares = [*earlier, *last.shares]
    if len({(share.account_id, share.fund) for share in shares}) < len(shares):
        yield "The same account is on this receipt twice."
    for share in earlier if last.payee else shares:
        yield from _like_it(books, receipt, [share.account_id], share.amount_cents)
    if last.payee:
        yield from _like_it(books, receipt, last.payee.histories.keys(), sum(one.amount_cents for one in last.shares))


def check_shares(desk: Desk, form: Mapping[str, str], *, is_confirmed: bool = False) -> list[Share]:
    """One account's or one group's part of a check that covers several. Nothing is posted."""
    with desk.reading() as books:
        shares, doubts, _ = _keyed(books, form)
    if doubts and not is_confirmed:
        raise AskFirst(doubts[0], "amount")
    return list(shares)


def _entry(number: int, receipt: Receipt, share: Share) -> Entry:
    amount = share.amount_cents
    entry = Entry(share.account_id, receipt.date, "payment", -amount, receipt.reference, receipt_number=number)
    if share.fund:
        entry = entry._replace(kind="held", amount_cents=0, fund=share.fund, fund_cents=amount)
    return entry._replace(postings=((FUNDS[share.fund] if share.fund else RECEIVABLE, -amount), (CASH, amount)))


def post_receipts(books: Books, taken: Sequence[tuple[Receipt, Sequence[Share]]]) -> tuple[range, Consequences]:
    """Returns the receipt numbers, and what followed."""
    issued = receipts.add(books, [receipt for receipt, _ in taken])
    entries = [
        _entry(number, receipt, share)
        for number, (receipt, shares) in zip(issued, taken, strict=True)
        for share in shares
    ]
    ledger.post(books, entries)
    return issued, after_posting(books, entries)


def _still_off(books: Books, owed: Mapping[int, Owing]) -> Iterator[str]:
    """A member must not leave the counter thinking that a payment was enough."""
    not_on = orders.not_on(books, owed.keys())
    for account in accounts.load(books, not_on) if not_on else ():
        left = owed_by(books, account, owed[account.id])
        cents = left.to_restore_cents or left.to_reconnect_cents
        is_unsent = cents and orders.unsent_disconnects(books, [account.id])
        if is_unsent and left.balance_cents < 0 and settings.load(books, MeterLink).url:
            yield f"Account {account.number} is in credit, so its disconnect will not be sent."
        elif is_unsent:
            yield f"Account {account.number} is still ordered off: {dollars(cents)} more keeps the power on."
        elif cents:
            yield f"The power of {account.number} stays off: {dollars(cents)} more brings it back."


def _paid(books: Books, number: int, followed: Consequences) -> Paid:
    taken = receipts.one(books, number)
    ids = {share.account_id for share in taken.shares}
    if taken.receipt.group_number:
        ids.update(key for group in groups.of_accounts(books, ids).values() for key in group.account_ids)
    owed = owings(books, ids, books.now.date())
    followed = followed._replace(news=[*followed.news, *_still_off(books, owed)])
    return Paid(taken, sum(owing.balance_cents for owing in owed.values()), followed)


def keyed_receipt(form: Mapping[str, str], amount_cents: int) -> Receipt:
    receipt = records.receipt_from(Cells(form), amount_cents)
    if receipt.reference and not any(letter.isalnum() for letter in receipt.reference):
        raise Refusal(f'"{receipt.reference}" is not a check number or a reference', "reference")
    return receipt


def _vetted(
    desk: Desk, books: Books, form: Mapping[str, str], earlier: Sequence[Share], *, is_confirmed: bool
) -> tuple[Receipt, list[Share]]:
    cells = Cells(form)
    is_blank = earlier and not (cells.text("account") or cells.text("amount"))
    last = _Keyed() if is_blank else _keyed(books, form)
    shares = [*earlier, *last.shares]
    receipt = keyed_receipt(form, sum(share.amount_cents for share in shares))
    if last.payee and not earlier:
        receipt = receipt._replace(group_number=last.payee.group.number)
    desk.must_have_come(receipt.date, "date")
    tendered = cells.optional("tendered", cents()) if receipt.method == "cash" else None
    if tendered is not None and tendered < receipt.amount_cents:
        raise Refusal(f"{dollars(tendered)} is less than the payment of {dollars(receipt.amount_cents)}", "tendered")
    drawers.must_be_open(books)
    doubts = [] if is_confirmed else [*last.doubts, *_doubts(books, receipt, earlier, last)]
    field = "amount" if doubts else "tendered"
    # The method stays from the last payment, so a check's number can land in "Cash given".
    if not is_confirmed and tendered and (change := tendered - receipt.amount_cents) >= _LARGEST_BILL_CENTS:
        doubts.append(
            f"{dollars(tendered)} in cash would make {dollars(change)} of change. "
            "If that is a check's number, change the method to Check."
        )
    if doubts:
        raise AskFirst(" ".join(doubts), field)
    return receipt._replace(tendered_cents=tendered), shares


def vet_payment(
    desk: Desk, form: Mapping[str, str], earlier: Sequence[Share] = (), *, is_confirmed: bool = False
) -> tuple[Receipt, list[Share]]:
    """All the checks of `take_payment`, with no wait for another desk's work. Nothing is posted."""
    with desk.reading("cashier") as books:
        return _vetted(desk, books, form, earlier, is_confirmed=is_confirmed)


def take_payment(
    desk: Desk, form: Mapping[str, str], once: str, earlier: Sequence[Share] = (), *, is_confirmed: bool = False
) -> Paid:
    """Take the form's amount, and any `earlier` shares of the same check, into the clerk's drawer.

    `once` names this attempt: the same one made again posts nothing more.
    """
    with desk.transaction("cashier") as books:
        if number := receipts.number_for(books, once):
            return _paid(books, number, Consequences())
        receipt, shares = _vetted(desk, books, form, earlier, is_confirmed=is_confirmed)
        drawer_id, batch_id = drawers.open_for_payment(books)
        issued, followed = post_receipts(
            books, [(receipt._replace(drawer_id=drawer_id, batch_id=batch_id, once=once), shares)]
        )
        return _paid(books, issued[0], followed)


def take_with_other_work(books: Books, form: Mapping[str, str], shares: Sequence[Share]) -> tuple[int, Consequences]:
    """Money that comes with a move or an agreement, into today's drawer. The form has `method` and `reference`."""
    paid_by = {"method": form.get("method", ""), "date": books.now.date().isoformat()}
    paid_by["reference"] = "" if paid_by["method"] == "cash" else form.get("reference", "")
    receipt = keyed_receipt(paid_by, sum(share.amount_cents for share in shares))
    if receipt.method in MAY_BOUNCE and not form.get(CONFIRMED):
        account = accounts.one(books, shares[0].account_id)
        if until := owed_today(books, account).cash_only_until:
            raise AskFirst(f"Account {account.number} is cash only until {spoken(until)}.", "method")
    drawer_id, _ = drawers.open_for_payment(books)  # it is no part of the mail, so it stays out of an open batch
    issued, followed = post_receipts(books, [(receipt._replace(drawer_id=drawer_id), shares)])
    return issued[0], followed


def usual_funds(desk: Desk) -> dict[str, int]:
    """What was last taken as a deposit, and as a membership fee."""
    with desk.reading() as books:
        return {fund: cents for fund in FUNDS if (cents := ledger.last_taken(books, fund))}


def was_posted(desk: Desk, once: str) -> bool:
    with desk.reading() as books:
        return receipts.number_for(books, once) is not None


def entered_on(desk: Desk, day: date) -> list[Taken]:
    with desk.reading() as books:
        return receipts.entered_on(books, day)


def _as_it_stood(history: History, last: SignedEntry) -> int:
    """As the counter showed it then, with the late fees that had fallen due, posted or not."""
    entries = [entry for entry in history.entries if entry.id <= last.entry.id]
    statements = [one for one in history.statements if one.last_entry_id < last.entry.id]
    owing = Owing(history._replace(entries=entries, statements=statements), last.entered_at.date())
    return sum(entry.amount_cents for entry in entries) + owing.unposted_fee_cents


def balances_after(books: Books, taken: Taken) -> dict[str, int]:
    """By account number, or by the group's. A deposit or a membership fee changes no balance, so has none."""
    paid = {share.account: share.account_id for share in taken.shares if not share.fund}
    lasts = {key: ledger.up_to_receipt(books, key, taken.number)[-1] for key in paid.values()}
    if number := taken.receipt.group_number:
        spans = (span for own in groups.sharing_money(books, lasts.keys()) for span in own)
        group_id, last = groups.ids_by_number(books, number)[number], max(lasts.values(), key=lambda one: one.entry.id)
        ids = {span.account_id for span in spans if span.group_id == group_id and span.covers(last.entered_at.date())}
        return {number: sum(_as_it_stood(own, last) for own in histories.load(books, ids | lasts.keys()).values())}
    return {account: _as_it_stood(histories.one(books, key), lasts[key]) for account, key in paid.items()}


def print_receipt(desk: Desk, number: int) -> Printout:
    with desk.reading() as books:
        taken, (letterhead, logo) = receipts.one(books, number), stationery(books)
        balances = balances_after(books, taken)
    pen = Pen(f"Receipt {number}", letterhead.name)
    draw_receipt(pen, taken, balances, letterhead, logo)
    return Printout(f"Receipt {number}", pen.finish(), kind="receipts")
