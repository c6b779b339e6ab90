"""The main path, through one `strongmatch serve`."""

import http.client
import json
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from pathlib import Path
from urllib.parse import quote

import pytest

from services.formats import Source, read_cohort
from tests.e2e.cohorts import AWKWARD_IDS, PAPER_COHORT, PAPER_DELETIONS, PAPER_MATCHING, contest, lasting
from tests.e2e.harness import WEBHOOK_SECRET, eventually, serve

WPI = Path(__file__).parents[3] / "shared" / "data" / "wpi"
BODY_LIMIT = 8_000_000


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with serve(tmp_path_factory.mktemp("serve"), solver_slots=1, max_body_bytes=BODY_LIMIT, log_level="debug") as one:
        yield one


def connect(service):
    return closing(http.client.HTTPConnection(service.url.removeprefix("http://"), timeout=90))


def test_the_paper_s_example_gives_its_matching_and_exactly_its_nine_deletions(service, receiver):
    job = service.wait(service.submit(PAPER_COHORT, webhook={"url": receiver.url}, metadata={"year": 3}))
    result, trace = service.http.get(job["links"]["result"]), service.http.all_items(job["links"]["trace"] + "?limit=4")
    assert (job["status"], result["matching"], result["student_optimal"]) == ("succeeded", PAPER_MATCHING, True)
    assert sorted((entry["student"], entry["project"]) for entry in trace) == PAPER_DELETIONS
    event = receiver.wait_for(job["id"])
    assert (event["type"], event["data"]["job"]["metadata"]) == ("job.succeeded", {"year": 3})
    assert (event["data"]["result"], event["data"]["trace"]) == (result, trace)


def test_a_batch_calls_back_once_with_its_counts(service, receiver):
    jobs = [{"cohort": contest("a", "b", tied=tied)} for tied in (True, False, False)]
    batch = service.http.submit_batch(jobs, webhook={"url": receiver.url})
    event = receiver.wait_for(batch["id"])
    counts = event["data"]["batch"]["counts"]
    assert (event["type"], counts["found"], counts["none_exists"], len(receiver.calls)) == ("batch.completed", 2, 1, 1)


@pytest.mark.skipif(not WPI.is_dir(), reason="WPI's cohorts are not beside the checkout")
def test_real_cohorts_come_back_with_no_strong_matching_and_their_traces(service):
    names = {"students": "student_preference", "rankings": "project_preference", "projects": "project_capacity"}
    years = sorted(path.parent for path in WPI.rglob("student_preference.csv"))
    assert len(years) >= 2
    for year in years:
        files = {role: Source(f"{name}.csv", (year / f"{name}.csv").read_bytes()) for role, name in names.items()}
        job = service.wait(service.submit(read_cohort(**files, matrix="scores").document))
        assert job["outcome"] == "none_exists"
        assert len(service.http.all_items(job["links"]["trace"])) == job["progress"]["pairs_deleted"] > 0


def test_any_id_passes_through_the_server(service):
    url = service.wait(service.submit(contest(*AWKWARD_IDS)))["links"]["self"]
    assert [
        service.http.get(f"{url}/students/{quote(name, safe='')}")["student"] for name in AWKWARD_IDS
    ] == AWKWARD_IDS


def test_progress_shows_and_cancelling_stops_the_search(service, receiver):
    job = service.submit(**lasting(), webhook={"url": receiver.url})
    progress = service.http.await_phase(job, "search")["progress"]
    assert progress["phases"][0]["phase"] == "apply"
    behind = service.submit(PAPER_COHORT)
    assert service.http.post(job["links"]["cancel"], status=200)["status"] == "cancelled"
    assert service.wait(behind)["status"] == "succeeded"
    assert receiver.wait_for(job["id"])["type"] == "job.cancelled"


def test_the_time_limit_stops_the_search(service):
    job = service.wait(service.submit(**lasting(2)))
    assert (job["status"], job["outcome"]) == ("succeeded", "undecided")


