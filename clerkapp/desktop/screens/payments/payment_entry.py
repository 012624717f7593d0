"""The payment being keyed: scan or type an account, + for all that is due, Enter."""

import re
from collections.abc import Callable
from uuid import uuid4

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication, QWidget

from clerkapp.desktop.shell import Shell
from clerkapp.desktop.waiting_payments import Waiting
from clerkapp.desktop.widgets import dialogs, look
from clerkapp.desktop.widgets.banner import Banner
from clerkapp.desktop.widgets.boxes.account_box import AccountBox
from clerkapp.desktop.widgets.boxes.date_box import DateBox
from clerkapp.desktop.widgets.form import Field, Form, Section
from clerkapp.desktop.widgets.listing import ENTER_KEYS
from clerkapp.desktop.widgets.matters_strip import MattersStrip
from clerkapp.formats.cells import Cells, cents
from clerkapp.office.inquiry import lookup
from clerkapp.office.payments import counter
from clerkapp.office.payments.counter import Payer
from clerkapp.rules.billing.statement import read_stub_code
from clerkapp.rules.calendar import spoken
from clerkapp.rules.ledger.entries import FUND_NAMES, FUNDS
from clerkapp.rules.money import dollars, from_cents
from clerkapp.rules.payments.receipt import METHODS, Share
from clerkapp.rules.payments.returned import MAY_BOUNCE
from clerkapp.rules.refusal import AskFirst, Busy, Refusal
from clerkapp.rules.wording import counted

_KEYED = ("account", "amount", "reference", "tendered")
_REFERENCES = {
    "check": "check number",
    "card": "approval code",
    "money order": "serial number",
    "agency": "agency and voucher",
}
_SECTIONS = (
    Section(
        "",
        [
            Field("account", "&Account", "account"),
            Field("amount", "A&mount", "short", "+ for all that is due"),
            Field("reference", "&Reference", "short"),
            Field("tendered", "&Cash given", "short"),
        ],
    ),
    Section(
        "",
        [
            Field("method", "Me&thod", "choice", choices=METHODS),
            Field("fund", "F&or", "choice", choices={"": "The bill"} | {fund: FUND_NAMES[fund] for fund in FUNDS}),
            Field("date", "&Date", "date"),
        ],
    ),
)


def _standing(payer: Payer) -> str:
    owed, due = payer.owed, payer.owed.schedule.by_date
    if not owed.due_cents:
        words = f"In credit {dollars(-owed.balance_cents)}" if owed.balance_cents else "Owes nothing"
    elif due and due[0][1] < owed.due_cents:
        words = f"Owes {dollars(owed.due_cents)}, of which {dollars(due[0][1])} is due {spoken(due[0][0])}"
    else:
        words = f"Owes {dollars(owed.due_cents)}" + (f", due {spoken(due[0][0])}" if due else "")
    if 0 < owed.unposted_fee_cents <= owed.due_cents:
        words += f". Includes {dollars(owed.unposted_fee_cents)} of late fees"
    return words


def _is_part_of_a_date(editor: QObject) -> bool:
    """A slash is, after the month or the day of a date that is being typed."""
    return isinstance(editor, DateBox) and bool(re.fullmatch(r"\d\d?(/\d\d?)?", editor.text()))


