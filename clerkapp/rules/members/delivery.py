"""Whether an account or a group takes paper, e-mail or both, and what an address must look like."""

import re
from collections.abc import Sequence
from datetime import date
from typing import Literal, NamedTuple

How = Literal["paper", "email", "both"]
HOWS: dict[How, str] = {"paper": "Paper", "email": "E-mail", "both": "Paper and e-mail"}
_ADDRESS = re.compile(
    r"[\w'+&$#=~/*{}^-]+(\.[\w'+&$#=~/*{}^-]+)*@([a-z\d]([a-z\d-]*[a-z\d])?\.)+[a-z][a-z\d-]+", re.A | re.I
)


class Choice(NamedTuple):
    how: How = "paper"
    consent_date: date | None = None
    consent: str = ""  # how the member gave it


def is_address(text: str) -> bool:
    """Just one, and bare. Nothing that passes can start a header or name a second recipient."""
    return len(text) <= 254 and _ADDRESS.fullmatch(text) is not None


def of_a_group(choices: Sequence[Choice]) -> Choice:
    """Where it has made none of its own: paper goes unless every account does without."""
    by_email = [one for one in choices if one.how != "paper"]
    if not by_email:
        return Choice()
    return by_email[0]._replace(how="email" if all(one.how == "email" for one in choices) else "both")


class Recipient(NamedTuple):
    """An account, or a group."""

    account_id: int  # of a group, its first
    group_id: int | None
    number: str
    name: str
    address: str
    choice: Choice
    refused: str = ""  # why its address is marked, if it is

    @property
    def takes_email(self) -> bool:
        return self.choice.how != "paper" and is_address(self.address) and not self.refused

    @property
    def takes_email_alone(self) -> bool:
        return self.choice.how == "email" and self.takes_email

    @property
    def in_words(self) -> str:
        return f"By {HOWS[self.choice.how].lower()}" if self.takes_email else "By paper: e-mail fails"
