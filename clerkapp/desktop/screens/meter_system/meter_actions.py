"""What other screens ask of the meter system: reads, a sync, and one meter's word."""

from collections.abc import Callable
from typing import Any

from shiboken6 import isValid

from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.widgets import dialogs, look
from clerkapp.desktop.widgets.access_keys import assign_access_keys
from clerkapp.formats.cells import Cells, parse_date
from clerkapp.office import settings
from clerkapp.office.desk import Desk
from clerkapp.office.job_runs import Report
from clerkapp.office.meter_system import asking, fetching, syncing
from clerkapp.office.meter_system.asking import MeterSays
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import counted

_SHOWN = 3


def run_reported(screen: Screen, work: Callable[[Desk], Report]) -> None:
    def show(report: Report) -> None:
        left = len(report.passed_over) - _SHOWN
        more = [f"…and {left:,} more, which are listed under Go, Meter system."] * (left > 0)
        tone: look.Tone = "problem" if report.faults else "warning" if report.passed_over else "done"
        screen.report("\n".join([report.summary, *report.passed_over[:_SHOWN], *more]), tone)

    def refused(refusal: Refusal) -> None:
        screen.report(refusal.sentence(), "problem")

    screen.shell.run(work, show, refused)


def _with_a_link(screen: Screen, work: Callable[[Desk], Report]) -> None:
    if settings.has_meter_system(screen.shell.desk):
        run_reported(screen, work)
    else:
        screen.banner.say("No meter system is set up. To set one up, choose Go, Meter system.")


def get_reads(screen: Screen) -> None:
    _with_a_link(screen, fetching.get_reads)


def send_orders(screen: Screen) -> None:
    _with_a_link(screen, lambda desk: syncing.sync(desk, with_reads=False))


def release(screen: Screen, held: int) -> None:
    def go_on() -> None:
        syncing.release_disconnects(screen.shell.desk, held)
        send_orders(screen)

    question = (
        f"So many at once may come from bad reads, so look them over first. Send {counted(held, 'disconnect')} now?"
    )
    dialogs.confirm(screen, "Release the held disconnects", question, "Send them", go_on, is_risky=True)


def ask_meter(screen: Screen, account_id: int) -> None:
    screen.run(lambda desk: asking.ask_meter(desk, account_id), lambda says: screen.report(says.in_words, "info"))


def offer_the_meters_read(screen: Screen, dialog: dialogs.FormDialog, account_id: int) -> None:
    """In a move's form, while the clerk types. Nothing is filled in until the clerk asks for it."""
    words, heard = look.label("Asking the meter…", wrap=True), list[MeterSays]()

    def use() -> None:
        read = heard[0].read
        dialog.form.fill({**read, "date": min(Cells(read).need("date", parse_date), screen.shell.today())})
        dialog.form.focus("read")

    def show(says: MeterSays) -> None:
        heard.append(says)
        words.setText(says.in_words)
        button.setEnabled(bool(says.read))

    def while_open(act: Callable[[Any], object]) -> Callable[[Any], object]:
        return lambda result: isValid(words) and act(result)

    button = look.button("Use that read", use)
    button.setEnabled(False)
    dialog.add_above_the_form(look.row(words, button, grow=words))
    assign_access_keys(dialog)
    failed = while_open(lambda refusal: words.setText(refusal.sentence()))
    screen.load(lambda desk: asking.ask_meter(desk, account_id), while_open(show), "meter", failed)
