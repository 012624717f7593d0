"""Which statements have gone out, and what a correction then looks like."""

import pytest

from clerkapp.office.billing import bill_run, mailing, statements
from clerkapp.rules.refusal import Refusal
from tests.printing.reading import pages_of, text_in
from tests.sample_office import day, rows_of

BILLED = day("2026-02-03")


@pytest.fixture
def three(office):
    for number in "123":
        office.account(number)
        office.read("2026-02-01", 1500, f"M{number}")
    office.bill("2026-02-03")
    return office


def unprinted(office):
    with office.desk.reading() as books:
        return mailing.unprinted(books)


def test_a_member_who_has_the_statement_gets_a_correction_and_one_who_has_not_gets_the_right_bill(three):
    mailing.mark_sent(three.desk, [statements.of_date(three.desk, BILLED, "1").placed[0].bill_id], "printed")
    titles = []
    for number in "12":
        three.correct_read("2026-02-01", 1400, f"M{number}")
        made = statements.of_runs(three.desk, [three.rebill("2026-02-04", number).run_id], BILLED)
        titles.append("Corrected statement" in text_in(pages_of(made.pdf)[0]))
    assert titles == [True, False] and unprinted(three) == {3, 4, 5}


def test_a_run_in_volumes_is_done_only_when_every_volume_is(three, monkeypatch, tmp_path):
    monkeypatch.setattr(statements, "VOLUME", 2)
    for volume, is_done in ((2, False), (1, True)):
        statements.save_for_mailing(
            three.desk, statements.of_runs(three.desk, [1], BILLED, volume), tmp_path / "v.pdf", None
        )
        assert bill_run.list_runs(three.desk)[0].printed == is_done


def test_the_command_saves_a_list_for_each_volume(three, clerkapp, monkeypatch, tmp_path):
    monkeypatch.setattr(statements, "VOLUME", 2)
    done = clerkapp("statements", "--date", BILLED, "--out", tmp_path / "s.pdf", "--list", tmp_path / "s.csv")
    assert done.code == 0 and "Saved 2 lists" in done.out and not unprinted(three)
    assert [row["first_page"] for n in (1, 2) for row in rows_of(tmp_path / f"s-{n}.csv")] == ["1", "2", "1"]


@pytest.mark.parametrize("listed", ["no such folder/s.csv", "s.pdf"])
def test_the_pdf_and_its_list_are_saved_both_or_neither(three, tmp_path, listed):
    (folder := tmp_path / "out").mkdir()
    (folder / "s.pdf").write_text("last month's")
    with pytest.raises(Refusal):
        statements.save_all(three.desk, BILLED, folder / "s.pdf", list_path=folder / listed)
    assert [path.read_text() for path in folder.iterdir()] == ["last month's"] and len(unprinted(three)) == 3
