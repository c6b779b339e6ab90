"""Flags that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from services.cli.exits import Failure

Command = TypeVar("Command", bound=Callable[..., Any])

INPUT = click.Path(exists=True, allow_dash=True, path_type=Path)
INPUT_FILE = click.Path(exists=True, dir_okay=False, allow_dash=True, path_type=Path)
OUTPUT_FILE = click.Path(dir_okay=False, writable=True, path_type=Path)

_SOLVER_OPTIONS = ("stability", "fallback", "search_seconds", "time_limit", "seed", "unranked")


def _all_of(*decorators: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


reading_flags = _all_of(
    click.option(
        "--matrix",
        type=click.Choice(["ranks", "scores"]),
        help="What the numbers of a matrix are: ranks (1 is best) or scores (higher is better).",
    ),
    click.option("--encoding", metavar="NAME", help="The code page of files that are not Unicode, such as cp1251."),
)
cohort_flags = _all_of(
    click.argument("files", nargs=-1, type=INPUT),
    click.option("--students", type=INPUT_FILE, help="The table of students' preferences."),
    click.option("--projects", type=INPUT_FILE, help="The table of projects."),
    click.option("--lecturers", type=INPUT_FILE, help="The table of lecturers."),
    click.option("--rankings", type=INPUT_FILE, help="The table of lecturers' rankings of students."),
    reading_flags,
)
unranked_flag = click.option(
    "--unranked",
    type=click.Choice(["last", "exclude"]),
    help="An applicant whom a lecturer's list leaves out is tied last, or not acceptable.  [default: last]",
)
solver_flags = _all_of(
    click.option("--stability", type=click.Choice(["strong", "super", "weak"]), help="[default: strong]"),
    click.option(
        "--fallback",
        type=click.Choice(["weak", "none"]),
        help="What to give when the stability asked for is not found.  [default: weak]",
    ),
    click.option("--search-seconds", type=float, help="Extra time to enlarge a weakly stable matching.  [default: 0]"),
    click.option("--time-limit", type=float, help="Seconds for the whole solve.  [default: 300]"),
    click.option("--seed", type=int, help="The lottery that settles free choices.  [default: 0]"),
    unranked_flag,
)


def take_solver_options(flags: dict[str, Any]) -> dict[str, Any]:
    """Remove the solver's options from a command's flags, and return those that were given."""
    from solver_core import Options

    options = {name: value for name in _SOLVER_OPTIONS if (value := flags.pop(name)) is not None}
    try:
        Options(**options)
    except ValueError as error:
        name, _, rule = str(error).partition(" ")
        raise Failure(f"--{name.replace('_', '-')} {rule}") from None
    return options
