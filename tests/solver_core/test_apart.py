"""A large native call runs in a child process, which never outlives its use."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from solver_core import Cohort, apart, progress, random_cohort, solve
from solver_core.exact import searches
from solver_core.goals import flows
from tests.solver_core.cohorts import NAMED, phases

LONG_TO_PRESOLVE = {"students": 3000, "choices": 6, "projects": 450, "lecturers": 1, "student_ties": 0.6}
OPEN = {"students": 120, "choices": 3, "student_ties": 0.3, "lecturer_ties": 0.3, "popularity": 5}


class StopError(Exception):
    pass


@pytest.fixture
def children(monkeypatch):
    started, start = [], subprocess.Popen

    def recorded(*arguments, **keywords):
        started.append(start(*arguments, **keywords))
        return started[-1]

    monkeypatch.setattr(apart.subprocess, "Popen", recorded)
    return started


def test_a_child_gives_the_same_answers_and_serves_a_whole_solve(monkeypatch, children):
    def answers():
        yield solve(Cohort.from_dict(NAMED["no-student-optimal"]["cohort"])).to_dict()
        yield solve(Cohort.from_dict(random_cohort(**OPEN)), search_seconds=200).to_dict()

    in_process = list(answers())
    assert not children
    monkeypatch.setattr(searches, "_MOST_PAIRS_IN_PROCESS", 0)
    monkeypatch.setattr(flows, "_MOST_ARCS_IN_PROCESS", 0)
    assert list(answers()) == in_process
    assert [child.returncode is not None for child in children] == [True, True]


def test_a_cancel_kills_the_search(children):
    def cancel(report):
        if children:
            raise StopError

    with pytest.raises(StopError):
        solve(Cohort.from_dict(random_cohort(**LONG_TO_PRESOLVE)), cancel)
    assert [child.returncode for child in children] == [-signal.SIGKILL]


def test_the_time_limit_kills_the_search_and_leaves_a_fallback(monkeypatch, children):
    monkeypatch.setattr(progress, "monotonic", lambda: 99.9 * bool(children))
    result = solve(Cohort.from_dict(random_cohort(**LONG_TO_PRESOLVE)), time_limit=100)
    assert phases(result)[-3:] == ["search", "fallback", "verify"]
    summary = result.summary or result.fallback["summary"]
    assert summary["assigned"] == random_cohort(**LONG_TO_PRESOLVE)["lecturers"][0]["capacity"]
    assert [child.returncode for child in children] == [-signal.SIGKILL]


def test_an_optional_search_that_is_killed_from_outside_keeps_the_best_so_far(monkeypatch, children):
    monkeypatch.setattr(searches, "_MOST_PAIRS_IN_PROCESS", 0)
    cohort = Cohort.from_dict(random_cohort(**OPEN))
    result = solve(cohort, lambda report: [child.kill() for child in children], stability="weak", search_seconds=200)
    assert result.outcome == "found"
    assert [warning["kind"] for warning in result.warnings] == ["search_ended_early"]


@pytest.mark.skipif(sys.platform != "linux", reason="it looks in /proc")
def test_the_child_ends_when_its_parent_is_killed():
    program = (
        "import subprocess; from solver_core import *\n"
        "start = subprocess.Popen\n"
        "subprocess.Popen = lambda *a, **k: (child := start(*a, **k), print(child.pid, flush=True))[0]\n"
        f"solve(Cohort.from_dict(random_cohort(**{LONG_TO_PRESOLVE})))"
    )
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE) as parent:
        process = Path(f"/proc/{int(parent.stdout.readline())}")
        while "cp_model" not in (process / "maps").read_text():
            time.sleep(0.05)
        parent.kill()

    def is_running():
        try:
            return "State:\tZ" not in (process / "status").read_text()
        except OSError:
            return False

    for _ in range(600):
        if not is_running():
            return
        time.sleep(0.05)
    os.kill(int(process.name), signal.SIGKILL)
    pytest.fail("The child outlived its parent.")
