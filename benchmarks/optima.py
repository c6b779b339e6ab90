"""Proved optima beside those of `matchingproblems`, which puts an integer program to CBC. The answers must agree."""

import re
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from matchingproblems.solver.solver import Solver

from benchmarks.departments import department, group_projects
from benchmarks.measuring import Document, against, duration, print_table, timed, timed_solve
from solver_core import Cohort

_SECONDS = 60


def _as_text(document: Document) -> str:
    """Cooper's format, in which every lecturer ranks their applicants."""
    tidy = Cohort.from_dict(document).to_dict()

    def ties(entries: list[Any]) -> list[list[str]]:
        return [[one[1:] for one in ([entry] if isinstance(entry, str) else entry)] for entry in entries]

    def spelt(groups: list[list[str]]) -> str:
        return " ".join(tie[0] if len(tie) == 1 else f"({' '.join(tie)})" for tie in groups if tie)

    lecturer_of = {row["id"][1:]: row["lecturer"] for row in tidy["projects"]}
    applicants: dict[str, set[str]] = {row["id"]: set() for row in tidy["lecturers"]}
    lines = [" ".join(str(len(tidy[table])) for table in ("students", "projects", "lecturers"))]
    for row in tidy["students"]:
        lines.append(f"{row['id'][1:]}: {spelt(wishes := ties(row['preferences']))}")
        for project in (project for tie in wishes for project in tie):
            applicants[lecturer_of[project]].add(row["id"][1:])
    for row in tidy["projects"]:
        lines.append(f"{row['id'][1:]}: {row.get('minimum', 0)}: {row['capacity']}: {row['lecturer'][1:]}")
    ranking = ties(tidy["ranking"])
    for row in tidy["lecturers"]:
        theirs = [[student for student in tie if student in applicants[row["id"]]] for tie in ranking]
        lines.append(f"{row['id'][1:]}: 0: 0: {row['capacity']}: {spelt(theirs)}")
    return "\n".join(lines) + "\n"


def _peer(document: Document, *flags: str) -> tuple[float, list[int] | None]:
    """From its file to its answer: how many students got each choice, or None if it proved nothing in time."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "cohort.txt").write_text(_as_text(document))

        def solved() -> str:
            solver = Solver(["-f", str(path), "-na", "3", "-maxsize", "1", *flags])
            solver.solve(timeLimit=_SECONDS if "-stab" in flags else None)
            return str(solver.get_results())

        seconds, report = timed(solved)
    profile = re.search(r"^profile: < ([\d ]+) >", report, re.MULTILINE)
    return seconds, list(map(int, profile[1].split())) if profile else None


def _row(work: str, document: Document, flags: str, least: float, **options: Any) -> Sequence[str]:
    seconds, result = timed_solve(document, **options)
    assert result.summary is not None
    theirs, profile = _peer(document, *flags.split())
    goals = result.summary["goals"]
    is_proved = all(goal["proved"] for goal in goals)
    answer = ", ".join(str(goal["value"]) for goal in goals)
    ours, unproved = duration(seconds), f"no proof in {_SECONDS} s"
    if profile is None or not is_proved:
        ours = ours if is_proved else unproved
        return work, answer, ours, duration(theirs) if profile else unproved, "MISSED" if profile else ""
    total = sum(choice * count for choice, count in enumerate(profile, 1))
    expected = {"placed": sum(profile), "total_choice": total, "generous": profile}
    assert all(goal["value"] == expected[goal["goal"]] for goal in goals), (goals, profile)
    ratio = against(f"{theirs / seconds:.1f}×", f"{least}×", theirs / seconds >= least)
    return work, answer, ours, duration(theirs), ratio


def _rows() -> Iterator[Sequence[str]]:
    timed_solve(department(150, "classes"), search_seconds=10)  # Loads OR-Tools, as the peer's libraries are.
    large, total = department(3000, "none"), ["total_choice"]
    yield _row("3,000 students, least total", large, "-mincost 2", 30, stability="none", goals=total)
    yield _row("3,000 students, generous", large, "-gen 2", 30, stability="none", goals=["generous"])
    for seed in range(3):
        work = f"400 students, projects that may close ({seed + 1})"
        yield _row(
            work, group_projects(seed), "-mincost 2 -pc", 1, stability="none", goals=total, search_seconds=_SECONDS
        )
    for students in (150, 600):
        for ranking in ("none", "classes", "marks", "strict"):
            work, flags = f"{students} students, weakly stable, ranking: {ranking}", "-mincost 2 -twopl -stab"
            yield _row(work, department(students, ranking), flags, 1, stability="weak", search_seconds=_SECONDS)


def main() -> None:
    print_table(("Work", "Placed, and choices", "strongmatch", "matchingproblems", "Faster by"), _rows())


if __name__ == "__main__":
    main()
