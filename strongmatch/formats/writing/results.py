"""A result as CSV or as a workbook, and a trace as CSV."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from solver_core import Cohort
from solver_core.wording import STABLE
from strongmatch.formats.writing.sheets import Cell, workbook_bytes

HEADERS = {
    view: (*headings.split(), "allocation")
    for view, headings in {
        "students": "student student_name project project_name lecturer lecturer_name choice",
        "projects": "project project_name lecturer lecturer_name capacity assigned students",
        "lecturers": "lecturer lecturer_name capacity assigned students",
        "unassigned": "student student_name preferences",
    }.items()
}
STUDENT_SHEET = "By student"
DERIVED_HEADINGS = ("lecturer", "lecturer_name", "choice", "capacity", "assigned", "allocation")

_TRACE_FIELDS = ("seq", "round", "phase", "rule", "student", "project", "lecturer", "reason")
_TRACE_ROWS_A_CHUNK = 1000
_STARTS_A_FORMULA = ("=", "+", "-", "@", "\t", "\r", "\n")

Rows = Iterator[Sequence[Cell]]


def is_our_header(cells: Sequence[str]) -> bool:
    return tuple(cells) in (*HEADERS.values(), _TRACE_FIELDS)


def allocation_of(result: dict[str, Any]) -> dict[str, Any] | None:
    """The part of a result that has a `matching` and a `summary`: itself, its fallback, or None."""
    return result if result["matching"] is not None else result["fallback"]


def standing(result: dict[str, Any]) -> str:
    """What kind of allocation a result holds, in a few words."""
    asked = STABLE[result["stability"]]
    if result["matching"] is not None:
        return asked
    why = f"no {asked} matching {'exists' if result['outcome'] == 'none_exists' else 'was found in time'}"
    return f"fallback: weakly stable ({why})" if result["fallback"] else f"none ({why})"


class Views:
    """Every row ends with the allocation's standing, so that no excerpt of a fallback passes for anything else."""

    def __init__(self, cohort: Cohort, result: dict[str, Any]) -> None:
        self.result = result
        self.document = cohort.to_dict()
        self.allocation = allocation_of(result)
        self.matching: dict[str, str | None] = self.allocation["matching"] if self.allocation else {}
        self.standing = standing(result)
        self.project = {project["id"]: project for project in self.document["projects"]}
        self.lecturer_name = {lecturer["id"]: lecturer.get("name") for lecturer in self.document["lecturers"]}

    def students(self) -> Rows:
        yield HEADERS["students"]
        for student in self.document["students"]:
            got: tuple[Cell, ...] = (None,) * 5
            if (project := self.matching.get(student["id"])) is not None:
                ties = _ties(student)
                choice = next(place for place, tie in enumerate(ties, 1) if project in tie)
                got = (*self._offer(project), choice)
            yield student["id"], student.get("name"), *got, self.standing

    def projects(self) -> Rows:
        yield HEADERS["projects"]
        members = self._members("id")
        for project in self.document["projects"]:
            yield *self._offer(project["id"]), *self._load(project, members)

    def lecturers(self) -> Rows:
        yield HEADERS["lecturers"]
        members = self._members("lecturer")
        for lecturer in self.document["lecturers"]:
            yield lecturer["id"], lecturer.get("name"), *self._load(lecturer, members)

    def unassigned(self) -> Rows:
        yield HEADERS["unassigned"]
        for student in self.document["students"]:
            if self.matching.get(student["id"]) is None:
                yield student["id"], student.get("name"), "; ".join(map(" = ".join, _ties(student))), self.standing

    def summary(self) -> Rows:
        yield "cohort", self.result.get("name")
        yield "allocation", self.standing
        if self.result["explanation"]:
            yield "explanation", self.result["explanation"]["message"]
        if self.allocation:
            summary = self.allocation["summary"]
            yield "students with a project", summary["assigned"]
            yield "students without", summary["unassigned"]
            yield from ((f"got choice {choice}", count) for choice, count in summary["by_choice"].items())
        if self.result["fallback"]:
            yield "blocking pairs", self.result["fallback"]["blocking_pairs_total"]
        yield from ((option, str(value)) for option, value in self.result["options"].items())
        yield from (("warning", f"{warning['message']} ({warning['count']})") for warning in self.result["warnings"])

    def blocking_pairs(self) -> Rows:
        yield "student", "project", "lecturer", "blocks", "reason"
        for pair in self.result["fallback"]["blocking_pairs"]:
            yield pair["student"], pair["project"], pair["lecturer"], pair["blocks"], pair["reason"]

    def _offer(self, project: str) -> tuple[Cell, ...]:
        lecturer = self.project[project]["lecturer"]
        return project, self.project[project].get("name"), lecturer, self.lecturer_name[lecturer]

    def _members(self, field: str) -> dict[str, list[str]]:
        members: dict[str, list[str]] = {}
        for student in self.document["students"]:
            if (project := self.matching.get(student["id"])) is not None:
                members.setdefault(self.project[project][field], []).append(student["id"])
        return members

    def _load(self, owner: dict[str, Any], members: dict[str, list[str]]) -> tuple[Cell, ...]:
        own = members.get(owner["id"], [])
        return owner["capacity"], len(own), "; ".join(own), self.standing


def _ties(student: dict[str, Any]) -> list[list[str]]:
    return [[tie] if isinstance(tie, str) else tie for tie in student["preferences"]]


def result_csv(cohort: Cohort, result: dict[str, Any], view: str = "students") -> bytes:
    """UTF-8 with a byte-order mark, without which Excel garbles accents."""
    if view not in HEADERS:
        raise ValueError(f"The view must be one of {', '.join(HEADERS)}.")
    return _csv(getattr(Views(cohort, result), view)()).encode("utf-8-sig", "replace")


def result_xlsx(cohort: Cohort, result: dict[str, Any]) -> bytes:
    views = Views(cohort, result)
    sheets = {
        STUDENT_SHEET: views.students(),
        "By project": views.projects(),
        "By lecturer": views.lecturers(),
        "Unassigned": views.unassigned(),
        "Summary": views.summary(),
    }
    if result["fallback"]:
        sheets["Blocking pairs"] = views.blocking_pairs()
    return workbook_bytes(sheets)


def trace_csv(entries: Iterable[dict[str, Any]]) -> Iterator[str]:
    """The header, then the entries in chunks of whole lines."""
    yield _csv([_TRACE_FIELDS])
    rows = ([entry[field] for field in _TRACE_FIELDS] for entry in entries)
    while chunk := _csv(islice(rows, _TRACE_ROWS_A_CHUNK)):
        yield chunk


def _csv(rows: Iterable[Sequence[Cell]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(map(_guarded, row) for row in rows)
    return text.getvalue()


def _guarded(cell: Cell) -> Cell:
    """An apostrophe keeps a spreadsheet from running a user's text as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip("' ").startswith(_STARTS_A_FORMULA) else cell


def unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and cell.lstrip("' ").startswith(_STARTS_A_FORMULA) else cell
