"""An account is one page: balance and status, ledger, bills with their working, use, meters and notes."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QSizePolicy, QTabWidget, QWidget

from clerkapp.desktop.screens.bank import bank_forms
from clerkapp.desktop.screens.collections import account_plans
from clerkapp.desktop.screens.corrections import accept_use
from clerkapp.desktop.screens.devices import device_forms
from clerkapp.desktop.screens.generation import generation_forms
from clerkapp.desktop.screens.inquiry import account_lists
from clerkapp.desktop.screens.inquiry.account_arrangements import ARRANGEMENTS, arrangements
from clerkapp.desktop.screens.inquiry.account_bills import BillsTab
from clerkapp.desktop.screens.ledger import account_money
from clerkapp.desktop.screens.mail import mail_forms
from clerkapp.desktop.screens.members import account_forms, landlord_forms
from clerkapp.desktop.screens.meter_system import meter_actions
from clerkapp.desktop.screens.moves import account_service
from clerkapp.desktop.screens.payments.returned_check import returned_check
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.screens.tariffs import account_rates
from clerkapp.desktop.shell import Shell
from clerkapp.desktop.widgets import dialogs, look
from clerkapp.desktop.widgets.account_summary import AccountSummary
from clerkapp.desktop.widgets.banner import Banner
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.desktop.widgets.matters_strip import MattersStrip
from clerkapp.office.inquiry.lookup import AccountPage, LedgerRow, Note, account_page
from clerkapp.office.members import notes
from clerkapp.rules.mail.messages import Message
from clerkapp.rules.metering.possible_use import IMPOSSIBLE

Row = TypeVar("Row")


def _why_held(page: AccountPage) -> list[str]:
    reasons = [f"Held. {found.why_held} Both are under Reads." for found in page.doubts.impossible[:1]]
    if page.held and not page.held.startswith(IMPOSSIBLE):
        reasons.append(f"Held. {page.held}{' Under Bills, choose Rebill.' if page.rebill_reason else ''}")
    return reasons


class AccountScreen(Screen):
    page: AccountPage

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._title = look.title()
        self._next_step: tuple[int, Callable[[], object]] | None = None
        self.summary = AccountSummary()
        self.strip, self.standing = MattersStrip(), Banner()
        self._title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.tabs = QTabWidget()
        self._add_money_tabs()
        self._add_service_tabs()
        self.tabs.currentChanged.connect(lambda: self.tabs.currentWidget().setFocus())
        top = look.row(self._title, *self._buttons(), grow=self._title)
        self.lay_out(top, self.strip, self.standing, self.summary, self.tabs, grow=self.tabs)

    def _on_page(self, act: Callable[[Screen, AccountPage], object]) -> Callable[[], object]:
        return lambda: act(self, self.page)

    def _on_row(self, listing: Callable[[], Listing[Row]], act: Callable[[Row], object]) -> Callable[[], object]:
        return lambda: act(row) if (row := listing().current()) else self.banner.say("Choose a row in the list first.")

    def _buttons(self) -> list[QWidget]:
        on, money, service = self._on_page, account_money, account_service

        def is_open() -> bool:
            return self.page.account.end_date is None

        def is_closed() -> bool:
            return not is_open()

        def is_metered() -> bool:
            return bool(self.page.installations)

        def has_a_meter_now() -> bool:
            return is_open() and is_metered()

        return [
            look.as_next_step(
                look.button("Take a &payment", lambda: self.shell.go("payments", self.page.account.number))
            ),
            look.button("Member s&ummary", lambda: self.shell.go("member", self.page.account.member_id)),
            look.menu_button(
                "Mone&y",
                ("Charge a fee…", on(money.charge_fee)),
                ("Adjust…", on(money.adjust)),
                ("Refund the credit…", on(money.refund_credit)),
                ("Write off…", on(money.write_off)),
                ("Recover a write-off…", on(money.recover_write_off), lambda: self.page.written_off_cents > 0),
                ("Apply or refund a deposit…", on(money.release_fund)),
                None,
                ("Returned payment letters", lambda: money.print_return_letters(self)),
                ("Take checks again…", on(money.lift_cash_only), lambda: bool(self.page.owed.cash_only_until)),
            ),
            self._plans_button(),
            look.menu_button(
                "&Service",
                ("Move out…", on(service.move_out), is_open),
                (
                    "Transfer to someone else…",
                    lambda: service.transfer(self, self.page, self.when_back),
                    has_a_meter_now,
                ),
                (
                    "Move someone in…",
                    lambda: service.move_in(self, self.page, self.when_back),
                    lambda: is_closed() and is_metered(),
                ),
                ("Welcome letter", on(service.welcome_letter), is_open),
                ("Final bill…", on(service.final_bill), is_closed),
                ("Reopen…", on(service.reopen), is_closed),
                ("Landlord…", on(landlord_forms.set_landlord), is_metered),
                None,
                ("Add a light…", on(device_forms.add_device), is_open),
                ("Turn a fee into a light…", self._turn_fee_into_light, lambda: bool(self._running_fees())),
                None,
                (
                    "Ask the meter",
                    lambda: meter_actions.ask_meter(self, self.page.account.id),
                    lambda: self.page.has_meter_system,
                ),
                ("Exchange the meter…", on(service.exchange_meter), has_a_meter_now),
                ("Change the multiplier…", on(service.change_multiplier), has_a_meter_now),
                ("Undo the last exchange…", on(service.undo_exchange), has_a_meter_now),
                None,
                ("Import interval data…", on(account_rates.import_intervals), is_metered),
                ("Period registers…", on(account_rates.enter_registers), lambda: bool(self.page.version.periods)),
                ("Twelve-month history", lambda: self.shell.go("reports", self.page.account.number)),
                ("Compare rates", on(account_rates.compare_rates)),
                None,
                (
                    "Power-factor notice…",
                    on(service.print_power_factor_notice),
                    lambda: self.page.version.power_factor is not None,
                ),
            ),
            account_forms.edit_button(self, lambda: self.page),
        ]

    def _running_fees(self) -> list[str]:
        fees = (fee for fee in self.page.monthly_fees if not fee.end or fee.end > self.page.billed_through)
        return list(dict.fromkeys(fee.name for fee in fees))

    def _turn_fee_into_light(self) -> None:
        device_forms.turn_fee_into_device(self, self._running_fees(), self.page.account.id)

    def _plans_button(self) -> QWidget:
        on, plans = self._on_page, account_plans

        def is_monthly() -> bool:
            return not self.page.account.is_prepaid and self.page.account.end_date is None

        def rounds_up() -> bool:
            return self.page.account.profile.round_up

        def can_switch(service: str) -> Callable[[], bool]:
            return lambda: is_monthly() and self.page.account.service == service

        return look.menu_button(
            "Pl&ans",
            ("Bank draft…", on(bank_forms.enroll), lambda: not self.page.account.is_prepaid),
            ("Draft day and limit…", on(bank_forms.set_choices), lambda: self.page.bank is not None),
            ("End bank draft…", on(bank_forms.end_enrollment), lambda: self.page.bank is not None),
            None,
            ("Payment agreement…", on(plans.make_agreement), is_monthly),
            ("Budget billing…", on(plans.set_budget), is_monthly),
            ("Leave budget billing…", on(plans.leave_budget), lambda: self.page.budget is not None),
            None,
            ("Round up for charity…", on(plans.start_round_up), lambda: is_monthly() and not rounds_up()),
            ("Stop rounding up", on(plans.stop_round_up), rounds_up),
            None,
            (
                "Own generation…",
                on(generation_forms.set_generation),
                lambda: is_monthly() and bool(self.page.installations),
            ),
            ("Bank of kWh", on(generation_forms.show_bank), lambda: bool(self.page.generation_plans)),
            ("What would solar save…", on(generation_forms.what_solar_would_save), is_monthly),
            None,
            ("Go onto prepaid…", on(plans.enrol_in_prepaid), lambda: is_monthly() and bool(self.page.installations)),
            ("Leave prepaid…", on(plans.leave_prepaid), lambda: self.page.account.is_prepaid),
            ("Prepaid statement…", on(plans.prepaid_statements), lambda: self.page.has_been_prepaid),
            ("Price prepaid months again…", on(plans.price_prepaid_again), lambda: self.page.has_been_prepaid),
            None,
            ("Protect from cut-off…", on(plans.protect)),
            ("Copy of cut-off notices…", on(landlord_forms.set_third_party)),
            ("Disconnect…", lambda: plans.disconnect(self, self.page.account), can_switch("on")),
            ("Reconnect…", lambda: plans.reconnect(self, self.page.account), can_switch("off")),
        )

    def _add_money_tabs(self) -> None:
        def on_entry(text: str, act: Callable[[Screen, LedgerRow], object]) -> QWidget:
            return look.button(text, self._on_row(lambda: self.ledger, lambda row: act(self, row)))

        tools = [
            look.button("&Open", self._on_row(lambda: self.ledger, self._open_entry)),
            look.button("Returned chec&k…", self._returned_check),
            on_entry("Reverse or &waive…", account_money.reverse),
            on_entry("Mo&ve payment…", account_money.move_payment),
            on_entry("Re&instate…", account_money.reinstate_payment),
        ]
        self.ledger: Listing[LedgerRow] = Listing(
            self.shell,
            "Ledger",
            account_lists.LEDGER,
            "Bills and payments will appear here.",
            choose=self._open_entry,
            tools=tools,
        )
        look.add_tab(self.tabs, "&Ledger", look.row(self.ledger), self.ledger)

        self.bills_tab = BillsTab(self, lambda: self.page)
        self.bills, self.working = self.bills_tab.listing, self.bills_tab.working
        look.add_tab(self.tabs, "&Bills", self.bills_tab.laid_out(), self.bills)

    def _returned_check(self) -> None:
        """The payment that is chosen in the ledger, if one is."""
        row = self.ledger.current()
        returned_check(self, row.entry.receipt_number if row else None)

    def _open_entry(self, row: LedgerRow) -> None:
        """A bill opens as it was issued, and a correction as the bill now stands."""
        entry = row.entry
        revisions = sorted((b for b in self.page.bills if b.first_id == entry.bill_id), key=lambda bill: bill.revision)
        if entry.receipt_number:
            account_money.print_receipt(self, entry.receipt_number)
        elif agreed := [one for _, one, _, _ in self.page.agreements if one.entry_id in (entry.id, entry.link_id)]:
            account_plans.show_agreement(self, agreed[0])
        elif revisions:
            self.bills_tab.show_statement(revisions[-1 if entry.kind == "rebill" else 0])
        else:
            self.banner.say("This entry has no paper of its own. A bill or a payment has.")

    def _add_service_tabs(self) -> None:
        shell, lists = self.shell, account_lists
        correct = look.button(
            "Correct the read…",
            self._on_row(lambda: self.reads, lambda row: account_service.correct_read(self, self.page, row)),
        )
        self._accept = look.button(accept_use.BUTTON, lambda: accept_use.accept_use(self, self.page.account.id))
        self.reads = Listing(shell, "Reads", lists.reads(lambda: self.page), "", tools=[correct, self._accept])
        look.add_tab(self.tabs, "&Reads", look.row(self.reads), self.reads)

        self.installations = Listing(
            shell,
            "Meters",
            lists.INSTALLATIONS,
            "",
            choose=lambda row: account_forms.edit_meter(self, self.page, row),
            tools=None,
        )
        self.terms = Listing(shell, "Terms", lists.TERMS, "", tools=None)
        look.add_tab(self.tabs, "&Meters and terms", look.column(self.installations, self.terms), self.installations)

        end = look.button("End it…", self._on_row(lambda: self.plans, lambda row: row.ask_to_end()))
        empty = "Lights, monthly fees, agreements and other plans appear here. Add them with Service, Money and Plans."
        self.plans = Listing(
            shell, "Lights, fees and plans", ARRANGEMENTS, empty, choose=lambda row: row.show_paper(), tools=[end]
        )
        look.add_tab(self.tabs, "Lights, fees an&d plans", look.row(self.plans), self.plans)

        tools = [
            look.button("Add a note…", self._on_page(account_forms.add_note)),
            look.button("End the alert", self._on_row(lambda: self.notes, self._end_alert)),
        ]
        self.notes = Listing(shell, "Notes", lists.NOTES, "No notes. Choose Add a note.", tools=tools)
        show = partial(mail_forms.show_message, self)
        self.emails: Listing[Message] = Listing(shell, "E-mail", mail_forms.MESSAGES, "", choose=show, tools=None)
        back = look.button("&It came back…", self._on_row(lambda: self.emails, partial(mail_forms.record_bounce, self)))
        self._mail = look.panel(look.column(look.row(look.heading("E-mail"), back, look.STRETCH), self.emails), 0)
        look.add_tab(self.tabs, "&Notes", look.column(self.notes, self._mail), self.notes)
        self._notes_tab = self.tabs.count() - 1

        self.changes = Listing(shell, "Changes", lists.CHANGES, "Edits to this account will be listed here.")
        look.add_tab(self.tabs, "&Changes", look.row(self.changes), self.changes)

    def when_back(self, step: Callable[[], object]) -> None:
        """The rest of a flow, for when the clerk comes back to this account from a preview or a rebill."""
        self._next_step = (self.page.account.id, step)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self._next_step and not event.spontaneous():
            QTimer.singleShot(0, self, self._go_on)  # by then the page shows the account that was asked for

    def _go_on(self) -> None:
        waiting, self._next_step = self._next_step, None
        if waiting and waiting[0] == self.page.account.id:
            waiting[1]()

    def arrive(self, subject: Any) -> None:
        self._show(account_page(self.shell.desk, subject))
        for listing in self.findChildren(Listing):
            listing.filter.clear()
        self.tabs.setCurrentIndex(0)
        self.setFocusProxy(self.ledger)
        self.setFocus()
        if alerts := [note.text for note in self.page.notes if note.is_alert]:
            dialogs.alert(self, f"Alert on {self.page.account.number}", "\n\n".join(alerts))

    def refresh(self) -> None:
        self._show(account_page(self.shell.desk, self.page.account.id))
        self.tabs.currentWidget().setFocus()

    def _show(self, page: AccountPage) -> None:
        self.page = page
        self._title.setText(f"{page.account.number}  {page.account.contact.name}")
        self.strip.show_matters(page.matters)
        self.summary.show_page(page)
        alerts = [" ".join(note.text.splitlines()) for note in page.notes if note.is_alert]
        self.standing.say("\n".join([*_why_held(page), *alerts]), "warning")
        self._accept.setEnabled(bool(page.doubts.impossible))
        self.ledger.set_records(page.ledger[::-1])
        self.bills.set_records(page.bills[::-1])
        self.reads.set_records(page.reads[::-1])
        self.installations.set_records(page.installations[::-1])
        self.terms.set_records(page.account.terms[::-1])
        self.plans.set_records(list(arrangements(self, page)))
        self.notes.set_records(page.notes)
        self.emails.set_records(page.emails)
        self._mail.setVisible(bool(page.emails))
        self.tabs.setTabText(self._notes_tab, "&Notes and e-mail" if page.emails else "&Notes")
        self.changes.set_records(page.changes)

    def _end_alert(self, note: Note) -> None:
        self.attempt(lambda: notes.end_alert(self.shell.desk, note.id), "It is now an ordinary note.")
