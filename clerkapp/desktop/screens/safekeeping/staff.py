"""Staff: logins and their roles."""

from functools import partial

from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.shell import Shell
from clerkapp.desktop.widgets import dialogs, look
from clerkapp.desktop.widgets.form import Field, Section
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.desktop.widgets.signing import AGAIN, show_recovery_code
from clerkapp.office.safekeeping import staff
from clerkapp.rules.safekeeping.staff import ROLES, Login

_MAY = {
    "auditor": "Sees everything, and changes nothing",
    "cashier": "Takes payments, keeps a drawer, and adds notes",
    "billing clerk": "Also accounts, reads, billing, corrections, collections and imports",
    "supervisor": "Also tariffs, settings, staff, closing a month and restoring",
}
_COLUMNS: list[Column[Login]] = [
    Column("Name", lambda one: one.name),
    Column("Role", lambda one: one.role.capitalize()),
    Column(
        "Status",
        lambda one: "Active" if one.is_active else "Turned off",
        chip=lambda one: "done" if one.is_active else "warning",
    ),
    Column("May", lambda one: _MAY[one.role] if one.is_active else "", "wide"),
]
_NONE = (
    "There are no logins, so anyone at this PC can do anything. "
    "A one-person office needs none.\nTo begin, add yourself as the supervisor."
)
_LIMIT = "Logins guard the program, and not the file: anyone who can copy the database or a backup can read it."


def change_own_password(screen: Screen) -> None:
    fields = [Field("password", "Present password", "secret"), Field("new", "New password", "secret"), AGAIN]
    screen.ask(
        "Your password",
        [Section("", fields)],
        {},
        partial(staff.change_password, screen.shell.desk),
        "Your password is changed.",
    )


class StaffScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        tools = [
            look.button("&New login…", lambda: self._edit(None)),
            look.button("&Change…", lambda: self._edit(one) if (one := self.listing.current()) else None),
            look.button("New &recovery code…", self._new_code),
        ]
        self.listing: Listing[Login] = Listing(shell, "Staff", _COLUMNS, _NONE, choose=self._edit, tools=tools)
        self.lay_out(look.title("Staff"), self.listing, look.label(_LIMIT, soft=True, wrap=True), grow=self.listing)
        self.setFocusProxy(self.listing)

    def refresh(self) -> None:
        self.load(staff.list_logins, lambda found: self.listing.set_records(found, keep_place=True))

    def _edit(self, one: Login | None) -> None:
        codes: list[str] = []

        def save(form: dict[str, str]) -> None:
            desk, code = staff.save_login(self.shell.desk, form, one.id if one else None)
            self.shell.seat(desk)
            codes.extend([code] if code else [])

        fields = [
            *([] if one else [Field("name", "Name")]),
            Field("role", "Role", "choice", choices={role: role.capitalize() for role in ROLES}),
            Field(
                "password",
                "Password",
                "secret",
                "Blank keeps it" if one else f"{staff.SHORTEST_PASSWORD} characters or more",
            ),
            AGAIN,
            *([Field("is_active", "May sign in", "flag")] if one else []),
        ]
        values = one._asdict() if one else {"role": "cashier" if self.shell.desk.login_id else "supervisor"}
        dialog = self.ask(one.name if one else "New login", [Section("", fields)], values, save, "Saved.")
        dialog.accepted.connect(lambda: show_recovery_code(self, codes[0]) if codes else None)

    def _new_code(self) -> None:
        def issue() -> None:
            self.run(staff.new_recovery_code, partial(show_recovery_code, self))

        dialogs.confirm(self, "New recovery code", "The old code will stop working.", "Make one", issue)
