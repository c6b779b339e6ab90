"""`compare`: who moves between two saved results."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from services.cli.exits import Failure
from services.cli.flags import cohort_flags, take_last_files

if TYPE_CHECKING:
    from solver_core import Cohort
    from strongmatch.formats import Reading


@click.command(short_help="Show who moves between two saved results.")
@cohort_flags
@click.option("--json", "as_json", is_flag=True, help="Print both summaries and every move as JSON.")
@click.option("--all", "everyone", is_flag=True, help="List every student who moves, however many there are.")
def compare(as_json: bool, everyone: bool, **flags: Any) -> None:
    """Compare two saved results: strongmatch compare [COHORT] BEFORE AFTER.

    Whether a move is better or worse depends on the student's list, which is in COHORT. Without it, the results must be
    JSON, and only gaining or losing a project is judged.
    """
    import strongmatch
    from services.cli import display, files, side_by_side

    if len(flags["files"]) == 2 and not flags["students"] and not flags["projects"]:
        paths, reading = flags["files"], None
    else:
        paths = take_last_files(flags, 2, "Give a cohort and then two saved results.")
        reading = files.load_cohort(flags)
    before, after = (_side(path, reading, flags["encoding"]) for path in paths)
    comparison = strongmatch.compare(*before, *after)
    if as_json:
        click.echo(files.json_bytes(comparison), nl=False)
    else:
        titles = [path.name for path in paths]
        display.show(side_by_side.comparison_lines(after[0], comparison, titles, everyone=everyone))


def _side(path: Path, reading: Reading | None, encoding: str | None) -> tuple[Cohort | None, dict[str, Any]]:
    """A JSON result need not fit the cohort, which may have lost a student or a project between the two."""
    from services.cli import damage, files, saved
    from strongmatch.allocations import allocation_of

    source = files.source(path)
    result = saved.result_in(source, encoding)
    if result is not None:
        saved.refuse_damage(path, damage.in_result(result))
        if allocation_of(result) is None:
            raise Failure(f"{path} holds no allocation.")
        return reading.cohort if reading else None, result
    if reading is None:
        raise Failure(f"{path} is not a result saved as JSON. To compare any other allocation, give its cohort first.")
    return reading.cohort, saved.Saved(path, source, reading, encoding).for_comparison()
