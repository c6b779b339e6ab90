"""The definitions of weak, strong and super-stability, applied to every acceptable pair.

Olaosebikan and Manlove, arXiv 1911.10262, Definitions 1 to 3. Linear in the pairs.
"""

from functools import cached_property

import numpy as np

from solver_core.arrays import Flags, Ints
from solver_core.cohort.tables import Tables

UNASSIGNED = -1
STABILITIES = ("weak", "strong", "super")
"""Each implies those before it."""

_NO_CHOICE = 2**31


class VerificationError(RuntimeError):
    """The solver made a matching that is not what it should be. This is a bug, and never an answer."""


class Audit:
    """`assigned` holds each student's project, by row."""

    def __init__(self, tables: Tables, assigned: Ints, unranked: str) -> None:
        self.tables = tables
        self.assigned = assigned
        self.pairs = pairs = tables.applications(unranked)
        self.held = assigned[pairs.student] == pairs.project
        self.choice = np.full(len(assigned), _NO_CHOICE)
        self.choice[pairs.student[self.held]] = pairs.choice[self.held]
        projects = assigned[assigned != UNASSIGNED]
        self.project_load = np.bincount(projects, minlength=len(tables.projects))
        self.lecturer_load = np.bincount(tables.lecturer_of[projects], minlength=len(tables.lecturers))
        self.unacceptable = np.flatnonzero((assigned != UNASSIGNED) & (self.choice == _NO_CHOICE))
        self.overfull_projects = np.flatnonzero(self.project_load > tables.project_capacity)
        self.overfull_lecturers = np.flatnonzero(self.lecturer_load > tables.lecturer_capacity)
        self.valid = not (len(self.unacceptable) or len(self.overfull_projects) or len(self.overfull_lecturers))

    @cached_property
    def project_full(self) -> Flags:
        return self.project_load >= self.tables.project_capacity

    @cached_property
    def lecturer_full(self) -> Flags:
        return self.lecturer_load >= self.tables.lecturer_capacity

    @cached_property
    def project_worst(self) -> Ints:
        """The rank of each project's worst student, or 0 if it has none."""
        return self._worst(self.pairs.project, len(self.tables.projects))

    @cached_property
    def lecturer_worst(self) -> Ints:
        return self._worst(self.pairs.lecturer, len(self.tables.lecturers))

    def _worst(self, owner: Ints, owners: int) -> Ints:
        worst = np.zeros(owners, dtype=np.int64)
        np.maximum.at(worst, owner[self.held], self.pairs.rank[self.held])
        return worst

    def lowest_ranked(self, owner: Ints, worst: Ints) -> dict[int, list[int]]:
        """The students who hold the worst rank of each project or lecturer that has any, in the order of their ids."""
        rows = np.flatnonzero(self.held & (self.pairs.rank == worst[owner]))
        rows = rows[np.argsort(self.tables.students.alphabetical[self.pairs.student[rows]])]
        lowest: dict[int, list[int]] = {}
        for row, student in zip(owner[rows].tolist(), self.pairs.student[rows].tolist(), strict=True):
            lowest.setdefault(row, []).append(student)
        return lowest

    @cached_property
    def blocking(self) -> dict[str, Ints]:
        """For each stability, the rows of the pairs that block it."""
        pairs = self.pairs
        rows = np.flatnonzero((pairs.choice <= self.choice[pairs.student]) & ~self.held)
        student, project, lecturer, rank = (
            pairs.student[rows],
            pairs.project[rows],
            pairs.lecturer[rows],
            pairs.rank[rows],
        )
        prefers = pairs.choice[rows] < self.choice[student]
        theirs = np.append(self.tables.lecturer_of, UNASSIGNED)[self.assigned[student]] == lecturer

        project_full, lecturer_full = self.project_full[project], self.lecturer_full[lecturer]
        both_have_room, only_lecturer_full = ~project_full & ~lecturer_full, ~project_full & lecturer_full
        project_worst, lecturer_worst = self.project_worst[project], self.lecturer_worst[lecturer]

        weak = prefers & (
            both_have_room
            | (only_lecturer_full & (theirs | (rank < lecturer_worst)))
            | (project_full & (rank < project_worst))
        )
        lecturer_no_worse_off = (
            both_have_room
            | (only_lecturer_full & (theirs | (rank <= lecturer_worst)))
            | (project_full & (rank <= project_worst))
        )
        lecturer_better_off = (
            (both_have_room & ~theirs)
            | (only_lecturer_full & ~theirs & (rank < lecturer_worst))
            | (project_full & (rank < project_worst))
        )
        strong = np.where(prefers, lecturer_no_worse_off, lecturer_better_off)
        return {"weak": rows[weak], "strong": rows[strong], "super": rows[lecturer_no_worse_off]}

    def holds(self, stability: str) -> bool:
        return self.valid and not len(self.blocking[stability])

    def require(self, stability: str) -> None:
        if not self.holds(stability):
            raise VerificationError(f"The matching that was found fails the check of {stability} stability.")

    def matching(self) -> dict[str, str | None]:
        ids = [*self.tables.projects.ids, None]
        return dict(zip(self.tables.students.ids, map(ids.__getitem__, self.assigned.tolist()), strict=True))

    def summary(self) -> dict[str, object]:
        by_choice = np.bincount(self.pairs.choice[self.held]).tolist()
        assigned = int(self.project_load.sum())
        return {
            "assigned": assigned,
            "unassigned": len(self.assigned) - assigned,
            "by_choice": {str(choice): count for choice, count in enumerate(by_choice) if count},
            "project_loads": dict(zip(self.tables.projects.ids, self.project_load.tolist(), strict=True)),
            "lecturer_loads": dict(zip(self.tables.lecturers.ids, self.lecturer_load.tolist(), strict=True)),
        }
