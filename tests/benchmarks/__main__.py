"""The benchmark: python -m tests.benchmarks FOLDER [PART ...]. It is no part of the test run, and needs Linux.

FOLDER keeps the invented cooperatives between runs. The parts are month, tariffs, window, backup, printing and scale.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import closing, contextmanager
from datetime import datetime
from pathlib import Path
from statistics import median

from clerkapp.office.demo.history import make_demo
from clerkapp.office.garbage_collection import tune_collector
from clerkapp.office.safekeeping import restoring
from clerkapp.office.setup import cooperative
from tests.benchmarks import urdb
from tests.postgresql import running_server

ACCOUNTS = 15_000
JOBS = ("import", "prepaid run", "bill run", "statements", "aging", "late fees", "check")


def run(module, *words):
    command = [sys.executable, "-m", f"tests.benchmarks.{module}", *map(str, words)]
    lines = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()
    return json.loads(lines[-1]) if lines else None


@contextmanager
def copy_of(folder, accounts, months):
    made = folder / f"{accounts}-{months}.db"
    if not made.exists():
        make_demo(made, datetime.now, lambda *_: None, accounts, months)
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        path = shutil.copy(made, Path(scratch) / "books.db")
        os.sync()
        yield path


@contextmanager
def on_a_server(folder):
    with copy_of(folder, ACCOUNTS, 12) as path, running_server(is_durable=True) as server:
        with closing(cooperative.open_desk(path, "benchmark", datetime.now)) as desk:
            restoring.move(desk, address := server.new_database())
        yield address, path.parent


def job(name, path):
    return run("jobs", name, path, path.parent)


def all_jobs(folder, accounts, months):
    with copy_of(folder, accounts, months) as path:
        job("prepare", path)
        found = {name: job(name, path) for name in JOBS}
    for name, (seconds, peak) in found.items():
        print(f"{accounts:,} accounts, month {months + 1}, {name}: {seconds:.2f} s, {peak:.0f} MB")
    return found


def month(folder):
    def bill(months):
        with copy_of(folder, ACCOUNTS, months) as path:
            return job("bill run", path)[0]

    # In turns, so that a slow spell of the machine falls on all three.
    floor, first, later = map(
        median, zip(*((run("floors", "bills", ACCOUNTS), bill(0), bill(12)) for _ in range(5)), strict=True)
    )
    print(f"The bills floor: {floor:.2f} s")
    print(f"bill run: {first:.2f} s, {first / floor:.1f} x the floor; in month 13 {later:.2f} s, {later / first:.2f} x")
    seconds = all_jobs(folder, ACCOUNTS, 12)["statements"][0]
    canvas, platypus = run("floors", "canvas", ACCOUNTS), run("floors", "platypus", 300) * ACCOUNTS / 300
    print(
        f"statements: {seconds / canvas:.2f} x the canvas floor of {canvas:.1f} s, {seconds / platypus:.2f} x platypus"
    )


def tariffs(_):
    ours, theirs = map(median, zip(*(urdb.seconds() for _ in range(7)), strict=True))
    print(f"URDB tariffs: {ours:.2f} s, against PySAM's {theirs:.2f} s: {theirs / ours:.1f} times as fast")


def _launch(*words):
    times = []
    for _ in range(6):
        start = time.perf_counter()
        run("launch", *words)
        times.append(time.perf_counter() - start)
    return median(times[1:])


def _window(kind, place, scratch):
    for name, waits in run("window", place, scratch).items():
        print(f"{kind}, {name}: {' ms, at most '.join(map(str, waits))} ms")
    empty, ours = _launch(), _launch("--db", place)
    print(f"{kind}, launch to Today: {ours:.2f} s, {ours / empty:.1f} x an empty window's {empty:.2f} s")


def window(folder):
    with copy_of(folder, ACCOUNTS, 12) as path:
        _window("SQLite", path, path.parent)
    with on_a_server(folder) as (address, scratch):
        _window("PostgreSQL", address, scratch)


def backup(folder):
    with on_a_server(folder) as (address, scratch):

        def timed(name, words):
            print(f"PostgreSQL, {words}: {run('jobs', name, address, scratch)[0]:.1f} s")

        timed("backup", "a backup with little changed")
        timed("bill run", "a bill run with its backup")
        timed("backup", "a backup after that run")
        shutil.rmtree(folder / "home" / "backups")
        timed("backup", "a PC's first backup")
        shutil.rmtree(folder / "home" / "backups")


def printing(folder):
    for count in (200, 2000):
        with copy_of(folder, ACCOUNTS, 12) as path:
            pages, seconds, size, peak = run("printing", path, count)
        each = f"{pages / seconds:.0f} pages a second, {size / pages / 1000:.1f} KB a page"
        print(f"Printing {count:,} statements: {each}, {peak:.0f} MB")


def scale(folder):
    small, large = (all_jobs(folder, accounts, 0) for accounts in (ACCOUNTS, 10 * ACCOUNTS))
    print("Ten times the accounts: " + ", ".join(f"{name} {large[name][0] / small[name][0]:.1f} x" for name in JOBS))


if __name__ == "__main__":
    sys.stdout.reconfigure(line_buffering=True)
    (kept := Path(sys.argv[1]).absolute()).mkdir(exist_ok=True)
    os.environ |= {
        "CLERKAPP_HOME": str(kept / "home"),
        "QT_QPA_PLATFORM": os.environ.get("QT_QPA_PLATFORM", "offscreen:configfile=tests/desktop/screen.json"),
    }
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each launch would compile the program
    tune_collector()  # as the program does
    for part in (month, tariffs, window, backup, printing, scale):
        if part.__name__ in sys.argv[2:] or len(sys.argv) == 2:
            part(kept)
