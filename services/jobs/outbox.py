"""The webhooks that are owed, and the log of attempts to deliver them."""

import secrets
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import orjson

from services.jobs.connection import Connection, milliseconds
from services.jobs.records import Batch, Job, Record, Webhook, as_hash
from services.jobs.store import owned_step

# Calls that one courier has in flight at most: to one host, and to one URL on it.
CALLS_PER_HOST = 24
CALLS_PER_URL = 8


@dataclass(frozen=True)
class Delivery:
    """A webhook that a courier has taken."""

    record: Job | Batch
    webhook: Webhook
    token: str


@dataclass(frozen=True)
class DeliveryLog:
    record: Record
    attempts: list[dict[str, Any]]
    next_attempt_at: int | None


class Outbox:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def take(self, most: int, busy: Mapping[str, int], lease_seconds: float) -> list[Delivery]:
        """Take webhooks that are due. `busy` counts the calls in flight, by the names that `destination` gives."""
        token = secrets.token_hex(8)
        _, *taken = self._connection.step(
            "take_webhooks",
            most=most,
            busy=dict(busy),
            per_host=CALLS_PER_HOST,
            per_url=CALLS_PER_URL,
            token=token,
            lease=milliseconds(lease_seconds),
        )
        records: list[Job | Batch] = [
            Job.from_hash(as_hash(stored)) if subject.startswith(b"job:") else Batch.from_hash(as_hash(stored))
            for subject, stored in taken
        ]
        return [Delivery(record, record.webhook, token) for record in records if record.webhook]

    def record(self, delivery: Delivery, attempt: dict[str, Any], retry_seconds: float | None) -> None:
        """Log an attempt, and try again after `retry_seconds` unless that is None."""
        result = "delivered" if attempt["delivered"] else "abandoned" if retry_seconds is None else "retrying"
        self._connection.step(
            "record_delivery",
            subject=delivery.record.subject,
            token=delivery.token,
            attempt=orjson.dumps(attempt).decode(),
            result=result,
            retry=None if retry_seconds is None else milliseconds(retry_seconds),
        )

    def resend(self, kind: type[Record], record_id: str, owner: str) -> None:
        """Make an ended record's webhook due now, with a fresh retry schedule."""
        owned_step(self._connection, "resend", kind, record_id, owner)

    def log(self, kind: type[Record], record_id: str, owner: str) -> DeliveryLog:
        stored, attempts, due = owned_step(self._connection, "deliveries", kind, record_id, owner)
        record = kind.from_hash(as_hash(stored))
        return DeliveryLog(record, [orjson.loads(text) for text in attempts], int(float(due)) if due else None)
