"""What one PC keeps for its user, apart from any database: a folder, and secrets."""

import os
from contextlib import suppress
from pathlib import Path

from platformdirs import user_data_path

_SERVICE = "clerkapp"


def home() -> Path:
    folder = Path(os.environ.get("CLERKAPP_HOME") or user_data_path("clerkapp", appauthor=False))
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def keep_secret(name: str, secret: str) -> bool:
    """In the system's keyring: on Windows, the Credential Manager. False where there is none."""
    import keyring
    from keyring.errors import KeyringError

    try:
        keyring.set_password(_SERVICE, name, secret)
    except (KeyringError, OSError):
        return False
    return True


def recall_secret(name: str) -> str | None:
    import keyring
    from keyring.errors import KeyringError

    with suppress(KeyringError, OSError):
        return keyring.get_password(_SERVICE, name)
    return None
