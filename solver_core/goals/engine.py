"""Finds a good allocation, bounds the best, and closes the gap for as long as it is allowed.

Every budget here counts work, not seconds. The clock can cut a search short, but never steers it.
"""

from collections.abc import Callable
from contextlib import closing, suppress
from math import inf

import numpy as np

from solver_core.apart import Apart, ChildDiedError
from solver_core.arrays import Flags, Ints, starts_of_runs
from solver_core.audit.verify import VerificationError
from solver_core.deletion.heads import WeakHeads
from solver_core.deletion.log import Log
from solver_core.exact.searches import LevelSearch
from solver_core.goals.bounds import Floor, least_total, most_placed, most_placed_at_a_glance, without_capacities
from solver_core.goals.network import Network
from solver_core.goals.problem import Allocation, Problem
from solver_core.goals.standing import Standing
from solver_core.goals.starts import Starts
from solver_core.goals.walk import Walk
from solver_core.pairs import Pairs
from solver_core.progress import Clock, OutOfTimeError

GRACE_SECONDS = 1.0
"""How long past the time limit a first, hurried allocation may take. Better that than none."""

_MOST_PAIRS_FOR_A_BOUND = 300_000
_MOST_PAIRS_FOR_OPTIONAL_SEARCH = 100_000

_FEWEST_STEPS, _MOST_STEPS, _STEPS_FOR_ALL_TIED = 8, 64, 160
_STEPS_FOR_CLOSURES = 24
_DEFAULT_WORK = 250_000
"""These keep the default about as quick as a few rounds of deferred acceptance. `benchmarks/earlier.py` measures it."""
_PATIENCE = 3
_QUICK_GOALS = ("total_choice", "greedy", "generous", "balance")
"""Any flow improves these, so by default their walk ends after `_PATIENCE` steps in vain. The others need luck."""
_DEFAULT_RESTARTS, _RESTART_WORK = 8, 500_000
_CHEAP_RESTARTS, _CHEAP_RESTART_WORK = 24, 50_000
_LONG_TIE, _MANY_PAIRS, _CHEAP_START = 2.5, 2.5, 1.4

_SWEEP = 40
_PAIRS_FOR_A_SWEEP = 1000
"""A search sweeps before it tries CP-SAT, and far more in a larger cohort, where CP-SAT is less likely to help."""
_FIRST_EFFORT = 5.0
_SHARE_FOR_SEARCH = 0.96
_MOST_LEFT_UNPROVED = 3


class NoAllocationError(Exception):
    """It is proved that no weakly stable allocation keeps to the rules."""


