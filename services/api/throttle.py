"""Large requests take turns in an API process, which bounds its memory however many come at once."""

import threading
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext

_LARGE_AT_ONCE = 2
_SMALL_AT_ONCE = 4
_LARGE_BYTES = 1_000_000
_BYTES_A_PAIR = 20


class Line:
    """The next to start is the earliest request of the keys that have the fewest running.

    A key with none running may start beyond `at_once`, up to twice that, so that it waits for no other key's request.
    """

    def __init__(self, at_once: int) -> None:
        self._at_once = at_once
        self._lock = threading.Lock()
        self._running: Counter[str] = Counter()
        self._waiting: list[tuple[str, threading.Event]] = []

    @contextmanager
    def turn(self, owner: str) -> Iterator[None]:
        started = threading.Event()
        with self._lock:
            self._waiting.append((owner, started))
            self._start_next()
        started.wait()
        try:
            yield
        finally:
            with self._lock:
                self._running -= Counter([owner])
                # A key that has just had its turn goes behind the others, however early its requests came.
                self._waiting.sort(key=lambda waiter: waiter[0] == owner)
                self._start_next()

    def _start_next(self) -> None:
        while self._waiting:
            owner, started = min(self._waiting, key=lambda waiter: self._running[waiter[0]])
            if self._running.total() >= self._at_once * (1 if self._running[owner] else 2):
                return
            self._waiting.remove((owner, started))
            self._running[owner] += 1
            started.set()


class Throttle:
    def __init__(self) -> None:
        self._large = Line(_LARGE_AT_ONCE)
        self._small = Line(_SMALL_AT_ONCE)
        self._uploads = Line(_LARGE_AT_ONCE)

    def for_cohort(self, size: Mapping[str, int], owner: str, body_bytes: int = 0) -> AbstractContextManager[None]:
        """For work on a stored cohort of this size, or on a request's body, or on both."""
        if sum(size.values()) * _BYTES_A_PAIR + body_bytes > _LARGE_BYTES:
            return self._large.turn(owner)
        # A stored cohort's size says nothing of its details or its lecturers' lists, so a small one may weigh much.
        return self._small.turn(owner) if size else nullcontext()

    def for_upload(self, owner: str) -> AbstractContextManager[None]:
        """A small workbook can unpack to a large cohort, so every upload takes a turn, in a line of their own."""
        return self._uploads.turn(owner)
