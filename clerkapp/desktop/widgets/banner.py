"""A message in the page, where it neither takes the keyboard nor has to be dismissed."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QLabel, QSizePolicy

from clerkapp.desktop.widgets.look import SIGNS, Tone, ink, wash
from clerkapp.rules.refusal import Refusal


class Banner(QLabel):
    def __init__(self) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Minimum)
        self.hide()

    def say(self, text: str, tone: Tone = "info") -> None:
        self.setText(SIGNS[tone] + text if text else "")
        self.setAccessibleName(text)
        background = wash(tone).name(QColor.NameFormat.HexArgb)
        self.setStyleSheet(
            f"QLabel {{ background: {background}; border-left: 3px solid {ink(tone).name()}; padding: 7px; }}"
        )
        self.setVisible(bool(text))

    def refuse(self, refusal: Refusal) -> None:
        self.say(refusal.sentence(), "problem")

    def dismiss(self) -> None:
        self.say("")
