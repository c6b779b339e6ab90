"""`check`: judge an allocation that was made or edited by hand."""

from pathlib import Path
from typing import Any

import click

from services.cli.exits import Exit
from services.cli.flags import INPUT_FILE, checked, cohort_flags, take_last_files, take_solver_options, validity_flags

_STRENGTHS = ["none", "weak", "strong", "super"]


@click.command(short_help="Check an allocation against the rules, and for blocking pairs.")
@cohort_flags
@click.option("--matching", type=INPUT_FILE, help="The allocation.  [default: the last of FILES]")
@validity_flags
@click.option(
    "--require",
    type=click.Choice(_STRENGTHS),
    default="weak",
    show_default=True,
    help="Exit with 4 unless the allocation is valid and this stable.",
)
@click.option("--json", "as_json", is_flag=True, help="Print the report as JSON.")
def check(matching: Path | None, require: str, as_json: bool, **flags: Any) -> None:
    """Check an allocation against its cohort: strongmatch check COHORT ALLOCATION.

    The allocation is JSON such as {"s1": "p3"}, a saved result, or a CSV or xlsx table of students and projects.
    """
    from services.cli import display, files
    from services.cli.saved import Saved

    given = take_solver_options(flags)
    checked(given | {"stability": "none"})
    hint = ""
    if matching is None:
        [matching] = take_last_files(flags, 1, "Give a cohort and then an allocation.")
        hint = f"\n       The last file, {matching}, was taken as the allocation and not as the cohort."
    saved = Saved.load(matching, flags, given, hint)
    reading = saved.reading
    report = saved.check(given)
    understood = list(display.reading_lines(saved.notes, [*reading.warnings, *saved.warnings]))
    if as_json:
        click.echo(files.json_bytes(report), nl=False)
        if reading.warnings or saved.warnings:
            display.show(understood, err=True)
    else:
        display.show([*understood, *display.check_lines(saved.cohort, saved.matching, report)])
    passed = report["valid"] and _STRENGTHS.index(report["stability"] or "none") >= _STRENGTHS.index(require)
    raise click.exceptions.Exit(Exit.ANSWERED if passed else Exit.CHECK_NOT_PASSED)
