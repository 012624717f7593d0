"""Giving a finished file its name."""

import time
from pathlib import Path

_IN_USE = (5, 32)  # Windows's "access is denied" and "being used by another process"
_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.8)


def rename(old: Path, new: Path, *, may_replace: bool) -> Path:
    """On Windows, a virus scanner or the search index holds a new file for a moment, and an open file cannot move."""
    move = old.replace if may_replace else old.rename
    for pause in _PAUSES:
        try:
            return move(new)
        except PermissionError as error:
            if getattr(error, "winerror", None) not in _IN_USE:
                raise
            time.sleep(pause)
    return move(new)
