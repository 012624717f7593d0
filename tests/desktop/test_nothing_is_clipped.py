"""Every screen, tab and dialog of the demo, on a laptop's 1366 x 768 and on 1920 x 1080 at 200%."""

import shutil

import pytest
from PySide6.QtCore import QSize
from PySide6.QtGui import QScreen
from PySide6.QtWidgets import QFileDialog, QLabel, QMenu, QPushButton, QTabWidget

from clerkapp.desktop.window import LISTED, UNLISTED
from clerkapp.office.demo.history import make_demo
from clerkapp.office.inquiry import lookup
from clerkapp.office.ledger import overdue
from tests.desktop.clipping import clipped
from tests.sample_office import noon

# Less Windows's taskbar, and a window's title bar.
ROOMS = {"1366 x 768": QSize(1366, 690), "200%": QSize(960, 470)}
OPENED_BY_OTHERS = ("account", "member", "preview", "rebill", "tariff")


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    home = tmp_path_factory.mktemp("demo")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CLERKAPP_HOME", str(home))
        make_demo(home / "demo.db", lambda: noon("2026-12-21"), lambda *_: None, accounts=60, months=3)
    return home / "demo.db"


class Tour:
    """It opens whatever a button or a menu item with three dots opens, and leaves it again with nothing saved."""

    def __init__(self, clerk, room):
        self.clerk, self.room, self.faults, self.seen = clerk, room, {}, set()

    def look(self, where):
        self.clerk.settle()
        front = self.clerk.front
        tabs = next((one for one in front.findChildren(QTabWidget) if one.isVisible()), None)
        for place in range(tabs.count()) if tabs else [0]:
            if tabs:
                tabs.setCurrentIndex(place)
                self.clerk.settle()
            self.seen.add(where)
            for fault in clipped(front, self.room):
                self.faults.setdefault(fault, where)
            yield

    def _openers(self):
        for button in self.clerk.screen.findChildren(QPushButton):
            if not (button.isVisible() and button.isEnabled()):
                continue
            if menu := button.findChild(QMenu):
                menu.aboutToShow.emit()
                yield from ((one.text(), one.trigger) for one in menu.actions() if one.isEnabled())
            else:
                yield button.text(), button.click

    def of_screen(self, name, subject=None):
        clerk, tried = self.clerk, set()
        clerk.window.go(name, subject)
        screen = clerk.screen
        for _ in self.look(name):
            for text, act in list(self._openers()):
                if text not in tried and (text.endswith("…") or name == "tariffs"):
                    tried.add(text)
                    self._visit(screen, f"{name}: {text}", act)

    def _visit(self, screen, where, act):
        clerk = self.clerk
        act()
        clerk.settle()
        if not isinstance(clerk.dialog, QFileDialog) and (clerk.dialog or clerk.screen is not screen):
            list(self.look(where))
        for _ in range(4):
            if clerk.dialog:
                clerk.dialog.reject()
            elif clerk.screen is not screen:
                clerk.screen.may_leave = lambda to="": True
                clerk.window.go_back()
            clerk.settle()
        assert clerk.screen is screen and not clerk.dialog, where


@pytest.mark.parametrize("room", ROOMS)
def test_nothing_is_clipped(launch, demo, tmp_path, monkeypatch, room):
    monkeypatch.setattr(QScreen, "availableSize", lambda _: ROOMS[room] + QSize(0, 30))
    clerk = launch(shutil.copy(demo, tmp_path / "demo.db"))
    clerk.window.resize(ROOMS[room])
    tour, desk = Tour(clerk, ROOMS[room]), clerk.window.shell.desk
    for name in (name for name in LISTED | UNLISTED if name not in OPENED_BY_OTHERS):
        tour.of_screen(name)
    behind = overdue.cutoff_list(desk, desk.today)[0].account
    tour.of_screen("account", behind.id)
    tour.of_screen("member", lookup.find(desk, "G1005")[0].member_id)
    clerk.window.go("payments", behind.number)
    list(tour.look("a payer"))
    clerk.window.go("billing")
    clerk.use("1  Review")
    list(tour.look("a review"))
    clerk.use("2  Post")
    list(tour.look("posting"))
    assert len(tour.seen) > 60
    assert not tour.faults, "\n".join(f"{where}: {fault}" for fault, where in tour.faults.items())


def test_the_tour_would_see_words_that_are_cut_off(launch):
    clerk = launch()
    (title,) = [one for one in clerk.screen.findChildren(QLabel) if one.text() == "Monday, December 21"]
    title.setFixedWidth(60)
    assert clipped(clerk.window, QSize(900, 700))[:2] == ["the window is 1280 x 700", "QLabel 'Monday, December 21'"]
