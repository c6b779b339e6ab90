"""Cohorts for the service's tests."""

import random
from functools import cache


def _rows(field, **values):
    return [{"id": name, field: value} for name, value in values.items()]


# The example that Olaosebikan and Manlove walk through, with the matching and the deletions that they arrive at.
PAPER_COHORT = {
    "name": "The paper's example",
    "students": _rows(
        "preferences",
        s1=["p1", "p6"],
        s2=["p1", "p2"],
        s3=[["p1", "p4"]],
        s4=["p2", ["p5", "p6"]],
        s5=[["p2", "p3"]],
        s6=[["p2", "p4"]],
        s7=["p3", "p1"],
        s8=["p5", "p1"],
    ),
    "projects": [
        {"id": f"p{number}", "lecturer": f"l{(number + 1) // 2}", "capacity": capacity}
        for number, capacity in enumerate([2, 2, 1, 1, 1, 2], 1)
    ],
    "lecturers": [
        {"id": "l1", "capacity": 3, "preferences": ["s8", "s7", ["s1", "s2", "s3"], ["s4", "s5"], "s6"]},
        {"id": "l2", "capacity": 2, "preferences": ["s6", "s5", ["s7", "s3"]]},
        {"id": "l3", "capacity": 3, "preferences": [["s1", "s4"], "s8"]},
    ],
}
PAPER_MATCHING = {"s1": "p6", "s2": "p2", "s3": None, "s4": "p5", "s5": "p3", "s6": "p4", "s7": "p1", "s8": "p1"}
PAPER_DELETIONS = [
    *[("s1", "p1"), ("s2", "p1"), ("s3", "p1"), ("s3", "p4"), ("s4", "p2")],
    *[("s5", "p2"), ("s6", "p2"), ("s7", "p3"), ("s8", "p5")],
]


def contest(*students, project="p", tied=False):
    """Everybody wants the one seat. The first student gets it, unless they are tied: then no strong matching exists."""
    return {
        "students": [{"id": student, "preferences": [project]} for student in students],
        "projects": [{"id": project, "lecturer": "l"}],
        "lecturers": [{"id": "l", "preferences": [list(students)] if tied else list(students)}],
    }


AWKWARD_IDS = [
    "a/b",
    "/lead",
    "trail/",
    "a//b",
    "50%",
    "%2F",
    "a b+c",
    "q?x=1#y",
    "Zoë 学生😀",
    "line\nbreak",
    "result",
]


@cache
def _endless(variables=350):
    """A cohort that keeps CP-SAT busy far longer than any test lasts: it encodes a hard random 3-SAT formula."""
    chance = random.Random(1)
    students, projects, lecturers = [], [], []

    def offer(lecturer, capacity, options, seats, favourites, others):
        top = [f"{lecturer}-top{i}" for i in range(favourites)]
        students.extend({"id": student, "preferences": [options]} for student in top)
        projects.extend({"id": project, "lecturer": lecturer, "capacity": seats} for project in options)
        lecturers.append({"id": lecturer, "capacity": capacity, "preferences": [top, others]})

    uses = {f"v{variable}{sign}": [] for variable in range(variables) for sign in "TF"}
    for clause in range(int(4.5 * variables)):
        members = [f"c{clause}-s{i}" for i in range(3)]
        for member, variable in zip(members, chance.sample(range(variables), 3), strict=True):
            literal = f"v{variable}{chance.choice('TF')}"
            uses[literal].append(member)
            students.append({"id": member, "preferences": [literal, f"{member}-p"]})
        offer(f"c{clause}", 3, [f"{member}-p" for member in members], 1, 2, members)
    for variable in range(variables):
        literals = [f"v{variable}T", f"v{variable}F"]
        size = max(1, *(len(uses[literal]) for literal in literals))
        for literal in literals:
            padding = [f"{literal}-pad{i}" for i in range(size - len(uses[literal]))]
            students.extend({"id": student, "preferences": [literal]} for student in padding)
            uses[literal] += padding
        offer(f"v{variable}", 2 * size + 2, literals, size + 1, size + 1, uses[literals[0]] + uses[literals[1]])
    return {"students": students, "projects": projects, "lecturers": lecturers}


def lasting(seconds=300):
    """The body of a job that runs for this long, and then ends as `undecided`."""
    return {"cohort": _endless(), "options": {"time_limit": seconds, "fallback": "none"}}
