"""Living an account's history again, day by day, to find its late fees and where each cent now stands.

A charge starts in the balance. It is paid, or it is set aside: in an agreement, as prepaid debt, or by a write-off.
Nothing here depends on the order in which a day's entries were keyed.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from clerkapp.rules.calendar import DAY, spoken
from clerkapp.rules.ledger.asked import gifts_raised_since, least_left_cents
from clerkapp.rules.ledger.entries import Entry, is_worked_out, standing, written_off_cents
from clerkapp.rules.ledger.faultless import faultless_entries
from clerkapp.rules.ledger.history import History, Issued
from clerkapp.rules.ledger.late_fees import Lateness, Unpaid, energy_cents_of, highest_fee_cents, is_waiver
from clerkapp.rules.ledger.plans import Agreement
from clerkapp.rules.money import percent_of

ChargeKey = tuple[str, int]
Turn = tuple[int, date, date]
# On prepaid, these are owed from before, so they go to the debt and leave the credit alone.
_FROM_BEFORE_PREPAID = (
    "opening",
    "bill",
    "rebill",
    "installment",
    "settled",
    "late_fee",
    "recovery",
    "transfer",
    "round_up",
    "offset",
)
_DECISIONS = ("write_off", "deferred", "recovery", "offset")
_NOT_POSTED = 2**62


@dataclass(slots=True)
class Charge:
    key: ChargeKey
    entry: Entry
    cents: int  # as corrected
    open_cents: int  # neither paid nor set aside
    asked_by: int  # the place of the first statement that showed it; for a late fee, of its bill's

    @property
    def is_late_fee(self) -> bool:
        return self.entry.kind == "late_fee"

    @property
    def is_gift(self) -> bool:
        return self.entry.kind == "round_up"


class Piece(NamedTuple):
    cents: int
    of_cents: int  # the whole charge, as it then stood
    is_all_that_was_open: bool


class SetAside(NamedTuple):
    """Which charges an agreement or a write-off took, on the facts of its day."""

    entry: Entry
    pieces: Mapping[ChargeKey, Piece]
    lateness: Mapping[int, Lateness]


@dataclass(slots=True)
class Outcome:
    charges: list[Charge] = field(default_factory=list)
    lateness: dict[int, Lateness] = field(default_factory=dict)  # by bill, for those that are assessed
    credit_cents: int = 0
    written_off_cents: int = 0
    debt_cents: int = 0
    debt_shares: dict[int, int] = field(default_factory=dict)  # by payment
    in_agreements: dict[int, int] = field(default_factory=dict)  # by the agreement's entry

    @property
    def balance_cents(self) -> int:
        return sum(charge.open_cents for charge in self.charges) - self.credit_cents


@dataclass(slots=True)
class _Day:
    entries: list[Entry] = field(default_factory=list)
    # Set-asides, and what undoes them. They act on what the day's money leaves open.
    decisions: list[Entry] = field(default_factory=list)
    statements: list[Issued] = field(default_factory=list)
    due: list[Issued] = field(default_factory=list)
    starts_prepaid: bool = False
    ends_prepaid: bool = False
    transfers: list[Entry] = field(default_factory=list)  # from the rest of its group, or to it


def replay(history: History) -> Outcome:
    return Replay.of(history).to_the_end()


def _rank(charge: Charge, statements: Sequence[Issued], today: date) -> int:
    """Money goes to billed charges; then to late fees, what no statement has shown, and gifts."""
    if charge.is_late_fee:
        return 1
    if charge.is_gift:
        return 3
    return 0 if charge.asked_by < len(statements) and statements[charge.asked_by].bill_date <= today else 2


def claims_of(charges: Iterable[Charge], statements: Sequence[Issued], today: date) -> list[tuple[Turn, int]]:
    """What is open of each, with a turn that can be compared with another account's."""

    def turn(charge: Charge) -> Turn:
        asked_on = statements[charge.asked_by].bill_date if charge.asked_by < len(statements) else date.max
        return _rank(charge, statements, today), asked_on, charge.entry.date

    return [(turn(charge), charge.open_cents) for charge in charges if charge.open_cents]


def _sets_aside(entry: Entry) -> bool:
    return entry.kind in ("write_off", "deferred") and entry.amount_cents < 0 and not is_worked_out(entry)


