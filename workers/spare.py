"""The spare slot: runs a small job of an idle key while other keys' jobs fill the solver's slots.

It costs those jobs none of their work, as handing them back would. lua/turns.lua decides what it may take.
"""

import signal
import time
from contextlib import suppress

from services.jobs.claims import Claims
from services.jobs.connection import STORE_ERRORS, Connection
from services.settings import Settings

_LOOK_EVERY_SECONDS = 0.25


def run_spare(settings: Settings) -> None:
    """Look for such a job until SIGTERM."""
    claims = Claims(Connection.open(settings.store_url()), settings.lease_seconds, spare=True)
    signals: list[int] = []
    signal.signal(signal.SIGTERM, lambda number, _: signals.append(number))
    while not signals:
        with suppress(*STORE_ERRORS):
            if claims.spare_is_wanted():
                # Most spare slots are never wanted, and so never load the solver.
                from workers.runner import Runner

                Runner(claims, nudge=lambda: False, is_stopping=lambda: bool(signals)).work()
        time.sleep(_LOOK_EVERY_SECONDS)
