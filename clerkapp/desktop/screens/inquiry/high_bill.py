"""The answer to "Why is my bill so high?", with the sentence to read to the member first."""

from functools import partial
from html import escape

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QApplication, QTextBrowser

from clerkapp.desktop.screens.preview import preview
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.widgets import look
from clerkapp.desktop.widgets.dialogs import Dialog
from clerkapp.office.inquiry import high_bill
from clerkapp.rules.billing.difference_words import more_or_less
from clerkapp.rules.billing.explanation import Comparison, Explanation
from clerkapp.rules.billing.statement import Bill
from clerkapp.rules.calendar import spoken

_BOLD = "font-weight: 600"


def _cell(text: str, attributes: str = "", style: str = "") -> str:
    return f'<td {attributes} style="padding: 2px 8px; {style}">{escape(text)}</td>'


def _table(rows: list[str]) -> str:
    """The first row is its heading."""
    # Opaque, because Qt paints a row's color again behind its words.
    wash = QApplication.palette().window().color().name()
    body = f'<tr bgcolor="{wash}">{rows[0]}</tr>' + "".join(f"<tr>{row}</tr>" for row in rows[1:])
    return f'<table width="100%" cellspacing="0" style="margin-bottom: 10px">{body}</table>'


def _figures(explanation: Explanation) -> str:
    return _table(
        [
            "".join(
                _cell(text, 'align="right"' * (across > 1), "" if down else _BOLD) for across, text in enumerate(row)
            )
            for down, row in enumerate(explanation.figures)
        ]
    )


def _causes(one: Comparison) -> str:
    def row(label: str, cents: int, detail: str, style: str = "") -> str:
        amount = _cell(more_or_less(cents), 'width="15%" align="right"', style)
        return _cell(label, 'width="15%"', style) + amount + _cell(detail, 'width="70%"')

    # The cause that the leading sentence names stands out.
    marked = f"color: {look.ink('info').name()}; font-weight: 600"
    return _table(
        [
            _cell(one.title, 'colspan="3"', _BOLD),
            *(row(cause.label, cause.cents, cause.detail, marked * (cause is one.main_cause)) for cause in one.causes),
            row("In all", one.change_cents or 0, "", _BOLD),
        ]
    )


class HighBillDialog(Dialog):
    help_topic = "members#explaining-a-bill"

    def __init__(self, screen: Screen, explanation: Explanation) -> None:
        bill, notes = explanation.bill, explanation.notes
        make = partial(high_bill.print_explanation, account_id=bill.account_id, day=bill.start)
        title = f"The bill of {spoken(bill.bill_date)}, account {bill.statement.account}"
        super().__init__(screen, title, "Print for the member…", lambda: None, cancel="Close")
        self.accepted.connect(lambda: preview(screen, make))
        look.as_next_step(self.ok)
        self.working = QTextBrowser()
        self.working.setAccessibleName("The bill against earlier ones")
        self.working.setTabChangesFocus(True)
        self.working.document().setDocumentMargin(8)
        self.working.setHtml(
            _figures(explanation)
            + (_table([_cell("Also tell the member", style=_BOLD), *map(_cell, notes)]) if notes else "")
            + "".join(_causes(one) for one in explanation.comparisons if one.causes)
        )
        lead = look.label(explanation.lead, scale=1.2, wrap=True)
        self.present(lead, self.working, grow=self.working)
        width = min(self.fontMetrics().horizontalAdvance("0" * 128), self.room.width())
        self._fit(width, lead.heightForWidth(width - 32))
        self.working.setFocus()

    def _fit(self, width: int, lead_height: int) -> None:
        """Tall enough that nothing scrolls, where the screen has the room."""
        trial = self.working.document().clone(self)
        trial.setTextWidth(width - 40)
        height = lead_height + int(trial.size().height()) + self.buttons.sizeHint().height() + 64
        self.resize(QSize(width, height).boundedTo(self.room))
        if behind := self.parentWidget():
            place, room = self.frameGeometry(), self.screen().availableGeometry()
            place.moveCenter(behind.frameGeometry().center())
            self.move(
                max(room.left(), min(place.left(), room.right() - place.width())),
                max(room.top(), min(place.top(), room.bottom() - place.height())),
            )


def explain_bill(screen: Screen, bill: Bill) -> None:
    work = partial(high_bill.explain_bill, account_id=bill.account_id, day=bill.start)
    screen.run(work, lambda explanation: HighBillDialog(screen, explanation))
