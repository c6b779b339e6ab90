"""An allocation to be checked: JSON, a saved result, or a table of students and projects."""

from dataclasses import dataclass, replace
from typing import Any

from solver_core import Cohort, Options
from solver_core.wording import STABLE, counted
from strongmatch.formats.cells import identifier
from strongmatch.formats.grids.decoding import looks_like_json, parse_json
from strongmatch.formats.grids.grid import Grid, trimmed
from strongmatch.formats.grids.sources import OpenedFile
from strongmatch.formats.headings import Meaning
from strongmatch.formats.reading import MAX_UNPACKED_BYTES, Log, Origin, Source, quoted
from strongmatch.formats.tables.header_rows import headed_table
from strongmatch.formats.tables.identities import Identities, naming, read_cell
from strongmatch.formats.tables.lists import CellReader, UnreadableCell
from strongmatch.formats.tables.registers import Register
from strongmatch.formats.tables.table import Table
from strongmatch.formats.writing.results import DERIVED_HEADINGS, STUDENT_SHEET, unguarded

Matching = dict[str, str | None]

_NO_PROJECT = ("unassigned", "unallocated", "unmatched", "no project")


@dataclass(frozen=True)
class Allocation:
    """Every student's project or None, and the whole result if the file was one."""

    matching: Matching
    notes: list[str]
    warnings: list[dict[str, Any]]
    result: dict[str, Any] | None = None


def read_matching(
    source: Source, cohort: Cohort, *, encoding: str | None = None, max_unpacked_bytes: int = MAX_UNPACKED_BYTES
) -> Allocation:
    """Read an allocation of the cohort, or raise `InputError`. A student who is not in it has no project."""
    log = Log(max_unpacked_bytes)
    file = OpenedFile(source, "/matching", encoding, log)
    document = cohort.to_dict()
    students, projects = Register.of("student", document, log), Register.of("project", document, log)
    result = None
    if file.text is not None and looks_like_json(source.name, file.text):
        pairs, result = _unwrapped(parse_json(file.text, file.origin), file.origin)
        matching = _from_json(pairs, students, projects, file.origin)
    else:
        matching = _from_table(_allocation_table(file, students, projects), students, projects)
    log.stop_if_faulty()
    if left_out := len(students) - len(matching):
        file.origin.note(f"it leaves out {counted(left_out, 'student')}, taken to have no project")
    return Allocation(dict.fromkeys(students.entries) | matching, log.notes, list(log.warnings.values()), result)


def _unwrapped(value: Any, origin: Origin) -> tuple[dict[str, Any], dict[str, Any] | None]:
    if isinstance(value, list) and all(isinstance(row, dict) and {"student", "project"} <= row.keys() for row in value):
        pairs = {str(row["student"]): row["project"] for row in value}
        if len(pairs) < len(value):
            origin.refuse("a student is there twice")
        return pairs, None
    if not isinstance(value, dict):
        origin.refuse('expected a result, or an object such as {"s1": "p3", "s2": null}')
    is_result = "outcome" in value and "matching" in value and "fallback" in value
    if is_result:
        try:
            Options(**value["options"])
            is_result = value["stability"] in STABLE and "unranked" in value["options"]
        except (KeyError, TypeError, ValueError):
            is_result = False
        if not is_result:
            origin.refuse('the "options" or "stability" of this result are missing or damaged')
    if isinstance(value.get("matching"), dict):
        return value["matching"], value if is_result else None
    if not is_result:
        return value, None
    if not isinstance(value["fallback"], dict) or not isinstance(value["fallback"].get("matching"), dict):
        origin.refuse("this result holds no allocation")
    origin.note("the allocation is the result's fallback")
    return value["fallback"]["matching"], value


def _from_json(pairs: dict[str, Any], students: Register, projects: Register, origin: Origin) -> Matching:
    matching: Matching = {}
    reader = CellReader(projects)
    for key, value in pairs.items():
        place = origin.at(f"at {quoted(key)}")
        student = students.exactly(key)
        if student is None or student in matching:
            place.fault(students.why_not(key) if student is None else f"the student {quoted(student)} is there twice")
        elif value is None or isinstance(value, bool) or not isinstance(value, str | int | float):
            matching[student] = None
            if value is not None:
                place.fault("expected the id of a project, or null")
        else:
            text = value if isinstance(value, str) else identifier(str(value))
            matching[student] = projects.exactly(text)
            try:
                if matching[student] is None and reader.ties(text, ordered=False):
                    place.fault(f"there is no project {quoted(text)}")
            except UnreadableCell as error:
                place.fault(str(error))
    return matching


def _allocation_table(file: OpenedFile, students: Register, projects: Register) -> Table:
    for grid in sorted(file.grids(), key=lambda grid: grid.name != STUDENT_SHEET):
        rows = [(number, trimmed([_as_meant(cell, grid, projects) for cell in cells])) for number, cells in grid.rows]
        table = _table_of_pairs(replace(grid, rows=[row for row in rows if row[1]]), students)
        if table is not None:
            if not table:
                table.origin.refuse("there are no students below the header")
            return table
    return file.origin.refuse('no allocation was found. It needs a row for each student, under "Student" and "Project"')


def _table_of_pairs(grid: Grid, students: Register) -> Table | None:
    if grid.rows and students.exactly(grid.rows[0][1][0]) and max(len(cells) for _, cells in grid.rows) == 2:
        return Table(grid, ["Student", "Project"], grid.rows)
    table = headed_table(grid)
    if table is None:
        return None
    kinds = [heading.kind for heading in table.meanings]
    if not {*naming("project")} & {*kinds} and "outcome" in kinds:
        table.meanings[kinds.index("outcome")] = Meaning("project")
    has_projects = any(heading.kind in naming("project") for heading in table.meanings)
    return table if has_projects and ("capacity" not in kinds or "student" in kinds) else None


def _as_meant(cell: str, grid: Grid, projects: Register) -> str:
    if cell.casefold() in _NO_PROJECT and projects.exactly(cell) is None:
        return ""
    return cell if grid.is_sheet else unguarded(cell)


def _from_table(table: Table, students: Register, projects: Register) -> Matching:
    allocated = Identities(table, "project", subject=False)
    what = allocated.refer(projects, optional=True) if allocated else [""] * len(table)
    for row, other in allocated.contradictions(projects, what):
        message = "A row's project id and project name disagree. The id counts."
        detail = f"read as {quoted(what[row]) if what[row] else 'no project'}, not {quoted(other)}"
        table.at(row).warn("id_and_name_disagree", message, detail)
    matching: Matching = {}
    for row, (members, project) in enumerate(zip(_students_by_row(table, students), what, strict=True)):
        for student in members:
            if matching.setdefault(student, project or None) != (project or None):
                table.at(row).fault(f"an earlier row gives the student {quoted(student)} another project")
    table.remarks.clear()
    table.used.update(column for column, heading in enumerate(table.headings) if heading in DERIVED_HEADINGS)
    table.report(f"the projects of {counted(len(matching), 'student')}")
    return matching


def _students_by_row(table: Table, students: Register) -> list[list[str]]:
    """One each, or all of a project's under the heading "Students"."""
    column = next((column for column, heading in enumerate(table.headings) if heading.casefold() == "students"), None)
    if column is None:
        return [[student] for student in Identities(table, "student").refer(students)]
    table.used.add(column)
    reader = CellReader(students)
    cells = (read_cell(table, row, column, reader, ordered=False) for row in range(len(table)))
    return [ties[0] if ties else [] for ties in cells]
