"""A table's rows as text under our own column names, and the columns that are left over."""

from collections.abc import Sequence
from typing import NamedTuple

from clerkapp.formats.telling_words import Meaning, words_of


class Row(NamedTuple):
    line: int
    cells: dict[str, str]
    fault: str = ""
    overflow: Sequence[str] = ()
    meaning: Meaning = "take"
    why: str = ""  # what in the file gave it that meaning


class Spare(NamedTuple):
    """A column that none of ours is read from."""

    heading: str
    texts: Sequence[str]  # one for each row

    @property
    def words(self) -> list[str]:
        return words_of(self.heading)


READ_AT = "read at"  # a cell of this name has the time of day at which a meter system took the read
