"""Several keys on one service: none can keep the others waiting, and the operator can stop any of them."""

import json
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

from services.cli.main import main
from solver_core import random_cohort
from tests.e2e.cohorts import PAPER_COHORT, lasting
from tests.e2e.harness import Http, Receiver, eventually, on_disk, serve

# No search proves this cohort's best allocation in minutes.
TIED = random_cohort(2000, choices=3, student_ties=0.3, lecturer_ties=0.5, seed=1)
SEARCH = {"cohort": TIED, "options": {"stability": "weak", "search_seconds": 3600, "time_limit": 3600}}


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with serve(tmp_path_factory.mktemp("sharing"), solver_slots=2, webhook_retry_seconds="0.2," * 500 + "1") as service:
        yield service


@pytest.fixture
def site(service):
    def command(*words, code=0):
        done = CliRunner().invoke(main, [*words, "--data-dir", str(service.data_dir)])
        assert done.exit_code == code, done.output
        return done.output

    def caller(name):
        key = json.loads(command("keys", "create", name, "--json"))
        callers.append(Http(service.url, key["key"]))
        callers[-1].secret = key["webhook_secret"]
        return callers[-1]

    callers = []
    yield SimpleNamespace(command=command, caller=caller)
    for http in callers:
        for job in http.request("GET", "/v1/jobs").json().get("items", []):
            http.request("DELETE", job["links"]["self"])
        http.close()


def now(http, job):
    return http.get(job["links"]["self"])


def start(http, body):
    job = http.submit(**body)
    eventually(lambda: now(http, job)["status"] == "running", 30, "the job to start")
    return job


def test_long_jobs_hold_up_neither_a_small_job_nor_another_key_s_turn(site):
    greedy, other, small = (site.caller(name) for name in ("greedy", "other", "small"))
    oldest, newest = start(greedy, lasting()), start(greedy, SEARCH)
    assert small.get(f"{small.submit(PAPER_COHORT)['links']['self']}?wait=30")["status"] == "succeeded"

    # The first has the spare slot. For the second, the newest job of the greedy key gives way.
    long = [start(other, lasting()), start(other, lasting())]
    gave_way = now(greedy, newest)
    if gave_way["status"] == "succeeded":
        assert "search_ended_early" in [
            warning["kind"] for warning in greedy.get(newest["links"]["result"])["warnings"]
        ]
    else:  # On a busy machine, it did not give its answer in time.
        assert (gave_way["status"], gave_way["attempts"]) == ("queued", 0)

    # Now the spare slot is taken too, by a job that has no search to end.
    assert small.get(f"{small.submit(PAPER_COHORT)['links']['self']}?wait=30")["status"] == "succeeded"
    assert [(job["status"], job["attempts"]) for job in (now(other, long[0]), now(greedy, oldest))] == [
        ("queued", 0),
        ("running", 1),
    ]
    assert greedy.metric("jobs_requeued_total", cause="turn") >= 1


def test_revoking_stops_a_key_s_jobs_waits_and_webhooks(site, service):
    http = site.caller("leaked")
    with Receiver(http.secret, lambda call: 503) as receiver, ThreadPoolExecutor(1) as client:
        owed = http.submit(PAPER_COHORT, webhook={"url": receiver.url})
        receiver.wait_for(owed["id"])
        running = start(http, lasting() | {"webhook": {"url": receiver.url}})
        waiting = client.submit(http.request, "GET", f"{running['links']['self']}?wait=30")
        site.command("keys", "revoke", "leaked")
        eventually(lambda: service.events("job dropped", job=running["id"]), 20, "the job to stop")
        assert waiting.result(10).status in (200, 401)
        calls = len(receiver.calls)
        # By the time that another key's webhook has been tried five times, the revoked key's would have been too.
        witness = site.caller("witness")
        with Receiver(witness.secret, lambda call: 503) as witnessed:
            witness.submit(PAPER_COHORT, webhook={"url": witnessed.url})
            eventually(lambda: len(witnessed.calls) >= 5)
        assert (len(receiver.calls) <= calls + 1, receiver.calls_about(running["id"])) == (True, [])
    listed = json.loads(site.command("jobs", "list", "leaked", "--json"))
    assert [(job["id"], job["status"]) for job in listed] == [(running["id"], "cancelled"), (owed["id"], "succeeded")]


def test_the_operator_lists_cancels_and_erases_any_key_s_jobs(site, service):
    http, bystander = site.caller("physics"), site.caller("history")
    kept = bystander.wait(bystander.submit(PAPER_COHORT))
    done = http.wait(http.submit(PAPER_COHORT | {"name": "Year\x1b[2J 3"}))
    batch = http.submit_batch([lasting()] * 3)
    listing = site.command("jobs", "list")
    assert (kept["id"] in listing, "Year [2J 3" in listing) == (True, True)
    assert site.command("jobs", "list", "physics", "--status", "succeeded").split()[0] == done["id"]

    assert "nothing was changed" in site.command("jobs", "cancel", "physics", batch["id"], kept["id"], code=1)
    assert "--all" in site.command("jobs", "erase", "physics", code=2)
    assert site.command("jobs", "cancel", "physics", batch["job_ids"][0], done["id"]) == "Cancelled 1 job.\n"
    assert site.command("jobs", "cancel", "physics", "--all") == "Cancelled 2 jobs.\n"
    assert now(http, batch)["counts"]["cancelled"] == 3

    assert site.command("jobs", "erase", "physics", "--all") == "Erased 4 jobs.\n"
    assert (http.all_items("/v1/jobs"), http.all_items("/v1/batches"), now(bystander, kept)) == ([], [], kept)
    eventually(lambda: done["id"].encode() not in on_disk(service.data_dir), 5)
