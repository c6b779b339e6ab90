"""An allocation as a flow: student → project → lecturer, or straight to the end for a student who gets nothing."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from solver_core.apart import Apart
from solver_core.arrays import Flags, Ints, starts_of_runs
from solver_core.goals.flows import Flow, RationedFlow
from solver_core.goals.problem import Problem
from solver_core.levels import Level
from solver_core.pairs import NONE

_MOST_ARCS_TO_PRICE_PLACES = 8000
"""In a smaller flow, one more cost is cheaper than a maximum flow."""
_LONG_CHAIN, _PAIRS_FOR_A_CHAIN = 500, 15_000
"""With fewer pairs, even a chain's flow takes only about a second."""


@dataclass(frozen=True)
class Prices:
    """A cost for each pair that is used, each student who gets nothing, and each seat that a node is short of full."""

    pair: Ints
    unplaced: Ints
    vacancy: Ints


@dataclass
class Terms:
    """What one flow must keep to."""

    usable: Flags
    must_place: Flags
    least_load: Ints
    prices: dict[str | None, Prices] = field(default_factory=dict)
    """These stand in for the complaints against a stability, which no flow can count. Those under None come last."""


class Network:
    """Each run of a node's seats that cost the same is one arc.

    A student in an extra seat goes round both the project's and the lecturer's capacity, on one arc that costs 1. The
    fewest such students is the larger of the lecturer's own excess and the sum of their projects'.
    """

    def __init__(self, problem: Problem, apart: Apart) -> None:
        self._problem, self._apart = problem, apart
        pairs, seats = problem.pairs, problem.seats
        students, projects, nodes = pairs.students, pairs.projects, pairs.nodes
        costs = [level.seat_cost for level in problem.levels if level.seat_cost is not None]
        self._first = np.flatnonzero(starts_of_runs(seats.node, 1 * seats.within(pairs.capacity), *costs))
        self._node, self._before = seats.node[self._first], seats.taken_before[self._first]
        self._end = students + nodes
        inside = self._end + 1 + np.arange(nodes)
        onward = np.append(
            inside[:projects] if pairs.extra_seats else students + pairs.owner, [self._end] * (nodes - projects)
        )
        arcs = [(students + self._node, onward[self._node], np.diff(self._first, append=len(seats.node)))]
        if pairs.extra_seats:
            within = np.append(inside[pairs.owner], students + np.arange(projects, nodes))
            arcs += [
                (inside, within, pairs.capacity),
                (inside[:projects], students + pairs.owner, pairs.limit[:projects]),
            ]
        self._tail, self._head, self._capacity = (
            np.concatenate(part).astype(np.int64) for part in zip(*arcs, strict=True)
        )
        self.work = 0
        """The arcs of every flow so far, and an allowance for choosing them from all the pairs."""

    @cached_property
    def is_long_chain(self) -> bool:
        """Hundreds of lecturers lie between some student and another. A flow's time then grows as the square."""
        pairs = self._problem.pairs
        if pairs.count < _PAIRS_FOR_A_CHAIN:
            return False
        lecturers = np.zeros(pairs.nodes, dtype=bool)
        students = np.arange(pairs.students) == pairs.student[0]
        for _ in range(_LONG_CHAIN):
            reached = np.count_nonzero(students)
            lecturers[pairs.lecturer[students[pairs.student]]] = True
            students[pairs.student[lecturers[pairs.lecturer]]] = True
            if np.count_nonzero(students) == reached:
                return False
        return True

    def free_terms(self, usable: Flags) -> Terms:
        pairs = self._problem.pairs
        return Terms(usable.copy(), np.zeros(pairs.students, dtype=bool), np.zeros(pairs.nodes, dtype=np.int64))

    def best(self, terms: Terms, levels: Sequence[Level]) -> Ints | None:
        """Each student's pair in the allocation that is best on the levels, or None if the terms cannot be met."""
        pairs, seats = self._problem.pairs, np.full(self._problem.pairs.students, NONE)
        some = np.flatnonzero(terms.usable)
        options = np.bincount(pairs.student[some], minlength=pairs.students)
        if (terms.must_place & (options == 0)).any() or (terms.least_load > self._problem.seats.count).any():
            return None
        is_settled = (terms.must_place & (options == 1))[pairs.student[some]]
        settled, some = some[is_settled], some[~is_settled]
        optional = np.flatnonzero(~terms.must_place & (options > 0))
        least = np.zeros(len(self._tail), dtype=np.int64)
        least[: len(self._node)] = np.clip(
            terms.least_load[self._node] - self._before, 0, self._capacity[: len(self._node)]
        )

        supply = np.zeros(self._end + 1 + pairs.nodes, dtype=np.int64)
        supply[pairs.student[some]] = 1
        np.add.at(supply, pairs.students + pairs.project[settled], 1)
        supply[self._end] = -supply.sum()
        np.subtract.at(supply, self._tail, least)
        np.add.at(supply, self._head, least)
        tail = np.concatenate([pairs.student[some], optional, self._tail])
        head = np.concatenate([pairs.students + pairs.project[some], np.full(len(optional), self._end), self._head])
        capacity = np.concatenate([np.ones(len(some) + len(optional), dtype=np.int64), self._capacity - least])
        in_use = supply != 0
        in_use[tail] = in_use[head] = True
        number = np.cumsum(in_use) - 1

        costs = [
            self._cost(terms.prices.get(level.complaints) if level.complaints else level, some, optional)
            for level in levels
        ]
        costs.append(self._cost(terms.prices.get(None), some, optional))
        self.work += len(tail) + pairs.count // 4
        graph = number[tail], number[head], capacity, supply[in_use], costs
        is_rationed = len(tail) > _MOST_ARCS_TO_PRICE_PLACES and levels[0].goal == "placed"
        exits = slice(len(some), len(some) + len(optional))
        task = RationedFlow(*graph, exits, number[self._end]) if is_rationed else Flow(*graph)
        if (flow := task.solved(self._apart, is_slow=self.is_long_chain)) is None:
            return None
        held = np.concatenate([settled, some[flow[: len(some)] > 0]])
        seats[pairs.student[held]] = held
        return seats

    def _cost(self, what: Level | Prices | None, some: Ints, optional: Ints) -> Ints:
        """For the arcs of `some` pairs, then of the `optional` students, then of the seats."""
        pairs, start = self._problem.pairs, len(some) + len(optional)
        cost = np.zeros(start + len(self._tail), dtype=np.int64)
        of_seats = cost[start : start + len(self._node)]
        if isinstance(what, Prices):
            cost[: len(some)], cost[len(some) : start] = what.pair[some], what.unplaced[optional]
            of_seats -= what.vacancy[self._node] * (self._before < pairs.capacity[self._node])
        elif what is None:
            pass
        elif what.seat_cost is not None:
            of_seats += what.seat_cost[self._first]
        elif (of_pairs := what.cost_of(pairs, some)) is not None:
            cost[: len(some)] = of_pairs
        elif pairs.extra_seats:
            cost[len(cost) - pairs.projects :] = 1
        return cost
