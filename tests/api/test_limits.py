"""Bad input, and input past a limit."""

import gzip
import json
from itertools import product

import pytest

from services import jsontext
from tests.api.fake import Api
from tests.e2e.cohorts import PAPER_COHORT, contest

JOB = {"cohort": PAPER_COHORT}


@pytest.mark.parametrize(
    ("setting", "limit", "path", "body", "status"),
    [
        ("max_body_bytes", len(json.dumps(JOB)), "jobs", JOB, 413),
        ("max_students", 8, "jobs", JOB, 422),
        ("max_pairs", 17, "jobs", JOB, 422),
        ("max_id_length", 5, "jobs", {"cohort": contest("abcde")}, 422),
        ("max_id_length", 2, "jobs", {"cohort": contest("a") | {"name": "8 letter"}}, 422),
        ("max_nesting", 3, "jobs", JOB | {"metadata": {"a": [[]]}}, 422),
        ("max_metadata_bytes", 9, "jobs", JOB | {"metadata": {"a": "b"}}, 422),
        ("max_time_limit", 9, "jobs", JOB | {"options": {"time_limit": 9}}, 422),
        ("max_time_limit", 9, "jobs", JOB | {"options": {"search_seconds": 9}}, 422),
        ("max_batch_jobs", 2, "batches", {"jobs": [JOB, JOB]}, 422),
        ("max_queued_jobs", 2, "batches", {"jobs": [JOB, JOB]}, 429),
    ],
)
def test_a_limit_is_exact_and_its_refusal_names_the_setting(setting, limit, path, body, status):
    def send(limit):
        return Api(**{setting: limit}).post(f"/v1/{path}", data=json.dumps(body), content_type="application/json")

    assert send(limit).status_code == 202
    refusal = send(limit - 1)
    assert (refusal.status_code, f"STRONGMATCH_{setting.upper()}" in refusal.json["detail"]) == (status, True)
    assert ("Retry-After" in refusal.headers) == (status == 429)


def test_the_default_time_limit_is_held_to_the_setting():
    assert Api(max_time_limit=5).submit()["options"]["time_limit"] == 5


@pytest.mark.parametrize(
    ("path", "body", "pointer", "hint"),
    [
        ("jobs", JOB | {"option": {}}, "/option", 'Did you mean "options"?'),
        ("jobs", JOB | {"webhook": {"URL": "x"}}, "/webhook/URL", 'Did you mean "url"?'),
        ("jobs", JOB | {"x": 1}, "/x", "The fields are cohort, metadata, options, webhook."),
        ("jobs/{job}/revisions", {"pins": {}}, "/pins", 'Did you mean "pin"?'),
        ("batches", {"jobs": [JOB | {"options": {"goal": []}}]}, "/jobs/0/options/goal", 'Did you mean "goals"?'),
        ("checks", JOB | {"matchings": {}}, "/matchings", 'Did you mean "matching"?'),
    ],
)
def test_an_unknown_field_is_told_what_it_may_mean(api, path, body, pointer, hint):
    path = path.format(job=api.submit()["id"])
    assert api.faults(api.post(f"/v1/{path}", json=body))[pointer] == f"Unknown field. {hint}"


def test_only_half_of_a_character_is_refused_wherever_it_stands():
    pieces = [r"\ud83d", r"\uDE00", r"\\", "ud83d", "uDE00", r"\u0041"]
    for text in map("".join, product(pieces, repeat=3)):
        value = json.loads(f'"{text}"')
        if any(0xD800 <= ord(letter) <= 0xDFFF for letter in value):
            with pytest.raises(ValueError, match="half of a character"):
                jsontext.parse(f'"{text}"')
        else:
            assert jsontext.parse(f'"{text}"') == value


def test_all_faults_come_in_one_answer(api):
    cohort = contest("a") | {"students": [{"id": "a", "preferences": ["q"]}]}
    body = {"cohort": cohort, "options": {"seed": "x", "speed": 1}, "webhook": {"url": "ftp://x"}, "a/b": 1}
    assert set(api.faults(api.post("/v1/jobs", json=body))) == {
        "/cohort/students/0/preferences/0",
        "/options/seed",
        "/options/speed",
        "/webhook/url",
        "/a~1b",
    }


