"""The list of what runs on an account over time: lights, monthly fees, agreements, plans and protections."""

from collections.abc import Callable, Iterator
from datetime import date
from functools import partial
from typing import NamedTuple

from clerkapp.desktop.screens.bank import bank_forms
from clerkapp.desktop.screens.collections.account_plans import (
    end_protection,
    leave_budget,
    show_agreement,
    stop_round_up,
)
from clerkapp.desktop.screens.devices.device_forms import end_device
from clerkapp.desktop.screens.generation.generation_forms import set_generation, show_bank
from clerkapp.desktop.screens.ledger import account_money
from clerkapp.desktop.screens.members.account_forms import edit
from clerkapp.desktop.screens.members.landlord_forms import set_landlord, set_third_party
from clerkapp.desktop.screens.screen import REASON, Screen
from clerkapp.desktop.widgets.form import Section
from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.office.collections import plans
from clerkapp.office.generation.account_generation import system_in_words
from clerkapp.office.inquiry.lookup import AccountPage
from clerkapp.rules.ledger.plans import Agreement
from clerkapp.rules.money import dollars
from clerkapp.rules.wording import counted


class Arrangement(NamedTuple):
    """Anything that runs on an account over time, and can be ended."""

    name: str
    detail: str
    start: date | None
    end: date | None
    ask_to_end: Callable[[], object]
    show_paper: Callable[[], object] = lambda: None


ARRANGEMENTS: list[Column[Arrangement]] = [
    Column("What", lambda row: row.name),
    Column("Detail", lambda row: row.detail, "wide"),
    Column("From", lambda row: row.start),
    Column("To", lambda row: row.end),
]


def arrangements(screen: Screen, page: AccountPage) -> Iterator[Arrangement]:
    def end_agreement(agreement: Agreement) -> None:
        intro = "What has not been billed goes back into the balance."
        edit(
            screen,
            page,
            "End the agreement",
            [Section("", [REASON])],
            {},
            lambda desk, _, form: plans.end_agreement(desk, agreement, form),
            intro,
        )

    for fitted, price in sorted(page.devices, key=lambda one: one[0].end is not None):
        if fitted.start != fitted.end:
            detail = (
                f"{fitted.units:,}{', each' * (fitted.units > 1)} at {price.in_words}."
                + f" Pole or tag {fitted.tag}." * bool(fitted.tag)
            )
            yield Arrangement(price.label, detail, fitted.start, fitted.end, partial(end_device, screen, page, fitted))
    if page.account.profile.round_up:
        detail = "Each bill is rounded up to the dollar, for charity."
        yield Arrangement("Round-up", detail, None, None, partial(stop_round_up, screen, page))
    for _, agreement, state, unbilled in page.agreements:
        detail = (
            f"{state}. {dollars(agreement.total_cents)} over {counted(agreement.months, 'month')}; "
            f"{dollars(unbilled)} not yet billed."
        )
        yield Arrangement(
            agreement.name,
            detail,
            agreement.start,
            agreement.ended,
            partial(end_agreement, agreement),
            partial(show_agreement, screen, agreement),
        )
    if page.bank:
        detail = f"{page.bank.kind.capitalize()} {page.bank.masked} at {page.bank.routing}. "
        detail += ", ".join(filter(None, (page.bank.status, page.bank.choices))) + "."
        yield Arrangement("Bank draft", detail, page.bank.start, None, partial(bank_forms.end_enrollment, screen, page))
    for one, following in zip(page.generation_plans, [*page.generation_plans[1:], None], strict=False):
        if one.plan:
            start, end = max(one.effective, page.account.start_date), following.effective if following else None
            detail = f"Plan {one.plan}. {system_in_words(page.system) or 'Its system is not recorded'}."
            acts = (partial(act, screen, page) for act in (set_generation, show_bank))
            yield Arrangement("Own generation", detail, start, end, *acts)
    if drawn := page.group_draft:
        detail = f"Drawn with its group, from {drawn.masked}. The enrollment is on another of the group's accounts."
        yield Arrangement("Bank draft", detail, drawn.start, None, partial(screen.shell.open_account, drawn.account_id))
    if page.landlord:
        member, let = page.landlord
        detail = (
            f"{member.contact.name}, member {member.number}." + " Gets a copy of cut-off notices." * let.gets_notices
        )
        yield Arrangement("Landlord", detail, None, None, partial(set_landlord, screen, page))
    if page.third_party:
        detail = ", ".join(page.third_party.mailing_lines)
        yield Arrangement("Copy of cut-off notices", detail, None, None, partial(set_third_party, screen, page))
    if page.budget:
        budget = page.budget.budget
        yield Arrangement(
            "Budget billing",
            f"{dollars(budget.level_cents)} a month.",
            budget.start,
            None,
            partial(leave_budget, screen, page),
        )
    for protection in page.protections:
        yield Arrangement(
            protection.name,
            protection.remark(screen.shell.today()),
            protection.start,
            None if protection.is_removed else protection.last_day,
            partial(end_protection, screen, protection),
        )
    for fee in page.monthly_fees:
        yield Arrangement(
            fee.name,
            f"{dollars(fee.amount_cents)} a month.",
            fee.start,
            fee.end,
            partial(account_money.end_monthly_fee, screen, page, fee),
        )
