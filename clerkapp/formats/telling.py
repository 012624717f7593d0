"""The columns that an import does not store, but that say whether a row is to be taken, and which way its money goes.

Each is understood, or else it becomes a question.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import cast

from clerkapp.formats import telling_words as known
from clerkapp.formats.cells import parse_number
from clerkapp.formats.measures import Measures
from clerkapp.formats.questions import Answers, Question, answer_to
from clerkapp.formats.rows import Row, Spare
from clerkapp.formats.telling_words import Meaning, Vocabulary, is_called_off_by, is_nothing, words_of
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import counted, listed

_MOST_ASKED = 8
_BLANK, _FILLED = "blank", "filled in"
_CHOICES = {"take": "Take those rows", "leave": "Leave them out"}
_OTHER_CHOICES = {"return": "They are returns", "received": "They are kWh received from the member"}
_SIGNS = "signs"
_RETURN_CODE = re.compile(r"r\d\d")


class Reader:
    def __init__(self, rows: list[Row], headings: Mapping[str, str], vocabulary: Vocabulary, answers: Answers) -> None:
        """`headings` has the file's heading for each of our columns. The rows are changed in place."""
        self._rows, self._headings, self._vocabulary, self._answers = rows, headings, vocabulary, answers
        self._measures = Measures(rows, headings, answers)
        self.questions, self.read_as = self._measures.questions, self._measures.read_as
        self._quantity = self._measures.quantity

    def read(self, spares: Sequence[Spare], title: str, *, in_cents: bool) -> None:
        """`title` is all that stands above the headings."""
        spares = [spare for spare in spares if any(spare.texts)]
        self._measures.read(spares, title, in_cents=in_cents)
        if self._vocabulary.takes_returns:
            self._senders_numbers(spares)
            self._members_fee(spares)
        for spare in spares:
            if spare.heading not in self.read_as and not self._is_side(spare):
                self._status(spare)
        if self._vocabulary.takes_returns:
            self._alarms(Spare("The title", [title] * len(self._rows)), known.NOT_PAYMENTS - _beside_payments(title))
            references = [row.cells.get("reference", "") for row in self._rows]
            self._alarms(Spare(self._headings.get("reference", ""), references), self._vocabulary.alarms)
            self._signs()

    def _fill(self, column: str, spare: Spare, read_as: str) -> None:
        self.read_as[spare.heading] = read_as
        for row, text in zip(self._rows, spare.texts, strict=True):
            row.cells[column] = text

    def _senders_numbers(self, spares: Sequence[Spare]) -> None:
        ranked = sorted((rank, n) for n, spare in enumerate(spares) if (rank := _rank_as_number(spare)) is not None)
        if ranked and "transaction" not in self._headings:
            self._fill("transaction", spares[ranked[0][1]], "transaction")
        if original := next(filter(_is_original, spares), None):
            self._fill("original", original, "returned transaction")

    def _members_fee(self, spares: Sequence[Spare]) -> None:
        """What the member paid the processor for the use of a card is no payment on the bill."""
        for spare in spares:
            is_named = {"fee", "fees", "surcharge"} & set(spare.words) and known.MEMBERS_FEES & set(spare.words)
            if not is_named or all(map(is_nothing, spare.texts)):
                continue
            self.read_as[spare.heading] = "fee"
            text = f"Is {spare.heading} a part of {self._headings.get('amount', 'the amount')}?"
            choices = {"apart": "No: post the whole amount", "inside": "Yes: post the amount less the fee"}
            self.questions.append(asked := Question(spare.heading, text, choices).answered_from(self._answers))
            for place, (row, fee) in enumerate(zip(self._rows, spare.texts, strict=True)):
                if asked.answer == "inside" and not is_nothing(fee):
                    self._rows[place] = _less_fee(row, fee)

    def _signs(self) -> None:
        """A ledger writes its payments below zero, and a processor its refunds."""
        amounts = [row.cells.get("amount", "") for row in self._rows if row.meaning == "take"]
        if not answer_to(_SIGNS, self._answers) and (len(amounts) < 2 or not all(map(_is_below_zero, amounts))):
            return
        choices = {"payments": "They are payments", "returns": "They are returns"}
        asked = Question(_SIGNS, "Its amounts are below zero.", choices).answered_from(self._answers)
        self.questions.append(asked)
        for row in self._rows if asked.answer == "payments" else ():
            with suppress(Refusal):
                row.cells["amount"] = f"{-parse_number(row.cells.get('amount', ''), money=True):f}"

    def _sides_of(self, spare: Spare) -> Mapping[str, str]:
        """CR or DR for each of its values, if it is a column of debits and credits beside an amount with no sign."""
        given, words = {text.lower() for text in spare.texts if text}, set(spare.words) - known.FILLERS
        is_balance = self._quantity == "balance" and not {"card", "class", "cycle"} & words
        if is_balance and given <= {"+", "-"}:
            return {"+": "DR", "-": "CR"}
        if is_balance and words - {"balance", "flag"} in ({"credit"}, {"cr"}) and given <= known.YES | known.NO:
            return {text: "CR" if text in known.YES else "DR" for text in given}
        is_named = {known.SIDES.get(word) for word in words} >= {"CR", "DR"} or words in ({"drcr"}, {"crdr"}, {"dc"})
        is_side = is_named or is_balance or given <= {"cr", "dr"}
        return known.SIDES if is_side and given <= known.SIDES.keys() else {}

    def _is_side(self, spare: Spare) -> bool:
        if self._quantity not in ("amount", "balance") or not (sides := self._sides_of(spare)):
            return False
        self.read_as[spare.heading] = "debit or credit"
        if self._vocabulary.takes_returns:  # a debit to the member's bank is a payment, and a debit to ours is not
            self._apply(spare, spare.texts, {text: "take" for text in spare.texts if text.lower()[:1] in ("c", "")})
            return True
        for row, text in zip(self._rows, spare.texts, strict=True):
            amount = row.cells.get(self._quantity, "R")
            if text and not amount.upper().endswith("R") and not _is_below_zero(amount):
                row.cells[self._quantity] += f" {sides[text.lower()]}"
        return True

    def _status(self, spare: Spare) -> None:
        words, vocabulary = spare.words, self._vocabulary
        flag = " ".join(word for word in words if word not in known.FLAG_FILLERS)
        plain = {text: " ".join(words_of(text[:200])) for text in set(spare.texts)}
        if vocabulary is known.METERING and self._marks_estimates(spare, flag, plain):
            return
        if flag in known.BAD_FLAGS or flag in vocabulary.doubts:
            self._bad_flag(spare, flag, plain)
        elif flag in known.GOOD_FLAGS | vocabulary.good_flags and set(plain.values()) <= known.YES | known.NO:
            given = {text: word for text, word in plain.items() if word}
            self._apply(spare, spare.texts, {text: "take" if given[text] in known.YES else "leave" for text in given})
        elif self._is_named_status(words, plain) or self._holds_statuses(words, plain):
            meanings = {text: found for text in plain if (found := _meaning_of(plain[text], vocabulary))}
            is_blank_usual = not (vocabulary.takes_returns and "take" in meanings.values() and "status" in words)
            blanks = [text for text in plain if is_blank_usual and is_nothing(text) and not text.isdigit()]
            self._apply(spare, spare.texts, meanings | dict.fromkeys(blanks, "take"))
        else:
            is_free = known.FREE_TEXT.intersection(words)
            self._alarms(spare, vocabulary.alarms - known.EVERYDAY_WORDS if is_free else vocabulary.alarms)

    def _bad_flag(self, spare: Spare, flag: str, plain: Mapping[str, str]) -> None:
        meaning = known.BAD_FLAGS.get(flag, "leave") if self._vocabulary.takes_returns else "leave"
        is_no = {text: plain[text] in known.NO or is_nothing(text) for text in plain}
        shown = ["" if is_no[text] else text if plain[text] in known.YES else _FILLED for text in spare.texts]
        meanings: dict[str, Meaning] = {"": "take"}
        if flag in known.BAD_FLAGS:
            meanings |= {text: meaning for text in plain if plain[text] in known.YES}
            if not {"amount", "amt"} & set(spare.words) and flag not in ("error", "test", "pending"):
                meanings[_FILLED] = meaning
        self._apply(spare, shown, meanings)

    def _alarms(self, spare: Spare, alarms: frozenset[str]) -> None:
        hits = {text: min(hit) for text in set(spare.texts) if (hit := alarms.intersection(words_of(text[:400])))}
        if hits:
            self._apply(spare, [hits.get(text, "") for text in spare.texts], {"": "take"}, verb="mentions")

    def _is_named_status(self, words: Sequence[str], plain: Mapping[str, str]) -> bool:
        vocabulary = self._vocabulary
        named = [word for word in words if word not in known.FILLERS and not word.isdigit() and word != "current"]
        if vocabulary is known.METERING and known.REGISTER_HEADINGS.intersection(named[:1]):
            return True
        if not named or (vocabulary.others.intersection(named) and not {"pay", "payment"}.intersection(named)):
            return False
        if vocabulary.takes_returns and named[-1] in known.CODED and "code" in words:
            return True
        if named[-1] in known.WEAK_HEADINGS or (named[-1] == "channel" and self._quantity == "amount"):
            return any(len(word) > 2 and word in vocabulary.values for word in plain.values())
        return named[-1] in known.STATUS_HEADINGS

    def _holds_statuses(self, words: Sequence[str], plain: Mapping[str, str]) -> bool:
        """Whatever its heading: a few values over and over, of which one is plainly a status."""
        values = set(plain.values())
        if self._vocabulary.takes_returns and {"rtn", "ret", "code"}.intersection(words) and "rate" not in words:
            return any(map(_RETURN_CODE.fullmatch, values))
        is_list = len(values) <= _MOST_ASKED and not known.FREE_TEXT.intersection(words)
        return is_list and not self._vocabulary.telltales.isdisjoint(values)

    def _marks_estimates(self, spare: Spare, flag: str, plain: Mapping[str, str]) -> bool:
        """Returns whether the column says nothing else."""
        is_flag = flag in known.ESTIMATED and set(plain.values()) <= known.YES | known.NO | {"e"}
        marks = {text for text in plain if known.ESTIMATED & set(plain[text].split()) and "not" not in plain[text]}
        marks = {text for text in plain if plain[text] not in known.NO} if is_flag else marks
        if set(plain.values()) <= {"a", "e", ""} and {"read", "reading", "quality"}.intersection(spare.words):
            is_flag, marks = True, {text for text in plain if plain[text] == "e"}
        if spare.heading in self.read_as or not (marks or is_flag) or "".join(spare.words).endswith("zone"):
            return False
        self.read_as[spare.heading] = "estimated or actual"
        for row, text in zip(self._rows, spare.texts, strict=True):
            if text in marks:
                row.cells["type"] = "estimated"
        return is_flag

    def _questions(self, spare: Spare, shown: Sequence[str], unknown: Sequence[str], verb: str) -> Iterator[Question]:
        choices = _CHOICES | {
            key: words for key, words in _OTHER_CHOICES.items() if key in self._vocabulary.values.values()
        }
        for value in unknown:
            said = value or _BLANK
            quoted = said if said in (_BLANK, _FILLED) else f'"{said[:40]}"'
            rows = counted(shown.count(value), "row")
            text = f"{spare.heading} {verb} {quoted} {'on' if said == _FILLED else 'in'} {rows}."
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
                is_called_off = row.meaning == "return" and meaning == "undone" and is_called_off_by(value)
                if row.meaning != "return" or meaning == "leave" or is_called_off:
                    why = f'{spare.heading} is "{spare.texts[place][:40]}"' if value else f"{spare.heading} is blank"
                    self._rows[place] = row._replace(meaning="leave" if is_called_off else meaning, why=why)


