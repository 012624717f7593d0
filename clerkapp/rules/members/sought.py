"""What a clerk has typed to find an account, read as words, a phone number, or a payment's number."""

import re
from typing import NamedTuple

from clerkapp.rules.members.street_words import other_forms
from clerkapp.rules.wording import folded

_WORD = re.compile(r"[^\W_]+")
_PHONE = re.compile(r"(?:1 ?)?(\d{3})? ?(\d{3}) ?(\d{4})")
_PAYMENT = re.compile(r"(?:(check|cheque|chk|ck|receipt|rcpt) ?(?:no |number )?)?(\d{1,20})")
_STUB_AMOUNT = re.compile(r"(?<=\w)\$[\d.]*$")
_MOST_LETTERS, _MOST_WORDS = 100, 8


class Word(NamedTuple):
    typed: str  # which may be any part of a word
    others: list[str]  # whole words that mean the same

    def is_in(self, text: str) -> bool:
        return self.typed in folded(text) or not set(self.others).isdisjoint(words_of(text))


class Sought(NamedTuple):
    text: str
    words: list[Word]
    phone: str  # its digits
    check: str
    receipt: int | None


def words_of(text: str) -> list[str]:
    return _WORD.findall(folded(text))


def sought(typed: str) -> Sought:
    text = " ".join("".join(c if c.isprintable() else " " for c in folded(typed[:_MOST_LETTERS])).split())
    text = _STUB_AMOUNT.sub("", text)
    found = words_of(text)[:_MOST_WORDS]
    plain = " ".join(found)
    if len(found) > 2:  # "Tom and Carla" may be on the books as "Tom & Carla"
        found = [word for word in found if word != "and"]
    is_address = len(found) > 1 and found[0].isdigit()
    words = [Word(word, other_forms(word, is_unfinished=is_address and word == found[-1])) for word in found]
    phone, payment = _PHONE.fullmatch(plain), _PAYMENT.fullmatch(plain)
    named, number = payment.groups("") if payment else ("", "")
    is_receipt = number and not named.startswith("c") and len(number.lstrip("0")) < 10
    return Sought(
        text,
        words,
        "".join(phone.groups("")) if phone else "",
        "" if named.startswith("r") else number,
        int(number) if is_receipt else None,
    )
