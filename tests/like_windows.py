"""Windows's rules for files, held against the program wherever the tests run: an open one cannot move or go."""

import errno
import os
import sys
from contextlib import suppress
from pathlib import Path


def in_use(path):
    error = PermissionError(errno.EACCES, "The process cannot access the file: it is being used", str(path))
    error.winerror = 32
    return error


def _open_files():
    for number in os.listdir("/proc/self/fd"):  # noqa: PTH208
        with suppress(OSError):
            yield os.readlink(f"/proc/self/fd/{number}")  # noqa: PTH115


def hold_to_windows_rules(monkeypatch):
    def strict(name):
        def method(path, *targets, **options):
            if sys._getframe(1).f_globals["__name__"].startswith("clerkapp."):
                held = set(_open_files())
                for one in (path, *targets):
                    if os.path.realpath(one) in held:
                        raise in_use(one)
                if name == "rename" and Path(targets[0]).exists():
                    raise FileExistsError(errno.EEXIST, "Cannot create a file when that file already exists")
            return as_it_was(path, *targets, **options)

        as_it_was = getattr(Path, name)
        monkeypatch.setattr(Path, name, method)

    if sys.platform == "linux":
        for name in ("rename", "replace", "unlink"):
            strict(name)
