"""The bodies of webhooks."""

from typing import Any

import orjson

from services.jobs.documents import describe, timestamp
from services.jobs.records import Batch, Job, Status
from services.jobs.store import Store
from services.jobs.traces import json_list

MAX_BODY_BYTES = 1_000_000


def event_type(record: Job | Batch) -> str:
    return f"job.{record.status}" if isinstance(record, Job) else "batch.completed"


def event_body(store: Store, record: Job | Batch, origin: str) -> bytes:
    """What would take the body past the limit is null: first the trace, and then the result."""
    data: dict[str, Any] = {record.KIND: describe(record, origin)}
    event = {"type": event_type(record), "timestamp": timestamp(record.finished_at), "data": data}
    if isinstance(record, Job):
        data |= {"result": None, "trace": None}
        if record.status is Status.SUCCEEDED:
            data |= _what_fits(store, record, MAX_BODY_BYTES - len(orjson.dumps(event)))
    return orjson.dumps(event)


def _what_fits(store: Store, job: Job, room: int) -> dict[str, orjson.Fragment]:
    result = store.result(job)
    room -= len(result)
    if room < 0:
        return {}
    fitting = {"result": orjson.Fragment(result)}
    lines = []
    for _, line in store.trace(job).lines():
        room -= len(line) + 1
        if room < 0:
            return fitting
        lines.append(line)
    return fitting | {"trace": json_list(lines)}
