"""Results written as CSV and xlsx, and allocations read back to be checked."""

import csv
import io
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import load_workbook

from solver_core import Cohort, solve
from strongmatch.formats import Source, read_matching, result_csv, result_xlsx, trace_csv
from strongmatch.formats.writing.delimited import csv_chunks, unguarded
from strongmatch.formats.writing.sheets import workbook_bytes
from tests.formats.samples import refusal, text_file, warned

COHORT = Cohort.from_dict(
    {
        "students": [
            {"id": "007", "name": "Zoë", "preferences": ["p1", "p2"]},
            {"id": "008", "preferences": ["p1"]},
            {"id": "009", "preferences": [["p1", "p2"]]},
        ],
        "projects": [
            {"id": "p1", "name": "Compilers", "lecturer": "l1"},
            {"id": "p2", "name": "Birdsong", "lecturer": "l1"},
        ],
        "lecturers": [{"id": "l1", "name": "Okoro", "preferences": ["008", "007", "009"]}],
    }
)
RESULT = solve(COHORT).to_dict()
MATCHING = {"007": "p2", "008": "p1", "009": None}
TIED = Cohort.from_dict({"students": [{"id": s, "preferences": ["p"]} for s in "ab"], "projects": [{"id": "p"}]})
FALLBACK = "fallback: weakly stable (no strongly stable matching exists)"
AWKWARD = [
    "=1+1",
    "+1",
    "-2",
    "@SUM(A1)",
    "'=x",
    "#N/A",
    "0012",
    "1e5",
    'a "b", c',
    "two\nlines",
    "_x0041_",
    "1.0",
    "1",
]
AWKWARD += ["unassigned", " padded ", "bell\x07", "A", "a", "Total", "None", "student"]


def rows_of(data):
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"))))


def sheets_of(data):
    return {sheet.title: list(sheet.values) for sheet in load_workbook(io.BytesIO(data))}


def awkward_cohort():
    students = [{"id": text, "name": text, "preferences": [text]} for text in AWKWARD]
    return Cohort.from_dict({"students": students, "projects": [{"id": text} for text in AWKWARD]})


@pytest.mark.parametrize(
    ("view", "rows"),
    [
        ("students", ["007,Zoë,p2,Birdsong,l1,Okoro,2", "008,,p1,Compilers,l1,Okoro,1", "009,,,,,,"]),
        ("projects", ["p1,Compilers,l1,Okoro,1,1,008", "p2,Birdsong,l1,Okoro,1,1,007"]),
        ("lecturers", ["l1,Okoro,2,2,007; 008"]),
        ("unassigned", ["009,,p1 = p2"]),
    ],
)
def test_each_view_as_csv(view, rows):
    assert rows_of(result_csv(COHORT, RESULT, view))[1:] == [[*row.split(","), "strongly stable"] for row in rows]


def test_a_workbook_has_every_view_with_ids_as_text_and_counts_as_numbers():
    sheets = sheets_of(result_xlsx(COHORT, RESULT))
    assert list(sheets) == ["By student", "By project", "By lecturer", "Unassigned", "Summary"]
    assert sheets["By student"][1] == ("007", "Zoë", "p2", "Birdsong", "l1", "Okoro", 2, "strongly stable")
    assert ("students with a project", 2) in sheets["Summary"]


def test_a_fallback_is_marked_on_every_row():
    result = solve(TIED).to_dict()
    sheets = sheets_of(result_xlsx(TIED, result))
    for view, title in zip(("students", "projects", "lecturers", "unassigned"), sheets, strict=False):
        assert {row[-1] for row in rows_of(result_csv(TIED, result, view))[1:]} == {FALLBACK}
        assert {row[-1] for row in sheets[title][1:]} == {FALLBACK}
    assert len(sheets["Blocking pairs"]) == 2


def test_no_allocation_says_so():
    rows = rows_of(result_csv(TIED, solve(TIED, fallback="none").to_dict()))
    assert [(row[2], row[-1]) for row in rows[1:]] == [("", "none (no strongly stable matching exists)")] * 2


