"""The Celery worker: a prefork pool, each of whose slots runs jobs when it is nudged."""

import gc
import mmap
import os
import signal
import warnings
from contextlib import suppress
from functools import cache
from typing import Any

from celery import bootsteps, signals
from celery.exceptions import CPendingDeprecationWarning, SecurityWarning
from kombu.transport.virtual import QoS

from services import lifeline
from services.jobs.claims import Claims
from services.jobs.connection import STORE_ERRORS, Connection
from services.jobs.queue import SOLVE_TASK, Nudger
from services.jobs.upkeep import ANNOUNCE_EVERY_SECONDS, Upkeep
from services.settings import Settings
from workers.broker import celery_app
from workers.runner import Runner

# A slot that a large cohort has grown beyond this is replaced, which gives the memory back.
_SLOT_MEMORY_KB = 600_000


def run_solver(settings: Settings, name: str) -> int:
    url = settings.store_url()
    connection = Connection.open(url)
    upkeep = Upkeep(connection)
    main_process = os.getpid()
    # Shared with the slots, which are forked from here: its one byte turns to 1 when the worker is told to stop.
    stopping = mmap.mmap(-1, 1)

    app = celery_app(url, connection)
    app.conf.update(
        # A slot takes a nudge only when it is free, so no nudge waits behind a long solve.
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        worker_enable_prefetch_count_reduction=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_enable_remote_control=False,
        worker_max_memory_per_child=_SLOT_MEMORY_KB,
        worker_proc_alive_timeout=60,
        worker_lost_wait=1,
    )

    @cache
    def runner() -> Runner:
        claims = Claims(connection, settings.lease_seconds)
        return Runner(claims, Nudger(connection).top_up, lambda: stopping[0] == 1)

    def stop(*_: Any, **__: Any) -> None:
        stopping[0] = 1

    def solve() -> None:
        # A SIGTERM sent to the whole process group reaches the slots too, and must not cut a job off unreturned.
        usual = signal.signal(signal.SIGTERM, stop)
        try:
            runner().work()
        finally:
            signal.signal(signal.SIGTERM, usual)

    def announce() -> None:
        with suppress(*STORE_ERRORS):
            upkeep.announce(name)

    class Announcer(bootsteps.StartStopStep):  # type: ignore[misc]
        """Runs on the consumer's own timer, so a worker that has stopped consuming drops off the roll."""

        requires = ("celery.worker.consumer.tasks:Tasks",)

        def start(self, consumer: Any) -> None:
            announce()
            self.timer = consumer.timer.call_repeatedly(ANNOUNCE_EVERY_SECONDS, announce)

        def stop(self, consumer: Any) -> None:
            if hasattr(self, "timer"):
                self.timer.cancel()

    app.task(solve, name=SOLVE_TASK)
    app.steps["consumer"].add(Announcer)
    signals.setup_logging.connect(lambda **_: None, weak=False)
    signals.worker_process_init.connect(lambda **_: lifeline.die_with(main_process), weak=False)
    signals.worker_shutting_down.connect(stop, weak=False)
    # A nudge in hand when the store goes down needs no saving, and kombu would write it to a temporary file.
    QoS.restore_at_shutdown = False
    # For root, it advises a flag of Celery's own command, which strongmatch does not have.
    warnings.simplefilter("ignore", SecurityWarning)
    app.set_current()
    worker = app.Worker(
        hostname=f"strongmatch@{name}",
        pool="prefork",
        concurrency=settings.solver_slots,
        quiet=True,
        redirect_stdouts=False,
        without_gossip=True,
        without_heartbeat=True,
        without_mingle=True,
    )
    # Making the worker turned this one on. It advises a setting that is made above.
    warnings.simplefilter("ignore", CPendingDeprecationWarning)
    # The collector need not walk Celery's objects, nor look for cycles after every few hundred of a cohort's lists.
    gc.freeze()
    gc.set_threshold(100_000)
    worker.start()
    with suppress(*STORE_ERRORS):
        upkeep.withdraw(name)
    return int(worker.exitcode or 0)
