"""A script in place of Windows' schtasks, so that no test touches a real Task Scheduler."""

import os

import pytest


def tasks_in(folder, monkeypatch):
    """Returns the folder in which each task is kept, as a file of its name."""
    if os.name == "nt":
        pytest.skip("its stand-in for schtasks is a shell script")
    (tasks := folder / "tasks").mkdir()
    script = folder / "schtasks"
    script.write_text(f'#!/bin/sh\nif [ "$1" = /Create ]; then cp "$5" "{tasks}/$3"; else rm "{tasks}/$3"; fi\n')
    script.chmod(0o755)
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")
    return tasks
