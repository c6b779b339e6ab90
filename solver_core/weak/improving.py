"""Makes a weakly stable matching better for some students and worse for none.

A student moves up, or gets a first project, along a path on which nobody moves down and nobody takes a seat that a
better-ranked student would rather have. These are Erdil and Ergin's stable improvement cycles, and chains.
"""

from collections import defaultdict

import numpy as np

from solver_core.arrays import Flags, scalars
from solver_core.pairs import INFINITE, NONE, Pairs
from solver_core.progress import Clock
from solver_core.seating import Route, Seating

_MOST_PASSES = 16
_STEPS = 300_000
"""How many times, in all, a student may be asked to move."""


def promote(pairs: Pairs, seats: list[int]) -> list[int]:
    """Move students up to their own lecturer's projects that have room. No lecturer's set of students changes."""
    seats = list(seats)
    held = np.array(seats, dtype=np.int64)
    lecturer = np.append(pairs.lecturer, NONE)[held]
    wanted = (pairs.choice < pairs.choices(seats)[pairs.student]) & (pairs.lecturer == lecturer[pairs.student])
    wanting = defaultdict(list)
    rows = np.flatnonzero(wanted)[::-1]
    for pair, project in zip(rows.tolist(), pairs.project[rows].tolist(), strict=True):
        wanting[project].append(pair)
    load = np.bincount(pairs.project[held[held != NONE]], minlength=pairs.projects)
    room = (pairs.capacity[: pairs.projects] - load).tolist()
    vacant = list(wanting)
    while vacant:
        project = vacant.pop()
        while room[project] and wanting[project]:
            pair = wanting[project].pop()
            old = seats[student := pairs.student[pair]]
            if pairs.choice[pair] < pairs.choice[old]:
                seats[student] = pair
                room[project] -= 1
                room[left := int(pairs.project[old])] += 1
                vacant.append(left)
    return seats


def improve(pairs: Pairs, allowed: Flags, seats: list[int], clock: Clock) -> list[int]:
    """Call `promote` on the result. It stops early if the clock is late."""
    effort = _STEPS
    for _ in range(_MOST_PASSES):
        if effort <= 0 or clock.is_late():
            break
        attempt = _Pass(pairs, allowed, seats, clock)
        if not attempt.run(effort):
            break
        seats, effort = attempt.seats, effort - attempt.steps - pairs.students
    return seats


class _Pass(Seating):
    """Students only move up, so the bars that are set here can only be stricter than they need be."""

    def __init__(self, pairs: Pairs, allowed: Flags, seats: list[int], clock: Clock) -> None:
        got = pairs.choices(seats)[pairs.student]
        wanted = (pairs.choice < got) & ~pairs.closed
        held = np.array([pair for pair in seats if pair != NONE], dtype=np.int64)
        bar = np.full(pairs.nodes, INFINITE)
        np.minimum.at(bar, pairs.project[wanted], pairs.rank[wanted])
        has_room = np.bincount(pairs.project[held], minlength=pairs.projects) < pairs.capacity[: pairs.projects]
        np.minimum.at(bar, pairs.owner[has_room], bar[: pairs.projects][has_room])
        admissible = (
            allowed & (pairs.choice <= got) & (pairs.rank <= np.minimum(bar[pairs.project], bar[pairs.lecturer]))
        )

        super().__init__(pairs, bytearray(admissible), pairs.capacity.tolist(), pairs.parents, clock)
        self._bar: list[int] = bar.tolist()
        self._owner: list[int] = pairs.owner.tolist()
        self._choice = scalars(pairs.choice)
        hopeful = np.unique(pairs.student[admissible & wanted]).tolist()
        self._hopeful = sorted(hopeful, key=lambda student: seats[student] != NONE)
        if hopeful:
            self.options = pairs.options(admissible)
            self.sit_all(seats)

    def run(self, effort: int) -> bool:
        improved = False
        for count, student in enumerate(self._hopeful):
            if self.steps > effort or self._clock.is_late():
                break
            # A fair share of what is left, with some to spare since most searches are short.
            improved |= self._move_up(
                student, patience=8 * (effort - self.steps) / (len(self._hopeful) - count + 7) + 1
            )
        return improved

    def sit(self, pair: int) -> None:
        student, choice = self.student_of[pair], self._choice
        if self.seats[student] != NONE:
            self.unseat(student)
        self.options[student] = [option for option in self.options[student] if choice[option] <= choice[pair]]
        Seating.sit(self, pair)

    def _may_leave(self, project: int) -> bool:
        return self._bar[project] >= self._bar[self._owner[project]]

    def _move_up(self, student: int, patience: float) -> bool:
        seat, better, goals, may_vacate = self.seats[student], self.options[student], [], True
        if seat != NONE:
            project = self.entry[seat]
            better = [pair for pair in better if self._choice[pair] < self._choice[seat]]
            goals = [project, self.parent[project]] if self._may_leave(project) else [project]
            may_vacate = self._bar[project] == self._bar[self._owner[project]] == INFINITE
        route: Route = {}
        for node in self.reach(better, route, may_leave=self._may_leave, patience=patience):
            if node in goals or (may_vacate and self.has_room(node)):
                self.shift(route, node)
                return True
        return False
