"""Start the real program, or an empty window that has imported SQLAlchemy, and leave as soon as it can be used."""

import os
import sys
import time

from PySide6.QtWidgets import QApplication, QMainWindow, QPushButton


def leave_when(is_ready):
    def run_until_ready(*_):
        while not is_ready():
            QApplication.processEvents()
            time.sleep(0.002)
        QApplication.processEvents()
        os._exit(0)

    return run_until_ready


if len(sys.argv) == 1:
    import sqlalchemy  # noqa: F401

    application, window = QApplication([]), QMainWindow()
    window.show()
    leave_when(window.isVisible)()
else:
    from clerkapp.__main__ import main

    QApplication.exec = leave_when(
        lambda: any(
            "Payments today" in b.text()
            for b in QApplication.allWidgets()
            if isinstance(b, QPushButton) and b.isVisible()
        )
    )
    main()
