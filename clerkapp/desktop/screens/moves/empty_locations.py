"""Empty locations: the use that is billed to nobody."""

from collections.abc import Sequence

from clerkapp.desktop.screens.preview import preview
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.shell import Shell
from clerkapp.desktop.widgets import look
from clerkapp.desktop.widgets.form import Field, Section
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.office.moves.empty_locations import Vacancy, list_vacancies, print_vacancies, read_empty_meter
from clerkapp.rules.money import ZERO, figure

_COLUMNS: list[Column[Vacancy]] = [
    Column("Service address", lambda row: row.last.location.service_address, "wide"),
    Column("Meter", lambda row: row.meter),
    Column("Last account", lambda row: row.last.number),
    Column("Landlord", lambda row: row.landlord, "wide"),
    Column("Empty from", lambda row: row.last.end_date),
    Column("Until", lambda row: row.until),
    Column("Last read", lambda row: row.read_on),
    Column("kWh", lambda row: row.kwh if row.read_on else None, "number"),
]


class EmptyLocationsScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._total = look.heading()
        self.listing = Listing(
            shell,
            "Empty locations",
            _COLUMNS,
            "Every location has an account.",
            choose=lambda row: shell.open_account(row.last.id),
            tools=[self._total],
        )
        buttons = (
            look.button("Enter a &read…", self._enter_read),
            look.as_next_step(look.button("&Print", lambda: preview(self, print_vacancies))),
        )
        self.lay_out(look.row(look.title("Empty locations"), look.STRETCH, *buttons), self.listing, grow=self.listing)
        self.setFocusProxy(self.listing)

    def refresh(self) -> None:
        self.load(list_vacancies, self._show)

    def _show(self, found: Sequence[Vacancy]) -> None:
        self.listing.set_records(found, keep_place=True)
        self._total.setText(f"{figure(sum((one.kwh for one in found), ZERO))} kWh billed to nobody" * bool(found))

    def _enter_read(self) -> None:
        if (row := self.listing.current()) is None:
            self.banner.say("Choose a row in the list first.")
            return
        self.ask(
            f"Read of meter {row.meter}",
            [Section("", [Field("read", "Read", "short"), Field("date", "Date", "date")])],
            {"date": self.shell.today()},
            lambda form: read_empty_meter(self.shell.desk, row.last.id, form),
            "Saved.",
            intro=row.last.location.service_address,
        )
