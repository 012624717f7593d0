"""A list of receipts, any of which can be printed or voided."""

from collections.abc import Sequence
from contextlib import suppress

from PySide6.QtGui import QShowEvent

from clerkapp.desktop.screens.mail.mail_forms import email_receipt
from clerkapp.desktop.screens.payments.paid_by import PAID_BY, follow_method
from clerkapp.desktop.screens.preview import preview
from clerkapp.desktop.screens.screen import REASON, Screen
from clerkapp.desktop.widgets import look
from clerkapp.desktop.widgets.form import Section
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.office import settings
from clerkapp.office.ledger import reversals
from clerkapp.office.payments import counter, method_corrections
from clerkapp.rules.money import dollars
from clerkapp.rules.payments.receipt import METHODS, Taken
from clerkapp.rules.refusal import Refusal


def _note(taken: Taken) -> str:
    if taken.void_reason:
        return f"Void: {taken.void_reason}"
    kinds = ["Returned"] * taken.is_returned + [share.purpose for share in taken.shares if share.fund]
    if taken.keyed_method != taken.receipt.method:
        kinds.append(f"First keyed as {METHODS[taken.keyed_method].lower()}")
    return ", ".join(
        [*kinds, *["Mail"] * bool(taken.receipt.batch_id), *["By file"] * (taken.receipt.drawer_id is None)]
    )


_COLUMNS: list[Column[Taken]] = [
    Column("Receipt", lambda taken: str(taken.number), "number"),
    Column("Account", lambda taken: taken.accounts),
    Column("Name", lambda taken: taken.names, "wide"),
    Column("Dated", lambda taken: taken.receipt.date),
    Column("Method", lambda taken: METHODS[taken.receipt.method]),
    Column("Reference", lambda taken: taken.receipt.reference),
    Column("Amount", lambda taken: taken.receipt.amount_cents, "money"),
    Column("Note", _note, "wide"),
    Column("By", lambda taken: taken.entered_by),
]


class ReceiptList(Listing[Taken]):
    def __init__(self, screen: Screen, name: str, empty: str, tools: Sequence[look.Placeable]) -> None:
        buttons = (
            look.button("&Print receipt", lambda: self._print()),
            email := look.button("E-mai&l it", lambda: self._send()),
            look.button("Correct the m&ethod…", lambda: self._correct()),
            look.button("&Void…", lambda: self._void()),
        )
        shell = screen.shell
        super().__init__(
            shell,
            name,
            _COLUMNS,
            empty,
            choose=lambda taken: shell.open_account(taken.shares[0].stands_on),
            tools=[*tools, *buttons],
        )
        self._screen = screen
        self._email = email
        self.model.tone = lambda taken: "problem" if taken.void_reason or taken.is_returned else None

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        with suppress(Refusal):  # with the server out of reach, it stays as it was
            self._email.setVisible(settings.has_mail_server(self._shell.desk))

    def _print(self) -> None:
        if taken := self.current():
            preview(self._screen, lambda desk: counter.print_receipt(desk, taken.number))

    def _send(self) -> None:
        if taken := self.current():
            email_receipt(self._screen, taken.number)

    def _correct(self) -> None:
        if taken := self.current():
            receipt = taken.receipt
            dialog = self._screen.ask(
                f"Correct the method of receipt {taken.number}",
                [Section("", [*PAID_BY, REASON])],
                {"method": receipt.method, "reference": receipt.reference},
                lambda form: method_corrections.correct_method(self._shell.desk, taken.number, form),
                f"Receipt {taken.number} is corrected.",
                ok="Correct",
                intro=(
                    f"{dollars(receipt.amount_cents)} from {taken.names.rstrip('.')}. "
                    "The drawer, its deposit list and the reports follow. No balance changes."
                ),
            )
            follow_method(dialog.form)

    def _void(self) -> None:
        if taken := self.current():
            self._screen.ask(
                f"Void receipt {taken.number}",
                [Section("", [REASON])],
                {},
                lambda form: reversals.void_receipt(self._shell.desk, taken.number, form),
                f"Receipt {taken.number} is void.",
                ok="Void",
                intro=(
                    f"{dollars(taken.receipt.amount_cents)} from {taken.names}. "
                    "It comes off the account and out of the drawer, and keeps its number."
                ),
            )
