"""What a printer draws is what the PDF shows."""

from datetime import date

import pytest
import zxingcpp
from PIL import Image, ImageChops, ImageFilter
from PySide6.QtGui import QImage, QPainter

from clerkapp.desktop.paper import printer
from clerkapp.desktop.paper.painting import draw_page
from clerkapp.desktop.paper.sending import Stack, send
from clerkapp.office import settings
from clerkapp.office.billing import statements
from clerkapp.office.metering.reading_sheets import print_reading_sheet
from clerkapp.office.payments import counter
from clerkapp.office.printouts import ruler_page
from clerkapp.office.reports import output
from clerkapp.printing.marks import Pages
from clerkapp.printing.report import report_pdf
from clerkapp.printing.report_parts import Chart, Heading, Listing
from tests.printing.reading import pages_of, picture, words_on


def on_paper(pdf, path):
    device = printer.named("", "Test")
    device.setOutputFileName(str(path))
    send(device, pdf, [Stack([[0]])], printer.Offset(), lambda *_: None)
    return path.read_bytes()


def ink(image):
    return image.convert("L").point(lambda shade: 255 if shade < 200 else 0)


def test_every_word_and_line_is_within_a_hundredth_of_an_inch(qapp, month, tmp_path):
    Image.new("RGB", (300, 100), "navy").save(logo := tmp_path / "logo.png")
    settings.set_logo(month.desk, logo)
    month.account("7", name="Nguyễn  Łukasz & <Sons>", address="12 Self-\nservice Rd")
    month.month(2, 1400, "7")
    month.take("5", "7")
    desk, wrapped = (
        month.desk,
        Listing("Notes", [Heading("Words", 1), Heading("More", 5)], [["Well-kept   notes " * 6, "x"]]),
    )
    documents = [
        statements.of_date(desk, date(2026, 2, 3), "7").pdf,
        counter.print_receipt(desk, 1).pdf,
        ruler_page(desk, "A printer").pdf,
        print_reading_sheet(desk, date(2026, 3, 1)).pdf,
        output.printout(desk, output.run_report(desk, "aging", date(2026, 2, 1))).pdf,
        report_pdf("Co-op", "Study", "A year", [Chart("Bills", ["Less", "More"], [3, 5]), wrapped]),
    ]
    for pdf in documents:
        paper = on_paper(pdf, tmp_path / "paper.pdf")
        drawn, printed = (words_on(pages_of(one)[0]) for one in (pdf, paper))
        assert len(drawn) == len(printed) > 20 and len(paper) < 100_000
        for text, *place in drawn:
            assert any(text == word and where == pytest.approx(place, abs=0.01) for word, *where in printed), text
        # At 200 dots to the inch, all the ink of each lies within a dot of the other's.
        one, other = ink(picture(pdf)), ink(picture(paper))
        for own, near in ((one, other), (other, one)):
            assert not ImageChops.subtract(own, near.filter(ImageFilter.MaxFilter(3))).getbbox()


def test_a_printer_whose_two_resolutions_differ(qapp, month):
    month.bill("2026-02-03")
    pdf = statements.of_date(month.desk, date(2026, 2, 3), "120").pdf
    sheet, pages = QImage(5100, 3300, QImage.Format.Format_Grayscale8), Pages(pdf)
    sheet.setDotsPerMeterX(round(600 / 0.0254)), sheet.setDotsPerMeterY(round(300 / 0.0254))
    sheet.fill("white")
    with QPainter(sheet) as painter:
        draw_page(painter, pages.marks_on(0), printer.Offset(0.1, -0.2))
    pages.close()
    paper = Image.frombytes("L", (5100, 3300), sheet.constBits().tobytes()).resize((2550, 3300))
    assert [found.text for found in zxingcpp.read_barcodes(paper)] == ["000120$550.00"]
    left, top, right, bottom = ink(picture(pdf, dpi=300)).crop((100, 0, 2400, 2200)).getbbox()
    assert ink(paper).crop((130, 0, 2430, 2140)).getbbox() == pytest.approx((left, top - 60, right, bottom - 60), abs=3)
