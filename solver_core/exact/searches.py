"""The questions that are put to CP-SAT. Each is a task, so that a large one can be killed."""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import ceil
from typing import TYPE_CHECKING, Any

import numpy as np

from solver_core.apart import Task
from solver_core.arrays import Flags, Ints
from solver_core.closures import Closures
from solver_core.levels import Level
from solver_core.pairs import NONE, Pairs

if TYPE_CHECKING:
    from solver_core.exact.model import Model

_MOST_PAIRS_IN_PROCESS = 4000


@dataclass(frozen=True)
class Finding:
    """One thing that a search has learnt: an allocation, a bound on its objective, or that there is no allocation."""

    seats: Ints | None = None
    bound: int | None = None
    is_impossible: bool = False


@dataclass
class _Search(Task[Finding]):
    pairs: Pairs
    allowed: Flags
    effort: float = field(default=float("inf"), kw_only=True)
    """In CP-SAT's deterministic time, which is the same on every machine. It has no time limit of its own, as it would
    give up well before that."""

    def __post_init__(self) -> None:
        self._solver: Any = None
        self.is_large = self._size() > _MOST_PAIRS_IN_PROCESS

    def _size(self) -> int:
        return self.pairs.count

    def _model(self, parameters: Any) -> "Model":
        raise NotImplementedError

    def stop(self) -> None:
        if self._solver:
            self._solver.stop_search()

    def run(self, report: Callable[[Finding], None]) -> None:
        from ortools.sat.python import cp_model

        solver = cp_model.CpSolver()
        solver.parameters.catch_sigint_signal = False
        solver.parameters.max_deterministic_time = self.effort
        model = self._model(solver.parameters)
        candidates = np.fromiter(model.chosen, np.int64)
        variables = [literal.index for literal in model.chosen.values()]

        def report_seats(response: Any) -> None:
            held = candidates[np.array(response.solution, dtype=np.int64)[variables] > 0]
            seats = np.full(self.pairs.students, NONE)
            seats[self.pairs.student[held]] = held
            report(Finding(seats))

        def report_bound(bound: float) -> None:
            report(Finding(bound=ceil(bound - 1e-6)))

        class Reporter(cp_model.CpSolverSolutionCallback):
            def on_solution_callback(self) -> None:
                report_seats(self.response_proto)

        self._solver, solver.best_bound_callback = solver, report_bound
        status = solver.solve(model.sat, Reporter())
        if status == cp_model.MODEL_INVALID:
            raise RuntimeError(f"CP-SAT refused the model: {model.sat.validate()}")
        if status == cp_model.INFEASIBLE:
            report(Finding(is_impossible=True))
        elif status != cp_model.UNKNOWN:
            report_seats(solver.response_proto)
            report_bound(solver.best_objective_bound)


@dataclass
class StableSearch(_Search):
    """Looks for a strongly stable or super-stable matching on the allowed pairs."""

    stability: str
    focus: int = NONE
    """See `Model`."""
    everyone: bool = False
    """Each student who has an allowed pair must get one."""
    best: bool = False
    """The most students placed, and then the least total choice."""
    least_load: Ints | None = None
    """For each project. The matching then also keeps to `max_projects`."""

    def _size(self) -> int:
        return self.pairs.count if self.focus == NONE else self.focus

    def _model(self, parameters: Any) -> "Model":
        from solver_core.exact.model import Model
        from solver_core.exact.objectives import size_then_choices

        # Interleaving tries many strategies in a fixed order, so the answer does not depend on how threads are run.
        parameters.interleave_search, parameters.num_workers = True, 2
        model = Model(self.pairs, self.allowed, self.focus)
        if self.least_load is not None:
            model.keep_running(self.least_load, Closures(self.pairs))
        if self.everyone:
            model.place_everyone()
        model.require(self.stability)
        if self.best:
            model.sat.minimize(size_then_choices(model))
        return model


@dataclass
class LevelSearch(_Search):
    """Makes one level as small as it can be, among the allocations that are as good on those before it."""

    stable: bool
    earlier: list[tuple[Level, int]]
    level: Level
    least: int | None
    """A bound on the level that is known already."""
    start: Ints | None

    def _model(self, parameters: Any) -> "Model":
        from solver_core.exact.cuts import Cuts, repay_their_cost
        from solver_core.exact.model import Model
        from solver_core.exact.objectives import expression

        # One worker is reproducible, and with every clause in its linear relaxation it proves sooner than eight do.
        parameters.num_workers, parameters.linearization_level, parameters.add_lp_constraints_lazily = 1, 2, False
        if not (self.stable or self.level.complaints or any(level.complaints for level, _ in self.earlier)):
            # Without cutoffs the model is nearly a flow, and presolve finds little in it.
            parameters.max_presolve_iterations, parameters.cp_model_probing_level, parameters.symmetry_level = 1, 0, 0
        model = Model(self.pairs, self.allowed)
        model.allow_closures(Closures(self.pairs))
        if self.stable:
            model.require("weak")
            if repay_their_cost(self.pairs):
                Cuts(model).add_all()
        for level, value in self.earlier:
            model.sat.add(expression(model, level) <= value - level.constant)
        objective = expression(model, self.level)
        if self.least is not None:
            model.sat.add(objective >= self.least - self.level.constant)
        model.sat.minimize(objective)
        if self.start is not None:
            held = set(self.start.tolist())
            for pair, literal in model.chosen.items():
                model.sat.add_hint(literal, pair in held)
        return model
