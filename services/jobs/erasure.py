"""Getting erased jobs off the disk. They linger in the store's append-only file until that is rewritten.

The store counts erasures, and notes how many the last rewrite covered and which run of which server made it. An
erasure is off the disk only once this very server has been seen to finish a rewrite that began after it. So a rewrite
that is refused, fails or dies with its server is made again, and a server that takes over makes its own.
"""

from typing import Any

import redis

from services import logs
from services.jobs.connection import Connection, cause_of, milliseconds
from services.jobs.records import Hash, as_hash

_STILL_ON_DISK = "erased jobs are still in the store's files"


class Erasures:
    def __init__(self, connection: Connection, pause_seconds: float) -> None:
        self._connection = connection
        self._pause = max(1, milliseconds(pause_seconds))

    def tend(self) -> None:
        """See how the last rewrite ended, or start one if it is needed and none was tried within the pause."""
        _, erased, stored = self._connection.step("erasures")
        if not erased:
            return
        # A server that withholds INFO is taken to keep such a file, and to finish each rewrite that it accepts.
        files = self._connection.info("persistence")
        if (
            not files.get("aof_enabled", 1)
            or files.get("aof_rewrite_in_progress")
            or files.get("aof_rewrite_scheduled")
        ):
            return
        server = str(self._connection.info("server").get("run_id", ""))
        last = as_hash(stored)
        state = last["state"] if last.get("server") == server else None
        if state == "running":
            self._settle(last, files)
        elif state != "done" or int(last["covers"]) < erased:
            self._start(server, erased)

    def _start(self, server: str, erased: int) -> None:
        if self._connection.step("begin_pause", server=server, pause=self._pause)[0] != "begun":
            return
        try:
            self._connection.redis.bgrewriteaof()
        except redis.ResponseError as error:
            logs.warning(_STILL_ON_DISK, cause=cause_of(error))
        else:
            self._connection.step("rewrite_started", server=server, covers=erased)

    def _settle(self, last: Hash, files: dict[str, Any]) -> None:
        state = "done" if files.get("aof_last_bgrewrite_status", "ok") == "ok" else "failed"
        if self._connection.step("rewrite_ended", covers=last["covers"], state=state)[0] != "noted":
            return
        if state == "done":
            logs.info("erased jobs have left the store's files")
        else:
            logs.warning(_STILL_ON_DISK, cause="The rewrite failed. The store's own log says why.")
