"""The allocation in a result document, of this version or an earlier one. It imports nothing heavy."""

from typing import Any

Json = dict[str, Any]


def allocation_of(result: Json) -> Json | None:
    """The part of a result that has a `matching` and a `summary`: itself, its fallback, or None."""
    return result if result["matching"] is not None else result["fallback"]


def summary_of(allocation: Json) -> Json:
    """Its summary, with empty lists where version 0.1 had no such field."""
    nobody: Json = {"projects": {}, "lecturers": {}}
    lists: Json = {"pinned": [], "off_list": [], "not_running": [], "goals": []}
    summary: Json = allocation["summary"]
    return lists | {"short": nobody, "extra_seats": nobody, "complaints": 0} | summary


def ties_of(student: Json) -> list[list[str]]:
    """A student's choices in a cohort document, best first, each as a list of projects."""
    return [[tie] if isinstance(tie, str) else tie for tie in student["preferences"]]


def choice_of(student: Json, project: str | None) -> int | None:
    """The project's place in the student's own list, or None if it is not there."""
    for place, tie in enumerate(student["preferences"], 1):
        if tie == project or (type(tie) is list and project in tie):
            return place
    return None
