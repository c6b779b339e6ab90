"""The client against a server that answers from a script, and so can fail on cue."""

import json
import subprocess
import sys
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pytest

from strongmatch import client as client_module
from strongmatch.client import Client, JobFailed, ServiceError

HANG_UP = None
QUEUED = {"id": "j1", "status": "queued", "error": None}


@pytest.fixture
def server(monkeypatch):
    """Put `(status, body[, headers])` in `.script`. `.seen` gets each request, and `.pauses` each pause, untaken."""
    state = SimpleNamespace(script=[], seen=[], pauses=[])
    monkeypatch.setattr(client_module, "time", SimpleNamespace(monotonic=time.monotonic, sleep=state.pauses.append))

    class Handler(BaseHTTPRequestHandler):
        def answer(self):
            body = self.rfile.read(int(self.headers["Content-Length"] or 0))
            state.seen.append(SimpleNamespace(path=self.path, headers=self.headers, body=body))
            if (step := state.script.pop(0)) is not HANG_UP:
                status, content, *headers = step
                self.send_response(status)
                for header in headers:
                    self.send_header(*header)
                self.end_headers()
                self.wfile.write(content if isinstance(content, bytes) else json.dumps(content).encode())

        do_GET = do_POST = do_DELETE = answer

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as http:
        threading.Thread(target=http.serve_forever, args=(0.01,), daemon=True).start()
        state.url = f"http://127.0.0.1:{http.server_port}"
        with Client(f"{state.url}/prefix/", "secret", retries=3) as state.client:
            yield state
        http.shutdown()


def test_every_try_at_a_submission_carries_the_same_key_and_the_next_submission_another(server):
    server.script += [HANG_UP, (503, {}, ("Retry-After", "7")), (429, {}), (202, QUEUED), (202, QUEUED)]
    assert server.client.submit({"students": []}) == QUEUED
    server.client.submit({"students": []})
    *tries, other = [(request.headers["Idempotency-Key"], request.body) for request in server.seen]
    assert len(tries) == 4
    assert len(set(tries)) == 1
    assert other[0] != tries[0][0]
    assert server.pauses[1] == 7
    assert server.pauses[0] < server.pauses[2]


def test_retries_end(server):
    server.script += [(503, {"detail": "The store is down."})] * 4
    with pytest.raises(ServiceError, match="The store is down") as raised:
        server.client.job("j1")
    assert (raised.value.status, server.script) == (503, [])


@pytest.mark.parametrize("status", [302, 401, 422, 500])
def test_a_refusal_is_not_repeated_nor_a_redirect_followed(server, status):
    problem = {"detail": "No.", "errors": [{"pointer": "/cohort", "detail": "Missing."}]}
    server.script.append((status, problem, ("Location", f"{server.url}/elsewhere")))
    with pytest.raises(ServiceError, match="/cohort: Missing") as raised:
        server.client.submit({})
    assert (raised.value.status, raised.value.problem, len(server.seen)) == (status, problem, 1)


def test_a_delete_whose_answer_was_lost_counts_as_done(server):
    server.script += [HANG_UP, (404, {}), (404, {})]
    server.client.delete("j1")
    with pytest.raises(ServiceError, match="404"):
        server.client.delete("j1")


def test_waiting_reports_progress_and_rides_out_a_restart(server):
    server.script += [
        (200, QUEUED),
        HANG_UP,
        (200, QUEUED | {"status": "running"}),
        (200, QUEUED | {"status": "failed"}),
    ]
    statuses = []
    server.client.wait("j1", on_progress=lambda job: statuses.append(job["status"]))
    assert statuses == ["queued", "running", "failed"]


def test_waiting_can_time_out(server):
    server.script.append((200, QUEUED))
    with pytest.raises(TimeoutError, match="j1 is still queued"):
        server.client.wait("j1", timeout=0)


def test_solve_raises_when_there_is_no_result(server):
    server.script += [(202, QUEUED), (200, QUEUED | {"status": "failed", "error": {"message": "It crashed."}})]
    with pytest.raises(JobFailed, match="It crashed"):
        server.client.solve({})


def test_pages_are_fetched_from_the_clients_own_url_with_its_key(server):
    server.script.append((200, {"items": [1], "next": f"{server.url}/v1/jobs/j1/trace?after=1"}))
    server.script.append((200, {"items": [2], "next": None}))
    assert list(server.client.trace("j1")) == [1, 2]
    assert server.seen[1].path == "/prefix/v1/jobs/j1/trace?after=1"
    assert server.seen[1].headers["Authorization"] == "Bearer secret"


def test_something_else_at_the_url(server):
    server.script.append((200, b"<html>Sign in</html>"))
    with pytest.raises(ServiceError, match="Is it a strongmatch service"):
        server.client.job("j1")


def test_the_client_imports_nothing_of_the_service():
    code = "import sys, strongmatch.client; print(*sys.modules)"
    loaded = set(
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    )
    assert "urllib3" in loaded
    assert not loaded & {"flask", "celery", "redis", "marshmallow", "solver_core"}


@pytest.mark.parametrize(("parent", "afresh"), [(None, True), ("j0", False)])
def test_only_a_first_job_has_its_alternatives_solved_afresh(server, parent, afresh):
    """Afresh, a revision would keep its own `previous`, and be drawn back to the allocation before it."""
    summary = {"assigned": 0, "unassigned": 1}
    result = {"matching": {"ann": None}, "stability": "none", "summary": summary, "options": {"leftovers": "place"}}
    server.script += [(200, QUEUED | {"parent": parent}), (200, result), (202, QUEUED)]
    assert list(server.client.alternatives("j1")) == ["extra_seats"]
    assert json.loads(server.seen[-1].body).get("afresh", False) is afresh
