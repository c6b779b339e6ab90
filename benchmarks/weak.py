"""How close the default weakly stable matching comes to the largest, beside breaking ties at random."""

import random
from collections.abc import Iterator, Sequence
from itertools import product
from statistics import mean
from typing import Any

from benchmarks.measuring import Document, against, duration, print_table, timed_solve
from solver_core import random_cohort
from solver_core.result import Summary

_SEARCH_SECONDS = 20


def ties_broken(document: Document, rng: random.Random) -> Document:
    def strict(entries: list[Any]) -> list[str]:
        return [one for tie in entries for one in (rng.sample(tie, len(tie)) if isinstance(tie, list) else [tie])]

    broken = {
        table: [{**row, "preferences": strict(row["preferences"])} for row in document[table]]
        for table in ("students", "lecturers")
    }
    return document | broken


def _weak(document: Document, **options: Any) -> tuple[float, Summary]:
    seconds, result = timed_solve(document, stability="weak", **options)
    assert result.summary is not None
    return seconds, result.summary


def _rows() -> Iterator[Sequence[str]]:
    for students, ties in product((300, 1000), (0.1, 0.3, 0.5)):
        ours, broken, times, proved = [], [], [], []
        for choices, seed in product((3, 4, 5), range(2)):
            document = random_cohort(
                students, choices=choices, student_ties=ties, lecturer_ties=ties, popularity=5, seed=seed
            )
            seconds, default = _weak(document)
            # Where the search proves nothing, its bound stands in for the maximum, which can only lower the share.
            searched = _weak(document, search_seconds=_SEARCH_SECONDS)[1]
            ours.append(default["assigned"] / searched["upper_bound"])
            broken.append(_weak(ties_broken(document, random.Random(seed)))[1]["assigned"] / searched["upper_bound"])
            times.append(seconds)
            proved.append(searched["proved_largest"])
        share = against(f"{mean(ours):.2%}", "99%", mean(ours) >= 0.99)
        yield (
            f"{students:,}",
            str(ties),
            f"{sum(proved)} of {len(proved)}",
            f"{mean(broken):.2%}",
            share,
            duration(mean(times)),
        )


def main() -> None:
    print_table(("Students", "Tie density", "Maximum proved", "Random tie-break", "Default", "Time"), _rows())


if __name__ == "__main__":
    main()
