"""The price list of lights, on the Tariffs screen."""

from PySide6.QtWidgets import QWidget

from clerkapp.desktop.screens.devices import device_forms
from clerkapp.desktop.screens.importing import import_dialog
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.widgets import look
from clerkapp.desktop.widgets.banner import Banner
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.office.devices import fee_conversion, price_list
from clerkapp.office.devices.price_list import ListedPrice
from clerkapp.rules.money import unit_price
from clerkapp.rules.wording import counted, listed

_TONES: dict[str, look.Tone] = {"In force": "done", "To come": "info", "Replaced": "warning"}
_COLUMNS: list[Column[ListedPrice]] = [
    Column("Code", lambda row: row.price.device),
    Column("Name on the bill", lambda row: row.price.label, "wide"),
    Column("From", lambda row: row.price.effective),
    Column("Price", lambda row: row.price.price, "number", shown_as=unit_price),
    Column("For each", lambda row: row.price.per),
    Column("Deemed kWh", lambda row: row.price.kwh or None, "number"),
    Column("On accounts", lambda row: row.units or None, "number"),
    Column("Status", lambda row: row.status, chip=lambda row: _TONES.get(row.status)),
    Column("By", lambda row: row.entered_by),
]


class PriceTab(QWidget):
    def __init__(self, screen: Screen) -> None:
        super().__init__()
        self._screen, self._fees, self._offer = screen, dict[str, int](), Banner()
        more = look.menu_button(
            "M&ore",
            ("Correct this price…", lambda: self._change(is_correction=True)),
            ("Turn a monthly fee into a light…", lambda: device_forms.turn_fee_into_device(screen, list(self._fees))),
            ("Import prices…", lambda: import_dialog.import_file(screen, "devices")),
            ("Import accounts' lights…", lambda: import_dialog.import_file(screen, "account-devices")),
        )
        tools = [
            look.as_next_step(look.button("&New light…", lambda: device_forms.enter_price(screen))),
            look.button("N&ew price…", self._change),
            look.button("&Where they are", lambda: screen.shell.go("lights")),
            more,
        ]
        empty = "Choose New light for each kind of security or street light that you bill."
        self.listing = Listing(
            screen.shell, "Light prices", _COLUMNS, empty, choose=lambda _: self._change(), tools=tools
        )
        self.setLayout(look.column(self._offer, self.listing, grow=self.listing))
        self.setFocusProxy(self.listing)

    def _change(self, *, is_correction: bool = False) -> None:
        if row := self.listing.current():
            device_forms.enter_price(self._screen, row.price, is_correction=is_correction)
        else:
            self._screen.banner.say("There is no light yet. Choose New light.")

    def refresh(self) -> None:
        desk = self._screen.shell.desk
        self.listing.set_records(price_list.list_prices(desk), keep_place=True)
        self._fees = fee_conversion.fees_in_use(desk)
        lights = [f"{name}, on {counted(n, 'account')}," for name, n in self._fees.items() if "light" in name.lower()]
        offer = "is a plain fee, with no kWh, riders or tax. Choose More, Turn a monthly fee into a light."
        self._offer.say(f"{listed(lights)} {offer}" if lights else "")
