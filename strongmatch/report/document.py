"""Gathers what the report says, and fills in its template."""

import re
from collections.abc import Sequence
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from importlib.resources import files
from typing import TYPE_CHECKING, Any

from solver_core import Cohort
from solver_core.wording import counted
from strongmatch.allocations import Json, allocation_of, summary_of
from strongmatch.findings import Directory, achievement, findings, goal_lines, mean_choice, standing, verdict
from strongmatch.report import charts
from strongmatch.report.rules import option_lines, rules, step_sentences

if TYPE_CHECKING:
    from jinja2 import Template

_TEMPLATES = files("strongmatch.report") / "templates"
STYLE = (_TEMPLATES / "report.css").read_text("utf-8")

# Controls, and the marks by which one name could reverse the text after it.
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_MEANING_OF_STABILITY = {
    "super": "No student could have a project that they like as well as their own, in a free seat or in place of "
    "somebody whom its lecturer ranks no higher.",
    "strong": "No student and lecturer could pair up so that one is better off and the other no worse off.",
    "weak": "No student prefers a project that they could have had: in a free seat, or in place of somebody whom its "
    "lecturer ranks lower. Where students are ranked equally, a tie may have gone against one of them.",
    "none": "A student may prefer a project that has room, or that went to somebody ranked lower. Any such students "
    "are named in this report.",
}


def result_report(cohort: Cohort, result: Json, history: Sequence[Json] = ()) -> bytes:
    """The rules, goals, seed, figures and charts of a result, and what is proved, as HTML in UTF-8.

    `history` is the revisions that led to it, oldest first. Each has `sentences`, and perhaps `note` and `created_at`.
    """
    directory = Directory(cohort)
    allocation = allocation_of(result)
    content = {
        "style": STYLE,
        "name": result["name"],
        "size": ", ".join(counted(cohort.size[f"{noun}s"], noun) for noun in ("student", "project", "lecturer")),
        "verdict": result["explanation"]["message"] if result["explanation"] else verdict(result),
        "standing": standing(result),
        "allocated": allocation is not None,
        "options": option_lines(result["options"]),
        "rules": rules(directory),
        "history": [step | {"sentences": step_sentences(step)} for step in history],
        "warnings": result["warnings"],
        "version": _version(),
    }
    if allocation is not None:
        content |= _of_the_allocation(directory, result, allocation)
    return _UNPRINTABLE.sub("", _template().render(content)).encode(errors="replace")


def _of_the_allocation(directory: Directory, result: Json, allocation: Json) -> Json:
    summary = summary_of(allocation)
    return {
        "achievement": achievement(summary),
        "figures": [
            ("Placed", f"{summary['assigned']:,}"),
            ("First choice", f"{summary['by_choice'].get('1', 0):,}"),
            ("Mean choice", mean_choice(summary)),
            ("No project", f"{summary['unassigned']:,}"),
            ("Valid complaints", f"{summary['complaints']:,}"),
        ],
        "meaning": _MEANING_OF_STABILITY[allocation["stability"]],
        "tie_pairs": result["fallback"] and result["fallback"]["blocking_pairs_total"],
        "nobody_is_ranked": directory.nobody_is_ranked,
        "goals": goal_lines(summary),
        "findings": findings(directory, allocation),
        "left_out": [directory.student(key) for key, project in allocation["matching"].items() if project is None],
        "placed_without_stability": summary.get("placed_without_stability"),
        "charts": charts.of(directory, summary),
    }


@cache
def _template() -> "Template":
    from jinja2 import Environment, StrictUndefined

    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    environment.filters |= {"counted": counted, "number": _number}
    return environment.from_string((_TEMPLATES / "report.html").read_text("utf-8"))


def _number(value: Any) -> str:
    return f"{value:,}"


def _version() -> str:
    try:
        return version("strongmatch")
    except PackageNotFoundError:
        return ""
