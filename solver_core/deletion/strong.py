"""The claims of strong stability, where projects of one lecturer that a student ties answer for each other."""

from collections.abc import Sequence
from heapq import heappop, heappush, heappushpop
from itertools import groupby

from solver_core.deletion.heads import SOFT, Heads
from solver_core.deletion.log import Cause, Log
from solver_core.pairs import Pairs
from solver_core.progress import Clock


class _Siblings:
    """The pairs of one head that share a lecturer."""

    __slots__ = ("live", "pairs")

    def __init__(self, pairs: list[int], live: int) -> None:
        self.pairs = pairs
        self.live = live


class StrongHeads(Heads):
    def __init__(self, pairs: Pairs, log: Log, clock: Clock) -> None:
        super().__init__(pairs, log, clock)
        self.flexible: dict[int, int] = {}
        """For each flexible student, the number of lecturers with whom they have several live head pairs."""
        self._siblings: dict[int, _Siblings] = {}
        self._soft: dict[int, list[int]] = {}
        """For each project, a heap of its soft claims. Pairs are numbered by rank, so the least has the least key."""
        self._soft_cutoff: dict[int, int] = {}
        self._capacity: list[int] = pairs.capacity.tolist()
        self._wide: dict[int, list[int]] = {}
        """For each lecturer, a heap of their best wide claims, negated."""
        self._wide_claimants: set[tuple[int, int]] = set()

    def _lecturer_of(self, pair: int) -> int:
        return self.cutoffs.owner[self.cutoffs.project[pair]]

    def _apply(self, head: Sequence[int], live: Sequence[int]) -> None:
        in_head, student = self.log.in_head, self.student_of[head[0]]
        for lecturer, together in groupby(head, self._lecturer_of):
            pairs = list(together)
            if len(pairs) == 1:
                self._claim(pairs[0])
                continue
            # Counted as at the start of this step: a pair that is deleted during it is still to be responded to.
            siblings = _Siblings(pairs, sum(in_head[pair] for pair in pairs))
            self._siblings.update((pair, siblings) for pair in pairs if in_head[pair])
            if siblings.live > 1:
                self.flexible[student] = self.flexible.get(student, 0) + 1
            self._restate(siblings)
            if sum(self._capacity[self.cutoffs.project[pair]] for pair in pairs) >= self._capacity[lecturer]:
                self._claim_widely(lecturer, student, pairs[0])

    def _claim_widely(self, lecturer: int, student: int, pair: int) -> None:
        """The student ties projects that together could fill the lecturer.

        So the lecturer either has the student, or is full of students who are as good. With as many such students as
        places, there is none for anybody worse.
        """
        if not self._capacity[lecturer] or (lecturer, student) in self._wide_claimants:
            return
        self._wide_claimants.add((lecturer, student))
        best, cutoffs = self._wide.setdefault(lecturer, []), self.cutoffs
        (heappush if len(best) < self._capacity[lecturer] else heappushpop)(best, -pair)
        if len(best) == self._capacity[lecturer]:
            cutoffs.delete_beyond(lecturer, cutoffs.at_lecturer[cutoffs.slot[-best[0]]], Cause.WIDE_CLAIMS, -best[0])

    def _respond(self, pair: int, student: int) -> None:
        if siblings := self._siblings.pop(pair, None):
            siblings.live -= 1
            if siblings.live == 1:
                self.flexible[student] -= 1
                if not self.flexible[student]:
                    del self.flexible[student]
            if siblings.live <= 1:
                self._restate(siblings)

    def _restate(self, siblings: _Siblings) -> None:
        for pair in siblings.pairs:
            if not siblings.live or (siblings.live == 1 and self.log.live[pair]):
                self._claim(pair)
            elif self._claims[pair] < SOFT and not self.log.inert[pair]:
                self._claims[pair] = SOFT
                project = self.cutoffs.project[pair]
                heappush(self._soft.setdefault(project, []), pair)
                self._use_soft_claim(project)

    def _claim(self, pair: int) -> None:
        Heads._claim(self, pair)
        if self._soft:
            self._use_soft_claim(self.cutoffs.project[pair])

    def _claim_strictly(self, pair: int) -> None:
        Heads._claim_strictly(self, pair)
        if self._soft:
            self._use_soft_claim(self.cutoffs.project[pair])

    def _use_soft_claim(self, project: int) -> None:
        """Delete the pairs that are beyond both the best soft claim and `capacity - 1` other claims.

        Such a pair could only have the last seat, and the soft claimant would then block. `_soft_cutoff` holds the
        slot beyond which this has been done. It only falls, so no slot is passed twice.
        """
        cutoffs, soft = self.cutoffs, self._soft.get(project)
        while soft and self._claims[soft[0]] != SOFT:
            heappop(soft)
        if not soft or cutoffs.room[project] > 1:
            return
        slot = self._soft_cutoff.get(project, cutoffs.top(project))
        if not cutoffs.room[project]:
            cutoff = cutoffs.cutoff[project]
            if cutoffs.kept[cutoff] > 1:
                return
            slot = min(slot, cutoff - 1)
        least = cutoffs.slot[soft[0]]
        if slot < least:
            return
        while slot > least and not cutoffs.kept[slot]:
            slot -= 1
        self._soft_cutoff[project] = slot
        cutoffs.delete_beyond(project, slot, Cause.SOFT_CLAIM, soft[0])
