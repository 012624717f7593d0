"""Mappings: how to read one bank's or one meter system's files, guessed, corrected and saved by name."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, NamedTuple

import msgspec

from clerkapp.formats import layouts, limits, tables
from clerkapp.formats.cells import Cells, one_of, whole, words
from clerkapp.formats.grids import FileMapping, Grid, Source, key_of
from clerkapp.formats.limits import MOST_COLUMNS
from clerkapp.formats.questions import Answers
from clerkapp.formats.tables import Table
from clerkapp.office import saved_answers, trail
from clerkapp.office.desk import Desk
from clerkapp.office.files import read_file
from clerkapp.office.import_report import ImportReport, naming
from clerkapp.office.importing.importers import IMPORTERS, import_table, shown, source_of
from clerkapp.rules.refusal import Refusal
from clerkapp.rules.wording import listed
from clerkapp.store.importing import imports


class Saved(NamedTuple):
    name: str
    kind: str
    mapping: FileMapping


class Opened(NamedTuple):
    path: Path
    source: Source
    start: Saved  # with no name if it is a guess

    @property
    def name(self) -> str:
        return self.path.name


class Trial(NamedTuple):
    """What importing would do. With a `fault`, as much as could be made out before it."""

    grid: Grid | None = None
    table: Table | None = None
    report: ImportReport | None = None
    fault: str = ""


class FileColumn(NamedTuple):
    heading: str
    read_as: str
    first: Sequence[str]


def saved(desk: Desk) -> list[Saved]:
    with desk.reading() as books:
        found = imports.mappings(books)
    return [Saved(name, kind, msgspec.json.decode(body, type=FileMapping)) for name, (kind, body) in found.items()]


def named(desk: Desk, kind: str, name: str) -> FileMapping:
    own = [one for one in saved(desk) if one.kind == kind]
    for one in own:
        if one.name.casefold() == name.casefold():
            return one.mapping
    others = f" There is {listed([one.name for one in own])}." if own else " Save one in the window's import dialog."
    raise Refusal(f'No mapping for {kind} is named "{name}".{others}')


def save(desk: Desk, name: str, kind: str, mapping: FileMapping | None) -> None:
    """It takes the place of any with that name. With no mapping, that one is only removed."""
    name = Cells({"name": name}).need("name", words(60))
    body = mapping and msgspec.json.encode(mapping.without_its_date()).decode()
    with desk.transaction("billing clerk") as books:
        before = None
        for other, (its_kind, its_body) in imports.mappings(books).items():
            if other.casefold() == name.casefold():
                if its_kind != kind:
                    raise Refusal(f"there is already a mapping of that name, for {its_kind}", "name")
                imports.remove_mapping(books, other)
                before = its_body
        if body:
            imports.add_mapping(books, name, kind, body)
        trail.record(books, f"mapping {name}", {kind: before}, {kind: body})


def earlier_answers(desk: Desk, kind: str, headings: Sequence[str]) -> Answers:
    """Those given for a file with these very headings."""
    with desk.reading() as books:
        return saved_answers.by_headings(books, kind).get(tuple(headings), {})


def guess(source: Source, kind: str) -> FileMapping:
    try:
        return tables.guess(source, IMPORTERS[kind].layout)
    except Refusal:
        return FileMapping()  # the trial says why


def _fit(source: Source, option: Saved) -> tuple[bool, int]:
    """Whether it fits, and how well. A saved mapping fits only the very headings that it was made from."""
    layout, mapping = IMPORTERS[option.kind].layout, option.mapping
    try:
        grid = tables.arrange(source, layout, mapping)
        if option.name:
            is_its_like = mapping.has_headings and tuple(grid.headings) == mapping.headings
            return is_its_like, MOST_COLUMNS if is_its_like else 0
        tables.to_table(grid, layout, mapping)
    except Refusal:
        return False, 0 if option.name else len(mapping.sources)
    return mapping.has_headings, len(mapping.sources) * mapping.has_headings


def open_file(desk: Desk, path: Path, kind: str | None) -> Opened:
    """With the saved mapping or the guess that fits best. With no `kind`, that is guessed too."""
    data = read_file(path, limits.TABLE)
    with naming(path.name):
        source = source_of(data)
    head: Source = (
        "".join(source[:100_000].splitlines(True)[:100])
        if isinstance(source, str)
        else [sheet._replace(records=sheet.records[:100]) for sheet in source]
    )
    kinds = [kind] if kind else list(IMPORTERS)
    options = [*(one for one in saved(desk) if one.kind in kinds), *(Saved("", k, guess(head, k)) for k in kinds)]
    fits = [_fit(head, option) for option in options]
    best = max(range(len(options)), key=lambda n: (*fits[n], fits[n][0] == bool(options[n].name)))
    return Opened(path, source, options[best])


def _starts(text: str) -> tuple[int, ...]:
    starts = tuple(map(whole(1, 10_000), re.split(r"[,; ]+", text.strip(",; "))))
    if list(starts) != sorted(set(starts)):
        raise Refusal("the places must rise, as in 1, 11, 19")
    return starts


def with_options(mapping: FileMapping, kind: str, form: Mapping[str, str]) -> FileMapping:
    def constants(text: str) -> dict[str, str]:
        pairs = [part.partition("=") for part in text.split(";") if part.strip()]
        if not all(value.strip() for _, _, value in pairs):
            raise Refusal("write a column, = and its value, as in method = ach")
        layout = IMPORTERS[kind].layout
        column = one_of(tuple(name for name in layout.columns if name != layout.secret))
        return {column(name.strip().replace(" ", "_")): value.strip() for name, _, value in pairs}

    cells = Cells(form)
    return FileMapping(
        mapping.sources,
        cells.flag("has_headings"),
        cells.get("starts", _starts, ()),
        cells.get("skip_lines", whole(0, 1000), 0),
        cells.text("line_prefix", 20),
        cells.flag("in_cents"),
        cells.get("constants", constants, {}),
        form.get("sheet", ""),
        answers=mapping.answers,
    )


def options_of(mapping: FileMapping) -> dict[str, Any]:
    """What `with_options` would read back."""
    return asdict(mapping) | {
        "starts": ", ".join(map(str, mapping.starts)),
        "skip_lines": mapping.skip_lines or "",
        "constants": "; ".join(f"{column} = {value}" for column, value in mapping.constants.items()),
    }


def try_import(
    desk: Desk, opened: Opened, kind: str, mapping: FileMapping, *, allow_repeats: bool, reverse_returns: bool = True
) -> tuple[FileMapping, Trial]:
    """Returns the mapping too, less any headings that its options have done away with."""
    layout, trial = IMPORTERS[kind].layout, Trial()
    try:
        trial = Trial(grid := tables.arrange(opened.source, layout, mapping))
        here = {key_of(heading): heading for heading in grid.headings}
        kept = {
            c: h if h in grid.headings else here[key_of(h)] for c, h in mapping.sources.items() if key_of(h) in here
        }
        found = {c: own[0] for c, own in tables.candidates(grid, layout).items() if len(own) == 1}
        mapping = replace(mapping, sources=kept or found, headings=tuple(grid.headings))
        table = tables.to_table(grid, layout, mapping)
        report = import_table(
            desk, kind, table, opened.name, allow_repeats=allow_repeats, reverse_returns=reverse_returns, rehearse=True
        )
        return mapping, Trial(grid, table, report)
    except Refusal as refusal:
        return mapping, trial._replace(fault=refusal.sentence())


def first_cells(kind: str, mapping: FileMapping, trial: Trial, count: int) -> list[FileColumn]:
    """Each of the file's columns, with its first few cells as the clerk may see them."""
    if trial.grid is None:
        return []
    layout, read_as = IMPORTERS[kind].layout, {heading: name for name, heading in mapping.sources.items()}
    if "bank_account" in tables.candidates(trial.grid, layouts.BANK_ACCOUNTS):  # whatever it is being tried as
        layout = layouts.BANK_ACCOUNTS
    columns = []
    for place, heading in enumerate(trial.grid.headings):
        name = read_as.get(heading, "")
        texts = ["".join(cells[place : place + 1]) for _, cells in trial.grid.records[:count]]
        also = trial.table.also_read.get(heading, "") if trial.table else ""
        columns.append(FileColumn(heading, name or also, [shown(layout, name, text, trial.report) for text in texts]))
    return columns
