"""Structured logs on standard error: one JSON object a line, or plain text on a terminal.

Lines carry ids, counts and times. An exception is logged by its type and stack, because its message may quote a cohort.
"""

import json
import logging
import sys
import traceback
from datetime import UTC, datetime
from typing import Any

from services.settings import Settings

_logger = logging.getLogger("strongmatch")


def debug(event: str, **facts: Any) -> None:
    _logger.debug(event, extra={"facts": facts})


def info(event: str, **facts: Any) -> None:
    _logger.info(event, extra={"facts": facts})


def warning(event: str, **facts: Any) -> None:
    _logger.warning(event, extra={"facts": facts})


def error(event: str, exception: BaseException | None = None, **facts: Any) -> None:
    _logger.error(event, exc_info=exception, extra={"facts": facts})


class _Lines(logging.Formatter):
    def __init__(self, part: str, as_json: bool) -> None:
        super().__init__()
        self._part = part
        self._as_json = as_json

    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
        facts = {name: value for name, value in getattr(record, "facts", {}).items() if value is not None}
        if record.exc_info and record.exc_info[1] is not None:
            facts["exception"] = type(record.exc_info[1]).__name__
            frames = traceback.extract_tb(record.exc_info[1].__traceback__)
            facts["stack"] = [f"{frame.filename}:{frame.lineno} {frame.name}" for frame in frames]
        level, event = record.levelname.lower(), record.getMessage()
        if self._as_json:
            line = {"time": time, "level": level, "part": self._part, "pid": record.process, "event": event}
            return json.dumps(line | facts, default=str)
        return " ".join([time, level, self._part, event, *(f"{name}={value}" for name, value in facts.items())])


def configure(settings: Settings, part: str) -> None:
    """Send this process's logs, and the warnings of the libraries that it uses, to standard error."""
    as_json = settings.log_format == "json" or (settings.log_format == "auto" and not sys.stderr.isatty())
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_Lines(part, as_json))
    _logger.setLevel(settings.log_level.upper())
    libraries = logging.INFO if settings.log_level == "debug" else max(logging.WARNING, _logger.level)
    logging.basicConfig(handlers=[handler], level=libraries, force=True)
    logging.captureWarnings(True)