def test_many_waiting_clients_hold_up_nobody_and_webhooks_need_no_slot(service, receiver):
    done = service.wait(service.submit(PAPER_COHORT, webhook={"url": receiver.url}))
    receiver.wait_for(done["id"])
    job = service.submit(**lasting())
    service.http.await_phase(job, "search")
    with ExitStack() as stack:
        waiters = [stack.enter_context(connect(service)) for _ in range(300)]
        for waiter in waiters:
            waiter.request("GET", f"/v1/jobs/{job['id']}?wait=200")
        service.http.post(done["links"]["deliveries"])
        eventually(lambda: len(receiver.calls) == 2)
        service.http.post(job["links"]["cancel"], status=200)
        assert {json.load(waiter.getresponse())["status"] for waiter in waiters} == {"cancelled"}


@pytest.mark.parametrize("path", ["/v1/jobs", "/v1/batches"])
def test_concurrent_requests_with_one_idempotency_key_get_one_answer(service, path):
    body = {"cohort": PAPER_COHORT} if path == "/v1/jobs" else {"jobs": [{"cohort": PAPER_COHORT}]}
    before = service.http.metric("jobs_submitted_total")

    def send(body):
        return service.http.request("POST", path, {"Idempotency-Key": path}, json=body)

    with ThreadPoolExecutor(8) as pool:
        answers = {(response.status, response.data) for response in pool.map(send, [body] * 24)}
    assert [status for status, _ in answers] == [202]
    assert send(body | {"options": {"seed": 1}}).status == 422
    assert service.http.metric("jobs_submitted_total") == before + 1


def test_a_body_past_the_limit_gets_413_however_it_is_sent(service):
    headers, body = {"Content-Type": "application/json"}, b" " * (BODY_LIMIT + 100)
    assert service.http.request("POST", "/v1/jobs", headers, body=body).status == 413
    assert service.http.request("POST", "/v1/jobs", headers, body=iter([body])).status == 413
    assert service.http.request("POST", "/v1/jobs", fields={"file": ("large.csv", body)}).status == 413
    with connect(service) as unsent:
        unsent.request("POST", "/v1/jobs", headers=headers | {"Content-Length": str(10**12)})
        assert unsent.getresponse().status == 413


def test_a_body_that_is_cut_short_is_refused(service):
    with connect(service) as connection:
        connection.request("POST", "/v1/jobs", b"{", {"Content-Type": "application/json", "Content-Length": "100"})
        connection.sock.shutdown(socket.SHUT_WR)
        assert connection.getresponse().status in (400, 422)


def test_metrics_count_a_job_its_phases_and_its_webhook(service, receiver):
    service.wait(service.submit(PAPER_COHORT))

    def counts():
        return [
            service.http.metric("jobs_finished_total", status="succeeded", outcome="found"),
            service.http.metric("job_duration_seconds_count"),
            service.http.metric("phase_duration_seconds_bucket", phase="verify", le="+Inf"),
            service.http.metric("webhook_deliveries_total", result="delivered"),
        ]

    eventually(lambda: service.http.metric("queue_depth") == 0)
    before = counts()
    service.submit(PAPER_COHORT, webhook={"url": receiver.url})
    eventually(lambda: counts() == [count + 1 for count in before])
    assert service.http.metric("workers") == service.http.get("/readyz")["workers"] == 1


def test_logs_carry_the_job_s_id_and_nothing_personal(service, receiver):
    cohort = contest("personal-1", "personal-2", project="personal-3") | {"name": "personal-4"}
    job = service.wait(service.submit(cohort, webhook={"url": f"{receiver.url}/personal-5"}, metadata={"personal": 6}))
    service.http.get(f"{job['links']['self']}/students/personal-1")
    service.http.get(f"{job['links']['trace']}?student=personal-2")
    service.http.post("/v1/jobs", {"cohort": contest("personal-7", "personal-7")}, status=422)
    with connect(service) as malformed:
        malformed.connect()
        malformed.sock.sendall(b"GET /v1/jobs?student=personal-8 and more\r\n\r\n")
        assert b" 400 " in malformed.sock.recv(100)
    for event in ("job accepted", "job started", "job succeeded", "webhook delivered"):
        eventually(lambda: service.events(event, job=job["id"]), what=event)  # noqa: B023
    assert "personal" not in service.log().replace(str(service.data_dir), "")
    assert WEBHOOK_SECRET not in service.log()
