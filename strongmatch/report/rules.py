"""The rules and options under which an allocation was made, in words."""

from collections.abc import Callable, Iterator
from typing import Any

from solver_core.wording import GOAL_NAMES, STABLE, counted
from strongmatch.allocations import Json
from strongmatch.findings import Directory, Finding

_OPTIONS: dict[str, tuple[str, Callable[[Any], str]]] = {
    "stability": ("Stability asked for", lambda stability: STABLE.get(stability, "none")),
    "goals": (
        "Goals asked for",
        lambda goals: (
            "; ".join(GOAL_NAMES[goal].lower() for goal in goals) or "none beyond the usual"
            if goals is not None
            else "the default list"
        ),
    ),
    "extra_seats": ("Extra seats", lambda seats: f"up to {seats:,} for each project and lecturer" if seats else "none"),
    "leftovers": (
        "Students left over",
        lambda fate: "given a free seat that they did not list" if fate == "place" else "left without a project",
    ),
    "unranked": (
        "Students whom a ranking leaves out",
        lambda fate: "ranked last" if fate == "last" else "not acceptable",
    ),
    "search_seconds": ("Search for a better allocation", lambda seconds: f"up to {seconds:g} s" if seconds else "none"),
    "seed": ("Seed of the lottery", lambda seed: f"{seed} (it decides among equally good allocations)"),
}


def option_lines(options: Json) -> list[tuple[str, str]]:
    """A label and a value for each of these options that bears on the allocation."""
    return [(label, words(options[name])) for name, (label, words) in _OPTIONS.items() if name in options]


def step_sentences(step: Json) -> list[str]:
    """What one revision did."""
    options = step.get("changes", {}).get("options") or {}
    return [*step["sentences"], *(f"{label}: {value}." for label, value in option_lines(options))]


def rules(directory: Directory) -> list[Finding]:
    """How students are ranked, and each kind of rule that the cohort has."""
    found = [Finding("Rankings", _rankings(directory))]
    for topic, sentence, lines in (
        ("Pins", "These students were given their project in advance.", _pins(directory)),
        ("Vetoes", "These pairs were ruled out.", _vetoes(directory)),
        ("Eligibility", "These projects are open only to some students.", _eligibility(directory)),
        ("Minimum sizes", "These projects need a number of students.", _minimums(directory)),
        ("Lecturers’ loads", "These lecturers have a rule beyond their capacity.", _loads(directory)),
    ):
        if concerned := list(lines):
            found.append(Finding(topic, sentence, concerned))
    if previous := directory.document.get("previous"):
        had = sum(project is not None for project in previous.values())
        found.append(Finding("Earlier allocation", f"An earlier allocation of {counted(had, 'student')} was given."))
    return found


def _rankings(directory: Directory) -> str:
    if directory.nobody_is_ranked:
        return "No lecturer ranks the students, so all have equal standing."
    own = sum(bool(lecturer["preferences"]) for lecturer in directory.lecturers.values())
    rest = len(directory.lecturers) - own
    common = "go by one ranking of the students" if directory.document.get("ranking") else "treat all students equally"
    if not own:
        return f"All lecturers {common}."
    if not rest:
        return "Each lecturer has their own ranking of the students."
    return f"Lecturers with their own ranking of the students: {own:,} of {own + rest:,}. The rest {common}."


def _pins(directory: Directory) -> Iterator[str]:
    for key, student in directory.students.items():
        if "pinned" in student:
            yield f"{directory.student(key)}: {directory.project(student['pinned'])}"


def _vetoes(directory: Directory) -> Iterator[str]:
    def lines(rows: dict[str, Json], owner: Callable[[str], str], other: Callable[[str], str]) -> Iterator[str]:
        vetoes = ((key, row["vetoes"]) for key, row in rows.items() if row.get("vetoes"))
        return (f"{owner(key)}: not {', '.join(map(other, others))}" for key, others in vetoes)

    yield from lines(directory.students, directory.student, directory.project)
    yield from lines(directory.lecturers, directory.lecturer, directory.student)


def _eligibility(directory: Directory) -> Iterator[str]:
    for key, project in directory.projects.items():
        if project.get("open_to"):
            yield f"{directory.project(key)}: {', '.join(project['open_to'])}"


def _minimums(directory: Directory) -> Iterator[str]:
    for key, project in directory.projects.items():
        must_run = project.get("must_run") and "must run"
        minimum = project.get("minimum") and f"at least {project['minimum']:,}"
        if minimum or must_run:
            yield f"{directory.project(key)}: {', and '.join(filter(None, (minimum, must_run)))}"


def _loads(directory: Directory) -> Iterator[str]:
    wording: dict[str, Callable[[int], str]] = {
        "minimum": lambda number: f"at least {counted(number, 'student')}",
        "target": lambda number: f"a target of {counted(number, 'student')}",
        "max_projects": lambda number: f"at most {counted(number, 'project')}",
    }
    for key, lecturer in directory.lecturers.items():
        if limits := [words(lecturer[field]) for field, words in wording.items() if field in lecturer]:
            yield f"{directory.lecturer(key)}: {', '.join(limits)}"
