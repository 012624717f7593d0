import pytest

from clerkapp.desktop.paper import printer


@pytest.fixture
def clerk(launch, month):
    month.bill("2026-02-03")
    return launch()


@pytest.fixture
def with_a_printer(monkeypatch):
    monkeypatch.setattr(printer, "installed", lambda: ["Stand-in"])
