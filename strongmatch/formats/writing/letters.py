"""Tables for a mail merge: a row and a message for each student, or for each lecturer."""

from collections.abc import Iterator

from solver_core import Cohort
from solver_core.audit.appeals import Letters
from solver_core.wording import counted
from strongmatch.allocations import Json
from strongmatch.formats.writing.columns import Column, Rows, detail_columns
from strongmatch.formats.writing.views import Views


def student_letters(cohort: Cohort, views: Views) -> Rows:
    """A message names no other student, and gives away nobody's rank or mark."""
    letters = Letters(cohort, views.result)
    return views.students([Column("message", lambda student: letters.to(student["id"]))])


def lecturer_letters(views: Views) -> Rows:
    """A message names the lecturer's own students, and does not say how any of them rated the project."""
    if views.allocation is None:
        raise ValueError("The result holds no allocation.")
    students = views.directory.students

    def students_of(lecturer: Json) -> list[Json]:
        return [students[student] for student in views.students_of_lecturer.get(lecturer["id"], ())]

    message: Column[Json] = Column("message", lambda lecturer: "\n".join(_lecturer_lines(views, lecturer)))
    return views.lecturers([message, *detail_columns(students.values(), students_of, "student_")])


def _lecturer_lines(views: Views, lecturer: Json) -> Iterator[str]:
    key, directory = lecturer["id"], views.directory
    load = len(views.students_of_lecturer.get(key, ()))
    yield f"You have {counted(load, 'student') if load else 'no students'}."
    if load > lecturer["capacity"]:
        yield f"That is {load - lecturer['capacity']:,} above your capacity of {lecturer['capacity']:,}."
    if short := views.figures["short"]["lecturers"].get(key):
        yield f"That is {short:,} short of your minimum of {lecturer['minimum']:,}."
    for project in views.projects_of.get(key, ()):
        students, row = views.students_of_project.get(project, []), directory.projects[project]
        remark = ""
        if len(students) > row["capacity"]:
            remark = f", which is {len(students) - row['capacity']:,} above its capacity"
        elif short := views.figures["short"]["projects"].get(project):
            remark = f", which is {short:,} short of its minimum"
        if project in views.not_running:
            yield f"{directory.project(project)} does not run."
        elif students:
            names = ", ".join(map(directory.student, students))
            yield f"{directory.project(project)} has {counted(len(students), 'student')}{remark}: {names}."
        else:
            yield f"{directory.project(project)} has no students{remark}."
