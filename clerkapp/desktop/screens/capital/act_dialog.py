"""An act of capital, member by member: to look over and post, or as it was posted."""

from collections.abc import Callable

from clerkapp.desktop.screens.preview import preview
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.widgets import dialogs, look
from clerkapp.desktop.widgets.banner import Banner
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.desktop.widgets.signing import ask_approval
from clerkapp.office.capital import papers, proposals
from clerkapp.office.capital.proposals import Line, Proposal
from clerkapp.office.desk import Desk
from clerkapp.rules.calendar import spoken
from clerkapp.rules.capital.acts import Act, Capital, of_year
from clerkapp.rules.capital.shares import years_early
from clerkapp.rules.money import dollars

_WHO: list[Column[Line]] = [
    Column("Member", lambda one: one.holder.number),
    Column("Name", lambda one: one.holder.name, "wide"),
]
_SHARES: list[Column[Line]] = [
    Column("Patronage", lambda one: one.basis_cents, "money"),
    Column("Share", lambda one: one.cents, "money"),
]
_PAID: list[Column[Line]] = [
    Column("Retired", lambda one: one.cents, "money"),
    Column("To write-offs", lambda one: one.payout.recovered_cents or None, "money"),
    Column("To closed accounts", lambda one: one.payout.closed_cents or None, "money"),
    Column("To bills", lambda one: one.payout.credit_cents or None, "money"),
    Column("To checks", lambda one: one.payout.check_cents or None, "money"),
]
_MOVED: list[Column[Line]] = [Column("Capital", lambda one: one.cents, "money")]


def _worksheet(act: Act) -> list[Column[Capital]]:
    return [
        Column("Year", lambda one: of_year(one.year, one.pool), "wide"),
        Column("Balance", lambda one: one.retired_cents, "money"),
        Column("Years early", lambda one: years_early(one.year, act.cycle or 0, act.date.year), "number"),
        Column("Paid now", lambda one: one.basis_cents, "money"),
        Column("Discount", lambda one: one.retired_cents - one.basis_cents, "money"),
    ]


class ActDialog(dialogs.Dialog):
    help_topic = "capital credits"

    def __init__(self, screen: Screen, proposal: Proposal, post: Callable[[Desk], Proposal] | None = None) -> None:
        act, shell = proposal.act, screen.shell
        super().__init__(
            screen, act.title, "Approve and post" if post else "Close", self._act_on_it, "Cancel" * bool(post)
        )
        self._screen, self._proposal, self._post = screen, proposal, post
        tools = [look.button("Print the worksheet" if act.kind == "estate" else "Print", self._print)]
        self.listing: Listing[Line] | Listing[Capital]
        if act.kind == "estate":
            self.listing = Listing(shell, "Worksheet", _worksheet(act), "", tools=tools)
            self.listing.set_records(proposal.changes)
        else:
            columns = {"allocation": _SHARES, "retirement": _PAID}.get(act.kind, _MOVED)
            self.listing = Listing(shell, "Members", [*_WHO, *columns], "", tools=tools)
            self.listing.set_records(proposals.lines_of(proposal))
        self.listing.setMinimumSize(min(820, self.room.width() - 60), 300 if self.room.height() > 600 else 130)
        totals = (
            look.column(look.label(name, soft=True), look.label(dollars(cents), scale=1.25, bold=True), spacing=0)
            for name, cents in proposal.totals
        )
        warnings = Banner()
        words = look.label(" ".join([f"Dated {spoken(act.date)}.", *proposal.notes]), wrap=True)
        self.needs_approval.connect(lambda why: ask_approval(self, shell.desk, why, self.accept))
        self.present(
            look.heading(proposal.summary), look.row(*totals), words, warnings, self.listing, grow=self.listing
        )
        warnings.say(" ".join(proposal.warnings), "warning")
        self.listing.setFocus()
        if post:
            self.ignore_enter()

    def _print(self) -> None:
        screen, proposal = self._screen, self._proposal
        self.reject()
        preview(screen, lambda desk: papers.print_act(desk, proposal))

    def _act_on_it(self) -> None:
        def posted(done: Proposal) -> None:
            self.finish()
            self._screen.report_news(" ".join([f"Posted. {done.summary}", *done.notes]), done.warnings)

        if self._post:
            self._screen.shell.run(self._post, posted, self.refuse)
            self.wait(self._screen.shell.jobs)


def show_act(screen: Screen, act: Act) -> None:
    if act.kind == "undoing":
        screen.banner.say(f"Undone by {act.entered_by}: {act.reason}")
    else:
        screen.run(lambda desk: proposals.as_posted(desk, act), lambda posted: ActDialog(screen, posted))
