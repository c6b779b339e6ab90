"""A batch that a fault can strike half-way, and the promise that must hold afterwards."""

from tests.e2e.cohorts import PAPER_COHORT, PAPER_MATCHING, lasting
from tests.e2e.harness import eventually

# Leases end soon. A loaded machine may miss one, so there are attempts to spare.
QUICK = {"solver_slots": 1, "lease_seconds": 2, "max_attempts": 10, "webhook_timeout_seconds": 3}


def half_done_batch(http, receiver):
    """Returns while the job in the middle is running, with those after it still queued."""
    hook = {"webhook": {"url": receiver.url}}
    small = [{"cohort": PAPER_COHORT, **hook}] * 5
    batch = http.submit_batch([*small, lasting(2) | hook, *small], **hook)
    eventually(lambda: http.get(f"/v1/jobs/{batch['job_ids'][5]}")["started_at"], what="the long job to start")
    return batch


def assert_kept(http, receiver, batch):
    """Every job ended with its answer, none ended twice, and every webhook came."""
    ended = http.wait(batch)
    counts = {name: count for name, count in ended["counts"].items() if count}
    assert counts == {"succeeded": 11, "found": 10, "undecided": 1}
    assert receiver.wait_for(batch["id"])["data"]["batch"]["counts"] == ended["counts"]
    for place, job_id in enumerate(batch["job_ids"]):
        assert receiver.wait_for(job_id)["data"]["result"]["matching"] == (None if place == 5 else PAPER_MATCHING)
        assert len({call.event["timestamp"] for call in receiver.calls_about(job_id)}) == 1
    assert http.metric("jobs_finished_total") == http.metric("jobs_submitted_total")
