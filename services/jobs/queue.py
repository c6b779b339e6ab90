"""Nudges: the messages that wake Celery's solver slots.

Jobs wait in the store's own queues, and a Celery message is only a nudge: it tells a free solver slot to go and
claim whatever is next. So a doubled message is harmless, a lost one is replaced by the next `top_up`, and however
long the queues grow, the broker holds a handful of messages.

A step writes them, and not Celery's publisher, which a full store would refuse and a failover would leave behind.
"""

import json
import secrets

from services.jobs.connection import PREFIX, STORE_ERRORS, Connection

SOLVE_TASK = "strongmatch.solve"
NUDGES = PREFIX + "nudges"
MOST_NUDGES = 8

# A task with no arguments, in version 2 of Celery's protocol. The step puts a new id in place of each NUDGE_ID.
_MESSAGE = json.dumps(
    {
        "body": "[[], {}, {}]",
        "content-type": "application/json",
        "content-encoding": "utf-8",
        "headers": {"lang": "py", "task": SOLVE_TASK, "id": "NUDGE_ID", "ignore_result": True},
        "properties": {"delivery_tag": "NUDGE_ID", "delivery_info": {"exchange": "", "routing_key": NUDGES}},
    }
)


class Nudger:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def top_up(self) -> bool:
        """See that a nudge waits in the broker for each queued job, up to a few. False if that could not be done."""
        try:
            self._connection.step("nudge", message=_MESSAGE, id=secrets.token_hex(8), most=MOST_NUDGES)
        except STORE_ERRORS:
            return False
        return True
