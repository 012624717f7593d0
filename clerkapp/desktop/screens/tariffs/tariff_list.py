"""Tariffs: each version, the riders' values, and municipal taxes."""

from collections.abc import Callable
from html import escape
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QTabWidget, QTextBrowser

from clerkapp.desktop.screens.devices.price_tab import PriceTab
from clerkapp.desktop.screens.generation.plan_list import plan_listing
from clerkapp.desktop.screens.importing import import_dialog
from clerkapp.desktop.screens.preview import preview
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.screens.tariffs import tariff_forms
from clerkapp.desktop.screens.tariffs.new_rate import new_rate
from clerkapp.desktop.screens.tariffs.peak_hours import peak_listing
from clerkapp.desktop.screens.tariffs.tariff_editor import Editing, Purpose
from clerkapp.desktop.shell import Shell
from clerkapp.desktop.widgets import dialogs, look
from clerkapp.desktop.widgets.files import choose_file
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.office.generation.generation_plans import list_plans
from clerkapp.office.members import fees
from clerkapp.office.tariffs import rates, tariff_files
from clerkapp.office.tariffs.rate_study import rate_study
from clerkapp.office.tariffs.rates import Listed, RiderListing
from clerkapp.rules.calendar import spoken
from clerkapp.rules.tariffs.fees import ListedFee
from clerkapp.rules.tariffs.rate_sheet import rate_sheet
from clerkapp.rules.tariffs.tariff import MunicipalTax, Version, rider_value_in_words

_VERSIONS: list[Column[Listed]] = [
    Column("Rate", lambda row: row.version.code),
    Column("Name", lambda row: row.version.name, "wide"),
    Column("From", lambda row: row.version.effective),
    Column(
        "Status",
        lambda row: "Retired" if row.retired else "Has billed" if row.has_billed else "No bills",
        chip=lambda row: "warning" if row.retired else "done" if row.has_billed else "info",
    ),
]
_RIDERS: list[Column[RiderListing]] = [
    Column("From", lambda row: row.value.effective),
    Column("Rider", lambda row: row.value.rider),
    Column("Name", lambda row: row.rider.label),
    Column("Value", lambda row: rider_value_in_words(row.rider, row.value.value), "number"),
    Column("By", lambda row: row.entered_by),
    Column("Status", lambda row: "" if row.stands else "Replaced", "wide", chip=lambda _: "warning"),
]
_FEES: list[Column[ListedFee]] = [
    Column("Fee", lambda fee: fee.name),
    Column("Usual amount", lambda fee: fee.amount_cents, "money"),
    Column("Charged", lambda fee: "Each month" if fee.is_monthly else "Once", "wide"),
]
_TAXES: list[Column[MunicipalTax]] = [
    Column("Municipality", lambda tax: tax.municipality),
    Column("From", lambda tax: tax.effective),
    Column("Tax", lambda tax: tax.in_words, "wide"),
]


class TariffsScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.versions = Listing(shell, "Tariff versions", _VERSIONS, "", tools=None)
        self.versions.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 62))
        self.sheet = QTextBrowser()
        self.sheet.setTabChangesFocus(True)
        self.sheet.setAccessibleName("Rate sheet")
        self.sheet.document().setDocumentMargin(12)
        self.versions.current_changed.connect(self._show_sheet)
        buttons = self._version_buttons()
        tools = [
            look.as_next_step(look.button("&Enter a value…", lambda: tariff_forms.enter_rider_value(self))),
            look.button("&Import…", lambda: import_dialog.import_file(self, "riders")),
        ]
        self.riders = Listing(
            shell,
            "Rider values",
            _RIDERS,
            "No rider has a value yet, so bills carry no rider lines. Choose Enter a value.",
            tools=tools,
        )
        tools = [look.button("&Enter a tax…", lambda: tariff_forms.enter_municipal_tax(self))]
        self.taxes = Listing(
            shell,
            "Municipal taxes",
            _TAXES,
            "None. If a town taxes electricity, choose Enter a tax, and name the town in its accounts' locations.",
            tools=tools,
        )
        tools = [
            look.button("&New fee…", lambda: tariff_forms.edit_listed_fee(self, None)),
            look.button("&Edit…", lambda: tariff_forms.edit_listed_fee(self, self.fees.current())),
            look.button("&Delete", self._delete_fee),
        ]
        self.fees: Listing[ListedFee] = Listing(
            shell,
            "Fees",
            _FEES,
            "Choose New fee to add one.",
            choose=lambda fee: tariff_forms.edit_listed_fee(self, fee),
            tools=tools,
        )
        self.tabs = QTabWidget()
        self.tabs.addTab(look.panel(look.column(buttons, look.row(self.versions, self.sheet))), "R&ates")
        self.tabs.addTab(look.panel(look.row(self.riders)), "&Riders")
        self.tabs.addTab(look.panel(look.row(self.taxes)), "&Municipal taxes")
        self.tabs.addTab(look.panel(look.row(self.fees)), "Fee&s")
        self.lights, self.peaks, self.generation = PriceTab(self), peak_listing(self), plan_listing(self)
        self.tabs.addTab(self.lights, "&Lights")
        self.tabs.addTab(look.panel(look.row(self.peaks)), "&Peak hours")
        self.tabs.addTab(look.panel(look.row(self.generation)), "Genera&tion")
        self.tabs.currentChanged.connect(self._focus_list)
        self.lay_out(look.title("Tariffs"), self.tabs, grow=self.tabs)

    def _version_buttons(self) -> look.Placeable:
        def editing(purpose: Purpose) -> Callable[[], object]:
            return self._with_version(lambda row: self.shell.go("tariff", Editing(purpose, row.version)))

        on, kinds = self._with_version, {"Tariff or URDB record": "toml json"}
        more = look.menu_button(
            "M&ore",
            ("Correct a mistyped version", editing("Correct")),
            ("Delete…", on(self._delete)),
            ("Retire or restore", on(self._retire)),
            None,
            ("Compare two versions", self._compare),
            ("Rate study", on(self._study)),
            (
                "Print the rate sheet",
                on(lambda row: preview(self, lambda desk: tariff_files.print_rate_sheet(desk, row.version))),
            ),
            ("Export as TOML…", on(self._export)),
        )
        return look.row(
            *(
                look.as_next_step(look.button("Ne&w rate…", lambda: new_rate(self, self._show_new))),
                look.button("&New version", editing("New version")),
                look.button("&Copy as a new rate", editing("New rate")),
            ),
            *(look.button("&Edit", on(self._edit)), more, look.STRETCH),
            look.button("&Import…", lambda: choose_file(self, "Import a tariff", kinds, self._import)),
        )

    def _show_new(self, version: Version) -> None:
        self.report(f"Saved rate {version.code}. Check it against the rate sheet. Edit adds any other part.")
        shown = [row.version.code for row in self.versions.model.shown]
        self.versions.table.selectRow(shown.index(version.code) if version.code in shown else 0)

    def _compare(self) -> None:
        chosen = [row.version for row in self.versions.selected()]
        if len(chosen) == 1:
            earlier = [
                row.version
                for row in self.versions.model.records
                if row.version.code == chosen[0].code and row.version.effective < chosen[0].effective
            ]
            chosen = earlier[-1:] + chosen
        if len(chosen) == 2:
            tariff_forms.compare_versions(self, *chosen)
        else:
            self.banner.say("Select two versions, with Ctrl or Shift; or one that has an earlier version.")

    def _study(self, row: Listed) -> None:
        present = rates.rate_book(self.shell.desk).terms_of_rate(row.version.code, self.shell.today())
        if present == row.version:
            self.banner.say(
                "This is the version in force. Select a later one, or choose New version and then Rate study there."
            )
        else:
            preview(self, lambda desk: rate_study(desk, present, row.version))

    def _export(self, row: Listed) -> None:
        def save(path: Path) -> None:
            self.attempt(lambda: tariff_files.export_tariff(row.version, path), f"Saved {path}")

        choose_file(
            self,
            "Export a tariff",
            {"Tariff": "toml"},
            save,
            save_as=f"{row.version.code}-{row.version.effective}.toml",
        )

    def _focus_list(self) -> None:
        lists = (self.versions, self.riders, self.taxes, self.fees, self.lights, self.peaks, self.generation)
        shown = lists[self.tabs.currentIndex()]
        self.help_topic = "lights" if shown is self.lights else "generation" if shown is self.generation else ""
        if shown is self.lights:  # it looks over every account's fees, so it waits until it is wanted
            self.lights.refresh()
        self.setFocusProxy(shown)
        self.setFocus()

    def _with_version(self, act: Callable[[Listed], object]) -> Callable[[], object]:
        return lambda: act(row) if (row := self.versions.current()) else None

    def arrive(self, subject: Any) -> None:
        self.tabs.setCurrentIndex({"riders": 1, "lights": 4}.get(subject, 0))
        self.refresh()

    def refresh(self) -> None:
        self.generation.set_records(list_plans(self.shell.desk), keep_place=True)
        desk = self.shell.desk
        self.versions.set_records(sorted(rates.list_versions(desk), key=lambda row: row.retired), keep_place=True)
        self.riders.set_records(rates.list_rider_values(desk))
        book = rates.rate_book(desk)
        self.taxes.set_records([tax for dated in book.municipal_taxes.values() for tax in dated])
        self.peaks.set_records(sorted((one for one in book.peak_hours.items() if one[1]), reverse=True))
        self.fees.set_records(fees.list_fees(desk), keep_place=True)
        self._focus_list()

    def _show_sheet(self) -> None:
        if (row := self.versions.current()) is None:
            self.sheet.clear()
            return
        parts = "".join(
            '<tr><td style="font-weight: '
            f'600"><nobr>{escape(name)}</nobr></td><td>{"<br>".join(map(escape, lines))}</td></tr>'
            for name, lines in rate_sheet(row.version)
        )
        named = escape(f"Rate {row.version.code}: {row.version.name}")
        self.sheet.setHtml(f'<h3>{named}</h3><table cellspacing="0" cellpadding="5">{parts}</table>')

    def _edit(self, row: Listed) -> None:
        if row.has_billed:
            self.banner.say(
                "This version has priced bills, so it stays as it is. "
                "Choose New version, or More, Correct if it was mistyped.",
                "problem",
            )
        else:
            self.shell.go("tariff", Editing("Edit", row.version))

    def _delete(self, row: Listed) -> None:
        if row.has_billed:
            self.banner.say(
                "This version has priced bills, so it stays on record. More, Retire keeps new accounts off the rate.",
                "problem",
            )
            return
        code = row.version.code
        is_alone = sum(other.version.code == code for other in self.versions.model.records) == 1
        named = f"rate {code}" if is_alone else f"the version of {code} from {spoken(row.version.effective)}"

        def delete() -> None:
            rates.remove_version(self.shell.desk, row.version)
            self.report(f"Deleted {named}.")

        dialogs.confirm(self, "Delete", f"Delete {named}?", "Delete", delete, is_risky=True)

    def _retire(self, row: Listed) -> None:
        code = row.version.code
        done = (
            f"{code} takes new accounts again."
            if row.retired
            else f"{code} is retired: it takes no new accounts, and those on it still bill."
        )
        self.attempt(lambda: rates.set_retired(self.shell.desk, code, not row.retired), done)

    def _delete_fee(self) -> None:
        if fee := self.fees.current():
            self.attempt(
                lambda: fees.remove_listed_fee(self.shell.desk, fee),
                f"{fee.name} is off the list. Accounts that carry it keep it.",
            )

    def _import(self, path: Path) -> None:
        self.run_asking(
            path.name,
            lambda desk, answers: tariff_files.import_tariff(desk, path, answers),
            lambda done: self.report_news(*done),
            {},
        )
