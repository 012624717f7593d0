"""The manual in a window of its own, read from the files that ship with the program."""

import re
from collections.abc import Iterator

from PySide6.QtCore import QSize, Qt, QUrl
from PySide6.QtGui import (
    QColor,
    QImage,
    QKeyEvent,
    QKeySequence,
    QShortcut,
    QTextBlock,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextFrameFormat,
    QTextTable,
)
from PySide6.QtWidgets import QLineEdit, QListWidget, QTextBrowser, QWidget
from shiboken6 import isValid

from clerkapp.desktop.widgets import look
from clerkapp.desktop.widgets.access_keys import MENU_KEYS, assign_access_keys
from clerkapp.shipped import MANUAL

PAGES = [
    "getting-started",
    "day",
    "members",
    "memberships",
    "month",
    "printing",
    "email",
    "mistakes",
    "prepaid",
    "meter-system",
    "collections",
    "reports",
    "files",
    "bank",
    "tariffs",
    "tariff-parts",
    "lights",
    "generation",
    "capital",
    "rules",
    "board",
    "safekeeping",
    "commands",
    "installer",
    "architecture",
    "performance",
]
# Each screen's page, and its heading there.
TOPICS = {
    "start": "getting-started",
    "setting up": "getting-started#the-guided-set-up",
    "today": "day",
    "members": "month#accounts",
    "account": "month#accounts",
    "member": "memberships",
    "groups": "memberships#one-statement-for-several-accounts",
    "membership list": "memberships#the-membership-list",
    "empty locations": "memberships#empty-locations",
    "reads": "month#reads",
    "billing": "month#billing",
    "late fees": "month#late-fees",
    "put right": "mistakes#accounts-to-put-right",
    "payments": "day#taking-payments",
    "drawers": "day#drawers-and-the-mail",
    "preview": "printing",
    "e-mail": "email",
    "capital credits": "capital",
    "rebill": "mistakes#rebilling",
    "prepaid": "prepaid",
    "meter system": "meter-system",
    "collections": "collections",
    "tariffs": "tariffs",
    "tariff": "tariffs#entering-your-own",
    "lights": "lights",
    "generation": "generation",
    "reports": "reports",
    "month end": "reports#month-end",
    "imports": "files",
    "bank": "bank",
    "settings": "board",
    "staff": "safekeeping#staff-logins",
    "audit trail": "safekeeping#the-audit-trail",
    "backups": "safekeeping#backups",
    "keys": "getting-started#keys",
}
_PICTURE_WIDTH = 680


def anchor_of(heading: str) -> str:
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def _text_of(page: str) -> str:
    return (MANUAL / f"{page}.md").read_text(encoding="utf-8")


def _blocks(document: QTextDocument) -> Iterator[QTextBlock]:
    return (document.findBlockByNumber(number) for number in range(document.blockCount()))


def _rule_cell(table: QTextTable, cursor: QTextCursor) -> None:
    ruled, cell = table.format(), table.cellAt(cursor)
    ruled.setBorderCollapse(True)
    ruled.setBorder(0)
    ruled.setTopMargin(8)
    ruled.setCellPadding(5)
    ruled.setBottomMargin(10)
    table.setFormat(ruled)
    edges = cell.format().toTableCellFormat()
    edges.setBottomBorder(1)
    edges.setBottomBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
    edges.setBottomBorderBrush(QColor(128, 128, 128, 90))
    edges.setRightPadding(14)
    cell.setFormat(edges)


def open_manual(topic: str) -> None:
    global _manual
    if _manual is None or not isValid(_manual):
        _manual = Manual()
    _manual.show()
    _manual.go(TOPICS[topic])
    _manual.raise_()
    _manual.activateWindow()


