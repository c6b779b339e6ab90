"""What only a workbook can hold."""

import io
import re
import zipfile
from datetime import datetime
from functools import partial

import pytest
from openpyxl.chart import BarChart
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS

from solver_core import solve
from strongmatch.formats import InputError, Source, read_cohort, template_workbook
from tests.formats.samples import lists, offers, ranking, refusal, saved, warned, workbook

STUDENTS = [["Student", "Choice 1", "Choice 2"], [7, "P1", "P2"], [8, "P2"]]
PROJECTS = [["Project", "Lecturer", "Capacity"], ["P1", "A", 1], ["P2", "A", 2]]
ROWS = re.compile(rb"(?<=<sheetData>).*(?=</sheetData>)")


def book_of(**sheets):
    return workbook({"Students": STUDENTS, "Projects": PROJECTS} | sheets)


def rewritten(source, part, change):
    content = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(source.data)) as old, zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name.endswith(part) else old.read(name))
    return Source(source.name, content.getvalue())


def test_the_template_is_a_cohort_as_it_stands():
    reading = read_cohort([Source("template.xlsx", template_workbook())])
    assert lists(reading) == {"0001": "P1 P3", "0002": "P1 P2=P3", "0003": "P3 P2", "0004": "P2 P1 P3"}
    assert lists(reading, "lecturers") == {"L1": "0002 0001=0004 0003", "L2": ""}
    assert (ranking(reading), reading.warnings) == ("0001 0002 0003 0004", [])
    assert solve(reading.cohort).outcome == "found"


def test_zeros_that_only_a_number_format_shows():
    book = book_of()
    book["Students"]["A2"].number_format = "0000"
    assert list(lists(read_cohort([saved(book)]))) == ["0007", "8"]


def test_a_long_number_as_an_id_keeps_its_digits():
    book = book_of(Students=[STUDENTS[0], [202612345678901.0, "P1"]])
    assert list(lists(read_cohort([saved(book)]))) == ["202612345678901"]


def test_an_id_that_became_a_date_is_refused():
    book = book_of(Students=[STUDENTS[0], [7, datetime(2026, 2, 1)], [8, "P1"]])
    assert 'row 2, column B ("Choice 1"): a spreadsheet has turned this into the date' in refusal(
        read_cohort, [saved(book)]
    )


def test_a_lecturer_merged_over_their_projects():
    book = book_of()
    book["Projects"].merge_cells("B2:B3")
    assert offers(read_cohort([saved(book)])) == {"P1": ("A", 1), "P2": ("A", 2)}


def test_a_header_merged_over_two_rows():
    book = book_of(Students=[["Student", "Choices"], [None, "1st", "2nd"], *STUDENTS[1:]])
    book["Students"].merge_cells("A1:A2")
    book["Students"].merge_cells("B1:C1")
    assert lists(read_cohort([saved(book)])) == {"7": "P1 P2", "8": "P2"}


def test_a_formula_counts_by_its_saved_value():
    uncomputed = saved(book_of(Projects=[*PROJECTS[:2], ["P2", "A", "=1+2"]]))
    assert 'sheet "Projects", row 3, column C ("Capacity"): the formula has no saved value' in refusal(
        read_cohort, [uncomputed]
    )
    computed = rewritten(uncomputed, "sheet2.xml", lambda xml: xml.replace(b"</f><v", b"</f><v>3</v><x", 1))
    computed = rewritten(computed, "sheet2.xml", lambda xml: xml.replace(b"<x></v>", b"").replace(b"<x />", b""))
    assert offers(read_cohort([computed]))["P2"] == ("A", 3)


def test_other_sheets_are_passed_over_and_named():
    book = book_of(Notes=[["Ask the office first"]], Rooms=[["Room", "Floor"], ["A", 1]], Old=STUDENTS)
    book["Old"].sheet_state = "hidden"
    reading = read_cohort([saved(book)])
    assert warned(reading) == {"sheet_skipped"}
    assert [example.split('"')[1] for example in reading.warnings[0]["examples"]] == ["Old", "Rooms"]


def test_sheets_are_known_by_their_headings_whatever_their_names():
    assert lists(read_cohort([saved(workbook({"Sheet1": PROJECTS, "Sheet2": STUDENTS}))])) == {"7": "P1 P2", "8": "P2"}


def test_a_workbook_given_by_role_yields_the_sheet_of_that_name():
    source = saved(book_of())
    assert lists(read_cohort(students=source, projects=source)) == {"7": "P1 P2", "8": "P2"}


