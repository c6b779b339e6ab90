"""Finds a good allocation, bounds the best, and closes the gap for as long as it is allowed.

Every budget here counts work, not seconds. The clock can cut a search short, but never steers it.
"""

from collections.abc import Callable
from contextlib import suppress
from itertools import groupby
from math import inf

import numpy as np

from solver_core.apart import Apart, ChildDiedError
from solver_core.arrays import Flags, Ints, starts_of_runs
from solver_core.audit.verify import VerificationError
from solver_core.deletion.heads import WeakHeads
from solver_core.deletion.log import Log
from solver_core.exact.searches import LevelSearch
from solver_core.goals.bounds import Bounds, Floor, most_placed, without_capacities
from solver_core.goals.network import Network
from solver_core.goals.problem import Allocation, Problem, Score
from solver_core.goals.starts import Starts
from solver_core.goals.walk import Walk
from solver_core.pairs import Pairs
from solver_core.progress import Clock, OutOfTimeError
from solver_core.result import GoalStatus

GRACE_SECONDS = 1.0
"""How long past the time limit a first, hurried allocation may take. Better that than none."""

_MOST_PAIRS_FOR_A_BOUND = 300_000
_MOST_PAIRS_FOR_OPTIONAL_SEARCH = 100_000
_DEFAULT_STEPS, _DEFAULT_PATIENCE, _DEFAULT_WORK = 60, 8, 700_000
_DEFAULT_RESTARTS, _RESTART_WORK = 8, 500_000
_PAIRS_A_STEP = 12
"""A search first walks a step for every so many pairs: the larger the cohort, the less CP-SAT is likely to help."""
_FIRST_EFFORT, _LEAST_EFFORT = 3.0, 0.1
_CYCLE, _POLISHING = 40, 4
_LONG_TIE = 2.5


class NoAllocationError(Exception):
    """It is proved that no weakly stable allocation keeps to the rules."""


