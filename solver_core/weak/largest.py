"""Finds a large weakly stable matching, bounds the largest, and closes the gap for as long as it is allowed.

Every budget here counts work, not seconds. The clock can cut a search short, but never steers it.
"""

import random
from collections.abc import Callable, Sequence
from contextlib import suppress
from time import monotonic
from typing import TYPE_CHECKING

import numpy as np

from solver_core.deletion.heads import WeakHeads
from solver_core.deletion.log import Log
from solver_core.pairs import NONE, Pairs
from solver_core.progress import Clock, OutOfTimeError
from solver_core.seating import Seating
from solver_core.weak.improving import improve, promote
from solver_core.weak.shifting import Shifting

if TYPE_CHECKING:
    from solver_core.exact import Model

GRACE_SECONDS = 1.0
"""How long past the time limit a first, hurried matching may take. Better that than no allocation."""

_DEFAULT_RESTARTS = 8
_DEFAULT_STEPS = 500_000
_STEPS_FOR_BETTER_CHOICES = 5000
"""Spent even when the size is proved. Only in a small cohort is a restart worth its time for the choices alone."""
_FIRST_ROUND_RESTARTS = 32
_FIRST_ROUND_STEPS = 3_000_000
_FIRST_ROUND_EFFORT = 1.0
_MOST_PAIRS_FOR_OPTIONAL_SEARCH = 100_000


class Largest:
    """`seats` is a weakly stable matching, and none places more students than `upper_bound`."""

    def __init__(self, pairs: Pairs, clock: Clock, seed: int) -> None:
        self._pairs, self._clock, self._random = pairs, clock, random.Random(seed)
        self._model: Model | None = None
        with clock.until(clock.deadline + GRACE_SECONDS):
            heads = WeakHeads(pairs, Log(pairs.count), clock)
            heads.settle()
            self._allowed = heads.live()
            self._lists = pairs.options(self._allowed)
            self.seats: list[int] = []
            self._score = (-1, 0)
            self._shift(range(pairs.students), hurry_at=GRACE_SECONDS)
        self.upper_bound = min(heads.placeable, pairs.most_seats(self._allowed))
        self._ideal = self._score_of([wishes[0] if wishes else NONE for wishes in self._lists])

    @property
    def size(self) -> int:
        return self._score[0]

    def is_proved(self) -> bool:
        return self.size == self.upper_bound

    def _is_ideal(self) -> bool:
        return self._score == self._ideal

    def _is_two_thirds(self) -> bool:
        return 3 * self.size >= 2 * self.upper_bound

    def enlarge(self, search_seconds: float) -> None:
        clock = self._clock
        with suppress(OutOfTimeError):
            if not self.is_proved():
                self.upper_bound = self._maximum_flow()
            self._restart(self.is_proved, _DEFAULT_RESTARTS, _DEFAULT_STEPS - self._steps)
            self._restart(self._is_ideal, _DEFAULT_RESTARTS, _STEPS_FOR_BETTER_CHOICES)
            self._search(self._is_two_thirds, exact=True)
        self._polish()
        if search_seconds:
            before = self._score
            with suppress(OutOfTimeError), clock.until(min(clock.deadline, monotonic() + search_seconds)):
                self._search(self.is_proved, exact=self._allowed.sum() <= _MOST_PAIRS_FOR_OPTIONAL_SEARCH)
            if self._score != before:
                self._polish()

    def _polish(self) -> None:
        if not self._is_ideal():
            self._consider(improve(self._pairs, self._allowed, self.seats, self._clock))

    def _score_of(self, seats: list[int]) -> tuple[int, int]:
        """Most students placed, and then the best choices."""
        return len(seats) - seats.count(NONE), -int(self._pairs.choices(seats).sum())

    def _consider(self, seats: list[int]) -> None:
        seats = promote(self._pairs, seats)
        if (score := self._score_of(seats)) > self._score:
            self.seats, self._score = seats, score

    def _shift(self, order: Sequence[int], hurry_at: float = 0.0) -> None:
        shifting = Shifting(self._pairs, self._allowed, self._lists, self._clock)
        self._latest = shifting.run(order, hurry_at)
        self._steps = shifting.steps + self._pairs.count
        self._consider(self._latest)

    def _restart(self, is_done: Callable[[], bool], times: int, steps: int) -> None:
        """Each try draws a new order, in which those whom the last try left out go first."""
        for _ in range(times):
            if is_done() or (steps := steps - self._steps) < 0:
                return
            order = self._random.sample(range(self._pairs.students), self._pairs.students)
            self._shift(sorted(order, key=(np.array(self._latest) != NONE).tolist().__getitem__))

    def _maximum_flow(self) -> int:
        """The most students who fit on pairs that some weakly stable matching might hold, ignoring stability."""
        seating = Seating.of_cohort(self._pairs, bytearray(self._allowed), self._clock)
        seating.options = self._lists
        seating.sit_all(self.seats)
        seating.place_all([student for student, pair in enumerate(self.seats) if pair == NONE])
        return self._pairs.students - seating.seats.count(NONE)

    def _search(self, is_done: Callable[[], bool], *, exact: bool) -> None:
        """Restarts find large matchings where ties are long, and CP-SAT where they are short. They take turns."""
        scale = 1
        while not is_done():
            self._clock.tick()
            self._restart(is_done, scale * _FIRST_ROUND_RESTARTS, scale * _FIRST_ROUND_STEPS)
            if exact and not is_done():
                self._search_exactly(scale * _FIRST_ROUND_EFFORT)
            scale *= 2

    def _search_exactly(self, effort: float) -> None:
        from solver_core.exact import Model

        self._model = self._model or Model(self._pairs, self._allowed, "weak", self._clock)
        seats, most = self._model.enlarge(self.seats, self.upper_bound, effort)
        self._consider(seats)
        self.upper_bound = most
