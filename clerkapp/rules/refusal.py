"""The ways in which work stops short without being a fault in the program."""

from collections.abc import Mapping


class Refusal(Exception):
    """The work cannot be done as asked, and nothing was changed.

    The message is for the clerk. It is a sentence, or a clause that follows the name of its `field`.
    """

    def __init__(self, message: str, field: str = "") -> None:
        super().__init__(message)
        self.field = field

    def sentence(self, label: str = "") -> str:
        message = str(self)
        if message.endswith((".", "?")):
            return message
        message = f"{label}: {message}" if label else message
        return f"{message[0].upper()}{message[1:]}."


class Held(Exception):
    """One account cannot be billed yet. The rest of the run goes on."""


class Cancelled(Exception):
    """The clerk stopped the work, and nothing was changed."""


class AskFirst(Refusal):
    """It looks like a slip, but may be done once the clerk confirms it."""


CONFIRMED = "is_confirmed"


def ask_first(form: Mapping[str, str], doubt: str, field: str) -> None:
    """Unless this form has come back confirmed."""
    if not form.get(CONFIRMED):
        raise AskFirst(doubt, field)


class Busy(Refusal):
    """The database could not be reached just now. The same work may be tried again."""

    def __init__(self, message: str, holder: str = "") -> None:
        super().__init__(message)
        self.holder = holder  # who has the books and since when, where that is known


class NeedsApproval(Refusal):
    """It may be done once a second person has approved it."""


class Conflict(Refusal):
    """Someone else has changed the same thing since it was shown. `newer` has their values, by field."""

    def __init__(self, message: str, newer: dict[str, str], seen: int) -> None:
        super().__init__(message)
        self.newer, self.seen = newer, seen
