"""Finds a large weakly stable matching, bounds the largest, and closes the gap for as long as it is allowed."""

import random
from contextlib import suppress
from dataclasses import dataclass
from time import monotonic

import numpy as np

from solver_core.arrays import Flags
from solver_core.deletion.heads import WeakHeads
from solver_core.deletion.log import Log
from solver_core.pairs import NONE, Pairs
from solver_core.progress import Clock, OutOfTimeError
from solver_core.seating import Seating
from solver_core.weak.improving import improve, promote
from solver_core.weak.shifting import Shifting

GRACE_SECONDS = 1.0
"""How long past the time limit a first, hurried matching may take. Better that than no allocation."""


@dataclass(frozen=True)
class Largest:
    seats: list[int]
    upper_bound: int

    @property
    def size(self) -> int:
        return len(self.seats) - self.seats.count(NONE)


def largest_weak(pairs: Pairs, clock: Clock, search_seconds: float, seed: int) -> Largest:
    with clock.until(clock.deadline + GRACE_SECONDS):
        heads = WeakHeads(pairs, Log(pairs.count), clock)
        heads.settle()
        allowed = heads.live()
        seats = Shifting(pairs, allowed, 1000).run(range(pairs.students), clock, GRACE_SECONDS)
    seats = improve(pairs, allowed, seats, clock, 200_000)
    bound = heads.placeable
    with suppress(OutOfTimeError):
        bound = most_placed(pairs, allowed, seats, clock)
    return Largest(seats, bound)


def most_placed(pairs: Pairs, allowed: Flags, seats: list[int], clock: Clock) -> int:
    seating = Seating.of_cohort(pairs, bytearray(allowed))
    seating.options = pairs.options(allowed)
    for pair in seats:
        if pair != NONE:
            seating.sit(pair)
    for student, pair in enumerate(seats):
        if pair == NONE:
            clock.tick()
            seating.place(student)
    return pairs.students - seating.seats.count(NONE)
