"""Looking after the store: expiry, compaction of its log, and the roll of live workers."""

import redis

from services.jobs.connection import PREFIX, Connection, milliseconds

ANNOUNCE_EVERY_SECONDS = 5
_DAY_SECONDS = 86_400


class Upkeep:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def expire(self, retention_days: float, *, wait_for_webhooks: bool) -> list[str]:
        """Erase the jobs and batches that ended too long ago, and return their subjects."""
        retention = milliseconds(retention_days * _DAY_SECONDS)
        _, *subjects = self._connection.step("expire", retention=retention, webhooks=wait_for_webhooks)
        return [subject.decode() for subject in subjects]

    def compact(self, pause_seconds: float) -> bool:
        """Erased data lingers in the append-only file, so have that rewritten, at most once in `pause_seconds`."""
        client, erased, compacted = self._connection.redis, PREFIX + "erased", PREFIX + "compacted"
        if not client.exists(erased) or not client.set(compacted, 1, nx=True, px=max(1, milliseconds(pause_seconds))):
            return False
        client.delete(erased)
        if not self._connection.info("persistence").get("aof_enabled"):
            return False
        try:
            client.bgrewriteaof()
        except redis.ResponseError:
            # A rewrite that is already under way may have started before the erasure.
            client.set(erased, 1)
            return False
        return True

    def announce(self, worker: str) -> None:
        self._connection.step("announce", name=worker, valid=milliseconds(4 * ANNOUNCE_EVERY_SECONDS))

    def withdraw(self, worker: str) -> None:
        self._connection.redis.zrem(PREFIX + "workers", worker)

    def workers(self) -> list[str]:
        _, *names = self._connection.step("workers")
        return [name.decode() for name in names]
