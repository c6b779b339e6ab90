"""Cohorts shaped like a university department's, for the benchmarks of goals and rules."""

import random
from itertools import groupby

from benchmarks.measuring import Document
from solver_core import random_cohort

RANKINGS = {"none": 1000.0, "classes": 10.0, "marks": 1.0, "strict": 1e-9}
"""What the lecturers' shared ranking tells apart: the width of one band of marks."""


def department(students: int, ranking: str, seed: int = 0) -> Document:
    """Six choices among as many projects as students, of uneven popularity. With `marks`, students have ties too.

    Projects have 1.33 seats a student, and lecturers, with four projects each, 1.1.
    """
    rng, lecturers = random.Random(seed), max(1, students // 4)
    document = random_cohort(
        students,
        choices=6,
        projects=students,
        lecturers=lecturers,
        seats=students * 4 // 3,
        student_ties=0.25 * (ranking == "marks"),
        popularity=20,
        seed=seed,
    )
    marks = {row["id"]: rng.gauss(62, 9) for row in document["students"]}
    bands = groupby(sorted(marks, key=marks.__getitem__, reverse=True), lambda one: marks[one] // RANKINGS[ranking])
    document["ranking"] = [list(band) for _, band in bands]
    document["lecturers"] = [
        {"id": row["id"], "capacity": rng.choice([3, 4, 4, 5, 6])} for row in document["lecturers"]
    ]
    return document


def group_projects(seed: int = 0, ranking: str = "none") -> Document:
    """400 students with six choices among 120 projects, each of which needs 3 students to run, and has 3 to 6 seats."""
    rng = random.Random(seed)
    document = random_cohort(400, choices=6, projects=120, lecturers=120, popularity=20, seed=seed)
    for project in document["projects"]:
        project |= {"minimum": 3, "capacity": rng.randint(3, 6)}
    document["lecturers"] = [{"id": row["id"]} for row in document["lecturers"]]
    return document | {"ranking": department(400, ranking, seed)["ranking"]}
