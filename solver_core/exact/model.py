"""Allocations as a CP-SAT model, linear in the pairs.

For each node and rank r, the literal `shut(node, r)` means "the node is full, and holds nobody ranked below r". Each
pair then needs a few clauses to say that it does not block.
"""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from solver_core.arrays import Flags, Ints, scalars
from solver_core.closures import Closures
from solver_core.pairs import NONE, Pairs

Literal = Any
"""A CP-SAT literal, or a bool where the value is known."""


class Model:
    """The allocations within capacity that use only `allowed` pairs. `require` narrows them to the stable ones."""

    def __init__(self, pairs: Pairs, allowed: Flags, focus: int = NONE) -> None:
        """With `focus`, only the pairs numbered below it take up seats or can block. It must not split a lecturer's
        tie. That is a relaxation: if it has no solution, the whole has none.
        """
        self.pairs = pairs
        self.sat = cp_model.CpModel()
        self._focus = pairs.count if focus == NONE else focus
        self._project, self._choice, self._rank = map(scalars, (pairs.project, pairs.choice, pairs.rank))
        self._parent, self._owner = pairs.parents, pairs.owner.tolist()
        self._capacity, self._limit = pairs.capacity.tolist(), pairs.limit.tolist()
        self._involved = (np.bincount(pairs.student[: self._focus], minlength=pairs.students) > 0)[pairs.student]
        self._allowed = allowed & self._involved
        self.chosen: dict[int, Literal] = {}
        self._options = pairs.options(self._allowed)
        for theirs in self._options:
            self.chosen.update((pair, self.sat.new_bool_var("")) for pair in theirs)
            self.sat.add_at_most_one(self._literals(theirs))
        self.weak_clauses: list[tuple[int, tuple[Literal, ...]]] = []
        """Each pair that must not block weak stability, and the literals, besides a shut node, that see to it."""
        self._shut: dict[int, tuple[list[int], list[Literal]]] = {}
        self._loads: dict[int, list[Any]] = {}
        """For each node, its students at or above each of its cutoffs."""
        self._excused: dict[int, Literal] = {}
        """For each project that can close: it does not run."""
        for node in pairs.loads(pairs.project[: self._focus]).nonzero()[0].tolist():
            if len(ranked := self._ranked(node)) > self._limit[node]:
                self.sat.add(self._sum(ranked) <= self._limit[node])

    @cached_property
    def _as_good(self) -> list[dict[int, Literal]]:
        """For each student and choice: they get that choice or a better one."""
        ladders: list[dict[int, Literal]] = [{} for _ in self._options]
        for ladder, options in zip(ladders, self._options, strict=True):
            better: Literal = False
            for choice, tie in groupby(options, self._choice.__getitem__):
                better = ladder[choice] = self._one_of([better, *self._literals(tie)])
        return ladders

    def _ranked(self, node: int) -> list[int]:
        ranked = self.pairs.ranked[self.pairs.node_offsets[node] : self.pairs.node_offsets[node + 1]]
        return list(ranked[self._allowed[ranked] & (ranked < self._focus)].tolist())

    def load(self, node: int) -> Any:
        return self._sum(self._ranked(node))

    def load_within(self, node: int, rank: int) -> Any:
        """The node's students who are ranked at `rank` or better."""
        if place := bisect_right(self.cutoffs(node)[0], rank):
            return self._loads[node][place - 1]
        return self._sum(pair for pair in self._ranked(node) if self._rank[pair] <= rank)

    def keep_running(self, least_load: Ints, closures: Closures) -> None:
        """The rules of closure hold, but no project is excused by them."""
        self.allow_closures(closures)
        self._excused.clear()
        for project in least_load.nonzero()[0].tolist():
            self.sat.add(self.load(project) >= int(least_load[project]))

    def allow_closures(self, closures: Closures) -> None:
        """Call it before `require`."""
        sat, rationed = self.sat, dict[int, dict[int, Literal]]()
        for project in np.flatnonzero((closures.quorum > 0) | closures.rationed).tolist():
            runs, ranked = sat.new_bool_var(""), self._ranked(project)
            sat.add(self._sum(ranked) >= max(1, int(closures.quorum[project])) * runs)
            sat.add(self._sum(ranked) <= min(len(ranked), self._limit[project]) * runs)
            for literal in self._literals(ranked):
                sat.add_implication(literal, runs)
            if closures.quorum[project]:
                self._excused[project] = ~runs
            if closures.rationed[project]:
                rationed.setdefault(self._owner[project], {})[project] = runs
        for lecturer, theirs in rationed.items():
            running, openings = cp_model.LinearExpr.sum(list(theirs.values())), int(closures.openings[lecturer])
            none_left = sat.new_bool_var("")
            sat.add(running <= openings)
            sat.add(running >= openings * none_left)
            for project, runs in theirs.items():
                if project not in self._excused:
                    self._excused[project] = sat.new_bool_var("")
                    sat.add_bool_and([none_left, ~runs]).only_enforce_if(self._excused[project])

    def cutoffs(self, node: int) -> tuple[list[int], list[Literal]]:
        """The ranks at which the node could be shut, and the literal of each, which implies the next."""
        if node in self._shut:
            return self._shut[node]
        sat, capacity, limit, ranked = self.sat, self._capacity[node], self._limit[node], self._ranked(node)
        ranks, shut = self._shut[node] = ([], []) if capacity else ([0], [sat.new_bool_var("")])
        load: Any = 0
        loads = self._loads[node] = [load] * len(ranks)
        pending: list[Literal] = []
        seen = 0
        for rank, tie in groupby(ranked if len(ranked) >= capacity else (), self._rank.__getitem__):
            chosen = self._literals(tie)
            pending += chosen
            if shut:
                sat.add_bool_and([~literal for literal in chosen]).only_enforce_if(shut[-1])
            if (seen := seen + len(chosen)) < capacity:
                continue
            total = sat.new_bool_var("") if limit == 1 else sat.new_int_var(0, limit, "")
            sat.add(total == cp_model.LinearExpr.sum([load, *pending]))
            load, pending = total, []
            full = total if limit == capacity == 1 else sat.new_bool_var("")
            if full is not total:
                sat.add(total >= capacity * full)
                if limit == capacity or seen == len(ranked):
                    sat.add(total <= capacity - 1 + (limit - capacity + 1) * full)
                if shut:
                    sat.add_implication(shut[-1], full)
                    if limit > capacity:
                        sat.add_bool_or([shut[-1], ~full, *chosen])
            ranks.append(rank)
            loads.append(load)
            shut.append(full)
        return ranks, shut

    def is_shut(self, node: int, rank: int) -> Literal:
        if node == NONE:
            return False
        ranks, shut = self.cutoffs(node)
        place = bisect_right(ranks, rank)
        return shut[place - 1] if place else False

    def _project_refuses(self, pair: int, rank: int) -> tuple[Literal, Literal]:
        return self.is_shut(self._project[pair], rank), self._excused.get(self._project[pair], False)

    def _kept_out(self, pair: int, rank: int) -> tuple[Literal, ...]:
        return *self._project_refuses(pair, rank), self.is_shut(self._parent[self._project[pair]], rank)

    def place_everyone(self) -> None:
        """Each student who has an allowed pair must get one."""
        for ladder in filter(None, self._as_good):
            self._clause(ladder[max(ladder)])
            ladder[max(ladder)] = True

    def require(self, stability: str) -> None:
        for wishes, ladder in zip(self._wishes(), self._as_good, strict=True):
            self._satisfy(wishes, ladder, stability, False)

    def complainers(self, stability: str) -> list[Literal]:
        """A literal for each student, which is true at least if they are in a pair that blocks the stability."""
        complains = [self.sat.new_bool_var("") for _ in self._as_good]
        for wishes, ladder, literal in zip(self._wishes(), self._as_good, complains, strict=True):
            self._satisfy(wishes, ladder, stability, literal)
        return complains

    def _wishes(self) -> list[Sequence[int]]:
        return self.pairs.options(~self.pairs.closed & self._involved)

    def _satisfy(self, wishes: Sequence[int], ladder: dict[int, Literal], stability: str, complains: Literal) -> None:
        """No pair of one student blocks, unless `complains`."""
        better: Literal = False
        for choice, together in groupby(wishes, self._choice.__getitem__):
            whole_tie, as_good = list(together), ladder.get(choice, better)
            tie = [pair for pair in whole_tie if pair < self._focus]
            for pair in tie:
                content = (better, self.chosen.get(pair, False)) if stability == "super" else (as_good,)
                self._clause(complains, *content, *self._kept_out(pair, self._rank[pair] - (stability != "weak")))
                if stability == "weak":
                    self.weak_clauses.append(
                        (pair, (complains, as_good, self._excused.get(self._project[pair], False)))
                    )
            if stability == "strong" and len(whole_tie) > 1:
                self._add_indifference(tie, better, complains)
            if as_good is True:
                break
            better = as_good
        if stability == "weak":
            self._add_own_lecturers(wishes, complains)

    def _add_own_lecturers(self, wishes: Sequence[int], complains: Literal) -> None:
        """A lecturer's being full is no answer to a student whom they have already."""
        for _, together in groupby(sorted(wishes, key=self._lecturer_of), self._lecturer_of):
            siblings = list(together)
            worse: Literal = False
            for _, tie in groupby(siblings[::-1] if len(siblings) > 1 else (), self._choice.__getitem__):
                pairs = list(tie)
                for pair in pairs if worse is not False else ():
                    self._clause(complains, ~worse, *self._project_refuses(pair, self._rank[pair]))
                worse = self._one_of([worse, *self._literals(pairs)]) if siblings[0] not in pairs else False

    def _add_indifference(self, tie: list[int], better: Literal, complains: Literal) -> None:
        """A student blocks with a project that they like as well as their own, if its lecturer would be better off."""
        for _, together in groupby(tie, self._lecturer_of):
            siblings = list(together)
            with_lecturer = self._one_of(self._literals(siblings))
            for pair in siblings:
                rank = self._rank[pair]
                self._clause(complains, better, with_lecturer, *self._kept_out(pair, rank))
                if len(siblings) > 1 and with_lecturer is not False and (shut := self.cutoffs(self._project[pair])[1]):
                    has_it, has_room = self.chosen.get(pair, False), ~shut[-1]
                    self._clause(complains, ~with_lecturer, has_it, has_room, *self._project_refuses(pair, rank))

    def _lecturer_of(self, pair: int) -> int:
        lecturer: int = self._owner[self._project[pair]]
        return lecturer

    def _literals(self, pairs: Iterable[int]) -> list[Literal]:
        return [self.chosen[pair] for pair in pairs if pair in self.chosen]

    def _sum(self, pairs: Iterable[int]) -> Any:
        return cp_model.LinearExpr.sum(self._literals(pairs))

    def _one_of(self, literals: list[Literal]) -> Literal:
        """A literal for their sum, which is thereby at most 1."""
        literals = [literal for literal in literals if literal is not False]
        if len(literals) < 2:
            return literals[0] if literals else False
        either = self.sat.new_bool_var("")
        self.sat.add_exactly_one([~either, *literals])
        return either

    def _clause(self, *literals: Literal) -> None:
        if not any(literal is True for literal in literals):
            self.sat.add_bool_or([literal for literal in literals if literal is not False])
