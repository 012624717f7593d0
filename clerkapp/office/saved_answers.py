"""What the clerk has answered about a kind of file. It is kept with that file's mapping, so it is asked once."""

from dataclasses import replace
from itertools import count
from pathlib import Path

import msgspec

from clerkapp.formats.grids import FileMapping
from clerkapp.office import trail
from clerkapp.store.books import Books
from clerkapp.store.importing import imports


def _of_kind(books: Books, kind: str) -> dict[str, FileMapping]:
    found = imports.mappings(books).items()
    return {name: msgspec.json.decode(body, type=FileMapping) for name, (its_kind, body) in found if its_kind == kind}


def by_headings(books: Books, kind: str) -> dict[tuple[str, ...], dict[str, str]]:
    return {one.headings: dict(one.answers) for one in _of_kind(books, kind).values() if one.answers}


def keep(books: Books, kind: str, mapping: FileMapping, name: str, file_name: str) -> str:
    """With the mapping of that name, or else of those headings, or else a new one. Returns its name, if it changed."""
    if not mapping.answers:
        return ""
    every = _of_kind(books, kind)
    named = [own for own in every if own.casefold() == name.casefold()]
    if own := named or [own for own in every if every[own].headings == mapping.headings]:
        name, before = own[0], dict(every[own[0]].answers)
        mapping = replace(every[name], answers=before | dict(mapping.answers))
    else:
        stem, before = f"Like {' '.join(Path(file_name).stem.split())[:45]}", {}
        taken = {other.casefold() for other in imports.mappings(books)}
        names = (f"{stem} ({n})".removesuffix(" (1)") for n in count(1))
        name, mapping = next(one for one in names if one.casefold() not in taken), mapping.without_its_date()
    if mapping.answers == before:
        return ""
    imports.remove_mapping(books, name)
    imports.add_mapping(books, name, kind, msgspec.json.encode(mapping).decode())
    trail.record(books, f"mapping {name}", before, mapping.answers)
    return name
