"""Options that depend on each other, and a department's rules, through the API."""

import pytest

from tests.e2e.cohorts import contest

JOB = {"cohort": contest("a", "b")}
SEATS, WEAK, STRONG = {"extra_seats": 1}, {"stability": "weak"}, {"stability": "strong"}


@pytest.mark.parametrize(
    ("of_batch", "of_jobs", "pointers"),
    [
        (WEAK, [SEATS, None], []),
        (SEATS, [WEAK, {"extra_seats": 0}], []),
        (None, [WEAK | SEATS, SEATS], ["/jobs/1/options/extra_seats"]),
        (SEATS, [None, {"seed": 1}], ["/options/extra_seats"]),
        (WEAK | SEATS, [None, STRONG], ["/jobs/1/options/stability"]),
        ({"stability": "waek"}, [SEATS], ["/options/stability"]),
    ],
)
def test_options_are_checked_together_once_they_are_layered(api, of_batch, of_jobs, pointers):
    body = {"options": of_batch, "jobs": [JOB | {"options": options} for options in of_jobs]}
    response = api.post("/v1/batches", json=body)
    assert response.status_code == (422 if pointers else 202)
    assert [fault["pointer"] for fault in response.json.get("errors", [])] == pointers


def test_a_clash_of_options_comes_with_the_other_faults(api):
    faults = api.faults(api.post("/v1/jobs", json={"cohort": {"students": []}, "options": SEATS}))
    assert set(faults) == {"/cohort/projects", "/options/extra_seats"}
    assert "weak or none" in faults["/options/extra_seats"]


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("goals", ["fair"], "total_choice, greedy"),
        ("goals", "greedy", "a list"),
        ("goals", [{}], "an object"),
        ("leftovers", "drop", "leave, place"),
        ("stability", "no", "weak, none"),
        ("extra_seats", -1, "from 0"),
    ],
)
def test_a_bad_option_is_told_the_valid_values(api, name, value, words):
    assert words in api.faults(api.post("/v1/jobs", json=JOB | {"options": {name: value}}))[f"/options/{name}"]


def test_null_goals_undo_the_batch_s(api):
    body = {"options": {"goals": ["generous"]}, "jobs": [JOB, JOB | {"options": {"goals": None}}]}
    job_ids = api.post("/v1/batches", json=body).json["job_ids"]
    assert [api.get(f"/v1/jobs/{job}").json["options"]["goals"] for job in job_ids] == [["generous"], None]
