"""Workbooks as other programs write them, built here by hand."""

import io
import zipfile

import pytest

from clerkapp.formats import markup, xlsx
from clerkapp.formats.workbooks import read_workbook
from clerkapp.rules.refusal import Refusal

USUAL = ("http://schemas.openxmlformats.org/spreadsheetml/2006/main", "http://schemas.openxmlformats.org/r")
STRICT = ("http://purl.oclc.org/ooxml/spreadsheetml/main", "http://purl.oclc.org/ooxml/officeDocument/relationships")


def packed(rows, formats=(), strings="", names=USUAL, properties="", sheet=None):
    main, links = names
    codes = "".join(f"<numFmt numFmtId='{170 + n}' formatCode='{code}'/>" for n, code in enumerate(formats))
    styles = "".join(f'<xf numFmtId="{170 + n}"/>' for n in range(len(formats)))

    def linking(**targets):
        each = (f'<Relationship Id="{kind}1" Type="{links}/{kind}" Target="{to}"/>' for kind, to in targets.items())
        return f"<Relationships>{''.join(each)}</Relationships>"

    parts = {
        "_rels/.rels": linking(officeDocument="xl/workbook.xml"),
        "xl/_rels/workbook.xml.rels": linking(worksheet="/xl/s.xml", styles="styles.xml", sharedStrings="words.xml"),
        "xl/workbook.xml": f'<workbook xmlns="{main}" xmlns:r="{links}">{properties}'
        '<sheets><sheet name="Data" r:id="worksheet1"/></sheets></workbook>',
        "xl/styles.xml": f'<styleSheet><numFmts>{codes}</numFmts><cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>'
        f'<cellXfs><xf numFmtId="0"/>{styles}</cellXfs></styleSheet>',
        "xl/Words.xml": f'<sst xmlns="{main}">{strings}</sst>',
        "xl/s.xml": sheet or f'<worksheet xmlns="{main}"><sheetData>{rows}</sheetData></worksheet>',
    }
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return out.getvalue()


def records(*parts, **options):
    (sheet,) = read_workbook(packed(*parts, **options))
    return sheet.records


@pytest.mark.parametrize(
    ("stored", "number_format", "text"),
    [
        ("2.5", '0.00"%"', "2.5%"),
        ("2.5", "0.00\\%", "2.5%"),
        ("2.5", "0.00_%", "2.5"),
        ("0.025", "0.00%", "2.5%"),
        ("101", "000000", "000101"),
        ("619990012", '00000"-"0000', "61999-0012"),
        ("12", '0.00" DR";0.00" CR"', "12 DR"),
        ("-12", '0.00" DR";0.00" CR"', "12 CR"),
        ("-12", "#,##0.00_);[Red](#,##0.00)", "-12"),
        ("12", '0 "days"', "12"),
        ("46056.5", "[$-409]m/d/yy h:mm AM/PM", "2026-02-03 12:00:00"),
        ("0.0104166666666667", "h:mm", "00:15:00"),
        ("1.2E-5", "0.00E+00", "0.000012"),
    ],
)
def test_f8_a_number_is_read_as_excel_shows_it(stored, number_format, text):
    assert records(f'<row><c s="1"><v>{stored}</v></c></row>', [number_format]) == [(1, [text])]


def test_f8_escapes_and_runs_of_text():
    strings = (
        "<si><t>PO Box 4_x000D_\nRR 2</t></si><si><t>A_x005F_x000D_</t></si>"
        "<si><r><t>Ta</t></r><r><t>naka</t></r><rPh><t>aid</t></rPh></si>"
    )
    cells = "".join(f'<c t="s"><v>{n}</v></c>' for n in range(3)) + '<c t="inlineStr"><is><t>a_x000A_b</t></is></c>'
    assert records(f"<row>{cells}</row>", strings=strings) == [(1, ["PO Box 4\r\nRR 2", "A_x000D_", "Tanaka", "a\nb"])]


def test_f8_strict_open_xml_and_its_dates():
    row = '<row r="2"><c r="B2" t="d"><v>2026-02-03T00:00:00</v></c><c r="C2" t="b"><v>1</v></c></row>'
    assert records(row, names=STRICT) == [(2, ["", "2026-02-03", "yes"])]


def test_a_macs_dates_and_a_prefix_on_every_tag():
    sheet = '<x:w xmlns:x="a"><x:sheetData><x:row><x:c s="1"><x:v>44594</x:v></x:c><x:c/></x:row></x:sheetData></x:w>'
    assert records("", ["m/d/yy"], sheet=sheet, properties='<workbookPr date1904="1"/>') == [(1, ["2026-02-03"])]


def test_empty_cells_and_rows_keep_the_places_of_those_that_do_not_say_theirs():
    rows = '<row/><row r="2"><c r="A2"/><c/><c><v>7</v></c><c/></row><row r="3"/><row><c><v>8</v></c></row>'
    assert records(rows) == [(2, ["", "", "7"]), (4, ["8"])]


def test_f9_formatted_blanks_never_reach_the_parser(monkeypatch):
    parsed, walk = [], markup.walk
    monkeypatch.setattr(markup, "walk", lambda pieces, *rest: walk((parsed.append(len(p)) or p for p in pieces), *rest))
    wide = '<row r="1"><c r="A1"><v>1</v></c>' + '<c r="XFD1" s="1"/>' * 16_383 + "</row>"
    empty = "".join(f'<row r="{n}" s="1"><c r="A{n}" s="1"/><c r="B{n}" s="1"></c></row>' for n in range(2, 50_000))
    last = '<row r="50000"><c r="B50000"><v>2</v></c></row>'
    assert records(wide + empty + last, ["0.00"]) == [(1, ["1"]), (50_000, ["", "2"])]
    assert sum(parsed) < 5000


def test_what_follows_the_cells_may_be_long(monkeypatch):
    monkeypatch.setattr(xlsx, "_LONGEST_ROW_BYTES", 200_000)
    sheet = f"<w><sheetData><row><c><v>1</v></c></row></sheetData>{'<mergeCell/>' * 50_000}</w>"
    assert records("", sheet=sheet) == [(1, ["1"])]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("<row>" + "<c/>" * 1_200_000 + "</row>", "far wider than 256 columns"),
        ('<row r="1"><c r="XFD1"><v>1</v></c></row>', "row 1 has more than 256 columns"),
        ("<row>" + "<a>" * 100 + "</row>", "nested more than 30 deep"),
    ],
    ids=["long", "wide", "deep"],
)
def test_f12_a_sheet_past_a_limit_is_refused(rows, cause):
    with pytest.raises(Refusal, match=cause):
        records(rows)


@pytest.mark.parametrize(("part", "advice"), [("content.xml", "save it as xlsx"), ("reads.csv", "take the file out")])
def test_other_zip_files_get_advice_that_fits(part, advice):
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        archive.writestr(part, "a")
    with pytest.raises(Refusal, match=advice):
        read_workbook(out.getvalue())