@pytest.mark.parametrize(
    "data",
    [
        b"",
        b"{",
        b"null",
        b"[]",
        b"\xff",
        b'{"cohort": NaN}',
        b'{"cohort": {"students": [{"id": "\\ud800"}], "projects": []}}',
        b'{"cohort": {"students": [], "projects": [{"id": "p", "capacity": 1e999}]}}',
        b'{"cohort": {"students": [], "projects": []}, "options": {"time_limit": 1e999, "seed": 1e999}}',
        b'{"cohort": {"students": [], "projects": []}, "options": {"stability": [], "fallback": {}, "seed": true}}',
        b'{"cohort": ' + b"9" * 5000 + b"}",
        b"[" * 100_000,
        b'{"cohort": {"students": [{"id": "s", "preferences": ' + b"[" * 800 + b"]" * 800 + b'}], "projects": []}}',
        b'{"cohort": {"students": [], "projects": []}, "metadata": {"a": ' + b"[" * 800 + b"]" * 800 + b"}}",
    ],
    ids=lambda data: str(len(data)),
)
@pytest.mark.parametrize("path", ["jobs", "batches", "checks"])
def test_a_malformed_body_is_a_422(api, path, data):
    assert api.faults(api.post(f"/v1/{path}", data=data, content_type="application/json"))


@pytest.mark.parametrize("capacity", [2**31, 2**63, 10**30])
def test_a_vast_capacity_is_solved_or_refused(api, capacity):
    cohort = contest("a") | {"projects": [{"id": "p", "lecturer": "l", "capacity": capacity}]}
    response = api.post("/v1/jobs", json={"cohort": cohort})
    api.work()
    assert response.status_code == 422 or api.get(f"{response.location}/result").json["matching"] == {"a": "p"}


@pytest.mark.parametrize("url", ["file:///etc", "http://", "http://a b", "http://u:p@a.example", "http://a.example:x"])
def test_a_webhook_needs_a_plain_http_url(api, url):
    assert "/webhook/url" in api.faults(api.post("/v1/jobs", json=JOB | {"webhook": {"url": url}}))


@pytest.mark.parametrize("query", ["?wait=-1", "?wait=nan", "/trace?limit=0", "/trace?rule=x", "/result?format=pdf"])
def test_a_bad_query_is_a_422(api, query):
    assert api.faults(api.get(api.solved() + query))


@pytest.mark.parametrize(
    ("path", "pointer", "words"),
    [
        ("{job}/trace?studnet=s1", "/studnet", '"student"'),
        ("{job}/trace?student_id=s1", "/student_id", '"student"'),
        ("{job}/result?Format=csv", "/Format", '"format"'),
        ("{job}/trace?student=s1&student=s2", "/student", "only once"),
        ("/v1/jobs?status=queued&status=running", "/status", "only once"),
    ],
)
def test_a_slip_in_a_query_is_not_dropped_in_silence(api, path, pointer, words):
    assert words in api.faults(api.get(path.format(job=api.solved())))[pointer]


def test_a_read_passes_over_a_foreign_parameter_and_a_plain_repeat(api):
    url = f"{api.solved()}/trace?student=s8"
    assert api.get(f"{url}&student=s8&_=17").json == api.get(url).json


@pytest.mark.parametrize("query", ["validate-only=true", "dry_run=true", "stability=super"])
@pytest.mark.parametrize(
    ("path", "body"), [("jobs", JOB), ("batches", {"jobs": [JOB]}), ("checks", JOB | {"matching": {}})]
)
def test_a_submission_with_an_unknown_parameter_stores_nothing(api, path, body, query):
    assert list(api.faults(api.post(f"/v1/{path}?{query}", json=body))) == ["/" + query.partition("=")[0]]
    assert api.fake.dump() == {}


def test_a_body_of_no_stated_type_is_read_as_json(api):
    assert api.post("/v1/jobs", data=json.dumps(JOB)).status_code == 202


@pytest.mark.parametrize("content_type", ["application/json", "multipart/form-data; boundary=x"])
def test_a_compressed_body_is_refused_as_such(api, content_type):
    headers = {"Content-Type": content_type, "Content-Encoding": "gzip"}
    refusal = api.post("/v1/jobs", data=gzip.compress(json.dumps(JOB).encode()), headers=headers)
    assert (refusal.status_code, "uncompressed" in refusal.json["detail"]) == (415, True)


def test_errors_of_http_are_problem_documents_too(api):
    responses = [api.get("/v1/nothing"), api.client.put("/v1/jobs"), api.post("/v1/jobs", data={"a": "b"})]
    assert [(response.json["status"], response.mimetype) for response in responses] == [
        (status, "application/problem+json") for status in (404, 405, 415)
    ]
