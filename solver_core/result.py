"""What a solve returns."""

from dataclasses import dataclass
from typing import Any

from solver_core.options import Options
from solver_core.progress import Progress
from solver_core.trace import Trace


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """docs/library.md describes the fields. A fallback is never the `matching`."""

    name: str | None
    outcome: str
    stability: str
    matching: dict[str, str | None] | None = None
    student_optimal: bool | None = None
    summary: dict[str, Any] | None = None
    explanation: dict[str, Any] | None = None
    fallback: dict[str, Any] | None = None
    warnings: list[dict[str, Any]]
    options: Options
    trace: Trace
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
            "warnings": self.warnings,
            "options": self.options.to_dict(),
        }
