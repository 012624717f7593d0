"""The main window: the list of screens, the search box, the menus, and the way between screens."""

import importlib
from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import QByteArray, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent, QIcon, QKeyEvent, QKeySequence, QMouseEvent
from PySide6.QtWidgets import (
    QApplication,
    QLineEdit,
    QMainWindow,
    QMenu,
    QStackedWidget,
    QToolButton,
    QWidget,
)

from clerkapp.desktop.guard import Guard
from clerkapp.desktop.job_progress import JobProgress
from clerkapp.desktop.manual import open_manual
from clerkapp.desktop.memory import Memory
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.shell import Shell
from clerkapp.desktop.side_bar import SideBar
from clerkapp.desktop.visits import Visit, Visits
from clerkapp.desktop.widgets import dialogs, icons, look, theme
from clerkapp.desktop.widgets.access_keys import MENU_KEYS, assign_access_keys
from clerkapp.desktop.widgets.boxes.search_box import SearchBox
from clerkapp.desktop.widgets.files import dropped_file
from clerkapp.office import settings
from clerkapp.office.bank.bank_returns import is_bank_file
from clerkapp.office.closing.check import Findings, examine
from clerkapp.office.desk import Desk
from clerkapp.office.importing.importers import IMPORTERS, title_of
from clerkapp.office.inquiry import lookup
from clerkapp.office.reports import exports
from clerkapp.office.safekeeping import database_address, staff
from clerkapp.office.this_pc import home, program_version

# Each screen's module and class. It is loaded when first shown, so that starting is quick.
# These are in the order of the side list, and each has Ctrl and its key.
LISTED = {
    "today": "today.today_screen.TodayScreen",
    "members": "members.member_list.MembersScreen",
    "reads": "metering.reads.ReadsScreen",
    "billing": "billing.bill_run.BillingScreen",
    "payments": "payments.counter.PaymentsScreen",
    "late fees": "ledger.late_fees.LateFeesScreen",
    "prepaid": "prepaid.prepaid_accounts.PrepaidScreen",
    "collections": "collections.cutoff_list.CollectionsScreen",
    "tariffs": "tariffs.tariff_list.TariffsScreen",
    "reports": "reports.report_list.ReportsScreen",
    "settings": "setup.settings.SettingsScreen",
}
# These are reached from other screens, to which Esc goes back.
UNLISTED = {
    "account": "inquiry.account.AccountScreen",
    "audit trail": "safekeeping.audit.AuditScreen",
    "backups": "safekeeping.backups.BackupsScreen",
    "bank": "bank.bank_draft.BankScreen",
    "capital credits": "capital.capital_screen.CapitalScreen",
    "drawers": "payments.drawers.DrawersScreen",
    "e-mail": "mail.outbox_screen.OutboxScreen",
    "empty locations": "moves.empty_locations.EmptyLocationsScreen",
    "imports": "importing.past_imports.ImportsScreen",
    "lights": "devices.light_list.LightsScreen",
    "member": "inquiry.member.MemberScreen",
    "membership list": "members.roll.RollScreen",
    "meter system": "meter_system.link_screen.MeterSystemScreen",
    "month end": "closing.month_end.MonthEndScreen",
    "preview": "preview.PreviewScreen",
    "put right": "corrections.put_right.PutRightScreen",
    "rebill": "billing.rebill.RebillScreen",
    "staff": "safekeeping.staff.StaffScreen",
    "tariff": "tariffs.tariff_editor.TariffEditor",
}
# The side list marks these for the screens that belong under them.
_UNDER = {"account": "members", "bank": "payments", "drawers": "payments", "month end": "reports", "tariff": "tariffs"}
_UNDER |= {"lights": "tariffs", "meter system": "prepaid", "e-mail": "billing"} | dict.fromkeys(
    ("member", "membership list", "empty locations", "capital credits"), "members"
)
# These show work in hand, which is gone once they are left.
_PASSING = ("preview", "rebill", "tariff")
_CHANGE_COUNTS = ("reads", "billing", "late fees", "prepaid", "collections")
_ONCE_FILLED = QSize(0, 520)  # a screen grows as its chips and messages come
_AROUND_A_SCREEN = QSize(0, 125)  # the title bar, the menus, the search box and the status bar
_LEAST_WIDTH_FOR_SIDE = 1100
_SCREEN_KEYS = dict(zip(LISTED, "1234567890,", strict=True))


def _from_screens(name: str) -> Any:
    module, _, member = name.rpartition(".")
    return getattr(importlib.import_module(f"clerkapp.desktop.screens.{module}"), member)


