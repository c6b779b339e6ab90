"""Keeps the lease of the job in hand, from a thread, so that it holds however long the solver stays in native code."""

import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import NoReturn, Self

from services import logs
from services.jobs.claims import Claim, Claims, Hold
from services.jobs.connection import STORE_ERRORS
from services.jobs.records import Job
from solver_core import EndSearch, Progress

# Each renewal also stores the progress and learns of a cancellation. A job quicker than this needs none.
_RENEW_EVERY_SECONDS = 0.2

# The solver keeps its own time limit. A slot that is this far past it has hung, and renewing would hide that for ever.
_OVERRUN_SECONDS = 120.0

# A job whose optional search is ended for another key's sake has this long to give its answer, and more for its pairs.
_WIND_UP_SECONDS = 3.0
_WIND_UP_PAIRS_A_SECOND = 50_000


class LeaseLostError(Exception):
    """The job was cancelled or deleted, or its lease ran out."""


class ShuttingDownError(Exception):
    """The worker was told to stop."""


class SlotWantedError(Exception):
    """It is another key's turn."""


@dataclass
class _Held:
    claim: Claim | None = None
    since: float = field(default_factory=time.monotonic)
    progress: Progress | None = None
    lost: bool = False
    solving: bool = False
    wanted_since: float | None = None


class LeaseKeeper:
    def __init__(self, claims: Claims, is_stopping: Callable[[], bool]) -> None:
        self._claims = claims
        self._is_stopping = is_stopping
        self._held = _Held()
        self._closed = threading.Event()

    def __enter__(self) -> Self:
        threading.Thread(target=self._keep, name="lease", daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closed.set()

    @contextmanager
    def holding(self, claim: Claim) -> Iterator[None]:
        self._held = _Held(claim)
        try:
            yield
        finally:
            self._held = _Held()

    @contextmanager
    def solving(self) -> Iterator[None]:
        """Only this can overrun. An answer may then wait for the store for as long as it takes."""
        self._held.solving = True
        try:
            yield
        finally:
            self._held.solving = False

    def report(self, progress: Progress) -> None:
        """The solver's callback."""
        held = self._held
        held.progress = progress
        self.check()
        wanted_since = held.wanted_since
        if held.claim and wanted_since is not None:
            _give_way(held.claim.job, time.monotonic() - wanted_since)

    def check(self) -> None:
        if self._held.lost:
            raise LeaseLostError
        if self._is_stopping():
            raise ShuttingDownError

    def _keep(self) -> None:
        while not self._closed.wait(_RENEW_EVERY_SECONDS):
            held = self._held
            age = time.monotonic() - held.since
            if held.claim is None or age < _RENEW_EVERY_SECONDS / 2:
                continue
            with suppress(*STORE_ERRORS):
                hold = self._claims.renew(held.claim, held.progress.to_dict() if held.progress else None)
                held.lost = hold is Hold.LOST
                held.wanted_since = (held.wanted_since or time.monotonic()) if hold is Hold.WANTED else None
                if held.solving and age > held.claim.job.options["time_limit"] + _OVERRUN_SECONDS:
                    self._abandon(held.claim)

    def _abandon(self, claim: Claim) -> None:
        message = f"The solver was still running {_OVERRUN_SECONDS:g} seconds after its time limit, and was stopped."
        if self._claims.fail(claim, "overran", message) or self._held.lost:
            logs.error("job overran, so its slot is being replaced", job=claim.job.id)
            os._exit(1)


def _give_way(job: Job, wanted_for: float) -> NoReturn:
    """Ending an optional search keeps the job's work. Any other job, or one that does not end so, is handed back."""
    wind_up = _WIND_UP_SECONDS + job.size["pairs"] / _WIND_UP_PAIRS_A_SECOND
    raise EndSearch if job.options["search_seconds"] and wanted_for < wind_up else SlotWantedError
