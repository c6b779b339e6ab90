"""Clients that wait for a job or a batch to end. One thread listens to the store, and wakes those concerned."""

import threading
import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import closing, suppress
from typing import TypeVar

from services.jobs.connection import PREFIX, STORE_ERRORS, Connection
from services.jobs.records import Record

# A notice can be lost with its connection, so a waiter also looks for itself this often.
_LOOK_EVERY_SECONDS = 5.0

R = TypeVar("R", bound=Record)


class RoomFullError(RuntimeError):
    pass


class WaitingRoom:
    def __init__(self, connection: Connection, seats: int) -> None:
        self._connection = connection
        self._seats = threading.Semaphore(seats)
        self._waiters: dict[str, set[threading.Event]] = defaultdict(set)
        self._lock = threading.Lock()
        self._listening = False
        self._dismissed = False

    def wait(self, read: Callable[[], R], seconds: float) -> R:
        """The record once it has ended, or as it stands when the time is up."""
        record = read()
        if record.has_ended or seconds <= 0:
            return record
        if not self._seats.acquire(blocking=False):
            raise RoomFullError
        deadline, subject, woken = time.monotonic() + seconds, record.subject, threading.Event()
        with self._lock:
            self._waiters[subject].add(woken)
            if not self._listening:
                self._listening = True
                threading.Thread(target=self._listen, name="notices", daemon=True).start()
        try:
            while not (record := read()).has_ended and not self._dismissed and time.monotonic() < deadline:
                woken.wait(min(deadline - time.monotonic(), _LOOK_EVERY_SECONDS))
                woken.clear()
            return record
        finally:
            with self._lock:
                self._waiters[subject].discard(woken)
                if not self._waiters[subject]:
                    del self._waiters[subject]
            self._seats.release()

    def dismiss_all(self) -> None:
        """Answer every waiter now, as the process is stopping. It takes no lock, so a signal handler may call it."""
        self._dismissed = True
        threading.Thread(target=self._wake, daemon=True).start()

    def _listen(self) -> None:
        while not self._dismissed:
            with suppress(*STORE_ERRORS), closing(self._connection.redis.pubsub()) as notices:
                notices.subscribe(PREFIX + "ended")
                while not self._dismissed:
                    if notice := notices.get_message(timeout=_LOOK_EVERY_SECONDS):
                        # Any other message confirms the subscription, before which anything may have ended unheard.
                        self._wake(notice["data"].decode() if notice["type"] == "message" else None)
            time.sleep(0.25)

    def _wake(self, subject: str | None = None) -> None:
        with self._lock:
            for waiters in self._waiters.values() if subject is None else [self._waiters.get(subject, set())]:
                for woken in waiters:
                    woken.set()
