"""Any supported files to one cohort: open them, have `detection` complete the layout, and have `reader` follow it."""

import sys
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from solver_core import Cohort, CohortError, Fault
from strongmatch.formats.detection.guess import suggested_by
from strongmatch.formats.detection.header_rows import header_of
from strongmatch.formats.detection.proposal import propose
from strongmatch.formats.grids.decoding import parse_json
from strongmatch.formats.grids.grid import Grid
from strongmatch.formats.layout.documents import Layout, checked, refuse, written
from strongmatch.formats.layout.preview import preview, table_previews
from strongmatch.formats.matchings import read_previous
from strongmatch.formats.reader.cohort import follow
from strongmatch.formats.reader.draft import Draft
from strongmatch.formats.reading import MAX_UNPACKED_BYTES, File, InputError, Log, Origin, Reading, Scale, quoted
from strongmatch.formats.sources import OpenedFile
from strongmatch.formats.tables.plain_text import counted_tables, starts_with_counts
from strongmatch.formats.tables.table import Table
from strongmatch.formats.writing.results import is_our_header

MAX_PAIRS = 20_000_000


def read_cohort(
    files: File | Iterable[File] = (),
    *,
    students: File | None = None,
    projects: File | None = None,
    lecturers: File | None = None,
    rankings: File | None = None,
    matrix: Scale | None = None,
    encoding: str | None = None,
    layout: Mapping[str, Any] | None = None,
    previous: File | None = None,
    unranked: str = "last",
    max_unpacked_bytes: int = MAX_UNPACKED_BYTES,
    max_pairs: int = MAX_PAIRS,
    max_students: int = sys.maxsize,
) -> Reading:
    """Read one cohort, or raise `InputError`. A file is a `Source` or a path, which may raise `OSError`.

    `files` is cohort JSON, a text format, a workbook, or tables. The four keywords give a table's role outright, and
    `layout` any part of what the tables and columns are; the rest is detected. `matrix` says whether 1 is best
    ("ranks") or higher is better ("scores"), and `encoding` names the code page of files that are not Unicode.
    `previous` is an earlier allocation. `unranked` is the option of the solve, which decides whether a lecturer who
    gives everybody the rank 0 vetoes them.
    """
    if matrix not in (None, "ranks", "scores"):
        raise InputError([Fault("/matrix", 'The matrix must be "ranks" or "scores".')])
    given, log = checked(layout), Log(max_unpacked_bytes)
    log.max_pairs, log.max_students = max_pairs, max_students
    by_role = {"students": students, "projects": projects, "lecturers": lecturers, "rankings": rankings}
    files = [files] if isinstance(files, str) or not isinstance(files, Iterable) else files
    opened = [(OpenedFile(source, "/files", encoding, log), "") for source in files]
    opened += [(OpenedFile(source, f"/{role}", encoding, log), role) for role, source in by_role.items() if source]
    if not opened:
        raise InputError([Fault("/files", "No file was given.")])
    for file, role in opened:
        if file.is_json and (role or len(opened) > 1):
            file.origin.refuse("a JSON file is a whole cohort. Give it alone, not as one of the tables")
    first, draft = opened[0][0], Draft(log, given["names"], unranked == "exclude")
    if first.is_json or (len(opened) == 1 and starts_with_counts(first.text)):
        if given["tables"] or given["columns"]:
            refuse([], f"{first.name} is a whole cohort in a fixed format, so it has no columns to correct")
        if first.is_json:
            reading = _from_json(first.text, first.origin)
        else:
            log.foresee(first.text.count("\n"), 0, first.origin)
            reading = _follow(counted_tables(first.text, first.name, first.origin), draft, first.origin)
    else:
        reading = _from_tables(*_grids(opened), given, matrix, draft, first.origin)
    if (size := reading.cohort.size["students"]) > max_students:
        first.origin.too_large(f"there are {size:,} students, above the limit of {max_students:,}", "max_students")
    if (pairs := reading.cohort.size["pairs"]) > max_pairs:
        first.origin.too_large(
            f"the students have {pairs:,} choices in all, above the limit of {max_pairs:,}", "max_pairs"
        )
    if previous is not None:
        file = OpenedFile(previous, "/previous", encoding, log)
        document = reading.document | {"previous": read_previous(file, reading.cohort.to_dict())}
        reading = replace(reading, document=document, cohort=_validated(document, file.origin))
    return replace(reading, notes=log.notes, warnings=list(log.warnings.values()))


def _from_json(text: str, origin: Origin) -> Reading:
    """Ids in JSON stay exactly as they are, unless only composing their accents makes them agree."""
    document = parse_json(text, origin)
    origin.note("cohort JSON")
    if not unicodedata.is_normalized("NFC", text):
        try:
            return Reading(document, [], [], Cohort.from_dict(document))
        except CohortError:
            document = parse_json(unicodedata.normalize("NFC", text), origin)
    return Reading(document, [], [], _validated(document, origin))


def _from_tables(
    grids: list[Grid], roles: dict[str, str], given: Layout, matrix: Scale | None, draft: Draft, origin: Origin
) -> Reading:
    draft.log.takes_a_layout = True
    tables = propose(grids, roles, given, matrix, draft.log)
    layout, shown = written(tables, given["names"]), table_previews(tables)
    try:
        reading = _follow(tables, draft, origin)
    except InputError as error:
        error.preview = preview(layout, shown, draft.registers)
        raise
    return replace(reading, layout=layout, preview=preview(layout, shown, draft.registers))


def _follow(tables: Sequence[Table], draft: Draft, origin: Origin) -> Reading:
    follow(tables, draft)
    document = draft.document()
    return Reading(document, [], [], _validated(document, origin, draft))


def _validated(document: Any, origin: Origin, draft: Draft | None = None) -> Cohort:
    """The cohort's own faults, such as rules that contradict each other, join those of the reading."""
    try:
        cohort = Cohort.from_dict(document)
    except CohortError as error:
        faults = []
        for fault in error.faults:
            place = draft and draft.origin_of(fault.pointer, document)
            place = place or (origin.at(f"at {fault.pointer}") if fault.pointer else origin)
            faults.append(Fault(place.pointer, f"{place.label}: {fault.detail}"))
        raise InputError([*origin.log.faults, *faults]) from None
    origin.log.stop_if_faulty()
    return cohort


def _grids(opened: Sequence[tuple[OpenedFile, str]]) -> tuple[list[Grid], dict[str, str]]:
    """The grids, each with a name of its own, and the roles that they were given."""
    named: dict[str, Grid] = {}
    roles: dict[str, str] = {}
    for file, role in opened:
        grids = file.grids()
        if role and len(grids) > 1:
            grids = [grid for grid in grids if suggested_by(grid)[0] == role] or [
                grid for grid in grids if suggested_by(grid)[0] != "notes" and header_of(grid)
            ]
            if len(grids) != 1:
                sheets = ", ".join(quoted(grid.sheet) for grid in file.grids()[:10])
                file.origin.refuse(f'it is unclear which sheet holds the {role}: {sheets}. Name it "{role.title()}"')
        elif not role and is_our_header(grids[0].rows[0][1]):
            if len(opened) == 1:
                file.origin.refuse("this is a saved result or trace, not a cohort")
            file.origin.note("not read, as it is a saved result or trace")
            continue
        for grid in grids:
            grid = replace(grid, file=f"{len(named) + 1}-{grid.file}") if grid.name in named else grid
            named[grid.name] = grid
            roles |= {grid.name: role} if role else {}
    if not named:
        opened[0][0].origin.refuse("these are saved results or traces, not a cohort")
    return list(named.values()), roles