def _meaning_of(value: str, vocabulary: Vocabulary) -> Meaning | None:
    """By the whole value; or by its first word where the rest gives a reason, as in "Declined: do not honor"."""
    if vocabulary.takes_returns and _RETURN_CODE.fullmatch(value.partition(" ")[0]):
        return "return"
    first = vocabulary.values.get(value.partition(" ")[0])
    is_reason = first in ("leave", "undone") and not set(value.split()) & {"failed", "pending", "fee", "partial"}
    return vocabulary.values.get(value) or (first if is_reason else None)


def _is_below_zero(amount: str) -> bool:
    return not set(amount).isdisjoint("-−(")


def _less_fee(row: Row, fee: str) -> Row:
    try:
        amount, taken = parse_number(row.cells.get("amount", ""), money=True), abs(parse_number(fee, money=True))
    except Refusal as refusal:
        return row._replace(fault=row.fault or str(refusal))
    row.cells["amount"] = f"{amount - taken.copy_sign(amount):f}"
    return row


def _beside_payments(title: str) -> frozenset[str]:
    """A file of "Payments and returns" says row by row which is which."""
    return known.NOT_PAYMENTS if {"and", "including", "excluding"}.intersection(words_of(title)) else frozenset()


def _is_original(spare: Spare) -> bool:
    words = spare.words
    is_named = known.ORIGINAL.intersection(words) or (words[:1] in (["reference"], ["ref"]) and known.CODED & {*words})
    return bool(is_named) and words[-1] in {*known.NUMBER_WORDS, "transaction"}


