"""Large requests take turns in an API process, which bounds its memory however many come at once."""

import threading
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext

_AT_ONCE = 2
# A key that has nothing running may start beside them, so that it need not wait for another key's large request.
_AT_MOST = 4
_LARGE_BYTES = 1_000_000
_BYTES_A_PAIR = 20


class Line:
    """The next to start is the earliest request of the keys that have the fewest running."""

    def __init__(self) -> None:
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
            if self._running.total() >= (_AT_ONCE if self._running[owner] else _AT_MOST):
                return
            self._waiting.remove((owner, started))
            self._running[owner] += 1
            started.set()


class Throttle:
    def __init__(self) -> None:
        self._large = Line()
        self._uploads = Line()

    def for_cohort(self, size: Mapping[str, int], owner: str, body_bytes: int = 0) -> AbstractContextManager[None]:
        """For work on a stored cohort of this size, or on a request's body, or on both."""
        is_large = sum(size.values()) * _BYTES_A_PAIR + body_bytes > _LARGE_BYTES
        return self._large.turn(owner) if is_large else nullcontext()

    def for_upload(self, owner: str) -> AbstractContextManager[None]:
        """A small workbook can unpack to a large cohort, so every upload takes a turn, in a line of their own."""
        return self._uploads.turn(owner)
