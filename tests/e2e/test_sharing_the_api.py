"""What one key can do to a real API, and so to the other keys. No worker runs, so every job stays queued."""

import json
import re
import select
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from services.jobs.connection import Connection
from services.jobs.keys import Keys
from tests.e2e import harness
from tests.e2e.cohorts import PAPER_COHORT
from tests.e2e.harness import Http, eventually

SEATS = 4


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sharing")
    with harness.store(folder) as store, harness.api(folder, store.url, max_waiting_clients=SEATS) as service:
        service.keys = Keys(Connection.open(store.url))
        yield service


@pytest.fixture
def new_caller(service):
    """Makes a key with one queued job."""
    with ExitStack() as stack:

        def make():
            key, token = service.keys.create("test")
            caller = stack.enter_context(closing(Http(service.url, token)))
            caller.record, caller.job = key, f"/v1/jobs/{caller.submit(PAPER_COHORT)['id']}"
            stack.callback(caller.request, "DELETE", caller.job)

            def send(method, path, body=None):
                connection = stack.enter_context(closing(HTTPConnection(urlsplit(service.url).netloc, timeout=60)))
                connection.request(method, path, body, {"Authorization": f"Bearer {token}"})
                return connection

            caller.send, caller.sit = send, lambda: send("GET", f"{caller.job}?wait=300")
            caller.finds_a_seat = lambda: caller.request("GET", f"{caller.job}?wait=0.01").status == 200
            return caller

        yield make


def answered(connections):
    return [one for one in connections if select.select([one.sock], [], [], 0)[0]]


def take_every_seat(caller):
    """One more than there are seats, so that a refusal shows that the others are seated."""
    waits = [caller.sit() for _ in range(SEATS + 1)]
    (refused,) = eventually(lambda: answered(waits))
    assert refused.getresponse().status == 429
    return [wait for wait in waits if wait is not refused]


def test_a_key_with_every_seat_gives_way_down_to_its_share(new_caller):
    greedy, other = new_caller(), new_caller()
    seated = take_every_seat(greedy)
    waits = [other.sit() for _ in range(SEATS // 2)]
    eventually(lambda: len(answered(seated)) == SEATS // 2, 20)
    assert {json.load(wait.getresponse())["status"] for wait in answered(seated)} == {"queued"}
    assert (greedy.finds_a_seat(), other.finds_a_seat(), answered(waits)) == (False, False, [])


def test_a_client_that_hangs_up_frees_its_seat(new_caller):
    caller = new_caller()
    take_every_seat(caller)[0].close()
    eventually(caller.finds_a_seat, 20)


def test_revoking_a_key_ends_its_waits(service, new_caller):
    caller = new_caller()
    waits = take_every_seat(caller)
    service.keys.revoke(caller.record)
    eventually(lambda: answered(waits) == waits, 20)
    assert {wait.getresponse().status for wait in waits} == {401}


def test_a_refusal_of_an_unread_body_does_not_promise_to_keep_the_connection(new_caller):
    response = new_caller().send("POST", "/v1/jobs?misspelt=1", b" " * 200_000).getresponse()
    assert (response.status, response.will_close) == (422, True)


def many_pairs():
    choices = json.dumps(
        [f"p{number}" for number in range(10)] + [f"{number}" for number in range(78)], separators=",:"
    )
    students = ",".join(f'{{"id":"s{number}","preferences":{choices}}}' for number in range(250_000))
    projects = ",".join(f'{{"id":"{project}"}}' for project in json.loads(choices))
    return f'{{"cohort":{{"students":[{students}],"projects":[{projects}]}}}}'.encode()


def many_students():
    return b'{"cohort":{"projects":[],"students":[' + b"{}," * (125 * 2**20 // 3) + b"{}]}}"


@pytest.mark.skipif(not Path("/proc/self/status").exists(), reason="It reads the peak of memory from /proc.")
@pytest.mark.parametrize(("body", "setting"), [(many_pairs, "MAX_PAIRS"), (many_students, "MAX_STUDENTS")])
def test_a_vast_cohort_is_refused_in_little_memory(service, new_caller, body, setting):
    refusal = new_caller().request("POST", "/v1/jobs", body=body())
    assert (refusal.status, setting in refusal.json()["detail"]) == (422, True)
    statuses = [Path(f"/proc/{pid}/status").read_text() for pid in service.family()]
    peak = max(int(re.search(r"VmHWM:\s*(\d+)", status)[1]) for status in statuses) * 1024
    print(f"peak: {peak / 1e6:,.0f} MB")
    assert peak < 1e9
