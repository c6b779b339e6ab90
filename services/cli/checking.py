"""`check`: judge an allocation that was made or edited by hand."""

from pathlib import Path
from typing import Any

import click

from services.cli.exits import Exit, Failure
from services.cli.flags import INPUT_FILE, cohort_flags, unranked_flag

_STABILITIES = ["weak", "strong", "super"]


@click.command(short_help="Check an allocation for capacity faults and blocking pairs.")
@cohort_flags
@click.option("--matching", type=INPUT_FILE, help="The allocation.  [default: the last of FILES]")
@unranked_flag
@click.option(
    "--require",
    type=click.Choice(_STABILITIES),
    default="weak",
    show_default=True,
    help="Exit with 4 unless the allocation is valid and this stable.",
)
@click.option("--json", "as_json", is_flag=True, help="Print the report as JSON.")
def check(matching: Path | None, unranked: str | None, require: str, as_json: bool, **flags: Any) -> None:
    """Check an allocation against its cohort: strongmatch check COHORT ALLOCATION.

    The allocation is JSON such as {"s1": "p3"}, a saved result, or a CSV or xlsx table of students and projects.
    """
    import solver_core
    from services.cli import display, files
    from strongmatch.formats import read_matching

    is_last = matching is None
    if matching is None:
        tables_given = flags["students"] or flags["projects"]
        if len(flags["files"]) < (1 if tables_given else 2):
            raise click.UsageError("Give a cohort and then an allocation.")
        *flags["files"], matching = flags["files"]
    try:
        reading = files.load_cohort(**flags)
    except Failure as failure:
        hint = f"\n       The last file, {matching}, was taken as the allocation and not as the cohort."
        raise Failure(failure.message + hint * is_last) from None
    with files.input_faults():
        allocation = read_matching(files.source(matching), reading.cohort, encoding=flags["encoding"])
    saved = allocation.result["options"]["unranked"] if allocation.result else "last"
    rule: Any = unranked or saved
    report = solver_core.check(reading.cohort, allocation.matching, unranked=rule)
    understood = list(display.reading_lines(allocation.notes, [*reading.warnings, *allocation.warnings]))
    if as_json:
        click.echo(files.json_bytes(report), nl=False)
        if reading.warnings or allocation.warnings:
            display.show(understood, err=True)
    else:
        display.show([*understood, *display.check_lines(report)])
    passed = report["valid"] and report["stability"] in _STABILITIES[_STABILITIES.index(require) :]
    raise click.exceptions.Exit(Exit.ANSWERED if passed else Exit.CHECK_NOT_PASSED)
