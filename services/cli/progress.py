"""Progress on standard error: a live line on a terminal, an occasional plain line in a log."""

import sys
import time
from types import TracebackType
from typing import TYPE_CHECKING, Self

import click

from services.cli.exits import printable

if TYPE_CHECKING:
    from rich.progress import Progress

_QUIET_SECONDS = 0.5
_SECONDS_BETWEEN_LINES = 5.0


class ProgressLine:
    """Shows nothing for work that ends at once."""

    def __init__(self, total: int | None = None) -> None:
        self._total = total
        self._on_terminal = sys.stderr.isatty()
        self._due = time.monotonic() + (_QUIET_SECONDS if self._on_terminal else _SECONDS_BETWEEN_LINES / 2)
        self._bar: Progress | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, traceback: TracebackType | None) -> None:
        if self._bar is not None:
            self._bar.stop()

    def update(self, text: str, done: int = 0) -> None:
        if time.monotonic() < self._due:
            return
        if self._on_terminal:
            self._bar = self._bar or self._start()
            self._bar.update(self._bar.task_ids[0], description=printable(text), completed=done)
        else:
            click.echo(printable(text), err=True)
            self._due = time.monotonic() + _SECONDS_BETWEEN_LINES

    def _start(self) -> "Progress":
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

        columns = (BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False))
        bar = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
        bar.add_task("", total=self._total)
        bar.start()
        return bar
