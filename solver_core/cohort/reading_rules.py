"""Reads a department's rules, and refuses those that contradict each other."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from solver_core.cohort.faults import Faults, described, quoted
from solver_core.cohort.lists import Path, id_of, row_of
from solver_core.cohort.rules import Rules, Words
from solver_core.cohort.tables import Roster
from solver_core.cohort.values import read_count, read_id
from solver_core.wording import counted

RULE_FIELDS = {
    "student": frozenset({"pinned", "vetoes", "tags"}),
    "project": frozenset({"open_to", "minimum", "must_run"}),
    "lecturer": frozenset({"vetoes", "minimum", "target", "max_projects"}),
}

RuledRows = dict[str, dict[int, dict[str, Any]]]
"""For each noun, the rows that have a rule."""


def read_rules(rows: RuledRows, previous: Any, students: Roster, projects: Roster, faults: Faults) -> Rules:
    def given(noun: str, name: str) -> Iterator[tuple[int, Any, Path]]:
        for place, row in rows[noun].items():
            if row.get(name) is not None:
                yield place, row[name], (f"{noun}s", place, name)

    def counts(noun: str, name: str, what: str, digits: int = 18) -> dict[int, int]:
        read = ((place, read_count(value, what, path, faults, digits)) for place, value, path in given(noun, name))
        return {place: count for place, count in read if count is not None}

    def vetoes(noun: str, roster: Roster) -> dict[int, list[int]]:
        read = ((place, _rows(value, roster, path, faults)) for place, value, path in given(noun, "vetoes"))
        return {place: vetoed for place, vetoed in read if vetoed}

    def words(noun: str, name: str) -> dict[int, Words]:
        read = ((place, _words(value, path, faults)) for place, value, path in given(noun, name))
        return {place: found for place, found in read if found}

    pins = ((place, row_of(value, projects, path, faults)) for place, value, path in given("student", "pinned"))
    return Rules(
        pinned={student: project for student, project in pins if project is not None},
        student_vetoes=vetoes("student", projects),
        tags=words("student", "tags"),
        open_to=words("project", "open_to"),
        project_minimum=counts("project", "minimum", "A minimum"),
        must_run={place for place, value, path in given("project", "must_run") if _truth(value, path, faults)},
        lecturer_vetoes=vetoes("lecturer", students),
        lecturer_minimum=counts("lecturer", "minimum", "A minimum"),
        target=counts("lecturer", "target", "A target", digits=6),
        max_projects=counts("lecturer", "max_projects", "max_projects"),
        previous=_previous(previous, faults),
    )


def _rows(value: Any, roster: Roster, path: Path, faults: Faults) -> list[int]:
    if not isinstance(value, list | tuple):
        faults.add(path, f"Must be a list of {roster.noun}s' ids, not {described(value)}.")
        return []
    rows = (row_of(entry, roster, (*path, place), faults) for place, entry in enumerate(value))
    return list(dict.fromkeys(row for row in rows if row is not None))


def _words(value: Any, path: Path, faults: Faults) -> Words:
    if not isinstance(value, list | tuple):
        faults.add(path, f'Must be a list of words, such as ["MSc"], not {described(value)}.')
        return ()
    words = []
    for place, entry in enumerate(value):
        if id_of(entry):
            words.append(read_id(entry, (*path, place), faults))
        else:
            faults.add((*path, place), f"Must be a word, not {described(entry)}.")
    return tuple(dict.fromkeys(words))


def _truth(value: Any, path: Path, faults: Faults) -> bool:
    if not isinstance(value, bool):
        faults.add(path, f"Must be true or false, not {described(value)}.")
    return value is True


def _previous(value: Any, faults: Faults) -> dict[str, str | None] | None:
    if not isinstance(value, dict):
        if value is not None:
            faults.add(("previous",), f"Must be an object from students' ids to projects' ids, not {described(value)}.")
        return None
    previous = {}
    for key, project in value.items():
        path = "previous", key
        previous[read_id(key, path, faults)] = None if project is None else read_id(project, path, faults)
    return previous


def check_minimums(minimums: dict[int, int], roster: Roster, capacities: Sequence[int | None], faults: Faults) -> None:
    """A capacity is None where it could not be read."""
    for row, minimum in minimums.items():
        if (capacity := capacities[row]) is not None and minimum > capacity:
            detail = f"{quoted(roster.ids[row])} has a minimum of {minimum:,}, above a capacity of {capacity:,}."
            faults.add((f"{roster.noun}s", row, "minimum"), detail)


def check_pins(
    rules: Rules,
    rosters: tuple[Roster, Roster, Roster],
    lecturer_of: Sequence[int | None],
    capacities: tuple[Sequence[int | None], Sequence[int | None]],
    faults: Faults,
) -> None:
    """Each pin that is vetoed, or that no longer fits after those in the rows before it, is a fault."""
    students, projects, lecturers = rosters
    vetoed = {(lecturer, student) for lecturer, theirs in rules.lecturer_vetoes.items() for student in theirs}
    taken: Counter[tuple[str, int]] = Counter()
    running: defaultdict[int, set[int]] = defaultdict(set)
    for student, project in rules.pinned.items():
        clashes, lecturer = [], lecturer_of[project]
        if project in rules.student_vetoes.get(student, ()):
            clashes.append("they veto it")
        for roster, row, of_rows in zip((projects, lecturers), (project, lecturer), capacities, strict=True):
            if row is not None and (capacity := of_rows[row]) is not None:
                taken[roster.noun, row] += 1
                if (pins := taken[roster.noun, row]) > capacity:
                    whose = "it" if roster is projects else f"its lecturer {quoted(roster.ids[row])}"
                    clashes.append(f"that gives {whose} {counted(pins, 'pin')} for a capacity of {capacity:,}")
        if lecturer is not None:
            whom = f"its lecturer {quoted(lecturers.ids[lecturer])}"
            if (lecturer, student) in vetoed:
                clashes.append(f"{whom} vetoes them")
            is_new = project not in running[lecturer]
            running[lecturer].add(project)
            if is_new and len(running[lecturer]) > (most := rules.max_projects.get(lecturer, len(projects))):
                runs = counted(len(running[lecturer]), "project")
                clashes.append(f"pins then make {whom} run {runs}, with max_projects {most:,}")
        if clashes:
            pin = f"{quoted(students.ids[student])} is pinned to {quoted(projects.ids[project])}"
            faults.add(("students", student, "pinned"), f"{pin}, but {', and '.join(clashes)}.")
