from types import SimpleNamespace

import pytest

from clerkapp.cli import main


@pytest.fixture
def clerkapp(office, capsys):
    """Run a command on the sample office, in this process."""

    def run(*words, db=office.path):
        try:
            code = main.run(main.parse(["--db", str(db), *map(str, words)]))
        except SystemExit as stop:
            code = stop.code
        out, err = capsys.readouterr()
        return SimpleNamespace(code=code, out=out, err=err)

    return run
