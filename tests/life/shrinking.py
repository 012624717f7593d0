"""Cutting a history down to the steps that break a law. Hypothesis's own shrinking would take hours on a database."""

import re

from tests.life.living import live, new_town
from tests.life.steps import choices_of


def kind_of(error):
    """Its words without their figures."""
    return re.sub(r"\d[\d,.]*(?![\d:])", "", f"{type(error).__name__}: {error}".split("differ:")[0])[:60]


def fault_in(history, founded, server=None):
    """The error, and the history up to the step that raised it."""
    with new_town(founded, server) as town:
        for place, one in enumerate(history, 1):
            town.is_judged = place == len(history)  # it is three times as quick
            try:
                live(town, [one])
            except Exception as error:
                return error, history[:place]
    return None, history


def _waits_joined(history):
    joined = []
    for name, chosen in history:
        if name == "wait" and joined and joined[-1][0] == "wait":
            chosen = {"days": joined.pop()[1]["days"] + chosen["days"]}
        joined.append((name, chosen))
    return joined


def _without(history, places):
    return _waits_joined([one for place, one in enumerate(history) if place not in places])


def _plainest(name, chosen):
    return name, {key: value for key, value in chosen.items() if value != choices_of(name)[key][0]}


def shrink(history, error, founded, server=None):
    def try_out(candidate):
        nonlocal history, error
        found, cut = fault_in(candidate, founded, server)
        if is_better := found is not None and kind_of(found) == kind_of(error):
            history, error = cut, found
        return is_better

    size = len(history) // 2
    while size:
        start = 0
        while start < len(movable := [n for n, (name, _) in enumerate(history[:-1]) if name not in _SETTING]):
            start += 0 if try_out(_without(history, movable[start : start + size])) else size
        size //= 2
    for place in range(len(history) - 1):
        while history[place:] and history[place][0] == "wait" and (days := history[place][1]["days"]) > 30:
            fewer = (days % 365, days % 91, days - 30, days - 31)
            if not any(
                try_out([*history[:place], ("wait", {"days": n}), *history[place + 1 :]]) for n in fewer if n < days
            ):
                break
    for place in reversed(range(len(history) - 1)):
        try_out(_without(history, [place]))
    return [one if one[0] == "wait" else _plainest(*one) for one in history], error


_SETTING = ("wait", "open_account", "keep_customs")
