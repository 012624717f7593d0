"""The tariff editor: a form for each part, beside a sample bill that follows the typing."""

from dataclasses import replace
from functools import partial
from typing import Any, Literal, NamedTuple

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtWidgets import QFrame, QListWidget, QListWidgetItem, QScrollArea, QTabWidget

from clerkapp.desktop.screens.preview import preview
from clerkapp.desktop.screens.screen import REASON, Screen
from clerkapp.desktop.screens.tariffs.tariff_fields import KINDS, name_of, sections_for
from clerkapp.desktop.shell import Shell
from clerkapp.desktop.widgets import dialogs, look
from clerkapp.desktop.widgets.access_keys import MENU_KEYS, assign_access_keys, keys_in
from clerkapp.desktop.widgets.form import Field, Form, Section
from clerkapp.desktop.widgets.listing import Listing
from clerkapp.desktop.widgets.rows_model import Column
from clerkapp.formats.cells import Cells
from clerkapp.formats.tariffs.tariff_form import ABOUT, LISTS, TariffPart, locate, parts_of, version_from
from clerkapp.office.tariffs import quotes, rates
from clerkapp.office.tariffs.rate_study import rate_study
from clerkapp.rules.calendar import MONTHS, add_months
from clerkapp.rules.members.account import PHASES
from clerkapp.rules.money import ZERO, dollars
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.tariffs.lines import Line
from clerkapp.rules.tariffs.odd_prices import odd_prices
from clerkapp.rules.tariffs.tariff import Approvals, Version
from clerkapp.rules.wording import listed

Purpose = Literal["New version", "New rate", "Edit", "Correct"]
_SAMPLE = (
    Section("", [Field("kwh", "kWh", "short"), Field("kw", "kW", "short")]),
    Section(
        "",
        [
            Field("kva", "k&VA", "short"),
            Field("month", "In", "choice", choices={str(n): name for n, name in enumerate(MONTHS, 1)}),
        ],
    ),
)
# Few rates need these, and the parts' forms need the access keys.
_RARER = (
    Field("phase", "Phase", "choice", choices={str(key): name.capitalize() for key, name in PHASES.items()}),
    Field("horsepower", "Horsepower", "short"),
    Field("kvar", "Reactive demand", "short", "kVAR"),
)
_LINES: list[Column[Line]] = [
    Column("Line", lambda line: line.label, "wide"),
    Column("Priced at", lambda line: line.basis, "number"),
    Column("Amount", lambda line: line.amount_cents, "money"),
]


class Editing(NamedTuple):
    purpose: Purpose
    version: Version


