"""An account's bills, each with its working."""

from collections.abc import Callable

from PySide6.QtWidgets import QHBoxLayout

from clerkapp.desktop.screens.billing.rebill import rebill_account
from clerkapp.desktop.screens.inquiry import account_lists
from clerkapp.desktop.screens.inquiry.high_bill import explain_bill
from clerkapp.desktop.screens.preview import preview
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.widgets import look
from clerkapp.desktop.widgets.bill_working import BillWorking
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.office.billing import statements
from clerkapp.office.inquiry.lookup import AccountPage
from clerkapp.rules.billing.statement import Bill


class BillsTab:
    def __init__(self, screen: Screen, page: Callable[[], AccountPage]) -> None:
        self._screen, self._page = screen, page
        columns = account_lists.bills(page)
        self.listing = Listing(
            screen.shell, "Bills", columns, "Not billed yet.", choose=self.show_statement, tools=None
        )
        self.listing.setFixedWidth(screen.fontMetrics().horizontalAdvance("0" * 62))
        self.working = BillWorking()
        self.listing.current_changed.connect(lambda: self.working.show_bill(self.listing.current()))

    def _on_bill(self, act: Callable[[Bill], object]) -> Callable[[], object]:
        return lambda: (
            act(bill) if (bill := self.listing.current()) else self._screen.banner.say("Choose a bill first.")
        )

    def laid_out(self) -> QHBoxLayout:
        tools = [
            look.button("Show the statement", self._on_bill(self.show_statement)),
            look.button("Why so high?", self._on_bill(lambda bill: explain_bill(self._screen, bill))),
            look.button(
                "Rebill…", self._on_bill(lambda bill: rebill_account(self._screen, self._page(), bill.bill_date))
            ),
        ]
        return look.row(look.column(look.row(*tools, look.STRETCH), self.listing), self.working, grow=self.working)

    def show_statement(self, bill: Bill) -> None:
        title = f"Statement {bill.statement.account} {bill.bill_date.isoformat()}"
        preview(self._screen, lambda desk: statements.render(desk, [bill.id], title))