class Engine:
    """After `run`, `standing` has a sound allocation, and none places more students than `upper_bound`."""

    def __init__(self, problem: Problem, clock: Clock, apart: Apart, seed: int) -> None:
        self._problem, self._clock, self._apart = problem, clock, apart
        self._levels = problem.levels
        self._placed = next(place for place, level in enumerate(self._levels) if level.goal == "placed")
        self._counts_complaints = not problem.stable and any(level.complaints for level in self._levels)
        self._rng = np.random.default_rng(seed)
        self._network = Network(problem, apart)
        with clock.until(clock.deadline + GRACE_SECONDS):
            self._allowed = self._pruned()
        self._starts = Starts(problem, self._allowed, self._network, clock, self._rng)
        self._walk = Walk(problem, self._allowed, self._network, self._rng)
        self._is_relaxed = False
        self.search_was_ended = False
        self.standing = Standing(problem)
        self.standing.bounds.add(without_capacities(problem, self._allowed))
        self.upper_bound = problem.pairs.students
        self._bound_placed(most_placed_at_a_glance(problem, self._allowed))

    def run(self, search_seconds: float) -> None:
        """Raises OutOfTimeError or NoAllocationError only if there is no allocation to give."""
        self._start()
        with suppress(OutOfTimeError):
            self._improve()
            if self._placed == 0 and (self._allowed.sum() <= _PAIRS_FOR_A_SWEEP or not self._problem.closures.exist):
                self._search(self._is_two_thirds, exact=True)
        if search_seconds:
            self._search_for(search_seconds)
        if floor := least_total(self._problem, self._allowed, self.standing.best.score):
            self.standing.bounds.add(floor)

    def _search_for(self, seconds: float) -> None:
        """The last moments go to all the levels together, since the search may be cut off when it cares for one."""
        clock, standing = self._clock, self.standing
        is_small = bool(self._allowed.sum() <= _MOST_PAIRS_FOR_OPTIONAL_SEARCH)
        try:
            with clock.optional_search(seconds):
                with suppress(OutOfTimeError), clock.within(clock.seconds_left() * _SHARE_FOR_SEARCH):
                    self._search(standing.is_proved, exact=is_small)
                while not standing.is_proved():
                    self._wander(standing.best, len(self._levels) - 1, _SWEEP, inf)
        except ChildDiedError:
            clock.search_ended = True
        self.search_was_ended = clock.search_ended and not standing.is_proved()

    def _pruned(self) -> Flags:
        """The pairs that a sound allocation might hold. The deletion rules count on fixed seats."""
        problem = self._problem
        if not problem.stable or problem.closures.exist or problem.pairs.extra_seats:
            return problem.open
        heads = WeakHeads(problem.pairs, Log(problem.pairs.count), self._clock)
        heads.settle()
        return heads.live()

    def _bound_placed(self, most: int) -> None:
        self.upper_bound = min(self.upper_bound, most)
        self.standing.bounds.add_always(self._placed, -most)

    def _is_two_thirds(self) -> bool:
        return -3 * self.standing.best.score[0] >= 2 * self.upper_bound

    def _start(self) -> None:
        """A flow is the whole answer without stability, and usually where lecturers rank nobody."""
        problem, pairs, clock, standing = self._problem, self._problem.pairs, self._clock, self.standing
        if not problem.stable or not self._is_ranked():
            with suppress(OutOfTimeError), clock.within(clock.seconds_left() / 2):
                self._relax(always=True)
        if not standing.found or (self._counts_complaints and not standing.is_proved()):
            with suppress(OutOfTimeError), clock.until(clock.deadline + GRACE_SECONDS * (not standing.found)):
                stable = self._restart(pairs.limit if problem.stable else pairs.capacity, GRACE_SECONDS)
                if self._counts_complaints:
                    # Complaints fall fastest from an allocation that has none.
                    standing.consider(self._walk.proposal(stable, len(self._levels), bold=False))
        if not standing.found:
            self._search_exactly(0, inf)

    def _is_ranked(self) -> bool:
        pairs = self._problem.pairs
        return bool(starts_of_runs(pairs.lecturer, pairs.rank).sum() > starts_of_runs(pairs.lecturer).sum())

    def _relax(self, *, always: bool = False) -> None:
        """The best allocation without stability or closures bounds every goal but complaints, and may be sound."""
        if self._is_relaxed or not (always or self._allowed.sum() <= _MOST_PAIRS_FOR_A_BOUND):
            return
        relaxed, self._is_relaxed = self._starts.ignoring_stability(), True
        values = (0 if level.complaints else value for level, value in zip(self._levels, relaxed.score, strict=True))
        self.standing.bounds.add(Floor((), tuple(values)))
        is_hopeless = self._problem.stable and self._is_ranked()
        self.standing.consider(relaxed if is_hopeless else self._starts.closed_without_stability(relaxed))

    def _restart(self, capacity: Ints, hurry_at: float = 0.0) -> Allocation:
        """Most of the projects that do not run in the best allocation stay closed."""
        barred = np.zeros(self._problem.pairs.projects, dtype=bool)
        if (best := self.standing.found) and self._problem.closures.exist and self._problem.stable:
            barred = best.not_running & (self._rng.random(len(barred)) > self._rng.random() / 2)
        allocation = self._starts.stable(capacity, barred, hurry_at)
        self.standing.consider(allocation)
        return allocation

    def _improve(self) -> None:
        """The work that is done by default."""
        problem, pairs, standing = self._problem, self._problem.pairs, self.standing
        if -standing.best.score[self._placed] < self.upper_bound:
            self._clock.tick()
            self._bound_placed(most_placed(problem, self._allowed))
        if not standing.is_proved() and (previous := self._starts.previous):
            self._resume(previous)
        if problem.stable and pairs.extra_seats and not standing.is_proved():
            self._restart(pairs.capacity)
        for _ in range(self._restarts_worth_making() if problem.stable else 0):
            if standing.next_unmet() <= self._placed:
                self._restart(pairs.limit)
        steps = _FEWEST_STEPS + int(_STEPS_FOR_ALL_TIED * self._share_tied())
        if problem.closures.exist and not (problem.stable or self._counts_complaints):
            steps = _STEPS_FOR_CLOSURES
        self._sweep(standing.best, min(steps, _MOST_STEPS, _PATIENCE + pairs.count // 3), _DEFAULT_WORK)

    def _resume(self, previous: Allocation) -> None:
        """What is left of the previous allocation may have cost a long search, so it is mended and not found again."""
        problem, pairs, everything = self._problem, self._problem.pairs, len(self._levels)
        if previous.is_sound:
            mended = previous
        elif problem.stable:
            mended = self._starts.stable(previous.load.clip(pairs.capacity, pairs.limit), previous.not_running, 0.0)
        else:
            mended = self._walk.proposal(previous, everything, bold=False) or previous
        if mended.is_sound:
            self.standing.consider(mended)
            self._wander(mended, everything - 1, _FEWEST_STEPS, _DEFAULT_WORK / 2)

    def _share_tied(self) -> float:
        """A stable walk lives on lecturers' ties and extra seats. Without either it has little to find."""
        problem, pairs, some = self._problem, self._problem.pairs, np.flatnonzero(self._allowed)
        if pairs.extra_seats or not problem.stable:
            return 1.0
        students = starts_of_runs(pairs.lecturer[some], pairs.student[some]).sum()
        return float(1 - starts_of_runs(pairs.lecturer[some], pairs.rank[some]).sum() / max(1, students))

    def _restarts_worth_making(self) -> int:
        """A new order changes the outcome most where projects close, or students have long ties.

        Short ties matter too if many pairs are open and yet a start finds few paths to try, as under a shared ranking.
        A walk is poor there, and starts are cheap. A previous allocation has had that luck already.
        """
        pairs, steps = self._problem.pairs, max(1, self._starts.steps)
        listed = pairs.listed[self._allowed[pairs.listed]]
        ties = starts_of_runs(pairs.student[listed], pairs.choice[listed]).sum()
        if self._problem.closures.exist or len(listed) > _LONG_TIE * ties:
            return min(_DEFAULT_RESTARTS, _RESTART_WORK // steps - 1)
        is_open = len(listed) > max(ties, _MANY_PAIRS * pairs.students) and not self._starts.previous
        is_cheap = steps < _CHEAP_START * pairs.count
        return min(_CHEAP_RESTARTS, _CHEAP_RESTART_WORK // steps) if is_open and is_cheap else 0

    def _sweep(self, walker: Allocation, steps: int, work: float = inf) -> Allocation:
        """Walk for the first level that is not proved, less far for the next, and then for all the levels together.

        Returns where the first walk ended, which is as good as the best on its level, and has drifted away from it.
        """
        standing, everything = self.standing, len(self._levels)
        if self._placed or standing.is_met(0):
            self._relax()
        first = standing.next_unmet()
        if standing.best.score[: first + 1] < walker.score[: first + 1]:
            walker = standing.best
        if first < everything - 1 and (work >= self._problem.pairs.count or self._levels[first].complaints):
            walker = self._wander(walker, first, steps, work)
            if standing.next_unmet() > first:
                return self._sweep(walker, steps, work)
            standing.consider(self._walk.step(walker, everything, bold=False))
            if (second := standing.next_unmet(first + 1)) < everything - 1:
                self._wander(standing.best, second, steps // 2, work / 2)
            steps, work = max(steps // 4, _PATIENCE), work / 4
        last = self._wander(standing.best, everything - 1, steps, work)
        return walker if first < everything - 1 else last

    def _wander(self, walker: Allocation, place: int, steps: int, work: float) -> Allocation:
        """Steps that look no further than one level. With a limit on `work`, in arcs, they also end when in vain."""
        problem, standing = self._problem, self.standing
        enough, idle = self._network.work + work, 0
        needs_luck = self._levels[place].goal not in _QUICK_GOALS or problem.closures.exist
        patience = inf if needs_luck or work == inf else _PATIENCE
        is_timid = work < inf and problem.stable and not problem.closures.exist
        for step in range(steps):
            if standing.next_unmet() > place or self._network.work > enough or idle >= patience:
                break
            self._clock.tick()
            before = walker.score[: place + 1]
            # A timid walk drifts on the later levels, and every third step mends that. Extra seats need the drift.
            mends = is_timid and step % 3 == 2 and not problem.pairs.extra_seats
            depth = len(self._levels) if mends else place + 1
            bold = step % 3 > 0 and not is_timid
            walker = self._walk.step(walker, depth, bold=bold, loosest=patience < inf and idle == 0)
            standing.consider(walker)
            idle = 0 if walker.score[: place + 1] < before else idle + 1
        return walker

    def _search(self, is_done: Callable[[], bool], *, exact: bool) -> None:
        """Walks find good allocations, and CP-SAT proves them best. They take turns, each twice as long as the last."""
        problem, standing, walker, scale = self._problem, self.standing, self.standing.best, 1
        size = self._allowed.sum() / _PAIRS_FOR_A_SWEEP
        while not is_done():
            self._clock.tick()
            self._relax()
            first = min(standing.next_unmet(), len(self._levels) - 1)
            is_for_walks = bool(self._levels[first].complaints) and 2 * size > 1
            sweeps = int(scale * max(size**1.5, not exact) * (1 + 5 * is_for_walks))
            for _ in range(sweeps if problem.stable or is_for_walks or scale > 1 or not exact else 0):
                if not is_done():
                    if problem.stable and problem.closures.exist:
                        self._restart(problem.pairs.limit)
                    walker = self._sweep(walker, _SWEEP)
            effort, unproved = scale * _FIRST_EFFORT / (1 + 7 * is_for_walks), 0
            for place in range(len(self._levels) if exact else 0):
                if not (is_done() or standing.is_met(place)) and unproved < _MOST_LEFT_UNPROVED:
                    self._search_exactly(place, effort / 3**unproved)
                    unproved += not standing.is_met(place)
                    self._wander(standing.best, len(self._levels) - 1, _PATIENCE, inf)
            scale *= 2

    def _search_exactly(self, place: int, effort: float) -> None:
        """If there is no allocation yet, the first that it finds will do."""
        problem, level, best = self._problem, self._levels[place], self.standing.found
        given = best.score[:place] if best else ()
        search = LevelSearch(
            problem.pairs,
            self._allowed,
            effort=effort,
            stable=problem.stable,
            earlier=list(zip(self._levels, given, strict=False)),
            level=level,
            least=self.standing.bound(place),
            start=best.seats if best else None,
        )
        bound = None
        try:
            with closing(self._apart.run(search)) as findings:
                for finding in findings:
                    if finding.is_impossible:
                        raise VerificationError("The search denies a sound allocation.") if best else NoAllocationError
                    if finding.seats is None:
                        bound = finding.bound
                    elif self.standing.consider(Allocation(problem, finding.seats)) and not best:
                        return
        finally:
            if bound is not None and place == self._placed == 0:
                self._bound_placed(-bound - level.constant)
            elif bound is not None:
                self.standing.bounds.add(Floor(given, (bound + level.constant,)))


def most_without_stability(pairs: Pairs, clock: Clock, apart: Apart, seed: int) -> int:
    """How many students some valid allocation places. It is the most that any does, unless projects can close."""
    clock.tick()
    problem = Problem(pairs, ["placed"], stable=False)
    if not problem.closures.exist:
        return most_placed(problem, problem.open)
    starts = Starts(problem, problem.open, Network(problem, apart), clock, np.random.default_rng(seed))
    return -starts.closed_without_stability(starts.ignoring_stability()).score[0]
