"""A result as tables: by student, by project, by lecturer, and in summary.

A view begins with its fixed columns. More follow only where the cohort or the options call for them, so the columns
depend on what was asked, never on what came out.
"""

from collections.abc import Sequence
from functools import cached_property

from solver_core import Cohort
from strongmatch.allocations import Json, allocation_of, choice_of, summary_of, ties_of
from strongmatch.findings import Directory, findings, goal_lines, standing
from strongmatch.formats.writing.columns import Column, Rows, detail_columns, table
from strongmatch.formats.writing.sheets import Cell

HEADERS = {
    view: (*headings.split(), "allocation")
    for view, headings in {
        "students": "student student_name project project_name lecturer lecturer_name choice",
        "projects": "project project_name lecturer lecturer_name capacity assigned students",
        "lecturers": "lecturer lecturer_name capacity assigned students",
        "unassigned": "student student_name preferences",
    }.items()
}

Columns = list[Column[Json]]

_NO_ALLOCATION: Json = {"matching": {}, "summary": {}}


class Views:
    """Every row has the allocation's standing, so that no excerpt of a fallback passes for anything else."""

    def __init__(self, cohort: Cohort, result: Json) -> None:
        self.result = result
        self.directory = Directory(cohort)
        self.allocation = allocation_of(result)
        self.matching: dict[str, str | None] = (self.allocation or _NO_ALLOCATION)["matching"]
        self.figures = summary_of(self.allocation or _NO_ALLOCATION)
        self.standing = standing(result)
        self.not_running = set(self.figures["not_running"])
        self._unchosen = {student: how for how in ("pinned", "off_list") for student in self.figures[how]}

    def students(self, first: Sequence[Column[Json]] = ()) -> Rows:
        students, projects, lecturers = self.directory.students, self.directory.projects, self.directory.lecturers

        def project_of(student: Json) -> list[Json]:
            project = self.matching.get(student["id"])
            return [] if project is None else [projects[project]]

        more = list(first)
        if self.result["options"].get("leftovers") == "place" or _any_has(students, "pinned"):
            more.append(Column("placement", self._placement))
        more += self._closed_choices() + _own_details(students)
        more += detail_columns(projects.values(), project_of, "project_")
        more += detail_columns(
            lecturers.values(), lambda student: [lecturers[row["lecturer"]] for row in project_of(student)], "lecturer_"
        )
        return table(HEADERS["students"], self._student_cells, more, students.values())

    def projects(self) -> Rows:
        projects, lecturers = self.directory.projects, self.directory.lecturers

        def cells(project: Json) -> Sequence[Cell]:
            return *self._offer(project["id"]), *self._load(project, self.students_of_project)

        more: Columns = []
        if self._projects_can_close:
            more.append(Column("status", self._status))
        more += self._rule_columns("projects", projects, ("minimum",)) + _own_details(projects)
        more += detail_columns(lecturers.values(), lambda project: [lecturers[project["lecturer"]]], "lecturer_")
        return table(HEADERS["projects"], cells, more, projects.values())

    def lecturers(self, first: Sequence[Column[Json]] = ()) -> Rows:
        lecturers = self.directory.lecturers

        def cells(lecturer: Json) -> Sequence[Cell]:
            return lecturer["id"], lecturer.get("name"), *self._load(lecturer, self.students_of_lecturer)

        def closed(lecturer: Json) -> Cell:
            return "; ".join(each for each in self.projects_of.get(lecturer["id"], ()) if each in self.not_running)

        more = [*first, *self._rule_columns("lecturers", lecturers, ("target", "minimum"))]
        if self._projects_can_close:
            more.append(Column("not_running", closed))
        return table(HEADERS["lecturers"], cells, more + _own_details(lecturers), lecturers.values())

    def unassigned(self) -> Rows:
        def cells(student: Json) -> Sequence[Cell]:
            return student["id"], student.get("name"), "; ".join(map(" = ".join, ties_of(student))), self.standing

        students = self.directory.students
        left_out = (student for key, student in students.items() if self.matching.get(key) is None)
        return table(HEADERS["unassigned"], cells, self._closed_choices() + _own_details(students), left_out)

    def summary(self) -> Rows:
        yield "cohort", self.result.get("name")
        yield "allocation", self.standing
        if self.result["explanation"]:
            yield "explanation", self.result["explanation"]["message"]
        if self.allocation:
            yield "students with a project", self.figures["assigned"]
            yield "students without", self.figures["unassigned"]
            yield from ((f"got choice {choice}", count) for choice, count in self.figures["by_choice"].items())
            if self.figures["pinned"]:
                yield "pinned", len(self.figures["pinned"])
            if (possible := self.figures.get("placed_without_stability")) is not None:
                yield "could be placed without stability", possible
            yield from ((f"goal: {goal.name}", f"{goal.value} ({goal.proof})") for goal in goal_lines(self.figures))
            for finding in findings(self.directory, self.allocation):
                yield from ((finding.topic, text) for text in (finding.sentence, *finding.concerned))
            if self.allocation.get("blocking_pairs_total") is not None:
                yield "blocking pairs", self.allocation["blocking_pairs_total"]
        for option, value in self.result["options"].items():
            yield option, ", ".join(value) if isinstance(value, list) else "default" if value is None else str(value)
        yield from (("warning", f"{warning['message']} ({warning['count']})") for warning in self.result["warnings"])

    def blocking_pairs(self) -> Rows:
        yield "student", "project", "lecturer", "blocks", "reason"
        for pair in (self.allocation or {}).get("blocking_pairs") or ():
            yield pair["student"], pair["project"], pair["lecturer"], pair["blocks"], pair["reason"]

    @cached_property
    def students_of_project(self) -> dict[str, list[str]]:
        return self._students_by("id")

    @cached_property
    def students_of_lecturer(self) -> dict[str, list[str]]:
        return self._students_by("lecturer")

    @cached_property
    def projects_of(self) -> dict[str, list[str]]:
        offered: dict[str, list[str]] = {}
        for key, project in self.directory.projects.items():
            offered.setdefault(project["lecturer"], []).append(key)
        return offered

    def choice(self, student: Json) -> int | None:
        """Pinned students have no choice number."""
        return None if student["id"] in self._unchosen else choice_of(student, self.matching.get(student["id"]))

    @cached_property
    def _projects_can_close(self) -> bool:
        return _any_has(self.directory.projects, "minimum") or _any_has(self.directory.lecturers, "max_projects")

    def _student_cells(self, student: Json) -> Sequence[Cell]:
        project = self.matching.get(student["id"])
        got = (None,) * 5 if project is None else (*self._offer(project), self.choice(student))
        return student["id"], student.get("name"), *got, self.standing

    def _placement(self, student: Json) -> Cell:
        return None if self.matching.get(student["id"]) is None else self._unchosen.get(student["id"], "choice")

    def _closed_choices(self) -> Columns:
        def closed(student: Json) -> Cell:
            return "; ".join(project for tie in ties_of(student) for project in tie if project in self.not_running)

        return [Column("choices_not_running", closed)] if self._projects_can_close else []

    def _status(self, project: Json) -> Cell:
        if project["id"] in self.not_running:
            return "does not run"
        return "runs" if project["id"] in self.students_of_project else "empty"

    def _rule_columns(self, kind: str, rows: dict[str, Json], rules: Sequence[str]) -> Columns:
        def field(name: str) -> Column[Json]:
            return Column(name, lambda row: row.get(name))

        columns = [field(rule) for rule in rules if _any_has(rows, rule)]
        if _any_has(rows, "minimum"):
            columns.append(Column("short_by", lambda row: self.figures["short"][kind].get(row["id"])))
        if self.result["options"].get("extra_seats"):
            columns.append(Column("extra_seats", lambda row: self.figures["extra_seats"][kind].get(row["id"])))
        return columns

    def _offer(self, project: str) -> tuple[Cell, ...]:
        row = self.directory.projects[project]
        return project, row.get("name"), row["lecturer"], self.directory.lecturers[row["lecturer"]].get("name")

    def _students_by(self, field: str) -> dict[str, list[str]]:
        members: dict[str, list[str]] = {}
        for student in self.directory.students:
            if (project := self.matching.get(student)) is not None:
                members.setdefault(self.directory.projects[project][field], []).append(student)
        return members

    def _load(self, owner: Json, members: dict[str, list[str]]) -> tuple[Cell, ...]:
        own = members.get(owner["id"], [])
        return owner["capacity"], len(own), "; ".join(own), self.standing


def _any_has(rows: dict[str, Json], field: str) -> bool:
    return any(field in row for row in rows.values())


def _own_details(rows: dict[str, Json]) -> Columns:
    return detail_columns(rows.values(), lambda row: [row])
