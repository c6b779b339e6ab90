"""Cohorts for the service's tests."""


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
    tuple(pair.split("-")) for pair in "s1-p1 s2-p1 s3-p1 s3-p4 s4-p2 s5-p2 s6-p2 s7-p3 s8-p5".split()
]


def contest(*students, project="p", tied=False):
    """Everybody wants the one seat. The first student gets it, unless they are tied: then no strong matching exists."""
    return {
        "students": [{"id": student, "preferences": [project]} for student in students],
        "projects": [{"id": project, "lecturer": "l"}],
        "lecturers": [{"id": "l", "preferences": [list(students)] if tied else list(students)}],
    }
