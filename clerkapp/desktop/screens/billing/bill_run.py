"""Billing: review, then post, then print."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton, QSplitter, QTabWidget

from clerkapp.desktop.screens.billing import billing_lists
from clerkapp.desktop.screens.billing.billing_lists import Flagged
from clerkapp.desktop.screens.billing.rebill import rebill_run
from clerkapp.desktop.screens.corrections import accept_use
from clerkapp.desktop.screens.mail.mail_forms import email_statements
from clerkapp.desktop.screens.preview import preview
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.shell import Shell
from clerkapp.desktop.widgets import dialogs, look
from clerkapp.desktop.widgets.bill_working import BillWorking
from clerkapp.desktop.widgets.boxes.cycle_box import CycleBox
from clerkapp.desktop.widgets.boxes.date_box import DateBox
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.office.billing import bill_run, review, statements
from clerkapp.office.billing.bill_run import Run, RunResult
from clerkapp.office.billing.run_plan import RunPlan
from clerkapp.office.mail.choices import is_anyone_on_email
from clerkapp.rules.calendar import slashed, spoken
from clerkapp.rules.money import dollars
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import counted

_NOT_REVIEWED = "Check the dates, then choose Review. Nothing is posted until you choose Post."
_FURTHEST_AHEAD_DAYS = 14
_LARGEST_NAMED = 3
_DATES = {"date": "Bill &date", "due": "D&ue", "cutoff": "Cut-&off"}


def _before_posting(reviewed: RunResult) -> Iterator[str]:
    """The Post dialog's paragraphs: a last chance to see a bill that is far too large."""
    plan, fees, sign = reviewed.plan, reviewed.late_fees, look.SIGNS["warning"]
    yield f"Post {reviewed.what_it_bills}, dated {spoken(plan.bill_date)} and due {spoken(plan.due_date)}?"
    if fees:
        total = dollars(sum(fee.amount_cents for fee in fees))
        yield f"{counted(len(fees), 'late fee')} that fell due, totaling {total}, will be posted first."
    if reviewed.held:
        yield f"{counted(len(reviewed.held), 'held account')} will be left for a later run."
    if reviewed.warnings:
        count = f"{sign}The Review tab lists {counted(len(reviewed.warnings), 'warning')}."
        yield "\n".join([count, *(f"• {text}" for account, text in reviewed.warnings if account is None)])
    else:
        yield "The review has no warnings."
    warned, largest = {account.id for account, _ in reviewed.warnings if account}, reviewed.largest(_LARGEST_NAMED)
    lines = ["The largest bills:" if largest[1:] else "The bill:"]
    for draft in largest:
        account, bill = draft.account, draft.bill
        flag = " (has a warning)" if account.id in warned else ""
        lines.append(f"• {dollars(bill.total_cents)} for {account.number}, {account.contact.name}{flag}")
    yield "\n".join(lines)


class BillingScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._reviewed: RunResult | None = None
        self._dates, self._cycle = {name: DateBox(shell.today) for name in _DATES}, CycleBox()
        self._dates["date"].follow_today()
        fields: list[look.Placeable] = []
        for name, box in self._dates.items():
            fields += [look.naming(_DATES[name], box), box]
            box.textChanged.connect(self._forget_review)
            box.settled.connect(self._suggest_dates)
            box.returnPressed.connect(self._review)
        self._cycle.activated.connect(self._forget_review)
        self._review_button = look.button("1  &Review", self._review)
        self._post = look.button("2  &Post…", self._confirm_post)
        self._print = look.button("3  Pri&nt…", self._print_run)
        self._email = look.button("4  &E-mail", lambda: self._with_run(lambda run: email_statements(self, [run.id])))
        self.tabs = QTabWidget()
        self._add_tabs()
        steps = look.row(
            *fields,
            look.naming("&Cycle", self._cycle),
            self._cycle,
            look.STRETCH,
            self._review_button,
            self._post,
            self._print,
            self._email,
        )
        self.lay_out(look.column(look.title("Billing"), steps), self.tabs, grow=self.tabs)
        self.setFocusProxy(self._dates["date"])
        self._forget_review()

    def _point_to(self, step: QPushButton) -> None:
        for one in (self._review_button, self._post, self._print):
            look.as_next_step(one, one is step)

    def _add_tabs(self) -> None:
        shell, lists = self.shell, billing_lists
        self.flagged = Listing(
            shell,
            "Held accounts and warnings",
            lists.FLAGGED,
            _NOT_REVIEWED,
            choose=self._open_flagged,
            tools=[look.heading("Held accounts and warnings"), look.button(accept_use.BUTTON, self._accept_use)],
        )
        self.flagged.model.tone = lambda row: "warning" if row.account is None else None
        self.totals = Listing(shell, "Totals by rate", lists.TOTALS, "", tools=None)
        self.totals.model.is_bold = lambda total: total.rate == lists.ALL_RATES
        self.totals.setMaximumHeight(self.totals.table.verticalHeader().defaultSectionSize() * 6 + 8)
        self.tabs.addTab(look.panel(look.column(self.flagged, look.heading("Totals by rate"), self.totals)), "Re&view")

        self.bills = Listing(
            shell, "Bills", lists.DRAFTS, _NOT_REVIEWED, choose=lambda draft: shell.open_account(draft.account.id)
        )
        self.working = BillWorking()
        self.bills.current_changed.connect(
            lambda: self.working.show_bill(d.bill if (d := self.bills.current()) else None)
        )
        split = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        split.addWidget(self.bills)
        split.addWidget(self.working)
        self.tabs.addTab(look.panel(look.row(split)), "&Bills and their working")

        self.runs = Listing(
            shell,
            "Posted runs",
            lists.RUNS,
            "No bills have been posted yet.",
            choose=lambda _: self._print_run(),
            tools=[look.button("Rebill this run…", self._rebill_run)],
        )
        self.tabs.addTab(look.panel(look.row(self.runs)), "Po&sted runs")
        lists_by_tab = (self.flagged, self.bills, self.runs)
        self.tabs.currentChanged.connect(lambda place: lists_by_tab[place].setFocus())

    def arrive(self, subject: Any) -> None:
        wants_runs = subject in ("runs", "unprinted")
        self._dates["date"].follow_today()
        self._cycle.offer(self.shell.desk, self._cycle.cycle if subject is None or wants_runs else subject)
        self._suggest_dates()
        self._show_runs(bill_run.list_runs(self.shell.desk))
        if subject == "unprinted":
            self._point_to(self._print)
            waiting = [row for row, run in enumerate(self.runs.model.shown) if run.bills and not run.printed]
            self.runs.go_to(waiting[-1] if waiting else 0)
        self.tabs.setCurrentIndex(2 if wants_runs else 0)
        (self.runs if wants_runs else self._dates["date"]).setFocus(Qt.FocusReason.TabFocusReason)
        if not wants_runs and (subject or self._reviewed):
            self._review()

    def refresh(self) -> None:
        self._show_runs(bill_run.list_runs(self.shell.desk))
        if self._reviewed:
            self._review()

    def _show_runs(self, runs: Sequence[Run]) -> None:
        self.runs.set_records(runs, keep_place=True)
        self._print.setEnabled(bool(runs))
        self._email.setEnabled(bool(runs))
        self._email.setVisible(is_anyone_on_email(self.shell.desk))

    def _plan(self) -> RunPlan:
        return bill_run.plan_run(
            self.shell.desk,
            {name: box.typed() for name, box in self._dates.items()} | {"cycle": self._cycle.cycle or ""},
        )

    def _suggest_dates(self) -> None:
        """An empty due or cut-off date shows what the settings give."""
        try:
            plan = self._plan()
        except Refusal:
            return
        self._dates["due"].setPlaceholderText(slashed(plan.due_date))
        self._dates["cutoff"].setPlaceholderText(slashed(plan.cutoff_date))

    def _forget_review(self) -> None:
        if self._reviewed is None or self._planned() != self._reviewed.plan:
            self._reviewed = None
            self._post.setEnabled(False)
            self._point_to(self._review_button)
            self.banner.dismiss()
            self.flagged.empty = self.bills.empty = _NOT_REVIEWED
            self.shell.jobs.let_go(self.bills.model.records)
            for listing in (self.flagged, self.totals, self.bills):
                listing.set_records([])

    def _planned(self) -> RunPlan | None:
        try:
            return self._plan()
        except Refusal:
            return None

    def _review(self) -> None:
        try:
            plan = self._plan()
            if (plan.bill_date - self.shell.today()).days > _FURTHEST_AHEAD_DAYS:
                raise Refusal(f"{spoken(plan.bill_date)} is more than {_FURTHEST_AHEAD_DAYS} days from now", "date")
        except Refusal as refusal:
            self.banner.say(refusal.sentence(_DATES.get(refusal.field, "").replace("&", "")), "problem")
            self._dates.get(refusal.field, self._cycle).setFocus(Qt.FocusReason.TabFocusReason)
            return
        self._post.setEnabled(False)
        self.run(lambda desk: bill_run.review_bills(desk, plan), self._show_review)

    def _show_result(self, result: RunResult, opening: str, tone: look.Tone) -> None:
        flagged = [Flagged(False, *notice) for notice in result.warnings if notice.account is None]
        flagged += [Flagged(True, account, reason) for account, reason in result.held]
        flagged += [Flagged(False, *notice) for notice in result.warnings if notice.account]
        self.flagged.empty, self.bills.empty = "Nothing is held, and nothing looks odd.", "No account is due a bill."
        self.flagged.set_records(flagged, keep_place=True)
        self.totals.set_records(
            [*result.totals, review.total_of(billing_lists.ALL_RATES, result.totals)] if result.totals else []
        )
        self.totals.table.clearSelection()
        self.shell.jobs.let_go(self.bills.model.records)
        self.bills.set_records(result.drafts, keep_place=True)
        words = [opening]
        if result.held:
            words.append(f"{counted(len(result.held), 'account')} held for a later run.")
        if result.passed_over:
            words.append(result.what_it_passes_over)
        self.banner.say(" ".join(words), tone)

    def _show_review(self, result: RunResult) -> None:
        if result.plan != self._planned():
            return
        self._reviewed = result
        self._post.setEnabled(bool(result.drafts))
        self._point_to(self._post if result.drafts else self._review_button)
        self._show_result(
            result, f"Ready to post: {result.what_it_bills}." if result.drafts else "There is nothing to bill.", "info"
        )
        self.tabs.setCurrentIndex(self.tabs.currentIndex() % 2)
        if self._dates["date"].hasFocus():
            self.flagged.setFocus()

    def _confirm_post(self) -> None:
        if (reviewed := self._reviewed) is None:
            return

        def post() -> None:
            self._post.setEnabled(False)
            self.run(lambda desk: bill_run.post_bills(desk, reviewed.plan, reviewed), self._show_posted)

        dialogs.confirm(self, "Post the bills", "\n\n".join(_before_posting(reviewed)), "Post", post)

    def _show_posted(self, result: RunResult) -> None:
        self._reviewed = None
        runs = bill_run.list_runs(self.shell.desk)
        self._show_runs(runs)
        self.runs.go_to(next((row for row, run in enumerate(self.runs.model.shown) if run.id == result.run_id), 0))
        self._show_result(
            result,
            f"Posted {result.what_it_bills}." if result.drafts else "These bills had already been posted.",
            "done",
        )
        self._point_to(self._print)
        self._print.setFocus()

    def _print_run(self) -> None:
        self._with_run(lambda run: preview(self, lambda desk: statements.of_runs(desk, [run.id], run.date)))

    def _with_run(self, act: Callable[[Run], object]) -> None:
        if self._reviewed and self._reviewed.drafts and not self.runs.isVisible():
            self.banner.say(
                "These bills are not posted yet. Post them first, or choose an earlier run under Posted runs.",
                "warning",
            )
        elif run := self.runs.current():
            act(run)

    def _rebill_run(self) -> None:
        if (run := self.runs.current()) and run.kind != "correction":
            rebill_run(self, run)
        else:
            self.banner.say("Choose the run that first issued the bills.")

    def _accept_use(self) -> None:
        row = self.flagged.current()
        accept_use.accept_use(self, row.account.id if row and row.account else None)

    def _open_flagged(self, row: Flagged) -> None:
        if row.account:
            self.shell.open_account(row.account.id)
