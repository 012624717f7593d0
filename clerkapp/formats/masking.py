"""Hiding whatever could be a bank account number. In a file it may stand in any column, or among the headings."""

import re

from clerkapp.rules.bank.banking import last_digits, masked

_FEWEST_DIGITS = 4
# A word with a digit in it, and any groups of digits that follow it; unless it is hidden already.
_NUMBER = re.compile(r"(?!(?<=\*{4})\d{4}\b)\b\w*\d[\w-]*([ ,.]\d[\w-]*)*")


def _hidden(found: re.Match[str]) -> str:
    digits = re.sub(r"\D", "", found[0])
    return masked(last_digits(digits)) if len(digits) >= _FEWEST_DIGITS else found[0]


def hide_numbers(text: str) -> str:
    return _NUMBER.sub(_hidden, text)


def hide_quoted(message: str) -> str:
    """A message quotes the cell that it is about. Its own figures, outside the quotation marks, stay."""
    return re.sub(r'".*"', lambda found: hide_numbers(found[0]), message, flags=re.DOTALL)


def is_masked(text: str) -> bool:
    """As we or another system would show it: ****1234 or XXXX1234."""
    return "*" in text or "XXX" in text.upper()
