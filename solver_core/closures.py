"""The rules by which a project may not run: its minimum, and its lecturer's `max_projects`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver_core.arrays import Flags, Ints, runs, starts_of_runs
from solver_core.pairs import INFINITE, Pairs


class Closures:
    """A `load` holds each node's students, without the pinned."""

    def __init__(self, pairs: Pairs) -> None:
        rules, projects = pairs.tables.rules, pairs.projects
        self._pairs = pairs
        has_pins = pairs.pins[:projects] > 0
        self.must_run = has_pins | (pairs.of_nodes(dict.fromkeys(rules.must_run, 1), {})[:projects] > 0)
        minimum = np.minimum(pairs.of_nodes(rules.project_minimum, {})[:projects], INFINITE)
        self.quorum = np.where(self.must_run | (minimum < 2), 0, minimum)
        """A project has this many students or none. It is 0 where one student would do."""
        most = np.minimum(pairs.of_nodes({}, rules.max_projects, INFINITE), INFINITE)
        self.openings = most - pairs.by_lecturer(has_pins)
        """For each lecturer's node, how many of their `rationed` projects may have students."""
        self.rationed: Flags = ~has_pins & (self.openings < pairs.by_lecturer(~has_pins))[pairs.owner]
        self.exist = bool(self.quorum.any() or self.rationed.any())

    def openings_left(self, load: Ints) -> Ints:
        return self.openings - self._pairs.by_lecturer(self.rationed & (load[: self._pairs.projects] > 0))

    def below_quorum(self, load: Ints) -> Flags:
        students = load[: self._pairs.projects]
        return (students > 0) & (students < self.quorum)

    def breaches(self, load: Ints) -> int:
        return int(self.below_quorum(load).sum() + (self.openings_left(load) < 0).sum()) if self.exist else 0

    def not_running(self, load: Ints) -> Flags:
        """The empty projects that could not take a student alone. Nobody can complain about them."""
        no_opening = self.rationed & (self.openings_left(load) <= 0)[self._pairs.owner]
        excused: Flags = (load[: self._pairs.projects] == 0) & ((self.quorum > 0) | no_opening)
        return excused

    def beyond(self, openings: Ints, projects: Ints, merit: NDArray[Any]) -> Ints:
        """Those of the projects that get no opening, if each lecturer's go to the ones of most merit."""
        owner = self._pairs.owner
        projects = projects[np.lexsort((-merit[projects], owner[projects]))]
        place = np.arange(len(projects)) - runs(starts_of_runs(owner[projects]))[0]
        return np.extract(place >= openings[owner[projects]], projects)

    def least_load(self, load: Ints) -> Ints:
        """What each project must keep, if those that do not run are to stay excused and no other is to close."""
        is_last_opening = self.rationed & (self.openings_left(load) <= 0)[self._pairs.owner]
        return np.where(load[: self._pairs.projects] > 0, np.maximum(self.quorum, is_last_opening), 0)
