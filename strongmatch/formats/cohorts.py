"""Any supported files to one cohort."""

import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NoReturn

from solver_core import Cohort, CohortError, Fault
from solver_core.wording import counted
from strongmatch.formats.assembly.choices import holds_lists
from strongmatch.formats.assembly.draft import Draft
from strongmatch.formats.assembly.merit import warn_of_unread_merit
from strongmatch.formats.assembly.offers import (
    offer_the_lecturers,
    read_lecturers,
    read_projects,
    warn_of_unread_capacity,
)
from strongmatch.formats.assembly.rankings import read_rankings, read_rankings_beside
from strongmatch.formats.assembly.roles import ROLES, role_of_name, sort_offers, sort_opinions, table_of
from strongmatch.formats.assembly.students import read_preferences, read_roster
from strongmatch.formats.grids.decoding import looks_like_json, parse_json
from strongmatch.formats.grids.grid import Grid
from strongmatch.formats.grids.sources import OpenedFile
from strongmatch.formats.reading import (
    MAX_PAIRS,
    MAX_UNPACKED_BYTES,
    InputError,
    Log,
    Origin,
    Reading,
    Scale,
    Source,
    quoted,
)
from strongmatch.formats.tables.plain_text import counted_tables, starts_with_counts
from strongmatch.formats.tables.table import Table
from strongmatch.formats.writing.results import is_our_header

_EXAMPLE_HEADINGS = {
    "students": '"Student", "Choice 1" and "Choice 2"',
    "projects": '"Project", "Lecturer" and "Capacity"',
    "lecturers": '"Lecturer" and "Capacity"',
    "rankings": '"Lecturer", "Student" and "Rank"',
    "": '"Student", "Project" or "Lecturer"',
}


def read_cohort(
    files: Sequence[Source] = (),
    *,
    students: Source | None = None,
    projects: Source | None = None,
    lecturers: Source | None = None,
    rankings: Source | None = None,
    matrix: Scale | None = None,
    encoding: str | None = None,
    max_unpacked_bytes: int = MAX_UNPACKED_BYTES,
    max_pairs: int = MAX_PAIRS,
) -> Reading:
    """Read one cohort, or raise `InputError`.

    `files` is cohort JSON, a text format, a workbook, or tables whose roles show in their headings and names.
    The four keywords give a table's role outright. `matrix` says whether 1 is best ("ranks") or higher is
    better ("scores"), and `encoding` names the code page of files that are not Unicode.
    """
    if matrix not in (None, "ranks", "scores"):
        raise InputError([Fault("/matrix", 'The matrix must be "ranks" or "scores".')])
    log = Log(max_unpacked_bytes)
    given = zip(ROLES, (students, projects, lecturers, rankings), strict=True)
    named = {role: OpenedFile(source, f"/{role}", encoding, log) for role, source in given if source is not None}
    loose = [OpenedFile(source, "/files", encoding, log) for source in files]
    opened = [*loose, *named.values()]
    if not opened:
        raise InputError([Fault("/files", "No file was given.")])
    origin, text = opened[0].origin, opened[0].text
    for file in opened:
        if file.text is not None and looks_like_json(file.source.name, file.text) and (named or len(loose) > 1):
            file.origin.refuse("a JSON file is a whole cohort. Give it alone, not as one of the tables")
    if text is not None and looks_like_json(opened[0].source.name, text):
        document, cohort = _from_json(text, origin)
    else:
        draft = Draft(log, matrix)
        if text is not None and len(opened) == 1 and starts_with_counts(text):
            _read_tables(counted_tables(text, opened[0].source.name, origin), [], draft)
        else:
            _read_tables({role: _table_for(role, file) for role, file in named.items()}, _tables_in(loose), draft)
        document = draft.document()
        cohort = _validated(document, origin)
    if cohort.size["pairs"] > max_pairs:
        origin.too_large(f"the students have {cohort.size['pairs']:,} choices in all, above the limit of {max_pairs:,}")
    return Reading(document, log.notes, list(log.warnings.values()), cohort)


def _from_json(text: str, origin: Origin) -> tuple[dict[str, Any], Cohort]:
    """Ids in JSON stay exactly as they are, unless only composing their accents makes them agree."""
    document = parse_json(text, origin)
    origin.note("cohort JSON")
    if not unicodedata.is_normalized("NFC", text):
        try:
            return document, Cohort.from_dict(document)
        except CohortError:
            document = parse_json(unicodedata.normalize("NFC", text), origin)
    return document, _validated(document, origin)


def _validated(document: Any, origin: Origin) -> Cohort:
    try:
        return Cohort.from_dict(document)
    except CohortError as error:
        places = [origin.at(f"at {fault.pointer}") if fault.pointer else origin for fault in error.faults]
        details = [f"{place.label}: {fault.detail}" for place, fault in zip(places, error.faults, strict=True)]
        raise InputError([Fault(origin.pointer, detail) for detail in details]) from None


def _table_for(role: str, file: OpenedFile) -> Table:
    """The table of a file whose role is given. In a workbook, that is the sheet so named, or the only table."""
    grids = file.grids()
    if len(grids) > 1:
        tables = [table for grid in grids if role_of_name(grid) != "notes" and (table := table_of(grid)) is not None]
        tables = [table for table in tables if role_of_name(table.grid) == role] or tables
        if len(tables) != 1:
            sheets = ", ".join(quoted(grid.name) for grid in grids[:10])
            file.origin.refuse(f'it is unclear which sheet holds the {role}: {sheets}. Name it "{role.title()}"')
        return tables[0]
    table = table_of(grids[0], role)
    if table is None:
        _refuse_header(grids[0], role)
    return table


