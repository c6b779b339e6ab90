"""What each option gives and costs, in a department with rankings, with closures, and after a withdrawal."""

from collections.abc import Iterator, Sequence
from typing import Any

from benchmarks.departments import department, group_projects
from benchmarks.measuring import Document, duration, print_table, timed_solve

_SEARCH_SECONDS = 30


def _figures(document: Document, **options: Any) -> str:
    """Each goal's value, starred if it is proved best."""
    seconds, result = timed_solve(document, **options)
    assert result.summary is not None
    values = ", ".join(f"{goal['value']}{'*' * goal['proved']}" for goal in result.summary["goals"])
    return f"{values} in {duration(seconds)}"


def _both(document: Document, **options: Any) -> tuple[str, str]:
    return _figures(document, **options), _figures(document, **options, search_seconds=_SEARCH_SECONDS)


def _departments() -> Iterator[Sequence[str]]:
    for ranking in ("classes", "marks", "strict"):
        document = department(600, ranking)
        yield ranking, "`weak`: placed, total", *_both(document, stability="weak")
        yield "", "One extra seat: placed, seats, total", *_both(document, stability="weak", extra_seats=1)
        yield "", "`none`: placed, complaints, total", *_both(document, stability="none")


def _closures() -> Iterator[Sequence[str]]:
    for stability, ranking in (("none", "none"), ("weak", "none"), ("weak", "classes")):
        yield f"`{stability}`", ranking, *_both(group_projects(0, ranking), stability=stability, goals=["total_choice"])


def _withdrawals() -> Iterator[Sequence[object]]:
    for ranking in ("none", "classes", "marks", "strict"):
        document = department(600, ranking)
        before = timed_solve(document, stability="weak")[1]
        assert before.summary is not None and before.matching is not None
        leaver = max(before.summary["lecturer_loads"].items(), key=lambda load: load[1])
        staff = [row | {"capacity": 0} if row["id"] == leaver[0] else row for row in document["lecturers"]]
        fresh = document | {"lecturers": staff}
        again = fresh | {"previous": before.matching}
        row: list[object] = [ranking, leaver[1]]
        for cohort, goals in ((fresh, None), (again, None), (again, ["changes", "placed", "total_choice"])):
            seconds, after = timed_solve(cohort, stability="weak", goals=goals)
            assert after.summary is not None and after.matching is not None
            moved = sum(project not in (None, after.matching[student]) for student, project in before.matching.items())
            row.append(f"{moved} move, {after.summary['assigned']} placed, {duration(seconds)}")
        yield row


def main() -> None:
    searched = f"`search_seconds: {_SEARCH_SECONDS}`"
    timed_solve(department(150, "classes"), search_seconds=10)
    print_table(("Ranking", "Their students", "A fresh solve", "With `previous`", "`changes` first"), _withdrawals())
    print()
    print_table(("Stability", "Ranking", "Default: placed, total", searched), _closures())
    print()
    print_table(("Ranking", "Options", "Default", searched), _departments())


if __name__ == "__main__":
    main()
