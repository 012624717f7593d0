"""A desk in a process of its own, for tests that kill it or race it."""

import multiprocessing
import os
import signal
import sys
import time
from contextlib import suppress
from dataclasses import replace

from sqlalchemy import Engine, event

from clerkapp.office.billing import rebilling
from clerkapp.office.closing import month_end
from clerkapp.office.payments import counter
from clerkapp.office.safekeeping.database_address import place_of
from clerkapp.rules.refusal import Refusal
from clerkapp.store import postgresql_lock
from tests.sample_office import MONTH, SampleOffice, day


def rebill(office):
    rebilling.rebill(
        office.desk, rebilling.Request(None, day("2026-02-27"), "PCA", day("2026-02-03"), day("2026-02-03"))
    )


WORK = {
    "bill": lambda office: office.bill("2026-03-03"),
    "import": lambda office: office.import_file("payments", MONTH / "payments.csv"),
    "rebill": rebill,
    "close": lambda office: month_end.close_month(office.desk, day("2026-02-01")),
}


def steps_of(office, work, at_step=lambda *_: None):
    """Do the work, and count its statements and commits."""
    seen = []

    def step(kind):
        def note(*_):
            seen.append(kind)
            at_step(len(seen), kind)

        return note

    listeners = [(name, step(name)) for name in ("before_cursor_execute", "commit")]
    for listener in listeners:
        event.listen(Engine, *listener)
    try:
        WORK[work](office)
    finally:
        for listener in listeners:
            event.remove(Engine, *listener)
    return seen


def wait_to_be_killed(office, work, moment):
    def at_step(count, kind):
        if count == int(moment):
            print("now", flush=True)
            if kind != "commit":  # a commit goes ahead, so that the kill lands in it or just after
                time.sleep(60)

    steps_of(office, work, at_step)
    time.sleep(60)


def pay(office, desk, count):
    office.desk = replace(office.desk, user=f"desk {desk}")
    print("ready", flush=True)
    sys.stdin.readline()
    for n in range(int(count)):
        form = {"account": str(1 + n), "amount": f"{desk}.01", "date": "2026-02-03", "reference": f"{desk}-{n}"}
        counter.take_payment(office.desk, form, f"{desk}-{n}", is_confirmed=True)


def bill(office):
    print("ready", flush=True)
    sys.stdin.readline()
    office.bill("2026-02-03")


def freeze(office, moment, silence):
    """The process stops itself with the books in its hands, as a PC that freezes would."""

    def stop(*_):
        print("now", flush=True)
        os.kill(os.getpid(), signal.SIGSTOP)

    office.desk.close()
    postgresql_lock.SILENCE_SECONDS = float(silence)
    try:
        with replace(office.desk, user="Zoë").transaction(None) as books:
            books.connection.exec_driver_sql("UPDATE member SET name = 'Half saved'")
            driver = books.connection.connection.driver_connection
            if moment == "sending rows":
                with driver.cursor().copy("COPY unassessed FROM STDIN"):
                    stop()
            elif moment == "reading rows":
                driver.pgconn.send_query(b"SELECT repeat('x', 1000) FROM generate_series(1, 100000)")
                stop()
                while driver.pgconn.get_result():
                    pass
            else:
                stop()
    except Refusal as refusal:
        print(refusal, flush=True)


class _Stream:
    """One end of a pipe, as a process's standard input or output."""

    def __init__(self, end):
        self._end, self.close, self._written = end, end.close, ""

    def write(self, text):
        self._written += text

    def flush(self):
        if self._written:
            self._end.send(self._written)
        self._written = ""

    def readline(self):
        with suppress(EOFError):
            return self._end.recv()
        return ""


def _work(environment, stdin, stdout, task, place, *words):
    os.environ.update(environment)
    sys.stdin, sys.stdout = _Stream(stdin), _Stream(stdout)
    {"wait": wait_to_be_killed, "pay": pay, "bill": bill, "freeze": freeze}[task](
        SampleOffice(".", place=place_of(place)), *words
    )


class OtherDesk:
    """Where it can, it is forked from a process that has the program loaded, which saves a second each time."""

    def __init__(self, *words):
        context = multiprocessing.get_context("spawn" if sys.platform == "win32" else "forkserver")
        context.set_forkserver_preload([__name__])
        (its_input, to_it), (from_it, its_output) = context.Pipe(duplex=False), context.Pipe(duplex=False)
        self._process = context.Process(target=_work, args=(dict(os.environ), its_input, its_output, *map(str, words)))
        self._process.start()
        its_input.close()
        its_output.close()
        self.stdin, self.stdout, self.kill = _Stream(to_it), _Stream(from_it), self._process.kill

    def thaw(self):
        os.kill(self._process.pid, signal.SIGCONT)

    def wait(self):
        self._process.join()
        return self._process.exitcode

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()
        self.wait()
