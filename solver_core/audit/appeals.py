"""Why a student got what they got. Every sentence states facts of the allocation itself, which anyone can check."""

from typing import Any

import numpy as np

from solver_core.audit.checks import read_matching
from solver_core.audit.verify import UNASSIGNED, Audit
from solver_core.cohort.lists import id_of
from solver_core.cohort.model import Cohort
from solver_core.cohort.tables import UNRANKED
from solver_core.options import Options
from solver_core.wording import STABLE, counted, listed

_NAMED_IN_SENTENCE = 3
_NAMED_IN_EVIDENCE = 50


class Appeals:
    """Answers appeals against a result's matching, or its fallback. Building is linear; an answer is quick."""

    def __init__(self, cohort: Cohort, result: dict[str, Any]) -> None:
        """`result` is `Result.to_dict()`. Raises ValueError if it holds no stable allocation of this cohort."""
        allocation = result if result["matching"] is not None else result["fallback"]
        if allocation is None:
            raise ValueError("The result holds no allocation.")
        self._tables = tables = cohort._tables
        self._options = Options(**result["options"])
        self._source = "matching" if allocation is result else "fallback"
        self._stability = allocation["stability"]
        self._audit = audit = Audit(tables, read_matching(tables, allocation["matching"]), self._options.unranked)
        if not audit.holds(self._stability):
            raise ValueError(f"The result's allocation is not {STABLE[self._stability]} in this cohort.")
        self._lowest = {
            "project": audit.lowest_ranked(audit.pairs.project, audit.project_worst),
            "lecturer": audit.lowest_ranked(audit.pairs.lecturer, audit.lecturer_worst),
        }

    def for_student(self, student: str | int) -> dict[str, Any]:
        """Raises KeyError if the cohort has no such student."""
        tables, every = self._tables, self._tables.listed
        row = tables.students.rows[id_of(student) or ""]
        project = int(self._audit.assigned[row])
        choice = None if project == UNASSIGNED else int(self._audit.choice[row])
        start, stop = np.searchsorted(every.student, [row, row + 1])
        wishes = zip(
            *(column[start:stop].tolist() for column in (every.choice, every.project, every.rank)), strict=True
        )
        better = [self._refusal(*wish) for wish in wishes if choice is None or wish[0] < choice]
        return {
            "student": tables.students.ids[row],
            "name": tables.students.names.get(row),
            "project": None if choice is None else tables.projects.ids[project],
            "choice": choice,
            "source": self._source,
            "stability": self._stability,
            "message": self._message(row, project, choice, len(better)),
            "better_choices": sorted(better, key=lambda refusal: (refusal["choice"], refusal["project"])),
        }

    def _message(self, student: int, project: int, choice: int | None, refused: int) -> str:
        who = self._tables.students.labels[student]
        where = " in the fallback allocation" if self._source == "fallback" else ""
        if choice is not None:
            return f"{who} has {self._tables.projects.labels[project]}{where}, their choice {choice}."
        if not refused:
            return f"{who} has no project{where}, having listed none."
        return f"{who} has no project{where}: they listed {counted(refused, 'project')}, and none was open to them."

    def _refusal(self, choice: int, project: int, rank: int) -> dict[str, Any]:
        tables = self._tables
        lecturer = int(tables.lecturer_of[project])
        what, whom = tables.projects.labels[project], tables.lecturers.labels[lecturer]
        evidence: dict[str, Any] = {}
        if rank == UNRANKED and self._options.unranked == "exclude":
            cause, reason = (
                "not_acceptable",
                f"{whom}, who offers {what}, does not rank this student, so cannot take them.",
            )
        elif not tables.project_capacity[project]:
            cause, reason = "closed", f"{what} has capacity 0."
        elif not tables.lecturer_capacity[lecturer]:
            cause, reason = "closed", f"{whom}, who offers {what}, has capacity 0."
        elif self._audit.project_full[project]:
            cause, ranking, evidence = self._ranking("project", project, rank)
            load = evidence["assigned"]
            reason = f"{what} is full ({load:,} of {load:,}), and its lecturer ranks {ranking}."
        else:
            cause, ranking, evidence = self._ranking("lecturer", lecturer, rank)
            load = evidence["assigned"]
            reason = f"{what} has room, but its lecturer, {whom}, is full ({load:,} of {load:,}) and ranks {ranking}."
        return {
            "project": tables.projects.ids[project],
            "lecturer": tables.lecturers.ids[lecturer],
            "choice": choice,
            "cause": cause,
            "reason": reason,
            "evidence": evidence,
        }

    def _ranking(self, noun: str, row: int, rank: int) -> tuple[str, str, dict[str, Any]]:
        """How the lecturer ranks those who fill a project or the lecturer. Stability means that none is lower."""
        students, audit = self._tables.students, self._audit
        load = int(getattr(audit, f"{noun}_load")[row])
        tied = self._lowest[noun][row] if getattr(audit, f"{noun}_worst")[row] == rank else []
        evidence: dict[str, Any] = {
            "capacity": int(getattr(self._tables, f"{noun}_capacity")[row]),
            "assigned": load,
            "ranked_higher": load - len(tied),
            "ranked_equal": len(tied),
        }
        if not tied:
            those = {1: "that student", 2: "both of those students"}.get(load, f"all {load:,} of those students")
            return f"{noun}_full", f"{those} higher", evidence
        evidence |= {
            "tied_with": [students.ids[rival] for rival in tied[:_NAMED_IN_EVIDENCE]],
            "seed": self._options.seed,
        }
        rivals = listed([students.labels[rival] for rival in tied[:_NAMED_IN_SENTENCE]], len(tied))
        higher = f"{load - len(tied):,} of those students higher and " if load > len(tied) else ""
        how = f"to place more students, or to give better choices, or else by lottery (seed {self._options.seed})"
        return f"{noun}_tie", f"{higher}{rivals} equally; that tie was settled against this student {how}", evidence
