"""The top of a member's page: the total, where the mail goes, and who may be told about it."""

from datetime import date

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout

from clerkapp.desktop.widgets import look
from clerkapp.office.inquiry.member_page import MemberPage
from clerkapp.office.members.memberships import away_in_words
from clerkapp.rules.calendar import spoken
from clerkapp.rules.ledger.entries import FUND_NAMES
from clerkapp.rules.money import dollars
from clerkapp.rules.wording import counted

_MOST_PEOPLE = 5


def _standing(page: MemberPage) -> list[str]:
    closed = sum(one.account.end_date is not None for one in page.accounts)
    lines = [f"{counted(len(page.accounts) - closed, 'open account')}" + f", {closed} closed" * bool(closed)]
    for due, cents in page.owed.schedule.by_date[:2]:
        lines.append(f"Due {spoken(due)}" if cents == page.owed.due_cents else f"{dollars(cents)} is due {spoken(due)}")
    lines += [f"Capital held: {dollars(page.capital.balance_cents)}"] * bool(page.capital.balance_cents)
    return lines + [f"{FUND_NAMES[fund]} held: {dollars(cents)}" for fund, cents in page.funds.items() if cents]


def _people(page: MemberPage) -> list[str]:
    roles = {"joint": "joint member", "may ask": "may ask"}
    found = [
        f"{one.name}, {roles.get(one.role, one.phone)}" for one in sorted(page.member.people, key=lambda p: p.role)
    ]
    return [*found[:_MOST_PEOPLE], *["and more"] * bool(found[_MOST_PEOPLE:])] or ["Nobody else"]


class MemberSummary(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.setBackgroundRole(self.palette().ColorRole.Base)
        self.setAutoFillBackground(True)
        self.total = look.label(scale=1.8, bold=True)
        self._headings = [look.label(soft=True) for _ in range(4)]
        self._texts = [look.label(wrap=True) for _ in range(4)]
        grid = QGridLayout(self)
        grid.setHorizontalSpacing(20)
        grid.setVerticalSpacing(3)
        grid.setContentsMargins(14, 10, 14, 10)
        for place, (heading, text) in enumerate(zip(self._headings, self._texts, strict=True)):
            text.setAlignment(Qt.AlignmentFlag.AlignTop)
            text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            grid.addWidget(heading, 0, place)
            grid.addLayout(look.column(*[self.total] * (not place), text, grow=text, spacing=2), 1, place)
            grid.setColumnStretch(place, 1)

    def show_page(self, page: MemberPage, today: date) -> None:
        member, contact = page.member, page.member.contact
        is_away = member.away is not None and member.away.covers(today)
        self.total.setText(dollars(abs(page.owed.balance_cents)))
        columns = (
            ("Total credit" if page.owed.balance_cents < 0 else "Total balance", _standing(page)),
            ("Usual address" if is_away else "Mail to", [*contact.mailing_lines, contact.phone, contact.email]),
            ("Seasonal address" + ", in use now" * is_away, [away_in_words(member.away) or "None"]),
            ("Also on the membership", _people(page)),
        )
        for heading, text, (title, lines) in zip(self._headings, self._texts, columns, strict=True):
            heading.setText(title)
            text.setText("\n".join(filter(None, lines)))
