"""The students' tables: who they are and what they prefer."""

import re
from collections.abc import Callable

from solver_core.wording import counted
from strongmatch.formats.assembly.choices import Choices
from strongmatch.formats.assembly.draft import Draft
from strongmatch.formats.assembly.matrices import VALUE_KINDS, Matrix, headed_by, is_matrix, paired_lists
from strongmatch.formats.assembly.merit import read_merit, take_merit
from strongmatch.formats.cells import identifier
from strongmatch.formats.headings import LECTURER, may_be_a_person
from strongmatch.formats.reading import Preferences, quoted
from strongmatch.formats.tables.identities import Identities, naming
from strongmatch.formats.tables.table import Table, mostly


def has_pairs(table: Table, *nouns: str) -> bool:
    """Whether each row is a student, a project or lecturer, and a number."""
    others = [kind for noun in nouns for kind in naming(noun)]
    return bool(table.all_of(*others) and table.all_of(*VALUE_KINDS)) and not table.all_of("place")


def read_roster(table: Table, draft: Draft) -> None:
    identities = Identities(table, "student")
    ids = identities.define(draft.students)
    merit = take_merit(table)
    read_merit(table, merit, identities.latest_rows(ids).items(), draft)
    table.report(f"a list of {counted(len(draft.students), 'student')}")


def read_preferences(table: Table, draft: Draft) -> None:
    """Read these after the projects, and after the roster if there is one."""
    if _has_projects_as_rows(table, draft):
        lists = _read_sideways(table, draft)
    elif has_pairs(table, "project"):
        lists = _read_pairs(table, draft)
    else:
        lists = _read_row_each(table, draft)
    for student, preferences in lists.items():
        draft.students.entries[student]["preferences"] = preferences
    table.report(f"the preferences of {counted(len(lists), 'student')}")
    for student in draft.students.entries:
        if not lists.get(student):
            table.origin.warn("no_choices", "A student has no choices, and will get no project.", quoted(student))


def _students_of(identities: Identities, draft: Draft) -> list[str]:
    return identities.refer(draft.students) if draft.students else identities.define(draft.students)


def _read_pairs(table: Table, draft: Draft) -> dict[str, Preferences]:
    projects = Identities(table, "project", subject=False).refer(draft.projects, optional=True)
    identities = Identities(table, "student")
    identities.fill_down()
    students = _students_of(identities, draft)

    def is_the_lecturers(column: int) -> bool:
        return bool(re.search(LECTURER, table.headings[column], re.IGNORECASE))

    own = table.take(*VALUE_KINDS, sole="the rank of the project", only=lambda column: not is_the_lecturers(column))
    if own is None:
        table.origin.refuse('no column says how the students rank the projects. Head one "Rank" or "Score"')
    lists = paired_lists(table, students, projects, own, draft, judge="student")
    if len(lists) == len(table) and len(set(table.columns[own])) > 2:
        message = "Each student has one row, so its number orders nothing. If it ranks the students, head the projects"
        table.origin.warn("one_pair_each", f'{message} "Choice 1".', table.named(own))
    if (theirs := table.take(*VALUE_KINDS, sole="the rank of the student", only=is_the_lecturers)) is not None:
        lecturers = [project and draft.lecturer_of(project) for project in projects]
        rankings = paired_lists(table, lecturers, students, theirs, draft, judge="lecturer")
        draft.give_rankings(table, "lecturer", {lecturer: own for lecturer, own in rankings.items() if lecturer})
    read_merit(table, take_merit(table), ((student, row) for row, student in enumerate(students)), draft)
    return lists


def _read_row_each(table: Table, draft: Draft) -> dict[str, Preferences]:
    identities = Identities(table, "student")
    students = _students_of(identities, draft)
    columns = headed_by(table, draft.projects)
    of_row: Callable[[int], Preferences]
    if is_matrix(table, columns, draft.projects, draft.matrix):
        of_row = Matrix(table, columns, draft, judge="student", noun="project").by_row().__getitem__
        choices = None
    elif choices := Choices(table, draft.projects):
        of_row = choices.of_row
    elif unread := choices.unread():
        table.origin.refuse(
            f"{table.named(unread[0])} names projects, but its heading does not say how they are ranked. Head such "
            'columns "Choice 1", "Choice 2" and so on, or "Preferences" where a cell is a whole list, best first'
        )
    else:
        headings = ", ".join(quoted(heading, 30) for heading in table.headings[:8] if heading)
        table.origin.refuse(
            f'no preferences were found under {headings}. Head the columns "Choice 1", "Choice 2" and so on, '
            'or with the ids of projects, or give a row for each pair under "Student", "Project" and "Rank"'
        )
    merit = take_merit(table)
    rows = identities.latest_rows(students)
    read_merit(table, merit, rows.items(), draft)
    lists = {student: of_row(row) for student, row in rows.items()}
    if choices:
        choices.warn_of_unread()
        choices.warn_of_tick_boxes()
    return lists


def _has_projects_as_rows(table: Table, draft: Draft) -> bool:
    if table.all_of(*naming("student")):
        return False
    first = table.unused()[0]
    is_headed_project = table.meanings[first].kind in naming("project")
    if not is_headed_project and (table.all_of("place", "list") or headed_by(table, draft.projects)):
        return False
    return mostly(draft.projects.find(cell) is not None for cell in table.sample(first))


def _read_sideways(table: Table, draft: Draft) -> dict[str, Preferences]:
    identities = Identities(table, "project")
    projects = identities.refer(draft.projects)
    if not draft.students:
        for column, heading in enumerate(table.headings):
            is_a_student = table.meanings[column].kind in ("", "numbered", "place") or may_be_a_person(heading)
            if heading and column not in table.used and is_a_student and heading.casefold() not in ("total", "sum"):
                draft.students.define(identifier(heading))
    columns = headed_by(table, draft.students)
    if not columns:
        table.origin.refuse("the rows are projects, but no column is headed by a student")
    table.remarks.append("the rows are projects and the columns students")
    matrix = Matrix(table, columns, draft, judge="student", noun="student")
    return matrix.by_column(identities.blank_superseded(projects))
