"""The levels of goals, as expressions in a model."""

from typing import Any

import numpy as np
from ortools.sat.python.cp_model import LinearExpr

from solver_core.arrays import Ints, starts_of_runs
from solver_core.closures import Closures
from solver_core.exact.model import Model
from solver_core.levels import Level, Seats


def expression(model: Model, level: Level) -> Any:
    """It is at least the level's value less its constant, and can be made equal to that."""
    if level.complaints:
        return LinearExpr.sum(model.complainers(level.complaints))
    if level.counts_extra_seats:
        return _extra_seats(model)
    if level.seat_cost is not None:
        return _of_seats(model, level.seat_cost)
    costs = level.cost_of(model.pairs, np.fromiter(model.chosen, np.int64))
    assert costs is not None
    return LinearExpr.weighted_sum(list(model.chosen.values()), costs.tolist())


def size_then_choices(model: Model) -> Any:
    choices = model.pairs.choice[list(model.chosen)]
    worst = dict(zip(model.pairs.student[list(model.chosen)].tolist(), choices.tolist(), strict=True))
    return LinearExpr.weighted_sum(list(model.chosen.values()), (choices - sum(worst.values()) - 1).tolist())


def _extra_seats(model: Model) -> Any:
    pairs, sat = model.pairs, model.sat
    offered: list[list[Any]] = [[] for _ in range(pairs.nodes)]
    totals = []
    for node in range(pairs.nodes if pairs.extra_seats else 0):
        excess = sat.new_int_var(0, pairs.extra_seats * max(1, len(offered[node])), "")
        sat.add(excess >= model.load(node) - int(pairs.capacity[node]))
        if node < pairs.projects:
            offered[pairs.owner[node]].append(excess)
        else:
            sat.add(excess >= LinearExpr.sum(offered[node]))
            totals.append(excess)
    return LinearExpr.sum(totals)


def _of_seats(model: Model, seat_cost: Ints) -> Any:
    """A node's cost is convex in its load, so it is the least number that lies above each of its straight pieces."""
    seats, costs = Seats(model.pairs, Closures(model.pairs)), []
    for node in np.unique(seats.node[seat_cost != 0]).tolist():
        slopes = seat_cost[seats.offsets[node] : seats.offsets[node + 1]]
        so_far = np.append(0, np.cumsum(slopes))
        cost, load = (
            model.sat.new_int_var(int(so_far.min()), int(so_far.max()), ""),
            model.sat.new_int_var(0, len(slopes), ""),
        )
        model.sat.add(load == model.load(node))
        for seat in np.flatnonzero(starts_of_runs(slopes)).tolist():
            model.sat.add(cost >= int(so_far[seat]) + int(slopes[seat]) * (load - seat))
        costs.append(cost)
    return LinearExpr.sum(costs)
