from collections import Counter

from services.jobs.outbox import CALLS_PER_HOST, CALLS_PER_URL
from services.jobs.records import Job
from tests.jobs.fake import HOOK, OWNER

FAILED, DELIVERED = {"delivered": False}, {"delivered": True}


def take(fake, busy=()):
    return fake.outbox.take(100, dict(busy), 60)


def owe(fake, url=HOOK):
    job = fake.submit(webhook_url=url)
    fake.store.cancel(Job, job.id, OWNER)
    return job


def test_a_batch_owes_one_webhook_when_its_last_job_ends(fake):
    batch = fake.submit_batch(2, webhook_url=HOOK)
    fake.finish_next()
    assert take(fake) == []
    fake.finish_next()
    assert [delivery.record.id for delivery in take(fake)] == [batch.id]


def test_a_webhook_whose_courier_died_comes_due_again(fake):
    job = owe(fake)
    assert len(take(fake)) == 1
    assert take(fake) == []
    fake.make_due("webhooks")
    assert [delivery.record.id for delivery in take(fake)] == [job.id]


def test_a_failure_is_retried_later_and_a_success_is_not(fake):
    job = owe(fake)
    fake.outbox.record(take(fake)[0], FAILED, 300)
    log = fake.outbox.log(Job, job.id, OWNER)
    assert take(fake) == []
    assert 300_000 <= log.next_attempt_at - log.record.finished_at < 400_000
    fake.make_due("webhooks")
    (second,) = take(fake)
    assert second.webhook.failures == 1
    fake.outbox.record(second, DELIVERED, None)
    log = fake.outbox.log(Job, job.id, OWNER)
    assert (log.attempts, log.record.webhook.status, log.next_attempt_at) == ([FAILED, DELIVERED], "delivered", None)


def test_a_request_to_send_again_outlives_the_attempt_in_flight(fake):
    job = owe(fake)
    (in_flight,) = take(fake)
    fake.outbox.resend(Job, job.id, OWNER)
    fake.outbox.record(in_flight, DELIVERED, None)
    assert len(take(fake)) == 1


def test_a_slow_receiver_cannot_take_every_call(fake):
    for _ in range(CALLS_PER_URL + 2):
        owe(fake, "https://slow.example/same")
    for number in range(CALLS_PER_HOST + 2):
        owe(fake, f"https://crowded.example/{number}")
    first = take(fake)
    assert Counter(delivery.webhook.url.split("/")[2] for delivery in first) == {
        "slow.example": CALLS_PER_URL,
        "crowded.example": CALLS_PER_HOST,
    }
    other = owe(fake, "https://slow.example/other")
    busy = Counter(lane for delivery in first for lane in delivery.lanes)
    assert [delivery.record.id for delivery in take(fake, busy)] == [other.id]
