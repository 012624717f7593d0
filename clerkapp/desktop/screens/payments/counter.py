"""Payments: the counter and the mail, keyed without the mouse."""

from collections.abc import Sequence
from typing import Any

from clerkapp.desktop.screens.importing import import_dialog
from clerkapp.desktop.screens.payments.drawers import close_batch
from clerkapp.desktop.screens.payments.payment_entry import PaymentEntry
from clerkapp.desktop.screens.payments.receipt_list import ReceiptList
from clerkapp.desktop.screens.payments.returned_check import returned_check
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.shell import Shell
from clerkapp.desktop.widgets import look
from clerkapp.desktop.widgets.form import Field, Section
from clerkapp.office.payments import counter, drawers
from clerkapp.office.payments.counter import Paid
from clerkapp.rules.ledger.entries import FUND_NAMES
from clerkapp.rules.money import dollars
from clerkapp.rules.payments.receipt import Taken
from clerkapp.rules.wording import counted

_KEYS = (
    "Enter moves on, then posts.    + pays all that is due. "
    "   * adds another account to the same check.    / changes the method.    Esc clears."
)


class PaymentsScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.entry = PaymentEntry(shell, self.banner)
        self._total = look.heading()
        self._batch = look.heading()
        self.entry.posted.connect(self._posted)
        shell.waiting.posted.connect(self._list_today)
        self.listing = ReceiptList(self, "Payments entered today", "Payments entered today appear here.", [self._total])
        self._batch_button = look.button("Start a mail &batch…", self._start_or_close_batch)
        buttons = (
            self._batch_button,
            look.button("Ret&urned check…", lambda: returned_check(self)),
            look.button("Dra&wers", lambda: shell.go("drawers")),
            look.button("Ban&k draft", lambda: shell.go("bank")),
            look.button("&Import…", lambda: import_dialog.import_file(self, "payments")),
        )
        top = look.row(look.title("Payments"), look.STRETCH, self._batch, *buttons)
        self.lay_out(
            look.column(top, self.entry), self.listing, look.label(_KEYS, soft=True, wrap=True), grow=self.listing
        )
        self.setFocusProxy(self.entry)

    def arrive(self, subject: Any) -> None:
        self.refresh()
        self.entry.begin(subject)

    def refresh(self) -> None:
        self.entry.setFocus()
        self.entry.look_up()
        batch = drawers.mail_batch(self.shell.desk)
        self._batch_button.setText("Close the mail &batch…" if batch else "Start a mail &batch…")
        self._batch.setText(
            f"Batch: {dollars(batch.keyed_cents)} of {dollars(batch.control_cents)}, {batch.difference}  "
            if batch
            else ""
        )
        self._list_today()

    def _list_today(self) -> None:
        self.load(lambda desk: counter.entered_on(desk, desk.today), self._show)

    def _show(self, taken: Sequence[Taken]) -> None:
        self.listing.set_records(taken)
        standing = [one.receipt.amount_cents for one in taken if not one.void_reason]
        returned = sum(one.standing_cents for one in taken if one.is_returned)  # it is still in the day's deposit
        came_back = f", of which {dollars(returned)} came back" * bool(returned)
        total = f"{counted(len(standing), 'payment')}, {dollars(sum(standing))}{came_back}"
        self._total.setText(f"Entered today: {total}  ")

    def _posted(self, paid: Paid) -> None:
        taken, fee = paid.taken, -sum(entry.amount_cents for entry in paid.followed.late_fees)
        words = [f"Change due: {dollars(taken.receipt.change_cents)}."] if taken.receipt.change_cents else []
        words.append(f"Receipt {taken.number}: {dollars(taken.receipt.amount_cents)} from {taken.names.rstrip('.')}.")
        if fee:
            words.append(f"It was on time, so a late fee of {dollars(fee)} was taken back.")
        moved = [entry for entry in paid.followed.recovered if entry.kind == "group_transfer"]
        words += [f"{e.label}: {dollars(e.amount_cents)}." for e in paid.followed.recovered if e not in moved]
        if (cents := -sum(entry.amount_cents for entry in moved if entry.link_id)) > 0:
            words.append(f"{dollars(cents)} of it went on to the group's other accounts.")
        words += [
            f"{dollars(s.amount_cents)} is held as a {FUND_NAMES[s.fund].lower()}." for s in paid.taken.shares if s.fund
        ]
        words.append(f"The {'credit' if paid.balance_cents < 0 else 'balance'} is {dollars(abs(paid.balance_cents))}.")
        self.report_news(" ".join(words), paid.followed.news)

    def _start_or_close_batch(self) -> None:
        desk = self.shell.desk
        if batch := drawers.mail_batch(desk):
            close_batch(self, batch)
            return
        fields = [Field("control", "Control total", "short", "from the adding-machine tape")]
        done = "The batch is open. Each payment that you key now goes into it."
        self.ask(
            "Start a mail batch",
            [Section("", fields)],
            {},
            lambda form: drawers.start_batch(desk, form),
            done,
            ok="Start",
        )
