"""A message in the page, where it neither takes the keyboard nor has to be dismissed."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QSizePolicy

from clerkapp.desktop.widgets import icons
from clerkapp.desktop.widgets.look import TONE_ICONS, Tone, ink, wash
from clerkapp.rules.refusal import Refusal


class Banner(QLabel):
    def __init__(self) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Minimum)
        self.tone: Tone = "info"
        self.hide()

    def say(self, text: str, tone: Tone = "info") -> None:
        self.tone = tone
        self.setText(text)
        self.setAccessibleName(text)
        background = wash(tone).name(QColor.NameFormat.HexArgb)
        self.setStyleSheet(f"QLabel {{ background: {background}; border-radius: 6px; padding: 8px 8px 8px 30px; }}")
        self.setVisible(bool(text))

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        top = max(8, (self.height() - icons.SIZE) // 2)
        with QPainter(self) as painter:
            icons.icon(TONE_ICONS[self.tone], ink(self.tone)).paint(painter, 10, top, icons.SIZE, icons.SIZE)

    def refuse(self, refusal: Refusal) -> None:
        self.say(refusal.sentence(), "problem")

    def dismiss(self) -> None:
        self.say("")
