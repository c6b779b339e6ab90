"""`generate`: a random cohort."""

from pathlib import Path
from typing import Any

import click

from services.cli.exits import Failure
from services.cli.flags import cohort_output_flag


@click.command(short_help="Make a random cohort.")
@click.option("-n", "--students", type=int, default=100, show_default=True)
@click.option("--choices", type=int, help="Projects on each student's list.  [default: 10]")
@click.option("--projects", type=int, help="[default: half the students]")
@click.option("--lecturers", type=int, help="[default: a fifth of the students]")
@click.option("--seats", type=int, help="The projects' capacities, in all.  [default: 1.2 for each student]")
@click.option("--student-ties", type=float, help="The chance that a choice is tied with the last.  [default: 0]")
@click.option("--lecturer-ties", type=float, help="The same in lecturers' lists.  [default: 0]")
@click.option("--popularity", type=float, help="How much more the top project is wanted than the least.  [default: 1]")
@click.option("--seed", type=int, help="[default: 0]")
@cohort_output_flag
def generate(students: int, output: Path | None, **shape: Any) -> None:
    """Write a random cohort as JSON. The same flags give the same cohort."""
    from services.cli import files
    from solver_core import random_cohort

    if output:
        files.check_destination(output, (".json",), {})
    try:
        document = random_cohort(students, **{name: value for name, value in shape.items() if value is not None})
    except ValueError as error:
        raise Failure(str(error)) from None
    files.write_cohort(document, output)
