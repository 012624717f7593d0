"""Whether two records are likely to be one member."""

import re

from clerkapp.rules.members.account import Contact
from clerkapp.rules.members.slips import is_within
from clerkapp.rules.members.sought import words_of

_NO_PART_OF_A_NAME = frozenset(("and", "mr", "mrs", "ms", "dr", "inc", "llc", "co", "the"))
_LOCAL_DIGITS = 7
NAME_ALONE = "the same name"


def name_words(name: str) -> frozenset[str]:
    """In any order, and with no initials or titles."""
    return frozenset(word for word in words_of(name) if word[1:] or word.isdigit()) - _NO_PART_OF_A_NAME


def _is_near(word: str, other: str) -> bool:
    return word == other or (word.isalpha() and len(word) > 3 and is_within(1, word, other))


def _shared(one: Contact, other: Contact) -> str:
    phones = [re.sub(r"\D", "", contact.phone)[-_LOCAL_DIGITS:] for contact in (one, other)]
    if (words_of(one.address)[:2], one.zip[:5]) == (words_of(other.address)[:2], other.zip[:5]):
        return "address"
    if len(phones[0]) == _LOCAL_DIGITS and phones[0] == phones[1]:
        return "phone"
    return "e-mail" * bool(one.email and one.email.casefold() == other.email.casefold())


def are_like(name: str, other: str) -> bool:
    """Each word of the shorter is in the longer, but for a slip."""
    shorter, longer = sorted((name_words(name), name_words(other)), key=len)
    return bool(shorter) and all(any(_is_near(word, known) for known in longer) for word in shorter)


def why_alike(one: Contact, other: Contact) -> str:
    """Nothing, if they are not. A member who has moved has only the name left."""
    shorter, longer = sorted((name_words(one.name), name_words(other.name)), key=len)
    shared = _shared(one, other)
    if shorter == longer and shorter:
        return f"the same name and {shared}" if shared else NAME_ALONE
    return f"a like name, and the same {shared}" if shared and are_like(one.name, other.name) else ""
