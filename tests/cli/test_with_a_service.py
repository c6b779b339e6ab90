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

from strongmatch.client import Batch, Client, Job, JobFailed, ServiceError
from tests.cli.commands import PAPER_MATCHING, as_json, run, words
from tests.e2e.harness import PATIENCE, Receiver, serve
from tests.formats.samples import EXAMPLES, ROOT, SHARED_DATA, needs_shared_data

PAPER, NONE, TABLES = EXAMPLES / "paper.json", EXAMPLES / "no-strong-matching.json", EXAMPLES / "tables"
CROWDED = EXAMPLES / "crowded"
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


def test_the_client_chooses_revises_and_publishes(client):
    first = client.wait(client.submit_files(sorted(CROWDED.iterdir()))["id"], timeout=PATIENCE)["id"]
    ways = {key: client.wait(job["id"], timeout=PATIENCE) for key, job in client.alternatives(first).items()}
    placed = {key: client.compare(first, job["id"])["to"]["summary"]["assigned"] for key, job in ways.items()}
    assert placed == {"extra_seats": 18, "no_stability": 18, "off_list": 18}
    assert client.alternatives(ways["off_list"]["id"]) == {}
    taken = ways["extra_seats"]["id"]
    revision = client.revise(taken, pin={"S15": "P3"}, withdraw=["S01"], lecturer_capacity={"L3": 0}, note="Agreed")
    final = client.wait(revision["id"], timeout=PATIENCE)["id"]
    assert (revision["parent"], client.result(final)["matching"]["S15"]) == (taken, "P3")
    assert (client.compare(taken, final)["counts"]["withdrawn"], len(client.cohort(final)["students"])) == (1, 17)
    assert [step["note"] for step in client.history(final)] == [ways["extra_seats"]["note"], "Agreed"]
    assert len(list(client.revisions(final))) == 5
    assert client.explain(final, "S15", letter=True)["message"].encode() in client.result_file(
        final, "csv", view="letters"
    )
    assert b"Agreed" in client.result_file(final, "html")


def test_the_client_and_submit_correct_how_files_are_read(client, url, tmp_path):
    files = [
        ("students.csv", b"Student,Choice 1,Also\nann,Compliers,p2\nbob,p1,p2\n"),
        ("projects.csv", b"Project\np1\np2\n"),
    ]
    assert client.preview(files)["valid"] is False
    with pytest.raises(ServiceError, match="Compliers"):
        client.submit_files(files)
    preview = client.preview(files, layout={"columns": {"Also": "choice 2"}, "names": {"project": {"Compliers": "p1"}}})
    earlier = ("earlier.json", b'{"bob": "p1"}')
    job = client.submit_files(files, {"stability": "weak"}, layout=preview["layout"], previous=earlier, name="Maths")
    assert (client.wait(job["id"], timeout=PATIENCE)["name"], client.result(job["id"])["matching"]) == (
        "Maths",
        {"ann": "p2", "bob": "p1"},
    )
    for name, content in (*files, earlier):
        (tmp_path / name).write_bytes(content)
    flags = ("--column", "Also=choice 2", "--map", "Compliers=p1", "--previous", tmp_path / "earlier.json")
    run("submit", tmp_path, *flags, "--stability", "weak", "-o", tmp_path / "out", url=url)
    assert json.loads(next((tmp_path / "out").iterdir()).read_text())["matching"] == {"ann": "p2", "bob": "p1"}


def test_the_client_fetches_the_result_of_an_event_with_links_only(client):
    with Receiver() as receiver:
        event = receiver.wait_for(client.submit(PAPER_COHORT, webhook={"url": receiver.url, "include": []})["id"])
    assert (event["data"].get("result"), client.result_of(event)["matching"]) == (None, PAPER_MATCHING)
    with pytest.raises(JobFailed):
        client.result_of({"data": {"job": event["data"]["job"] | {"status": "cancelled"}}})


def test_submit_takes_the_goals_and_saves_letters_and_reports(url, tmp_path):
    flags = ("--stability", "none", "--goals", "greedy", "--format", "json", "--format", "csv", "--format", "html")
    assert "found an allocation" in words("submit", CROWDED, *flags, "--view", "letters", "-o", tmp_path, url=url)
    result = json.loads((tmp_path / "crowded.result.json").read_text())
    assert (result["options"]["goals"], result["summary"]["assigned"]) == (["greedy"], 18)
    assert ",message," in (tmp_path / "crowded.result.csv").read_text("utf-8-sig")
    assert "Most first choices" in (tmp_path / "crowded.result.html").read_text("utf-8")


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


@pytest.mark.parametrize("page", ["files.md", "cli.md", "client.md", "publishing.md"])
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
            assert [line for line in code.splitlines() if line not in printed.splitlines()] == []


def test_the_demo_goes_the_whole_way_in_two_screens(tmp_path):
    command = [sys.executable, EXAMPLES / "demo.py", tmp_path]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=2 * PATIENCE)
    assert done.returncode == 0, done.stderr
    for text in ("proved best", "job.succeeded", "extra seat", "Oscar Lund", "worse", "@example.edu", "has stopped"):
        assert text in done.stdout
    assert len(done.stdout.splitlines()) <= 70
    assert "On leave" in (tmp_path / "report.html").read_text("utf-8")
