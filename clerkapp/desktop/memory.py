"""What this PC remembers between runs: the last cooperative, the window's size, and unsaved typing."""

import hashlib
import json
import os
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSettings

from clerkapp.office.this_pc import home


class Memory:
    """With a database, what is remembered belongs to that database alone."""

    def __init__(self, database: Path | str | None = None) -> None:
        self._settings = QSettings(str(home() / "window.ini"), QSettings.Format.IniFormat)
        if database is not None:
            self._settings.beginGroup(
                hashlib.sha256(os.fsencode(database.resolve() if isinstance(database, Path) else database)).hexdigest()[
                    :16
                ]
            )

    def recall(self, name: str) -> Any:
        try:
            return json.loads(str(self._settings.value(name, "null")))
        except ValueError:
            return None

    def keep(self, name: str, value: Any) -> None:
        """Qt writes this to disk as soon as the window is idle."""
        if value:
            self._settings.setValue(name, json.dumps(value))
        else:
            self._settings.remove(name)

    def write_now(self) -> None:
        self._settings.sync()
