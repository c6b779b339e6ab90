"""Blocking pairs in words, each with the ties to blame."""

from typing import Any

import numpy as np

from solver_core.audit.verify import STABILITIES, UNASSIGNED, Audit
from solver_core.cohort.faults import bounded
from solver_core.result import Blocking

MOST_LISTED = 100_000


def blocking_pairs(audit: Audit, stability: str) -> Blocking:
    """The pairs that block the stability: the gravest first, and then by student, choice and project."""
    tables, pairs, rows = audit.tables, audit.pairs, audit.blocking[stability]
    gravity = np.zeros(len(pairs.student), dtype=np.int64)
    for level, name in reversed(list(enumerate(STABILITIES))):
        gravity[audit.blocking[name]] = level
    student_order, project_order = tables.students.alphabetical, tables.projects.alphabetical
    keys = project_order[pairs.project[rows]], pairs.choice[rows], student_order[pairs.student[rows]], gravity[rows]
    shown = rows[np.lexsort(keys)[:MOST_LISTED]]
    columns = (column[shown].tolist() for column in (pairs.student, pairs.project, pairs.choice, pairs.rank, gravity))
    described = bounded(map(Describer(audit).describe, *columns), _letters)
    return {"blocking_pairs": described, "blocking_pairs_total": len(rows)}


def _letters(pair: dict[str, Any]) -> int:
    return len(pair["reason"]) + 3 * (len(pair["student"]) + len(pair["project"]) + len(pair["lecturer"]))


class Describer:
    def __init__(self, audit: Audit) -> None:
        self._tables = audit.tables
        self._assigned, self._choice = audit.assigned.tolist(), audit.choice.tolist()
        self._misplaced = set(audit.unacceptable.tolist())
        self._off_list = set(audit.off_list.tolist())
        self._later_project = (audit.whole.project_full & ~audit.loads.project_full).tolist()
        self._later_lecturer = (audit.whole.lecturer_full & ~audit.loads.lecturer_full).tolist()
        self._lecturer_of = audit.tables.lecturer_of.tolist()
        self._project_full, self._lecturer_full = audit.loads.project_full.tolist(), audit.loads.lecturer_full.tolist()
        self._project_worst, self._lecturer_worst = audit.project_worst.tolist(), audit.lecturer_worst.tolist()
        self._project_rivals = audit.lowest_ranked(audit.pairs.project, audit.project_worst)
        self._lecturer_rivals = audit.lowest_ranked(audit.pairs.lecturer, audit.lecturer_worst)

    def describe(self, student: int, project: int, choice: int, rank: int, gravity: int) -> dict[str, Any]:
        students, projects, lecturers = self._tables.students, self._tables.projects, self._tables.lecturers
        lecturer, own = self._lecturer_of[project], self._assigned[student]
        who, what, whom = students.labels[student], projects.labels[project], lecturers.labels[lecturer]
        ties = []
        if own == UNASSIGNED:
            wish = f"{who} has no project and wants {what}"
        elif student in self._off_list:
            wish, own = f"{who} has no project from their list and wants {what}", UNASSIGNED
        elif student in self._misplaced:
            wish = f"{who} cannot have {projects.labels[own]}, and wants {what}"
        elif choice < self._choice[student]:
            wish = f"{who} prefers {what} to {projects.labels[own]}"
        else:
            wish = f"{who} ranks {what} level with {projects.labels[own]}"
            between = [projects.ids[project], projects.ids[own]]
            ties.append({"owner": "student", "id": students.ids[student], "between": between})

        rival = UNASSIGNED
        if self._project_full[project]:
            rival, worst, place = self._project_rivals[project][0], self._project_worst[project], "a seat on it"
        elif own != UNASSIGNED and self._lecturer_of[own] == lecturer:
            answer = f"it has a free seat, and {whom} supervises {who} already"
        elif self._lecturer_full[lecturer]:
            rival, worst, place = (
                self._lecturer_rivals[lecturer][0],
                self._lecturer_worst[lecturer],
                f"a place with {whom}",
            )
        else:
            answer = f"it has a free seat, and {whom} has room"
        if rival == UNASSIGNED and (self._later_project[project] or self._later_lecturer[lecturer]):
            answer = "it had a free seat for them until students were placed off their lists"
        if rival != UNASSIGNED:
            relation = "above" if rank < worst else "level with"
            answer = f"{whom} ranks {who} {relation} {students.labels[rival]}, who has {place}"
            if rank == worst:
                between = [students.ids[student], students.ids[rival]]
                ties.append({"owner": "lecturer", "id": lecturers.ids[lecturer], "between": between})
        return {
            "student": students.ids[student],
            "project": projects.ids[project],
            "lecturer": lecturers.ids[lecturer],
            "blocks": STABILITIES[gravity],
            "reason": f"{wish}; {answer}.",
            "ties": ties,
        }
