"""The Celery side of the queue.

Jobs wait in the store's own queues, and a Celery message is only a nudge: it tells a free solver slot to go and
claim whatever is next. So a doubled message is harmless, a lost one is replaced by the next `top_up`, and however
long the queues grow, the broker holds a handful of messages.
"""

import threading
from typing import Any
from urllib.parse import parse_qsl, urlencode, urlsplit

from celery import Celery
from kombu.entity import Queue
from kombu.exceptions import KombuError

from services.jobs.claims import QUEUES
from services.jobs.connection import PREFIX, STORE_ERRORS, Connection

SOLVE_TASK = "strongmatch.solve"
NUDGES = PREFIX + "nudges"
MOST_NUDGES = 8


def _broker_url(redis_url: str) -> str:
    """kombu spells a socket's URL in its own way, and checks no certificate unless it is told to."""
    parts = urlsplit(redis_url)
    query = dict(parse_qsl(parts.query))
    if parts.scheme == "unix":
        return f"redis+socket://{parts.netloc}{parts.path}?virtual_host={query.get('db', 0)}"
    if parts.scheme == "rediss":
        return parts._replace(query=urlencode({"ssl_cert_reqs": "required"} | query)).geturl()
    return parts._replace(path=parts.path.rstrip("/") or f"/{query.get('db', 0)}", query="").geturl()


def celery_app(redis_url: str, **transport_options: Any) -> Celery:
    app = Celery("strongmatch", set_as_current=False)
    app.conf.update(
        broker_read_url=_broker_url(redis_url),
        broker_write_url=_broker_url(redis_url),
        broker_transport_options={
            "socket_timeout": 10,
            "socket_connect_timeout": 2,
            "socket_keepalive": True,
            # The sweeper replaces lost nudges, so the broker need not write down which ones it has handed out.
            "ack_emulation": False,
            **transport_options,
        },
        task_default_queue=NUDGES,
        # Declaring a queue is a write, which a full store would refuse, and a plain list needs no declaring.
        task_queues=[Queue(NUDGES, no_declare=True)],  # type: ignore[no-untyped-call]
        task_ignore_result=True,
        task_publish_retry=False,
    )
    return app


class Nudger:
    def __init__(self, connection: Connection, redis_url: str) -> None:
        self._connection = connection
        self._app = celery_app(redis_url, max_retries=0)
        self._publishing = threading.Lock()

    def top_up(self) -> bool:
        """See that a nudge waits in the broker for each queued job, up to a few. False if that could not be done."""
        try:
            with self._publishing:
                for _ in range(self._missing()):
                    self._app.send_task(SOLVE_TASK, ignore_result=True)
        except (*STORE_ERRORS, KombuError, OSError):
            return False
        return True

    def _missing(self) -> int:
        pipeline = self._connection.redis.pipeline(transaction=False).llen(NUDGES)
        for queue in QUEUES:
            pipeline.zcard(f"{PREFIX}queue:{queue}")
        nudges, *queued = pipeline.execute()
        return int(min(sum(queued), MOST_NUDGES) - nudges)
