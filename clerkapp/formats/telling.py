"""The columns that an import does not store, but that change what a row means: a status, a unit, a clock, a number.

Each is understood, or else it becomes a question.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple, cast

from clerkapp.formats import telling_words as known
from clerkapp.formats.cells import parse_number
from clerkapp.formats.questions import Answers, Question, answer_to
from clerkapp.formats.telling_words import Meaning, Vocabulary, words_of
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import counted, listed

_MOST_ASKED = 8
_BLANK, _FILLED = "blank", "filled in"
_CHOICES = {"take": "Take those rows", "leave": "Leave them out", "return": "They are returns"}
_CLOCK = re.compile(r"\d:\d\d")
_HAS_ZONE = re.compile(r"(?<=\d)Z$|:\d\d(\.\d+)? ?[-+]\d\d|[A-Z]{2}[CT]$")
_UNITS_OF = {"read": known.ENERGY_UNITS, "kwh": known.ENERGY_UNITS, "kw": known.POWER_UNITS} | dict.fromkeys(
    ("amount", "balance", "value"), known.MONEY_UNITS
)
_EVERY_UNIT = {*known.ENERGY_UNITS, *known.MONEY_UNITS, *known.POWER_UNITS, *known.OTHER_UNITS}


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


def qualifier_of(heading: str) -> tuple[str, str]:
    """Usage (Wh) is the usage, in Wh. Date UTC is the date, on that clock."""
    found = re.fullmatch(r"(.+?)(?:[ _]+in)?[ _(\[]+([A-Za-z$]+)[)\]]?", heading[:200])
    is_known = found and (found[2] == "$" or found[2].lower() in _EVERY_UNIT | known.ZONES)
    return (found[1], found[2]) if found and is_known else (heading, "")


def _converted(text: str, unit: str, units: Mapping[str, Decimal]) -> str:
    """One that cannot be converted keeps its unit, so that it is still refused among the saved bad rows."""
    factor = units.get("".join(words_of(unit)), None if words_of(unit) else 1)
    if not text or factor == 1:
        return text
    try:
        return f"{parse_number(text, money=units is known.MONEY_UNITS) * factor:f}" if factor else f"{text} {unit}"
    except Refusal:
        return f"{text} {unit}"


class Reader:
    def __init__(self, rows: list[Row], headings: Mapping[str, str], vocabulary: Vocabulary, answers: Answers) -> None:
        """`headings` has the file's heading for each of our columns. The rows are changed in place."""
        self._rows, self._headings, self._vocabulary, self._answers = rows, headings, vocabulary, answers
        self.questions, self.read_as = list[Question](), dict[str, str]()
        self._quantity = next((column for column in _UNITS_OF if column in headings and column != "kw"), "")
        self._date = next((column for column in ("date", "start") if column in headings), "")

    def read(self, spares: Sequence[Spare], *, in_cents: bool) -> None:
        spares = [spare for spare in spares if any(spare.texts)]
        self._clocks(spares)
        self._units(spares, in_cents)
        if self._vocabulary.takes_returns:
            self._senders_numbers(spares)
        for spare in spares:
            if spare.heading not in self.read_as and not self._is_side(spare):
                self._status(spare)

    def _fill(self, column: str, spare: Spare, read_as: str) -> None:
        self.read_as[spare.heading] = read_as
        for row, text in zip(self._rows, spare.texts, strict=True):
            row.cells[column] = text

    def _clocks(self, spares: Sequence[Spare]) -> None:
        if not self._date:
            return
        heading = self._headings[self._date]
        times = next((one for one in spares if _is_time_of_day(one)), None)
        zones = next((one for one in spares if "".join(one.words) in ("tz", "zone", "timezone", "utcoffset")), None)
        named = [qualifier_of(one)[1] for one in (heading, times.heading if times else "")]
        zone = next((word.upper() for word in named if word.lower() in known.ZONES), "")
        if times and (self._date == "start" or zone or zones):
            self.read_as[times.heading] = "time of day"
            for row, text in zip(self._rows, times.texts, strict=True):
                if not _CLOCK.search(day := row.cells.get(self._date, "")):
                    row.cells[self._date] = f"{day} {text}".strip()
        if zones:
            self.read_as[zones.heading] = "time zone"
        for row, own in zip(self._rows, zones.texts if zones else [zone] * len(self._rows), strict=True):
            if own and _CLOCK.search(text := row.cells.get(self._date, "")) and not _HAS_ZONE.search(text):
                row.cells[self._date] = f"{text} {own}"

    def _units(self, spares: Sequence[Spare], in_cents: bool) -> None:
        stated = {column: qualifier_of(heading)[1] for column, heading in self._headings.items() if column in _UNITS_OF}
        if self._headings.get("kwh", "").lower() in known.ENERGY_UNITS:
            stated["kwh"] = self._headings["kwh"]
        units: dict[str, Sequence[str]] = {
            column: [unit] * len(self._rows)
            for column, unit in stated.items()
            if unit and not (in_cents and unit.lower() == "cents")
        }
        # In a file of accounts, a unit is an apartment.
        if "address" not in self._headings and self._quantity and (spare := next(filter(_is_unit, spares), None)):
            self.read_as[spare.heading] = "unit"
            own = stated.get(self._quantity, "")
            is_plain = self._quantity == "value" or in_cents
            texts = ("" if is_plain and not _is_other_unit(text, self._quantity) else text for text in spare.texts)
            is_money_named = own.lower() == "cents" and not in_cents
            units[self._quantity] = [own if is_money_named and text.upper() == "USD" else text or own for text in texts]
        for column, each in units.items():
            self._convert(column, each)

    def _convert(self, column: str, units: Sequence[str]) -> None:
        factors = _UNITS_OF[column]
        plain = {unit for unit in set(units) if not words_of(unit) or factors.get("".join(words_of(unit))) == 1}
        for place, (row, unit) in enumerate(zip(self._rows, units, strict=True)):
            if unit in plain or not row.cells.get(column):
                continue
            if column == "value" and "cents" in words_of(unit):
                unit = "cents"
            row.cells[column] = _converted(row.cells[column], unit, factors)
            if "".join(words_of(unit)) not in factors:
                wanted = "dollars" if factors is known.MONEY_UNITS else "kW" if column == "kw" else "kWh, Wh or MWh"
                self._rows[place] = row._replace(fault=row.fault or f'its unit is "{unit}", and not {wanted}')

    def _senders_numbers(self, spares: Sequence[Spare]) -> None:
        ranked = sorted((rank, n) for n, spare in enumerate(spares) if (rank := _rank_as_number(spare)) is not None)
        if ranked and "transaction" not in self._headings:
            self._fill("transaction", spares[ranked[0][1]], "transaction")
        for spare in spares:
            if known.ORIGINAL.intersection(spare.words) and {*known.NUMBER_WORDS, "transaction"} & {spare.words[-1]}:
                self._fill("original", spare, "returned transaction")
                break

    def _is_side(self, spare: Spare) -> bool:
        """A column of debits and credits, beside an amount that has no sign."""
        sides = {text.lower() for text in spare.texts if text}
        is_named = {known.SIDES.get(word) for word in spare.words} >= {"CR", "DR"} or "".join(spare.words) in (
            *("drcr", "crdr", "dc"),
        )
        is_balance = self._quantity == "balance" and not {"card", "class", "cycle"} & set(spare.words)
        by_values = sides <= {"cr", "dr"} or (is_balance and sides <= {"credit", "debit"})
        if (
            self._quantity not in ("amount", "balance")
            or not sides <= known.SIDES.keys()
            or not (is_named or by_values)
        ):
            return False
        self.read_as[spare.heading] = "debit or credit"
        if self._vocabulary.takes_returns:  # a debit to the member's bank is a payment, and a debit to ours is not
            self._apply(spare, spare.texts, {text: "take" for text in spare.texts if text.lower()[:1] in ("c", "")})
            return True
        for row, text in zip(self._rows, spare.texts, strict=True):
            if text and not row.cells.get(self._quantity, "R").upper().endswith("R"):
                row.cells[self._quantity] += f" {known.SIDES[text.lower()]}"
        return True

    def _status(self, spare: Spare) -> None:
        words, vocabulary = spare.words, self._vocabulary
        flag = " ".join(word for word in words if word not in known.FLAG_FILLERS)
        named = [word for word in words if word not in known.FILLERS]
        plain = {text: " ".join(words_of(text[:200])) for text in set(spare.texts)}
        if vocabulary is known.METERING and self._marks_estimates(spare, flag, plain):
            return
        if flag in known.BAD_FLAGS:
            meaning = known.BAD_FLAGS[flag] if vocabulary.takes_returns else "leave"
            shown = [text if plain[text] in known.YES | known.NO else _FILLED for text in spare.texts]
            meanings: dict[str, Meaning] = {text: "take" for text in plain if plain[text] in known.NO}
            meanings |= {text: meaning for text in plain if plain[text] in known.YES}
            is_sure = not {"amount", "amt"} & set(words) and flag not in ("error", "test", "pending")
            self._apply(spare, shown, meanings | ({_FILLED: meaning} if is_sure else {}))
        elif flag in known.GOOD_FLAGS and set(plain.values()) <= known.YES | known.NO:
            given = {text: word for text, word in plain.items() if word}
            self._apply(spare, spare.texts, {text: "take" if given[text] in known.YES else "leave" for text in given})
        elif self._is_status(named, plain):
            meanings = {text: found for text in plain if (found := _meaning_of(plain[text], vocabulary))}
            is_blank_usual = not (vocabulary.takes_returns and "take" in meanings.values() and named[-1] == "status")
            self._apply(spare, spare.texts, meanings | ({"": "take"} if is_blank_usual else {}))
        elif alarms := {text: min(hit) for text in plain if (hit := vocabulary.alarms & set(plain[text].split()))}:
            self._apply(spare, [alarms.get(text, "") for text in spare.texts], {"": "take"}, verb="mentions")

    def _is_status(self, named: Sequence[str], plain: Mapping[str, str]) -> bool:
        if not named or named[-1] not in known.STATUS_HEADINGS or self._vocabulary.others.intersection(named):
            return False
        # These are a status only sometimes. State is usually Illinois.
        is_weak = named[-1] in ("state", "mode", "event") or (named[-1] == "channel" and self._quantity == "amount")
        return not is_weak or any(len(word) > 2 and word in self._vocabulary.values for word in plain.values())

    def _marks_estimates(self, spare: Spare, flag: str, plain: Mapping[str, str]) -> bool:
        """Returns whether the column says nothing else."""
        is_flag = flag in known.ESTIMATED and set(plain.values()) <= known.YES | known.NO | {"e"}
        marks = {text for text in plain if known.ESTIMATED & set(plain[text].split()) and "not" not in plain[text]}
        marks = {text for text in plain if plain[text] not in known.NO} if is_flag else marks
        if spare.heading in self.read_as or not (marks or is_flag) or "".join(spare.words).endswith("zone"):
            return False
        self.read_as[spare.heading] = "estimated or actual"
        for row, text in zip(self._rows, spare.texts, strict=True):
            if text in marks:
                row.cells["type"] = "estimated"
        return is_flag

    def _questions(self, spare: Spare, shown: Sequence[str], unknown: Sequence[str], verb: str) -> Iterator[Question]:
        choices = {key: words for key, words in _CHOICES.items() if key != "return" or self._vocabulary.takes_returns}
        for value in unknown:
            said = value or _BLANK
            quoted = said if said in (_BLANK, _FILLED) else f'"{said[:40]}"'
            text = f"{spare.heading} {verb} {quoted} in {counted(shown.count(value), 'row')}."
            yield Question(f"{spare.heading}:{said}", text, choices).answered_from(self._answers, spare.heading)

    def _apply(self, spare: Spare, shown: Sequence[str], meanings: Mapping[str, Meaning], verb: str = "is") -> None:
        """Give each row the meaning of its value, and ask about the values that have none."""
        self.read_as.setdefault(spare.heading, "status")
        unknown = [value for value in dict.fromkeys(shown) if value not in meanings]
        is_open = [value for value in unknown[:200] if not answer_to(f"{spare.heading}:{value}", self._answers)]
        if len(is_open) > _MOST_ASKED:
            some = listed([f'"{value[:20]}"' for value in is_open[:3]])
            text = f"{spare.heading} has {len(unknown):,} different values, such as {some}."
            asked = Question(spare.heading, text, {"take": "They change nothing"}).answered_from(self._answers)
            self.questions.append(asked)
            unknown = [value for value in unknown[:200] if value not in is_open]
        questions = list(self._questions(spare, shown, unknown, verb))
        self.questions += questions
        answered = {value: cast(Meaning, one.answer or "take") for value, one in zip(unknown, questions, strict=True)}
        meanings = {**meanings, **answered}
        for place, (row, value) in enumerate(zip(self._rows, shown, strict=True)):
            meaning = meanings.get(value, "take")
            # A refund that was declined took nothing back, so to leave a row out comes before all else.
            if meaning != "take" and (row.meaning == "take" or meaning == "leave" or row.meaning == "return"):
                is_called_off = row.meaning == "return" and meaning == "undone" and "void" in value.lower()
                if row.meaning != "return" or meaning == "leave" or is_called_off:
                    why = f'{spare.heading} is "{spare.texts[place][:40]}"' if value else f"{spare.heading} is blank"
                    self._rows[place] = row._replace(meaning="leave" if is_called_off else meaning, why=why)


