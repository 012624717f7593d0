import pytest
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from clerkapp.desktop.app import Program
from clerkapp.desktop.window import MainWindow
from tests.desktop.keyboard import Clerk


@pytest.fixture
def launch(qtbot, office, request, monkeypatch):
    """Start the program, on the sample office unless told otherwise."""
    if request.path.parent.name != "desktop":  # building screens ahead is for the window's own tests to try
        monkeypatch.setattr(MainWindow, "_warm_up", lambda _: None)
    programs = []

    def start(path=office.place):
        programs.append(Program("clerk", office.clock))
        programs[-1].begin(path)
        clerk = Clerk(programs[-1])
        clerk.settle()
        return clerk

    yield start
    for program in programs:
        if program.window:
            program.window.shell.jobs.shut_down()
            program.window.shell.desk.close()
    for widget in QApplication.topLevelWidgets():
        if widget.parent() is None:
            widget.hide()
            widget.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
