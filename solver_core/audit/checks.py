"""Checks an allocation that was made or edited by hand."""

from typing import Any

import numpy as np

from solver_core.arrays import Ints
from solver_core.audit.blocking import blocking_pairs
from solver_core.audit.verify import STABILITIES, UNASSIGNED, Audit
from solver_core.cohort.faults import Faults, described, quoted
from solver_core.cohort.lists import row_of
from solver_core.cohort.model import Cohort
from solver_core.cohort.tables import Tables
from solver_core.options import Options
from solver_core.wording import counted


def check(cohort: Cohort, matching: Any, unranked: str = "last") -> dict[str, Any]:
    """The faults of a matching, the strongest stability that it has, and the pairs that block the next stronger one.

    `matching` maps students' ids to projects' ids. A student who is left out, or None, is unassigned. Raises
    `CohortError` if it names somebody unknown. If it is not valid, the pairs are those that block strong stability.
    """
    tables = cohort._tables
    audit = Audit(tables, read_matching(tables, matching), Options(unranked=unranked).unranked)
    held = [stability for stability in STABILITIES if audit.holds(stability)]
    return {
        "valid": audit.valid,
        "stability": held[-1] if held else None,
        "faults": _faults(audit),
        **blocking_pairs(audit, "super" if "strong" in held else "strong"),
        "summary": audit.summary() if audit.valid else None,
    }


def read_matching(tables: Tables, matching: Any) -> Ints:
    faults = Faults()
    if not isinstance(matching, dict):
        faults.add((), f"A matching must be an object from students' ids to projects' ids, not {described(matching)}.")
        faults.raise_any()
    assigned: dict[int, int] = {}
    for key, value in matching.items():
        student = row_of(key, tables.students, (key,), faults)
        project = None if value is None else row_of(value, tables.projects, (key,), faults)
        if student in assigned:
            faults.add((key,), f"The student {quoted(str(key))} is given twice.")
        elif student is not None:
            assigned[student] = UNASSIGNED if project is None else project
    faults.raise_any()
    return np.array([assigned.get(student, UNASSIGNED) for student in range(len(tables.students))], dtype=np.int64)


def _faults(audit: Audit) -> list[dict[str, str]]:
    tables = audit.tables
    found = []
    for roster, rows, loads, capacities in (
        (tables.projects, audit.overfull_projects, audit.project_load, tables.project_capacity),
        (tables.lecturers, audit.overfull_lecturers, audit.lecturer_load, tables.lecturer_capacity),
    ):
        for row in rows.tolist():
            load = counted(int(loads[row]), "student")
            message = f"{roster.labels[row]} has {load}, over a capacity of {capacities[row]:,}."
            found.append((f"{roster.noun}_over_capacity", message))
    every = tables.listed
    listing = set(every.student[audit.assigned[every.student] == every.project].tolist())
    for student in audit.unacceptable.tolist():
        project = audit.assigned[student]
        who, what = tables.students.labels[student], tables.projects.labels[project]
        lecturer = tables.lecturers.labels[tables.lecturer_of[project]]
        why = f"{lecturer} does not rank {who}" if student in listing else "did not list it"
        found.append(("not_acceptable", f"{who} has {what}, but {why}."))
    return [{"kind": kind, "message": message} for kind, message in sorted(found)]
