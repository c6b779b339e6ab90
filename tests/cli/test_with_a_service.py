"""`submit`, the client and the demo, against real services."""

import json
import re
import shlex
import shutil
import socket
import subprocess
import sys
import threading
from collections import Counter

import pytest

from strongmatch.client import Batch, Client, Job, ServiceError
from tests.cli.commands import PAPER_MATCHING, as_json, run, words
from tests.e2e.harness import PATIENCE, serve
from tests.formats.samples import EXAMPLES, ROOT, SHARED_DATA, needs_shared_data

PAPER, NONE, TABLES = EXAMPLES / "paper.json", EXAMPLES / "no-strong-matching.json", EXAMPLES / "tables"
PAPER_COHORT = json.loads(PAPER.read_text())


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    with serve(tmp_path_factory.mktemp("service"), solver_slots=1, max_batch_jobs=5) as service:
        # `submit` waits for as long as a service answers, so a stuck job would hang the suite.
        watchdog = threading.Timer(3 * PATIENCE, service.kill)
        watchdog.start()
        yield service.url
        watchdog.cancel()


@pytest.fixture
def client(url):
    with Client(url) as client:
        yield client


def test_submit_saves_a_result_for_each_file_even_of_two_named_alike(url, tmp_path):
    files = (PAPER, EXAMPLES / "paper.txt", NONE, TABLES)
    printed = words("submit", *files, "--url", url, "-o", tmp_path, "--format", "json", "--format", "xlsx", "--trace")
    assert "no-strong-matching: no strongly stable matching exists" in printed
    results = {path.name.split(".")[0]: json.loads(path.read_text()) for path in tmp_path.glob("*.result.json")}
    assert results["paper"]["matching"] == results["paper-2"]["matching"] == PAPER_MATCHING
    assert results["tables"]["matching"] == as_json("solve", TABLES)["matching"]
    assert len((tmp_path / "paper.trace.ndjson").read_text().splitlines()) == 9
    assert as_json("check", NONE, tmp_path / "no-strong-matching.result.xlsx")["stability"] == "weak"


def test_a_batch_can_be_collected_later(url, tmp_path):
    batch = run("submit", PAPER, "--url", url, "--no-wait", "--stability", "super").stdout.strip()
    run("submit", "--resume", batch, "--url", url, "-o", tmp_path)
    assert json.loads((tmp_path / "paper.result.json").read_text())["stability"] == "super"


def test_one_bad_file_stops_the_whole_batch(url, client, tmp_path):
    before = len(list(client.jobs()))
    (tmp_path / "bad.json").write_text("{")
    printed = words("submit", PAPER, tmp_path / "bad.json", "--url", url, "-o", tmp_path, code=2)
    assert "bad.json, line 1" in printed
    assert len(list(client.jobs())) == before


def test_what_the_service_refuses_is_a_message(url, tmp_path):
    assert "The service answered 4" in words("submit", *[PAPER] * 6, "--url", url, "-o", tmp_path, code=2)
    assert "answered 404" in words("submit", "--resume", "nothing", "--url", url, "-o", tmp_path, code=1)
    assert "must be like http://" in words("submit", PAPER, "--url", "localhost:8000", code=2)


def test_no_service(tmp_path):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"http://127.0.0.1:{silent.getsockname()[1]}"
        assert "strongmatch serve" in words("submit", PAPER, "--url", address, "-o", tmp_path, code=1)


def test_the_client_follows_a_job_from_start_to_finish(client):
    job = client.submit(PAPER_COHORT, {"seed": 3}, metadata={"year": 2026}, idempotency_key="paper")
    assert client.submit(PAPER_COHORT, {"seed": 3}, metadata={"year": 2026}, idempotency_key="paper")["id"] == job["id"]
    ended = client.wait(job["id"], timeout=PATIENCE)
    assert (ended["status"], ended["outcome"], ended["metadata"]) == ("succeeded", "found", {"year": 2026})
    assert client.result(job["id"])["matching"] == PAPER_MATCHING
    assert [entry["project"] for entry in client.trace(job["id"], student="s8")] == ["p5"]
    assert client.explain(job["id"], "s8")["project"] == "p1"
    assert client.result_file(job["id"], "csv", view="unassigned").splitlines()[1].startswith(b"s3,")
    client.delete(job["id"])
    with pytest.raises(ServiceError) as raised:
        client.job(job["id"])
    assert raised.value.status == 404


def test_the_clients_types_name_only_fields_that_the_service_sends(client):
    batch = client.submit_batch([{"cohort": PAPER_COHORT}])
    assert Batch.__annotations__.keys() <= batch.keys()
    assert Job.__annotations__.keys() <= client.job(batch["job_ids"][0]).keys()
    client.wait_for_batch(client.cancel_batch(batch["id"])["id"], timeout=PATIENCE)
    client.delete_batch(batch["id"])
    with pytest.raises(ServiceError, match="404"):
        client.batch(batch["id"])


def test_the_client_shows_where_a_cohort_is_wrong(client):
    with pytest.raises(ServiceError, match="/cohort/students/0/preferences/0") as raised:
        client.solve({"students": [{"id": "s", "preferences": ["p"]}], "projects": [{"id": "q"}]})
    assert raised.value.status == 422


@needs_shared_data
@pytest.mark.parametrize("year", ["IQP2017-2018", "IQP2018-2019"])
def test_a_real_cohort_comes_back_with_none_exists_and_its_trace(year, client):
    cohort = json.loads(run("convert", SHARED_DATA / "wpi" / year, "--matrix", "scores").stdout)
    job = client.wait(client.submit(cohort, {"fallback": "none"})["id"], timeout=PATIENCE)
    assert (job["status"], job["outcome"]) == ("succeeded", "none_exists")
    assert client.result(job["id"])["explanation"]["message"]
    trace = list(client.trace(job["id"]))
    assert [entry["seq"] for entry in trace] == list(range(1, job["progress"]["pairs_deleted"] + 1))
    assert set(Counter((entry["student"], entry["project"]) for entry in trace).values()) == {1}


@pytest.mark.parametrize("page", ["files.md", "cli.md", "client.md"])
def test_every_example_in_the_manual_runs(page, url, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("STRONGMATCH_URL", url)
    blocks = re.findall(r"```(\w+)\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.DOTALL)
    assert blocks
    printed = ""
    for language, code in blocks:
        if language == "sh":
            commands = [shlex.split(line, comments=True) for line in code.replace("\\\n", "").splitlines()]
            printed = "".join(run(*command[1:], url=url).stdout for command in commands)
        elif language == "python":
            exec(code, {})
        else:
            assert code in printed


def test_the_demo():
    done = subprocess.run(
        [sys.executable, EXAMPLES / "demo.py"], cwd=ROOT, capture_output=True, text=True, timeout=2 * PATIENCE
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("Found a strongly stable matching") == 2
    for text in ("No strongly stable matching exists", "[project_dominated]", "batch.completed", "has stopped"):
        assert text in done.stdout
