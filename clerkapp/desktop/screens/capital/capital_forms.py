"""The forms that allocate, retire and transfer. Each leads to a preview."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from clerkapp.desktop.screens.capital.act_dialog import ActDialog
from clerkapp.desktop.screens.screen import REASON, Screen
from clerkapp.desktop.widgets.dialogs import FormDialog
from clerkapp.desktop.widgets.form import Field, Section
from clerkapp.office.capital import allocating, retiring, transfers, undoing
from clerkapp.office.capital.proposals import Proposal
from clerkapp.rules.capital.acts import USUAL_POOL, Act
from clerkapp.rules.members.membership import Membership
from clerkapp.rules.money import dollars
from clerkapp.rules.refusal import Refusal

_DATE, _YEAR = Field("date", "Date", "date"), Field("year", "Year", "short")
_POOL = Field("pool", "Pool", "short", "Each power supplier has its own")
_AUTHORITY = Field("reason", "Authority", hint="Such as the board's resolution")
_WHERE = "The money goes first to write-offs, then to closed accounts, then to the next bill or a check."


def _ask(
    screen: Screen,
    title: str,
    sections: Sequence[Section],
    use_case: Callable[..., Proposal],
    values: Mapping[str, Any],
    intro: str,
) -> FormDialog:
    def submit(form: dict[str, str]) -> None:
        def show(proposal: Proposal) -> None:
            dialog.finish()
            screen.setProperty(draft, form)  # so that printing the preview, or canceling it, loses no typing
            posting = ActDialog(screen, proposal, lambda desk: use_case(desk, form, proposal))
            posting.accepted.connect(lambda: screen.setProperty(draft, None))

        screen.shell.run(lambda desk: use_case(desk, form, rehearse=True), show, dialog.refuse)
        dialog.wait(screen.shell.jobs)

    def name_it(field: str) -> None:
        try:
            name = transfers.name_of(screen.shell.desk, dialog.form.value(field))
        except Refusal:
            name = ""
        dialog.form.hint(field, name)

    values = {"date": screen.shell.today(), "pool": USUAL_POOL, **values}
    draft = f"draft {hash(repr((title, values)))}"
    values |= screen.property(draft) or {}
    dialog = screen.ask(title, sections, values, submit, ok="Preview", intro=intro)
    dialog.form.edited.connect(lambda field: name_it(field) if field.startswith(("member", "to")) else None)
    if values.get("member"):
        name_it("member")
    return dialog


def allocate(screen: Screen) -> None:
    fields = (_YEAR, Field("margin", "Margin", "short", "dollars"), _POOL, _DATE, _AUTHORITY)
    intro = "The margin is shared by what each member was billed for power in that year. Its December must be closed."
    values = {"year": screen.shell.today().year - 1}
    _ask(screen, "Allocate a margin", [Section("", fields)], allocating.allocate, values, intro)


def retire_percent(screen: Screen, year: int | None, pool: str) -> None:
    fields = (_YEAR, Field("percent", "Percent", "short", "of what was allocated"), _POOL, _DATE, _AUTHORITY)
    values = {"year": year or "", "pool": pool}
    dialog = _ask(screen, "Retire a year", [Section("", fields)], retiring.retire, values, _WHERE)
    dialog.form.editors["percent" if year else "year"].setFocus()


def retire_sum(screen: Screen) -> None:
    fields = (Field("amount", "Sum to retire", "short", "dollars"), _POOL, _DATE, _AUTHORITY)
    intro = f"The oldest years are retired whole, and then as much of the next as the sum covers. {_WHERE}"
    _ask(screen, "Retire the oldest years", [Section("", fields)], retiring.retire, {}, intro)


def retire_estate(screen: Screen, member: Membership | None = None) -> None:
    fields = (
        Field("member", "Member", "short"),
        Field("rate", "Discount rate", "short", "% a year"),
        Field("cycle", "Retirement cycle", "short", "years from allocating to retiring"),
        Field("payee", "Make a check out to", hint="Blank for the member's name"),
        *(_DATE, _AUTHORITY),
    )
    values = {"member": member.number, "payee": f"Estate of {member.contact.name}"[:70]} if member else {}
    intro = "All of the member's capital is paid now, at present value. The preview prints the executor's worksheet."
    dialog = _ask(screen, "Pay an estate", [Section("", fields)], retiring.retire_estate, values, intro)
    dialog.form.editors["rate" if member else "member"].setFocus()


def transfer(screen: Screen, member: Membership | None = None) -> None:
    places = range(1, transfers.MOST_HEIRS + 1)
    heirs = [
        field
        for n in places
        for field in (Field(f"to{n}", f"To member {n}", "short"), Field(f"percent{n}", f"Share {n}", "short", "%"))
    ]
    sections = [
        Section("", [Field("member", "From member", "short"), _DATE, REASON, *heirs[:4]]),
        Section("", heirs[4:]),
    ]
    values = {"member": member.number if member else "", "percent1": 100}
    intro = "Each takes that share of every year, and the rest stays. An heir needs a number: see Add an heir."
    dialog = _ask(screen, "Transfer capital", sections, transfers.transfer, values, intro)
    dialog.form.editors["reason" if member else "member"].setFocus()


def add_heir(screen: Screen) -> None:
    fields = [
        Field("member", "New member number", "short"),
        *(Field("name", "Name"), Field("address", "Address", "lines"), Field("city", "City")),
        *(Field("state", "State", "short"), Field("zip", "ZIP", "short")),
    ]
    screen.ask(
        "Add an heir",
        [Section("", fields)],
        {},
        lambda form: transfers.add_heir(screen.shell.desk, form),
        "The heir is on record. Now transfer the capital to that number.",
        intro="This is for someone who is to hold capital, and has no account.",
    )


def undo(screen: Screen, act: Act) -> None:
    screen.ask_then_run(
        "Undo it as a whole",
        [REASON],
        lambda desk, form: undoing.undo(desk, act.id, form),
        lambda news: screen.report_news(f"{act.title} is undone.", news),
        ok="Undo it",
        intro=f"{act.title}, for {dollars(act.cents)}. Any credits on accounts are reversed, and any checks are void.",
    )
