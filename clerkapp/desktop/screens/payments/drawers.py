"""Drawers: what each clerk took each day, the count, and the deposit list."""

from collections.abc import Sequence
from contextlib import suppress

from clerkapp.desktop.screens.payments.receipt_list import ReceiptList
from clerkapp.desktop.screens.preview import preview
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.shell import Shell
from clerkapp.desktop.widgets import look
from clerkapp.desktop.widgets.form import Field, Section
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.office.payments import drawers
from clerkapp.office.payments.deposit_list import deposit_list
from clerkapp.office.payments.drawers import MailBatch, Till, over_or_short
from clerkapp.rules.calendar import spoken
from clerkapp.rules.money import dollars, from_cents
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import counted


def _status(till: Till) -> str:
    count = till.drawer.last_count
    return f"Closed, {till.outcome(count)}" if count else "Open"


def _tone(till: Till) -> look.Tone:
    count = till.drawer.last_count
    return "info" if not count else "warning" if till.differences(count) else "done"


_COLUMNS: list[Column[Till]] = [
    Column("Day", lambda till: till.drawer.day),
    Column("Clerk", lambda till: till.drawer.clerk),
    Column("Cash", lambda till: till.cash_cents, "money"),
    Column("Checks", lambda till: till.checks_cents, "money"),
    Column("Cards and other", lambda till: till.total_cents - till.cash_cents - till.checks_cents, "money"),
    Column("Total", lambda till: till.total_cents, "money"),
    Column("Status", _status, chip=_tone),
    Column("Reason", lambda till: count.reason if (count := till.drawer.last_count) else "", "wide"),
]


def close_batch(screen: Screen, batch: MailBatch, drawer_id: int | None = None) -> None:
    fields = [
        Field("control", "Control total", "short"),
        Field("reason", "Reason", hint="Only if the control total was wrong"),
    ]
    screen.ask(
        "Close the mail batch",
        [Section("", fields)],
        {"control": from_cents(batch.control_cents)},
        lambda form: drawers.close_batch(screen.shell.desk, form, drawer_id),
        "The batch is in balance, and closed.",
        ok="Close the batch",
        intro=f"Keyed: {counted(batch.receipts, 'payment')} totaling {dollars(batch.keyed_cents)}, {batch.difference}.",
    )


class DrawersScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.tills = Listing(
            shell, "Drawers", _COLUMNS, "A drawer opens with a clerk's first payment of the day.", tools=None
        )
        self.tills.setFixedHeight(self.tills.table.verticalHeader().defaultSectionSize() * 7 + 8)
        self.receipts = ReceiptList(self, "Receipts", "", [look.heading("Its receipts  ")])
        self.tills.current_changed.connect(self._show_receipts)
        self._count_button = look.button("&Count and close…", self._count)
        self._list_button = look.button("&Deposit list", self._deposit_list)
        buttons = (
            self._count_button,
            self._list_button,
            look.button(
                "Open my &next drawer",
                lambda: self.attempt(
                    lambda: drawers.open_next(shell.desk), "Your payments now go into the next business day's drawer."
                ),
            ),
            look.button("&Back", shell.going_back.emit),
        )
        self.lay_out(
            look.row(look.title("Drawers"), look.STRETCH, *buttons), self.tills, self.receipts, grow=self.receipts
        )
        self.setFocusProxy(self.tills)

    def refresh(self) -> None:
        self.load(drawers.tills, self._show)

    def _show(self, tills: Sequence[Till]) -> None:
        was = self.tills.current()
        self.tills.set_records(tills)
        shown = list(enumerate(self.tills.model.shown))
        same = (row for row, till in shown if was and till.drawer.id == was.drawer.id)
        own = (row for row, till in shown if till.drawer.clerk == self.shell.desk.user)
        self.tills.go_to(next(same, next(own, 0)))
        self.tills.setFocus()

    def _show_receipts(self) -> None:
        if till := self.tills.current():
            look.as_next_step(self._count_button, not till.drawer.last_count)
            look.as_next_step(self._list_button, bool(till.drawer.last_count))
            self.load(lambda desk: drawers.receipts_in(desk, till.drawer.id), self.receipts.set_records, "receipts")

    def _deposit_list(self) -> None:
        if till := self.tills.current():
            preview(self, lambda desk: deposit_list(desk, till.drawer.id))

    def _count(self) -> None:
        if (till := self.tills.current()) is None:
            return
        desk, drawer = self.shell.desk, till.drawer
        if batch := drawers.mail_batch(desk, drawer.id):
            close_batch(self, batch, drawer.id)
            return
        fields = [
            Field("cash", "All cash in the drawer", "short"),
            Field("starting", "Less the starting cash", "short"),
            Field("checks", "Checks and money orders", "short"),
            Field("reason", "Reason", hint="If over or short, or counted again"),
        ]
        counts = (other.drawer.last_count for other in self.tills.model.records if other.drawer.clerk == drawer.clerk)
        starting = next((count.starting_cents for count in counts if count), 0)

        def close(form: dict[str, str]) -> None:
            count = drawers.count_drawer(desk, drawer.id, form)
            self.report(
                f"The drawer is closed, {till.outcome(count)}.", "warning" if till.differences(count) else "done"
            )

        dialog = self.ask(
            f"Count the drawer of {drawer.clerk}, {spoken(drawer.day)}",
            [Section("", fields)],
            {"starting": from_cents(starting)},
            close,
            ok="Close the drawer",
            intro=(
                f"The receipts say {dollars(till.cash_cents)} in cash and "
                f"{dollars(till.checks_cents)} in checks and money orders."
            ),
        )

        def weigh() -> None:
            typed = dialog.form.values()
            for what in ("cash", "checks"):
                dialog.form.hint(what, "")
                with suppress(Refusal):
                    other = {"checks" if what == "cash" else "cash": "0"}  # each is weighed as soon as it is typed
                    found = till.differences(drawers.counted_against(till, typed | other))
                    dialog.form.hint(what, over_or_short(found.get(what, 0)))

        dialog.form.edited.connect(weigh)