class PaymentEntry(QWidget):
    posted = Signal(object)

    def __init__(self, shell: Shell, banner: Banner) -> None:
        super().__init__()
        self._shell, self._banner = shell, banner
        self._payer: Payer | None = None
        self._alerted: int | None = None
        self._earlier: list[Share] = []  # other accounts on the same check
        self._once = uuid4().hex
        self._refused = ""
        self._usual = 0  # cents, of the deposit or membership fee that is being taken
        self.form = Form(_SECTIONS, shell.today)
        for editor in self.form.editors.values():
            editor.installEventFilter(self)
        self._who = look.label(scale=1.1, bold=True, wrap=True)
        self._owes = look.label(wrap=True)
        self._shares = look.label(wrap=True, bold=True)
        self.strip = MattersStrip(keeps_its_room=True)
        payer = look.column(self._who, self._owes, self._shares, look.STRETCH, spacing=2)
        keying = look.row(self.form, payer, grow=payer)
        keying.setSpacing(24)
        layout = look.column(keying, self.strip, spacing=8)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        self.setFocusProxy(self.form.editors["account"])
        self._draft = shell.memory.recall(f"payment of {shell.desk.user}")
        self.form.edited.connect(self._edited)

    @property
    def _last_field(self) -> str:
        return "tendered" if self.form.value("method") == "cash" else "reference"

    def begin(self, account: str | None) -> None:
        """A payment that was left half typed comes first. Otherwise the date goes back to today."""
        draft, self._draft = self._draft, None
        if draft and not counter.was_posted(self._shell.desk, draft["once"]):
            self._once, self._earlier = draft["once"], [Share(*share) for share in draft["earlier"]]
            self.form.fill(draft)
            self._banner.say("This payment was being typed when the program closed. It has not been posted.", "warning")
        elif self._earlier or self.form.value("amount"):
            self._banner.say("This payment has not been posted. Finish it, or press Esc to clear it.", "warning")
        else:
            self.form.fill({"date": self._shell.today()} | ({"account": account} if account else {}))
            self.form.focus("amount" if account else "account")
            self._alerted = self._payer.account.id if account and self._payer else None
        self.look_up()

    def _edited(self, field: str) -> None:
        # A card number typed by mistake must not reach the disk, even for a moment.
        values = {name: "" if re.search(r"(\d[ .-]?){12}", text) else text for name, text in self.form.values().items()}
        is_begun = self._earlier or any(values[name] for name in _KEYED)
        self._shell.memory.keep(
            f"payment of {self._shell.desk.user}",
            values | {"once": self._once, "earlier": self._earlier} if is_begun else None,
        )
        if field == "fund":
            self._usual = counter.usual_funds(self._shell.desk).get(values["fund"], 0) if values["fund"] else 0
        if field == "account":
            self.look_up()
            if self._banner.text() == self._refused:  # it was about another account
                self._banner.dismiss()
        self._show_sums()

    def _show_sums(self) -> None:
        form, cells = self.form, Cells(self.form.values())
        form.show_field("tendered", self._last_field == "tendered")
        form.show_field("reference", self._last_field == "reference")
        is_barred = self._payer and self._payer.owed.cash_only_until and form.value("method") in MAY_BOUNCE
        barred = f"{look.SIGNS['warning']}Cash only: take no check"
        form.hint("reference", barred if is_barred else _REFERENCES.get(form.value("method"), ""))
        is_off = self._payer and self._payer.owed.to_restore_cents
        if form.value("fund"):
            form.hint("amount", f"+ for {dollars(self._usual)}, as last time" if self._usual else "")
        else:
            form.hint("amount", "+ brings the power back" if is_off else "+ for all that is due")
        box = form.editors["date"]
        is_today = isinstance(box, DateBox) and box.day() == self._shell.today()
        form.hint("date", "" if is_today else f"{look.SIGNS['warning']}not today")
        total = sum(share.amount_cents for share in self._earlier)
        try:
            total += cells.get("amount", cents(), 0)
            change = cells.get("tendered", cents(), total) - total
        except Refusal:
            change = 0
        form.hint(
            "tendered",
            f"change {dollars(change)}" if change > 0 else f"{dollars(-change)} short" if change else "blank if exact",
        )
        earlier = ", ".join(f"{share.account} {dollars(share.amount_cents)}" for share in self._earlier)
        self._shares.setText(f"Also on this receipt: {earlier}. In all: {dollars(total)}" if earlier else "")

    def look_up(self) -> Refusal | None:
        number, refused = read_stub_code(self.form.value("account"))[0], None
        try:
            payer, matters = lookup.at_the_counter(self._shell.desk, number)
        except Refusal as refusal:
            self._payer, matters, refused = None, [], refusal
            self._who.setText("" if number else "Next payment")
            box = self.form.editors["account"]
            if isinstance(box, AccountBox) and box.is_words:
                self._owes.setText("Choose the account from the matches.")
            else:
                self._owes.setText(
                    refusal.sentence() if number else "Type an account number or a name, or scan a stub."
                )
        else:
            self._payer, account = payer, payer.account
            self._who.setText(f"{payer.number}  {account.contact.name}")
            self._owes.setText(f"{payer.place}\n{'Prepaid. ' * account.is_prepaid}{_standing(payer)}")
        self.strip.show_matters(matters)
        self._show_sums()
        return refused

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not (isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress):
            return False
        if QApplication.activeModalWidget():  # keys typed ahead must not slip past an alert
            return True
        name = next(name for name, editor in self.form.editors.items() if editor is watched)
        if event.key() in ENTER_KEYS:
            self._enter(name)
        elif event.key() == Qt.Key.Key_Escape:
            self._next_payment()
        elif event.key() == Qt.Key.Key_Plus and name in _KEYED:
            self._pay_in_full()
        elif event.key() == Qt.Key.Key_Asterisk and name in _KEYED:
            self._attempt(self._add_share)
        elif event.key() == Qt.Key.Key_Slash and not _is_part_of_a_date(watched):
            self._next_method(name)
        else:
            return False
        return True

    def _next_method(self, name: str) -> None:
        methods = list(METHODS)
        self.form.fill({"method": methods[(methods.index(self.form.value("method")) + 1) % len(methods)]})
        if name in ("reference", "tendered"):  # one of these gives way to the other
            self.form.focus(self._last_field)

    def _refuse(self, refusal: Refusal) -> None:
        QApplication.beep()
        self._refused = f"{self.form.point_at(refusal)} Nothing was posted."
        self._banner.say(self._refused, "problem")

    def _attempt(self, act: Callable[[bool], None], is_confirmed: bool = False) -> None:
        """`act` is told whether the clerk has confirmed what looked like a slip."""
        try:
            act(is_confirmed)
        except AskFirst as doubt:
            self._refuse(doubt)
            dialogs.confirm(
                self, "Check this payment", str(doubt), "It is right", lambda: self._attempt(act, True), is_risky=True
            )
        except Busy as refusal:
            self._banner.refuse(refusal)  # the cursor stays, so that Enter tries again
        except Refusal as refusal:
            self._refuse(refusal)

    def _settle_account(self) -> Payer | None:
        scanned = read_stub_code(self.form.value("account"))[1]
        if refusal := self.look_up():
            self._refuse(refusal)
        elif payer := self._payer:
            self.form.fill({"account": payer.number} | ({"amount": scanned} if scanned else {}))
            self.form.focus(self._last_field if scanned else "amount")
            if payer.alerts and self._alerted != payer.account.id:
                self._alerted = payer.account.id
                dialogs.alert(self, f"Alert on {payer.number}", "\n\n".join(payer.alerts))
        return self._payer

    def _pay_in_full(self) -> None:
        payer = self._settle_account()
        if not payer:
            return
        if wanted := self._usual if self.form.value("fund") else payer.owed.to_restore_cents or payer.owed.due_cents:
            self.form.fill({"amount": from_cents(wanted)})
            self.form.focus(self._last_field)
        else:
            none = "None has been taken before" if self.form.value("fund") else "Nothing is due on this account"
            self._refuse(Refusal(f"{none}. Type the amount.", "amount"))

    def _enter(self, name: str) -> None:
        if name == "account" and self._earlier and not self.form.value("account"):
            self.form.focus(self._last_field)
        elif name == "account":
            self._settle_account()
        elif name == self._last_field:
            self._attempt(self._post)
        else:
            self.form.focus(self._last_field if name == "amount" else "amount" if self._payer else "account")

    def _add_share(self, is_confirmed: bool) -> None:
        self._earlier += counter.check_shares(self._shell.desk, self.form.values(), is_confirmed=is_confirmed)
        self.form.fill({"account": "", "amount": "", "fund": ""})
        self.form.focus("account")
        self._banner.dismiss()

    def _post(self, is_confirmed: bool) -> None:
        unused = "reference" if self._last_field == "tendered" else "tendered"
        desk, form, waiting = self._shell.desk, self.form.values() | {unused: ""}, self._shell.waiting
        try:
            paid = (
                None
                if waiting.own
                else counter.take_payment(desk, form, self._once, self._earlier, is_confirmed=is_confirmed)
            )
        except Busy as busy:
            paid, waiting.holder = None, busy.holder
        if paid:
            self._next_payment()
            self.posted.emit(paid)
            return
        # If an earlier try was saved after all, that is no reason to doubt this one, which will post nothing.
        is_confirmed = is_confirmed or counter.was_posted(desk, self._once)
        receipt, shares = counter.vet_payment(desk, form, self._earlier, is_confirmed=is_confirmed)
        if not is_confirmed and any(one.form == form for one in waiting.own):
            raise AskFirst("The same payment is already waiting to be posted.", "amount")
        waiting.add(Waiting(desk.user, self._once, form, self._earlier))
        self._next_payment()
        change = f"Change due: {dollars(receipt.change_cents)}. " * bool(receipt.change_cents)
        self._banner.say(
            f"{change}Took {dollars(receipt.amount_cents)} from {shares[0].name.rstrip('.')}. "
            f"{waiting.holder or 'Other work has the books'}, "
            f"so {counted(len(waiting.own), 'payment')} will be posted in a moment. Go on to the next."
        )

    def _next_payment(self) -> None:
        self._once, self._earlier, self._alerted = uuid4().hex, [], None
        self.form.fill(dict.fromkeys((*_KEYED, "fund"), ""))
        self._edited("account")
        self.form.focus("account")
        self._banner.dismiss()
