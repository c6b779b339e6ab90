"""Getting erased jobs off the disk. They linger in the store's append-only file until that is rewritten.

The store counts erasures, and notes how many the last rewrite covered and which run of which server made it. An
erasure is off the disk only once this very server has been seen to finish a rewrite that began after it. So a rewrite
that is refused, fails or dies with its server is made again, and a server that takes over makes its own.
"""

import time
from enum import Enum, auto

import redis

from services.jobs.connection import Connection, cause_of, milliseconds
from services.jobs.records import as_hash

_LOOK_EVERY_SECONDS = 0.1


class RewriteError(RuntimeError):
    """Erased jobs are still in the store's files. The message says why."""


class Disk(Enum):
    CLEAN = auto()
    JUST_CLEANED = auto()
    NOT_YET_CLEAN = auto()


class Erasures:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def tend(self, pause_seconds: float | None) -> Disk:
        """See how the last rewrite ended, or start one if it is needed and none was tried within the pause."""
        _, erased, stored = self._connection.step("erasures")
        # A server that withholds INFO is taken to keep such a file, and to finish each rewrite that it accepts.
        files = self._connection.info("persistence") if erased else {}
        if not erased or not files.get("aof_enabled", 1):
            return Disk.CLEAN
        if files.get("aof_rewrite_in_progress") or files.get("aof_rewrite_scheduled"):
            return Disk.NOT_YET_CLEAN
        server, last = str(self._connection.info("server").get("run_id", "")), as_hash(stored)
        state = last["state"] if last.get("server") == server else None
        if state == "done" and int(last["covers"]) >= erased:
            return Disk.CLEAN
        if state == "running":
            succeeded = files.get("aof_last_bgrewrite_status", "ok") == "ok"
            if self._settle(last["covers"], succeeded) and int(last["covers"]) >= erased:
                return Disk.JUST_CLEANED
        elif pause_seconds is None or self._begin_pause(server, pause_seconds):
            self._start(server, erased)
        return Disk.NOT_YET_CLEAN

    def finish(self) -> None:
        """Rewrite the files now if that is needed, and wait for it."""
        while self.tend(None) is Disk.NOT_YET_CLEAN:
            time.sleep(_LOOK_EVERY_SECONDS)

    def _begin_pause(self, server: str, seconds: float) -> bool:
        verdict: str = self._connection.step("begin_pause", server=server, pause=max(1, milliseconds(seconds)))[0]
        return verdict == "begun"

    def _start(self, server: str, erased: int) -> None:
        try:
            self._connection.redis.bgrewriteaof()
        except redis.ResponseError as error:
            if "already in progress" not in str(error):
                raise RewriteError(f"The store refused to rewrite them: {cause_of(error)}") from None
        else:
            self._connection.step("rewrite_started", server=server, covers=erased)

    def _settle(self, covers: str, succeeded: bool) -> bool:
        """False if another sweeper came first."""
        verdict: str = self._connection.step("rewrite_ended", covers=covers, state="done" if succeeded else "failed")[0]
        if verdict == "noted" and not succeeded:
            raise RewriteError("The rewrite failed. The store's own log says why.")
        return verdict == "noted"
