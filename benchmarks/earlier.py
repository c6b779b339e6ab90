"""The default's time beside that of an earlier commit: `python -m benchmarks.earlier [COMMIT]`. The two take turns."""

import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator, Sequence
from io import BytesIO
from itertools import product
from pathlib import Path

from benchmarks.measuring import against, duration, print_table

_RELEASE = "4fb999a"
_HERE = Path(__file__).parents[1]
_PROGRAM = """
import gc, sys, time
from solver_core import Cohort, random_cohort, solve

gc.set_threshold(100_000)
solve(Cohort.from_dict(random_cohort(50, lecturer_ties=0.5)))
documents = [random_cohort(**shape) for shape in {shapes}]
started = time.perf_counter()
for document in documents:
    solve(Cohort.from_dict(document), stability="{stability}")
print((time.perf_counter() - started) / len(documents))
"""


def _rows(earlier: str) -> Iterator[Sequence[str]]:
    def compared(work: str, stability: str, shapes: list[dict[str, float]], runs: int) -> Sequence[str]:
        command = [sys.executable, "-c", _PROGRAM.format(shapes=shapes, stability=stability)]
        times = [[float(subprocess.check_output(command, cwd=at)) for at in (earlier, _HERE)] for _ in range(runs)]
        then, now = map(min, zip(*times, strict=True))
        return work, duration(then), duration(now), against(f"{now / then:.2f}×", "at most 1.5×", now <= 1.5 * then)

    for students, ties in product((300, 1000), (0.1, 0.3, 0.5)):
        shape = {"students": students, "student_ties": ties, "lecturer_ties": ties, "popularity": 5}
        shapes = [shape | {"choices": choices, "seed": seed} for choices, seed in product((3, 4, 5), range(2))]
        yield compared(f"Weak, {students:,} students, tie density {ties}", "weak", shapes, 3)
    for name, theirs, lecturers in (("tie density 0.2", 0.2, 0.2), ("lecturers rank nobody", 0, 1)):
        shape = {"students": 100_000, "student_ties": theirs, "lecturer_ties": lecturers}
        yield compared(f"Default options, 100,000 students, {name}", "strong", [shape], 1)


def main(commit: str = _RELEASE) -> None:
    archive = subprocess.check_output(["git", "archive", commit, "solver_core"], cwd=_HERE)
    with tempfile.TemporaryDirectory() as earlier, tarfile.open(fileobj=BytesIO(archive)) as files:
        files.extractall(earlier, filter="data")
        print_table(("Work", commit, "Now", "Ratio"), _rows(earlier))


if __name__ == "__main__":
    main(*sys.argv[1:])
