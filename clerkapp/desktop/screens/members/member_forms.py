"""The forms of a member's page: the name and addresses, people, notes, and merging two records."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from clerkapp.desktop.screens.members.account_forms import CONTACT
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.widgets import dialogs
from clerkapp.desktop.widgets.form import Field, Section
from clerkapp.office.desk import Desk
from clerkapp.office.inquiry.member_page import MemberPage
from clerkapp.office.members import duplicates, memberships
from clerkapp.office.members.duplicates import Merge
from clerkapp.rules.members.membership import ROLES, Person
from clerkapp.rules.refusal import Conflict, Refusal
from clerkapp.rules.wording import counted


def _edit(
    screen: Screen,
    page: MemberPage,
    title: str,
    fields: Sequence[Field],
    values: Mapping[str, Any],
    save: Callable[[Desk, int, dict[str, str]], None],
    intro: str = "",
) -> None:
    next_change = page.next_change

    def submit(form: dict[str, str]) -> None:
        nonlocal next_change
        try:
            save(replace(screen.shell.desk, next_change=next_change), page.member.id, form)
        except Conflict as conflict:
            next_change = conflict.seen
            raise

    screen.ask(f"{title}: member {page.member.number}", [Section("", fields)], values, submit, "Saved.", intro=intro)


def edit_contact(screen: Screen, page: MemberPage) -> None:
    own = [one.account for one in page.accounts if not one.account.end_date]
    apart = sum(account.contact.mailing_lines != page.member.contact.mailing_lines for account in own)
    also = [Field("everywhere", f"Also for the {counted(apart, 'account')} whose mail goes elsewhere", "flag")]
    intro = "This changes it on every account and statement of the member's."
    values = page.member.contact._asdict()
    _edit(screen, page, "Name and address", [*CONTACT, *also * bool(apart)], values, memberships.edit_member, intro)


def edit_seasonal_address(screen: Screen, page: MemberPage) -> None:
    days = [Field("first", "From", "short", "month and day, such as 11/1"), Field("last", "Through", "short")]
    values = {}
    if away := page.member.away:
        values = away._asdict() | {"first": "{}/{}".format(*away.first), "last": "{}/{}".format(*away.last)}
    intro = "Statements and notices dated on these days go here, every year."
    _edit(screen, page, "Seasonal address", [*days, *CONTACT[1:6]], values, memberships.set_seasonal_address, intro)


def end_seasonal_address(screen: Screen, page: MemberPage) -> None:
    done = "All mail now goes to the usual address."
    screen.attempt(lambda: memberships.set_seasonal_address(screen.shell.desk, page.member.id, {}), done)


def edit_person(screen: Screen, page: MemberPage, person: Person | None = None) -> None:
    fields = [
        Field("role", "Is", "choice", choices={str(role): name for role, name in ROLES.items()}),
        Field("name", "Name", hint="For another phone, what it is: Shop"),
        Field("phone", "Phone"),
        Field("remark", "Remark", hint="Such as: daughter"),
    ]

    def save(desk: Desk, member_id: int, form: dict[str, str]) -> None:
        memberships.set_person(desk, member_id, form, person.id if person else None)

    _edit(screen, page, "Person or phone", fields, person._asdict() if person else {}, save)


def remove_person(screen: Screen, page: MemberPage, person: Person) -> None:
    def remove() -> None:
        memberships.set_person(screen.shell.desk, page.member.id, None, person.id)
        screen.report("Taken off.")

    dialogs.confirm(screen, "Take off", f"Take {person.name} off this membership?", "Take off", remove)


def add_note(screen: Screen, page: MemberPage) -> None:
    _edit(screen, page, "Note", [Field("text", "Note", "lines")], {}, memberships.add_member_note)


def merge(screen: Screen, page: MemberPage) -> None:
    desk, kept, planned = screen.shell.desk, page.member, list[Merge]()

    def show() -> None:
        plan = planned[-1]
        whose = (
            f"Member {plan.gone.number}, {plan.gone.contact.name}, becomes part of {kept.number}, {kept.contact.name}:"
        )

        def do_it() -> None:
            duplicates.merge(desk, kept.id, {"member": plan.gone.number}, plan)
            screen.report(f"Member {plan.gone.number} is merged into this one.")

        words = "\n".join([whose, "", *(f"• {effect}" for effect in plan.effects)])
        dialogs.confirm(screen, "Merge two records", words, "Merge them", do_it, is_risky=True)

    dialog = screen.ask(
        "Merge two records",
        [Section("", [Field("member", "The other member number", "short")])],
        {},
        lambda form: planned.append(duplicates.preview_merge(desk, kept.id, form)),
        ok="Preview",
        intro=f"This record, {kept.number}, is the one that is kept, with its name and address.",
    )

    def name_it(_: str) -> None:
        try:
            dialog.form.hint("member", duplicates.preview_merge(desk, kept.id, dialog.form.values()).gone.contact.name)
        except Refusal:
            dialog.form.hint("member", "")

    dialog.form.edited.connect(name_it)
    dialog.form.fill({"member": page.alike[0][0].number if page.alike else ""})
    dialog.take_as_unedited()
    dialog.accepted.connect(show)
