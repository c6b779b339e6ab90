"""Solving with a line of progress, and saving what comes of it."""

from codecs import BOM_UTF8
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import orjson

import solver_core
from services.cli import files
from services.cli.exits import Exit, Failure
from services.cli.progress import ProgressLine
from solver_core import Cohort, Progress, Result
from strongmatch.allocations import Json, allocation_of
from strongmatch.findings import verdict
from strongmatch.formats import result_csv, result_xlsx, trace_csv

SUFFIXES = (".json", ".csv", ".xlsx", ".html")
TRACE_SUFFIXES = (".csv", ".ndjson", ".jsonl", ".json")


def solved(cohort: Cohort, options: Json, warnings: Sequence[Json], title: str = "Solving") -> tuple[Result, Json]:
    """The result, and its document with the `warnings` of reading."""

    def on_progress(progress: Progress) -> None:
        state = (
            "{phase}: round {round}, {pairs_deleted:,} of {pairs_total:,} pairs deleted"
            if progress.round
            else "{phase}"
        )
        line.update(f"{title}, {state.format(**progress.to_dict())}")

    with ProgressLine(title) as line:
        result = solver_core.solve(cohort, on_progress=on_progress, **options)
    document = result.to_dict()
    return result, document | {"warnings": [*warnings, *document["warnings"]]}


def exit_code(result: Json) -> Exit:
    return Exit.UNDECIDED if result["outcome"] == "undecided" else Exit.ANSWERED


def require_allocation(result: Json, purpose: str) -> Json:
    if allocation := allocation_of(result):
        return allocation
    raise Failure(
        f"{verdict(result)} With no fallback, there is no allocation to {purpose}.", exit_code(result) or Exit.BAD_INPUT
    )


def check_outputs(paths: Sequence[Path], flags: dict[str, Any]) -> None:
    for path in paths:
        files.check_destination(path, SUFFIXES, flags)


def save(cohort: Cohort, result: Json, paths: Sequence[Path], view: str = "students") -> None:
    """JSON is written first, so that a long solve is not lost to a table that cannot be made."""
    with ProgressLine("Saving"):
        for path in sorted(paths, key=lambda path: path.suffix.lower() != ".json"):
            files.save(path, [_content(cohort, result, path.suffix.lower(), view)])


def _content(cohort: Cohort, result: Json, suffix: str, view: str) -> bytes:
    if suffix == ".json":
        return files.json_bytes(result)
    if suffix == ".html":
        from strongmatch.report import result_report

        return result_report(cohort, result, result.get("history", ()))
    if view.endswith("letters"):
        require_allocation(result, "write letters about")
    return result_csv(cohort, result, view) if suffix == ".csv" else result_xlsx(cohort, result, view)


def trace_chunks(result: Result, suffix: str) -> Iterator[bytes]:
    if suffix == ".csv":
        yield BOM_UTF8
        yield from map(str.encode, trace_csv(result.trace.dicts()))
        return
    entries = (files.escaped(orjson.dumps(entry)) for entry in result.trace.dicts())
    if suffix == ".json":
        yield b"["
        yield from ((b",\n" if position else b"\n") + entry for position, entry in enumerate(entries))
        yield b"\n]\n"
    else:
        yield from (entry + b"\n" for entry in entries)
