"""A department's rules beyond capacities. Each holds only the rows that have it, so a cohort without pays nothing."""

from dataclasses import dataclass, field

Words = tuple[str, ...]


@dataclass(frozen=True)
class Rules:
    """Keys and values are rows, but for `previous`, which may name people and projects that have gone."""

    pinned: dict[int, int] = field(default_factory=dict)
    student_vetoes: dict[int, list[int]] = field(default_factory=dict)
    tags: dict[int, Words] = field(default_factory=dict)
    open_to: dict[int, Words] = field(default_factory=dict)
    project_minimum: dict[int, int] = field(default_factory=dict)
    must_run: set[int] = field(default_factory=set)
    lecturer_vetoes: dict[int, list[int]] = field(default_factory=dict)
    lecturer_minimum: dict[int, int] = field(default_factory=dict)
    target: dict[int, int] = field(default_factory=dict)
    max_projects: dict[int, int] = field(default_factory=dict)
    previous: dict[str, str | None] | None = None

    def is_eligible(self, student: int, project: int) -> bool:
        return project not in self.open_to or not set(self.tags.get(student, ())).isdisjoint(self.open_to[project])
