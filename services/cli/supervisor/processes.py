"""The supervisor itself."""

import os
import signal
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

from services import lifeline, logs
from services.settings import SettingsError
from strongmatch import launcher

_TICK_SECONDS = 0.05
_STOP_SECONDS = 10.0
_START_SECONDS = 600.0

# A part that dies sooner than this after each start is restarted ever more slowly, up to the longest pause.
_STEADY_SECONDS = 2.0
_LONGEST_PAUSE_SECONDS = 5.0

Process = subprocess.Popen[bytes]


@dataclass
class Part:
    name: str
    spawn: Callable[[], Process]
    # Called again and again while the part runs, and a last time before it is stopped.
    watch: Callable[[], None] = lambda: None
    process: Process | None = None
    started: float = 0.0
    restart_at: float = 0.0
    pause: float = 0.0


def python_part(name: str, module: Sequence[str], environment: Mapping[str, str], inherited: Sequence[int]) -> Part:
    """A part that dies with this process. It stays in this process group, but leaves Ctrl-C to the supervisor."""

    def leave_signals() -> None:
        for number in (signal.SIGINT, signal.SIGHUP):
            signal.signal(number, signal.SIG_IGN)

    def spawn() -> Process:
        return subprocess.Popen(
            launcher.command(*module),
            env={**os.environ, **environment, lifeline.PARENT_VARIABLE: str(os.getpid())},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            pass_fds=inherited,
            preexec_fn=leave_signals,
        )

    return Part(name, spawn)


def _see_above() -> str:
    return "The log above says why."


class StopRequestedError(Exception):
    """A signal came while the parts were still starting."""


class Supervisor:
    """A context that stops its parts as it exits, stage by stage, the last to start first."""

    def __init__(self) -> None:
        self._stages: list[Sequence[Part]] = []
        self._stop_signals = 0

    def __enter__(self) -> Self:
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # Honour nohup.
                signal.signal(number, self._on_signal)
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> bool:
        for stage in reversed(self._stages):
            for part in stage:
                if part.process:
                    part.watch()
            stop([part.process for part in stage if part.process])
        return kind is StopRequestedError

    def _on_signal(self, *_: object) -> None:
        self._stop_signals += 1

    def start(self, parts: Sequence[Part], is_ready: Callable[[], bool], hint: Callable[[], str] = _see_above) -> None:
        """Start a stage and wait until it is ready. A part that exits by itself before then ends the start."""
        self._stages.append(parts)
        deadline = time.monotonic() + _START_SECONDS
        while True:
            for part in parts:
                if part.process and (part.process.poll() or 0) > 0 and not self._stop_signals:
                    raise SettingsError(f"The {part.name} could not start. {hint()}")
            self._tend()
            if self._stop_signals:
                raise StopRequestedError
            if is_ready():
                return
            if time.monotonic() > deadline:
                raise SettingsError(f"The service was not ready after {_START_SECONDS:g} seconds. {hint()}")

    def run(self) -> None:
        """Keep every part running until a signal says to stop."""
        while not self._stop_signals:
            self._tend()
        logs.info("stopping")

    def _tend(self) -> None:
        for part in (part for stage in self._stages for part in stage if not self._stop_signals):
            now = time.monotonic()
            if part.process and part.process.poll() is not None:
                logs.warning("part died", name=part.name, child=part.process.pid, code=part.process.returncode)
                steady = now - part.started > _STEADY_SECONDS
                part.pause = 0.0 if steady else min(2 * part.pause or 0.1, _LONGEST_PAUSE_SECONDS)
                part.process, part.restart_at = None, now + part.pause
            if part.process is None and now >= part.restart_at:
                part.process, part.started = part.spawn(), now
                logs.info("part started", name=part.name, child=part.process.pid)
            if part.process:
                part.watch()
        time.sleep(_TICK_SECONDS)


def stop(processes: Sequence[Process]) -> None:
    """Ask them all to stop, and kill any that will not."""
    for process in processes:
        process.terminate()
    deadline = time.monotonic() + _STOP_SECONDS
    for process in processes:
        with suppress(subprocess.TimeoutExpired):
            process.wait(max(0, deadline - time.monotonic()))
        process.kill()
        process.wait()
