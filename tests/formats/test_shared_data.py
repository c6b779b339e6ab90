"""Other people's files, as they stand."""

import csv

import pytest

from solver_core import solve
from strongmatch.formats import read_cohort
from tests.formats.samples import SHARED_DATA, lists, needs_shared_data, on_disk, refusal

pytestmark = needs_shared_data


def dropped_in(pattern, **options):
    return read_cohort([on_disk(path) for path in sorted(SHARED_DATA.glob(pattern))], **options)


@pytest.mark.parametrize(("year", "students", "projects"), [("IQP2017-2018", 928, 46), ("IQP2018-2019", 927, 47)])
def test_wpi(year, students, projects):
    reading = dropped_in(f"wpi/{year}/*.csv", matrix="scores")
    with (SHARED_DATA / "wpi" / year / "student_preference.csv").open() as file:
        acceptable = sum(float(cell) > 0 for row in list(csv.reader(file))[1:] for cell in row[1:])
    assert reading.cohort.size == {
        "students": students,
        "projects": projects,
        "lecturers": projects,
        "pairs": acceptable,
    }
    assert reading.document["students"][0]["id"] == "1"
    assert {len(text.replace("=", " ").split()) for text in lists(reading, "lecturers").values()} == {students}
    assert reading.warnings == []
    assert "--matrix" in refusal(dropped_in, f"wpi/{year}/*.csv")


def test_cardiff():
    reading = dropped_in("cardiff/*.csv")
    assert list(lists(reading).values()).count("") == 3
    assert len(reading.document["ranking"]) == reading.cohort.size["students"]
    assert solve(reading.cohort).outcome == "found"


def test_morey():
    reading = dropped_in("morey/*.txt")
    assert len(lists(reading)) == len((SHARED_DATA / "morey" / "students.txt").read_text().strip().splitlines())
    result = solve(reading.cohort).to_dict()
    assert (result["fallback"] or result)["summary"]["assigned"] > 0


@pytest.mark.parametrize("name", ["no-lower-quotas-0.txt", "no-lower-quotas-1.txt"])
def test_cooper(name):
    cohort = dropped_in(f"cooper/{name}").cohort
    assert [cohort.size[role] for role in ("students", "projects", "lecturers")] == [6, 8, 4]
    assert solve(cohort).outcome in ("found", "none_exists")


def test_coopers_lower_quotas():
    document = dropped_in("cooper/lower-quotas-0.txt").cohort.to_dict()
    assert [project["id"] for project in document["projects"] if project.get("must_run")] == ["1", "2", "3", "4"]
    assert [project.get("minimum", 0) for project in document["projects"]] == [1, 1, 1, 1, 0, 0, 0, 0]
    assert [(one.get("minimum", 0), one["target"]) for one in document["lecturers"]] == [(1, 1), *[(0, 1)] * 3]
