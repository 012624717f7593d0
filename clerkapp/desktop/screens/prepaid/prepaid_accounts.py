"""Prepaid: the daily run, who runs out next, who is off, and the orders for the meter system."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QComboBox, QTabWidget

from clerkapp.desktop.screens.collections.account_plans import prepaid_statements
from clerkapp.desktop.screens.importing import import_dialog
from clerkapp.desktop.screens.meter_system import meter_actions
from clerkapp.desktop.screens.preview import preview
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.shell import Shell
from clerkapp.desktop.widgets import dialogs, look
from clerkapp.desktop.widgets.files import choose_file
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.office import settings
from clerkapp.office.ledger import service_orders
from clerkapp.office.meter_system.standing import Followed, follow_orders
from clerkapp.office.prepaid import order_sending, prepaid_accounts
from clerkapp.office.prepaid.prepaid_accounts import Overview, PrepaidAccount
from clerkapp.office.prepaid.prepaid_run import PrepaidResult, run_prepaid
from clerkapp.rules.calendar import spoken
from clerkapp.rules.ledger.balance_words import credit_or_owed
from clerkapp.rules.wording import counted

_VIEWS: dict[str, Callable[[PrepaidAccount], bool]] = {
    "all": lambda _: True,
    "low": lambda row: row.is_low,
    "off": lambda row: row.account.service != "on",
}
_SERVICE = {"on": "On", "ordered": "Ordered off", "off": "Off", "armed": "Button to press"}
_SERVICE_TONES: dict[str, look.Tone] = {"on": "done", "ordered": "warning", "off": "problem", "armed": "warning"}
_ORDER_TONES: dict[str, look.Tone] = {"new": "warning", "sending": "warning", "sent": "info", "confirmed": "done"}


def _first_few(notes: Sequence[str]) -> list[str]:
    return [*notes[:4], *([f"…and {len(notes) - 4:,} more."] if notes[4:] else [])]


def _service(row: PrepaidAccount) -> str:
    """The books count it as off from the order, but the lights are on until that goes out."""
    return "ordered" if row.is_disconnect_unsent else row.account.service


def _note(row: PrepaidAccount) -> str:
    if row.has_impossible_use:
        return "Held for impossible use"
    if row.protected:
        return f"Protected: {row.protected}"
    return (
        ("Out of credit" if row.credit_cents <= 0 else "Low") + (", needs a notice" if row.needs_notice else "")
        if row.is_low
        else ""
    )


def _order_status(row: Followed) -> str:
    words = {"new": "Held" if row.is_held else "Not sent", "sending": "No answer yet"}
    return words.get(row.order.status, row.order.status.capitalize())


_ACCOUNTS: list[Column[PrepaidAccount]] = [
    Column("Account", lambda row: row.account.number),
    Column("Name", lambda row: row.account.contact.name, "wide"),
    Column("Phone", lambda row: row.account.contact.phone),
    Column("Credit", lambda row: row.credit_cents, "money", shown_as=credit_or_owed),
    Column("Daily cost", lambda row: row.daily_cents, "money"),
    Column("Days left", lambda row: row.days_left, "number"),
    Column("Debt", lambda row: row.debt_cents or None, "money"),
    Column("Last read", lambda row: row.last_read),
    Column("Service", lambda row: _SERVICE[_service(row)], chip=lambda row: _SERVICE_TONES[_service(row)]),
    Column("Note", _note, "wide"),
]
_ORDERS: list[Column[Followed]] = [
    Column("Date", lambda row: row.order.date),
    Column("Order", lambda row: "Restore" if row.order.action == "arm" else "Disconnect"),
    Column(
        "Status",
        _order_status,
        chip=lambda row: _ORDER_TONES.get(row.order.status),
    ),
    Column("Meter", lambda row: row.order.meter),
    Column("Account", lambda row: row.account.number),
    Column("Name", lambda row: row.account.contact.name, "wide"),
    Column("Why", lambda row: row.order.reason, "wide"),
    Column("Progress", lambda row: row.in_words, "wide"),
]


class PrepaidScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._rows: Sequence[PrepaidAccount] = []
        self._last_run, self._view = look.label(soft=True), QComboBox()
        self._view.addItems([view.capitalize() for view in _VIEWS])
        self._view.currentIndexChanged.connect(self._apply_view)
        tools: list[look.Placeable] = [
            look.naming("&Show", self._view),
            self._view,
            look.button("&Low-credit notices", lambda: preview(self, prepaid_accounts.low_credit_notices)),
            look.button("&Monthly statements…", lambda: prepaid_statements(self, None)),
        ]
        self.accounts = Listing(
            shell, "Prepaid accounts", _ACCOUNTS, "", choose=lambda row: shell.open_account(row.account.id), tools=tools
        )
        self.accounts.model.tone = lambda row: (
            "problem" if row.account.service == "off" else "warning" if row.is_low or row.has_impossible_use else None
        )
        self._save = look.button("&Save the order file…", self._send)
        self._send_now = look.button("Sen&d now", self._send_by_link)
        self._has_link = False
        tools = [
            self._send_now,
            self._save,
            look.button("&Print the list", lambda: preview(self, order_sending.print_orders)),
            look.button("&Confirm…", self._confirm),
            look.button("I&mport confirmations…", lambda: import_dialog.import_file(self, "confirmations")),
        ]
        self.orders = Listing(
            shell,
            "Orders",
            _ORDERS,
            "Orders to disconnect and to restore power appear here.",
            choose=lambda row: shell.open_account(row.account.id),
            tools=tools,
        )
        self.orders.model.is_bold = lambda row: row.order.status == "new"
        self.tabs = QTabWidget()
        self.tabs.addTab(look.panel(look.row(self.accounts)), "&Accounts")
        self.tabs.addTab(look.panel(look.row(self.orders)), "&Orders")
        self.tabs.currentChanged.connect(self._focus_list)
        self._run_button, self._has_run = look.button("&Run for today", self._run), False
        self._get = look.button("Ge&t reads", lambda: meter_actions.get_reads(self))
        shell.meters_heard.connect(self._reload_if_shown)
        buttons = (
            look.button("M&eter system", lambda: shell.go("meter system")),
            self._get,
            look.button("&Import reads…", lambda: import_dialog.import_file(self, "reads")),
            self._run_button,
        )
        self.lay_out(look.row(look.title("Prepaid"), self._last_run, look.STRETCH, *buttons), self.tabs, grow=self.tabs)

    def _focus_list(self) -> None:
        self.setFocusProxy((self.accounts, self.orders)[self.tabs.currentIndex()])
        self.setFocus()
        self._point_to_the_next_step()

    def _point_to_the_next_step(self) -> None:
        """Someone may be waiting in the dark for an order, so one that is in view comes before the run."""
        to_send = self.tabs.currentIndex() == 1 and any(row.order.status == "new" for row in self.orders.model.records)
        look.as_next_step(self._save, to_send and not self._has_link)
        look.as_next_step(self._send_now, to_send and self._has_link)
        look.as_next_step(self._run_button, not (to_send or self._has_run))

    def arrive(self, subject: Any) -> None:
        self.tabs.setCurrentIndex(int(subject == "orders"))
        self._view.setCurrentIndex(list(_VIEWS).index(subject if subject in _VIEWS else "all"))
        self.refresh()

    def refresh(self) -> None:
        self._has_link = settings.has_meter_system(self.shell.desk)
        for button in (self._get, self._send_now):
            button.setVisible(self._has_link)
        self.orders.table.setColumnHidden(len(_ORDERS) - 1, not self._has_link)
        self._focus_list()
        self._reload_if_shown(is_shown=True)

    def _reload_if_shown(self, *, is_shown: bool = False) -> None:
        if is_shown or self.isVisible():
            self.load(prepaid_accounts.overview, self._show)
            self.load(follow_orders, partial(self._show_orders, keep_place=not is_shown), "orders")

    def _send_by_link(self) -> None:
        if held := sum(row.is_held for row in self.orders.model.records):
            meter_actions.release(self, held)
        else:
            meter_actions.send_orders(self)

    def _show_orders(self, orders: Sequence[Followed], *, keep_place: bool) -> None:
        self.orders.set_records(orders, keep_place=keep_place)
        self._point_to_the_next_step()

    def _show(self, overview: Overview) -> None:
        self._rows, self._has_run = overview.accounts, overview.last_run == self.shell.today()
        self._point_to_the_next_step()
        self._last_run.setText(f"   Last run {spoken(overview.last_run)}" if overview.last_run else "   Not run yet")
        self._apply_view()

    def _apply_view(self) -> None:
        view = list(_VIEWS)[self._view.currentIndex()]
        none_yet = "No account is prepaid. Open one on a prepaid rate, or choose Plans on an account's page."
        self.accounts.empty = f"No account is {view}." if self._rows else none_yet
        self.accounts.set_records([row for row in self._rows if _VIEWS[view](row)], keep_place=True)

    def _run(self) -> None:
        self.run(lambda desk: run_prepaid(desk, desk.today), self._ran)

    def _ran(self, result: PrepaidResult) -> None:
        notes = [f"{account.number} is held. {why}" for account, why in result.charges.held]
        notes += [f"{account.number}: {words}" for account, words in result.charges.passed_over]
        notes += [f"{account.number} is out of credit, and left on. {why}" for account, why in result.spared]
        if result.disconnected or result.armed:
            self.tabs.setCurrentIndex(1)
        self.report("\n".join([result.summary, *_first_few(notes)]), "warning" if result.charges.held else "done")

    def _send(self) -> None:
        def save(path: Path) -> None:
            news: list[str] = []

            def saved(count: int) -> None:
                done = f"Saved {counted(count, 'order')} to {path}" if count else "There are no new orders to save."
                self.report("\n".join([done, *_first_few(news)]), "warning" if news else "done")

            self.run(lambda desk: order_sending.send_orders(desk, path, news.append), saved)

        name = f"Orders {self.shell.desk.clock():%Y-%m-%d %H%M}.csv"
        choose_file(self, "Save the order file", {"CSV": "csv"}, save, save_as=name, may_replace=False)

    def _confirm(self) -> None:
        if row := self.orders.current():
            state = "is back on" if row.order.action == "arm" else "has been disconnected"
            question = f"Record that meter {row.order.meter}, of {row.account.contact.name}, {state}?"
            dialogs.confirm(
                self,
                "Confirm an order",
                question,
                "Confirm",
                lambda: self.attempt(lambda: service_orders.confirm(self.shell.desk, row.order), "Confirmed."),
            )
