"""Exact search with CP-SAT. This module is imported only when a search is needed.

The model is linear in the pairs. For each node and rank r, the literal `shut(node, r)` means "the node is full, and
holds nobody ranked below r". Each pair then needs at most three clauses to say that it does not block.
"""

import threading
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from itertools import groupby
from math import floor
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from solver_core.arrays import Flags, scalars
from solver_core.pairs import NONE, Pairs
from solver_core.progress import Clock, OutOfTimeError

Literal = Any
"""A CP-SAT literal, or a bool where the value is known."""

_POLL_SECONDS = 0.05
_QUICK_EFFORT = 1.0


class Model:
    """All the stable matchings that use only `allowed` pairs.

    For weak stability it leaves out one rule, that a student blocks with a better project of their own lecturer which
    has room. Moving such students up keeps the size and the rest of stability.
    """

    def __init__(
        self, pairs: Pairs, allowed: Flags, stability: str, clock: Clock, *, everyone: bool = False, focus: int = NONE
    ) -> None:
        """With `everyone`, each student who has an allowed pair must get one.

        With `focus`, only the pairs numbered below it take up seats or can block. It must not split a lecturer's tie.
        That is a relaxation: if it has no solution, the whole has none.
        """
        self._pairs, self._clock = pairs, clock
        self._focus = pairs.count if focus == NONE else focus
        self._model = cp_model.CpModel()
        self._student, self._project, self._choice, self._rank = map(
            scalars, (pairs.student, pairs.project, pairs.choice, pairs.rank)
        )
        self._parent, self._owner, self._capacity = pairs.parents, pairs.owner.tolist(), pairs.capacity.tolist()
        involved = (np.bincount(pairs.student[: self._focus], minlength=pairs.students) > 0)[pairs.student]
        options = pairs.options(allowed & involved)
        self._chosen: dict[int, Literal] = {}
        for theirs in options:
            clock.tick()
            self._chosen.update((pair, self._model.new_bool_var("")) for pair in theirs)
        self._shut_ranks: dict[int, list[int]] = {}
        self._shut: dict[int, list[Literal]] = {}
        projects = np.unique(pairs.project[: self._focus]).tolist()
        for node in [*projects, *sorted({self._parent[project] for project in projects} - {NONE})]:
            ranked = pairs.ranked[pairs.node_offsets[node] : pairs.node_offsets[node + 1]]
            self._add_node(node, ranked[allowed[ranked] & (ranked < self._focus)].tolist())
        for wishes, theirs in zip(pairs.options(~pairs.closed & involved), options, strict=True):
            clock.tick()
            self._add_student(wishes, theirs[-1] if theirs and everyone else NONE, stability)

    def _add_node(self, node: int, ranked: list[int]) -> None:
        model, capacity = self._model, self._capacity[node]
        ranks, shut = self._shut_ranks.setdefault(node, []), self._shut.setdefault(node, [])
        if len(ranked) < capacity or not ranked:
            return
        load: Any = 0
        pending: list[Literal] = []
        seen = 0
        for rank, tie in groupby(ranked, self._rank.__getitem__):
            self._clock.tick()
            chosen = [self._chosen[pair] for pair in tie]
            pending += chosen
            if shut:
                model.add_bool_and([~literal for literal in chosen]).only_enforce_if(shut[-1])
            if (seen := seen + len(chosen)) < capacity:
                continue
            total = model.new_bool_var("") if capacity == 1 else model.new_int_var(0, capacity, "")
            model.add(total == cp_model.LinearExpr.sum([load, *pending]))
            load, pending = total, []
            full = total
            if capacity > 1:
                full = model.new_bool_var("")
                model.add(total >= capacity * full)
                model.add(total <= capacity - 1 + full)
                if shut:
                    model.add_implication(shut[-1], full)
            ranks.append(rank)
            shut.append(full)

    def _is_shut(self, node: int, rank: int) -> Literal:
        place = 0 if node == NONE else bisect_right(self._shut_ranks[node], rank)
        return self._shut[node][place - 1] if place else False

    def _kept_out(self, pair: int, rank: int) -> tuple[Literal, Literal]:
        project = self._project[pair]
        return self._is_shut(project, rank), self._is_shut(self._parent[project], rank)

    def _add_student(self, wishes: Sequence[int], worst_allowed: int, stability: str) -> None:
        better: Literal = False
        for choice, together in groupby(wishes, self._choice.__getitem__):
            tie = list(together)
            indifferent = len(tie) > 1
            as_good = self._one_of([better, *self._literals(tie)])
            last = worst_allowed != NONE and choice == self._choice[worst_allowed]
            if last:
                self._clause(as_good)
                as_good = True
            tie = [pair for pair in tie if pair < self._focus]
            for pair in tie:
                self._clause(as_good, *self._kept_out(pair, self._rank[pair] - (stability == "strong")))
            if stability == "strong" and indifferent:
                self._add_indifference(tie, better)
            if last:
                return
            better = as_good

    def _add_indifference(self, tie: list[int], better: Literal) -> None:
        for _, together in groupby(tie, lambda pair: self._owner[self._project[pair]]):
            siblings = list(together)
            with_lecturer = self._one_of(self._literals(siblings))
            for pair in siblings:
                project, rank = self._project[pair], self._rank[pair]
                self._clause(better, with_lecturer, *self._kept_out(pair, rank))
                if len(siblings) > 1 and with_lecturer is not False and self._shut[project]:
                    has_room = ~self._shut[project][-1]
                    self._clause(~with_lecturer, self._chosen.get(pair, False), has_room, self._is_shut(project, rank))

    def _literals(self, pairs: Iterable[int]) -> list[Literal]:
        return [self._chosen[pair] for pair in pairs if pair in self._chosen]

    def _one_of(self, literals: list[Literal]) -> Literal:
        """A literal for their sum, which is thereby at most 1."""
        literals = [literal for literal in literals if literal is not False]
        if len(literals) < 2:
            return literals[0] if literals else False
        either = self._model.new_bool_var("")
        self._model.add_exactly_one([~either, *literals])
        return either

    def _clause(self, *literals: Literal) -> None:
        if not any(literal is True for literal in literals):
            self._model.add_bool_or([literal for literal in literals if literal is not False])

    def any_matching(self) -> list[int] | None:
        """Each student's pair, or None if there is no such matching. Raises OutOfTimeError if that is still unknown."""
        solver = self._solver()
        status = self._run(solver)
        if status == cp_model.UNKNOWN:
            raise OutOfTimeError
        return None if status == cp_model.INFEASIBLE else self._seats(solver)

    def is_refuted_quickly(self) -> bool:
        solver = self._solver()
        solver.parameters.max_deterministic_time = _QUICK_EFFORT
        return bool(self._run(solver) == cp_model.INFEASIBLE)

    def best_matching(self) -> list[int] | None:
        """The same, with most students placed and then the least total choice, as far as time allows."""
        worst = {self._student[pair]: self._choice[pair] for pair in self._chosen}
        reward = sum(worst.values()) + 1
        weights = [reward - self._choice[pair] for pair in self._chosen]
        self._model.maximize(cp_model.LinearExpr.weighted_sum(list(self._chosen.values()), weights))
        return self.any_matching()

    def enlarge(self, seats: list[int], most: int, effort: float) -> tuple[list[int], int]:
        """From a solution and a bound on the size of any, to ones that may be better.

        `effort` is in CP-SAT's deterministic time, which is the same on every machine.
        """
        size = cp_model.LinearExpr.sum(list(self._chosen.values()))
        self._model.add(size <= most)
        self._model.maximize(size)
        self._model.clear_hints()  # type: ignore[no-untyped-call]
        for pair, literal in self._chosen.items():
            self._model.add_hint(literal, seats[self._student[pair]] == pair)
        solver = self._solver()
        solver.parameters.max_deterministic_time = effort
        solver.parameters.linearization_level = 0
        if self._run(solver) == cp_model.UNKNOWN:
            return seats, most
        return self._seats(solver), min(most, floor(solver.best_objective_bound + 1e-6))

    def _solver(self) -> cp_model.CpSolver:
        solver = cp_model.CpSolver()
        # Interleaving tries many strategies in a fixed order, so the answer does not depend on how threads are run.
        solver.parameters.interleave_search = True
        solver.parameters.num_workers = 2
        solver.parameters.catch_sigint_signal = False
        return solver

    def _seats(self, solver: cp_model.CpSolver) -> list[int]:
        seats = [NONE] * self._pairs.students
        for pair, literal in self._chosen.items():
            if solver.boolean_value(literal):
                seats[self._student[pair]] = pair
        return seats

    def _run(self, solver: cp_model.CpSolver) -> Any:
        """CP-SAT runs in a thread, so that this one can go on reporting, and can stop it.

        It is given no time limit of its own, as it would give up well before that.
        """
        self._clock.tick()
        outcome: list[Any] = []

        def search() -> None:
            try:
                outcome.append(solver.solve(self._model))
            except BaseException as error:
                outcome.append(error)

        thread = threading.Thread(target=search, name="cp-sat", daemon=True)
        thread.start()
        try:
            while thread.is_alive() and not self._clock.is_late():
                thread.join(_POLL_SECONDS)
        finally:
            while thread.is_alive():
                solver.stop_search()
                thread.join(_POLL_SECONDS)
        if isinstance(outcome[0], BaseException):
            raise outcome[0]
        if outcome[0] == cp_model.MODEL_INVALID:
            raise RuntimeError(f"CP-SAT refused the model: {self._model.validate()}")
        return outcome[0]
