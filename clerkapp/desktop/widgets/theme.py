"""Colors and shapes, after Windows 11's: light or dark as the PC is set, with one accent."""

import sys
from functools import cache
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import Qt, QTemporaryDir
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

from clerkapp.desktop.widgets import icons


class Colors(NamedTuple):
    page: str
    side: str
    card: str
    stripe: str
    hover: str
    line: str
    edge: str  # of a field, which must be seen against the page
    text: str
    faint: str
    accent: str
    on_accent: str
    chosen: str


LIGHT = Colors(
    *("#f7f8fa", "#eceff3", "#ffffff", "#f8f9fb", "#e9edf2", "#dde1e7", "#a9b0bb"),
    *("#1b1d21", "#6b727d", "#0f63b6", "#ffffff", "#d3e5f8"),
)
DARK = Colors(
    *("#212327", "#1a1c1f", "#2b2e33", "#303339", "#3a3e45", "#41454d", "#6d737d"),
    *("#f1f2f4", "#a2a8b2", "#66b5f7", "#0c1b2a", "#27496b"),
)
_SHEET = """
QMenuBar {{ background: {side}; padding: 2px 4px; }}
QMenuBar::item {{ padding: 3px 9px; border-radius: 4px; }}
QMenuBar::item:selected {{ background: {chosen}; }}
QMenu {{ background: {card}; border: 1px solid {edge}; padding: 4px; }}
QMenu::item {{ padding: 4px 26px 4px 14px; border-radius: 4px; }}
QMenu::item:selected {{ background: {chosen}; color: {text}; }}
QMenu::item:disabled {{ color: {faint}; }}
QMenu::separator {{ height: 1px; background: {line}; margin: 4px 6px; }}
QStatusBar {{ background: {side}; }}
QStatusBar::item {{ border: none; }}
QWidget#side {{ background: {side}; }}

QPushButton {{ background: {card}; border: 1px solid {line}; border-bottom-color: {edge}; border-radius: 4px;
    padding: 4px 9px; outline: none; }}
QDialogButtonBox QPushButton {{ min-width: 64px; }}
QPushButton:hover, QPushButton:pressed, QToolButton:hover {{ background: {hover}; }}
QPushButton[accent="true"] {{ background: {accent}; border-color: {accent}; color: {on_accent}; }}
QPushButton:focus {{ border: 2px solid {text}; padding: 3px 8px; }}
QPushButton:disabled {{ background: {page}; border-color: {line}; color: {faint}; }}
QToolButton {{ border: none; border-radius: 4px; padding: 4px; }}
QLineEdit QToolButton {{ padding: 0; }}

QLineEdit, QPlainTextEdit, QComboBox {{ background: {card}; border: 1px solid {line}; border-bottom-color: {edge};
    border-radius: 4px; padding: 3px 4px; selection-background-color: {accent}; selection-color: {on_accent}; }}
QPlainTextEdit {{ padding: 0 1px; }}
QComboBox {{ padding-left: 7px; padding-right: 0; }}
QLineEdit:focus, QPlainTextEdit:focus, QComboBox:focus {{ border-color: {accent}; border-bottom: 2px solid {accent}; }}
QLineEdit:focus, QComboBox:focus {{ padding-bottom: 2px; }}
QLineEdit:disabled, QComboBox:disabled {{ background: {page}; color: {faint}; }}
QComboBox::drop-down {{ border: none; width: 22px; }}
QComboBox::down-arrow {{ image: url("{chevron}"); width: 12px; height: 12px; }}
QTableView QLineEdit {{ border: 2px solid {accent}; border-radius: 0; padding: 0; }}

QTabWidget::pane {{ border: none; border-top: 1px solid {line}; top: -1px; }}
QTabBar {{ outline: none; }}
QTabBar::tab {{ padding: 5px 9px; color: {faint}; border-bottom: 2px solid transparent; }}
QTabBar::tab:hover {{ color: {text}; }}
QTabBar::tab:selected {{ color: {text}; border-bottom-color: {accent}; }}
QTabBar::tab:selected:focus {{ background: {chosen}; }}

QAbstractItemView, QTextBrowser, QFrame[frameShape="6"] {{ background: {card}; border: 1px solid {line};
    border-radius: 6px; }}
QLabel[frameShape="6"], QHeaderView, QScrollArea[frameShape="6"] {{ border: none; }}
QAbstractItemView {{ alternate-background-color: {stripe}; selection-background-color: {chosen};
    selection-color: {text}; gridline-color: {line}; }}
QTableView:focus, QListView:focus, QTreeView:focus {{ border-color: {accent}; }}
QHeaderView::section {{ background: {card}; color: {faint}; border: none; border-bottom: 1px solid {line}; }}
QScrollBar {{ background: transparent; border: none; }}
QScrollBar:vertical {{ width: 12px; }}
QScrollBar:horizontal {{ height: 12px; }}
QScrollBar::handle {{ background: {edge}; border-radius: 3px; margin: 3px; }}
QScrollBar::handle:vertical {{ min-height: 28px; }}
QScrollBar::handle:horizontal {{ min-width: 28px; }}
QScrollBar::add-line, QScrollBar::sub-line {{ width: 0; height: 0; }}
QScrollBar::add-page, QScrollBar::sub-page {{ background: transparent; }}
QProgressBar {{ background: {line}; border: none; border-radius: 3px; max-height: 6px; }}
QProgressBar::chunk {{ background: {accent}; border-radius: 3px; }}
"""


