"""Results go to standard output; progress and messages go to standard error."""

import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING

from clerkapp.cli.ending import stop_if_asked

if TYPE_CHECKING:
    from clerkapp.office.job_runs import Report

DONE, REFUSED, HELD = 0, 1, 3


def tell(message: str) -> None:
    print(message, file=sys.stderr)


def show_progress(step: str, done: int, total: int) -> None:
    """Only a person at a terminal sees this, and it leaves nothing behind."""
    if step:
        stop_if_asked()
    if sys.stderr.isatty():
        text = f"{step}: {done:,} of {total:,}" if total else step
        print(f"{text:<70}", end="\r", file=sys.stderr, flush=True)


def clear_progress() -> None:
    show_progress("", 0, 0)


def print_table(rows: Sequence[Sequence[str]]) -> None:
    """The first column to the left, and figures to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for first, *figures in rows:
        print("  ".join([first.ljust(widths[0]), *map(str.rjust, figures, widths[1:])]))


def show_report(report: "Report") -> int:
    """Returns the exit code that it calls for."""
    clear_progress()
    for line in [*report.done, *report.passed_over] or ["There was nothing to do."] * (not report.faults):
        print(line)
    for fault in report.faults:
        tell(fault)
    return REFUSED if report.faults else HELD if report.passed_over else DONE
