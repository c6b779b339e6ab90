"""The tables of projects and of lecturers: who offers what, and with how many places."""

import re
from collections.abc import Sequence

from strongmatch.formats.assembly.draft import Draft
from strongmatch.formats.cells import number
from strongmatch.formats.reading import quoted
from strongmatch.formats.tables.identities import Identities, naming
from strongmatch.formats.tables.registers import Register
from strongmatch.formats.tables.table import Table, mostly

_DEFAULT_CAPACITY = {"project": "1", "lecturer": "the sum of their projects'"}
_BETWEEN_NAMES = re.compile(r"[/&+;,]| and ")
_NO_LIMIT = ("no limit", "unlimited", "any", "inf", "∞")


def read_lecturers(table: Table, draft: Draft) -> tuple[Identities, list[str]]:
    identities = Identities(table, "lecturer")
    ids = identities.define(draft.lecturers)
    _refuse_minimum(table)
    _read_capacities(table, ids, draft.lecturers, "lecturer_capacity", "capacity")
    return identities, ids


def read_projects(table: Table, draft: Draft) -> tuple[Identities, list[str]]:
    """Read these after the lecturers, if those have a table."""
    owners = Identities(table, "lecturer", subject=False)
    identities = Identities(table, "project")
    ids = identities.define(draft.projects)
    first_rows: dict[str, int] = {}
    for row, project in enumerate(ids):
        earlier = first_rows.setdefault(project, row)
        if any(table.columns[column][earlier] != table.columns[column][row] for column in table.used):
            table.at(row).fault(f"the project {quoted(project)} is also in row {table.row_numbers[earlier]}")
    _refuse_minimum(table)
    lecturers = _lecturers_of(table, ids, owners, draft)
    for project, lecturer in zip(ids, lecturers, strict=True):
        draft.projects.entries[project]["lecturer"] = lecturer
        if owners:
            draft.projects.offered_by[project] = [lecturer, *draft.lecturers.labels[lecturer][:1]]
    _read_capacities(table, ids, draft.projects, "capacity")
    if table.all_of("lecturer_capacity"):
        _read_capacities(table, lecturers, draft.lecturers, "lecturer_capacity")
    return identities, ids


def offer_the_lecturers(table: Table, draft: Draft) -> None:
    """Where students choose supervisors, each supervisor is a project."""
    for lecturer, entry in draft.lecturers.entries.items():
        draft.projects.add(lecturer, str(entry.get("name", "")), draft.lecturers.labels[lecturer])
        draft.projects.entries[lecturer] |= {"lecturer": lecturer, "capacity": entry.get("capacity", 1)}
    message = "There is no table of projects, so each lecturer is one, with their capacity or else 1."
    table.origin.warn("lecturers_as_projects", message, "the students' choices name these lecturers")


def _lecturers_of(table: Table, ids: list[str], owners: Identities, draft: Draft) -> list[str]:
    if owners and draft.lecturers:
        return owners.refer(draft.lecturers)
    if owners:
        lecturers = owners.define(draft.lecturers)
        _warn_of_teams(table, draft.lecturers)
        return lecturers
    if draft.lecturers:
        if all(project in draft.lecturers.entries for project in ids):
            return ids
        table.origin.refuse('there are lecturers, but no column says whose each project is. Head one "Lecturer"')
    table.remarks.append("no column names a lecturer, so each project is its own")
    for project in ids:
        draft.lecturers.add(project, str(draft.projects.entries[project].get("name", "")))
    return ids


def _warn_of_teams(table: Table, lecturers: Register) -> None:
    for lecturer in lecturers.entries:
        members = _BETWEEN_NAMES.split(lecturer)
        if len(members) > 1 and any(lecturers.exactly(member.strip()) for member in members):
            message = "Joint supervisors count as one more lecturer, with a load apart. Name one of them to avoid that."
            table.origin.warn("joint_lecturers", message, quoted(lecturer))


def _refuse_minimum(table: Table) -> None:
    column = table.take("minimum")
    if column is None:
        return
    values = table.numbers([column])
    for row, cell in enumerate(table.columns[column]):
        if values.get(cell):
            table.at(row, column).refuse(
                f"a lower quota of {cell} is set, but lower quotas are not supported. "
                "To allocate without them, set them all to 0"
            )


def _read_capacities(table: Table, ids: Sequence[str], register: Register, *kinds: str) -> None:
    noun = register.noun
    column = _capacity_column(table, kinds)
    if column is None:
        table.remarks.append(f"no column gives a {noun}'s capacity, so it is {_DEFAULT_CAPACITY[noun]}")
        return
    table.remarks.append(f"a {noun}'s capacity is {table.named(column)}")
    no_limit = _NO_LIMIT if noun == "lecturer" else ()
    values = table.numbers([column], "a capacity. Write a whole number", blanks=no_limit)
    for row, (identity, cell) in enumerate(zip(ids, table.columns[column], strict=True)):
        value = values.get(cell)
        if value is None:
            continue
        if value < 0 or not value.is_integer() or cell.endswith("%"):
            table.at(row, column).fault(f"{quoted(cell)} is not a capacity. Write a whole number, 0 or more")
        elif (earlier := register.entries[identity].setdefault("capacity", int(value))) != value:
            table.at(row, column).fault(f"the {noun} {quoted(identity)} has the capacity {earlier} elsewhere")
    for identity, row in {identity: row for row, identity in enumerate(ids)}.items():
        if "capacity" not in register.entries[identity] and table.columns[column][row].casefold() not in no_limit:
            message = f"A {noun} has no capacity, so it is {_DEFAULT_CAPACITY[noun]}."
            table.at(row, column).warn(f"{noun}_capacity_missing", message, quoted(identity))


def _capacity_column(table: Table, kinds: Sequence[str]) -> int | None:
    """Words alone can mislead, as in "Limit of the project's scope": a loosely worded heading needs numbers below."""

    def is_plausible(column: int) -> bool:
        return len(table.headings[column].split()) <= 3 or table.holds_numbers(column)

    column = table.take(*kinds, sole="the capacity", only=is_plausible)
    if column is None:
        column = next((plural for plural in table.all_of("student") if _counts_students(table, plural)), None)
        table.used.update([] if column is None else [column])
    return column


def _counts_students(table: Table, column: int) -> bool:
    return table.headings[column].casefold() == "students" and table.holds_numbers(column)


def warn_of_unread_capacity(table: Table, register: Register) -> None:
    """Call this last. With no capacity read, a column of small numbers may be one under a heading we don't know."""
    if any("capacity" in entry for entry in register.entries.values()):
        for column in table.all_of("capacity", "lecturer_capacity"):
            if column not in table.used and table.holds_numbers(column):
                message = 'A second column of capacities was not read. Head a lecturer\'s "Lecturer capacity".'
                table.origin.warn("unread_capacity", message, table.named(column))
        return
    for column in table.unused():
        small = mostly((number(cell) or -1) in range(1000) for cell in table.sample(column))
        if small and table.meanings[column].kind not in ("serial", "id", *naming("lecturer")):
            message = 'A column of numbers was not read, and no capacity was found. If it is one, head it "Capacity".'
            table.origin.warn("unread_capacity", message, table.named(column))
