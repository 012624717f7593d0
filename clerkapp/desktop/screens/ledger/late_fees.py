"""Late fees: preview, then post."""

from collections.abc import Sequence
from datetime import date

from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.shell import Shell
from clerkapp.desktop.widgets import dialogs, look
from clerkapp.desktop.widgets.boxes.date_box import DateBox
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.office.ledger.late_fees import Fee, post_late_fees, preview_late_fees
from clerkapp.rules.calendar import spoken
from clerkapp.rules.money import dollars
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import counted

_COLUMNS: list[Column[Fee]] = [
    Column("Account", lambda fee: fee.account),
    Column("Name", lambda fee: fee.name),
    Column("Dated", lambda fee: fee.entry.date),
    Column("Fee", lambda fee: fee.entry.amount_cents, "money"),
    Column("Why", lambda fee: fee.entry.reason, "wide"),
]


def _sum_up(fees: Sequence[Fee]) -> str:
    return f"{counted(len(fees), 'late fee')} totaling {dollars(sum(fee.entry.amount_cents for fee in fees))}"


class LateFeesScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._previewed: date | None = None
        self._date, self._total = DateBox(shell.today), look.label()
        self._post = look.as_next_step(look.button("&Post…", self._confirm))
        tools = [look.naming("Bills &due before", self._date), self._date, self._total]
        self.listing = Listing(
            shell, "Late fees", _COLUMNS, "", choose=lambda fee: shell.open_account(fee.entry.account_id), tools=tools
        )
        self._date.textChanged.connect(lambda: self._post.setEnabled(False))
        self._date.settled.connect(self.refresh)
        advice = look.label(
            "Key the drop box and the mail first. If an on-time payment turns up later, "
            "its fee is taken back by itself.",
            soft=True,
        )
        self.lay_out(
            look.row(look.title("Late fees"), look.STRETCH, self._post), self.listing, advice, grow=self.listing
        )
        self.setFocusProxy(self.listing)

    def refresh(self) -> None:
        self._date.follow_today()
        self._post.setEnabled(False)
        self.banner.dismiss()
        try:
            day = self._date.needed_day()
        except Refusal as refusal:
            self.banner.refuse(refusal)
            return
        self.load(lambda desk: preview_late_fees(desk, day), lambda fees: self._show(day, fees))

    def _show(self, day: date, fees: Sequence[Fee]) -> None:
        self._previewed = day
        self.listing.empty = f"No bill due before {spoken(day)} is waiting for a late fee."
        self.listing.set_records(fees)
        self._total.setText(f"   {_sum_up(fees)}" if fees else "")
        self._post.setEnabled(bool(fees))

    def _confirm(self) -> None:
        def post(day: date) -> None:
            self.run(lambda desk: post_late_fees(desk, day), lambda fees: self.report(f"Posted {_sum_up(fees)}."))

        if day := self._previewed:
            dialogs.confirm(
                self, "Post late fees", f"Post {_sum_up(self.listing.model.records)}?", "Post", lambda: post(day)
            )