def _rank_as_number(spare: Spare) -> int | None:
    """How surely it is the sender's own number for each payment, with 0 the surest."""
    words, numbers = spare.words, [text for text in spare.texts if not is_nothing(text)]
    if not words or _is_original(spare) or {"account", "customer", "member", "batch"} & set(words):
        return None
    if not numbers or not all(re.search(r"\d", text) for text in numbers[:50]):
        return None
    squashed = re.fullmatch(rf"(.*?)({'|'.join(known.NUMBER_WORDS)})?", "".join(words))
    stem, ending = (squashed[1], squashed[2]) if squashed else ("", None)
    ranks = [n for n, word in enumerate(known.NUMBERED_BY_SENDER) if stem.endswith(word)]
    is_code = ending == "code" and min(map(len, numbers)) < 6  # as 27 is, for a debit to checking
    if ranks and not is_code and (ending or stem in ("transaction", "trace", "txn", "confirmation")):
        return ranks[0]
    is_line_count = numbers in ([str(n) for n in range(first, first + len(numbers))] for first in (0, 1))
    is_likely = "".join(words) in ("id", "uuid", "guid", "rrn", "din") or stem.startswith(("auth", "appro", "conf"))
    return len(known.NUMBERED_BY_SENDER) if is_likely and not is_line_count else None
