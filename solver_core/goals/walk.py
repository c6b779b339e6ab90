"""Improves an allocation by flows. Each step draws terms from it, solves them, and keeps what is no worse."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.random import Generator

from solver_core.arrays import Flags, Ints, runs, starts_of_runs
from solver_core.goals.cutoffs import Cutoffs
from solver_core.goals.network import Network, Prices, Terms
from solver_core.goals.problem import Allocation, Problem
from solver_core.pairs import NONE

_LOOSENESS, _SPARE = 0.6, 0.4
_PROTECTED, _SACRIFICED = 0.2, 0.03
"""In a bold step, the shares of complainers who are to be satisfied, and of the others who may be let down."""
_MOST_PARTS = 24
_NOISE = 4


class Walk:
    def __init__(self, problem: Problem, allowed: Flags, network: Network, rng: Generator) -> None:
        self._problem, self._allowed, self._network, self._rng = problem, allowed, network, rng

    def proposal(self, allocation: Allocation, depth: int, *, bold: bool) -> Allocation | None:
        """The flow's answer, on the first `depth` levels. Only a `bold` one can be worse, or unsound."""
        problem, pairs, rng = self._problem, self._problem.pairs, self._rng
        terms, levels = self._network.free_terms(self._allowed), problem.levels[:depth]
        if problem.closures.exist:
            self._choose_running(allocation, terms, bold=bold and not problem.stable)
        counted = [level.complaints for level in levels if level.complaints]
        if problem.stable:
            everybody = np.ones(pairs.students, dtype=bool)
            cutoffs = Cutoffs(problem, allocation, everybody, rng, looseness=_LOOSENESS, spare=_SPARE)
            if bold:
                self._let_in(allocation, cutoffs)
            cutoffs.enforce(terms)
            terms.prices |= {stability: cutoffs.prices(stability) for stability in counted if stability == "strong"}
        else:
            terms.prices |= {stability: self._prices(allocation, stability, bold=bold) for stability in counted}
        if depth < len(problem.levels):
            noise = rng.integers(_NOISE, size=pairs.count + pairs.students)
            terms.prices[None] = Prices(noise[: pairs.count], noise[pairs.count :], np.zeros_like(pairs.capacity))
        seats = self._network.best(terms, levels)
        return None if seats is None else Allocation(problem, seats)

    def step(self, allocation: Allocation, depth: int, *, bold: bool) -> Allocation:
        """A sound allocation that is at least as good on the first `depth` levels."""

        def is_no_worse(other: Allocation) -> bool:
            return other.is_sound and other.score[:depth] <= allocation.score[:depth]

        proposed = self.proposal(allocation, depth, bold=bold)
        if proposed is None:
            return allocation
        if is_no_worse(proposed):
            return proposed
        for students in islice(self._parts(allocation.seats, proposed.seats), _MOST_PARTS):
            seats = allocation.seats.copy()
            seats[students] = proposed.seats[students]
            if is_no_worse(partly := Allocation(self._problem, seats)):
                allocation = partly
        return allocation

    def _let_in(self, allocation: Allocation, cutoffs: Cutoffs) -> None:
        """Lift the cutoffs that keep one student from one wish, for preference a student who has no project."""
        wishes = allocation.wishes(with_ties=False)
        wishes = wishes[self._allowed[wishes]]
        unplaced = wishes[allocation.seats[self._problem.pairs.student[wishes]] == NONE]
        if len(wishes):
            cutoffs.admit(int(self._rng.choice(unplaced if len(unplaced) else wishes)))

    def _prices(self, allocation: Allocation, stability: str, *, bold: bool) -> Prices:
        protected = ~allocation.complainers(stability)
        if bold:
            protected ^= self._rng.random(len(protected)) < np.where(protected, _SACRIFICED, _PROTECTED)
        strictly = stability == "strong"
        cutoffs = Cutoffs(
            self._problem, allocation, protected, self._rng, looseness=_LOOSENESS, spare=_SPARE, strictly=strictly
        )
        return cutoffs.prices(stability)

    def _choose_running(self, allocation: Allocation, terms: Terms, *, bold: bool) -> None:
        """The same projects run, and a lecturer with an opening may start one. A bold step opens or closes one more."""
        pairs, closures, rng, load = self._problem.pairs, self._problem.closures, self._rng, allocation.load
        barred, least = allocation.not_running.copy(), closures.least_load(load)
        students, luck = load[: pairs.projects], rng.random(pairs.projects)
        empty = np.flatnonzero(closures.rationed & (students == 0) & ~barred)
        empty = empty[np.lexsort((luck[empty], pairs.owner[empty]))]
        place = np.arange(len(empty)) - runs(starts_of_runs(pairs.owner[empty]))[0]
        barred[empty[place >= closures.openings_left(load)[pairs.owner[empty]]]] = True
        if bold:
            wishes = pairs.project[self._allowed & (pairs.choice < pairs.choices(allocation.seats)[pairs.student])]
            demand = np.bincount(wishes, minlength=pairs.projects) * barred
            closable = (least > 0) & (rng.random() < 0.5 or not demand.any())
            if demand.any() and (not closable.any() or rng.random() < 0.6):
                opened = int(np.argmax(demand * luck**2))
                barred[opened], least[opened] = False, closures.quorum[opened]
                if closures.rationed[opened] and closures.openings_left(load)[pairs.owner[opened]] <= 0:
                    closable = (least > 0) & closures.rationed & (pairs.owner == pairs.owner[opened])
                closable[opened] = False
            if closable.any():
                closed = int(np.argmax(closable * luck**2 / (1 + np.maximum(students - least, 0) * 3)))
                barred[closed], least[closed] = True, 0
        terms.usable &= ~barred[pairs.project]
        terms.least_load[: pairs.projects] = least

    def _parts(self, old: Ints, new: Ints) -> Iterator[list[int]]:
        """The students who move, in groups that share no lecturer. Each group's moves fit by themselves."""
        moved, lecturer = np.flatnonzero(old != new), self._problem.pairs.lecturer
        left = lecturer[np.where(old[moved] == NONE, new[moved], old[moved])].tolist()
        joined = lecturer[np.where(new[moved] == NONE, old[moved], new[moved])].tolist()
        leader: dict[int, int] = {}

        def group_of(node: int) -> int:
            while node in leader:
                leader[node] = leader.get(leader[node], leader[node])
                node = leader[node]
            return node

        for one, other in zip(map(group_of, left), map(group_of, joined), strict=True):
            if one != other:
                leader[one] = other
        groups: dict[int, list[int]] = {}
        for student, node in zip(moved.tolist(), left, strict=True):
            groups.setdefault(group_of(node), []).append(student)
        return iter(groups.values() if len(groups) > 1 else ())
