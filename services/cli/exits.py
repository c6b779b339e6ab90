"""How a command ends."""

from enum import IntEnum

import click


class Exit(IntEnum):
    ANSWERED = 0
    FAILED = 1
    BAD_INPUT = 2
    UNDECIDED = 3
    CHECK_NOT_PASSED = 4
    INTERRUPTED = 130


class Failure(click.ClickException):
    """A message for the user and an exit code, with no traceback."""

    def __init__(self, message: str, code: Exit = Exit.BAD_INPUT) -> None:
        super().__init__(printable(message))
        setattr(self, "exit_code", int(code))  # noqa: B010 (click declares it for the class only)


def printable(text: str) -> str:
    """Without the control characters by which a name in a file could redraw the terminal."""
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in text)