class Engine:
    """After `run`, `best` is sound, and `statuses` says what is proved about it."""

    def __init__(self, problem: Problem, clock: Clock, apart: Apart, seed: int) -> None:
        self._problem, self._clock, self._apart = problem, clock, apart
        self._levels = problem.levels
        self._placed = next(place for place, level in enumerate(self._levels) if level.goal == "placed")
        self._rng = np.random.default_rng(seed)
        self._bounds = Bounds(self._levels)
        self._network = Network(problem, apart)
        self._best: Allocation | None = None
        self._stable_start: Allocation | None = None
        self._is_relaxed = False
        self.search_was_ended = False
        with clock.until(clock.deadline + GRACE_SECONDS):
            self._allowed = self._pruned()
        self._starts = Starts(problem, self._allowed, self._network, clock, self._rng)
        self._walk = Walk(problem, self._allowed, self._network, self._rng)
        self._bounds.add(without_capacities(problem, self._allowed))
        self.upper_bound = most_placed(problem, self._allowed)
        """No sound allocation places more students."""
        self._bounds.add_always(self._placed, -self.upper_bound)

    @property
    def best(self) -> Allocation:
        assert self._best is not None
        return self._best

    def run(self, search_seconds: float) -> None:
        """Raises OutOfTimeError or NoAllocationError only if there is no allocation to give."""
        self._start()
        with suppress(OutOfTimeError):
            self._improve()
            if self._placed == 0:
                self._search(self._is_two_thirds, exact=True)
        if search_seconds:
            with self._clock.optional_search(search_seconds):
                try:
                    self._search(self._is_proved, exact=self._allowed.sum() <= _MOST_PAIRS_FOR_OPTIONAL_SEARCH)
                except ChildDiedError:
                    self._clock.search_ended = True
            self.search_was_ended = self._clock.search_ended and not self._is_proved()

    def statuses(self) -> list[GoalStatus]:
        score, statuses, proved = self.best.score, [], self._first_unmet()
        for goal, together in groupby(range(len(score)), lambda place: self._levels[place].goal):
            places = list(together)
            start, stop = places[0], places[-1] + 1
            is_met = all(self._bounds.is_met(score, place) for place in places)
            bound = score[start:stop] if is_met else self._bounds.of(score, start, stop)
            value, sign = score[start:stop], self._levels[start].sign
            shown = None if bound is None else _shown(goal, bound, sign)
            statuses.append(GoalStatus(goal=goal, value=_shown(goal, value, sign), bound=shown, proved=stop <= proved))
        return statuses

    def _pruned(self) -> Flags:
        """The pairs that a sound allocation might hold. The deletion rules count on fixed seats."""
        problem = self._problem
        if not problem.stable or problem.closures.exist or problem.pairs.extra_seats:
            return problem.open
        heads = WeakHeads(problem.pairs, Log(problem.pairs.count), self._clock)
        heads.settle()
        return heads.live()

    def _first_unmet(self) -> int:
        return self._bounds.first_unmet(self.best.score)

    def _is_proved(self) -> bool:
        return self._best is not None and self._first_unmet() == len(self._levels)

    def _is_two_thirds(self) -> bool:
        return -3 * self.best.score[0] >= 2 * self.upper_bound

    def _consider(self, allocation: Allocation | None) -> None:
        if allocation and allocation.is_sound and (self._best is None or allocation.score < self._best.score):
            self._best = allocation

    def _start(self) -> None:
        """A flow is the whole answer without stability, and usually where lecturers rank nobody."""
        problem, pairs, clock = self._problem, self._problem.pairs, self._clock
        is_ranked = starts_of_runs(pairs.lecturer, pairs.rank).sum() > starts_of_runs(pairs.lecturer).sum()
        if not problem.stable or not is_ranked:
            with suppress(OutOfTimeError), clock.within(clock.seconds_left() / 2):
                self._relax(always=not problem.stable)
        if self._best is not None and (problem.stable or not any(level.complaints for level in self._levels)):
            return
        if not self._is_proved():
            with suppress(OutOfTimeError), clock.until(clock.deadline + GRACE_SECONDS * (self._best is None)):
                self._stable_start = self._restart(pairs.limit if problem.stable else pairs.capacity, GRACE_SECONDS)
        if self._best is None:
            self._search_exactly(0, inf)

    def _relax(self, *, always: bool = False) -> None:
        """The best allocation without stability or closures bounds every goal but complaints, and may be sound."""
        problem = self._problem
        if self._is_relaxed or not (always or self._allowed.sum() <= _MOST_PAIRS_FOR_A_BOUND):
            return
        relaxed, self._is_relaxed = self._starts.ignoring_stability(), True
        values = (0 if level.complaints else value for level, value in zip(self._levels, relaxed.score, strict=True))
        self._bounds.add(Floor((), tuple(values)))
        if not problem.stable:
            relaxed = self._starts.closed_down(relaxed, self._starts.ignoring_stability, self._nothing_barred())
        self._consider(relaxed)

    def _nothing_barred(self) -> Flags:
        return np.zeros(self._problem.pairs.projects, dtype=bool)

    def _restart(self, capacity: Ints, hurry_at: float = 0.0) -> Allocation:
        """Half of the projects that do not run in the best allocation get another chance."""
        barred = self._nothing_barred()
        if self._best is not None and self._problem.closures.exist and self._problem.stable:
            barred = self._best.not_running & (self._rng.random(len(barred)) > self._rng.random() / 2)

        def again(barred: Flags) -> Allocation:
            return self._starts.stable(capacity, barred, hurry_at)

        allocation = self._starts.closed_down(again(barred), again, barred)
        self._consider(allocation)
        return allocation

    def _improve(self) -> None:
        """The work that is done by default. Complaints fall fastest from a stable allocation, where there are none."""
        problem, pairs = self._problem, self._problem.pairs
        if self._stable_start and not problem.stable:
            self._consider(self._walk.proposal(self._stable_start, len(self._levels), bold=False))
        if problem.stable and pairs.extra_seats and not self._is_proved():
            self._restart(pairs.capacity)
        if problem.stable and (problem.closures.exist or self._has_long_ties()):
            for _ in range(min(_DEFAULT_RESTARTS, _RESTART_WORK // max(1, self._starts.steps) - 1)):
                if self._first_unmet() <= self._placed or (problem.closures.exist and not self._is_proved()):
                    self._restart(pairs.limit)
        self._wander(self.best, _DEFAULT_STEPS, patience=_DEFAULT_PATIENCE, work=_DEFAULT_WORK)

    def _has_long_ties(self) -> bool:
        """A new order changes the outcome far more where students have much to choose from."""
        pairs = self._problem.pairs
        listed = pairs.listed[self._allowed[pairs.listed]]
        return bool(len(listed) > _LONG_TIE * starts_of_runs(pairs.student[listed], pairs.choice[listed]).sum())

    def _wander(self, walker: Allocation, steps: int, *, patience: float = inf, work: float = inf) -> Allocation:
        """Most steps look no further than a level that is not proved, so that the walker drifts among equals.

        It ends after `patience` steps that bring nothing, or after `work` arcs.
        """
        problem, everything, idle = self._problem, len(self._levels), 0
        work += self._network.work
        is_bold = not problem.stable and (problem.closures.exist or any(level.complaints for level in self._levels))
        for step in range(steps):
            if self._first_unmet() != 0 or self._placed != 0:
                self._relax()
            if self._is_proved() or idle >= patience or self._network.work > work:
                break
            self._clock.tick()
            unmet = [place + 1 for place in range(everything) if not self._bounds.is_met(self.best.score, place)]
            depth = unmet[0] if len(unmet) == 1 or step % _CYCLE < _CYCLE // 2 else unmet[1]
            if step % _CYCLE < _POLISHING or (problem.stable and patience < inf and depth == unmet[0] == 1):
                depth = everything
            before = self.best
            walker = self._walk.step(
                walker,
                depth,
                bold=is_bold
                and step % 4 > 0
                and (depth < everything or problem.closures.exist or unmet[0] == everything),
            )
            self._consider(walker)
            if self.best is not before and depth < everything:
                self._consider(self._walk.step(walker, everything, bold=False))
            idle = 0 if self.best is not before else idle + 1
        return walker

    def _search(self, is_done: Callable[[], bool], *, exact: bool) -> None:
        """Walks find good allocations, and CP-SAT proves them best. They take turns, each longer than the last."""
        problem, scale = self._problem, 1
        while not is_done():
            self._clock.tick()
            self._relax()
            unmet = [place for place in range(len(self._levels)) if not self._bounds.is_met(self.best.score, place)]
            counts_complaints = any(self._levels[place].complaints for place in unmet[:1])
            steps = scale * (problem.pairs.count // _PAIRS_A_STEP + 1) * (1 + 3 * counts_complaints)
            if problem.stable or counts_complaints or scale > 1 or not exact:
                self._explore(steps, is_done)
            effort = scale * _FIRST_EFFORT / (1 + 7 * counts_complaints)
            for place in range(len(self._levels) if exact else 0):
                if not (is_done() or self._bounds.is_met(self.best.score, place)) and effort > _LEAST_EFFORT * scale:
                    self._search_exactly(place, effort)
                    self._wander(self.best, _POLISHING)
                    effort /= 1 if self._bounds.is_met(self.best.score, place) else 3
            scale *= 2

    def _explore(self, steps: int, is_done: Callable[[], bool]) -> None:
        walker = self.best
        for _ in range(-(-steps // _CYCLE)):
            if not is_done():
                if self._problem.stable and self._problem.closures.exist:
                    walker = min(
                        walker, self._restart(self._problem.pairs.limit), key=lambda one: (not one.is_sound, one.score)
                    )
                walker = self._wander(walker, _CYCLE)

    def _search_exactly(self, place: int, effort: float) -> None:
        problem, level, best = self._problem, self._levels[place], self._best
        given = best.score[:place] if best else ()
        known = best and self._bounds.of(best.score, place, place + 1)
        search = LevelSearch(
            problem.pairs,
            self._allowed,
            effort=effort,
            stable=problem.stable,
            earlier=list(zip(self._levels, given, strict=False)),
            level=level,
            least=known[0] if known else None,
            start=best.seats if best else None,
        )
        bound, findings = None, self._apart.run(search)
        try:
            for finding in findings:
                if finding.is_impossible:
                    raise (
                        VerificationError("The search denies an allocation that is sound.")
                        if best
                        else NoAllocationError
                    )
                if finding.seats is not None:
                    self._consider(Allocation(problem, finding.seats))
                    if not best:
                        return
                bound = bound if finding.bound is None else finding.bound + level.constant
        finally:
            findings.close()
            if bound is not None:
                self._bounds.add(Floor(given, (bound,)))
                if place == self._placed == 0:
                    self.upper_bound = min(self.upper_bound, -bound)


def most_without_stability(pairs: Pairs, clock: Clock, apart: Apart, seed: int) -> int:
    """How many students some valid allocation places. It is the most that any does, unless projects can close."""
    clock.tick()
    problem = Problem(pairs, ["placed"], stable=False)
    if not problem.closures.exist:
        return most_placed(problem, problem.open)
    starts = Starts(problem, problem.open, Network(problem, apart), clock, np.random.default_rng(seed))
    nothing = np.zeros(pairs.projects, dtype=bool)
    return -starts.closed_down(starts.ignoring_stability(), starts.ignoring_stability, nothing).score[0]


def _shown(goal: str, values: Score, sign: int) -> int | list[int]:
    numbers = [sign * value for value in values]
    return numbers if goal == "greedy" else numbers[::-1] if goal == "generous" else numbers[0]
