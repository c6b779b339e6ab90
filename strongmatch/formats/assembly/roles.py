"""Which table is which, from its headings and its name."""

import re
from collections.abc import Sequence
from pathlib import PurePath

from strongmatch.formats.assembly.choices import holds_lists
from strongmatch.formats.assembly.draft import Draft
from strongmatch.formats.assembly.matrices import VALUE_KINDS, headed_by
from strongmatch.formats.assembly.students import has_pairs
from strongmatch.formats.cells import words
from strongmatch.formats.grids.grid import Grid
from strongmatch.formats.headings import LECTURER, PROJECT, STUDENT, header_score, may_be_a_person
from strongmatch.formats.tables.header_rows import headed_table
from strongmatch.formats.tables.identities import naming
from strongmatch.formats.tables.plain_text import positional_table
from strongmatch.formats.tables.table import Table

ROLES = ("students", "projects", "lecturers", "rankings")

_OPINIONS = "pref|rank|scor|choice|rating"
_ROLE_OF_NAME = (
    ("notes", r"\b(read ?me|licen[cs]e|instructions?|notes?|help|about|summary|results?|allocations?|trace)$"),
    ("rankings", rf"{LECTURER}.*({_OPINIONS})|({_OPINIONS}).*{LECTURER}"),
    ("students", rf"{STUDENT}.*({_OPINIONS})|choice|response|\bform\b|survey"),
    ("rankings", rf"rank|{PROJECT}.*({_OPINIONS})|\b(grades|marks)\b"),
    ("students", rf"pref|(^| ){STUDENT}( list)?( \d+)*$"),
    ("lecturers", LECTURER),
    ("projects", rf"{PROJECT}|capacit"),
    ("students", rf"{STUDENT}|roster|class list"),
)


def role_of_name(grid: Grid) -> str:
    name = grid.name if grid.is_sheet else PurePath(grid.name.replace("\\", "/")).stem
    name = " ".join(words(name[-200:]))
    return next((role for role, pattern in _ROLE_OF_NAME if re.search(pattern, name)), "")


def table_of(grid: Grid, role: str = "") -> Table | None:
    """The grid as a table, with or without a header. A row that only lacks separators is split at its spaces."""
    if all(len(cells) == 1 for _, cells in grid.rows) and not grid.is_sheet:
        spaced = [(row_number, cells[0].split()) for row_number, cells in grid.rows]
        first = spaced[0][1]
        if len(first) > 1 and header_score(first) > 1 and not header_score(grid.rows[0][1]) > 0 < len(first) < 3:
            return headed_table(Grid(grid.origin, grid.name, spaced))
        if len(first) > 1 and any(letter.isdigit() for letter in "".join(first)):
            table = positional_table(grid, role or role_of_name(grid))
            return headed_table(grid) if table is None else table
    table = headed_table(grid)
    if table is None and (role or not grid.is_sheet):
        return positional_table(grid, role or role_of_name(grid))
    return table


def _offer_role(table: Table) -> str:
    """ "projects" or "lecturers" if the table defines them, and otherwise ""."""
    named = role_of_name(table.grid)
    students = [
        column for column in table.all_of(*naming("student")) if table.headings[column].casefold() != "students"
    ]
    has = {noun: bool(table.all_of(*naming(noun))) for noun in ("project", "lecturer")}
    capacities = table.all_of("capacity", "lecturer_capacity")
    has_capacity = any(not may_be_a_person(table.headings[column]) for column in capacities)
    if named == "projects" and has["project"] and not table.all_of(*VALUE_KINDS):
        return "projects"
    if students or (not has_capacity and named in ("students", "rankings", "notes")):
        return ""
    if has["lecturer"] and (named == "lecturers" and not table.all_of("project_id", "project")):
        return "lecturers"
    if has["project"] or (has["lecturer"] and named == "projects"):
        return "projects"
    if has["lecturer"]:
        lecturers = table.columns[table.all_of(*naming("lecturer"))[0]]
        has_several_each = len(set(lecturers)) < len(lecturers)
        return "projects" if table.all_of("id", "serial", "name") and has_several_each else "lecturers"
    return named if named in ("projects", "lecturers") and not table.all_of("time") else ""


def sort_offers(tables: Sequence[Table]) -> list[tuple[str, Table]]:
    """Each table with its role. Of two with a row for each project, the one of bare numbers holds opinions."""
    roles = [(_offer_role(table), table) for table in tables]
    firm = {role for role, table in roles if role_of_name(table.grid) != "notes"}
    roles = [("" if role in firm and role_of_name(table.grid) == "notes" else role, table) for role, table in roles]
    telling = ("capacity", "project_name", *naming("lecturer"))
    if any(role == "projects" and table.all_of(*telling) for role, table in roles):
        return [("" if role == "projects" and not table.all_of(*telling) else role, table) for role, table in roles]
    return roles


def sort_opinions(tables: Sequence[Table], draft: Draft) -> dict[str, list[Table]]:
    """Sort the tables left once the projects are known into "students", "rankings", "roster" and "unknown"."""
    sorted_tables: dict[str, list[Table]] = {"students": [], "rankings": [], "roster": [], "unknown": [], "either": []}
    # "Results" may be a form's, but with other preferences at hand it is more likely last year's, or our own.
    for table in sorted(tables, key=lambda table: role_of_name(table.grid) == "notes"):
        role = _opinion_role(table, draft)
        if role_of_name(table.grid) == "notes":
            is_needed = role in ("students", "either") and not sorted_tables["students"] and not sorted_tables["either"]
            role = role if is_needed else "unknown"
        sorted_tables[role].append(table)
    either = sorted_tables.pop("either")
    either.sort(key=lambda table: role_of_name(table.grid) != "students")
    for table in either:
        named = role_of_name(table.grid)
        alone = len(either) == 1 and not sorted_tables["students"]
        role = "students" if alone or (named == "students" and not sorted_tables["students"]) else named
        if role not in ("students", "rankings", "projects", "lecturers"):
            table.origin.refuse(
                'this could be the students\' preferences or the lecturers\' rankings. Name it "Students" or "Rankings"'
            )
        sorted_tables["students" if role == "students" else "rankings"].append(table)
    return sorted_tables


def _opinion_role(table: Table, draft: Draft) -> str:
    named = role_of_name(table.grid)
    of_students = bool(table.all_of(*naming("student")))
    of_lecturers = bool(table.all_of(*naming("lecturer")))
    if of_students and has_pairs(table, "project"):
        return "either"
    if of_students and has_pairs(table, "lecturer") and named != "students":
        return "rankings"
    if len(headed_by(table, draft.projects)) > min(1, len(draft.projects) - 1):
        return "either"
    if not of_students and (of_lecturers or table.all_of(*naming("project"))):
        return "rankings" if of_lecturers and named != "students" else "either"
    if table.all_of("place", "numbered", "list") and not headed_by(table, draft.lecturers):
        return "students" if of_students else "either"
    if headed_by(table, draft.lecturers):
        return "rankings"
    if of_students and holds_lists(table, draft.projects):
        return "students"
    is_about_people = of_students or table.all_of("id", "name", "email", "family_name")
    if named == "rankings" and (is_about_people or not table.headings[0]):
        return "rankings"
    return "roster" if of_students or (is_about_people and named == "students") else "unknown"
