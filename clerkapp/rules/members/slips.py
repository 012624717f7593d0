"""Which known words a clerk may have meant by one that is mistyped, or spelled by ear."""

from collections.abc import Iterable

_MOST_SPELLINGS = 8


def is_within(slips: int, typed: str, known: str) -> bool:
    """A slip is a letter added, dropped or changed, or two neighbors swapped."""
    if not slips or abs(len(typed) - len(known)) > slips:
        return typed == known
    while typed and typed[:1] == known[:1]:
        typed, known = typed[1:], known[1:]
    left = slips - 1
    return (
        is_within(left, typed[1:], known[1:])
        or is_within(left, typed[1:], known)
        or is_within(left, typed, known[1:])
        or (typed[:2] == known[1::-1] and is_within(left, typed[2:], known[2:]))
    )


def near_spellings(typed: str, known_words: Iterable[str]) -> dict[str, int]:
    """Each with its slips, nearest first. Two are forgiven only in a long word, or one that starts right."""
    letters, length, found = set(typed), len(typed), []
    most = 2 if length >= 6 else 1
    for known in known_words:
        # These tests are cheap, and spare most words the count.
        if abs(len(known) - length) > most or len(letters.difference(known)) > most or known == typed:
            continue
        if is_within(most if length >= 8 or known[:2] == typed[:2] else 1, typed, known):
            found.append((1 if is_within(1, typed, known) else 2, known))
    return {known: slips for slips, known in sorted(found)[:_MOST_SPELLINGS]}
