"""Reading and writing the files named on a command line."""

import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

import click
import orjson

from services.cli.exits import Failure
from services.cli.progress import ProgressLine
from strongmatch.formats import InputError, Reading, Source, read_cohort
from strongmatch.formats.reading import Scale

_COHORT_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".json")
_FAULTS_SHOWN = 25
# The service's limits guard it against strangers. Here the files and the memory are the user's own.
_MAX_UNPACKED_BYTES = 4 * 2**30


def source(path: Path) -> Source:
    if str(path) == "-":
        return Source("standard input", sys.stdin.buffer.read())
    try:
        return Source(path.name, path.read_bytes())
    except OSError as error:
        raise Failure(f"Cannot read {path}: {error.strerror}.") from None


def expanded(paths: Iterable[Path]) -> Iterator[Path]:
    """A folder stands for the tables in it."""
    for path in paths:
        if not path.is_dir():
            yield path
            continue
        inside = [file for file in path.glob("[!.~]*") if file.suffix.lower() in _COHORT_SUFFIXES and file.is_file()]
        if not inside:
            raise Failure(f"The folder {path} holds no {', '.join(_COHORT_SUFFIXES)} file.")
        tables = [file for file in inside if file.suffix.lower() != ".json"]
        yield from sorted(tables or inside)


@contextmanager
def input_faults() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        lines = [fault.detail for fault in error.faults[:_FAULTS_SHOWN]]
        if len(error.faults) > _FAULTS_SHOWN:
            lines.append(f"... and at least {len(error.faults) - _FAULTS_SHOWN} more.")
        raise Failure("\n       ".join(lines)) from None


def load_cohort(
    files: Sequence[Path],
    *,
    matrix: Scale | None = None,
    encoding: str | None = None,
    quiet: bool = False,
    **tables: Path | None,
) -> Reading:
    given = {role: source(path) for role, path in tables.items() if path is not None}
    if not files and not given:
        raise click.UsageError("Give a cohort: a file, or --students and --projects.")
    sources = [source(path) for path in expanded(files)]
    with input_faults(), nullcontext() if quiet else ProgressLine("Reading"):
        return read_cohort(
            sources,
            students=given.get("students"),
            projects=given.get("projects"),
            lecturers=given.get("lecturers"),
            rankings=given.get("rankings"),
            matrix=matrix,
            encoding=encoding,
            max_unpacked_bytes=_MAX_UNPACKED_BYTES,
            max_pairs=sys.maxsize,
        )


def check_destination(path: Path, suffixes: Sequence[str], flags: dict[str, Any]) -> None:
    """Refuse before the work, not after it. `flags` are the command's, among which are its input files."""
    if path.suffix.lower() not in suffixes:
        raise Failure(f"The name of {path} must end in {' or '.join(suffixes)}.")
    if not path.parent.is_dir():
        raise Failure(f"Cannot write {path}: there is no folder {path.parent}.")
    inputs = [*expanded(flags.get("files", ())), *(value for value in flags.values() if isinstance(value, Path))]
    if path.resolve() in map(Path.resolve, inputs):
        raise Failure(f"{path} is one of the input files. Choose another name.")


def save(path: Path, chunks: Iterable[bytes]) -> None:
    """All or nothing: a failure leaves an earlier file of that name as it was."""
    partial = path.with_name(f".strongmatch-{os.getpid()}.partial")
    try:
        try:
            with partial.open("wb") as file:
                file.writelines(chunks)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise Failure(f"Cannot write {path}: {error.strerror}.") from None


def json_bytes(value: Any) -> bytes:
    return orjson.dumps(value, option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE)