def test_a_users_text_never_becomes_a_formula():
    cohort = awkward_cohort()
    result = solve(cohort).to_dict()
    cells = [cell for row in rows_of(result_csv(cohort, result)) for cell in row]
    assert "'=1+1" in cells
    assert not any(cell.startswith(("=", "+", "-", "@")) for cell in cells)
    column = load_workbook(io.BytesIO(result_xlsx(cohort, result)))["By student"]["A"][1:11]
    assert [(cell.value, cell.data_type) for cell in column] == [(text, "s") for text in AWKWARD[:10]]


def test_a_trace_as_csv():
    entries = list(solve(COHORT).trace.dicts())
    rows = list(csv.DictReader(io.StringIO("".join(trace_csv(entries)))))
    assert entries
    assert rows == [{field: str(entry[field]) for field in rows[0]} for entry in entries]


@pytest.mark.parametrize("cohort", [COHORT, TIED, awkward_cohort()], ids=["found", "fallback", "awkward ids"])
@pytest.mark.parametrize("write", [result_csv, result_xlsx, lambda _, result: json.dumps(result).encode()])
def test_a_saved_result_reads_back_as_its_allocation(cohort, write):
    result = solve(cohort).to_dict()
    allocation = read_matching(Source("saved", write(cohort, result)), cohort)
    assert allocation.matching == (result["matching"] or result["fallback"]["matching"])


@pytest.mark.parametrize(
    "text",
    [
        '{"007": "p2", "008": "p1"}',
        '{"matching": {"007": "p2", "008": "p1", "009": null}}',
        '[{"student": "007", "project": "p2"}, {"student": "008", "project": "p1"}]',
        "Student,Project\n007,p2\n008,p1\n009,\n",
        "007,p2\n008,p1\n009,\n",
        "Final allocation\n\nStudent ID;Allocated project\n7;Birdsong\n8;P1\n9;Unassigned\n",
        "Student,Choice 1,Choice 2,Allocation\n007,p1,p2,p2\n008,p1,,p1\n009,p1,p2,-\n",
        "Project,Students\np1,008\np2,007\n",
    ],
)
def test_an_allocation_made_by_hand(text):
    assert read_matching(text_file("edited", text), COHORT).matching == MATCHING


def test_a_result_by_project_reads_back_too():
    assert read_matching(Source("saved.csv", result_csv(COHORT, RESULT, "projects")), COHORT).matching == MATCHING


def test_an_edited_id_counts_over_the_title_beside_it_with_a_warning():
    edited = result_csv(COHORT, RESULT).replace(b"p2,Birdsong", b"p1,Birdsong")
    allocation = read_matching(Source("edited.csv", edited), COHORT)
    assert (allocation.matching["007"], warned(allocation)) == ("p1", {"id_and_name_disagree"})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Student,Project\n007,p9\n", 'row 2, column B ("Project"): there is no project "p9"'),
        ("Student,Project\n007,p1\n007,p2\n", 'row 3: an earlier row gives the student "007" another project'),
        ("Student,Colour\n007,red\n", "no allocation was found"),
        ('{"010": "p1"}', 'there is no student "010"'),
        ('{"007": ["p1"]}', "expected the id of a project, or null"),
        ("[1, 2]", "expected a result"),
        (json.dumps(RESULT | {"options": None}), "missing or damaged"),
        (json.dumps(RESULT | {"matching": None}), "this result holds no allocation"),
    ],
)
def test_an_allocation_that_cannot_be_read(text, message):
    name = "edited.json" if text[0] in "[{" else "edited.csv"
    assert message in refusal(read_matching, text_file(name, text), COHORT)


HIDDEN_FORMULAS = ["x;=1+1", "x; +1", 'x;"@A1', "x\t-1", "x\n=1", "x;'=1", "x;\uff1d1", "a;=1;=2", "it's; 'fine'"]


