"""A group's money: which account a payment goes to, and the transfers that move credit to another's open charges."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from clerkapp.rules.calendar import DAY
from clerkapp.rules.ledger.entries import CARRIED, Entry, against
from clerkapp.rules.ledger.history import History
from clerkapp.rules.ledger.reconciling import replay_of
from clerkapp.rules.ledger.replay import Replay, Turn
from clerkapp.rules.members.group import Span

Claims = Mapping[int, Sequence[tuple[Turn, int]]]  # by account, the lowest number first


class Transfer(NamedTuple):
    day: date
    giver: int
    taker: int


def shared_out(cents: int, claims: Claims) -> Counter[int]:
    """Oldest charges first, and in a tie the lowest account's. What they cannot take is left out."""
    every = [(turn, key, open_cents) for key, own in claims.items() for turn, open_cents in own]
    shares = Counter[int]()
    for _, key, open_cents in sorted(every, key=lambda claim: claim[0]):
        if paid := min(cents, open_cents):
            shares[key] += paid
            cents -= paid
    return shares


def shared_by_the_group(cents: int, claims: Claims, listed: Collection[int], lowest: int) -> Counter[int]:
    """What its last statement listed comes before an account that has joined since."""
    shares = shared_out(cents, {key: own for key, own in claims.items() if key in listed})
    shares += shared_out(cents - shares.total(), {key: own for key, own in claims.items() if key not in listed})
    shares[lowest] += cents - shares.total()
    return +shares


def _pool(today: date, together: Mapping[int, Replay]) -> Iterator[tuple[Transfer, int]]:
    for giver, replay in together.items():
        if replay.spare_cents:
            claims = {key: other.claims(today) for key, other in together.items() if key != giver}
            if not any(claims.values()):
                return
            for taker, cents in shared_out(replay.spare_cents, claims).items():
                replay.receive(today, -cents)
                together[taker].receive(today, cents)
                yield Transfer(today, giver, taker), cents


def _share_afresh(
    today: date, keyed: Mapping[int, tuple[int, int]], together: Mapping[int, Replay], lowest: int
) -> Iterator[tuple[Transfer, int]]:
    """Whichever was keyed first, a day's payments to the group come before those to its accounts' own numbers.

    So a member who pays what the counter asks for one account always clears it.
    """
    gained = Counter({key: -share for key, (share, _) in keyed.items()})

    def pool() -> None:
        for (_, giver, taker), cents in _pool(today, together):
            gained.update({giver: -cents, taker: cents})

    pool()
    claims = {key: replay.claims(today) for key, replay in together.items()}
    listed = {key for key, replay in together.items() if replay.was_on_the_groups_statement(today)}
    shares = shared_by_the_group(sum(share for share, _ in keyed.values()), claims, listed, lowest)
    gained.update(shares)
    for key, replay in together.items():
        replay.receive(today, shares[key] + keyed.get(key, (0, 0))[1])
    pool()
    lacking = +gained
    for giver, cents in (-gained).items():
        for taker in lacking:
            if moved := min(cents, lacking[taker]):
                cents, lacking[taker] = cents - moved, lacking[taker] - moved
                yield Transfer(today, giver, taker), moved


def _withheld(today: date, active: Mapping[int, Replay]) -> dict[int, tuple[int, int]]:
    if not any(replay.has_a_share_on(today) for replay in active.values()):
        return {}
    return {key: replay.withhold_payments(today) for key, replay in active.items()}


def _until_its_own_statement(span: Span, history: History) -> Span:
    """An account that has left asks for its own money from then on."""
    if span.end is None:
        return span
    within = [one for one in history.statements if span.covers(one.bill_date)]
    last = max((place for place, one in enumerate(within) if one.group), default=len(within))
    return span._replace(end=within[last + 1].bill_date - DAY) if within[last + 1 :] else span


def _called_for(histories: Mapping[int, History], spans: Sequence[Span], day: date) -> Counter[Transfer]:
    """The accounts are lived side by side, since one's late fee depends on another's money."""
    spans = [_until_its_own_statement(span, histories[span.account_id]) for span in spans]
    replays = {span.account_id: replay_of(histories[span.account_id], day) for span in spans}
    busy: dict[date, list[Replay]] = defaultdict(list, {span.start: [] for span in spans})
    for replay in replays.values():
        for today in replay.forget_transfers():
            busy[today].append(replay)
    found = Counter[Transfer]()

    def groups_on(today: date) -> Iterator[tuple[dict[int, Replay], int]]:
        """Each with the account that keeps what is left over."""
        own = defaultdict[int, list[Span]](list)
        for span in (span for span in spans if span.covers(today)):
            own[span.group_id].append(span)
        for each in own.values():
            lowest = min(each, key=lambda span: (span.end is not None, span.is_closed_on(today)))
            yield {span.account_id: replays[span.account_id] for span in each}, lowest.account_id

    for today, active in sorted(busy.items()):
        groups = list(groups_on(today))
        keyed = [_withheld(today, {key: one for key, one in own.items() if one in active}) for own, _ in groups]
        for replay in active:
            replay.take_in(today)
        for (together, lowest), paid in zip(groups, keyed, strict=True):
            found.update(dict(_share_afresh(today, paid, together, lowest) if paid else _pool(today, together)))
        for replay in active:
            replay.decide(today)
        for together, _ in groups:
            found.update(dict(_pool(today, together)))
        for replay in active:
            replay.end_day(today)
    return found


def _posted(histories: Sequence[History]) -> Counter[Transfer]:
    """A transfer is two entries: the giver's, and then the taker's, which is linked to it."""
    legs = {entry.id: entry for one in histories for entry in one.entries if entry.kind == "group_transfer"}
    found = Counter[Transfer]()
    for taken in legs.values():
        if taken.link_id in legs:
            found[Transfer(taken.date, legs[taken.link_id].account_id, taken.account_id)] -= taken.amount_cents
    return found


def transfers_due(histories: Mapping[int, History], spans: Sequence[Span], day: date) -> dict[Transfer, int]:
    """None, for a group that is right. Below zero, it undoes one that was posted."""
    found = _called_for(histories, spans, day)
    found.subtract(_posted([histories[key] for key in {span.account_id for span in spans}]))
    return {transfer: cents for transfer, cents in sorted(found.items()) if cents}


def transfer_entries(transfer: Transfer, cents: int, numbers: Mapping[int, str], first_id: int) -> list[Entry]:
    """The first is to be posted as `first_id`."""
    day, giver, taker = transfer
    undone, reason = "", "A group's credit goes to its other accounts' open charges."
    if cents < 0:
        undone, reason = " undone", "The money has been reversed, or is no longer needed there."
    given = Entry(giver, day, "group_transfer", cents, f"Transfer to {numbers[taker]}{undone}", reason)
    taken = Entry(taker, day, "group_transfer", -cents, f"Transfer from {numbers[giver]}{undone}", reason)
    return [
        given._replace(postings=against(CARRIED, cents)),
        taken._replace(postings=against(CARRIED, -cents), link_id=first_id),
    ]
