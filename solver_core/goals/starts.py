"""Allocations made from nothing, for a walk to start from."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.random import Generator

from solver_core.arrays import Flags, Ints
from solver_core.goals.network import Network
from solver_core.goals.problem import Allocation, Problem
from solver_core.goals.shifting import Shifting, promote
from solver_core.levels import held_before
from solver_core.pairs import NONE
from solver_core.progress import Clock

_MOST_REOPENINGS = 8
_SHARE_CLOSED = 3
"""One in so many of the projects that are short of students is closed at a time, so that the rest can fill."""
_PAIRS_FOR_CLOSING_SLOWLY = 200_000


class Starts:
    def __init__(self, problem: Problem, allowed: Flags, network: Network, clock: Clock, rng: Generator) -> None:
        self._problem, self._allowed, self._network, self._clock, self._rng = problem, allowed, network, clock, rng
        self._left_out: Flags | None = None
        self.steps = 0
        """The work of the last stable start."""

    def ignoring_stability(self, barred: Flags | None = None) -> Allocation:
        """The best on the goals, if complaints are ignored, that uses no `barred` project. It may breach a closure."""
        problem = self._problem
        usable = self._allowed if barred is None else self._allowed & ~barred[problem.pairs.project]
        seats = self._network.best(self._network.free_terms(usable), problem.levels)
        assert seats is not None
        return Allocation(problem, seats)

    def closed_without_stability(self, allocation: Allocation) -> Allocation:
        """Close the emptiest projects and allocate again, until the rules of closure hold."""
        barred = np.zeros(self._problem.pairs.projects, dtype=bool)
        while self._problem.closures.breaches(allocation.load):
            self._clock.tick()
            barred |= self._to_close(allocation)
            allocation = self.ignoring_stability(barred)
        return allocation

    def stable(self, capacity: Ints, barred: Flags, hurry_at: float) -> Allocation:
        """Weakly stable, with `capacity` seats at each node. The `barred` projects are closed from the outset.

        A lecturer may end up with fewer projects than they could run, and then the barred ones are no longer excused.
        Those are tried again a few times, so the result is nearly always sound, but not always.
        """
        problem, reopenings = self._problem, 0
        while not (allocation := self._shifted(capacity, hurry_at, barred)).is_sound:
            self._clock.tick()
            if problem.closures.breaches(allocation.load):
                barred = barred | self._to_close(allocation)
            elif (reopenings := reopenings + 1) > _MOST_REOPENINGS:
                break
            else:
                wishes = allocation.wishes(with_ties=False)
                wishes = wishes[allocation.complainers("weak")[problem.pairs.student[wishes]]]
                barred = barred & (np.bincount(problem.pairs.project[wishes], minlength=len(barred)) == 0)
        return allocation

    def _shifted(self, capacity: Ints, hurry_at: float, barred: Flags) -> Allocation:
        """Weakly stable, but for closures. The first is in the lottery's order. Each later one draws a new order, in
        which those whom the last left out go first.
        """
        pairs = self._problem.pairs
        order = np.arange(pairs.students)
        if self._left_out is not None:
            order = np.argsort(self._rng.random(pairs.students) - self._left_out)
        allowed = (
            self._allowed & ~barred[pairs.project] & (capacity[pairs.project] > 0) & (capacity[pairs.lecturer] > 0)
        )
        lists = self._lists if np.array_equal(allowed, self._allowed) else pairs.options(allowed)
        shifting = Shifting(pairs, allowed, lists, capacity, self._favoured, self._clock)
        seats = promote(pairs, allowed, np.array(shifting.run(order.tolist(), hurry_at), dtype=np.int64), capacity)
        self._left_out, self.steps = seats == NONE, shifting.steps + pairs.count
        return Allocation(self._problem, seats)

    @cached_property
    def _lists(self) -> list[Sequence[int]]:
        return self._problem.pairs.options(self._allowed)

    @cached_property
    def previous(self) -> Allocation | None:
        """The pairs of the previous allocation that are still allowed, if `changes` is a goal. It may be unsound."""
        pairs, held = self._problem.pairs, np.flatnonzero(self._favoured & self._allowed)
        seats = np.full(pairs.students, NONE)
        seats[pairs.student[held]] = held
        return Allocation(self._problem, seats) if len(held) else None

    @cached_property
    def _favoured(self) -> Flags:
        counts_changes = any(level.goal == "changes" for level in self._problem.levels)
        return held_before(self._problem.pairs) if counts_changes else np.zeros(len(self._allowed), dtype=bool)

    def _to_close(self, allocation: Allocation) -> Flags:
        pairs, closures = self._problem.pairs, self._problem.closures
        load = allocation.load[: pairs.projects] + self._rng.random(pairs.projects) / 2
        closing = np.zeros(pairs.projects, dtype=bool)
        short = np.flatnonzero(closures.below_quorum(allocation.load))
        share = _SHARE_CLOSED if pairs.count < _PAIRS_FOR_CLOSING_SLOWLY and self._clock.seconds_left() > 1 else 1
        closing[short[np.argsort(load[short] / closures.quorum[short])[: -(-len(short) // share)]]] = True

        too_many = np.flatnonzero(closures.rationed & (closures.openings_left(allocation.load) < 0)[pairs.owner])
        closing[closures.beyond(closures.openings, too_many, load * ~closing)] = True
        return closing
