"""Lights: where each one is, by type and route."""

from collections.abc import Sequence

from clerkapp.desktop.screens.importing import import_dialog
from clerkapp.desktop.screens.preview import preview
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.shell import Shell
from clerkapp.desktop.widgets import look
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.office.devices.light_list import Light, list_lights, print_lights
from clerkapp.rules.money import ZERO, figure
from clerkapp.rules.wording import counted

_COLUMNS: list[Column[Light]] = [
    Column("Code", lambda row: row.fitted.device),
    Column("Light", lambda row: row.price.label),
    Column("Route", lambda row: row.account.location.route),
    Column("Account", lambda row: row.account.number),
    Column("Name", lambda row: row.account.contact.name, "wide"),
    Column("Service address", lambda row: row.account.location.service_address, "wide"),
    Column("Pole or tag", lambda row: row.fitted.tag),
    Column("Count", lambda row: row.fitted.units, "number"),
    Column("Since", lambda row: row.fitted.start),
]


class LightsScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._total = look.heading()
        empty = "No account has a light. On an account's page choose Service, Add a light; or Import a list."
        self.listing = Listing(
            shell, "Lights", _COLUMNS, empty, choose=lambda row: shell.open_account(row.account.id), tools=[self._total]
        )
        buttons = (
            look.as_next_step(look.button("&Print", lambda: preview(self, print_lights))),
            look.button("P&rices", lambda: shell.go("tariffs", "lights")),
            look.button("&Import…", lambda: import_dialog.import_file(self, "account-devices")),
        )
        self.lay_out(look.row(look.title("Lights"), look.STRETCH, *buttons), self.listing, grow=self.listing)
        self.setFocusProxy(self.listing)

    def refresh(self) -> None:
        self.load(list_lights, self._show)

    def _show(self, lights: Sequence[Light]) -> None:
        self.listing.set_records(lights, keep_place=True)
        units, kwh = sum(one.fitted.units for one in lights), sum((one.kwh for one in lights), ZERO)
        self._total.setText(f"{counted(units, 'light')}, deemed to use {figure(kwh)} kWh a month" * bool(units))
