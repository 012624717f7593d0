"""What an import took, skipped and refused, row by row."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple, TypeVar

from clerkapp.formats.cells import Cells
from clerkapp.formats.questions import Question
from clerkapp.formats.tables import Row
from clerkapp.office.desk import Desk
from clerkapp.rules.calendar import spoken
from clerkapp.rules.money import dollars
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import counted

Parsed = TypeVar("Parsed")


class Remark(NamedTuple):
    line: int
    column: str
    cause: str

    def in_file(self, name: str) -> str:
        column = f', column "{self.column}"' if self.column else ""
        return f"{name}, line {self.line}{column}: {self.cause}{'' if self.cause.endswith(('.', '?')) else '.'}"


@dataclass
class ImportReport:
    noun: str
    file_name: str
    desk: Desk
    allow_repeats: bool = False
    reverses: bool = False  # the payments that returns match
    taken: int = 0
    total_cents: int | None = None
    rows_cents: int | None = None  # of all the good rows, the skipped ones too
    bad: list[Remark] = field(default_factory=list)
    skipped: list[Remark] = field(default_factory=list)
    left_out: list[Remark] = field(default_factory=list)  # because another column says so
    returns: list[Remark] = field(default_factory=list)
    returns_cents: list[int] = field(default_factory=list)  # of the standing payments that they match
    to_look_into: int = 0  # returns that match no payment for sure
    questions: list[Question] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    may_show: set[str] = field(default_factory=set)  # in a file with a secret column: the cells known to be no secret

    @property
    def what_was_taken(self) -> str:
        total = "" if self.total_cents is None else f" totaling {dollars(self.total_cents)}"
        return counted(self.taken, self.noun) + total

    @property
    def what_came_back(self) -> str:
        return f"{counted(len(self.returns_cents), 'payment')} totaling {dollars(sum(self.returns_cents))}"

    @property
    def has_work(self) -> bool:
        return bool(self.taken or (self.reverses and self.returns_cents))

    @property
    def unanswered(self) -> list[Question]:
        return [question for question in self.questions if not question.answer]

    @property
    def forecast(self) -> str:
        if self.unanswered:
            return " ".join([*(question.text for question in self.unanswered[:3]), "Choose Answer to go on."])
        words = [f"{self.what_was_taken} can be imported." if self.taken else "There is nothing new to import."]
        if self.returns_cents:
            words.append(f"{self.what_came_back} came back, and will {'be reversed' if self.reverses else 'stand'}.")
        words += self._doubtful_returns
        if self.left_out:
            words.append(f"{counted(len(self.left_out), 'row')} will be left out.")
        if self.skipped:
            words.append(f"{counted(len(self.skipped), 'row')} will be skipped as already there.")
        if self.bad:
            words.append(f"{counted(len(self.bad), 'row')} cannot be taken. Nothing has been imported yet.")
        return " ".join(words + self.notes)

    @property
    def what_else_was_done(self) -> list[str]:
        words = [f"Reversed {self.what_came_back}."] if self.reverses and self.returns_cents else []
        return (
            words + self._doubtful_returns + [f"Left out {counted(len(self.left_out), 'row')}."] * bool(self.left_out)
        )

    @property
    def _doubtful_returns(self) -> list[str]:
        return [f"{counted(self.to_look_into, 'return')} must be looked into by hand."] * bool(self.to_look_into)

    def add_return(self, row: Row, outcome: str) -> None:
        self.returns.append(Remark(row.line, "", "; ".join(filter(None, (self.about(row), outcome)))))

    def about(self, row: Row) -> str:
        """Declined money is named by its amount and account."""
        amount, account = row.cells.get("amount"), row.cells.get("account")
        named = f"{amount} for account {account}" if amount and account else ""
        return ": ".join(filter(None, (row.why, named)))

    def leave_out(self, row: Row) -> None:
        self.left_out.append(Remark(row.line, "", self.about(row)))

    def refuse(self, line: int, refusal: Refusal) -> None:
        self.bad.append(Remark(line, refusal.field, str(refusal)))

    def skip(self, line: int, cause: str) -> None:
        self.skipped.append(Remark(line, "", cause))

    def parse(self, rows: Iterable[Row], parse: Callable[[Cells], Parsed]) -> list[tuple[Row, Parsed]]:
        good = []
        for row in rows:
            try:
                if row.fault:
                    raise Refusal(row.fault)
                good.append((row, parse(Cells(row.cells))))
            except Refusal as refusal:
                self.refuse(row.line, refusal)
        return good

    def note_future(self, days: Sequence[date]) -> None:
        if ahead := sum(day > self.desk.today for day in days):
            self.notes.append(f"Dated after today: {counted(ahead, self.noun)}, the last on {spoken(max(days))}.")


@contextmanager
def naming(name: str) -> Iterator[None]:
    """A fault in a file as a whole is told under the file's name."""
    try:
        yield
    except Refusal as refusal:
        raise Refusal(f"{name}: {refusal}. Nothing was imported.") from None
