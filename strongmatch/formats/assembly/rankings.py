"""What lecturers think of students, in a table of its own or beside the lecturers or projects."""

import re

from strongmatch.formats.assembly.choices import Choices
from strongmatch.formats.assembly.draft import Draft
from strongmatch.formats.assembly.matrices import VALUE_KINDS, Matrix, headed_by, is_matrix, paired_lists
from strongmatch.formats.assembly.merit import read_merit, take_merit
from strongmatch.formats.assembly.students import has_pairs
from strongmatch.formats.cells import amount
from strongmatch.formats.headings import LECTURER, PROJECT
from strongmatch.formats.tables.identities import Identities, naming, read_cell
from strongmatch.formats.tables.lists import CellReader, tidy
from strongmatch.formats.tables.table import Table, mostly


def read_rankings(table: Table, draft: Draft) -> None:
    """A table that holds rankings and nothing else."""
    if _has_lists_downwards(table, draft):
        found = _read_downwards(table, draft)
    elif (noun := _owner_noun(table, draft)) is None:
        identities = Identities(table, "student")
        found = _read_student_rows(table, identities, identities.refer(draft.students, may_exceed=True), draft)
    else:
        owners = Identities(table, noun, subject=not table.all_of(*naming("student")))
        if table.all_of(*naming("student")):
            owners.fill_down()
        found = read_rankings_beside(table, owners, owners.refer(draft.register(noun)), draft)
    if not found:
        table.origin.refuse(
            'no rankings were found. Use the columns "Lecturer", "Student" and "Rank"; or "Lecturer", "Rank 1", '
            '"Rank 2" and so on; or "Student" and "Grade"; or a matrix of students and lecturers'
        )
    table.report("rankings of the students")


def _has_lists_downwards(table: Table, draft: Draft) -> bool:
    """A column "Rank" that counts 1, 2, 3, and beside it a column of students for each lecturer."""
    first, *others = table.unused() or [0]
    counts_up = all(amount(cell) == place for place, cell in enumerate(table.columns[first], 1))
    is_a_rank = table.meanings[first].kind in ("rank", "choice", "weight")
    return is_a_rank and counts_up and bool(others) and {*others} <= headed_by(table, draft.lecturers).keys()


def _read_downwards(table: Table, draft: Draft) -> bool:
    table.used.add(table.unused()[0])
    reader = CellReader(draft.students)
    for column, lecturer in headed_by(table, draft.lecturers).items():
        table.used.add(column)
        cells = (read_cell(table, row, column, reader, ordered=False) for row in range(len(table)))
        draft.give_rankings(table, "lecturer", {lecturer: tidy([tie for ties in cells for tie in ties or ()])})
        table.remarks.pop()
    table.remarks.append("each column is a lecturer's list, best at the top")
    return True


def _owner_noun(table: Table, draft: Draft) -> str | None:
    """Whom the rows belong to: a "lecturer", a "project", or None if they are students."""
    named = [noun for noun in ("project", "lecturer") if table.all_of(*naming(noun))]
    if table.all_of(*naming("student")):
        return named[0] if named and has_pairs(table, *named) else None
    if named:
        return named[-1]
    ids = table.sample(next((column for column in table.unused() if table.meanings[column].kind != "time"), 0))
    fitting = [
        noun for noun in ("student", "lecturer", "project") if mostly(map(bool, map(draft.register(noun).find, ids)))
    ]
    if len(fitting) > 1 and fitting[0] == "student":
        if table.all_of("place", "list"):
            return fitting[1]
        rows_and_columns = (len(table), len(headed_by(table, draft.students)))
        if rows_and_columns[1] and rows_and_columns.count(len(draft.students)) != 1:
            table.origin.refuse(
                'the rows could be students or lecturers. Head the first column "Student" or "Lecturer"'
            )
        return fitting[1] if rows_and_columns[1] == len(draft.students) else None
    return fitting[0] if fitting and fitting[0] != "student" else None


def read_rankings_beside(table: Table, owners: Identities, ids: list[str], draft: Draft) -> bool:
    """The rankings in a table whose rows are lecturers or projects. Returns whether it has any."""
    students = [column for column in table.all_of(*naming("student")) if column not in table.used]
    if students and (value := table.take(*VALUE_KINDS, sole="the rank of the student")) is not None:
        ranked = Identities(table, "student", subject=False).refer(draft.students, optional=True)
        lists = paired_lists(table, ids, ranked, value, draft, judge="lecturer")
    elif is_matrix(table, columns := headed_by(table, draft.students), draft.students, draft.matrix):
        by_row = Matrix(table, columns, draft, judge="lecturer", noun="student").by_row()
        lists = {owner: by_row[row] for owner, row in owners.latest_rows(ids).items()}
    else:
        choices = Choices(table, draft.students)
        rows = owners.latest_rows(ids)
        if choices or not mostly(map(str.isdigit, draft.students.entries)):
            choices.warn_of_unread()
        if not choices:
            return False
        lists = {owner: choices.of_row(row) for owner, row in rows.items()}
    draft.give_rankings(table, owners.noun, lists)
    return True


def _read_student_rows(table: Table, identities: Identities, students: list[str], draft: Draft) -> bool:
    noun, columns = _judges(table, draft)
    if columns:
        matrix = Matrix(table, columns, draft, judge="lecturer", noun=noun)
        draft.give_rankings(table, noun, matrix.by_column(identities.blank_superseded(students)))
        return True
    merit = take_merit(table)
    read_merit(table, merit, identities.latest_rows(students).items(), draft)
    return merit is not None


def _judges(table: Table, draft: Draft) -> tuple[str, dict[int, str]]:
    """Whether the columns are lecturers or projects, which may have the same ids, and which ones they are."""
    lecturers, projects = headed_by(table, draft.lecturers), headed_by(table, draft.projects)
    as_projects = {column: draft.lecturer_of(project) for column, project in projects.items()}
    if len(projects) > len(lecturers):
        return "project", projects
    if len(projects) < len(lecturers) or as_projects == lecturers:
        return "lecturer", lecturers
    corner = table.headings[min(table.used)].lower()
    if re.search(PROJECT, corner):
        return "project", projects
    if not re.search(LECTURER, corner) and len(draft.lecturers) in (len(draft.projects), *range(len(lecturers))):
        table.origin.refuse(
            "the columns could be lecturers or projects. "
            'Head the first column "Student / Lecturer" or "Student / Project"'
        )
    return "lecturer", lecturers
