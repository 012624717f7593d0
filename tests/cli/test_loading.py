"""A command loads only what it uses, so that it starts quickly."""

import argparse
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from clerkapp.cli.groups import GROUP_OF

_LOADED = """
import sys
from clerkapp.__main__ import main
try:
    main()
finally:
    print(*sys.modules)
"""


def loaded_by(*words):
    command = [sys.executable, "-c", _LOADED, *map(str, words)]
    ran = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True, check=True)
    return set(ran.stdout.splitlines()[-1].split())


def test_the_version_loads_no_database_and_no_use_case():
    assert loaded_by("--version").isdisjoint({"sqlalchemy", "reportlab", "clerkapp.office.desk"})


@pytest.mark.parametrize("words", ["owes 000001", "late-fees --date 2026-03-01", "export balances", "check"])
def test_a_command_that_prints_nothing_loads_no_printing_and_no_other_group(office, words):
    office.account()
    loaded = loaded_by("--db", office.path, *words.split())
    assert loaded.isdisjoint({"reportlab", "PIL", "openpyxl", "PySide6", "alembic", "clerkapp.cli.bank"})


def test_each_command_is_listed_under_the_module_that_has_it():
    found = {}
    for path in Path(import_module("clerkapp.cli").__file__).parent.glob("[a-z]*.py"):
        commands = argparse.ArgumentParser().add_subparsers()
        if add_commands := getattr(import_module(f"clerkapp.cli.{path.stem}"), "add_commands", None):
            add_commands(commands)
        found |= dict.fromkeys(commands.choices, path.stem)
    assert found == GROUP_OF
