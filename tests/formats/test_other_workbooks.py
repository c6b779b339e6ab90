"""OpenDocument and old Excel workbooks give what .xlsx does."""

import csv
import io
import zipfile
from datetime import date
from xml.sax.saxutils import escape

import pytest
import xlwt

from strongmatch.formats import InputError, Source, read_cohort
from tests.formats.samples import EXAMPLES, lists, offers, on_disk, refusal, warned

STUDENTS = [["Student", "Choice 1"], [7, "P1"], [8, "P2"]]
PROJECTS = [["Project", "Lecturer", "Capacity"], ["P1", "A", 1], ["P2", "A", 2]]
SPACES = " ".join(
    f'xmlns:{space}="urn:oasis:names:tc:opendocument:xmlns:{space}:1.0"'
    for space in ("office", "table", "text", "style")
)
FILLED = "<text:p>x</text:p></table:table-cell>"
HIDDEN = '<style:style style:name="Old"><style:table-properties table:display="false"/></style:style>'


def ods_cell(cell):
    """Text that begins with < is the cell's own XML."""
    if isinstance(cell, str) and cell.startswith("<"):
        return cell
    kind = 'value-type="string"' if isinstance(cell, str) else f'value-type="float" office:value="{cell}"'
    return f"<table:table-cell office:{kind}><text:p>{escape(str(cell))}</text:p></table:table-cell>"


def ods(sheets, repeats=1):
    """As LibreOffice does, this fills each sheet to its edges with repeated blanks."""
    blanks = '<table:table-cell table:number-columns-repeated="16000"/>'
    row = f'<table:table-row table:number-rows-repeated="{repeats}">{{}}{blanks}</table:table-row>'
    rest = f'<table:table-row table:number-rows-repeated="1048000">{blanks}</table:table-row>'
    tables = "".join(
        f'<table:table table:name="{name}" table:style-name="{name}">'
        + "".join(row.format("".join(map(ods_cell, cells))) for cells in rows)
        + f"{rest}</table:table>"
        for name, rows in sheets.items()
    )
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("content.xml", f"<office:document-content {SPACES}>{HIDDEN}{tables}</office:document-content>")
    return Source("cohort.ods", content.getvalue())


def xls(sheets, change=lambda sheets: None):
    book, written = xlwt.Workbook(), {}
    for name, rows in sheets.items():
        written[name] = book.add_sheet(name, cell_overwrite_ok=True)
        written[name].visibility = int(name == "Old")
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                written[name].write(row, column, cell)
    change(written)
    content = io.BytesIO()
    book.save(content)
    return Source("cohort.xls", content.getvalue())


def typed(cell):
    return float(cell) if cell.replace(".", "", 1).isdigit() and not (cell[0] == "0" and cell[1:].isdigit()) else cell


@pytest.mark.parametrize("save", [ods, xls])
@pytest.mark.parametrize("sample", ["tables", "form", "matrix", "pairs", "rules"])
def test_each_example(sample, save):
    paths = sorted((EXAMPLES / sample).glob("*.csv"))
    sheets = {
        path.stem: [list(map(typed, row)) for row in csv.reader(path.read_text("utf-8").splitlines())] for path in paths
    }
    assert (
        read_cohort([save(sheets)], matrix="scores").document
        == read_cohort(list(map(on_disk, paths)), matrix="scores").document
    )


def test_zeros_merged_cells_and_hidden_sheets():
    def change(sheets):
        sheets["Students"].write(1, 0, 7, xlwt.easyxf(num_format_str="0000"))
        sheets["Projects"].write_merge(1, 2, 1, 1, "A")

    padded = '<table:table-cell office:value-type="float" office:value="7"><text:p>0007</text:p></table:table-cell>'
    comment = "<office:annotation><text:p>ask</text:p></office:annotation>"
    merged = f'<table:table-cell table:number-rows-spanned="2">{comment}<text:p>A</text:p></table:table-cell>'
    projects = [PROJECTS[0], ["P1", merged, 1], ["P2", "<table:covered-table-cell/>", 2]]
    for source in (
        xls({"Students": STUDENTS, "Projects": PROJECTS, "Old": STUDENTS}, change),
        ods({"Students": [STUDENTS[0], [padded, "P1"], STUDENTS[2]], "Projects": projects, "Old": STUDENTS}),
    ):
        reading = read_cohort([source])
        assert (list(lists(reading)), offers(reading)["P2"], warned(reading)) == (
            ["0007", "8"],
            ("A", 2),
            {"sheet_skipped"},
        )


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ('table:formula="of:=A9" office:value-type="string"><text:p>#REF!</text:p>', "the spreadsheet error #REF!"),
        (
            'table:formula="of:=A9" office:value-type="float" office:value="0"><text:p>Err:502</text:p>',
            "spreadsheet error",
        ),
        ('table:formula="of:=A9">', "the formula has no saved value"),
        ('office:value-type="date" office:date-value="2026-02-01"><text:p>1/2</text:p>', "into the date 2026-02-01"),
    ],
)
def test_spoilt_cells_of_ods_are_refused(cell, message):
    students = [*STUDENTS, [9, f"<table:table-cell {cell}</table:table-cell>"]]
    assert message in refusal(read_cohort, [ods({"Students": students, "Projects": PROJECTS})])


def test_spoilt_cells_of_xls_are_refused():
    def change(sheets):
        sheets["Students"].row(1).set_cell_error(1, "#REF!")
        sheets["Students"].write(2, 1, date(2026, 2, 1), xlwt.easyxf(num_format_str="D-MMM"))

    message = refusal(read_cohort, [xls({"Students": STUDENTS, "Projects": PROJECTS}, change)])
    assert ("the spreadsheet error #REF!" in message, "into the date 2026-02-01" in message) == (True, True)


@pytest.mark.parametrize(
    "source",
    [
        ods({"Students": STUDENTS}, repeats=10**9),
        ods({"Students": [['<table:table-cell table:number-columns-repeated="999999999">' + FILLED]]}),
        xls({"Students": STUDENTS}, lambda sheets: [sheets["Students"].write(row, 255, 1) for row in range(400)]),
    ],
    ids=["rows", "columns", "xls"],
)
def test_what_they_unpack_to_is_bounded(source):
    with pytest.raises(InputError, match="more than the limit") as raised:
        read_cohort([source], max_unpacked_bytes=1_000_000)
    assert raised.value.too_large
