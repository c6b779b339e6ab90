"""What the engine is asked for, and how it scores an allocation. The verifier scores it again, with other code."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from solver_core.arrays import Flags, Ints, starts_of_runs
from solver_core.closures import Closures
from solver_core.levels import Level, Seats, levels_of
from solver_core.pairs import INFINITE, NONE, Pairs

Score = tuple[int, ...]
"""The value of each level. Smaller is better."""


class Problem:
    def __init__(self, pairs: Pairs, goals: Sequence[str], *, stable: bool) -> None:
        """With `stable`, only weakly stable allocations count."""
        self.pairs = pairs
        self.stable = stable
        self.closures = Closures(pairs)
        self.seats = Seats(pairs, self.closures)
        self.levels = list(levels_of(goals, pairs, self.seats, self.closures))
        self.open: Flags = ~pairs.closed

    @cached_property
    def sibling_groups(self) -> Ints:
        """For each pair, a number that it shares with its student's other pairs of the same lecturer."""
        return np.cumsum(starts_of_runs(self.pairs.lecturer, self.pairs.student)) - 1


class Allocation:
    """`seats` holds each student's pair or NONE, and is never changed."""

    def __init__(self, problem: Problem, seats: Ints) -> None:
        self._problem = problem
        self.seats = seats
        self.held: Ints = seats[seats != NONE]
        self.load = problem.pairs.loads(problem.pairs.project[self.held])
        self.full: Flags = self.load >= problem.pairs.capacity
        self._complainers: dict[str, Flags] = {}

    @cached_property
    def is_sound(self) -> bool:
        """It keeps to every rule, and has the stability that is asked for."""
        problem = self._problem
        if (self.load > problem.pairs.limit).any() or problem.closures.breaches(self.load):
            return False
        return not (problem.stable and self.complainers("weak").any())

    @cached_property
    def score(self) -> Score:
        return tuple(map(self.value, self._problem.levels))

    def value(self, level: Level) -> int:
        pairs = self._problem.pairs
        if level.complaints:
            return int(np.count_nonzero(self.complainers(level.complaints)))
        if level.counts_extra_seats:
            excess = np.maximum(self.load - pairs.capacity, 0)
            return int(np.maximum(excess, pairs.by_lecturer(excess[: pairs.projects]))[pairs.projects :].sum())
        if level.seat_cost is not None:
            return level.constant + int(level.seat_cost[self._problem.seats.within(self.load)].sum())
        costs = level.cost_of(pairs, self.held)
        assert costs is not None
        return level.constant + int(costs.sum())

    @cached_property
    def worst(self) -> Ints:
        """The rank of each node's worst student, or 0."""
        pairs, worst = self._problem.pairs, np.zeros(len(self.load), dtype=np.int64)
        for nodes in (pairs.project, pairs.lecturer):
            np.maximum.at(worst, nodes[self.held], pairs.rank[self.held])
        return worst

    @cached_property
    def not_running(self) -> Flags:
        return self._problem.closures.not_running(self.load)

    def wishes(self, *, with_ties: bool) -> Ints:
        """The pairs of projects that could take a student who would rather have them, or who would as soon."""
        problem, pairs = self._problem, self._problem.pairs
        wanted = (pairs.choice < (pairs.choices(self.seats) + with_ties)[pairs.student]) & problem.open
        wanted[self.held] = False
        if problem.closures.exist:
            wanted &= ~self.not_running[pairs.project]
        return np.flatnonzero(wanted)

    def is_theirs(self, wishes: Ints) -> Flags:
        """For each pair: its lecturer has the student already."""
        pairs = self._problem.pairs
        seat = self.seats[pairs.student[wishes]]
        theirs: Flags = (seat != NONE) & (pairs.lecturer[seat] == pairs.lecturer[wishes])
        return theirs

    def complainers(self, stability: str) -> Flags:
        if stability not in self._complainers:
            pairs, wishes = self._problem.pairs, self.wishes(with_ties=stability == "strong")
            student, project, key = pairs.student[wishes], pairs.project[wishes], pairs.rank[wishes]
            theirs, has_room = self.is_theirs(wishes), ~self.full[project]
            content = np.zeros(len(wishes), dtype=bool)
            if stability == "strong":
                indifferent = pairs.choice[wishes] == pairs.choices(self.seats)[student]
                key, content = key - ~indifferent, indifferent & theirs & has_room
            bar = np.where(self.full, self.worst, INFINITE)
            content |= (key >= bar[project]) | (~theirs & (key >= bar[pairs.lecturer[wishes]]))
            self._complainers[stability] = np.bincount(student[~content], minlength=pairs.students) > 0
        return self._complainers[stability]
