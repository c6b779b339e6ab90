"""A cohort once read: everybody is a row number, and every list is a set of columns."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from solver_core.arrays import Flags, Ints, inverse, stable_order
from solver_core.cohort.faults import Speller
from solver_core.cohort.rules import Rules

UNRANKED = 2**31 - 2
"""The rank of an applicant whom the lecturer's list leaves out: tied last."""


@dataclass(frozen=True)
class Roster:
    """The students, the projects or the lecturers, in the order of the document."""

    noun: str
    ids: list[str]
    rows: dict[str, int]
    names: dict[int, str]
    details: dict[int, dict[str, str]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def labels(self) -> list[str]:
        """What sentences call each row: the name if there is one, with the id if the name could mean another."""
        labels = [f"{self.noun.title()} {text}" if text.isdigit() else text for text in self.ids]
        uses = Counter(self.names.values())
        for row, name in self.names.items():
            unique = uses[name] == 1 and self.rows.get(name, row) == row
            if self.noun == "project" and " " in name:
                name = f"“{name}”"  # A title would run into the words around it.
            labels[row] = name if unique else f"{name} ({self.ids[row]})"
        return labels

    @cached_property
    def alphabetical(self) -> Ints:
        """Each row's place among the sorted ids. It orders what is shown, and never decides an allocation."""
        return inverse(np.array(sorted(range(len(self.ids)), key=self.ids.__getitem__), dtype=np.int64))

    @cached_property
    def speller(self) -> Speller:
        return Speller(self.rows)


@dataclass(frozen=True)
class Lists:
    """Preference lists, end to end. `level` counts an owner's ties from 1, best first."""

    owner: Ints
    item: Ints
    level: Ints
    repeats: list[tuple[int, int]]
    """The owner and item of each entry that was dropped because the list held it already."""


@dataclass(frozen=True)
class Applications:
    """A row for each project on each student's list, in the order of the document. Smaller is better."""

    student: Ints
    project: Ints
    lecturer: Ints
    choice: Ints
    rank: Ints


@dataclass(frozen=True)
class Tables:
    students: Roster
    projects: Roster
    lecturers: Roster
    lecturer_of: Ints
    project_capacity: Ints
    lecturer_capacity: Ints
    student_lists: Lists
    lecturer_lists: Lists
    ranking: Lists
    lecturers_implied: bool
    """The projects name lecturers, and the document has no table of them."""
    rules: Rules

    @cached_property
    def listed(self) -> Applications:
        """Every pair that a student lists, acceptable or not."""
        wishes = self.student_lists
        lecturer = self.lecturer_of[wishes.item]
        return Applications(wishes.owner, wishes.item, lecturer, wishes.level, self.ranks(wishes.owner, lecturer))

    def applications(self, unranked: str) -> Applications:
        """The acceptable pairs of the students who are not pinned."""
        every, rules = self.listed, self.rules
        if unranked == "last" and not (rules.pinned or rules.student_vetoes or rules.lecturer_vetoes or rules.open_to):
            return every
        kept = self.permits(every.student, every.project) & ~np.isin(every.student, list(rules.pinned))
        if unranked == "exclude":
            kept &= every.rank != UNRANKED
        return Applications(*(column[kept] for column in vars(every).values()))

    def permits(self, student: Ints, project: Ints) -> Flags:
        """For each pair: neither side vetoes it, and the student is eligible."""
        rules, width = self.rules, len(self.students)
        by_students = [vetoed * width + one for one, theirs in rules.student_vetoes.items() for vetoed in theirs]
        by_lecturers = [one * width + vetoed for one, theirs in rules.lecturer_vetoes.items() for vetoed in theirs]
        permitted = ~np.isin(project * width + student, by_students)
        permitted &= ~np.isin(self.lecturer_of[project] * width + student, by_lecturers)
        limited = np.flatnonzero(permitted & np.isin(project, list(rules.open_to)))
        permitted[limited] = list(map(rules.is_eligible, student[limited].tolist(), project[limited].tolist()))
        return permitted

    def ranks(self, student: Ints, lecturer: Ints) -> Ints:
        """The shared ranking is looked up, never copied for each lecturer."""
        shared = np.full(len(self.students), UNRANKED if len(self.ranking.item) else 1)
        shared[self.ranking.item] = self.ranking.level
        ranks: Ints = shared[student]
        own = self.lecturer_lists
        if len(own.item):
            given, asked = own.owner * len(self.students) + own.item, lecturer * len(self.students) + student
            given_order, asked_order = stable_order(given), stable_order(asked)
            given, asked = given[given_order], asked[asked_order]
            nearest = np.minimum(np.searchsorted(given, asked), len(given) - 1)
            found = given[nearest] == asked
            ranks[np.bincount(own.owner, minlength=len(self.lecturers))[lecturer] > 0] = UNRANKED
            ranks[asked_order[found]] = own.level[given_order[nearest[found]]]
        return ranks
