"""A cohort while its tables are being read."""

from typing import Any

from solver_core.wording import counted
from strongmatch.formats.reading import Log, Preferences, Scale, quoted
from strongmatch.formats.tables.registers import Register
from strongmatch.formats.tables.table import Table


class Draft:
    def __init__(self, log: Log, matrix: Scale | None) -> None:
        self.log = log
        self.matrix = matrix
        self.matrix_was_needed = False
        self.students = Register("student", log)
        self.projects = Register("project", log)
        self.lecturers = Register("lecturer", log)
        self.ranking: Preferences = []

    def register(self, noun: str) -> Register:
        return {"student": self.students, "project": self.projects, "lecturer": self.lecturers}[noun]

    def scale(self, table: Table, advice: str = "") -> Scale:
        """Whether high numbers are good, which only the user can say."""
        if self.matrix is None:
            table.origin.refuse(
                "say whether its numbers are ranks, where 1 is best (--matrix ranks), "
                f"or scores, where higher is better (--matrix scores).{advice}",
                "/matrix",
            )
        self.matrix_was_needed = True
        return self.matrix

    def lecturer_of(self, project: str) -> str:
        return str(self.projects.entries[project]["lecturer"])

    def give_rankings(self, table: Table, noun: str, lists: dict[str, Preferences]) -> None:
        """A project's ranking becomes its lecturer's, who can have only one."""
        given = {owner: preferences for owner, preferences in lists.items() if preferences}
        for owner, preferences in given.items():
            lecturer = self.lecturer_of(owner) if noun == "project" else owner
            earlier = self.lecturers.entries[lecturer].setdefault("preferences", preferences)
            if isinstance(earlier, list) and earlier is not preferences and _as_sets(earlier) != _as_sets(preferences):
                table.origin.fault(
                    f"the ranking of the {noun} {quoted(owner)} differs from another for the lecturer "
                    f"{quoted(lecturer)}. A lecturer has one ranking for all their projects: give it once, by lecturer"
                )
        table.remarks.append(f"students are ranked for {counted(len(given), noun)}")

    def document(self) -> dict[str, Any]:
        for student in self.students.entries.values():
            student.setdefault("preferences", [])
        document: dict[str, Any] = {
            f"{register.noun}s": list(register.entries.values())
            for register in (self.students, self.projects, self.lecturers)
        }
        if self.ranking:
            document["ranking"] = self.ranking
        return document


def _as_sets(preferences: Preferences) -> list[set[str]]:
    return [{tie} if isinstance(tie, str) else set(tie) for tie in preferences]