def _calendar(history: History, entries: list[Entry]) -> dict[date, _Day]:
    days: dict[date, _Day] = defaultdict(_Day)
    decisions = [_ending(history, one) for one in history.agreements if one.ended]
    agreed_on = {entry.id: history.counts_from(entry) for entry in entries if entry.kind == "deferred"}
    for entry in entries:
        if entry.kind in _DECISIONS or (entry.kind == "transfer" and entry.amount_cents < 0):
            decisions.append(entry)
        elif entry.kind == "installment" and _day_of(entry, history) <= agreed_on.get(entry.link_id or 0, date.min):
            decisions.append(entry)  # on the agreement's own day, it must still come after the agreement
        elif entry.amount_cents or entry.kind in ("bill", "round_up"):
            days[_day_of(entry, history)].entries.append(entry)
    decided = date.min
    for entry in sorted(decisions, key=lambda entry: _turn_of(entry, decisions)):
        day = history.counts_from(entry) if entry.id != _NOT_POSTED else entry.date
        if entry.kind == "installment":
            day = _day_of(entry, history)
        decided = max(decided, day)
        days[decided].decisions.append(entry)
    for entry in history.entries:
        if entry.kind == "group_transfer":
            days[entry.date].transfers.append(entry)
    for issued in history.statements:
        days[issued.bill_date].statements.append(issued)
        if issued.is_assessed:
            days[issued.terms.due_date].due.append(issued)
            days.setdefault(issued.terms.due_date + DAY, _Day())
    for start, end in history.prepaid_times:
        if end is None or start < end:
            days[start].starts_prepaid = True
            if end:
                days[end].ends_prepaid = True
    return days


def _turn_of(entry: Entry, decisions: list[Entry]) -> tuple[int, bool]:
    """In the order keyed. An agreement that ended with nothing to post goes ahead of what was set aside since."""
    if entry.id != _NOT_POSTED:
        return entry.id, True
    since = (one for one in decisions if one.id > (entry.link_id or 0) and one.date >= entry.date)
    return min((one.id for one in since if one.kind in ("write_off", "deferred")), default=_NOT_POSTED), False


def _day_of(entry: Entry, history: History) -> date:
    if entry.kind in ("opening", "bill", "installment"):
        # The last ordinary bill may be dated after prepaid began, but it comes before.
        for start, end in history.prepaid_times:
            if start <= entry.date < (end or date.max):
                return start
    return entry.date if entry.amount_cents < 0 else history.counts_from(entry)


def _ending(history: History, agreement: Agreement) -> Entry:
    """The entry that put the rest of an agreement back in the balance, or one that stands for it."""
    assert agreement.ended
    for entry in standing(history.entries):
        if (entry.kind, entry.link_id) == ("settled", agreement.entry_id) and entry.date >= agreement.ended:
            return entry._replace(date=agreement.ended)
    return Entry(history.account_id, agreement.ended, "settled", 0, link_id=agreement.entry_id, id=_NOT_POSTED)


