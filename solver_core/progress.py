"""How far a solve has come, and the clock that reports it and enforces the time limit."""

from collections.abc import Callable, Iterable, Iterator, Sized
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from itertools import chain
from time import monotonic
from typing import Any

_REPORT_SECONDS = 0.1
_ITEMS_A_TICK = 256


@dataclass(frozen=True)
class Progress:
    """`phases` holds each phase run so far, with its seconds in all rounds together."""

    phase: str
    round: int
    pairs_deleted: int
    pairs_total: int
    phases: tuple[tuple[str, float], ...]

    def to_dict(self) -> dict[str, Any]:
        phases = [{"phase": phase, "seconds": round(seconds, 6)} for phase, seconds in self.phases]
        return {**vars(self), "phases": phases}


class OutOfTimeError(Exception):
    """Unwinds the work in hand. It never leaves the package."""


class EndSearch(Exception):
    """Raise it from `on_progress` to end only the optional search, now or once it begins. The best so far is kept."""


class Clock:
    """Every long loop calls `tick`, which is the one place where a solve reports, or is stopped."""

    def __init__(self, seconds: float, on_progress: Callable[[Progress], object] | None, phase: str) -> None:
        self._on_progress = on_progress
        self._since = self._reported = monotonic()
        self._phase = phase
        self._seconds = {phase: 0.0}
        self.deadline = self._since + seconds
        self.search_ended = False
        self._in_search = False
        self.round = 0
        self.pairs_total = 0
        self.deleted: Sized = ()

    def enter(self, phase: str) -> None:
        now = monotonic()
        self._seconds[self._phase] += now - self._since
        self._phase, self._since = phase, now
        if phase not in self._seconds:
            self._seconds[phase] = 0.0
            self.report()

    def tick(self) -> None:
        if self.is_late():
            raise OutOfTimeError

    def in_turn(self, items: list[int]) -> Iterable[int]:
        """The items, with a tick before every few hundred."""
        self.tick()
        if len(items) <= _ITEMS_A_TICK:
            return items
        return chain.from_iterable(self._slices(items))

    def _slices(self, items: list[int]) -> Iterator[list[int]]:
        for start in range(0, len(items), _ITEMS_A_TICK):
            yield items[start : start + _ITEMS_A_TICK]
            self.tick()

    def is_late(self) -> bool:
        now = monotonic()
        if now - self._reported >= _REPORT_SECONDS:
            self.report()
        return now > self.deadline or (self._in_search and self.search_ended)

    def seconds_left(self) -> float:
        return self.deadline - monotonic()

    @contextmanager
    def until(self, deadline: float) -> Iterator[None]:
        usual, self.deadline = self.deadline, deadline
        try:
            yield
        finally:
            self.deadline = usual

    def within(self, seconds: float) -> AbstractContextManager[None]:
        return self.until(min(self.deadline, monotonic() + seconds))

    @contextmanager
    def optional_search(self, seconds: float) -> Iterator[None]:
        """It ends quietly when its time is up, or once `on_progress` has raised `EndSearch`."""
        self._in_search = True
        try:
            with suppress(OutOfTimeError), self.within(seconds):
                yield
        finally:
            self._in_search = False

    def report(self) -> None:
        if self._on_progress:
            try:
                self._on_progress(self.progress())
            except EndSearch:
                self.search_ended = True
        self._reported = monotonic()

    def progress(self) -> Progress:
        seconds = {**self._seconds, self._phase: self._seconds[self._phase] + monotonic() - self._since}
        return Progress(self._phase, self.round, len(self.deleted), self.pairs_total, tuple(seconds.items()))
