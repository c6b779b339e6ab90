"""Reporting, stopping, and the time limit. The clock is faked, so nothing here depends on the machine's speed."""

import doctest
import threading
from itertools import count

import pytest

from solver_core import Cohort, Options, progress, random_cohort, solve, solving
from tests.solver_core.cohorts import NAMED, cohort_of_formula, phases, placed, small_cohort
from tests.solver_core.oracle import Oracle


class StopError(Exception):
    pass


def test_each_phase_is_reported_as_it_begins():
    seen = []
    result = solve(Cohort.from_dict(NAMED["no-student-optimal"]["cohort"]), seen.append)
    in_order = ["apply", "critical_set", "match", "search", "verify"]
    assert list(dict.fromkeys(report.phase for report in seen)) == phases(result) == in_order
    last = result.progress.to_dict()
    assert (last["pairs_deleted"], last["pairs_total"], last["round"]) == (len(result.trace), 6, 1)
    assert [phase["phase"] for phase in last["phases"]] == in_order


def test_a_long_phase_reports_as_it_goes(monkeypatch):
    monkeypatch.setattr(progress, "monotonic", count(step=0.05).__next__)
    seen = []
    solve(Cohort.from_dict(random_cohort(2000)), seen.append, time_limit=10**6)
    deleted = [report.pairs_deleted for report in seen if report.phase == "apply"]
    assert deleted == sorted(deleted) and len(set(deleted)) > 5


@pytest.mark.parametrize("phase", ["apply", "critical_set", "fallback", "verify"])
def test_the_callback_stops_a_solve(phase):
    def stop(report):
        if report.phase == phase:
            raise StopError

    with pytest.raises(StopError):
        solve(Cohort.from_dict(NAMED["paper-unsolvable"]["cohort"]), stop)


def searching():
    return any(thread.name == "strongmatch-native" for thread in threading.enumerate())


def test_the_callback_stops_the_search_engine_and_its_thread(monkeypatch):
    def stop(report):
        if searching():
            raise StopError

    monkeypatch.setattr(progress, "_REPORT_SECONDS", 0)
    cohort = Cohort.from_dict(random_cohort(1000, choices=3, student_ties=0.3, lecturer_ties=0.3, popularity=5))
    with pytest.raises(StopError):
        solve(cohort, stop, stability="weak", search_seconds=200)
    assert not searching()


@pytest.fixture
def lateness(monkeypatch):
    """The clock stands still until a test moves it."""
    now = [0.0]
    monkeypatch.setattr(progress, "monotonic", lambda: now[0])
    return now


@pytest.mark.parametrize("phase", ["apply", "search"])
def test_out_of_time_is_undecided_and_still_has_a_fallback(lateness, phase):
    def delay(report):
        if report.phase == phase:
            lateness[0] = 10.5

    cohort = Cohort.from_dict(cohort_of_formula(1, [[(0, True)] * 3, [(0, False)] * 3]))
    result = solve(cohort, delay, time_limit=10)
    assert (result.outcome, result.matching, result.explanation["kind"]) == ("undecided", None, "out_of_time")
    assert result.explanation["evidence"]["phase"] == phase
    assert result.fallback["summary"]["assigned"] >= 3


def test_a_fallback_that_has_the_stability_asked_for_is_the_answer(lateness):
    def delay(report):
        lateness[0] = 10.5

    cohort = Cohort.from_dict(random_cohort(50))
    hurried = solve(cohort, delay, time_limit=10)
    assert (hurried.outcome, hurried.fallback, hurried.student_optimal) == ("found", None, None)
    assert hurried.matching == solve(cohort).matching


def test_a_hurried_fallback_is_still_weakly_stable(lateness):
    def delay(report):
        lateness[0] += 10.5 * (report.phase == "match")

    for seed in range(300):
        document = small_cohort(seed)
        result = solve(Cohort.from_dict(document), delay, stability="weak", time_limit=10)
        assert Oracle(document).is_stable(placed(result.matching), "weak")


def test_a_verdict_stands_when_there_is_no_time_for_its_fallback(lateness):
    def delay(report):
        if report.phase == "fallback":
            lateness[0] = 20

    result = solve(Cohort.from_dict(NAMED["paper-unsolvable"]["cohort"]), delay, time_limit=10)
    assert (result.outcome, result.fallback) == ("none_exists", None)
    assert [warning["kind"] for warning in result.warnings] == ["no_fallback"]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("stability", "Strong"),
        ("stability", ["strong"]),
        ("fallback", None),
        ("unranked", "first"),
        ("search_seconds", -1),
        ("search_seconds", float("nan")),
        ("time_limit", 0),
        ("time_limit", "60"),
        ("time_limit", True),
        ("seed", 1.5),
        ("seed", 2**63),
    ],
)
def test_a_bad_option_is_refused_by_name(name, value):
    with pytest.raises(ValueError, match=f"^{name} must be"):
        Options(**{name: value})


def test_a_document_is_no_cohort_and_options_are_no_callback():
    with pytest.raises(TypeError, match=r"not a dict\. Use `Cohort\.from_dict"):
        solve(random_cohort(5))
    with pytest.raises(TypeError, match="Options are keywords"):
        solve(Cohort.from_dict(random_cohort(5)), Options(seed=1))


def test_the_example_in_the_docstring_runs():
    assert doctest.testmod(solving) == (0, 2)
