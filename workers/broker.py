"""Celery's connection to the store."""

import time
from typing import Any

from celery import Celery
from celery.worker.consumer import Consumer
from celery.worker.state import maybe_shutdown
from kombu.entity import Queue
from kombu.transport import redis as kombu_redis

from services.jobs.connection import STORE_ERRORS, Connection
from services.jobs.pool import connection_options
from services.jobs.queue import NUDGES

_RETRY_PAUSE_SECONDS = 0.25

# A connection that has gone silent is dropped within about twice this.
_HEALTH_CHECK_SECONDS = 5


def celery_app(url: str, connection: Connection) -> Celery:
    # With no fixups, a DJANGO_SETTINGS_MODULE in the environment does not make this the worker of a Django site.
    app = Celery("strongmatch", set_as_current=False, fixups=[])
    app.conf.update(
        # Only a name for the logs. kombu reads URLs in its own way, and would log a part of some passwords.
        broker_url="redis://store",
        broker_transport=_transport(url),
        broker_transport_options={
            "health_check_interval": _HEALTH_CHECK_SECONDS,
            # The sweeper replaces lost nudges, so the broker need not write down which ones it has handed out.
            "ack_emulation": False,
        },
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        # A primary that is demoted ends the wait for a nudge with an error of this kind.
        broker_channel_error_retry=True,
        worker_consumer=_consumer(connection),
        task_default_queue=NUDGES,
        # Declaring a queue is a write, which a full store would refuse, and a plain list needs no declaring.
        task_queues=[Queue(NUDGES, no_declare=True)],  # type: ignore[no-untyped-call]
        task_ignore_result=True,
    )
    return app


def _transport(url: str) -> type:
    """kombu's Redis transport, with connections that are made as all the service's others are."""
    options = connection_options(url)
    kind = options.pop("connection_class")

    class StoreConnection(kind):  # type: ignore[misc, valid-type]
        def __init__(self, **_: Any) -> None:
            super().__init__(**options)

    class StoreChannel(kombu_redis.Channel):
        connection_class: Any = StoreConnection

    class StoreTransport(kombu_redis.Transport):
        Channel = StoreChannel

    return StoreTransport


def _consumer(connection: Connection) -> type:
    class PatientConsumer(Consumer):  # type: ignore[misc]
        """Celery's own retries come ever more slowly, up to 30 s apart, and are content with a replica."""

        def ensure_connected(self, broker: Any) -> Any:
            while True:
                try:
                    connection.check_writable()
                except STORE_ERRORS:
                    maybe_shutdown()
                    time.sleep(_RETRY_PAUSE_SECONDS)
                else:
                    return super().ensure_connected(broker)

    return PatientConsumer
