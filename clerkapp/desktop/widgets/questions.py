"""Putting a file's questions to the clerk."""

from collections.abc import Callable, Sequence
from datetime import date

from PySide6.QtWidgets import QLabel, QWidget

from clerkapp.desktop.widgets.dialogs import FormDialog
from clerkapp.desktop.widgets.form import Field, Section
from clerkapp.formats.questions import Question
from clerkapp.rules.refusal import Refusal

_MOST_AT_ONCE, _LONGEST_LINE = 12, 64


def ask_about_file(
    parent: QWidget, name: str, questions: Sequence[Question], answered: Callable[[dict[str, str]], object]
) -> None:
    asked = sorted(questions, key=lambda question: bool(question.answer))[:_MOST_AT_ONCE]

    def submit(form: dict[str, str]) -> None:
        if blank := next((key for key, answer in form.items() if not answer), None):
            raise Refusal("Choose an answer to each.", blank)

    fields = [
        Field(one.key, one.text.replace("&", "&&"), "choice", choices={"": ""} | dict(one.choices)) for one in asked
    ]
    values, intro = (
        {one.key: one.answer for one in asked},
        f"What does {name} mean? Your answers are saved for files like it.",
    )
    dialog = FormDialog(parent, "About this file", [Section("", fields)], values, submit, date.today, "Go on", intro)
    for label in dialog.form.findChildren(QLabel):
        if len(label.text()) > _LONGEST_LINE:
            label.setWordWrap(True)
            label.setFixedWidth(label.fontMetrics().averageCharWidth() * _LONGEST_LINE)
    dialog.adjustSize()
    dialog.accepted.connect(lambda: answered(dialog.form.values()))
