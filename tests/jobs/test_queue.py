import pytest

from services.jobs.queue import MOST_NUDGES, NUDGES, Nudger, celery_app


@pytest.fixture
def nudger(fake, monkeypatch):
    monkeypatch.setattr("celery.Celery.send_task", lambda *_, **__: fake.redis.lpush(NUDGES, "nudge"))
    return Nudger(fake.connection, "redis://127.0.0.1:1/0")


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


@pytest.mark.parametrize(
    ("url", "expected"),
    [
        ("redis://:p%40ss@store:6380/2", {"hostname": "store", "port": 6380, "password": "p@ss", "virtual_host": "2"}),
        ("redis://store?db=3&socket_timeout=1", {"hostname": "store", "virtual_host": "3"}),
        ("unix:///run/store.sock?db=4", {"hostname": "socket:///run/store.sock?virtual_host=4"}),
    ],
)
def test_the_broker_is_the_store(url, expected):
    connection = celery_app(url).connection_for_write()
    assert {name: getattr(connection, name) for name in expected} == expected


def test_the_broker_checks_certificates():
    assert celery_app("rediss://store/0").connection_for_write().ssl["ssl_cert_reqs"].name == "CERT_REQUIRED"