class TariffEditor(Screen):
    _editing: Editing
    form: Form

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._parts: list[TariffPart] = []
        self._is_changed = False
        self._title, self.total = look.title(), look.label(bold=True, wrap=True)
        self.part_list = QListWidget()
        self.part_list.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 30))
        self.part_list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.part_list.setSpacing(2)
        self.part_list.setWordWrap(True)
        self.part_list.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.part_list.currentRowChanged.connect(self._show_part)
        self._holder = QScrollArea(widgetResizable=True)
        self._holder.setFrameShape(QFrame.Shape.NoFrame)
        self._holder.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.sample = Form(_SAMPLE, shell.today)
        self.sample.fill({"kwh": 1000, "kw": 10, "kva": 25, "month": shell.today().month})
        self.sample.edited.connect(self._price_sample)
        self.lines = Listing(shell, "Sample bill", _LINES, "", tools=None)
        add = look.menu_button(
            "&Add",
            *(
                (kind.title, partial(self._add, key), partial(self._may_add, key))
                for key, kind in KINDS.items()
                if key != ABOUT
            ),
        )
        parts = look.column(
            look.naming("&Parts", self.part_list), self.part_list, look.row(add, look.button("Re&move", self._remove))
        )
        self._rarer = {"phase": "1", "horsepower": "20", "kvar": "5"}
        self._assumed, self._adjust = look.label(soft=True), look.button("Ad&just…", self._adjust_sample)
        heading = look.row(look.heading("Sample bill"), self._assumed, look.STRETCH, self._adjust)
        sample = look.column(heading, self.sample, self.total, self.lines, grow=self.lines)
        body = look.row(parts, self._holder, sample)
        body.setSpacing(14)
        body.setStretch(1, 6)
        body.setStretch(2, 5)
        buttons = (
            look.button("Rate stud&y", self._study),
            look.as_next_step(look.button("&Save", self._save)),
            look.button("&Discard", self._discard),
        )
        self.lay_out(look.row(self._title, look.STRETCH, *buttons), body, grow=body)
        self.setFocusProxy(self.part_list)

    def arrive(self, subject: Any) -> None:
        purpose, version = self._editing = subject
        self.banner.dismiss()
        if purpose == "New rate":
            version = self._without_limits(version)
        elif purpose == "New version":
            version = replace(
                version, effective=add_months(max(self.shell.today(), version.effective).replace(day=1), 1)
            )
        self._book = rates.rate_book(self.shell.desk)
        self._parts = parts_of(version)
        self._is_changed = False
        if purpose == "New rate":
            self._parts[0].texts.update(code="", name="", utility="", effective="")
        self._title.setText(
            f"New rate, from a copy of {version.code}" if purpose == "New rate" else f"{purpose}: {version.code}"
        )
        self._list_parts(0)
        self.form.focus("code" if purpose == "New rate" else "name" if purpose == "Correct" else "effective")

    def _without_limits(self, version: Version) -> Version:
        """Who may take a rate, and its minimum by transformer, were decided for the old rate and not for its copy."""
        limits = {
            "who may take it": version.eligible,
            "its approvals": version.approvals != Approvals(),
            "its minimum per kVA": version.minimum.per_kva,
        }
        if dropped := [name for name, is_there in limits.items() if is_there]:
            self.banner.say(f"Left out of this copy of {version.code}: {listed(dropped)}. Add puts a part back.")
        minimum = replace(version.minimum, per_kva=ZERO, above_kva=ZERO)
        return replace(version, eligible=(), approvals=Approvals(), minimum=minimum)

    def may_leave(self, to: str = "") -> bool:
        if self._is_changed and to != "preview":
            self.banner.say("This tariff is not saved. Choose Save, or Discard.", "warning")
        return not self._is_changed or to == "preview"

    def _list_parts(self, current: int) -> None:
        self.part_list.clear()
        for part in self._parts:
            self._name_item(QListWidgetItem(self.part_list), part)
        self.part_list.setCurrentRow(current)
        self._price_sample()

    def _name_item(self, item: QListWidgetItem, part: TariffPart) -> None:
        """Qt's own height for a wrapped name can be a line short."""
        room = QRect(0, 0, self.part_list.width() - 24, 0)
        needed = self.fontMetrics().boundingRect(room, Qt.TextFlag.TextWordWrap, name_of(part))
        item.setText(name_of(part))
        item.setSizeHint(QSize(room.width(), needed.height() + 6))

    def _show_part(self, place: int) -> None:
        if not 0 <= place < len(self._parts):
            return
        part, purpose = self._parts[place], self._editing.purpose
        self.form = form = Form(sections_for(part), self.shell.today)
        form.fill(part.texts)
        part.texts.update(form.values())
        if part.key == ABOUT:
            form.editors["code"].setEnabled(purpose == "New rate")
            form.editors["effective"].setEnabled(purpose != "Correct")
        if any(map(part.texts.get, ("blocks[0].price", "tiers[0].percent"))) and (tabs := form.findChild(QTabWidget)):
            tabs.setCurrentIndex(1)  # where its prices are
        form.edited.connect(partial(self._edited, place))
        if old := self._holder.takeWidget():
            old.setParent(None)
            old.deleteLater()
        assign_access_keys(form, keys_in(self) + MENU_KEYS)
        self._holder.setWidget(look.panel(look.column(form, look.STRETCH), 0))

    def _edited(self, place: int, _: str) -> None:
        self._parts[place].texts.update(self.form.values())
        self._is_changed = True
        self._name_item(self.part_list.item(place), self._parts[place])
        self._price_sample()

    def _may_add(self, key: str) -> bool:
        return key in LISTS or all(part.key != key for part in self._parts)

    def _add(self, key: str) -> None:
        place = max((n for n, part in enumerate(self._parts) if part.key == key), default=len(self._parts) - 1) + 1
        self._parts.insert(place, TariffPart(key, dict(KINDS[key].starts_with)))
        self._is_changed = True
        self._list_parts(place)
        self.form.focus()

    def _remove(self) -> None:
        if (place := self.part_list.currentRow()) > 0:
            del self._parts[place]
            self._is_changed = True
            self._list_parts(place - 1)

    def _in_words(self, refusal: Refusal) -> str:
        place, name = locate(self._parts, refusal)
        labels = [
            field.label
            for section in sections_for(self._parts[place])
            for field in section.fields
            if field.name == name
        ]
        return refusal.sentence(", ".join([name_of(self._parts[place]), *labels]))

    def _parts_for_sample(self) -> list[TariffPart]:
        """A copy can be priced before it has a code, a name or a date."""
        about = self._parts[0].texts
        stand_ins = {"code": "new", "name": "New", "effective": self.shell.today().isoformat()}
        blanks = {name: text for name, text in stand_ins.items() if not about.get(name, "").strip()}
        return [TariffPart(ABOUT, about | blanks), *self._parts[1:]]

    def _price_sample(self) -> None:
        try:
            version = version_from(self._parts_for_sample())
        except Refusal as refusal:
            self.total.setText(look.SIGNS["warning"] + self._in_words(refusal))
            self.lines.set_records([])
            return
        assumed = (
            (version.goes_by_phase, PHASES[int(self._rarer["phase"])]),
            (version.goes_by_horsepower, f"{self._rarer['horsepower']} hp"),
            ("kvar" in version.read_figures, f"{self._rarer['kvar']} kVAR"),
        )
        self._assumed.setText(", ".join(words for is_used, words in assumed if is_used))
        self._adjust.setVisible(bool(self._assumed.text()))
        try:
            charges = quotes.sample_bill(version, self._book, self.sample.values() | self._rarer, self.shell.today())
        except Refusal as refusal:
            self.total.setText(look.SIGNS["warning"] + refusal.sentence(refusal.field))
            return
        self.lines.set_records(charges.lines)
        self.lines.table.clearSelection()
        self.total.setText(f"Total: {dollars(charges.total_cents)}")

    def _adjust_sample(self) -> None:
        self.ask(
            "The sample's service", [Section("", _RARER)], self._rarer, self._rarer.update, ok="OK"
        ).accepted.connect(self._price_sample)

    def _point_at(self, refusal: Refusal) -> None:
        place, name = locate(self._parts, refusal)
        self.part_list.setCurrentRow(place)
        self.form.focus(name if name in self.form.editors else "")
        self.banner.say(f"{self._in_words(refusal)} Nothing was saved.", "problem")

    def _save(self, *, is_confirmed: bool = False) -> None:
        desk, (purpose, old) = self.shell.desk, self._editing
        try:
            version = version_from(self._parts)
            if not is_confirmed and (odd := list(odd_prices(version))):
                self._point_at(Refusal(odd[0][1], odd[0][0]))
                doubts, go_on = " ".join(doubt for _, doubt in odd[:4]), partial(self._save, is_confirmed=True)
                dialogs.confirm(self, "Check this rate", doubts, "It is right", go_on, is_risky=True)
                return
            if purpose == "Correct":
                intro = "The old version stays on record, and no bill changes until it is rebilled."
                asked = self.ask(
                    "Correct a version",
                    [Section("", [REASON])],
                    {},
                    lambda form: rates.correct_version(desk, version, Cells(form).reason()),
                    intro=intro,
                )
                asked.accepted.connect(self._leave)
                return
            if purpose == "New rate" and version.code.lower() in map(str.lower, self._book.versions):
                raise Refusal(f"there is already a rate {version.code}", "code")
            rates.save_version(desk, version, old.effective if purpose == "Edit" else None)
        except Refusal as refusal:
            self._point_at(refusal)
            return
        self._leave()
        self.shell.noted.emit(f"Saved rate {version.code}.")
        for note in rates.notes_on_saving(desk, version):
            dialogs.inform(self, "Saved", note)

    def _leave(self) -> None:
        self._is_changed = False
        self.shell.going_back.emit()

    def _discard(self) -> None:
        if self._is_changed:
            dialogs.confirm(
                self, "Discard", "Throw away the changes to this tariff?", "Discard", self._leave, is_risky=True
            )
        else:
            self._leave()

    def _study(self) -> None:
        present = self._book.terms_of_rate(self._editing.version.code, self.shell.today())
        try:
            proposed = version_from(self._parts)
        except Refusal as refusal:
            self._point_at(refusal)
            return
        preview(self, lambda desk: rate_study(desk, present, proposed))
