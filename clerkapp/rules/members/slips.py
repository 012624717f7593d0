"""Which known words a clerk may have meant by one that is mistyped, or spelled by ear."""

from collections.abc import Iterable

_MOST_SPELLINGS = 12


def slips_between(typed: str, known: str) -> int:
    """The fewest letters to add, drop or change. Two neighbors swapped are one slip."""
    before: list[int] = []
    above = list(range(len(known) + 1))
    for down, letter in enumerate(typed, 1):
        row = [down]
        for across, other in enumerate(known, 1):
            least = min(above[across] + 1, row[-1] + 1, above[across - 1] + (letter != other))
            if down > 1 and across > 1 and letter == known[across - 2] and typed[down - 2] == other:
                least = min(least, before[across - 2] + 1)
            row.append(least)
        before, above = above, row
    return above[-1]


def near_spellings(typed: str, known_words: Iterable[str]) -> dict[str, int]:
    """Each with its slips, nearest first. Two are forgiven only in a long word, or one that starts right."""
    letters, found = set(typed), []
    for known in known_words:
        # These two tests are cheap, and spare nearly every word the count.
        if abs(len(known) - len(typed)) > 2 or len(letters.difference(known)) > 2:
            continue
        forgiven = 2 if len(typed) >= 8 or (len(typed) >= 6 and known[:2] == typed[:2]) else 1
        if len(letters.symmetric_difference(known)) > 2 * forgiven or abs(len(known) - len(typed)) > forgiven:
            continue
        if 0 < (slips := slips_between(typed, known)) <= forgiven:
            found.append((slips, known))
    return {known: slips for slips, known in sorted(found)[:_MOST_SPELLINGS]}
