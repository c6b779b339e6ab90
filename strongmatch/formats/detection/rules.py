"""The columns of pins, vetoes and programmes."""

import re
from collections.abc import Sequence

from strongmatch.formats.detection.guess import Guess, Known, doubt, fitting
from strongmatch.formats.detection.scales import holds_flags
from strongmatch.formats.grids.cells import folded, words
from strongmatch.formats.tables.table import Column

_MOST_GROUPS = 20


def propose_rules(guess: Guess, known: Known) -> None:
    table = guess.table
    fits = fitting(known["project" if table.rows_are == "student" else "student"])
    for column in guess.free("pinned", "vetoes"):
        kind = guess.hints[column].kind
        is_plain = folded(column.heading) in ("pinned", "pinned to", "vetoes", "veto")
        if holds_flags([column]) and not fits(column):
            if kind == "pinned" and table.holds == "students" and table.rows_are == "student":
                column.means = "pinned_to_first"
                doubt([column], "guessed_column", "Students with a yes here are pinned to their first choice.")
        elif (kind, table.rows_are) != ("pinned", "lecturer"):
            names_any = any(fits(Column(0, "", [cell])) for cell in column.sample)
            column.means = kind if is_plain or names_any else ""
    if table.rows_are == "student" and not table.having("student_email"):
        guess.propose("detail", "", only=lambda one: "mail" in one.heading.lower() and "@" in "".join(one.sample[:1]))


def propose_programmes(projects: Guess | None, guesses: Sequence[Guess]) -> None:
    """The students' column of programmes is the one that has the words of "Open to", whatever its heading."""
    limits = [*projects.table.having("open_to"), *projects.free("open_to")][:1] if projects else []
    wanted = {word for column in limits for cell in set(column.cells) for word in words(cell)}
    people = [guess for guess in guesses if guess.table.rows_are == "student"]

    def is_wanted(column: Column) -> bool:
        return any(wanted.issuperset(tag.split()) for tag in _tags_in(column))

    for guess in people if not any(guess.table.having("tags") for guess in people) else ():
        if limits and not guess.propose("tags", "tags", only=is_wanted):
            found = guess.propose("tags", "", only=lambda one: is_wanted(one) and not one.holds_numbers)
            doubt(found, "guessed_column", "A column was taken for the programmes, as the projects have its words.")
        guess.propose("tags", "tags", only=lambda one: bool(re.fullmatch("program(me)?s?|tags?", folded(one.heading))))
    tags = [column for guess in people for column in guess.table.having("tags")]
    for column in limits:
        # Under "Eligibility" there may as well be prose.
        if any(map(is_wanted, tags)) or (tags and column.heading.casefold() != "eligibility"):
            column.means = "open_to"
        else:
            doubt(
                [column],
                "unread_rule",
                "A column limits who may take a project, but no student has a programme.",
                "open_to",
            )
    if projects and not limits:
        _doubt_shared_words(projects, people)


def _doubt_shared_words(projects: Guess, people: Sequence[Guess]) -> None:
    """Projects that are marked with the words which sort the students into groups may be only for those groups."""
    columns = (one for guess in people for one in (*guess.table.having("tags"), *guess.free("tags", "")[:50]))
    groups = [_tags_in(one) for one in columns if not holds_flags([one]) and len(set(one.cells)) <= _MOST_GROUPS]
    shared = set().union(*(own for own in groups if len(own) > 1))
    has_tags = any(guess.has("tags") for guess in people)
    for column in projects.free("tags", ""):
        is_alike = (has_tags and projects.hints[column].kind) or (
            not column.holds_numbers and shared & _tags_in(column)
        )
        if is_alike and len(set(column.cells)) > 1:
            message = "The projects' programmes were not read. To keep to them, call them open_to."
            doubt([column], "unread_rule", message, "open_to")


def _tags_in(column: Column) -> set[str]:
    parts = (part for cell in column.sample for part in re.split("[,;/|]| or | and | only$", cell[:200]))
    return {" ".join(words(part)) for part in parts} - {""}
