"""Settings: the cooperative's details, and the rules' defaults."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QPixmap, QShortcut

from clerkapp.desktop.screens.printers import open_printers
from clerkapp.desktop.screens.screen import Screen
from clerkapp.desktop.shell import Shell
from clerkapp.desktop.widgets import look
from clerkapp.desktop.widgets.files import choose_file
from clerkapp.desktop.widgets.form import Field, Form, Section
from clerkapp.office import settings, trail
from clerkapp.rules.refusal import Conflict, Refusal

_RIDER_DAYS = {"bill_date": "The bill date", "last_day_of_use": "The period's last day"}
DETAILS = (
    Field("name", "Name"),
    Field("address", "Address", "lines"),
    Field("phone", "Phone"),
    Field("website", "Website"),
)
DUE_DAYS = Field("due_days", "Bills fall due after", "short", "days")
_SECTIONS = (
    Section("The cooperative", DETAILS, "&Cooperative"),
    Section(
        "On statements",
        [
            Field("remit_address", "Mail payments to", "lines", "If not the address at left"),
            Field("message", "Message to members", "lines", "Printed on each statement of the next bill run"),
            Field("stub_inches", "Stub size", "short", "inches, up to the perforation"),
            Field("two_sided", "Two-sided: print on the bac&k too", "flag"),
        ],
        "&Cooperative",
    ),
    Section(
        "Paying",
        [
            DUE_DAYS,
            Field("cutoff_days", "Cut-off follows after", "short", "more days"),
            Field("overlook", "Overlook a shortfall of", "short", "dollars, with no late fee"),
            Field("cash_only_after", "Cash only after", "short", "returned payments in a year"),
            Field("charity", "Round-up goes to", hint="Your charity's name, as statements print it"),
        ],
        "&Due dates",
    ),
    Section(
        "Business days",
        [
            Field("move_to_business_day", "Move those dates past weekends and holidays", "flag"),
            Field("federal_holidays", "Observed federal holidays count", "flag"),
            Field("office_holidays", "Our own holidays", "lines", "One date to a line"),
        ],
        "&Due dates",
    ),
    Section(
        "Periods and riders",
        [
            Field("shortest_month_days", "Shortest whole month", "short", "days"),
            Field("longest_month_days", "Longest whole month", "short", "days"),
            Field("standard_month_days", "Scale other periods by", "short", "days to a month"),
            Field("rider_day", "Use rider values of", "choice", choices=_RIDER_DAYS),
            Field("deemed_kwh_count", "Lights' deemed kWh bear riders and taxes", "flag"),
            Field("taxes_delivered", "Tax all kWh delivered, not &just those billed", "flag"),
        ],
        "&Billing",
    ),
    Section(
        "Unusual use",
        [
            Field("high_use_percent", "High use is above", "short", "% of the usual"),
            Field("low_use_percent", "Low use is below", "short", "% of the usual"),
            Field("possible_kwh_per_kva", "Use is impossible above", "short", "kWh a day for each kVA"),
            Field("hold_unusual_use", "Hold the account until its read is checked", "flag"),
        ],
        "&Billing",
    ),
    Section(
        "Back-billing",
        [
            Field("back_bill_months", "For a home, reach back", "short", "months at most"),
            Field("business_back_bill_months", "For a business", "short", "months at most"),
        ],
        "Co&rrections and deposits",
    ),
    Section(
        "Deposits and capital",
        [
            Field("deposit_percent", "Interest", "short", "% a year on deposits, from today"),
            Field("least_check", "Least check", "short", "dollars of capital credits"),
        ],
        "Co&rrections and deposits",
    ),
    Section(
        "Prepaid",
        [
            Field("arm_credit", "Arm the meter at", "short", "dollars of credit"),
            Field("low_credit", "Credit is low under", "short", "dollars"),
            Field("debt_recovery_percent", "Recover earlier debt with", "short", "% of each payment, from tomorrow"),
        ],
        "&Prepaid and collections",
    ),
    Section(
        "Collections",
        [
            Field("cutoff_threshold", "Cut off for", "short", "dollars or more of a bill"),
            Field("notice_days", "Send a crew no sooner than", "short", "days after telling the member"),
            Field("budget_review_months", "Review budgets in", hint="Months, such as April, October"),
        ],
        "&Prepaid and collections",
    ),
    Section(
        "With staff logins",
        [
            Field("approval_limit", "A second person above", "short", "dollars"),
            Field("idle_minutes", "Lock after", "short", "idle minutes"),
        ],
        "Saf&eguards",
    ),
    Section(
        "Backups", [Field("second_backup_folder", "Second folder", hint="On another disk, or a share")], "Saf&eguards"
    ),
)


def _set_logo(screen: Screen, path: Path | None) -> None:
    screen.attempt(lambda: settings.set_logo(screen.shell.desk, path), "The logo is changed from the next bill run on.")


def choose_logo(screen: Screen) -> None:
    choose_file(screen, "Choose a logo", {"Picture": "png jpg jpeg"}, lambda path: _set_logo(screen, path))


class SettingsScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.form, self._logo = Form(_SECTIONS, shell.today), look.label(soft=True)
        self._saved = self.form.values()
        logo = look.row(
            self._logo,
            look.button("Choose a &logo…", lambda: choose_logo(self)),
            look.button("No logo", lambda: _set_logo(self, None)),
            look.STRETCH,
        )
        note = look.label(
            "Late fees, the state tax, minimums and rider forms belong to each rate: see Tariffs.", soft=True
        )
        top = look.row(
            look.title("Settings"),
            look.STRETCH,
            look.button("Printers…", lambda: open_printers(self)),
            look.as_next_step(look.button("&Save", self._save)),
            look.button("&Undo changes", self._undo),
        )
        self.lay_out(top, self.form, look.heading("Logo on statements"), logo, look.STRETCH, note)
        QShortcut(QKeySequence.StandardKey.Save, self).activated.connect(self._save)
        self.setFocusProxy(self.form.editors["name"])

    def refresh(self) -> None:
        if self.form.values() == self._saved:
            self._undo()
        picture = QPixmap()
        picture.loadFromData(settings.logo(self.shell.desk) or b"")
        if picture.isNull():
            self._logo.setText("None")
        else:
            ratio = self.devicePixelRatioF()
            picture = picture.scaledToHeight(round(56 * ratio), Qt.TransformationMode.SmoothTransformation)
            picture.setDevicePixelRatio(ratio)
            self._logo.setPixmap(picture)

    def may_leave(self, to: str = "") -> bool:
        if self.form.values() != self._saved:
            self.banner.say("These changes are not saved. Choose Save, or Undo changes.", "warning")
        return self.form.values() == self._saved

    def _undo(self) -> None:
        self._next_change = trail.as_of_now(self.shell.desk).next_change
        self.form.fill(settings.form_values(self.shell.desk))
        self._saved = self.form.values()
        self.banner.dismiss()

    def _save(self) -> None:
        try:
            settings.save(replace(self.shell.desk, next_change=self._next_change), self.form.values())
        except Conflict as conflict:
            self._next_change = conflict.seen
            self.form.take_newer(conflict.newer, self._saved)
            self.banner.refuse(conflict)
            return
        except Refusal as refusal:
            self.banner.say(f"{self.form.point_at(refusal)} Nothing was saved.", "problem")
            return
        self._undo()
        self.banner.say("Saved. Bills already posted keep the settings that they were made with.", "done")
        self.shell.settings_changed.emit()
