import pytest

from services.jobs.queue import MOST_NUDGES, NUDGES, Nudger


@pytest.fixture
def nudger(fake):
    return Nudger(fake.connection)


def test_a_long_queue_does_not_flood_the_broker(fake, nudger):
    assert nudger.top_up()
    assert fake.redis.llen(NUDGES) == 0
    fake.submit_batch(50)
    for _ in range(5):
        nudger.top_up()
    assert fake.redis.llen(NUDGES) == MOST_NUDGES


def test_a_lost_nudge_is_replaced(fake, nudger):
    fake.submit()
    nudger.top_up()
    fake.redis.delete(NUDGES)
    nudger.top_up()
    assert fake.redis.llen(NUDGES) == 1


def test_an_outage_is_reported_and_not_raised(fake, nudger):
    fake.server.connected = False
    assert not nudger.top_up()
