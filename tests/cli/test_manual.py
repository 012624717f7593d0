"""The manual's examples are run as written."""

import re
import shlex
import shutil
from pathlib import Path

from clerkapp.cli import main
from clerkapp.formats.tariff_toml import read_version
from clerkapp.shipped import RESOURCES

DOCS = Path(__file__).parents[2] / "docs"


def examples(language):
    pages = "".join(path.read_text("utf-8") for path in sorted(DOCS.glob("*.md")))
    found = re.findall(rf"```{language}\n(.*?)```", pages, re.DOTALL)
    assert found
    return found


def test_the_command_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(RESOURCES / "samples", tmp_path / "samples"))
    for line in "".join(examples("console")).splitlines():
        assert main.run(main.parse(shlex.split(line)[1:])) == 0, line


def test_the_tariff_examples_are_valid():
    assert all(read_version(example).charges for example in examples("toml"))
