"""Clients that wait for a job or a batch to end. One thread listens to the store, and wakes those concerned."""

import threading
import time
from collections import Counter
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass, field
from typing import TypeVar

import redis

from services.jobs.connection import PREFIX, STORE_ERRORS, Connection
from services.jobs.records import Record

# A notice can be lost with its connection, so a waiter also looks for itself: seldom, unless no notices can come.
_LOOK_EVERY_SECONDS = 5.0
_UNHEARD_LOOK_SECONDS = 0.5
_REFUSED_PAUSE_SECONDS = 30.0

R = TypeVar("R", bound=Record)


class RoomFullError(RuntimeError):
    pass


@dataclass(eq=False)
class _Waiter:
    owner: str
    subject: str
    has_left: Callable[[], bool]
    woken: threading.Event = field(default_factory=threading.Event)


class WaitingRoom:
    """A key may take every seat while no other wants one. After that, the key with the most gives them up."""

    def __init__(self, connection: Connection, seats: int) -> None:
        self._connection = connection
        self._seats = seats
        # In order of arrival.
        self._seated: dict[_Waiter, None] = {}
        self._by_subject: dict[str, set[_Waiter]] = {}
        self._lock = threading.Lock()
        self._listening = False
        self._subscribed = False
        self._dismissed = False

    def wait(self, read: Callable[[], R], seconds: float, has_left: Callable[[], bool] = lambda: False) -> R:
        """The record once it has ended, or as it stands when the time is up or the seat is needed."""
        record = read()
        if record.has_ended or seconds <= 0:
            return record
        deadline, waiter = time.monotonic() + seconds, _Waiter(record.owner, record.subject, has_left)
        self._seat(waiter)
        try:
            while not (record := read()).has_ended and time.monotonic() < deadline:
                if self._dismissed or waiter not in self._seated or has_left():
                    break
                pause = _LOOK_EVERY_SECONDS if self._subscribed else _UNHEARD_LOOK_SECONDS
                waiter.woken.wait(min(deadline - time.monotonic(), pause))
                waiter.woken.clear()
            return record
        finally:
            with self._lock:
                self._unseat(waiter)

    def dismiss_all(self) -> None:
        """Answer every waiter now, as the process is stopping. It takes no lock, so a signal handler may call it."""
        self._dismissed = True
        threading.Thread(target=self._wake, daemon=True).start()

    def _seat(self, waiter: _Waiter) -> None:
        with self._lock:
            if len(self._seated) >= self._seats:
                self._unseat(self._giving_way_to(waiter.owner))
            self._seated[waiter] = None
            self._by_subject.setdefault(waiter.subject, set()).add(waiter)
            if not self._listening:
                self._listening = True
                threading.Thread(target=self._listen, name="notices", daemon=True).start()

    def _giving_way_to(self, owner: str) -> _Waiter:
        """One whose client has hung up, or else the longest seated of a key that has more than its share."""
        if gone := next((waiter for waiter in self._seated if waiter.has_left()), None):
            return gone
        held = Counter(waiter.owner for waiter in self._seated)
        ((richest, most),) = held.most_common(1)
        if most <= held[owner] + 1:
            raise RoomFullError
        return next(waiter for waiter in self._seated if waiter.owner == richest)

    def _unseat(self, waiter: _Waiter) -> None:
        if waiter in self._seated:
            del self._seated[waiter]
            self._by_subject[waiter.subject].remove(waiter)
            if not self._by_subject[waiter.subject]:
                del self._by_subject[waiter.subject]
            waiter.woken.set()

    def _listen(self) -> None:
        while not self._dismissed:
            pause = 0.25
            with suppress(*STORE_ERRORS):
                try:
                    self._relay_notices()
                except redis.exceptions.NoPermissionError:
                    pause = _REFUSED_PAUSE_SECONDS
            if self._subscribed:
                self._subscribed = False
                self._wake()
            time.sleep(pause)

    def _relay_notices(self) -> None:
        with closing(self._connection.redis.pubsub()) as notices:
            notices.subscribe(PREFIX + "ended")
            while not self._dismissed:
                if notice := notices.get_message(timeout=_LOOK_EVERY_SECONDS):
                    self._subscribed = True
                    # Any other message confirms the subscription, before which anything may have ended unheard.
                    self._wake(notice["data"].decode() if notice["type"] == "message" else None)

    def _wake(self, subject: str | None = None) -> None:
        with self._lock:
            for waiter in self._seated if subject is None else self._by_subject.get(subject, ()):
                waiter.woken.set()
