"""What the side bar says is waiting in each screen."""

from typing import TYPE_CHECKING

from clerkapp.desktop.side_bar import Counts
from clerkapp.office.desk import Desk
from clerkapp.office.today.next_steps import Today, today
from clerkapp.rules.wording import counted

if TYPE_CHECKING:
    from clerkapp.office.today.work_waiting import Outlook


def _said(count: int, noun: str, state: str) -> tuple[int, str]:
    return count, f"{counted(count, noun)} {state}"


def counts_of(status: Today, slower: "Outlook") -> Counts:
    return {
        "members": _said(sum(cycle.held for cycle in status.cycles), "account", "held"),
        "reads": _said(sum(cycle.unread for cycle in status.cycles), "meter", "unread"),
        "billing": _said(slower.to_print, "statement", "to print"),
        "late fees": _said(slower.late_fees.items, "late fee", "to assess"),
        "prepaid": _said(status.orders_to_send, "order", "to send"),
        "collections": _said(slower.due_for_cutoff.items, "account", "due for cut-off"),
    }


def count_afresh(desk: Desk) -> Counts:
    from clerkapp.office.today.work_waiting import outlook

    return counts_of(today(desk), outlook(desk))