def _refuse_header(grid: Grid, role: str) -> NoReturn:
    row_number, cells = grid.rows[0]
    grid.origin.refuse(
        f"no header was found. Row {row_number} begins {', '.join(quoted(cell, 30) for cell in cells[:4])}, "
        f"and headings such as {_EXAMPLE_HEADINGS.get(role, _EXAMPLE_HEADINGS[''])} are needed"
    )


def _tables_in(files: Sequence[OpenedFile]) -> list[Table]:
    tables = []
    for file in files:
        grids = [_named_as_its_file(grid, file) if len(files) > 1 else grid for grid in file.grids()]
        if is_our_header(grids[0].rows[0][1]):
            if len(files) == 1:
                file.origin.refuse("this is a saved result or trace, not a cohort")
            file.origin.note("not read, as it is a saved result or trace")
            continue
        for grid in grids:
            role = role_of_name(grid)
            if (table := table_of(grid)) is not None:
                tables.append(table)
            elif role in ROLES or (len(grids) == 1 and (role != "notes" or len(files) == 1)):
                _refuse_header(grid, role)
            else:
                _skip(grid)
    return tables


def _named_as_its_file(grid: Grid, file: OpenedFile) -> Grid:
    """In students.xlsx, "Sheet1" is the students."""
    return replace(grid, name=file.source.name.rpartition(".")[0]) if grid.is_sheet and not role_of_name(grid) else grid


def _skip(grid: Grid) -> None:
    if not grid.is_sheet and role_of_name(grid) != "notes":
        grid.origin.refuse("it is unclear what this table holds. Give it as students, projects, lecturers or rankings")
    if role_of_name(grid) == "notes" or all(len(cells) == 1 for _, cells in grid.rows):
        grid.origin.note("not read")
    else:
        grid.origin.warn(
            "sheet_skipped", "A sheet was not read.", "its name and headings are not those of a known table"
        )


def _read_tables(tables: dict[str, Table], loose: list[Table], draft: Draft) -> None:
    """Projects come first, as they tell what the other tables are; rankings last, as they refer to students."""
    others = []
    for role, table in sort_offers(list(filter(_has_rows, loose))):
        if role:
            _assign(tables, role, table)
        else:
            others.append(table)
    for role in ("students", "projects"):
        if role in tables and not _has_rows(tables[role]):
            tables[role].origin.refuse(f"there are no {role} below the header")
    tables = {role: table for role, table in tables.items() if role in ("students", "projects") or _has_rows(table)}
    offers = [
        (tables[role], *read(tables[role], draft))
        for role, read in (("lecturers", read_lecturers), ("projects", read_projects))
        if role in tables
    ]
    choosers = [tables["students"]] if "students" in tables else others
    if "projects" not in tables and any(holds_lists(table, draft.lecturers) for table in choosers):
        offer_the_lecturers(tables["lecturers"], draft)
    else:
        _require(tables, "projects", draft.log)
    draft.log.stop_if_faulty()
    opinions = sort_opinions(others, draft)
    for table in opinions["unknown"]:
        _skip(table.grid)
    if "students" not in tables and not opinions["students"]:
        opinions["students"], opinions["roster"] = opinions["roster"][-1:], opinions["roster"][:-1]
    for role in ("roster", "students"):
        for table in opinions[role]:
            _assign(tables, role, table)
    _require(tables, "students", draft.log)
    if "roster" in tables:
        read_roster(tables["roster"], draft)
    read_preferences(tables["students"], draft)
    for table, identities, ids in offers:
        read_rankings_beside(table, identities, ids, draft)
        warn_of_unread_capacity(table, draft.register(identities.noun))
        table.report(counted(len(set(ids)), identities.noun))
    for table in [*opinions["rankings"], *([tables["rankings"]] if "rankings" in tables else [])]:
        read_rankings(table, draft)
    draft.log.stop_if_faulty()
    if not draft.ranking and not any("preferences" in lecturer for lecturer in draft.lecturers.entries.values()):
        draft.log.notes.append("No ranking of the students was found, so lecturers are indifferent among applicants.")
        for role in ("roster", "students"):
            if role in tables:
                warn_of_unread_merit(tables[role])
    if draft.matrix and not draft.matrix_was_needed:
        draft.log.notes.append(f"No table needed to be told that its numbers are {draft.matrix}.")


def _has_rows(table: Table) -> bool:
    if not table:
        table.origin.warn("empty_table", "A table was not read, as it is empty.", "no rows below the header")
    return bool(table)


def _assign(tables: dict[str, Table], role: str, table: Table) -> None:
    if tables.setdefault(role, table) is not table:
        table.origin.refuse(
            f"both this and {tables[role].origin.label} look like the {role}. Merge them, or leave one out"
        )


def _require(tables: dict[str, Table], role: str, log: Log) -> None:
    if role not in tables:
        empty = "".join(f" {table}." for table in log.warnings.get("empty_table", {}).get("examples", ()))
        detail = f"No table of {role} was found. Add a file or sheet with headings such as {_EXAMPLE_HEADINGS[role]}."
        raise InputError([*log.faults, Fault(f"/{role}", detail + empty)])
