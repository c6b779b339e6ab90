"""The manual's examples run, and its links lead somewhere.

Those of files.md, cli.md, client.md and publishing.md are run by tests/cli/test_with_a_service.py.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
import threading
from contextlib import closing
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from werkzeug.serving import make_server

from tests.e2e.cohorts import PAPER_COHORT
from tests.e2e.harness import (
    PATIENCE,
    STRONGMATCH,
    WEBHOOK_SECRET,
    Http,
    Service,
    environment,
    eventually,
    serve,
    strongmatch,
)

ROOT = Path(__file__).parents[1]
PAGES = ["README.md", *sorted(f"docs/{path.name}" for path in (ROOT / "docs").glob("*.md"))]
DOCUMENTED_URL = "http://127.0.0.1:8000"
FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)

# Any command that fails ends the example, and for curl an error status is a failure.
PREAMBLE = """
set -euo pipefail
curl() { command curl --disable --fail --show-error --noproxy '*' "$@"; }
"""


def text_of(page):
    return (ROOT / page).read_text("utf-8")


def examples(page, language, containing=""):
    found = [code for tag, code in FENCED.findall(text_of(page)) if tag == language and containing in code]
    assert found, f"{page} has no such example"
    return found


def shell_examples(*pages):
    """Those that need only a service. `make` and `docker` install things, and `serve` would take the usual port."""
    return [
        pytest.param(code, id=f"{page}, example {number}")
        for page in pages
        for number, code in enumerate(examples(page, "sh"), 1)
        if not re.search(r"^(make|docker) |strongmatch serve", code, re.MULTILINE)
    ]


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with serve(tmp_path_factory.mktemp("docs"), solver_slots=1) as service:
        yield service


@pytest.fixture
def checkout(tmp_path):
    """What a reader has after `make install`."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    command = tmp_path / ".venv" / "bin" / "strongmatch"
    command.parent.mkdir(parents=True)
    command.write_text(f'#!/bin/sh\nexec {shlex.join(STRONGMATCH)} "$@"\n')
    command.chmod(0o755)
    return tmp_path


def activated(checkout, **settings):
    return environment(**settings) | {"PATH": f"{checkout / '.venv' / 'bin'}{os.pathsep}{os.environ['PATH']}"}


def run_shell(code, checkout, service):
    for tool in ("bash", "curl") if "curl " in code else ("bash",):
        if not shutil.which(tool):
            pytest.skip(f"{tool} is not installed")
    code = code.replace(DOCUMENTED_URL, service.url)
    assert set(re.findall(r"https?://[^/\s\"']+", code)) <= {service.url}, "It would call another server"
    env = activated(checkout, url=service.url, data_dir=service.data_dir)
    return subprocess.run(
        ["bash", "-c", PREAMBLE + code], cwd=checkout, env=env, capture_output=True, text=True, timeout=2 * PATIENCE
    )


@pytest.mark.parametrize("code", shell_examples("README.md", "docs/api.md"))
def test_a_shell_example_succeeds_and_so_do_its_jobs(code, checkout, service):
    def job_ids():
        return {job["id"] for job in service.http.all_items("/v1/jobs")}

    # On a slow machine the documented wait may end before the job does.
    earlier, done = job_ids(), run_shell(re.sub(r"wait=\d+", f"wait={PATIENCE}", code), checkout, service)
    assert (done.returncode, bool(done.stdout)) == (0, True), done.stderr
    statuses = {service.wait({"id": job_id})["status"] for job_id in job_ids() - earlier}
    assert statuses == ({"succeeded"} if re.search(r"/v1/(jobs|batches)", code) else set())


def test_an_example_that_is_refused_would_be_noticed(checkout, service):
    done = run_shell(f"JOB=$(curl -si {DOCUMENTED_URL}/v1/jobs/none | cat)\necho $JOB", checkout, service)
    assert (done.returncode != 0, "404" in done.stderr) == (True, True)


def test_the_keys_commands_close_a_running_service(checkout):
    (code,) = examples("docs/operations.md", "sh", "strongmatch keys")
    with serve(checkout, solver_slots=1) as service:
        done = run_shell(code, checkout, service)
        assert done.returncode == 0, done.stderr
        created, printed_again = re.findall(r"whsec_\S+", done.stdout)
        assert (created, str(service.data_dir) in done.stdout) == (printed_again, True)
        with closing(Http(service.url, re.search(r"sm_\w+", done.stdout)[0])) as revoked:
            assert [http.request("GET", "/v1/jobs").status for http in (service.http, revoked)] == [401, 401]
        (key,) = json.loads(strongmatch("keys", "list", "--json", "--data-dir", service.data_dir).stdout)
        assert (key["name"], bool(key["revoked_at"])) == ("registry", True)


def test_the_receiver_hears_from_a_service_that_is_allowed_to_call_it(checkout, monkeypatch, capsys):
    (receiver,), (command,) = examples("docs/webhooks.md", "python"), examples("docs/webhooks.md", "sh")
    monkeypatch.setenv("WEBHOOK_SECRET", WEBHOOK_SECRET)
    names = {"__name__": "receiver"}
    exec(receiver, names)
    assert names["app"].test_client().post("/allocations", json={"unsigned": True}).status_code == 401
    server = make_server("127.0.0.1", 0, names["app"])
    threading.Thread(target=server.serve_forever, daemon=True).start()
    env = activated(checkout, webhook_allow="", solver_slots=1, api_processes=1)
    try:
        with Service(["env", *shlex.split(command), "--port", 0], checkout / "serve.log", env, checkout) as service:
            job = service.submit(PAPER_COHORT, webhook={"url": f"http://127.0.0.1:{server.port}/allocations"})
            eventually(lambda: service.http.get(job["links"]["deliveries"])["status"] == "delivered")
    finally:
        server.shutdown()
    assert f"msg_{job['id']} job.succeeded" in capsys.readouterr().out


@pytest.mark.parametrize("code", examples("docs/library.md", "python"), ids=lambda _: "")
def test_the_library_s_example_runs(code, checkout, monkeypatch, capsys):
    monkeypatch.chdir(checkout)
    exec(code, {})
    assert capsys.readouterr().out


@pytest.mark.parametrize("code", examples("docs/cohorts.md", "json"), ids=lambda _: "")
def test_the_documented_cohort_is_solved_with_no_warning(code, service):
    result = service.http.get(service.wait(service.submit(json.loads(code)))["links"]["result"])
    assert (result["outcome"], result["warnings"]) == ("found", [])


def anchors_of(path):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.+)$", FENCED.sub("", path.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES)
def test_every_relative_link_and_anchor_resolves(page):
    def resolves(link):
        target = (ROOT / page).parent / unquote(link.path) if link.path else ROOT / page
        inside = target.exists() and target.resolve().is_relative_to(ROOT.resolve())
        return inside and (not link.fragment or unquote(link.fragment) in anchors_of(target))

    links = map(urlsplit, re.findall(r"\]\(([^)\s]+)", FENCED.sub("", text_of(page))))
    assert [link.geturl() for link in links if not link.scheme and not resolves(link)] == []
