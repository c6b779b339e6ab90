"""What a worker does with a job: claim it under a lease, renew the lease, and finish or hand the job back."""

import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import orjson

from services.jobs.connection import Connection, milliseconds
from services.jobs.records import Job, Status, as_hash

QUEUES = ("single", "batch")


@dataclass(frozen=True)
class Claim:
    """One attempt at a job. Only the holder of its token can finish the job."""

    job: Job
    token: str
    packed_cohort: bytes


@dataclass(frozen=True)
class Answer:
    outcome: str
    progress: dict[str, Any]
    trace_entries: int
    # The packed result and trace, by the name of their data field.
    data: Mapping[str, bytes]


def _text(value: object) -> str | None:
    return None if value is None else orjson.dumps(value).decode()


def _claimed(reply: list[Any]) -> Claim | None:
    if not reply:
        return None
    stored = as_hash(reply[0])
    return Claim(Job.from_hash(stored), stored["token"], reply[1])


class Claims:
    """Once a claim has been lost, `renew`, `succeed`, `fail` and `hand_back` leave its job alone, and say False."""

    def __init__(self, connection: Connection, lease_seconds: float) -> None:
        self._connection = connection
        self._lease = milliseconds(lease_seconds)

    def claim(self, queues: Sequence[str] = QUEUES) -> Claim | None:
        """The first job of the first of `queues` that has one."""
        return _claimed(self._connection.step("claim", **self._request(queues)))

    def _request(self, queues: Sequence[str]) -> dict[str, Any]:
        return {"queues": queues, "token": secrets.token_hex(8), "lease": self._lease}

    def renew(self, claim: Claim, progress: dict[str, Any] | None = None) -> bool:
        return self._step("renew", claim, lease=self._lease, progress=_text(progress))

    def succeed(self, claim: Claim, answer: Answer, queues: Sequence[str] = ()) -> tuple[bool, Claim | None]:
        """Also claims the next job of `queues`. Each step waits for the disk, about as long as a small job takes."""
        verdict, following = self._connection.step(
            "finish_and_claim",
            *answer.data.values(),
            id=claim.job.id,
            token=claim.token,
            status=Status.SUCCEEDED,
            fields={
                "outcome": answer.outcome,
                "progress": _text(answer.progress),
                "trace_entries": answer.trace_entries,
            },
            data=list(answer.data),
            phases={phase["phase"]: phase["seconds"] for phase in answer.progress["phases"]},
            following=self._request(queues),
        )
        return verdict != "lost", _claimed(following)

    def fail(self, claim: Claim, code: str, message: str) -> bool:
        error = _text({"code": code, "message": message})
        return self._step("finish", claim, status=Status.FAILED, fields={"error": error}, data=[], phases={})

    def hand_back(self, claim: Claim) -> bool:
        return self._step("hand_back", claim)

    def reclaim(self, max_attempts: int) -> dict[str, Status]:
        """Queue again the jobs whose lease ran out, or fail those that have had all their attempts."""
        message = (
            f"The worker died or stalled in each of {max_attempts} attempts at this job, so it was given up. "
            "The usual cause is a cohort too large for the worker's memory."
        )
        error = _text({"code": "worker_lost", "message": message})
        _, *jobs = self._connection.step("reclaim", max_attempts=max_attempts, error=error)
        return {job_id.decode(): Status(status.decode()) for job_id, status in jobs}

    def _step(self, step: str, claim: Claim, **arguments: Any) -> bool:
        verdict: str = self._connection.step(step, id=claim.job.id, token=claim.token, **arguments)[0]
        return verdict != "lost"
