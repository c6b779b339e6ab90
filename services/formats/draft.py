"""A cohort while its tables are being read."""

from typing import Any

from services.formats.reading import Log, Preferences, Scale
from services.formats.registers import Register
from services.formats.tables import Table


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
