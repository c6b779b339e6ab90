"""`convert`, `generate` and `template`: commands that write a cohort."""

from pathlib import Path
from typing import Any

import click

from services.cli.exits import Failure
from services.cli.flags import OUTPUT_FILE, cohort_flags

_output_flag = click.option("-o", "--output", type=OUTPUT_FILE, help="A .json file.  [default: standard output]")


@click.command(short_help="Turn any input into cohort JSON.")
@cohort_flags
@_output_flag
def convert(output: Path | None, **flags: Any) -> None:
    """Write the cohort in FILES as JSON. What was understood goes to standard error."""
    from services.cli import display, files

    if output:
        files.check_destination(output, (".json",), flags)
    reading = files.load_cohort(**flags)
    _write(reading.cohort.to_dict(), output)
    warnings = [*reading.warnings, *reading.cohort.warnings()]
    display.show([*display.reading_lines(reading.notes, warnings), display.size_line(reading.cohort)], err=True)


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
@_output_flag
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
    _write(document, output)


@click.command(short_help="Write a workbook to fill in.")
@click.argument("file", type=OUTPUT_FILE)
def template(file: Path) -> None:
    """Write a workbook with a sheet for each table, and example rows, to FILE (.xlsx)."""
    from services.cli import files
    from strongmatch.formats import template_workbook

    files.check_destination(file, (".xlsx",), {})
    if file.exists():
        raise Failure(f"{file} exists already, and may have been filled in. Choose another name.")
    files.save(file, [template_workbook()])


def _write(document: dict[str, Any], output: Path | None) -> None:
    """A line for each student, project and lecturer, so that the file is easy to edit and to compare."""
    import orjson

    from services.cli.files import save

    def member(key: str, value: Any) -> bytes:
        if key in ("name", "ranking") or not value:
            return b'  "%s": %s' % (key.encode(), orjson.dumps(value))
        return b'  "%s": [\n    %s\n  ]' % (key.encode(), b",\n    ".join(map(orjson.dumps, value)))

    text = b"{\n%s\n}\n" % b",\n".join(member(key, value) for key, value in document.items())
    if output:
        save(output, [text])
    else:
        click.echo(text, nl=False)
