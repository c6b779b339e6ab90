"""Progress on standard error: a live line on a terminal, an occasional plain line in a log."""

import sys
import threading
from typing import Self

import click

from services.cli.exits import printable

_QUIET_SECONDS = 0.5
_SECONDS_BETWEEN_FRAMES = 0.1
_SECONDS_BETWEEN_LINES = 3.0


class ProgressLine:
    """Shows nothing for work that ends at once. A thread draws it, so it moves in steps that report nothing too."""

    def __init__(self, text: str, total: int | None = None) -> None:
        self._text, self._done, self._total = text, 0, total
        self._ended = threading.Event()
        self._painter = threading.Thread(target=self._draw if sys.stderr.isatty() else self._log, daemon=True)

    def __enter__(self) -> Self:
        self._painter.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        self._painter.join()

    def update(self, text: str, done: int = 0) -> None:
        self._text, self._done = text, done

    def _log(self) -> None:
        logged = None
        while not self._ended.wait(_SECONDS_BETWEEN_LINES):
            if self._text != logged:
                logged = self._text
                click.echo(printable(logged), err=True)

    def _draw(self) -> None:
        if self._ended.wait(_QUIET_SECONDS):
            return
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

        columns = (BarColumn(bar_width=20), TimeElapsedColumn(), TextColumn("{task.description}", markup=False))
        console = Console(stderr=True)
        with Progress(*columns, console=console, transient=True, auto_refresh=False, redirect_stdout=False) as bar:
            task = bar.add_task(printable(self._text), total=self._total)
            while not self._ended.wait(_SECONDS_BETWEEN_FRAMES):
                bar.update(task, description=printable(self._text), completed=self._done, refresh=True)
