"""What a solve returns."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, NotRequired, TypedDict

from solver_core.options import Options
from solver_core.progress import Progress

if TYPE_CHECKING:
    from solver_core.verdict.trace import Trace

Outcome = Literal["found", "none_exists", "undecided"]
Matching = dict[str, str | None]


class GoalStatus(TypedDict):
    goal: str
    value: int | list[int]
    bound: int | list[int] | None
    proved: bool


class Concerned(TypedDict):
    """A number for each project and lecturer that has one above 0."""

    projects: dict[str, int]
    lecturers: dict[str, int]


class Summary(TypedDict):
    assigned: int
    unassigned: int
    by_choice: dict[str, int]
    project_loads: dict[str, int]
    lecturer_loads: dict[str, int]
    complaints: int
    pinned: list[str]
    off_list: list[str]
    not_running: list[str]
    short: Concerned
    extra_seats: Concerned
    goals: NotRequired[list[GoalStatus]]
    upper_bound: NotRequired[int]
    proved_largest: NotRequired[bool]
    placed_without_stability: NotRequired[int]


class Explanation(TypedDict):
    kind: str
    message: str
    evidence: dict[str, Any]


class Blocking(TypedDict):
    blocking_pairs: list[dict[str, Any]]
    blocking_pairs_total: int


class Fallback(Blocking):
    stability: Literal["weak"]
    matching: Matching
    summary: Summary


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """docs/results.md describes the fields. A fallback is never the `matching`."""

    name: str | None
    outcome: Outcome
    stability: str
    matching: Matching | None = None
    student_optimal: bool | None = None
    summary: Summary | None = None
    explanation: Explanation | None = None
    fallback: Fallback | None = None
    blocking_pairs: list[dict[str, Any]] | None = None
    blocking_pairs_total: int | None = None
    warnings: list[dict[str, Any]]
    options: Options
    trace: "Trace"
    progress: Progress

    def to_dict(self) -> dict[str, Any]:
        """Ready for JSON. It leaves out the trace, which is large, and the progress, which differs from run to run."""
        return {
            "name": self.name,
            "outcome": self.outcome,
            "stability": self.stability,
            "matching": self.matching,
            "student_optimal": self.student_optimal,
            "summary": self.summary,
            "explanation": self.explanation,
            "fallback": self.fallback,
            "blocking_pairs": self.blocking_pairs,
            "blocking_pairs_total": self.blocking_pairs_total,
            "warnings": self.warnings,
            "options": self.options.to_dict(),
        }