def is_dark() -> bool:
    return QApplication.palette().window().color().lightness() < 128


def colors() -> Colors:
    return DARK if is_dark() else LIGHT


def _wants_high_contrast() -> bool:
    """Then the colors are the user's own, and are left alone."""
    if sys.platform != "win32":
        return False
    import ctypes

    class HighContrast(ctypes.Structure):
        _fields_ = (("size", ctypes.c_uint), ("flags", ctypes.c_uint), ("scheme", ctypes.c_void_p))

    found, get_high_contrast = HighContrast(ctypes.sizeof(HighContrast)), 0x42
    ctypes.windll.user32.SystemParametersInfoW(get_high_contrast, found.size, ctypes.byref(found), 0)
    return bool(found.flags & 1)


def _palette(own: Colors) -> QPalette:
    palette, role = QPalette(QColor(own.card), QColor(own.page)), QPalette.ColorRole
    for roles, color in (
        ((role.WindowText, role.Text, role.ButtonText, role.ToolTipText, role.HighlightedText), own.text),
        ((role.Base, role.ToolTipBase), own.card),
        ((role.AlternateBase,), own.stripe),
        ((role.Highlight,), own.chosen),
        ((role.Accent, role.Link), own.accent),
        ((role.Mid, role.Midlight), own.line),
        ((role.PlaceholderText,), own.faint),
    ):
        for one in roles:
            palette.setColor(one, QColor(color))
    for one in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, one, QColor(own.faint))
    return palette


@cache
def _folder() -> QTemporaryDir:
    """A style sheet takes its pictures only from files."""
    return QTemporaryDir()


def apply(*, dark: bool | None = None) -> None:
    """Once, before the first window is made."""
    app = QApplication.instance()
    if not isinstance(app, QApplication) or (app.styleSheet() and dark is None) or _wants_high_contrast():
        return
    own = DARK if (app.styleHints().colorScheme() == Qt.ColorScheme.Dark if dark is None else dark) else LIGHT
    chevron = Path(_folder().path()) / f"chevron{own.text[1:]}.png"
    icons.picture("chevron-down", QColor(own.text), 48).save(str(chevron))
    app.setStyle("Fusion")
    app.setPalette(_palette(own))
    app.setStyleSheet(_SHEET.format(**own._asdict(), chevron=chevron.as_posix()))
