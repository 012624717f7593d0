"""Payments, keyed without the mouse."""

from typing import Any
from uuid import uuid4

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication

from clerkapp.desktop.screens import importing
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.shell import Shell
from clerkapp.desktop.widgets import look
from clerkapp.desktop.widgets.form import Field, Form, Section
from clerkapp.desktop.widgets.listing import ENTER_KEYS, Listing
from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.office import payments
from clerkapp.office.payments import Payer, Taken
from clerkapp.rules.calendar import spoken
from clerkapp.rules.money import dollars, from_cents
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.statement import read_stub_code
from clerkapp.rules.wording import counted

METHODS = {"check": "Check", "cash": "Cash", "card": "Card", "ach": "Bank transfer", "other": "Other"}
_KEYED = ("account", "amount", "reference")
_COLUMNS: list[Column[Taken]] = [
    Column("Receipt", lambda taken: str(taken.number), "number"),
    Column("Account", lambda taken: taken.account),
    Column("Name", lambda taken: taken.name, "wide"),
    Column("Dated", lambda taken: taken.date),
    Column("Method", lambda taken: METHODS[taken.method]),
    Column("Reference", lambda taken: taken.reference),
    Column("Amount", lambda taken: taken.amount_cents, "money"),
    Column("By", lambda taken: taken.entered_by),
]


class PaymentsScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._payer: Payer | None = None
        self._once = uuid4().hex
        keyed = [
            Field("account", "&Account", "short"),
            Field("amount", "A&mount", "short", "+ for all that is due"),
            Field("reference", "&Reference", "short"),
        ]
        kept = [Field("method", "Me&thod", "choice", choices=METHODS), Field("date", "&Date", "date")]
        self.form = Form([Section("", keyed), Section("", kept)], shell.today)
        self.form.fill({"date": shell.today()})
        for editor in self.form.editors.values():
            editor.installEventFilter(self)
        self.who, self.owes, self._total = look.heading(), look.label(wrap=True), look.heading()
        self.listing = Listing(
            shell,
            "Payments entered today",
            _COLUMNS,
            "Payments entered today appear here.",
            choose=lambda taken: shell.open_account(taken.account_id),
            tools=[self._total],
        )
        top = look.row(
            look.title("Payments"),
            look.STRETCH,
            look.button("&Import…", lambda: importing.import_file(self, "payments")),
        )
        payer = look.column(self.who, self.owes, look.STRETCH, spacing=2)
        self.lay_out(look.column(top, look.row(self.form, payer, grow=payer)), self.listing, grow=self.listing)
        self.setFocusProxy(self.form.editors["account"])
        self._draft = shell.memory.recall("payment")
        self.form.edited.connect(self._edited)

    def arrive(self, subject: Any) -> None:
        draft, self._draft = self._draft, None
        if subject:
            self.form.fill({"account": subject, "amount": "", "reference": ""})
            self.form.focus("amount")
        elif draft and not payments.was_posted(self.shell.desk, draft["once"]):
            self._once = draft["once"]
            self.form.fill(draft)
            self.banner.say("This payment was being typed when the program closed. It has not been posted.", "warning")
        self.refresh()

    def refresh(self) -> None:
        self._look_up()
        self.load(lambda desk: payments.entered_on(desk, desk.today), self._show)

    def _show(self, taken: list[Taken]) -> None:
        self.listing.set_records(taken)
        self._total.setText(
            f"Entered today: {counted(len(taken), 'payment')}, {dollars(sum(t.amount_cents for t in taken))}"
        )

    def _edited(self, field: str) -> None:
        values = self.form.values()
        self.shell.memory.keep(
            "payment", values | {"once": self._once} if any(values[name] for name in _KEYED) else None
        )
        if field == "account":
            self._look_up()

    def _look_up(self) -> Refusal | None:
        number = read_stub_code(self.form.value("account"))[0]
        try:
            self._payer = payer = payments.find_payer(self.shell.desk, number)
        except Refusal as refusal:
            self._payer = None
            self.who.setText("")
            self.owes.setText(
                refusal.sentence() if number else "Type an account number or scan a stub, then press Enter."
            )
            return refusal
        cents, due = payer.balance_cents, f", due {spoken(payer.due_date)}" if payer.due_date else ""
        standing = (
            f"Owes {dollars(cents)}{due}" if cents > 0 else f"In credit {dollars(-cents)}" if cents else "Owes nothing"
        )
        self.who.setText(f"{payer.account.number}  {payer.account.contact.name}")
        self.owes.setText(f"{payer.account.location.service_address}\n{standing}")
        return None

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not (isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress):
            return False
        name = next(name for name, editor in self.form.editors.items() if editor is watched)
        if event.key() in ENTER_KEYS:
            self._enter(name)
        elif event.key() == Qt.Key.Key_Plus and name in _KEYED:
            self._pay_in_full()
        elif event.key() == Qt.Key.Key_Escape:
            self._next_payment()
        else:
            return False
        return True

    def _refuse(self, refusal: Refusal) -> None:
        QApplication.beep()
        self.banner.say(f"{self.form.point_at(refusal)} Nothing was posted.", "problem")

    def _settle_account(self) -> Payer | None:
        scanned = read_stub_code(self.form.value("account"))[1]
        if refusal := self._look_up():
            self._refuse(refusal)
        elif self._payer:
            self.form.fill({"account": self._payer.account.number} | ({"amount": scanned} if scanned else {}))
            self.form.focus("reference" if scanned else "amount")
        return self._payer

    def _pay_in_full(self) -> None:
        if (payer := self._settle_account()) and payer.balance_cents > 0:
            self.form.fill({"amount": from_cents(payer.balance_cents)})
            self.form.focus("reference")
        elif payer:
            self._refuse(Refusal("Nothing is due on this account. Type the amount.", "amount"))

    def _enter(self, name: str) -> None:
        if name == "account":
            self._settle_account()
        elif name == "reference":
            self._post()
        else:
            self.form.focus("reference" if name == "amount" else "amount" if self._payer else "account")

    def _post(self) -> None:
        try:
            paid = payments.take_payment(self.shell.desk, self.form.values(), self._once)
        except Refusal as refusal:
            self._refuse(refusal)
            return
        self._next_payment()
        fee = (
            f" It was on time, so a late fee of {dollars(paid.fees_taken_back_cents)} was taken back."
            if paid.fees_taken_back_cents
            else ""
        )
        name, balance = paid.payer.account.contact.name, dollars(paid.payer.balance_cents)
        self.report(
            f"Receipt {paid.receipt_number}: {dollars(paid.amount_cents)} from {name}.{fee} The balance is {balance}."
        )

    def _next_payment(self) -> None:
        self._once = uuid4().hex
        self.form.fill(dict.fromkeys(_KEYED, ""))
        self.form.focus("account")
        self.banner.dismiss()
