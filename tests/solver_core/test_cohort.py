"""Reading cohorts: what is tidied, and what is refused."""

import copy
import json
import pickle
import random

import pytest

from solver_core import Cohort, CohortError, random_cohort, solve
from tests.solver_core.cohorts import small_cohort


def cohort(**changes):
    return {
        "students": [{"id": "ada", "preferences": ["maps", "robots"]}, {"id": "ben", "preferences": ["maps"]}],
        "projects": [{"id": "maps", "lecturer": "kim"}, {"id": "robots", "lecturer": "kim", "capacity": 2}],
        "lecturers": [{"id": "kim", "preferences": ["ben", "ada"]}],
    } | changes


def faults_of(document):
    with pytest.raises(CohortError) as refusal:
        Cohort.from_dict(document)
    return {fault.pointer: fault.detail for fault in refusal.value.faults}


def solved(document, **options):
    return solve(Cohort.from_dict(document), **options)


def test_missing_capacities_are_one_and_the_sum():
    tidy = Cohort.from_dict(cohort()).to_dict()
    assert [row["capacity"] for row in tidy["projects"] + tidy["lecturers"]] == [1, 2, 3]


@pytest.mark.parametrize("listed", [{}, {"preferences": []}, {"preferences": None}])
def test_a_lecturer_with_no_list_uses_the_ranking_or_is_indifferent(listed):
    lecturers = [{"id": "kim", **listed}]
    assert solved(cohort(lecturers=lecturers, ranking=["ada", "ben"])).matching == {"ada": "maps", "ben": None}
    indifferent = solved(cohort(lecturers=lecturers), unranked="exclude")
    assert (indifferent.outcome, indifferent.warnings) == ("none_exists", [])


def test_a_lecturers_own_list_beats_the_ranking():
    assert solved(cohort(ranking=["ada", "ben"])).matching == {"ada": "robots", "ben": "maps"}


def test_an_unranked_applicant_is_last_or_excluded():
    document = cohort(lecturers=[{"id": "kim", "preferences": ["ben"]}])
    last = solved(document)
    assert last.matching == {"ada": "robots", "ben": "maps"}
    assert [(w["kind"], w["count"], w["examples"]) for w in last.warnings] == [
        ("unranked_applicant", 1, ["kim does not rank ada"])
    ]
    assert solved(document, unranked="exclude").matching == {"ada": None, "ben": "maps"}


def test_the_first_of_a_repeated_id_counts():
    students = [{"id": "ada", "preferences": ["robots", ["robots"], [], ["maps", "robots"]]}, {"id": "ben"}]
    read = Cohort.from_dict(cohort(students=students))
    assert read.to_dict()["students"][0]["preferences"] == ["robots", "maps"]
    assert [(warning["kind"], warning["count"]) for warning in read.warnings()] == [("repeated_id", 2)]


def test_an_integer_is_its_digits_and_each_table_has_its_own_ids():
    document = {
        "students": [{"id": 1, "preferences": [["1", 2]]}, {"id": "01", "preferences": [1]}],
        "projects": [{"id": 1, "lecturer": "1"}, {"id": "2", "lecturer": 1, "capacity": 0.0}],
        "lecturers": [{"id": 1, "preferences": ["01", 1]}],
    }
    assert solved(document).matching == {"1": None, "01": "1"}


def test_with_no_table_of_lecturers_they_are_named_by_projects_or_are_the_projects():
    document = cohort(lecturers=None, projects=[{"id": "maps"}, {"id": "robots", "lecturer": "kim"}])
    read = Cohort.from_dict(document)
    assert [row["lecturer"] for row in read.to_dict()["projects"]] == ["maps", "kim"]
    assert [warning["kind"] for warning in read.warnings()] == ["implied_lecturer"]
    document["projects"][1]["lecturer"] = "maps"
    assert "cannot be its own" in faults_of(document)["/projects/0/lecturer"]


@pytest.mark.parametrize("stability", ["strong", "super", "weak"])
@pytest.mark.parametrize(
    ("document", "matching"),
    [
        ({"students": [], "projects": []}, {}),
        ({"students": [{"id": "a"}], "projects": [], "lecturers": [{"id": "idle"}]}, {"a": None}),
        ({"students": [], "projects": [{"id": "p"}]}, {}),
        ({"students": [{"id": "a", "preferences": ["p"]}], "projects": [{"id": "p", "capacity": 10**18}]}, {"a": "p"}),
    ],
)
def test_empty_and_extreme_cohorts(document, matching, stability):
    assert solved(document, stability=stability).matching == matching