class MainWindow(QMainWindow):
    switching = Signal()  # the clerk wants another cooperative

    def __init__(self, desk: Desk) -> None:
        theme.apply()
        super().__init__()
        self.shell = shell = Shell(desk, self)
        self._screens: dict[str, Screen] = {}
        self._trail: list[str] = []
        self._visits = Visits()
        self._stack = QStackedWidget()
        self._name = look.label(bold=True, wrap=True)
        self._name.setContentsMargins(10, 8, 4, 8)
        self.side_bar = SideBar(_SCREEN_KEYS)
        self._who = look.label(soft=True)
        self.guard = Guard(self, shell)
        self.search = SearchBox(shell, self)
        self.search.addAction(self._icon("search"), QLineEdit.ActionPosition.LeadingPosition)
        self._arrows = {-1: self._arrow("Back", "left", -1), 1: self._arrow("Forward", "right", 1)}
        top = look.row(*self._arrows.values(), self.search, self._who, grow=self.search)
        top.setContentsMargins(12, 8, 16, 0)
        top.setSpacing(4)
        side = look.panel(look.column(self._name, self.side_bar, spacing=0), 4)
        side.setObjectName("side")
        side.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 22))
        whole = look.row(side, look.column(top, self._stack, grow=self._stack, spacing=4))
        whole.setSpacing(0)
        self.setCentralWidget(look.panel(whole, 0))
        # On a narrow screen, the Go menu stands in for it.
        side.setHidden(self.screen().availableSize().width() < _LEAST_WIDTH_FOR_SIDE)
        self.side_bar.chosen.connect(self.go)
        shell.counted.connect(self.side_bar.show_counts)
        self._add_menus()
        self._add_progress()
        shell.going.connect(self.go)
        shell.going_back.connect(self.go_back)
        shell.search_ended.connect(lambda: self.screen_shown.setFocus())
        shell.settings_changed.connect(self._show_name)
        shell.noted.connect(lambda text: self.statusBar().showMessage(text, 15_000))
        shell.seated.connect(self._show_name)
        self.guard.meters.failed.connect(lambda words: self.screen_shown.banner.say(words, "problem"))
        self.guard.another_user.connect(self._start_afresh)
        self._show_name()
        self.resize(QSize(1280, 700).boundedTo(self.screen().availableSize()))
        self.restoreGeometry(QByteArray.fromBase64((Memory().recall("geometry") or "").encode()))
        self.setAcceptDrops(True)
        self.go("today")
        self.guard.look()
        QTimer.singleShot(300, self, self._warm_up)

    @property
    def screen_shown(self) -> Screen:
        return self._screens[self._trail[-1]]

    def _icon(self, name: str) -> QIcon:
        return icons.icon(name, QApplication.palette().windowText().color())

    def _arrow(self, name: str, side: str, step: int) -> QToolButton:
        arrow = QToolButton()
        arrow.setIcon(self._icon(f"arrow-{side}"))
        arrow.setAccessibleName(name)
        arrow.setToolTip(f"{name} (Alt+{side.capitalize()})")
        arrow.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        arrow.clicked.connect(lambda: self.revisit(step))
        return arrow

    def _add_menus(self) -> None:
        def add(menu: QMenu, text: str, act: Callable[[], object], keys: str = "") -> QAction:
            action = menu.addAction(text)
            action.setShortcut(QKeySequence(keys))
            action.triggered.connect(lambda: act())
            return action

        file = self.menuBar().addMenu("&File")
        add(file, "&Open or create a cooperative…", self.switching.emit, "Ctrl+O")
        file.addSeparator()
        imports, outgoing = file.addMenu("&Import"), file.addMenu("&Export")
        for kind in IMPORTERS:
            add(imports, f"{title_of(kind)}…", partial(self._import, kind))
        for what in exports.EXPORTS:
            add(outgoing, f"{title_of(what)}…", partial(self.shell.export, what, partial(exports.export, what=what)))
        add(file, "&Past imports", partial(self.go, "imports"))
        add(file, "&Move in from an old system", partial(self.go, "imports", "moving in"))
        assign_access_keys(file)
        add(file, "&Check the books", lambda: self.shell.run(examine, self._checked))
        add(file, "Accounts to put &right", partial(self.go, "put right"))
        for text in ("&Backups", "&Staff", "&Audit trail"):
            add(file, text, partial(self.go, text[1:].lower()))
        file.addSeparator()
        self._of_a_login = [
            add(file, "&Lock, or change user", self.guard.lock, "Ctrl+Shift+L"),
            add(
                file,
                "Change your pass&word…",
                lambda: _from_screens("safekeeping.staff.change_own_password")(self.screen_shown),
            ),
        ]
        add(file, "E&xit", self.close)
        go = self.menuBar().addMenu("&Go")
        add(go, "&Find", self._find, "Ctrl+F")
        add(go, "Bac&k", partial(self.revisit, -1), "Alt+Left")
        add(go, "For&ward", partial(self.revisit, 1), "Alt+Right")
        add(go, "Refres&h", lambda: self.screen_shown.refresh(), "F5")
        go.addSeparator()
        for name, key in _SCREEN_KEYS.items():
            add(go, name.capitalize(), partial(self.go, name), f"Ctrl+{key}")
        go.addSeparator()
        for name in (
            "drawers",
            "bank",
            "lights",
            "membership list",
            "empty locations",
            "meter system",
            "e-mail",
            "capital credits",
            "month end",
        ):
            add(go, {"bank": "Bank draft"}.get(name, name.capitalize()), partial(self.go, name))
        manual = self.menuBar().addMenu("&Help")
        add(manual, "&Help for this screen", self._help, "F1")
        add(manual, "&Getting started", partial(open_manual, "start"))
        add(manual, "&Keys", partial(open_manual, "keys"))
        add(manual, "&About clerkapp", self._about)
        assign_access_keys(self.menuBar())

    def _add_progress(self) -> None:
        self.progress = JobProgress(self.shell.jobs)
        self.statusBar().addPermanentWidget(self.progress)
        self.statusBar().setMinimumHeight(self.progress.sizeHint().height() + 6)
        self.progress.hide()
        mailing = look.label(soft=True)
        self.statusBar().addPermanentWidget(mailing)
        self.shell.mail.progressed.connect(mailing.setText)
        self.shell.jobs.stopped.connect(self._job_stopped)

    def _job_stopped(self, was_cancelled: bool) -> None:
        if was_cancelled:
            self.screen_shown.banner.say("Canceled. Nothing was changed.")

    def _show_name(self) -> None:
        name, own = settings.letterhead(self.shell.desk).name, staff.signed_in(self.shell.desk)
        self._who.setText(f"   {own.name}, {own.role}" if own else f"   {self.shell.desk.user}")
        for action in self._of_a_login:
            action.setEnabled(own is not None)
        self._name.setText(name)
        self.setWindowTitle(f"{name} ({self.shell.desk.database.name})")

    def _start_afresh(self) -> None:
        """One clerk's half-typed work must not be saved under another's name."""
        self.shell.jobs.forget_loads()
        for screen in map(self._holder, self._screens.values()):
            self._stack.removeWidget(screen)
            if self.shell.jobs.current:  # which will report to its screen
                self.shell.jobs.stopped.connect(screen.deleteLater)
            else:
                screen.deleteLater()
        self._screens, self._trail, self._visits = {}, [], Visits()
        self.go("today")

    def _help(self) -> None:
        dialog = QApplication.activeModalWidget()
        own = dialog.help_topic if isinstance(dialog, dialogs.Dialog) else ""
        open_manual(own or self.screen_shown.help_topic or self._trail[-1])

    def _about(self) -> None:
        text = (
            f"clerkapp {program_version()}\n\nThese books: {database_address.in_words(self.shell.desk.place)}\n\nThis "
            f"PC's settings and error log: {home()}"
        )
        dialogs.inform(self, "About clerkapp", f"{text}\n\nIt uses Qt and PySide6 under the LGPL, version 3.")

    def _find(self) -> None:
        self.search.setFocus()
        self.search.selectAll()

    def _import(self, kind: str) -> None:
        _from_screens("importing.import_dialog.import_file")(self.screen_shown, kind)

    def _checked(self, findings: Findings) -> None:
        faults = findings.damage
        if findings.harmed:
            self.go("put right")
            return
        more = f"\n…and {len(faults) - 12:,} more." if len(faults) > 12 else ""
        found = "\n".join(faults[:12]) + more + "\n\nPost nothing more until these are looked into."
        dialogs.inform(self, "Check the books", found if faults else "The books are sound.")

    def _made(self, name: str) -> Screen:
        if name not in self._screens:
            self._screens[name] = _from_screens((LISTED | UNLISTED)[name])(self.shell)
            assign_access_keys(self._screens[name], MENU_KEYS)
            self._stack.addWidget(self._fitted(self._screens[name]))
        return self._screens[name]

    def _fitted(self, screen: Screen) -> QWidget:
        """On a small or highly scaled display, a screen that does not fit scrolls."""
        least, room = screen.minimumSizeHint(), self.screen().availableSize() - _AROUND_A_SCREEN
        least = least.expandedTo(_ONCE_FILLED)
        return screen if least == least.boundedTo(room) else look.scrolling(screen)

    def _holder(self, screen: Screen) -> QWidget:
        pages = (self._stack.widget(place) for place in range(self._stack.count()))
        return next(page for page in pages if page and page.isAncestorOf(screen))

    def _warm_up(self) -> None:
        """Once Today is up, get ready what a member at the counter would otherwise wait for."""
        names = ("account", "payments", "preview")

        def build(name: str) -> None:
            self._made(name).ensurePolished()

        def loaded(_: object) -> None:
            for place, name in enumerate(names):
                QTimer.singleShot(50 * place, self, partial(build, name))

        def load(_: object) -> None:
            for name in names:
                _from_screens((LISTED | UNLISTED)[name])
            # SQLAlchemy compiles each query on its first use.
            lookup.find(self.shell.desk, "warm up", 1)
            for match in lookup.find(self.shell.desk, "1", 1):
                lookup.account_page(self.shell.desk, match.account_id)

        self.shell.jobs.load("warm up", load, loaded, lambda _: None)

    def _mark_side(self) -> None:
        name = next(step for step in reversed(self._trail) if step not in ("preview", "rebill"))
        self.side_bar.mark(_UNDER.get(name, name))

    def _mark_arrows(self) -> None:
        self._arrows[-1].setEnabled(self._trail[-1] in _PASSING or self._visits.beside(-1) is not None)
        self._arrows[1].setEnabled(self._visits.beside(1) is not None)

    def _uncover_editor(self) -> None:
        """The tariff editor behind a preview may hold unsaved work, and must be asked before it is left."""
        if self._trail[-2:] == ["tariff", "preview"]:
            self.go_back()

    def _show(self, trail: list[str]) -> Screen | None:
        if trail[-1] != "tariff":
            self._uncover_editor()
        if self._trail and self._trail[-1] != trail[-1] and not self.screen_shown.may_leave(trail[-1]):
            self._mark_side()
            return None
        if self._trail and self._trail[0] in _CHANGE_COUNTS and trail[0] not in (self._trail[0], "today"):
            count = _from_screens("today.waiting_counts.count_afresh")
            self.screen_shown.load(count, self.side_bar.show_counts, "counts", lambda _: None)
        is_back_from_paper = self._trail == [*trail, "preview"]
        name, self._trail = trail[-1], trail
        self._stack.setCurrentWidget(self._holder(self._made(name)))
        self._mark_side()
        # The preview hid word of what was just done before it could be read.
        if not is_back_from_paper or self.screen_shown.banner.tone == "problem":
            self.screen_shown.banner.dismiss()
        self.screen_shown.setFocus()
        return self.screen_shown

    def _arrive(self, name: str, subject: Any) -> bool:
        before = [step for step in self._trail if step != "preview"]  # a preview is not worth coming back to
        before = before[: before.index(name)] if name in before else before
        if screen := self._show([name] if name in LISTED else [*before, name]):
            screen.arrive(subject)
        return screen is not None

    def _note_visit(self, account_id: Any) -> None:
        if (name := self._trail[-1]) not in _PASSING:
            self._visits.note(Visit(name, account_id if name == "account" else None))
        self._mark_arrows()

    def go(self, name: str, subject: Any = None) -> None:
        if self._arrive(name, subject) and self._trail[-1] == name:
            self._note_visit(subject)

    def go_back(self) -> None:
        """Out of this screen, to the one that led to it."""
        if len(self._trail) > 1 and (screen := self._show(self._trail[:-1])):
            screen.refresh()
            self._note_visit(self._visits.last_subject("account"))

    def revisit(self, step: int) -> None:
        """Back, for -1, or forward, through every screen and account that has been shown."""
        if step < 0 and self._trail[-1] in _PASSING:
            self.go_back()
        elif (visit := self._visits.beside(step)) and self._arrive(*visit):
            self._visits.move(step)
            self._mark_arrows()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        steps = {Qt.MouseButton.BackButton: -1, Qt.MouseButton.ForwardButton: 1}
        if event.button() in steps:
            self.revisit(steps[event.button()])
        else:
            super().mousePressEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(dropped_file(event) is not None)

    def dropEvent(self, event: QDropEvent) -> None:
        if path := dropped_file(event):
            _from_screens(
                "bank.bank_draft.read_answers" if is_bank_file(path) else "importing.import_dialog.open_import"
            )(self.screen_shown, path)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_F1:  # passed on by a dialog
            self._help()
        elif event.key() != Qt.Key.Key_Escape:
            super().keyPressEvent(event)
        elif self.shell.jobs.current:
            self.shell.jobs.cancel()
        else:
            self.go_back()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.shell.jobs.current:
            self.screen_shown.banner.say(
                "Work is still going on. Let it finish, or cancel it, and then close.", "warning"
            )
        self._uncover_editor()
        if self.shell.jobs.current or not (self.guard.is_locked or self.screen_shown.may_leave()):
            event.ignore()
            return
        Memory().keep("geometry", bytes(self.saveGeometry().toBase64().data()).decode())
        self.guard.stop()
        self.shell.jobs.shut_down()
        self.shell.desk.close()
        event.accept()
