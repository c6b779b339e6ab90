"""Files that imitate published ones. expected.json is the cohort that a careful person reads."""

import csv
import io
import json
from pathlib import Path

import pytest

from solver_core import Cohort, solve
from strongmatch.formats import Source, corrected, read_cohort
from tests.formats.samples import lists, on_disk, warned, written

CASES = Path(__file__).parent / "cases"
NAMES = sorted(path.name for path in CASES.iterdir())
WARNINGS = {
    "co-supervisor-column": {"unread_lecturers"},
    "grid-beats-choices": {"unread_grid"},
    "inactive-project": {"withdrawn"},
    "prearranged-ignored": {"guessed_column"},
    "qualtrics-abandoned-wins": {"row_excluded"},
    "response-number-as-id": {"repeated_submission"},
    "unknown-in-list": {"unknown_student_ranked"},
}


def arguments(name):
    words = (CASES / name / "args").read_text().split() if (CASES / name / "args").exists() else []
    return {flag[2:]: value for flag, value in zip(words[::2], words[1::2], strict=True)}


def files(name):
    return [on_disk(path) for path in sorted((CASES / name).glob("*.csv"))]


def case(name):
    return read_cohort(files(name), **arguments(name))


def essence(cohort):
    document = cohort.to_dict()
    return [
        {one["id"]: (written(one.get("preferences", [])), one.get("capacity"), one.get("lecturer")) for one in table}
        for table in (document["students"], document["projects"], document["lecturers"])
    ]


def with_nonsense_headings(source):
    header, *rows = csv.reader(io.StringIO(source.data.decode()))
    text = io.StringIO()
    csv.writer(text).writerows([[f"zork{'x' * column}" for column in range(len(header))], *rows])
    return Source(source.name, text.getvalue().encode())


@pytest.mark.parametrize("name", [name for name in NAMES if (CASES / name / "expected.json").exists()])
def test_the_cohort_is_the_expected_one(name):
    expected = Cohort.from_dict(json.loads((CASES / name / "expected.json").read_text()))
    assert essence(case(name).cohort) == essence(expected)


@pytest.mark.parametrize("name", NAMES)
def test_each_warns_of_its_doubt_and_of_nothing_else(name):
    assert warned(case(name)) == WARNINGS.get(name, set())


@pytest.mark.parametrize("name", NAMES)
def test_with_nonsense_headings_and_the_saved_layout(name):
    reading = case(name)
    layout = json.loads(json.dumps(reading.layout))
    unranked = arguments(name).get("unranked", "last")
    again = read_cohort(list(map(with_nonsense_headings, files(name))), layout=layout, unranked=unranked)
    assert again.document == reading.document


@pytest.mark.parametrize("name", NAMES)
def test_with_nonsense_headings_and_file_names_and_a_flag_for_each_column(name):
    reading, sources, tables, columns = case(name), [], [], []
    for number, (source, table) in enumerate(zip(files(name), reading.preview["tables"], strict=True)):
        sources.append(Source(f"t{number}.csv", with_nonsense_headings(source).data))
        tables.append(f"t{number}={table['holds']}")
        for one in table["columns"]:
            columns.append(f"t{number}:{one['column']}={one['means']}" + (f" of {one['of']}" if one["of"] else ""))
    again = read_cohort(sources, layout=corrected(tables=tables, columns=columns), **arguments(name))
    assert again.document == reading.document


@pytest.mark.parametrize("name", NAMES)
def test_confirming_any_one_guess_changes_nothing_else(name):
    reading = case(name)
    for table in reading.preview["tables"]:
        for one in table["columns"]:
            flag = f"{table['name']}:{one['column']}={one['means']}" + (f" of {one['of']}" if one["of"] else "")
            again = read_cohort(files(name), layout=corrected(columns=[flag]), **arguments(name))
            assert again.document == reading.document, flag


def test_the_zeros_of_an_eligibility_sheet_are_vetoes():
    vetoes = [student.get("vetoes") for student in case("eligibility-sheet").document["students"]]
    assert vetoes == [["Moss mapping"], None, ["Owl calls"]]


def test_a_lecturer_who_gave_everybody_zero_gets_nobody_only_if_the_unranked_are_excluded():
    result = solve(case("lecturer-refuses-all").cohort, unranked="exclude", stability="weak")
    assert "Owl calls" not in result.matching.values()
    lenient = read_cohort(files("lecturer-refuses-all"), matrix="ranks")
    assert (solve(lenient.cohort).matching["Kai"], warned(lenient)) == ("Owl calls", {"ranks_nobody"})


def test_a_limit_on_projects_is_no_capacity():
    lecturers = case("max-projects-as-students").cohort.to_dict()["lecturers"]
    assert [(one["capacity"], one["max_projects"]) for one in lecturers] == [(3, 1), (2, 1)]


def test_rankings_by_project_are_merged():
    assert lists(case("per-project-rankings"), "lecturers")["Dr Vale"] == "Ida=Lev Jon=Kai"


def test_a_project_agreed_in_advance_is_kept():
    assert solve(case("prearranged-ignored").cohort).matching["Ida"] == "Tide clocks"


def test_somebody_who_has_left_is_named_alone():
    reading = case("unknown-in-list")
    assert lists(reading, "lecturers")["Dr Vale"] == "Ida Jon Kai"
    assert reading.warnings[0]["examples"] == ['lecturers.csv, row 2, column B ("Preferences"): "Lev"']