def test_cells_as_other_programs_write_them():
    rows = (
        b'<row><c t="inlineStr"><is><t>Student</t></is></c><c/><c t="str"><f>A9</f><v>Choice 1</v></c></row>'
        b'<row r="5"><c t="inlineStr"><is><r><t>An</t></r><r><t>n_x000D_</t></r><rPh><t>an</t></rPh></is></c>'
        b'<c r="C5" t="inlineStr"><is><t>P2</t></is></c></row>'
        b'<row><c><v>1.2E3</v></c><c r="C6" t="str"><f>""</f><v></v></c></row>'
    )

    def with_rows(rows):
        return [rewritten(saved(book_of()), "sheet1.xml", partial(ROWS.sub, rows))]

    assert lists(read_cohort(with_rows(rows))) == {"Ann": "P2", "1200": ""}
    spoilt = with_rows(rows.replace(b't="str"><f>""</f><v>', b't="e"><v>#REF!'))
    assert 'row 6, column C ("Choice 1"): the cell holds the spreadsheet error #REF!' in refusal(read_cohort, spoilt)


def test_texts_that_cells_share_as_excel_writes_them():
    texts = "".join(f"<si><t>{text}</t></si>" for text in STUDENTS[0]) + "<si><r><t>P</t></r><r><t>2</t></r></si>"
    header = b"".join(b'<c t="s"><v>%d</v></c>' % place for place in range(3))
    rows = b'<row>%s</row><row><c><v>7</v></c><c t="s"><v>3</v></c></row>' % header
    part = f'<Override PartName="/xl/texts.xml" ContentType="{SHARED_STRINGS}"/><Override'.encode()
    source = rewritten(saved(workbook({"Students": [[1]]})), "sheet1.xml", partial(ROWS.sub, rows))
    content = io.BytesIO(rewritten(source, "Types].xml", lambda xml: xml.replace(b"<Override", part, 1)).data)
    with zipfile.ZipFile(content, "a") as archive:
        archive.writestr("xl/texts.xml", f'<sst xmlns="{SHEET_MAIN_NS}">{texts}</sst>')
    reading = read_cohort(students=Source("students.xlsx", content.getvalue()), projects=saved(book_of()))
    assert lists(reading) == {"7": "P2"}


def test_a_chart_on_its_own_sheet_is_passed_over():
    book = book_of()
    book.create_chartsheet("Chart").add_chart(BarChart())
    assert lists(read_cohort([saved(book)])) == {"7": "P1 P2", "8": "P2"}


def test_a_wrong_declared_size_cuts_no_rows():
    source = rewritten(saved(book_of()), "sheet1.xml", lambda xml: xml.replace(b'ref="A1:C3"', b'ref="A1:A1"'))
    assert lists(read_cohort([source])) == {"7": "P1 P2", "8": "P2"}


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: xml + b" " * 2_000_000,
        lambda xml: xml.replace(b'<row r="3"', b'<row r="900000000"'),
        lambda xml: xml.replace(b"</sheetData>", b"".join(b'<row><c r="XFD%d"/></row>' % row for row in range(4, 99))),
    ],
    ids=["padding", "a far row", "far columns"],
)
def test_what_a_workbook_unpacks_to_is_bounded(change):
    source = rewritten(
        saved(book_of()), "sheet1.xml", lambda xml: change(xml).replace(b"</row><pa", b"</row></sheetData><pa")
    )
    assert len(source.data) < 20_000
    with pytest.raises(InputError, match="more than the limit") as raised:
        read_cohort([source], max_unpacked_bytes=1_000_000)
    assert raised.value.too_large


def test_a_long_text_that_many_cells_share_counts_each_time():
    book = book_of(Students=[STUDENTS[0], [0, "P1", "long " * 6000], *([student, "P1"] for student in range(1, 99))])
    book["Students"].merge_cells("C2:C100")
    with pytest.raises(InputError, match="more than the limit of 1,000,000 letters"):
        read_cohort([saved(book)], max_unpacked_bytes=1_000_000)


def test_xml_entities_are_not_expanded():
    def with_entity(xml):
        return b'<!DOCTYPE x [<!ENTITY e "Student">]>' + xml[xml.index(b"<worksheet") :]

    assert "damaged" in refusal(read_cohort, [rewritten(saved(book_of()), "sheet1.xml", with_entity)])
