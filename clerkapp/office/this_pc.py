"""What one PC keeps for its user, apart from any database: a folder, and secrets."""

import getpass
import os
import traceback
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from platformdirs import user_data_path

_SERVICE = "clerkapp"
_unsaved: dict[tuple[Path, str], str] = {}


def home() -> Path:
    folder = Path(os.environ.get("CLERKAPP_HOME") or user_data_path("clerkapp", appauthor=False))
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def user_name() -> str:
    """A scheduled task may have none."""
    try:
        return getpass.getuser()
    except (ImportError, KeyError, OSError):
        return "unknown"


def program_version() -> str:
    from importlib.metadata import PackageNotFoundError, version  # slow to load

    try:
        return version("clerkapp")
    except PackageNotFoundError:
        return "from source"


def keep_secret(name: str, secret: str) -> bool:
    """In the system's keyring: on Windows, the Credential Manager. False where there is none."""
    import keyring

    try:
        keyring.set_password(_SERVICE, name, secret)
    except Exception:  # each back end has errors of its own, such as pywintypes.error on Windows
        return False
    return True


def recall_secret(name: str) -> str | None:
    import keyring

    with suppress(Exception):
        return keyring.get_password(_SERVICE, name)
    return None


def keep_password(name: str, password: str) -> bool:
    """Where there is no keyring, it lasts until the program closes."""
    _unsaved[home(), name] = password
    if is_saved := keep_secret(name, password):
        del _unsaved[home(), name]
    return is_saved


def recall_password(name: str, variable: str) -> str | None:
    return _unsaved.get((home(), name)) or os.environ.get(variable) or recall_secret(name)


def log_fault(error: BaseException, now: datetime) -> str:
    """Returns what to tell the clerk. The log leaves out the error's own text, which may quote a member's data."""
    calm = (
        "Something went wrong in the program. Work is saved whole or not at all, so the books are as they were "
        "before it or after it. Look to see which, then try again."
    )
    try:
        with (log := home() / "errors.log").open("a", encoding="utf-8") as file:
            file.write(
                f"{now:%Y-%m-%d %H:%M:%S} {type(error).__name__}\n{''.join(traceback.format_tb(error.__traceback__))}\n"
            )
    except OSError:
        return calm
    return f"{calm}\n\nDetails for support are in {log}"