class Replay:
    def __init__(self, history: History, entries: list[Entry], set_asides: Mapping[int, SetAside]) -> None:
        self._history = history
        self._set_asides = {entry.id: set_asides[entry.id] for entry in entries if entry.id in set_asides}
        self._days = _calendar(history, entries)
        self._waived = {entry.bill_id for entry in history.entries if is_waiver(entry)}
        self._found = Outcome()
        self._open: list[Charge] = []
        self._bills: dict[int | None, Charge] = {}
        self._is_prepaid = self._is_looking_back = False

    @classmethod
    def of(cls, history: History) -> "Replay":
        entries = faultless_entries(history)
        set_asides: dict[int, SetAside] = {}
        standing_ids = [entry.id for entry in entries if _sets_aside(entry)]
        # One that has since been reversed still stood when a later one was made.
        for entry in (one for one in history.entries if _sets_aside(one) and one.id <= max(standing_ids, default=0)):
            known = history.known_to(entry)
            set_asides[entry.id] = cls(known, faultless_entries(known), set_asides).up_to(entry)
        return cls(history, entries, set_asides)

    def up_to(self, set_aside: Entry) -> SetAside:
        self._is_looking_back = True
        self._live(stop_at=set_aside)
        left, pieces = -set_aside.amount_cents, {}
        for charge in self._oldest_first():
            is_all = charge.open_cents <= left and (charge.open_cents > 0 or charge.is_gift)
            pieces[charge.key] = Piece(min(left, charge.open_cents), charge.cents, is_all)
            left -= pieces[charge.key].cents
        return SetAside(set_aside, pieces, self._found.lateness)

    def to_the_end(self) -> Outcome:
        self._live()
        self._recover(self._found.written_off_cents)
        return self._found

    def _live(self, stop_at: Entry | None = None) -> None:
        for today in sorted(self._days):
            self.take_in(today)
            if not self.decide(today, stop_at):
                return
            self.end_day(today)

    def _first_on_prepaid(self, day: _Day) -> list[Entry]:
        return [entry for entry in day.entries if day.starts_prepaid and entry.kind in ("payment", "prepaid")]

    def take_in(self, today: date) -> None:
        day = self._days[today]
        if day.ends_prepaid:
            self._leave_prepaid(today)
        on_prepaid = self._first_on_prepaid(day)
        # A debt that is recovered onto prepaid takes its share of the day's payments, whichever was keyed first.
        for entry in (
            sorted(day.entries, key=lambda entry: entry.kind != "transfer") if self._is_prepaid else day.entries
        ):
            if entry not in on_prepaid:
                self._enter(entry)
        for issued in day.statements:
            self._keep_recoveries_shown(issued)
        if day.transfers:  # first, since one may pass on a share of that day's payment
            self._transfer(today, day.transfers)
        self._pay(today)

    def decide(self, today: date, stop_at: Entry | None = None) -> bool:
        """False if it came to where it was to stop."""
        for entry in self._days[today].decisions:
            if stop_at and stop_at.id <= entry.id < _NOT_POSTED:
                return False
            self._decide(entry)
            self._pay(today)
        return True

    def end_day(self, today: date) -> None:
        day = self._days[today]
        if day.starts_prepaid:
            self._go_prepaid(today, self._first_on_prepaid(day))
        for issued in day.due:
            self._assess(issued)

    def forget_transfers(self) -> set[date]:
        """So that they can be worked out afresh. Returns the days on which anything else happens."""
        for day in self._days.values():
            day.transfers = []
        return set(self._days)

    def withhold_payments(self, today: date) -> tuple[int, int]:
        """The day's: its share of what was paid to its group's number, and what was paid to its own."""
        day = self._days[today]
        if self._is_prepaid or day.starts_prepaid:
            return 0, 0
        paid = [entry for entry in day.entries if entry.kind == "payment"]
        day.entries = [entry for entry in day.entries if entry.kind != "payment"]
        share = -sum(entry.amount_cents for entry in paid if entry.receipt_number in self._history.group_receipts)
        return share, -sum(entry.amount_cents for entry in paid) - share

    def has_a_share_on(self, today: date) -> bool:
        receipts = self._history.group_receipts
        return bool(receipts) and any(entry.receipt_number in receipts for entry in self._days[today].entries)

    def was_on_the_groups_statement(self, today: date) -> bool:
        """The last before this day, since one of the day itself may be still in the making."""
        sent = [issued for issued in self._history.statements if issued.bill_date < today]
        return bool(sent and sent[-1].group)

    @property
    def spare_cents(self) -> int:
        """Credit that its group may use. The account's own write-off comes first."""
        return 0 if self._is_prepaid else max(0, self._found.credit_cents - self._found.written_off_cents)

    def claims(self, today: date) -> list[tuple[Turn, int]]:
        return [] if self._is_prepaid else claims_of(self._open, self._history.statements, today)

    def receive(self, today: date, cents: int) -> None:
        """From its group; or, below zero, to it."""
        self._found.credit_cents += cents
        self._pay(today)

    def _transfer(self, today: date, transfers: Sequence[Entry]) -> None:
        self._found.credit_cents -= sum(entry.amount_cents for entry in transfers)
        if (short := -self._found.credit_cents) > 0:  # until the group's transfers are worked out again
            self._found.credit_cents = 0
            if not self._is_looking_back:  # by the end of that day they had been, so nothing set aside is this
                self._charge(("group", today.toordinal()), transfers[-1], short)

    def _enter(self, entry: Entry) -> None:
        found, cents = self._found, entry.amount_cents
        if entry.kind == "installment":
            agreement = entry.link_id or 0
            cents = min(cents, found.in_agreements.get(agreement, 0))
            found.in_agreements[agreement] = found.in_agreements.get(agreement, 0) - cents
        if cents < 0:
            self._credit(entry)
        if cents >= 0 or entry.kind == "bill":
            self._charge(("late fee" if entry.kind == "late_fee" else "entry", entry.id), entry, max(0, cents))

    def _charge(self, key: ChargeKey, entry: Entry, cents: int) -> None:
        # A late fee has its bill's number, but a later date.
        asked = self._bills[entry.bill_id].asked_by if entry.kind == "late_fee" else self._history.first_asked_by(entry)
        charge = Charge(key, entry, cents, cents, asked)
        self._found.charges.append(charge)
        if entry.kind == "bill":
            self._bills[entry.bill_id] = charge
        if self._is_prepaid and entry.kind in _FROM_BEFORE_PREPAID:
            self._found.debt_cents += cents
            charge.open_cents = 0
        elif cents:
            self._open.append(charge)

    def _credit(self, entry: Entry) -> None:
        found, cents, toward_debt = self._found, -entry.amount_cents, 0
        if self._is_prepaid and entry.kind == "payment":
            share = percent_of(cents, self._history.policy.debt_percent_on(entry.date))
            toward_debt = found.debt_shares[entry.id] = min(found.debt_cents, share)
        elif self._is_prepaid and entry.kind in _FROM_BEFORE_PREPAID:
            toward_debt = min(found.debt_cents, cents)
        found.debt_cents -= toward_debt
        found.credit_cents += cents - toward_debt

    def _pay(self, today: date) -> None:
        found, statements = self._found, self._history.statements
        if not (found.credit_cents and self._open):
            return

        def turn(charge: Charge) -> tuple[int, int]:
            return _rank(charge, statements, today), charge.asked_by

        for charge in sorted(self._open, key=turn):
            paid = min(found.credit_cents, charge.open_cents)
            charge.open_cents -= paid
            found.credit_cents -= paid
        self._open = [charge for charge in self._open if charge.open_cents]

    def _oldest_first(self) -> list[Charge]:
        return sorted(self._found.charges, key=lambda charge: (charge.is_gift, charge.asked_by))

    def _decide(self, entry: Entry) -> None:
        found = self._found
        if entry.kind == "write_off":
            found.written_off_cents += self._take(self._set_asides[entry.id])
        elif entry.kind == "deferred":
            is_new_fee = not entry.amount_cents
            found.in_agreements[entry.id] = -entry.fund_cents if is_new_fee else self._take(self._set_asides[entry.id])
        elif entry.kind == "settled":
            agreement = entry.link_id or 0
            self._charge(("agreement", agreement), entry, found.in_agreements.pop(agreement, 0))
        elif entry.kind == "recovery":
            self._recover(found.written_off_cents)
            cents = min(entry.amount_cents, found.written_off_cents)
            found.written_off_cents -= cents
            self._charge(("entry", entry.id), entry, cents)
        else:
            self._enter(entry)

    def _take(self, set_aside: SetAside) -> int:
        """Its pieces, each less any decrease in its charge since."""
        # Its own day's credits may have left it short. If they have been undone since, it takes the rest.
        short = -set_aside.entry.amount_cents - sum(piece.cents for piece in set_aside.pieces.values())
        taken = 0
        for charge in self._oldest_first():
            if (piece := set_aside.pieces.get(charge.key)) is None:
                continue
            decrease = max(0, piece.of_cents - charge.cents)
            own = min(charge.open_cents, max(0, piece.cents - decrease))
            if charge.is_gift and piece.is_all_that_was_open:  # a bill that went down may be rounded up by more
                own = max(own, min(charge.open_cents, -set_aside.entry.amount_cents - taken - short))
            more = min(charge.open_cents - own, short)
            charge.open_cents -= own + more
            short -= more
            taken += own + more
        return taken

    def _recover(self, most_cents: int) -> None:
        """Credit recovers a write-off; but on prepaid it is power that has been paid for."""
        if not self._is_prepaid:
            cents = max(0, min(most_cents, self._found.credit_cents))
            self._found.credit_cents -= cents
            self._found.written_off_cents -= cents

    def _keep_recoveries_shown(self, issued: Issued) -> None:
        """A recovery that a statement has shown stays made, as far as its money does."""
        if self._found.written_off_cents:
            shown = written_off_cents([entry for entry in self._history.entries if issued.shows(entry)])
            self._recover(self._found.written_off_cents - shown)

    def _go_prepaid(self, today: date, first_entries: list[Entry]) -> None:
        self._is_prepaid = True
        for charge in self._open:
            self._found.debt_cents += charge.open_cents
            charge.open_cents = 0
        for entry in first_entries:
            self._enter(entry)
        self._pay(today)

    def _leave_prepaid(self, today: date) -> None:
        self._is_prepaid = False
        posted = (e for e in standing(self._history.entries) if (e.kind, e.fund) == ("settled", "debt"))
        unposted = Entry(self._history.account_id, today, "settled", 0, id=_NOT_POSTED)
        entry = next((entry for entry in posted if entry.date >= today), unposted)
        self._charge(("debt", today.toordinal()), entry, self._found.debt_cents)
        self._found.debt_cents = 0

    def _past_due(self, bill: Charge) -> int:
        """What is open of all that has been asked for by this bill's due date, less what never draws a fee."""
        statements = self._history.statements[: bill.asked_by + 1]
        due = {place for place, one in enumerate(statements) if one.terms.due_date <= statements[-1].terms.due_date}
        counted = (one for one in self._open if one.entry.kind not in ("late_fee", "round_up", "opening"))
        return sum(charge.open_cents for charge in counted if charge.asked_by in due)

    def _assess(self, issued: Issued) -> None:
        bill, terms = self._bills[issued.bill_id], issued.terms
        entries, cents = (
            self._history.entries,
            self._past_due(bill) if terms.fee.base == "past_due" else bill.open_cents,
        )
        if cents:
            gifts = sum(one.open_cents for one in self._open if one.is_gift and one.asked_by <= bill.asked_by)
            gifts -= min(gifts, gifts_raised_since(entries, issued))
            cents = min(cents, least_left_cents(self._history, issued, terms.due_date) - gifts)
        energy_cents = energy_cents_of(issued.bill_id, entries) if cents and terms.fee.base == "energy_charges" else 0
        unpaid = Unpaid(bill.cents, cents, energy_cents)
        fee, why_spared = terms.fee_cents(unpaid), ""
        for most_cents, why in self._limits(issued) if fee else ():
            if most_cents < fee:
                fee, why_spared = most_cents, why
        corrected = bill.entry._replace(amount_cents=bill.cents)
        self._found.lateness[issued.bill_id] = Lateness(corrected, terms, unpaid, fee, why_spared)
        if fee:
            charge = bill.entry._replace(kind="late_fee", date=terms.due_date + DAY, amount_cents=fee)
            self._days[charge.date].entries.insert(0, charge)

    def _limits(self, issued: Issued) -> list[tuple[int, str]]:
        """What holds a late bill's fee down, each with the most that it allows."""
        history, bill_id, limits = self._history, issued.bill_id, []
        if bill_id in self._waived:
            limits.append((0, "had its fee waived"))
        if issued.awaits_draft:
            limits.append((0, "was to be paid by bank draft, and no draft of it has been returned"))
        if issued.terms.due_date < history.fees_from:
            limits.append((highest_fee_cents(history.entries, bill_id), "fell due while the account was exempt"))
        for entry, pieces, lateness in self._set_asides.values():
            piece = pieces.get(self._bills[bill_id].key)
            if entry.kind != "write_off" or piece is None:
                continue
            if piece.is_all_that_was_open or issued.terms.due_date < entry.date:
                most = self._fee_when_written_off(bill_id, entry, lateness)
                limits.append((most, f"draws no more fee after the write-off of {spoken(entry.date)}"))
        return limits

    def _fee_when_written_off(self, bill_id: int, write_off: Entry, lateness: Mapping[int, Lateness]) -> int:
        """A reversal or a rebill of the same day counts as if it had been keyed first."""
        entries = self._history.entries
        posted = highest_fee_cents([entry for entry in entries if entry.id < write_off.id], bill_id)
        rest_of_day = [entry for entry in entries if entry.id > write_off.id and entry.date == write_off.date]
        if bill_id in lateness and any(entry.kind in ("reversal", "rebill") for entry in rest_of_day):
            return max(posted, lateness[bill_id].fee_cents)
        return posted
