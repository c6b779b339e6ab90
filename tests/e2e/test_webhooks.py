import threading

import pytest

from tests.e2e.cohorts import PAPER_COHORT
from tests.e2e.harness import Receiver, eventually, serve


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with serve(tmp_path_factory.mktemp("webhooks"), webhook_retry_seconds="0.1,0.1") as service:
        yield service


def settled_log(service, job):
    def settled():
        log = service.http.get(job["links"]["deliveries"])
        return log["status"] in ("delivered", "failed") and log

    return eventually(settled)


@pytest.mark.parametrize(
    ("statuses", "ending"),
    [([500, 404, 200], "delivered"), ([500, 500, 500], "failed"), ([302, 410], "failed")],
)
def test_failures_are_retried_under_one_id_and_logged(service, receiver, statuses, ending):
    receiver.respond = lambda call: statuses[len(receiver.calls) - 1]
    log = settled_log(service, service.submit(PAPER_COHORT, webhook={"url": receiver.url}))
    assert (log["status"], [attempt["status_code"] for attempt in log["items"]]) == (ending, statuses)
    assert {(call.path, call.headers["webhook-id"]) for call in receiver.calls} == {
        ("/hook", log["items"][0]["webhook_id"])
    }


@pytest.mark.parametrize("as_batch", [False, True])
def test_a_webhook_that_was_given_up_is_sent_again_on_request(service, receiver, as_batch):
    receiver.respond, hook = lambda call: 410, {"url": receiver.url}
    jobs = [{"cohort": PAPER_COHORT}]
    record = service.http.submit_batch(jobs, webhook=hook) if as_batch else service.submit(**jobs[0], webhook=hook)
    assert settled_log(service, record)["status"] == "failed"
    receiver.respond = lambda call: 200
    service.http.post(record["links"]["deliveries"])
    assert [attempt["delivered"] for attempt in settled_log(service, record)["items"]] == [False, True]


def test_a_receiver_that_hangs_delays_no_other(service, receiver):
    released = threading.Event()
    with Receiver(respond=lambda call: released.wait() and 200) as hanging:
        try:
            batch = service.http.submit_batch([{"cohort": PAPER_COHORT, "webhook": {"url": hanging.url}}] * 120)
            service.wait(batch)
            receiver.wait_for(service.submit(PAPER_COHORT, webhook={"url": receiver.url})["id"])
            assert len({call.subject for call in hanging.calls}) < 96
        finally:
            released.set()
        eventually(lambda: {call.subject for call in hanging.calls} == set(batch["job_ids"]))


def test_by_default_loopback_is_refused_and_the_retry_follows_the_standard_schedule(tmp_path, receiver):
    with serve(tmp_path, webhook_allow="") as service:
        job = service.submit(PAPER_COHORT, webhook={"url": receiver.url})
        (failure, *_) = eventually(lambda: service.events("webhook failed", job=job["id"]))
        log = service.http.get(job["links"]["deliveries"])
    assert "STRONGMATCH_WEBHOOK_ALLOW" in log["items"][0]["error"]
    assert (log["status"], 5 <= failure["retry_seconds"] <= 5.5, receiver.calls) == ("pending", True, [])
