"""Minimum-cost flows with several costs in order of importance, on OR-Tools' solvers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from solver_core.apart import Apart, Task
from solver_core.arrays import Ints, offsets, stable_order

_MOST_ARCS_IN_PROCESS = 80_000
"""A flow on this many arcs takes under half a second, unless it is known to be slow."""
_LARGEST_POTENTIAL = 2**61


@dataclass
class Flow(Task[Ints]):
    """Each arc carries from 0 to `capacity`, and each node sends out `supply` more than it takes in."""

    tail: Ints
    head: Ints
    capacity: Ints
    supply: Ints
    costs: Sequence[Ints]

    def solved(self, apart: Apart, *, is_slow: bool = False) -> Ints | None:
        """The flow that is cheapest by the first cost, then by the second, and so on. None if there is no flow."""
        found: list[Ints] = []
        if is_slow or len(self.tail) > _MOST_ARCS_IN_PROCESS:
            found.extend(apart.run(self))
        else:
            self.run(found.append)
        return found[0] if found else None

    def run(self, report: Callable[[Ints], None]) -> None:
        """Costs are weighted into one as far as 64 bits allow. Arcs on which all its optima agree are then fixed."""
        flow, supply = np.zeros(len(self.tail), dtype=np.int64), self.supply.copy()
        free, waiting = np.arange(len(self.tail)), list(self.costs)
        while True:
            tail, head, capacity = self.tail[free], self.head[free], self.capacity[free]
            cost = _weighted(waiting, free, len(supply))
            if (carried := _cheapest(tail, head, capacity, cost, supply)) is None:
                return None
            flow[free] = carried
            if not waiting:
                return report(flow)
            potential = _potentials(tail, head, capacity, cost, carried, len(supply))
            fixed = cost + potential[tail] != potential[head]
            np.subtract.at(supply, tail[fixed], carried[fixed])
            np.add.at(supply, head[fixed], carried[fixed])
            free = free[~fixed]


@dataclass
class RationedFlow(Flow):
    """The first cost is least where the `exits`, which lead to `end`, carry least. The answer has one arc too many.

    A maximum flow says how little they can carry, and that limit replaces the cost. As a large weight, it would make
    the flow take twice as long, and far longer on a chain.
    """

    exits: slice
    end: int

    def run(self, report: Callable[[Ints], None]) -> None:
        hub, head = len(self.supply), np.append(self.head, self.end)
        head[self.exits] = hub
        capacity = np.append(self.capacity, self.supply.clip(0).sum() - self._most_without_exits())
        costs = [np.append(cost, 0) for cost in self.costs[1:]]
        Flow(np.append(self.tail, hub), head, capacity, np.append(self.supply, 0), costs).run(report)

    def _most_without_exits(self) -> int:
        source, sink, ends = len(self.supply), len(self.supply) + 1, np.flatnonzero(self.supply)
        tail = np.concatenate([self.tail, np.where(self.supply[ends] > 0, source, ends)])
        head = np.concatenate([self.head, np.where(self.supply[ends] > 0, ends, sink)])
        capacity = np.concatenate([self.capacity, np.abs(self.supply[ends])])
        capacity[self.exits] = 0
        return maximum_flow(tail, head, capacity, source, sink)


def _weighted(waiting: list[Ints], free: Ints, nodes: int) -> Ints:
    """Takes costs from the front of `waiting`. A cycle has at most `nodes` arcs, which sets how much each outweighs."""
    total, largest = np.zeros(len(free), dtype=np.int64), 0
    while waiting:
        cost = waiting[0][free].astype(np.int64)
        most = int(np.abs(cost).max(initial=0))
        weight = most * nodes + 1
        if largest and (largest * weight + most) * (nodes + 1) ** 2 > _LARGEST_POTENTIAL:
            break
        total, largest = total * weight + cost, largest * weight + most
        del waiting[0]
    return total


def _cheapest(tail: Ints, head: Ints, capacity: Ints, cost: Ints, supply: Ints) -> Ints | None:
    if not len(tail):
        return None if supply.any() else capacity
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow  # type: ignore[import-untyped]

    solver = SimpleMinCostFlow()
    arcs = solver.add_arcs_with_capacity_and_unit_cost(tail.astype(np.int32), head.astype(np.int32), capacity, cost)
    solver.set_nodes_supplies(np.arange(len(supply), dtype=np.int32), supply)
    status = solver.solve()
    if status == solver.INFEASIBLE:
        return None
    if status != solver.OPTIMAL:
        raise RuntimeError(f"The flow ended with {status}.")
    carried: Ints = solver.flows(arcs)
    return carried


def _potentials(tail: Ints, head: Ints, capacity: Ints, cost: Ints, flow: Ints, nodes: int) -> Ints:
    """Shortest distances in the residual graph of a cheapest flow, which has no negative cycle (Bellman–Ford)."""
    forward, back = flow < capacity, flow > 0
    start = np.concatenate([tail[forward], head[back]])
    order, bounds = stable_order(start), offsets(start, nodes)
    start, end = start[order], np.concatenate([head[forward], tail[back]])[order]
    length = np.concatenate([cost[forward], -cost[back]])[order]
    distance, lowered = np.zeros(nodes, dtype=np.int64), np.arange(nodes)
    for _ in range(nodes + 1):
        counts = bounds[lowered + 1] - bounds[lowered]
        arcs = np.repeat(bounds[lowered + 1] - np.cumsum(counts), counts) + np.arange(counts.sum())
        offered = distance[start[arcs]] + length[arcs]
        if not (shorter := offered < distance[end[arcs]]).any():
            return distance
        np.minimum.at(distance, end[arcs[shorter]], offered[shorter])
        lowered = np.unique(end[arcs[shorter]])
    raise RuntimeError("The flow was not the cheapest.")


def maximum_flow(tail: Ints, head: Ints, capacity: Ints, source: int, sink: int) -> int:
    """This takes under half a second for a million arcs."""
    from ortools.graph.python.max_flow import SimpleMaxFlow  # type: ignore[import-untyped]

    solver = SimpleMaxFlow()
    solver.add_arcs_with_capacity(tail.astype(np.int32), head.astype(np.int32), capacity)
    if (status := solver.solve(source, sink)) != solver.OPTIMAL:
        raise RuntimeError(f"The flow ended with {status}.")
    return int(solver.optimal_flow())
