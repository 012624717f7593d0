"""What an import asks where it would otherwise have to guess."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from clerkapp.rules.refusal import Refusal

Answers = Mapping[str, str]  # by the key of each question
DATES, MONTH_FIRST, DAY_FIRST = "dates", "month-first", "day-first"


class Question(NamedTuple):
    key: str
    text: str
    choices: Mapping[str, str]  # each answer, and its words for the clerk
    answer: str = ""

    def answered_from(self, answers: Answers, *other_keys: str) -> "Question":
        found = (answer_to(key, answers) for key in (self.key, *other_keys))
        return self._replace(answer=next((answer for answer in found if answer in self.choices), ""))


class Unanswered(Refusal):
    def __init__(self, name: str, questions: Sequence[Question]) -> None:
        asked = " ".join(question.text for question in questions)
        super().__init__(f"{name} cannot be read until this is answered. {asked} Nothing was changed.")
        self.questions = questions


def answer_to(key: str, answers: Answers) -> str:
    return next((answer for own, answer in reversed(list(answers.items())) if own.casefold() == key.casefold()), "")


def must_be_answered(name: str, questions: Sequence[Question]) -> None:
    if waiting := [question for question in questions if not question.answer]:
        raise Unanswered(name, waiting)


def order_of_dates(text: str) -> Question:
    choices = {MONTH_FIRST: "The month comes first", DAY_FIRST: "The day comes first"}
    return Question(DATES, f"{text} Which comes first in its dates?", choices)