class Manual(QWidget):
    """It has no parent, so that it can be read beside an open dialog."""

    def __init__(self) -> None:
        super().__init__()
        self.setWindowTitle("Manual")
        self._been: list[int] = []
        self.setAttribute(Qt.WidgetAttribute.WA_QuitOnClose, False)
        self.contents = QListWidget()
        self.page = QTextBrowser(openLinks=False)
        self._find = QLineEdit()
        self.contents.addItems([_text_of(page).partition("\n")[0].lstrip("# ") for page in PAGES])
        self.contents.setSpacing(2)
        self.contents.setFixedWidth(self.contents.sizeHintForColumn(0) + 30)
        self.contents.currentRowChanged.connect(self._load)
        self.page.setAccessibleName("The page")
        self.page.anchorClicked.connect(lambda url: self.go(url.toString()))
        self._find.setPlaceholderText("Words, then Enter")
        self._find.returnPressed.connect(self._find_next)
        self._found = look.label(soft=True)
        QShortcut(QKeySequence.StandardKey.Find, self).activated.connect(self._find.setFocus)
        QShortcut(QKeySequence("Alt+Left"), self).activated.connect(self._back)
        top = look.row(
            look.naming("&Search", self._find),
            self._find,
            self._found,
            look.button("Back", self._back),
            look.button("Close", self.close),
            grow=self._find,
        )
        side = look.column(look.naming("&Contents", self.contents), self.contents)
        self.setLayout(look.row(side, look.column(top, self.page)))
        assign_access_keys(self, MENU_KEYS)
        self.resize(QSize(1040, 680).boundedTo(self.screen().availableSize()))

    def go(self, link: str) -> None:
        """A link that leads out of the manual is not followed."""
        page, _, anchor = link.partition("#")
        page = page.removesuffix(".md") or PAGES[self.contents.currentRow()]
        if page in PAGES:
            self.contents.setCurrentRow(PAGES.index(page))
            document = self.page.document()
            headings = (block for block in _blocks(document) if anchor and block.blockFormat().headingLevel())
            block = next((block for block in headings if anchor_of(block.text()) == anchor), document.begin())
            cursor = QTextCursor(block)
            if anchor:  # near the end of a page it cannot come to the top, so mark it
                cursor.movePosition(QTextCursor.MoveOperation.EndOfBlock, QTextCursor.MoveMode.KeepAnchor)
            self.page.setTextCursor(cursor)
            document.size()  # lays it all out, so that there is something to scroll
            top = document.documentLayout().blockBoundingRect(block).top()
            self.page.verticalScrollBar().setValue(round(top) - 18)
            self.page.setFocus()

    def _load(self, place: int) -> None:
        document = self.page.document()
        self._been.append(place)
        document.setMarkdown(_text_of(PAGES[place]))
        while not (escaped := document.find("\\|")).isNull():  # Qt leaves the backslash in a table's code
            escaped.insertText("|")
        document.setDocumentMargin(18)
        for block in _blocks(document):
            self._dress(block)
        document.markContentsDirty(0, document.characterCount())  # it was laid out before it had its pictures
        self.page.moveCursor(QTextCursor.MoveOperation.Start)

    def _dress(self, block: QTextBlock) -> None:
        """Qt sets Markdown close, with heavy tables, and pictures at their full size."""
        cursor, spacing = QTextCursor(block), block.blockFormat()
        if table := cursor.currentTable():
            _rule_cell(table, cursor)
        elif spacing.headingLevel():
            spacing.setTopMargin(18 if block.blockNumber() else 0)
            spacing.setBottomMargin(8)
        spacing.setNonBreakableLines(False)
        for span in block.textFormats():
            if span.format.isAnchor():  # Qt's own blue cannot be read on a dark page
                link, colored = QTextCursor(block), QTextCharFormat()
                link.setPosition(block.position() + span.start)
                link.setPosition(link.position() + span.length, QTextCursor.MoveMode.KeepAnchor)
                colored.setForeground(look.ink("info"))
                colored.setFontUnderline(True)
                link.mergeCharFormat(colored)
        cursor.setBlockFormat(spacing)
        cursor.movePosition(QTextCursor.MoveOperation.NextCharacter, QTextCursor.MoveMode.KeepAnchor)
        if cursor.charFormat().isImageFormat():
            name, ratio = cursor.charFormat().toImageFormat().name(), self.devicePixelRatioF()
            picture = QImage(str(MANUAL / name))
            width = min(picture.width(), _PICTURE_WIDTH)
            picture = picture.scaledToWidth(round(width * ratio), Qt.TransformationMode.SmoothTransformation)
            picture.setDevicePixelRatio(ratio)
            self.page.document().addResource(QTextDocument.ResourceType.ImageResource, QUrl(name), picture)

    def _back(self) -> None:
        if len(self._been) > 1:
            *self._been, before, _ = self._been
            self.contents.setCurrentRow(before)

    def _find_next(self) -> None:
        """Each place of the first word in turn, on the pages that have all the words."""
        words, here = re.findall(r"\w+", self._find.text().lower()), self.contents.currentRow()
        pages = [n for n, page in enumerate(PAGES) if all(word in _text_of(page).lower() for word in words)]
        self._found.clear()
        if not words or (here in pages and self.page.find(words[0])):
            return
        for place in sorted(pages, key=lambda place: (place <= here, place)):
            self.contents.setCurrentRow(place)
            self.page.moveCursor(QTextCursor.MoveOperation.Start)
            if self.page.find(words[0]):
                return
        self._found.setText("Not in the manual")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.close()
        else:
            super().keyPressEvent(event)


_manual: Manual | None = None  # nothing else holds it
