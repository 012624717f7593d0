"""Reading and saving the clerk's files, with plain words when it cannot be done."""

import errno
import stat
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from uuid import uuid4

from clerkapp.formats.limits import Size
from clerkapp.rules.refusal import Refusal
from clerkapp.store.renaming import rename

_SQLITE_MARK = b"SQLite format 3\0"


def read_file(path: Path, most: Size) -> bytes:
    if is_database(path):
        raise Refusal(f"{path.name} is a database. To use it, choose File, Open. Nothing was changed.")
    try:
        if (size := path.stat().st_size) <= most.most_bytes:
            with path.open("rb") as file:
                if len(data := file.read(size or most.most_bytes + 1)) <= most.most_bytes:  # a pipe states no size
                    return data
        cause = f"it is over {most.most_bytes // 10**6:,} MB, which is the most for {most.of}; {most.advice}"
    except FileNotFoundError:
        cause = "there is no such file"
    except OSError as error:
        cause = (
            "it is a folder" if path.is_dir() else f"{error.strerror}. If it is open in another program, close it there"
        )
    raise Refusal(f"{path} cannot be read: {cause}. Nothing was changed.")


def is_database(path: Path) -> bool:
    if not path.name:
        return False
    # By name where it may be our own: on POSIX, closing any handle on a file drops SQLite's locks on it.
    if path.name.endswith((".db", "-wal", "-shm")) or path.with_name(f"{path.name}-wal").exists():
        return path.exists()
    with suppress(OSError), path.open("rb") as file:
        return file.read(len(_SQLITE_MARK)) == _SQLITE_MARK
    return False


def must_not_replace(outputs: Sequence[Path], inputs: Sequence[Path]) -> None:
    """By whatever name or link each is reached."""
    for output in outputs:
        for given in inputs:
            with suppress(OSError):
                if output.samefile(given):
                    raise Refusal(f"{output} is the file that is being read. Choose another name. Nothing was changed.")


def _must_be_replaceable(path: Path) -> None:
    if path.is_dir():
        raise Refusal(f"{path} is a folder. Give the name of a file to save.")
    if is_database(path):
        raise Refusal(f"{path} is a database, and was left as it is. Choose another name.")
    with suppress(OSError):  # a swap would replace it regardless, except on Windows
        if not path.stat().st_mode & stat.S_IWUSR:
            raise Refusal(f"{path} is read-only, and was left as it is. Choose another name.")
        if not path.is_file():
            raise Refusal(f"{path} is not an ordinary file. Give the name of a file to save.")


def _not_saved(path: Path, error: OSError, if_denied: str) -> Refusal:
    if not path.parent.is_dir():
        cause = f"there is no folder {path.parent}"
    elif error.errno == errno.ENOSPC:
        cause = "the disk is full"
    else:
        cause = if_denied if isinstance(error, PermissionError) else str(error.strerror)
    return Refusal(f"{path.name} could not be saved: {cause}. Nothing was changed.")


def _beside(path: Path) -> Path:
    return path.with_name(f".{uuid4().hex}.part")


def save_files(files: Mapping[Path, bytes]) -> None:
    """All or none. Each is written beside its target and then swapped, so a failure leaves the old files whole."""
    for path in files:
        _must_be_replaceable(path)
    scratch, aside, swapped = {path: _beside(path) for path in files}, dict[Path, Path](), list[Path]()
    if_denied = "you may not save in that folder. Choose another"
    try:
        for path, data in files.items():
            scratch[path].write_bytes(data)
        if_denied = "it is open in another program, or is read-only. Close it there, or choose another name"
        for path in files:
            if len(swapped) < len(files) - 1 and path.exists():
                aside[path] = rename(path, _beside(path), may_replace=False)
            swapped.append(rename(scratch[path], path, may_replace=True))
    except OSError as error:
        with suppress(OSError):
            for new in swapped:
                new.unlink()
            for place, old in aside.items():
                rename(old, place, may_replace=True)
        raise _not_saved(path, error, if_denied) from error
    finally:
        for left in [*scratch.values(), *(aside.values() if len(swapped) == len(files) else ())]:
            with suppress(OSError):
                left.unlink()


def save_file(path: Path, data: bytes) -> None:
    save_files({path: data})
