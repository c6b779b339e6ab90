"""Finds the place where a saved result has been damaged, before a command stumbles on it."""

from typing import Any, Literal, get_args, get_origin

from solver_core.options import Goal, Stability
from strongmatch.allocations import Json, allocation_of

# A shape is a type, a list of one shape, a tuple of alternatives, or an object of shapes. In an object, a name that
# ends in "?" may be absent, as it is in results of version 0.1, and "*" stands for every name.
_COUNTS = {"*": int}
_BY_KIND = {"projects": _COUNTS, "lecturers": _COUNTS}
_AMOUNT = (int, [int], _COUNTS)
_ALLOCATION = {
    "stability": Stability,
    "matching": {"*": (str, None)},
    "summary": {
        **dict.fromkeys(["assigned", "unassigned", "complaints?"], int),
        **dict.fromkeys(["by_choice", "project_loads", "lecturer_loads"], _COUNTS),
        **dict.fromkeys(["pinned?", "off_list?", "not_running?"], [str]),  # noqa: RUF024 (never changed)
        **dict.fromkeys(["short?", "extra_seats?"], _BY_KIND),
        **dict.fromkeys(["upper_bound?", "placed_without_stability?"], (int, None)),
        "goals?": [{"goal": Goal, "value": _AMOUNT, "bound": (*_AMOUNT, None), "proved": bool}],
    },
    "blocking_pairs?": ([dict.fromkeys(["student", "project", "lecturer", "blocks", "reason"], str)], None),
}
_RESULT = {
    "name": (str, None),
    "outcome": Literal["found", "none_exists", "undecided"],
    "stability": Stability,
    "options": dict,
    "matching": (dict, None),
    "fallback": ({"blocking_pairs_total": int}, None),
    "explanation": ({"message": str}, None),
    "student_optimal": (bool, None),
    "warnings": [{"message": str, "count": int, "examples": [str]}],
}
_STEP = {
    "changes": {"options?": dict},
    "sentences": [str],
    "note?": (str, None),
    "created_at?": str,
    "set_aside?": {"stability": Stability, "goals": ([Goal], None)},
}


def in_result(result: Json) -> str | None:
    """The path of the first field that is missing or of the wrong kind."""
    if place := _misfit(result, _RESULT, ""):
        return place
    allocation = allocation_of(result)
    return _misfit(allocation, _ALLOCATION, "" if allocation is result else "/fallback") if allocation else None


def in_history(history: Any) -> str | None:
    return _misfit(history, [_STEP], "/history")


def _misfit(value: Any, shape: Any, path: str) -> str | None:
    parts: list[tuple[Any, Any, Any]]
    if isinstance(shape, tuple):
        return path if all(_misfit(value, one, path) for one in shape) else None
    if isinstance(shape, list) and isinstance(value, list):
        parts = [(place, item, shape[0]) for place, item in enumerate(value)]
    elif isinstance(shape, dict) and isinstance(value, dict) and "*" in shape:
        parts = [(name, item, shape["*"]) for name, item in value.items()]
    elif isinstance(shape, dict) and isinstance(value, dict):
        wanted = {name.rstrip("?"): part for name, part in shape.items() if name[-1] != "?" or name[:-1] in value}
        parts = [(name, value.get(name, ...), part) for name, part in wanted.items()]
    elif get_origin(shape) is Literal:
        return None if value in get_args(shape) else path
    else:
        return None if value is shape is None or type(value) is shape else path
    return next(filter(None, (_misfit(item, part, f"{path}/{name}") for name, item, part in parts)), None)
