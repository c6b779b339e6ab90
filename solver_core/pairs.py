"""The acceptable pairs, numbered by the lottery and laid out for the algorithms.

Nothing after this point knows an id or a row, so the order of a document cannot affect a result.

Projects and lecturers are both *nodes*: something with a capacity and a ranked list of pairs. The projects come first.
Pinned students have no pairs, and every figure of a node counts only the seats that pins leave.
"""

from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from hashlib import blake2b
from itertools import pairwise

import numpy as np

from solver_core.arrays import Flags, Ints, inverse, offsets, runs, stable_order, starts_of_runs
from solver_core.cohort.tables import Roster, Tables

NONE = -1
"""No pair, or no node."""

INFINITE = 2**30 - 1
"""A missing cutoff: beyond every rank and key."""


def lottery(roster: Roster, seed: int) -> Ints:
    """The rows in the order of their tickets. A ticket is the 8-byte BLAKE2b hash of `seed:noun:id`."""
    prefix = f"{seed}:{roster.noun}:"
    tickets = b"".join([blake2b((prefix + text).encode(), digest_size=8).digest() for text in roster.ids])
    return np.argsort(np.frombuffer(tickets, dtype=">u8").astype(np.uint64))


class Pairs:
    """Pairs are numbered by lecturer, then by the lecturer's rank, then by the student's ticket.

    `listed` holds them again as the students list them, with the projects of one lecturer together in each tie.
    `ranked` holds them as the nodes rank them: once for the projects, then once for the lecturers.
    """

    def __init__(
        self, tables: Tables, unranked: str, seed: int, *, extra_seats: int = 0, not_running: Collection[int] = ()
    ) -> None:
        """The projects in the rows `not_running` are closed."""
        self.tables = tables
        self.student_rows = lottery(tables.students, seed)
        self.lecturer_rows = lottery(tables.lecturers, seed)
        owner_by_row = inverse(self.lecturer_rows)[tables.lecturer_of]
        drawn = lottery(tables.projects, seed)
        self.project_rows = drawn[stable_order(owner_by_row[drawn])]
        self.students, self.projects = len(tables.students), len(tables.projects)
        self.nodes = self.projects + len(tables.lecturers)
        self.owner = owner_by_row[self.project_rows] + self.projects

        given = tables.applications(unranked)
        self.count = len(given.student)
        student, project = inverse(self.student_rows)[given.student], inverse(self.project_rows)[given.project]
        as_listed = self._order_as_listed(student, project, given.choice)
        student, project, choice = student[as_listed], project[as_listed], given.choice[as_listed]
        rank = np.minimum(given.rank[as_listed], self.students + 1)
        as_ranked = stable_order((self.owner[project] - self.projects) * (self.students + 2) + rank)

        self.student, self.project = student[as_ranked], project[as_ranked]
        self.choice, self.rank = choice[as_ranked], rank[as_ranked]
        self.lecturer = self.owner[self.project]
        self.listed = inverse(as_ranked)
        self.list_offsets = offsets(student, self.students)
        self.tie_end = runs(starts_of_runs(student, choice))[1]
        self.ranked = np.concatenate([stable_order(self.project), np.arange(self.count)])
        self.node_offsets = offsets(np.concatenate([self.project, self.lecturer]), self.nodes)
        self.stated_capacity = np.concatenate(
            [tables.project_capacity[self.project_rows], tables.lecturer_capacity[self.lecturer_rows]]
        )
        self.pins = self.loads(inverse(self.project_rows)[list(tables.rules.pinned.values())])
        self.seats_left = self.stated_capacity - self.pins
        self.seats_left[: self.projects][np.isin(self.project_rows, list(not_running))] = 0
        self.capacity = np.minimum(self.seats_left, self.count + 1)
        """A node with this many students is full."""
        self.extra_seats = extra_seats
        self.limit = self.capacity + extra_seats * (self.stated_capacity > 0)
        """The most students that a node may have."""
        self.closed = (self.limit[self.project] == 0) | (self.limit[self.lecturer] == 0)

    def of_nodes(self, of_projects: Mapping[int, int], of_lecturers: Mapping[int, int], default: int = 0) -> Ints:
        """From figures by row to one for each node."""
        values = np.full(self.nodes, default)
        for first, rows, given in (
            (0, self.project_rows, of_projects),
            (self.projects, self.lecturer_rows, of_lecturers),
        ):
            if given:
                values[first + inverse(rows)[list(given)]] = list(given.values())
        return values

    def loads(self, projects: Ints) -> Ints:
        """Each node's students, given the project of each."""
        return np.bincount(np.concatenate([projects, self.owner[projects]]), minlength=self.nodes)

    def _order_as_listed(self, student: Ints, project: Ints, choice: Ints) -> Ints:
        """Each student reads a tie from a different lecturer on, so that no project is everybody's first try."""
        first_of_lecturer = np.flatnonzero(starts_of_runs(self.owner))
        turned = (project - first_of_lecturer[student % max(1, len(first_of_lecturer))]) % max(1, self.projects)
        tie = student * int(choice.max(initial=0)) + choice - 1
        return stable_order(tie * self.projects + turned)

    @cached_property
    def parents(self) -> list[int]:
        """For each node, the lecturer who can be full while it has room, or NONE."""
        offered = self.by_lecturer(self.limit[: self.projects])
        binding = np.where(self.capacity[self.owner] < offered[self.owner], self.owner, NONE)
        return [*binding.tolist(), *[NONE] * (self.nodes - self.projects)]

    def most_seats(self, allowed: Flags, capacity: Ints) -> int:
        """How many students the capacities admit on the allowed pairs, if each pair were a different student."""
        usable = np.minimum(np.bincount(self.project[allowed], minlength=self.projects), capacity[: self.projects])
        return int(np.minimum(self.by_lecturer(usable), capacity).sum())

    def by_lecturer(self, of_projects: Ints | Flags) -> Ints:
        """The sum at each lecturer's node."""
        totals = np.zeros(self.nodes, dtype=np.int64)
        np.add.at(totals, self.owner, of_projects.astype(np.int64))
        return totals

    @cached_property
    def _choice_or_none(self) -> Ints:
        return np.append(self.choice, self.projects + 1)

    def choices(self, seats: Ints) -> Ints:
        """The choice that each student got, given each one's pair or NONE. No project is worse than any."""
        return self._choice_or_none[seats]

    def to_rows(self, seats: Sequence[int] | Ints) -> Ints:
        """From each student's pair to the project's row for each student's row, with the pinned in their places."""
        pairs, pinned = np.array(seats, dtype=np.int64), self.tables.rules.pinned
        placed = pairs != NONE
        rows = np.full(self.students, NONE)
        rows[self.student_rows[placed]] = self.project_rows[self.project[pairs[placed]]]
        rows[list(pinned)] = list(pinned.values())
        return rows

    def options(self, allowed: Flags) -> list[Sequence[int]]:
        """Each student's allowed pairs, best first."""
        kept = self.listed[allowed[self.listed]]
        flat = kept.tolist()
        return [flat[start:stop] for start, stop in pairwise(offsets(self.student[kept], self.students).tolist())]