@pytest.mark.parametrize("separator", ";\t,")
@pytest.mark.parametrize("view", ["students", "projects", "lecturers", "unassigned", "summary", "trace"])
def test_no_cell_is_a_formula_whatever_the_spreadsheet_splits_on(view, separator):
    students = [{"id": text, "name": text, "preferences": ["p;=1"]} for text in ["=1", "-2", *HIDDEN_FORMULAS]]
    projects = [{"id": "p;=1", "capacity": 4}]
    ranking = [student["id"] for student in students]
    cohort = Cohort.from_dict({"name": "a;=b", "students": students, "projects": projects, "ranking": ranking})
    result = solve(cohort)
    text = "".join(trace_csv(result.trace.dicts()))
    text = text if view == "trace" else result_csv(cohort, result.to_dict(), view).decode("utf-8-sig")
    cells = [cell for row in csv.reader(io.StringIO(text, newline=""), delimiter=separator) for cell in row]
    assert "'=" in text
    assert [cell for cell in cells if cell.lstrip().startswith(("=", "+", "-", "@", "\uff1d"))] == []


def test_ids_with_hidden_formulas_are_read_back_whole():
    students = [{"id": text, "preferences": [text]} for text in HIDDEN_FORMULAS]
    cohort = Cohort.from_dict({"students": students, "projects": [{"id": text} for text in HIDDEN_FORMULAS]})
    saved = Source("saved.csv", result_csv(cohort, solve(cohort).to_dict()))
    assert read_matching(saved, cohort).matching == dict(zip(HIDDEN_FORMULAS, HIDDEN_FORMULAS, strict=True))


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.text("x=-;,'\" \t\n", max_size=8))
def test_any_text_survives_its_guard_and_is_no_formula(text):
    written = "".join(csv_chunks([("a", text, "b")]))
    [[_, cell, _]] = csv.reader(io.StringIO(written, newline=""))
    assert unguarded(cell) == text
    for separator in ";\t,":
        rows = csv.reader(io.StringIO(written, newline=""), delimiter=separator)
        assert not any(cell.strip(" ").startswith(("=", "-")) for row in rows for cell in row)


def with_details(students, projects=None, lecturers=None):
    document = COHORT.to_dict()
    for kind, details in (("students", students), ("projects", projects), ("lecturers", lecturers)):
        for row, own in zip(document[kind], details or (), strict=False):
            row["details"] = own
    return Cohort.from_dict(document)


def test_details_follow_the_fixed_columns_under_headings_of_their_own():
    cohort = with_details([{"Email": "z@x.example", "Project": "last year's"}], [{}, {"Room": "2"}], [{"Email": "o@x"}])
    header, first, second, _ = rows_of(result_csv(cohort, RESULT))
    assert [header[:8], first[:8]] == rows_of(result_csv(COHORT, RESULT))[:2]
    assert header[8:] == ["Email", "Project 2", "project_Room", "lecturer_Email"]
    assert (first[8:], second[8:]) == (["z@x.example", "last year's", "2", "o@x"], ["", "", "", "o@x"])
    sheets = sheets_of(result_xlsx(cohort, RESULT))
    assert (sheets["By project"][2][8:], sheets["By lecturer"][1][6:]) == (("2", "o@x"), ("o@x",))


def test_details_with_too_many_names_share_a_last_column_and_none_is_lost():
    details = [{f"{row}.{number}": f"v{row}.{number}." for number in range(30)} for row in range(3)]
    header, *rows = rows_of(result_csv(with_details(details), RESULT))
    assert (len(header), header[-1]) == (8 + 61, "other_details")
    assert all(value in " ".join(row) for own, row in zip(details, rows, strict=True) for value in own.values())


@pytest.mark.parametrize("write", [result_csv, result_xlsx])
def test_a_file_can_be_held_to_a_limit(write):
    assert write(COHORT, RESULT, max_bytes=3000)
    with pytest.raises(OverflowError, match="3,000 bytes"):
        write(with_details([], [], [{"Note": "é" * 1000}]), RESULT, max_bytes=3000)


def test_a_workbook_keeps_any_text_in_any_column_and_cuts_only_what_no_cell_holds():
    texts = ["a & <b>", ' "c" ', "two\nlines", "😀", *(f"column {number}" for number in range(60))]
    sheets = sheets_of(workbook_bytes({"R&D": [texts, [1, 2.5, None, "😀" * 20_000]]}))
    header, (one, fraction, blank, long, *_) = sheets["R&D"]
    assert (list(header), one, fraction, blank) == (texts, 1, 2.5, None)
    assert "cut short" in long
    assert 32_000 < len(long.encode("utf-16-le")) // 2 <= 32_767
