"""Type, color and spacing, taken from the platform's palette so that light and dark both work."""

from collections.abc import Callable
from typing import Literal

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QColor, QFont, QPalette
from PySide6.QtWidgets import (
    QApplication,
    QBoxLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMenu,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from clerkapp.desktop.widgets import icons, theme

Tone = Literal["info", "done", "warning", "problem"]
SIGNS: dict[Tone, str] = {"info": "", "done": "✓ ", "warning": "⚠ ", "problem": "✕ "}
_INKS: dict[Tone, tuple[str, str]] = {
    "info": (theme.LIGHT.accent, theme.DARK.accent),
    "done": ("#1b6e35", "#7fd49a"),
    "warning": ("#8a5300", "#f0c060"),
    "problem": ("#b3261e", "#ff9a92"),
}
TONE_ICONS: dict[Tone, str] = {
    "info": "info",
    "done": "circle-check",
    "warning": "triangle-alert",
    "problem": "circle-x",
}
# A button's icon goes by its first word, so that one act has one icon on every screen.
_VERB_ICONS = {"Print": "printer", "Import": "file-down", "Export": "file-up", "New": "plus", "Back": "arrow-left"}
STRETCH = None
Placeable = QWidget | QLayout | None
MenuItem = tuple[str, Callable[[], object]] | tuple[str, Callable[[], object], Callable[[], bool]]


def ink(tone: Tone) -> QColor:
    return QColor(_INKS[tone][theme.is_dark()])


def card() -> QColor:
    return QApplication.palette().base().color()


def wash(tone: Tone) -> QColor:
    color = ink(tone)
    color.setAlpha(30)
    return color


def label(text: str = "", *, scale: float = 1, bold: bool = False, soft: bool = False, wrap: bool = False) -> QLabel:
    """Always plain text: a member may be called `B&B Farms <North>`."""
    made = QLabel(text)
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setWordWrap(wrap)
    if bold or scale != 1:
        font = made.font()
        font.setPointSizeF(font.pointSizeF() * scale)
        font.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
        made.setFont(font)
    if soft:
        faded, palette = made.palette().windowText().color(), made.palette()
        faded.setAlpha(175)
        palette.setColor(QPalette.ColorRole.WindowText, faded)
        made.setPalette(palette)
    return made


def title(text: str = "") -> QLabel:
    return label(text, scale=1.6, bold=True)


def heading(text: str = "") -> QLabel:
    return label(text, scale=1.1, bold=True)


def chip(text: str, tone: Tone) -> QLabel:
    """A status in words, so that its color is never its only sign."""
    made = label(text, bold=True)
    fill = wash(tone).name(QColor.NameFormat.HexArgb)
    made.setStyleSheet(
        f"QLabel {{ color: {ink(tone).name()}; background: {fill}; border-radius: 9px; padding: 2px 9px; }}"
    )
    made.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
    return made


def as_next_step(made: QPushButton, is_next: bool = True) -> QPushButton:
    """One button in view has the accent."""
    made.setProperty("accent", is_next)
    made.style().polish(made)
    _give_icon(made)
    return made


def naming(text: str, field: QWidget) -> QLabel:
    """A field's label, which also gives it its access key and its accessible name."""
    made = label(text)
    made.setBuddy(field)
    field.setAccessibleName(text.replace("&", ""))
    return made


def button(text: str, act: Callable[[], object]) -> QPushButton:
    made = QPushButton(text)
    made.setAutoDefault(True)  # so that Enter presses it when it has the focus
    made.clicked.connect(lambda: act())
    _give_icon(made)
    return made


def _give_icon(made: QPushButton) -> None:
    words = made.text().replace("&", "").rstrip("…").split()
    if words and words[0] in _VERB_ICONS and words[:2] != ["Back", "up"]:
        on_accent = made.property("accent")
        color = QColor(theme.colors().on_accent) if on_accent else QApplication.palette().buttonText().color()
        made.setIcon(icons.icon(_VERB_ICONS[words[0]], color))
        made.setIconSize(QSize(icons.SIZE + 5, icons.SIZE))


def menu_button(text: str, *items: MenuItem | None) -> QPushButton:
    """An item is its text, its act and, if it is not always offered, when it is. None is a separator."""
    made = button(f"{text} ▾", lambda: menu.popup(made.mapToGlobal(made.rect().bottomLeft())))
    made.setAccessibleName(text.replace("&", ""))
    menu = QMenu(made)
    for item in items:
        if item is None:
            menu.addSeparator()
        else:
            action = menu.addAction(item[0])
            action.triggered.connect(lambda _=False, act=item[1]: act())
            for when in item[2:]:
                menu.aboutToShow.connect(lambda action=action, when=when: action.setEnabled(when()))
    return made


def _fill(layout: QBoxLayout, items: tuple[Placeable, ...], grow: Placeable) -> None:
    for item in items:
        if item is STRETCH:
            layout.addStretch(1)
        elif isinstance(item, QLayout):
            layout.addLayout(item, int(item is grow))
        else:
            layout.addWidget(item, int(item is grow))


def row(*items: Placeable, grow: Placeable = None) -> QHBoxLayout:
    layout = QHBoxLayout()
    _fill(layout, items, grow)
    return layout


def column(*items: Placeable, grow: Placeable = None, spacing: int = 8) -> QVBoxLayout:
    layout = QVBoxLayout()
    layout.setSpacing(spacing)
    _fill(layout, items, grow)
    return layout


def panel(layout: QLayout, margin: int = 8) -> QWidget:
    made = QWidget()
    layout.setContentsMargins(margin, margin, margin, margin)
    made.setLayout(layout)
    return made


class _Scrolling(QScrollArea):
    def follow_focus(self, _: QWidget | None, now: QWidget | None) -> None:
        if now and self.isAncestorOf(now):
            self.ensureWidgetVisible(now)


def scrolling(body: QWidget) -> QScrollArea:
    made = _Scrolling(widgetResizable=True)
    made.setFrameShape(QFrame.Shape.NoFrame)
    made.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    made.setWidget(body)
    if isinstance(app := QApplication.instance(), QApplication):
        app.focusChanged.connect(made.follow_focus)
    return made


def add_tab(tabs: QTabWidget, name: str, layout: QLayout, focus: QWidget) -> None:
    page = panel(layout)
    page.setFocusProxy(focus)
    tabs.addTab(page, name)
