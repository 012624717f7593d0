"""The month's reports as one document."""

import pypdfium2

from tests.desktop.keyboard import assert_reachable
from tests.printing.reading import pages_of


def test_the_chosen_reports_print_as_one_packet_and_the_choice_is_kept(launch, office, tmp_path):
    office.account()
    office.month(2, 2000)
    office.today = "2026-02-28"
    clerk = launch()
    clerk.go("Reports")
    clerk.fill({"Month": "February 2026"})
    clerk.use("Print the month's packet")
    assert_reachable(clerk)
    clerk.press("Tab", "Space", "Return")  # the register too
    clerk.use("Save as PDF")
    clerk.choose_file(path := tmp_path / "packet.pdf")
    clerk.press("Esc")
    pdf = pypdfium2.PdfDocument(path.read_bytes())
    marks = [(mark.get_title(), mark.get_dest().get_index()) for mark in pdf.get_toc()]
    pages = pages_of(path.read_bytes())
    assert len(marks) == 15 and [pages[place].width for _, place in marks[:2]] == [612, 792]
    register = pages[marks[1][1]].extract_text()
    assert "$182.00" in register and "Member 000001" in register
    for title, place in marks:
        head = pages[place].extract_text()
        assert head.startswith(title) and f"Page {place + 1}" in head
    clerk.use("Print the month's packet")
    assert clerk.dialog.form.value("register") == "yes"