def test_all_faults_come_in_one_answer_with_their_places():
    document = {
        "students": [
            {"id": "ada", "preferences": ["Maps", ["robot", 1.5, ["maps"]]], "preference": []},
            {"id": "ada", "name": 7, "preferences": "maps"},
            "ben",
            {"id": ""},
            {"id": True},
            {"id": "\ud800"},
        ],
        "projects": [{"id": "maps", "capacity": -1}, {"id": "robots", "lecturer": "kimm", "capacity": 1.5}],
        "lecturers": [{"id": "kim", "capacity": "2", "preferences": ["zoe"]}],
        "ranking": ["adaa"],
        "a/b": 1,
    }
    faults = faults_of(document)
    expected = {
        "/a~1b": "Unknown field",
        "/students/0/preference": 'Did you mean "preferences"?',
        "/students/0/preferences/0": 'Did you mean "maps"?',
        "/students/0/preferences/1/0": 'Did you mean "robots"?',
        "/students/0/preferences/1/1": "not 1.5",
        "/students/0/preferences/1/2": "not a list",
        "/students/1/id": "defined twice: see /students/0",
        "/students/1/name": "must be text",
        "/students/1/preferences": "Must be a list",
        "/students/2": "must be an object",
        "/students/3/id": "missing",
        "/students/4/id": "not true",
        "/students/5/id": "surrogate",
        "/projects/0/capacity": "not -1",
        "/projects/0/lecturer": "missing",
        "/projects/1/capacity": "not 1.5",
        "/projects/1/lecturer": 'Did you mean "kim"?',
        "/lecturers/0/capacity": 'not the text "2"',
        "/lecturers/0/preferences/0": 'There is no student "zoe".',
        "/ranking/0": 'Did you mean "ada"?',
    }
    assert faults.keys() == expected.keys()
    assert all(words in faults[pointer] for pointer, words in expected.items())
    assert "Did you mean" not in faults["/lecturers/0/preferences/0"]


def test_a_near_miss_is_found_among_many_ids_and_faults_are_capped():
    document = random_cohort(3000, choices=1)
    document["ranking"] = ["x2871", "s287l1"]
    assert all('Did you mean "s2871"?' in detail for detail in faults_of(document).values())
    assert len(faults_of(document | {"ranking": [f"nobody{n}" for n in range(5000)]})) == 1000


@pytest.mark.parametrize("spelling", ["{}", "{:08}", "é{}", "student.{}@example.org", "{}\0", "x" * 60 + "{}"])
def test_long_lists_are_read_exactly_whatever_the_ids(spelling):
    ids = [spelling.format(n) for n in range(3000)]
    ranking = random.Random(0).sample(ids, len(ids))
    document = {"students": [{"id": text} for text in ids], "projects": [], "ranking": ranking}
    assert Cohort.from_dict(document).to_dict()["ranking"] == ranking
    for wrong in (ids[5] + "x", ids[2999] + "\0", "", None, True, 5.0):
        assert list(faults_of(document | {"ranking": [*ranking, wrong]})) == ["/ranking/3000"]


def places(value):
    for key in range(len(value)) if isinstance(value, list) else value if isinstance(value, dict) else ():
        yield value, key
        yield from places(value[key])


def test_any_damage_gives_a_result_or_faults_and_never_a_crash():
    junk = [None, True, -1, 0, 2.5, 10**30, float("inf"), float("nan"), "", "s0", "p0", "\ud800", [], [[]], [[[]]], {}]
    rng, refused = random.Random(0), 0
    for seed in range(1500):
        document = small_cohort(seed, 3)
        holder, key = rng.choice(list(places(document)))
        holder[key] = copy.deepcopy(rng.choice(junk))
        try:
            answer = solved(document, stability="super").to_dict()
        except CohortError as error:
            answer, refused = [fault.to_dict() for fault in error.faults], refused + 1
        json.dumps(answer, ensure_ascii=False, allow_nan=False).encode()
    assert 500 < refused < 1450


def test_reading_leaves_the_document_alone_and_a_tidy_one_reads_the_same():
    for seed in range(100):
        document = small_cohort(seed)
        tidy = Cohort.from_dict(document).to_dict()
        assert document == small_cohort(seed)
        assert solved(tidy, stability="super").to_dict() == solved(document, stability="super").to_dict()


def test_cohorts_results_and_refusals_can_cross_between_processes():
    result = solve(pickle.loads(pickle.dumps(Cohort.from_dict(cohort()))))
    entries = list(result.trace)
    copied = pickle.loads(pickle.dumps(result))
    assert (copied.to_dict(), list(copied.trace)) == (result.to_dict(), entries)
    with pytest.raises(CohortError) as refusal:
        Cohort.from_dict([])
    assert pickle.loads(pickle.dumps(refusal.value)).faults == refusal.value.faults


def test_random_cohorts_have_the_shape_asked_for():
    document = random_cohort(500, choices=4, student_ties=1, seed=3)
    assert Cohort.from_dict(document).size == {"students": 500, "projects": 250, "lecturers": 100, "pairs": 2000}
    assert sum(project["capacity"] for project in document["projects"]) == 600
    assert all(len(student["preferences"]) == 1 for student in document["students"])
    assert (
        document
        == random_cohort(500, choices=4, student_ties=1, seed=3)
        != random_cohort(500, choices=4, student_ties=1)
    )
    for bad in ({"projects": 0}, {"lecturer_ties": 2}, {"popularity": 0}, {"choices": -1}):
        with pytest.raises(ValueError, match="must be"):
            random_cohort(10, **bad)
