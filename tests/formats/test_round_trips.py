"""Random cohorts, written in every layout with every style of id, are read back exactly. None may be misread."""

import csv
import io
import random

import pytest

from solver_core import random_cohort
from strongmatch.formats import InputError, Source, read_cohort
from tests.formats.samples import lists, offers, written

NAMES = "Ada Ben Cy Dee Eli Fay Gus Hal Ida Jo Kit Lea Max Mark Nan Oz Pia Grant May Will".split()  # noqa: SIM905
TOPICS = ["Load balancing", "Student housing", "Rank, select and search", "First choice routing", "Time", "C++", "C#"]
TOPICS += ["Capacity planning", "5G", "Top 10 bugs (revisited)", "A/B tests", "Grades", "Web 2.0", "Project Apollo"]
ID_STYLES = {
    "codes": lambda noun, number: f"{noun[0]}{number}",
    "numbers": lambda noun, number: str(number),
    "from zero": lambda noun, number: str(number - 1),
    "padded": lambda noun, number: f"{number:03}",
    "spelt out": lambda noun, number: f"{noun.title()} {number}",
    "words": lambda noun, number: {"student": NAMES, "project": TOPICS}.get(noun, [f"Dr {n}" for n in NAMES])[
        number - 1
    ],
}


def ties(preferences):
    return [[tie] if isinstance(tie, str) else tie for tie in preferences]


def as_columns(owner, other, lists, others):
    longest = max(map(len, lists.values()))
    rows = ([one, *("; ".join(tie) for tie in own)] for one, own in lists.items())
    return [[owner, *(f"Choice {place}" for place in range(1, longest + 1))], *rows]


def as_one_cell(owner, other, lists, others):
    return [[owner, "Preferences"], *([one, "; ".join(map(" = ".join, own))] for one, own in lists.items())]


def as_pairs(owner, other, lists, others):
    rows = ([one, member, rank] for one, own in lists.items() for rank, tie in enumerate(own, 1) for member in tie)
    return [[owner, other, "Rank"], *rows]


def as_matrix(owner, other, lists, others):
    ranks = {one: {member: rank for rank, tie in enumerate(own, 1) for member in tie} for one, own in lists.items()}
    return [[owner, *others], *([one, *(own.get(member, "") for member in others)] for one, own in ranks.items())]


def as_turned_matrix(*arguments):
    rows = [list(row) for row in zip(*as_matrix(*arguments), strict=True)]
    rows[0][0] = arguments[1]
    return rows


LAYOUTS = [as_columns, as_one_cell, as_pairs, as_matrix, as_turned_matrix]


def trial(style, layout, chance):
    """The tables of a cohort, and what must be read from them."""
    size = {"projects": chance.randint(2, 14), "lecturers": chance.randint(1, 5), "choices": chance.randint(1, 6)}
    cohort = random_cohort(chance.randint(2, 20), **size, student_ties=0.2, lecturer_ties=0.2, seed=chance.random())
    named = {
        entry["id"]: ID_STYLES[style](noun, int(entry["id"][1:]))
        for noun in ("student", "project", "lecturer")
        for entry in cohort[f"{noun}s"]
    }
    students, lecturers = (
        {
            named[entry["id"]]: [list(map(named.get, tie)) for tie in ties(entry["preferences"])]
            for entry in cohort[role]
        }
        for role in ("students", "lecturers")
    )
    projects = {named[entry["id"]]: (named[entry["lecturer"]], entry["capacity"]) for entry in cohort["projects"]}
    tables = {
        "students": layout("Student", "Project", students, list(projects)),
        "projects": [["Project", "Lecturer", "Capacity"], *([one, *rest] for one, rest in projects.items())],
        "lecturers": [["Lecturer", "Capacity"], *([lecturer, 2] for lecturer in lecturers)],
        "rankings": layout("Lecturer", "Student", lecturers, list(students)),
    }
    wanted = [{one: written(own) for one, own in side.items()} for side in (students, lecturers)]
    return tables, [*wanted, projects]


def as_source(name, rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return Source(f"{name}.csv", text.getvalue().encode())


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("style", ID_STYLES)
def test_round_trip(style, layout, rounds=10):
    chance = random.Random(style + layout.__name__)
    for round_number in range(rounds):
        tables, wanted = trial(style, layout, chance)
        sources = {name: as_source(name, rows) for name, rows in tables.items()}
        given = sources if round_number % 2 else {"files": list(sources.values())}
        try:
            reading = read_cohort(**given, matrix="ranks")
        except InputError as error:
            pytest.fail(f"{error}\n{tables}")
        assert [lists(reading), lists(reading, "lecturers"), offers(reading)] == wanted, tables
