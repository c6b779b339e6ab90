"""Looking after the store: expiry, and the roll of live workers."""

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

    def announce(self, worker: str) -> None:
        self._connection.step("announce", name=worker, valid=milliseconds(4 * ANNOUNCE_EVERY_SECONDS))

    def withdraw(self, worker: str) -> None:
        self._connection.redis.zrem(PREFIX + "workers", worker)

    def workers(self) -> list[str]:
        _, *names = self._connection.step("workers")
        return [name.decode() for name in names]
