"""Keeps a job's `Appeals` for a few minutes: building them is linear in the cohort, and appeals come in runs."""

import json
import threading
import time
from dataclasses import dataclass, field

from services.api.throttle import Throttle
from services.jobs.records import Job
from services.jobs.store import Store
from solver_core import Appeals, Cohort
from strongmatch.allocations import allocation_of

_KEEP_SECONDS = 300.0
_MOST_JOBS = 32
_MOST_PAIRS = 1_500_000


@dataclass
class _Entry:
    pairs: int
    building: threading.Lock = field(default_factory=threading.Lock)
    appeals: Appeals | None = None
    used: float = 0.0


class AppealsCache:
    """Callers read the job's record first, so nothing is ever served from here for a job that has been erased."""

    def __init__(self, store: Store, throttle: Throttle) -> None:
        self._store = store
        self._throttle = throttle
        # Least recently used first.
        self._entries: dict[str, _Entry] = {}
        self._lock = threading.Lock()
        self._tidying = False

    def of(self, job: Job) -> Appeals | None:
        """None if the job's result holds no allocation."""
        entry = self._entry(job)
        with entry.building:
            if entry.appeals is None:
                with self._throttle.for_cohort(job.size, job.owner):
                    result = json.loads(self._store.result(job))
                    if allocation_of(result) is not None:
                        entry.appeals = Appeals(self._cohort(job), result)
            return entry.appeals

    def _cohort(self, job: Job) -> Cohort:
        """Without its details, which no appeal uses, and which can outweigh all the rest."""
        document = self._store.cohort(job).document
        for table in ("students", "projects", "lecturers"):
            for row in document.get(table) or ():
                row.pop("details", None)
        return Cohort.from_dict(document)

    def _entry(self, job: Job) -> _Entry:
        with self._lock:
            entry = self._entries.pop(job.id, None) or _Entry(job.size["pairs"])
            entry.used = time.monotonic()
            while self._entries and not self._has_room_for(entry):
                del self._entries[next(iter(self._entries))]
            self._entries[job.id] = entry
            if not self._tidying:
                self._tidying = True
                threading.Thread(target=self._forget_unused, name="appeals", daemon=True).start()
            return entry

    def _has_room_for(self, entry: _Entry) -> bool:
        pairs = entry.pairs + sum(kept.pairs for kept in self._entries.values())
        return len(self._entries) < _MOST_JOBS and pairs <= _MOST_PAIRS

    def _forget_unused(self) -> None:
        while True:
            time.sleep(_KEEP_SECONDS / 10)
            with self._lock:
                oldest = time.monotonic() - _KEEP_SECONDS
                self._entries = {job_id: entry for job_id, entry in self._entries.items() if entry.used > oldest}
