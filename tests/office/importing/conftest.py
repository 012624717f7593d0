import pytest


@pytest.fixture
def owing(office):
    office.today = "2026-03-02"
    office.account()
    office.month(2, 2000)
    return office


@pytest.fixture
def bring(owing, clerkapp, tmp_path):
    def run(text, *words):
        (tmp_path / "card.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        return clerkapp("import", "payments", tmp_path / "card.csv", *words)

    return run
