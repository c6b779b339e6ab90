"""The figures of an allocation, counted from the allocation itself."""

import numpy as np

from solver_core.arrays import Ints
from solver_core.audit.verify import UNASSIGNED, Audit
from solver_core.cohort.tables import Roster
from solver_core.result import Summary


def summary_of(audit: Audit) -> Summary:
    tables, loads = audit.tables, audit.whole
    students, projects, lecturers = tables.students, tables.projects, tables.lecturers
    assigned = int(loads.project.sum())
    closed = np.flatnonzero(loads.one_too_many).tolist() + [row for row in loads.needs if not loads.project[row]]
    (short_projects, short_lecturers), (extra_projects, extra_lecturers) = loads.short(), loads.extra_seats()
    return {
        "assigned": assigned,
        "unassigned": len(students) - assigned,
        "by_choice": {str(choice): count for choice, count in enumerate(_by_choice(audit), 1) if count},
        "project_loads": dict(zip(projects.ids, loads.project.tolist(), strict=True)),
        "lecturer_loads": dict(zip(lecturers.ids, loads.lecturer.tolist(), strict=True)),
        "complaints": audit.complainers("weak"),
        "pinned": sorted(students.ids[row] for row in tables.rules.pinned),
        "off_list": sorted(students.ids[row] for row in audit.off_list.tolist()),
        "not_running": sorted({projects.ids[row] for row in closed}),
        "short": {"projects": _named(projects, short_projects), "lecturers": _named(lecturers, short_lecturers)},
        "extra_seats": {
            "projects": _named(projects, _above_zero(extra_projects)),
            "lecturers": _named(lecturers, _above_zero(extra_lecturers)),
        },
    }


def _above_zero(numbers: Ints) -> dict[int, int]:
    return {row: int(numbers[row]) for row in np.flatnonzero(numbers).tolist()}


def _named(roster: Roster, numbers: dict[int, int]) -> dict[str, int]:
    return dict(sorted((roster.ids[row], number) for row, number in numbers.items()))


def _by_choice(audit: Audit) -> list[int]:
    """As far as the longest list goes."""
    longest = int(audit.tables.student_lists.level.max(initial=1))
    return list(np.bincount(audit.pairs.choice[audit.held], minlength=longest + 1)[1:].tolist())


def value_of(audit: Audit, goal: str) -> int | list[int]:
    """A goal's value, without the students who were placed off their lists."""
    loads = audit.loads
    match goal:
        case "placed":
            return int(loads.project.sum())
        case "minimums":
            return sum(sum(short.values()) for short in loads.short())
        case "extra_seats":
            return int(loads.extra_seats()[1].sum())
        case "complaints" | "tie_complaints":
            return audit.complainers("weak" if goal == "complaints" else "strong")
        case "total_choice":
            return int(audit.pairs.choice[audit.held].sum())
        case "changes":
            return _changes(audit)
        case "balance":
            return _imbalance(audit)
        case _:
            return _by_choice(audit)


def _changes(audit: Audit) -> int:
    tables, judged = audit.tables, audit.judged.tolist()
    return sum(
        judged[row] == UNASSIGNED or tables.projects.ids[judged[row]] != project
        for student, project in (tables.rules.previous or {}).items()
        if project is not None and (row := tables.students.rows.get(student)) is not None
    )


def _imbalance(audit: Audit) -> int:
    tables, capacities = audit.tables, audit.tables.lecturer_capacity.tolist()
    everybody, total = sum(capacities), 0
    for row, (capacity, load) in enumerate(zip(capacities, audit.loads.lecturer.tolist(), strict=True)):
        share = min(capacity, capacity * len(tables.students) // everybody) if capacity else 0
        total += (load - tables.rules.target.get(row, share)) ** 2
    return total
