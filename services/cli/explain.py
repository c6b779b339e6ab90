"""`explain`: the answer to a student's appeal."""

from pathlib import Path
from typing import Any

import click

from services.cli.flags import INPUT_FILE, checked, cohort_flags, previous_flag, solver_flags, take_solver_options


@click.command(short_help="Answer a student's appeal.")
@click.argument("student")
@cohort_flags
@click.option(
    "--result", "path", type=INPUT_FILE, help="A saved result, in any format. Without it, the cohort is solved."
)
@previous_flag
@solver_flags
@click.option("--letter", is_flag=True, help="Name no other student, and give away nobody's rank or mark.")
@click.option("--json", "as_json", is_flag=True, help="Print the answer and its evidence as JSON.")
def explain(student: str, path: Path | None, letter: bool, as_json: bool, **flags: Any) -> None:
    """Say what STUDENT (an id or a name) got in the cohort in FILES, and why not each better choice."""
    from services.cli import display, files, results
    from services.cli.names import Names
    from services.cli.saved import Saved
    from solver_core import Appeals

    options = take_solver_options(flags)
    if not path:
        checked(options)
    saved = Saved.load(path, flags, options) if path else None
    reading = saved.reading if saved else files.load_cohort(flags, options.get("unranked"))
    cohort = saved.cohort if saved else reading.cohort
    student = Names(cohort.to_dict(), "student").id_of(student)
    notes, warnings = [], [*reading.warnings, *(saved.warnings if saved else ())]
    if saved is None:
        result = results.solved(cohort, options, ())[1]
        results.require_allocation(result, "explain")
    elif saved.result is None:
        result = saved.as_result(options)
        notes.append(
            f"{path} holds no options. What is said of a tie assumes a solve with --seed {result['options']['seed']}."
        )
    elif options:
        raise click.UsageError("A saved result has its own options. Leave out --result to solve with others.")
    else:
        result = saved.fitting_result()
    appeal = Appeals(cohort, result).for_student(student, anonymous=letter)
    if notes or warnings:
        display.show(display.reading_lines(notes, warnings), err=True)
    if as_json:
        click.echo(files.json_bytes(appeal), nl=False)
    else:
        display.show(display.appeal_lines(appeal))
