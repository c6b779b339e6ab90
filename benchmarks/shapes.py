"""Cohorts whose shape invites quadratic work. Tenfold more students would then take a hundred times as long."""

import random
from collections.abc import Callable, Iterator, Sequence

from benchmarks.measuring import Document, duration, print_table, timed_solve
from solver_core import random_cohort

_SIZES = (5000, 50_000)


def one_lecturer(students: int) -> Document:
    return random_cohort(students, lecturers=1, lecturer_ties=0.002)


def one_huge_tie(students: int) -> Document:
    return random_cohort(students, lecturers=1, lecturer_ties=1)


def everything_tied(students: int) -> Document:
    return random_cohort(
        students, choices=3, projects=students, lecturers=students, seats=students, student_ties=1, lecturer_ties=1
    )


def grade_bands(students: int) -> Document:
    document, rng = random_cohort(students), random.Random(0)
    document["ranking"] = [[] for _ in range(22)]
    for student in document["students"]:
        rng.choice(document["ranking"]).append(student["id"])
    for lecturer in document["lecturers"]:
        del lecturer["preferences"]
    return document


def large_projects(students: int) -> Document:
    projects = max(2, students // 250)
    return random_cohort(
        students, projects=projects, lecturers=projects // 2, student_ties=0.3, lecturer_ties=0.3, popularity=5
    )


def chain_of_rounds(students: int) -> Document:
    """Two students are tied for p0. Deleting both sends one on to a tie for p1, and so on, a round each.

    The other takes q0 from a third student, who fills p0, so that no count of seats ends the chain early.
    """
    links = students // 3
    rows = [{"id": "x0", "preferences": ["p0", "p1"]}]
    lecturers = []
    for link in range(links):
        rows.append({"id": f"y{link}", "preferences": [f"p{link}", f"q{link}"]})
        rows.append({"id": f"z{link}", "preferences": [f"q{link}", f"p{link}"]})
        # The traveller takes a seat from the next one, who sets out in turn.
        rows.append({"id": f"x{link + 1}", "preferences": [f"r{link}", f"p{link + 1}", f"r{link + 1}"]})
        lecturers.append({"id": f"p{link}", "preferences": [f"z{link}", [f"x{link}", f"y{link}"]]})
        lecturers.append({"id": f"q{link}", "preferences": [f"y{link}", f"z{link}"]})
        lecturers.append({"id": f"r{link}", "preferences": [f"x{link}", f"x{link + 1}"]})
    rows[0]["preferences"], rows[-1]["preferences"] = ["p0", "r0"], [f"r{links - 1}"]
    projects = [{"id": lecturer["id"], "lecturer": lecturer["id"]} for lecturer in lecturers]
    return {"students": rows, "projects": projects, "lecturers": lecturers}


def whole_lecturers(students: int, places: int = 3) -> Document:
    """Students rank three lecturers, and tie all of each one's three projects of two seats."""
    lecturers = students // 5
    document = random_cohort(students, choices=3, projects=lecturers, lecturers=lecturers)
    for student in document["students"]:
        student["preferences"] = [[f"{project}.{n}" for n in range(3)] for project in student["preferences"]]
    document["projects"] = [
        {**project, "id": f"{project['id']}.{n}", "capacity": 2} for project in document["projects"] for n in range(3)
    ]
    for lecturer in document["lecturers"]:
        lecturer["capacity"] = places
    return document


SHAPES: dict[str, Callable[[int], Document]] = {
    "One lecturer for everybody": one_lecturer,
    "One lecturer, one huge tie": one_huge_tie,
    "Three tied choices, a seat a student": everything_tied,
    "A shared ranking in 22 grade bands": grade_bands,
    "Projects of 300 seats": large_projects,
    "A chain of critical sets": chain_of_rounds,
    "Students tie all of a lecturer's projects": whole_lecturers,
    "The same, with lecturers who must fill projects": lambda students: whole_lecturers(students, places=5),
}


def _rows() -> Iterator[Sequence[str]]:
    for name, shape in SHAPES.items():
        documents = [shape(students) for students in _SIZES]
        cells = []
        for stability in ("strong", "super", "weak"):
            (small, _), (large, result) = (timed_solve(d, stability=stability, fallback="none") for d in documents)
            cells.append(f"{duration(large)}, {large / small:.0f}×")
            if stability == "strong":
                searched = ", searched" if "search" in dict(result.progress.phases) else ""
                verdict = f"{result.outcome}, round {result.progress.round:,}{searched}"
        yield name, verdict, *cells


def main() -> None:
    print(f"The time for {_SIZES[1]:,} students, and its ratio to the time for {_SIZES[0]:,}.\n")
    print_table(("Shape", "Strong verdict", "Strong", "Super", "Weak"), _rows())


if __name__ == "__main__":
    main()
