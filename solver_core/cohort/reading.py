"""Reads a cohort document, and finds all its faults in one pass."""

from typing import Any

import numpy as np

from solver_core.cohort.faults import CohortError, Fault, Faults, Speller, described, quoted
from solver_core.cohort.lists import Path, id_of, read_lists, row_of
from solver_core.cohort.tables import Roster, Tables

LARGEST_CAPACITY = 10**18

_FIELDS = {
    "cohort": frozenset({"name", "students", "projects", "lecturers", "ranking"}),
    "student": frozenset({"id", "name", "preferences"}),
    "project": frozenset({"id", "name", "lecturer", "capacity"}),
    "lecturer": frozenset({"id", "name", "capacity", "preferences"}),
}

Rows = list[dict[str, Any]]


def read_document(document: Any) -> tuple[str | None, Tables]:
    if not isinstance(document, dict):
        raise CohortError([Fault("", f"A cohort must be an object, not {described(document)}.")])
    faults = Faults()
    _check_fields(document, "cohort", (), faults)
    name = _name(document.get("name"), ("name",), faults)
    students, student_rows = _read_table(document, "student", faults)
    projects, project_rows = _read_table(document, "project", faults)
    implied = False
    if document.get("lecturers") is None:
        lecturers, lecturer_of = _implied_lecturers(projects, project_rows, faults)
        lecturer_rows: Rows = [{}] * len(lecturers)
        implied = any(row.get("lecturer") is not None for row in project_rows)
    else:
        lecturers, lecturer_rows = _read_table(document, "lecturer", faults)
        lecturer_of = _lecturers_named(project_rows, lecturers, faults)

    def lists_of(table: str, rows: Rows, roster: Roster) -> Any:
        lists = [row.get("preferences") for row in rows]
        return read_lists(lists, roster, lambda owner: (table, owner, "preferences"), faults)

    student_lists = lists_of("students", student_rows, projects)
    lecturer_lists = lists_of("lecturers", lecturer_rows, students)
    ranking = read_lists([document.get("ranking")], students, lambda _: ("ranking",), faults)
    project_capacity = _capacities("projects", project_rows, [1] * len(projects), faults)
    offered = [0] * len(lecturers)
    for lecturer, capacity in zip(lecturer_of, project_capacity, strict=True):
        if lecturer is not None:
            offered[lecturer] = min(offered[lecturer] + capacity, LARGEST_CAPACITY)
    lecturer_capacity = _capacities("lecturers", lecturer_rows, offered, faults)
    faults.raise_any()
    return name, Tables(
        students=students,
        projects=projects,
        lecturers=lecturers,
        lecturer_of=np.array(lecturer_of, dtype=np.int64),
        project_capacity=np.array(project_capacity, dtype=np.int64),
        lecturer_capacity=np.array(lecturer_capacity, dtype=np.int64),
        student_lists=student_lists,
        lecturer_lists=lecturer_lists,
        ranking=ranking,
        lecturers_implied=implied,
    )


def _read_table(document: dict[str, Any], noun: str, faults: Faults) -> tuple[Roster, Rows]:
    table = f"{noun}s"
    given = document.get(table)
    if not isinstance(given, list | tuple):
        missing = table not in document
        faults.add((table,), f"The {table} are missing." if missing else f"Must be a list, not {described(given)}.")
        given = []
    roster, rows, fields = Roster(noun, [], {}, {}), list(given), _FIELDS[noun]
    for place, row in enumerate(rows):
        if not isinstance(row, dict):
            faults.add((table, place), f'A {noun} must be an object with an "id", not {described(row)}.')
            rows[place] = {}
            roster.ids.append("")
            continue
        if not fields.issuperset(row):
            _check_fields(row, noun, (table, place), faults)
        text = row.get("id")
        if not (type(text) is str and text and text.isascii()):
            text = _own_id(text, (table, place, "id"), faults)
        roster.ids.append(text)
        if text and (first := roster.rows.setdefault(text, place)) != place:
            faults.add((table, place, "id"), f"The {noun} {quoted(text)} is defined twice: see /{table}/{first}.")
        if "name" in row and (name := _name(row["name"], (table, place, "name"), faults)):
            roster.names[place] = name
    return roster, rows


def _check_fields(row: dict[Any, Any], noun: str, path: Path, faults: Faults) -> None:
    fields = _FIELDS[noun]
    for field in row:
        if field not in fields:
            hint = Speller(fields).hint(str(field)) or f" A {noun} may have: {', '.join(sorted(fields))}."
            faults.add((*path, field), f"Unknown field {quoted(str(field))}.{hint}")


def _own_id(value: Any, path: Path, faults: Faults) -> str:
    """The id that a row defines, or "" and a fault."""
    text = id_of(value)
    if value is None or text == "":
        faults.add(path, "The id is missing.")
    elif text is None:
        faults.add(path, f"An id must be text or an integer, not {described(value)}.")
    elif _is_text(text, path, faults):
        return str(text)
    return ""


def _name(value: Any, path: Path, faults: Faults) -> str | None:
    if isinstance(value, str):
        return value if _is_text(value, path, faults) else None
    if value is not None:
        faults.add(path, f"A name must be text, not {described(value)}.")
    return None


def _is_text(text: str, path: Path, faults: Faults) -> bool:
    try:
        text.encode()
    except UnicodeEncodeError:
        faults.add(path, f"{quoted(text)} holds half of a surrogate pair, so it is not Unicode text.")
        return False
    return True


def _lecturers_named(project_rows: Rows, lecturers: Roster, faults: Faults) -> list[int | None]:
    found: list[int | None] = []
    for place, row in enumerate(project_rows):
        value = row.get("lecturer")
        if type(value) is str and value in lecturers.rows:
            found.append(lecturers.rows[value])
        elif value is not None:
            found.append(row_of(value, lecturers, ("projects", place, "lecturer"), faults))
        else:
            found.append(None)
            if row:
                faults.add(("projects", place, "lecturer"), "The project's lecturer is missing.")
    return found


def _implied_lecturers(projects: Roster, project_rows: Rows, faults: Faults) -> tuple[Roster, list[int | None]]:
    """With no table of lecturers, they are those that the projects name. A project that names none is its own."""
    named = {
        place: _own_id(row["lecturer"], ("projects", place, "lecturer"), faults)
        for place, row in enumerate(project_rows)
        if row.get("lecturer") is not None
    }
    taken = set(named.values())
    rows: dict[str, int] = {}
    found: list[int | None] = []
    for place, own in enumerate(projects.ids):
        if place not in named and own and own in taken:
            detail = f"The project's lecturer is missing, and it cannot be its own: {quoted(own)} is another lecturer."
            faults.add(("projects", place, "lecturer"), detail)
        found.append(rows.setdefault(named.get(place, own), len(rows)))
    return Roster("lecturer", list(rows), rows, {}), found


def _capacities(table: str, rows: Rows, defaults: list[int], faults: Faults) -> list[int]:
    capacities = list(defaults)
    for place, row in enumerate(rows):
        value = row.get("capacity")
        whole = type(value) is int or (isinstance(value, float) and value.is_integer())
        if value is None:
            continue
        if whole and 0 <= value <= LARGEST_CAPACITY:
            capacities[place] = int(value)
        elif whole and value > 0:
            faults.add((table, place, "capacity"), f"A capacity must be at most 10^18, not {described(value)}.")
        else:
            detail = f"A capacity must be a whole number, 0 or more, not {described(value)}."
            faults.add((table, place, "capacity"), detail)
    return capacities