def _meaning_of(value: str, vocabulary: Vocabulary) -> Meaning | None:
    """By the whole value; or by its first word where the rest gives a reason, as in "Declined: do not honor"."""
    if vocabulary.takes_returns and re.fullmatch(r"r\d\d", value.partition(" ")[0]):
        return "return"
    first = vocabulary.values.get(value.partition(" ")[0])
    is_reason = first in ("leave", "undone") and not set(value.split()) & {"failed", "pending", "fee", "partial"}
    return vocabulary.values.get(value) or (first if is_reason else None)


def _is_time_of_day(spare: Spare) -> bool:
    words = words_of(qualifier_of(spare.heading)[0])
    is_named = bool({"time", "start", "hour"} & set(words)) and not {"end", "ending", "stop", "zone"} & set(words)
    return is_named and all(re.match(r"\d\d?:\d\d", text) for text in spare.texts[:50] if text)


def _is_other_unit(text: str, column: str) -> bool:
    """For a column that is plain but for this: a rider's cents, or a currency beside amounts in cents."""
    return "cents" in words_of(text) if column == "value" else "".join(words_of(text)) not in known.MONEY_UNITS


def _is_unit(spare: Spare) -> bool:
    given = {text.lower() for text in set(spare.texts) if text}
    words = [word for word in spare.words if word not in known.FILLERS]
    is_named = bool(words) and words[-1] in known.UNIT_HEADINGS
    is_figures = all(re.fullmatch(r"[-\d.,]+[a-z]?", text) for text in given) and not given <= _EVERY_UNIT
    return (is_named and not is_figures) or all(len(text) > 1 and text in _EVERY_UNIT - {"us", "72"} for text in given)


def _rank_as_number(spare: Spare) -> int | None:
    """How surely it is the sender's own number for each payment, with 0 the surest."""
    words, numbers = spare.words, [text for text in spare.texts if text]
    if not words or known.ORIGINAL.intersection(words) or {"account", "customer", "member", "batch"} & set(words):
        return None
    squashed = re.fullmatch(rf"(.*?)({'|'.join(known.NUMBER_WORDS)})?", "".join(words))
    stem, ending = (squashed[1], squashed[2]) if squashed else ("", None)
    ranks = [n for n, word in enumerate(known.NUMBERED_BY_SENDER) if stem.endswith(word)]
    if not all(re.search(r"\d", text) for text in numbers[:50]):
        return None
    if ranks and ending != "code" and (ending or stem in ("transaction", "trace", "txn", "confirmation")):
        return ranks[0]
    is_line_count = numbers in ([str(n) for n in range(first, first + len(numbers))] for first in (0, 1))
    is_likely = "".join(words) in ("id", "uuid", "guid") or (ranks and stem.startswith(("auth", "appro", "conf")))
    return len(known.NUMBERED_BY_SENDER) if is_likely and not is_line_count else None
