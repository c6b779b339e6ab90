"""An allocation to be checked: JSON, a saved result, or a table of students and projects."""

from dataclasses import dataclass
from typing import Any

from services.formats.cells import identifier
from services.formats.decoding import looks_like_json, parse_json
from services.formats.grids import Grid
from services.formats.identities import Identities, naming
from services.formats.lists import CellReader, UnreadableCell
from services.formats.reading import MAX_UNPACKED_BYTES, Log, Origin, Source, counted, quoted
from services.formats.registers import Register
from services.formats.results import STABLE, STUDENT_SHEET, unguarded
from services.formats.sources import OpenedFile
from services.formats.tables import Table, headed_table
from solver_core import Cohort, Options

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
        matching = _from_table(_allocation_table(file), students, projects)
    log.stop_if_faulty()
    if left_out := len(students) - len(matching):
        file.origin.note(f"it leaves out {counted(left_out, 'student')}, taken to have no project")
    return Allocation(dict.fromkeys(students.entries) | matching, log.notes, list(log.warnings.values()), result)


def _unwrapped(value: Any, origin: Origin) -> tuple[dict[str, Any], dict[str, Any] | None]:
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


def _allocation_table(file: OpenedFile) -> Table:
    grids = file.grids()
    for grid in sorted(grids, key=lambda grid: grid.name != STUDENT_SHEET):
        rows = [(number, [_as_meant(cell, grid) for cell in cells]) for number, cells in grid.rows]
        table = headed_table(Grid(grid.origin, grid.name, [row for row in rows if any(row[1])], grid.is_sheet))
        if table is not None and {*naming("project")} & {heading.kind for heading in table.meanings}:
            if table.all_of("capacity"):
                continue
            if not table:
                table.origin.refuse("there are no students below the header")
            return table
    return file.origin.refuse('no allocation was found. It needs a row for each student, under "Student" and "Project"')


def _as_meant(cell: str, grid: Grid) -> str:
    return "" if cell.casefold() in _NO_PROJECT else cell if grid.is_sheet else unguarded(cell)


def _from_table(table: Table, students: Register, projects: Register) -> Matching:
    allocated = Identities(table, "project", subject=False)
    who = Identities(table, "student").refer(students)
    what = allocated.refer(projects, optional=True) if allocated else [""] * len(table)
    for row, other in allocated.contradictions(projects, what):
        message = "A row's project id and project name disagree. The id counts."
        detail = f"read as {quoted(what[row]) if what[row] else 'no project'}, not {quoted(other)}"
        table.at(row).warn("id_and_name_disagree", message, detail)
    matching: Matching = {}
    for row, (student, project) in enumerate(zip(who, what, strict=True)):
        if matching.setdefault(student, project or None) != (project or None):
            table.at(row).fault(f"an earlier row gives the student {quoted(student)} another project")
    table.remarks.clear()
    table.report(f"the projects of {counted(len(matching), 'student')}")
    return matching
