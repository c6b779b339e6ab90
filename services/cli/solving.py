"""`solve` and `explain`, which need no service."""

from __future__ import annotations

from codecs import BOM_UTF8
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from services.cli.exits import Exit, Failure
from services.cli.flags import INPUT_FILE, OUTPUT_FILE, cohort_flags, solver_flags, take_solver_options
from services.cli.progress import ProgressLine

if TYPE_CHECKING:
    from solver_core import Cohort, Progress, Result
    from strongmatch.formats import Reading


@click.command(short_help="Solve a cohort here, with no service.")
@cohort_flags
@solver_flags
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON, and nothing else.")
@click.option("--all", "everyone", is_flag=True, help="List every student, however many there are.")
@click.option("-o", "--output", type=OUTPUT_FILE, multiple=True, help="Save the result: .json, .csv or .xlsx.")
@click.option(
    "--view",
    type=click.Choice(["students", "projects", "lecturers", "unassigned"]),
    default="students",
    show_default=True,
    help="The rows of a CSV result.",
)
@click.option("--trace", type=OUTPUT_FILE, help="Save the trace of deletions: .csv, .ndjson or .json.")
@click.option("--explain", "appellants", metavar="STUDENT", multiple=True, help="Say why they got no better choice.")
def solve(
    as_json: bool,
    everyone: bool,
    output: Sequence[Path],
    view: str,
    trace: Path | None,
    appellants: Sequence[str],
    **flags: Any,
) -> None:
    """Solve the cohort in FILES: JSON, a workbook, a text format, several tables, or a folder of them."""
    from services.cli import display, files

    if as_json and appellants:
        raise click.UsageError("--json prints the result alone. For an appeal as JSON, use `strongmatch explain`.")
    options = take_solver_options(flags)
    for path in output:
        files.check_destination(path, (".json", ".csv", ".xlsx"), flags)
    if trace:
        files.check_destination(
            trace, (".csv", ".ndjson", ".jsonl", ".json"), flags | dict(zip(map(str, output), output, strict=True))
        )
    reading = files.load_cohort(**flags)
    students = [_student_called(text, reading.cohort) for text in appellants]
    solved, result = _solved(reading, options)
    with ProgressLine("Saving"):
        for path in output:
            files.save(path, [_result_bytes(reading.cohort, result, path.suffix.lower(), view)])
        if trace:
            files.save(trace, _trace_chunks(solved, trace.suffix.lower()))
    if as_json:
        click.echo(files.json_bytes(result), nl=False)
    else:
        display.show(
            [
                *display.reading_lines(reading.notes, result["warnings"]),
                *display.result_lines(reading.cohort, result, everyone=everyone),
                *(f"Saved {path}" for path in (*output, trace) if path),
            ]
        )
        for appeal in _appeals(reading.cohort, result, students):
            display.show(["", *display.appeal_lines(appeal)])
    raise click.exceptions.Exit(Exit.UNDECIDED if result["outcome"] == "undecided" else Exit.ANSWERED)


@click.command(short_help="Answer a student's appeal.")
@click.argument("student")
@cohort_flags
@click.option("--result", "saved", type=INPUT_FILE, help="A result saved as JSON. Without it, the cohort is solved.")
@solver_flags
@click.option("--json", "as_json", is_flag=True, help="Print the answer and its evidence as JSON.")
def explain(student: str, saved: Path | None, as_json: bool, **flags: Any) -> None:
    """Say what STUDENT (an id or a name) got in the cohort in FILES, and why not each better choice."""
    from services.cli import display, files

    options = take_solver_options(flags)
    if saved and options:
        raise click.UsageError("A saved result has its own options. Leave out --result to solve with others.")
    reading = files.load_cohort(**flags)
    student = _student_called(student, reading.cohort)
    result = _saved_result(saved, reading.cohort) if saved else _solved(reading, options)[1]
    [appeal] = _appeals(reading.cohort, result, [student])
    if reading.warnings:
        display.show(display.reading_lines([], reading.warnings), err=True)
    if as_json:
        click.echo(files.json_bytes(appeal), nl=False)
    else:
        display.show(display.appeal_lines(appeal))


def _solved(reading: Reading, options: dict[str, Any]) -> tuple[Result, dict[str, Any]]:
    import solver_core

    def on_progress(progress: Progress) -> None:
        line.update(
            "{phase}: round {round}, {pairs_deleted:,} of {pairs_total:,} pairs deleted".format(**progress.to_dict())
        )

    with ProgressLine("Solving") as line:
        solved = solver_core.solve(reading.cohort, on_progress=on_progress, **options)
    result = solved.to_dict()
    return solved, result | {"warnings": [*reading.warnings, *result["warnings"]]}


def _result_bytes(cohort: Cohort, result: dict[str, Any], suffix: str, view: str) -> bytes:
    from services.cli.files import json_bytes
    from strongmatch.formats import result_csv, result_xlsx

    if suffix == ".json":
        return json_bytes(result)
    return result_csv(cohort, result, view) if suffix == ".csv" else result_xlsx(cohort, result)


def _trace_chunks(solved: Result, suffix: str) -> Iterator[bytes]:
    import orjson

    from strongmatch.formats import trace_csv

    if suffix == ".csv":
        yield BOM_UTF8
        yield from map(str.encode, trace_csv(solved.trace.dicts()))
    elif suffix == ".json":
        yield b"["
        for position, entry in enumerate(solved.trace.dicts()):
            yield (b",\n" if position else b"\n") + orjson.dumps(entry)
        yield b"\n]\n"
    else:
        yield from (orjson.dumps(entry) + b"\n" for entry in solved.trace.dicts())


def _student_called(text: str, cohort: Cohort) -> str:
    from strongmatch.formats.reading import Log
    from strongmatch.formats.tables.registers import Register

    students = Register.of("student", cohort.to_dict(), Log())
    student = students.exactly(text)
    if student is None:
        cause = students.why_not(text)
        raise Failure(f"In this cohort, {cause}{'' if cause.endswith('?') else '.'}")
    return student


def _saved_result(path: Path, cohort: Cohort) -> dict[str, Any]:
    """An appeal is answered from the lists, so the result must still be a stable allocation of this very cohort."""
    from services.cli import files
    from solver_core import check
    from strongmatch.allocations import allocation_of
    from strongmatch.formats import read_matching

    with files.input_faults():
        allocation = read_matching(files.source(path), cohort)
    result = allocation.result
    if result is None:
        raise Failure(f"{path} is not a result saved as JSON. For any other allocation, use `strongmatch check`.")
    report = check(cohort, allocation.matching, unranked=result["options"]["unranked"])
    strengths = [None, "weak", "strong", "super"]
    claimed = result["stability"] if result["matching"] is not None else "weak"
    same_students = (allocation_of(result) or {})["matching"] == allocation.matching
    if not same_students or strengths.index(report["stability"]) < strengths.index(claimed):
        raise Failure(f"{path} does not fit this cohort: one of them has changed since. `strongmatch check` shows how.")
    return result


def _appeals(cohort: Cohort, result: dict[str, Any], students: Sequence[str]) -> list[dict[str, Any]]:
    from services.cli.display import verdict
    from solver_core import Appeals
    from strongmatch.allocations import allocation_of

    if not students:
        return []
    if allocation_of(result) is None:
        code = Exit.UNDECIDED if result["outcome"] == "undecided" else Exit.BAD_INPUT
        raise Failure(f"{verdict(result)} With no fallback, there is no allocation to explain.", code)
    return list(map(Appeals(cohort, result).for_student, students))
