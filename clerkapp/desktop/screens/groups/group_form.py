"""Choosing which of a member's accounts share a statement."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QListWidget, QListWidgetItem

from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.widgets import dialogs, look
from clerkapp.office.groups import statement_groups
from clerkapp.office.inquiry.member_page import MemberPage, OwnAccount
from clerkapp.rules.members.group import Group
from clerkapp.rules.refusal import AskFirst, Refusal
from clerkapp.rules.wording import counted

_ON, _OFF = Qt.CheckState.Checked, Qt.CheckState.Unchecked


def _why_not(one: OwnAccount) -> str:
    return "prepaid" if one.account.is_prepaid else "on budget billing" * one.is_on_budget


class GroupDialog(dialogs.Dialog):
    help_topic = "groups"

    def __init__(self, screen: Screen, page: MemberPage, group: Group | None) -> None:
        super().__init__(screen, "Statement group", "Save", self._save)
        self._screen, self._member_id = screen, page.member.id
        self.number = QLineEdit(
            group.number if group else statement_groups.next_group_number(screen.shell.desk, page.member.id)
        )
        self.number.setReadOnly(group is not None)
        self.accounts = QListWidget()
        self.accounts.setMinimumSize(520, 200)
        self._offered = [one for one in page.accounts if not one.account.end_date or one.group]
        for one in self._offered:
            is_in = one.group == group.number if group else not (one.group or _why_not(one))
            elsewhere = f"in group {one.group}" * bool(one.group and not is_in)
            remark = _why_not(one) or "closed" * bool(one.account.end_date) or elsewhere
            place = " ".join(one.account.location.service_address.split())
            item = QListWidgetItem(f"{one.account.number}   {place}" + f"   ({remark})" * bool(remark), self.accounts)
            item.setCheckState(_ON if is_in else _OFF)
        self.accounts.setCurrentRow(0)
        self.accounts.itemChanged.connect(lambda: self._confirmed.clear())
        intro = (
            "The checked accounts get one statement, one stub and one bank draft, from their next bills. "
            "Space checks or clears one. With none checked, the group ends."
        )
        every = (
            look.button("Check all", lambda: self._check_all(True)),
            look.button("Clear all", lambda: self._check_all(False)),
        )
        self.present(
            look.label(intro, wrap=True),
            look.row(look.naming("Group number", self.number), self.number, look.STRETCH, *every),
            look.naming("Accounts", self.accounts),
            self.accounts,
            grow=self.accounts,
        )
        self.accounts.setFocus()

    def _check_all(self, is_checked: bool) -> None:
        for place, one in enumerate(self._offered):
            self.accounts.item(place).setCheckState(_ON if is_checked and not _why_not(one) else _OFF)

    def _save(self) -> None:
        ids = [one.account.id for n, one in enumerate(self._offered) if self.accounts.item(n).checkState() == _ON]
        form = {"group": self.number.text()} | self._confirmed
        followed = statement_groups.set_group(self._screen.shell.desk, self._member_id, form, ids)
        has = f"has {counted(len(ids), 'account')}" if ids else "has ended"
        self._screen.report_news(f"Group {form['group'].strip()} {has}.", followed.news)

    def explain(self, refusal: Refusal) -> str:
        return refusal.sentence("Group number" * (refusal.field == "group"))

    def refuse(self, refusal: Refusal) -> None:
        super().refuse(refusal)
        if isinstance(refusal, AskFirst):
            self.ask_first(refusal, "The member has agreed")
