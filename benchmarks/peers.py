"""Beside algmatch and matching, on the same cohorts in the same run, with the answers compared."""

import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from statistics import median
from typing import Any

import algmatch
from matching.games import StudentAllocation

from benchmarks.measuring import Document, against, duration, print_table, timed, timed_solve
from solver_core import random_cohort

STUDENTS = 1000
_SEEDS = range(5)

Matching = dict[str, str | None]
Peer = Callable[[Document], Callable[[], Matching | None]]
"""Converts a document to the peer's own input, which is not timed, and returns the work that is."""


def _numbers(entries: Any) -> Any:
    return int(entries[1:]) if isinstance(entries, str) else [_numbers(entry) for entry in entries]


def _table(rows: list[Document], *fields: str) -> dict[int, Any]:
    def values(row: Document) -> Document:
        return {field: row[field] if field == "capacity" else _numbers(row[field]) for field in fields}

    return {_numbers(row["id"]): values(row) if fields else _numbers(row["preferences"]) for row in rows}


def _from_algmatch(answer: Any, side: str) -> Matching | None:
    return answer and {
        f"s{student[1:]}": f"p{project[1:]}" if project else None for student, project in answer[side].items()
    }


def _allocation(document: Document) -> Document:
    return {
        "students": _table(document["students"]),
        "projects": _table(document["projects"], "capacity", "lecturer"),
        "lecturers": _table(document["lecturers"], "capacity", "preferences"),
    }


def algmatch_strong(document: Document) -> Callable[[], Matching | None]:
    """algmatch has strong stability for hospitals and residents, which is one project a lecturer."""
    given = {
        "residents": _table(document["students"]),
        "hospitals": _table(document["lecturers"], "capacity", "preferences"),
    }
    return lambda: _from_algmatch(
        algmatch.HRT(dictionary=given, stability_type="strong").get_stable_matching(), "resident_sided"
    )


def algmatch_super(document: Document) -> Callable[[], Matching | None]:
    given = _allocation(document)
    return lambda: _from_algmatch(
        algmatch.SPAST(dictionary=given, stability_type="super").get_stable_matching(), "student_sided"
    )


def algmatch_strict(document: Document) -> Callable[[], Matching | None]:
    given = _allocation(document)
    return lambda: _from_algmatch(
        algmatch.SPAS(dictionary=given, optimised_side="students").get_stable_matching(), "student_sided"
    )


def matching_strict(document: Document) -> Callable[[], Matching | None]:
    columns = [
        {row["id"]: row[field] for row in document[table]}
        for table, field in (
            ("students", "preferences"),
            ("lecturers", "preferences"),
            ("projects", "lecturer"),
            ("projects", "capacity"),
            ("lecturers", "capacity"),
        )
    ]

    def work() -> Matching:
        answer = StudentAllocation.create_from_dictionaries(*columns).solve()
        return dict.fromkeys(columns[0]) | {s.name: project.name for project in answer.keys() for s in answer[project]}  # noqa: SIM118

    return work


def _compare(work: str, target: int, peers: dict[str, Peer], stability: str, **shape: Any) -> Sequence[str]:
    ours, found = [], 0
    theirs: dict[str, list[float]] = {name: [] for name in peers}
    for seed in _SEEDS:
        document = random_cohort(STUDENTS, seed=seed, **shape)
        seconds, result = timed_solve(document, stability=stability, fallback="none")
        ours.append(seconds)
        found += result.outcome == "found"
        for name, peer in peers.items():
            seconds, matching = timed(peer(document))
            theirs[name].append(seconds)
            if matching != result.matching:
                raise RuntimeError(f"{name} disagrees on seed {seed} of: {work}")
    ratio = min(median(peer / own for peer, own in zip(times, ours, strict=True)) for times in theirs.values())
    return (
        work,
        f"{found} of {len(_SEEDS)}",
        duration(median(ours)),
        ", ".join(f"{name} {duration(median(times))}" for name, times in theirs.items()),
        against(f"{ratio:.0f}×", f"{target}×", ratio >= target),
    )


def _rows() -> Iterator[Sequence[str]]:
    timed_solve(random_cohort(100))
    one_each = {"lecturers": STUDENTS // 2, "lecturer_ties": 0.002}
    yield _compare("Strong, one project a lecturer", 100, {"algmatch": algmatch_strong}, "strong", **one_each)
    yield _compare("Super", 80, {"algmatch": algmatch_super}, "super", lecturer_ties=0.002)
    yield _compare("No ties", 10, {"algmatch": algmatch_strict, "matching": matching_strict}, "strong")


def main() -> None:
    sys.setrecursionlimit(100_000)  # matching copies its players recursively.
    with warnings.catch_warnings(action="ignore"):
        print_table(("Work", "Exists", "strongmatch", "Peer", "Faster by"), _rows())


if __name__ == "__main__":
    main()
