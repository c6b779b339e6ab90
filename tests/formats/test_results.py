"""Results written as CSV and xlsx, and allocations read back to be checked."""

import csv
import io
import json

import pytest
from openpyxl import load_workbook

from solver_core import Cohort, solve
from strongmatch.formats import Source, read_matching, result_csv, result_xlsx, trace_csv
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
