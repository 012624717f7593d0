"""The form that names a PostgreSQL database."""

from collections.abc import Callable
from datetime import date

from PySide6.QtWidgets import QWidget

from clerkapp.desktop.memory import Memory
from clerkapp.desktop.widgets.dialogs import FormDialog
from clerkapp.desktop.widgets.form import Field, Section
from clerkapp.office.safekeeping import database_address

_FIELDS = [
    Field("host", "Server"),
    Field("port", "Port", "short"),
    Field("database", "Database"),
    Field("user", "Database user"),
    Field("password", "Its password", "secret", "Blank if this PC has kept it"),
]


def ask_for_server(parent: QWidget, title: str, intro: str, ok: str, act: Callable[[str, str], object]) -> FormDialog:
    """`act` is given the address and the password."""

    def submit(form: dict[str, str]) -> None:
        Memory().keep("server", {name: text for name, text in form.items() if name != "password"})
        act(database_address.server_from(form), form["password"])

    values = Memory().recall("server") or {"port": 5432, "database": "clerkapp", "user": "clerkapp"}
    return FormDialog(parent, title, [Section("", _FIELDS)], values, submit, date.today, ok, intro)
