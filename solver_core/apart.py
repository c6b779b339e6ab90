"""Runs a native call where it can be stopped: in a child process, which is killed when time is up.

OR-Tools cannot be interrupted during a flow or a presolve, and those take minutes on a large cohort. A small task is
over in a moment, so it runs in a thread and saves the child's start.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Generator
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import IO, Any, Generic, TypeVar

from solver_core.progress import Clock

T = TypeVar("T")
Inbox = SimpleQueue[tuple[str, Any]]

_POLL_SECONDS = 0.05
_CHILD = "import sys; sys.path[:] = sys.argv[1:]; from solver_core.apart import serve; serve()"


class ChildDiedError(MemoryError):
    """The child process ended by itself. In practice, the system killed it for its memory."""


class Task(Generic[T]):
    """Work that can be pickled, and that reports what it finds as it goes."""

    is_large = True

    def run(self, report: Callable[[T], None]) -> None:
        raise NotImplementedError

    def stop(self) -> None:
        """Called from another thread, again and again until `run` returns. Only a small task needs it."""


class Apart:
    """One solve's child process. It is started when first needed, and ends with the solve or with this process."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._child: subprocess.Popen[bytes] | None = None

    def run(self, task: Task[T]) -> Generator[T, None, None]:
        """The task's reports. When time is up, or the generator is closed, the task is ended first."""
        self._clock.tick()
        inbox: Inbox = SimpleQueue()
        child = self._started() if task.is_large and sys.executable and not hasattr(sys, "frozen") else None
        arguments = (_relay, (task, child, inbox)) if child else (_perform, (task, inbox.put))
        thread = threading.Thread(None, arguments[0], "strongmatch-native", arguments[1], daemon=True)
        thread.start()
        kind = "report"
        try:
            while kind == "report":
                self._clock.tick()
                with suppress(Empty):
                    kind, value = inbox.get(timeout=_POLL_SECONDS)
                    if kind == "report":
                        yield value
            if kind == "error":
                raise value
        finally:
            if kind != "done" and child:
                child.kill()
            while thread.is_alive():
                task.stop()
                thread.join(_POLL_SECONDS)
            if kind != "done":
                self.close()

    def _started(self) -> "subprocess.Popen[bytes]":
        if self._child is None:
            command = [sys.executable, "-c", _CHILD, *map(str, sys.path)]
            pipe = subprocess.PIPE
            self._child = subprocess.Popen(command, stdin=pipe, stdout=pipe, start_new_session=True)
        return self._child

    def close(self) -> None:
        child, self._child = self._child, None
        if child:
            with suppress(OSError), child:
                child.kill()


def _perform(task: Task[Any], send: Callable[[tuple[str, Any]], None]) -> None:
    try:
        task.run(lambda value: send(("report", value)))
    except BaseException as error:
        send(("error", error))
    else:
        send(("done", None))


def _relay(task: Task[Any], child: "subprocess.Popen[bytes]", inbox: Inbox) -> None:
    assert child.stdin and child.stdout
    try:
        _write(task, child.stdin)
        while (message := pickle.load(child.stdout))[0] == "report":
            inbox.put(message)
    except (OSError, EOFError, pickle.UnpicklingError):
        message = "error", ChildDiedError("The process of the search was ended from outside.")
    except BaseException as error:
        message = "error", error
    inbox.put(message)


def _write(value: Any, pipe: IO[bytes]) -> None:
    pickle.dump(value, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()


def serve() -> None:
    """The child. Signals are for its parent to act on, and the end of its input means that the parent has gone."""
    for name in (signal.SIGINT, signal.SIGTERM):
        signal.signal(name, signal.SIG_IGN)
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

    def send(message: tuple[str, Any]) -> None:
        try:
            _write(message, answers)
        except OSError:
            os._exit(0)

    try:
        while True:
            threading.Thread(target=_perform, args=(pickle.load(sys.stdin.buffer), send), daemon=True).start()
    except (EOFError, pickle.UnpicklingError):
        os._exit(0)
