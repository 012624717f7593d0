"""The window's waits, in a process of its own, which prints them in milliseconds."""

import json
import sys
import time
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from statistics import median

from PySide6.QtCore import QTimer
from PySide6.QtPrintSupport import QPrinter
from PySide6.QtWidgets import QApplication

from clerkapp.desktop import app
from clerkapp.desktop.paper import printer
from clerkapp.desktop.paper.sending import Stack, send
from clerkapp.office.safekeeping.database_address import place_of
from tests.desktop.keyboard import Clerk


def slowest(clerk, acts):
    """Each from its last key until the window has drawn the result."""
    times = []
    for prepare, key in acts:
        prepare()
        start = time.perf_counter()
        clerk.press(key, wait=False)
        QApplication.processEvents()
        clerk.window.repaint()
        times.append(time.perf_counter() - start)
        clerk.settle()
    return [round(1000 * one) for one in (median(times), max(times))]


def longest_stall(clerk, start):
    ticks, timer = [time.perf_counter()], QTimer(interval=1)
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    timer.start()
    start()
    clerk.settle()
    timer.stop()
    return [round(1000 * max(after - before for before, after in pairwise([*ticks, time.perf_counter()])))]


def main(place, folder):
    application = app.application()
    program = app.Program("benchmark", datetime.now)
    program.begin(place_of(place))
    clerk, found = Clerk(program), {}
    clerk.patience = 900
    clerk.settle()
    until = time.monotonic() + 1  # a clerk looks at Today for a moment
    clerk.wait_for(lambda: time.monotonic() > until)
    clerk.settle()
    numbers = [str(1500 + 601 * n) for n in range(20)]

    def finding(text):
        return lambda: (clerk.press("Ctrl+F", "Backspace"), clerk.type(text))

    found["search"] = slowest(
        clerk, [(finding(text[:-1]), text[-1].upper()) for text in ("a", "dun", "farm", "m4001", "prairie v", "zz")]
    )
    found["open an account"] = slowest(clerk, [(finding(number), "Return") for number in numbers])
    clerk.go("Payments")
    found["post a payment"] = slowest(clerk, [(lambda n=n: clerk.type(f"{n}\n1.01\n"), "Return") for n in numbers])
    assert "Receipt" in clerk.message
    clerk.go("Billing")
    found["stall in the review"] = longest_stall(clerk, lambda: clerk.press("Return", wait=False))
    clerk.use("2  Post")
    found["stall in the bill run"] = longest_stall(clerk, lambda: clerk.press("Return", wait=False))
    assert "Posted" in clerk.message
    found["stall in laying out statements"] = longest_stall(clerk, lambda: clerk.use("3  Print"))
    device = QPrinter(QPrinter.PrinterMode.HighResolution)
    device.setOutputFileName(str(Path(folder) / "printed.pdf"))
    pdf, shell = clerk.screen.printout.pdf, clerk.window.shell
    found["stall in printing"] = longest_stall(
        clerk,
        lambda: shell.run(lambda desk: send(device, pdf, [Stack([range(20)])], printer.Offset(), desk.progress), print),
    )
    print(json.dumps(found), flush=True)
    clerk.window.close()
    application.quit()


if __name__ == "__main__":
    main(*sys.argv[1:])
