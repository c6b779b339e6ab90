"""The columns beside the preferences: capacities, grades, and whether a row counts."""

import re
from collections import Counter

from strongmatch.formats.detection.guess import Guess, doubt
from strongmatch.formats.detection.headings import (
    GONE,
    LECTURER,
    PROJECT,
    STUDENT,
    Hint,
    counts_something_else,
    stated_scale,
)
from strongmatch.formats.detection.people import holds_times, is_distinct
from strongmatch.formats.detection.scales import holds_flags
from strongmatch.formats.grids.cells import amount, flag, folded, number, words
from strongmatch.formats.tables.table import Column, mostly

# The first words say that a row does not count under any heading, and the others under one such as "Status".
_GONE = re.compile(
    "(withdrawn|withdrew|cancell?ed|dropped out|not (running|offered) this year|zurückgezogen|(retir|annul)ée?"
    r"|(retir|cancel)ad[oa])( ?[(:] ?\w.*| [-–] .*)?|(survey )?preview|(umfrage)?vorschau"
)
OUT_OF_PLAY = re.compile(
    rf"{GONE}|{_GONE.pattern}|closed|not (available|started)|left|(survey )?test|spam|incomplete|unfinished|partial"
    "|in progress|abandoned|draft"
)
_MOST_STATES, _MOST_NOTES = 5, 19


def propose_status(guess: Guess) -> None:
    """The time of an answer, and columns that say whether a row counts."""
    table = guess.table
    if not guess.propose("time", "time", only=lambda one: not holds_flags([one])) and table.holds == "students":
        timed = guess.propose("time", "", only=holds_times)
        if timed and table.naming("student") and len(set(table.naming("student")[0].cells)) < len(table):
            doubt(timed, "guessed_column", "A column of times was taken to say which of a student's answers is latest.")
    gone = {folded(word) for word, value in table.labels.items() if value == 0 and flag(word) is None}
    most = _MOST_NOTES if table.holds in ("projects", "lecturers") else _MOST_STATES
    few = {one: cells for one in guess.free("")[:50] if len(cells := set(one.cells)) <= most}
    states = [one for one, cells in few.items() if any(_GONE.fullmatch(folded(cell)) for cell in cells)]
    for column in [*table.having("included"), *guess.free("included", "excluded", "status", "eligible"), *states]:
        kind = guess.hints[column].kind.replace("eligible", "included")
        heading, cells = column.heading.casefold(), set(column.cells)
        if len(cells) <= _MOST_NOTES and any(
            OUT_OF_PLAY.fullmatch(cell) or cell in gone for cell in map(folded, cells)
        ):
            said = sorted(cell for cell in cells if cell and flag(cell) is None and folded(cell) not in gone)
            table.labels = {cell: int(not OUT_OF_PLAY.fullmatch(folded(cell))) for cell in said} | table.labels
            column.means = "included"
        elif kind in ("included", "excluded") and holds_flags([column]):
            column.means = kind
        elif not column.means and guess.has("time") and heading == "progress" and "100" in cells:
            column.means = "included"
        elif not column.means and guess.has("time") and heading == "response type" and holds_flags([column]):
            column.means = "excluded"  # Qualtrics numbers a real response 0 and a preview 1
    if table.holds == "students" and table.having("time"):
        _propose_progress(guess)


def _propose_progress(guess: Guess) -> None:
    """Whatever its heading: a yes or 100 in every row, but for unfinished second answers."""
    keys, choices = guess.table.naming("student"), guess.table.having("choice")
    if not keys or not choices or is_distinct(keys[0].cells):
        return
    last, answers = max(choices, key=lambda column: column.place), Counter(keys[0].cells)
    unfinished = {row for row, cell in enumerate(last.cells) if not cell and answers[keys[0].cells[row]] > 1}
    for column in guess.free("", "time")[:50] if unfinished else ():
        done = {cell for cell in set(column.cells) if flag(cell) or number(cell) == 100}
        undone = {row for row, cell in enumerate(column.cells) if cell not in done}
        if undone and undone <= unfinished and (column.holds_numbers or holds_flags([column])):
            column.means = "included"
            doubt([column], "guessed_column", "A column was taken to say which answers were finished.")


def propose_places(guess: Guess, *, are_chosen: bool = False) -> None:
    """In a table of projects or lecturers. Where lecturers `are_chosen`, each of their projects is one student."""
    table = guess.table

    def is_plausible(column: Column) -> bool:
        """Words alone can mislead, as in "Limit of the project's scope"."""
        return len(column.heading.split()) <= 3 or column.holds_numbers

    def is_the_lecturers(column: Column) -> bool:
        return bool(re.search(LECTURER, column.heading, re.IGNORECASE))

    unclear = [one for one in guess.free("capacity") if counts_something_else(one.heading)]
    for column in unclear if len(unclear) < len(guess.has("capacity")) else ():
        guess.hints[column] = Hint()
    if table.holds == "projects":
        guess.propose("lecturer_capacity", "lecturer_capacity", only=is_plausible, rivals=True)
        guess.propose("lecturer_minimum", "minimum", only=is_the_lecturers)
        guess.propose("must_run", "must_run", only=lambda one: "run" in one.heading.lower() or holds_flags([one]))
        guess.propose("capacity", "capacity", only=is_plausible, rivals=True)
    else:
        kinds = ["lecturer_capacity", "capacity", *(["max_projects"] if are_chosen else [])]
        of_projects = [one for one in guess.free("capacity") if _is_about(PROJECT, one) and not are_chosen]
        unclear += [one for one in of_projects if not _is_about(STUDENT, one)]
        if len(guess.has("lecturer_capacity", "capacity")) > len(of_projects):
            limits = [one for one in of_projects if {"limit", "cap"} & {*words(one.heading)}]
            guess.propose("max_projects", "capacity", only=limits.__contains__)
        guess.propose("capacity", *kinds, only=is_plausible, rivals=True)
    other = "projects, call it max_projects" if table.holds == "lecturers" else "something else, have it ignored"
    instead = "max_projects" if table.holds == "lecturers" else "ignored"
    message = f"A limit was taken to count students. If it counts {other}."
    doubt((one for one in unclear if one.means == "capacity"), "guessed_column", message, instead)
    guess.propose("capacity", "student", only=lambda one: one.heading.casefold() == "students" and one.holds_numbers)
    guess.propose("minimum", "minimum")
    guess.propose("max_projects", "max_projects", only=lambda one: one.holds_numbers)
    guess.propose(
        "target", "target", only=lambda one: one.holds_numbers and (table.holds == "lecturers" or is_the_lecturers(one))
    )


def _is_about(noun: str, column: Column) -> bool:
    return any(re.fullmatch(noun, word) for word in words(column.heading))


def propose_grade(guess: Guess) -> None:
    """A quiz adds columns such as "Score" with one value for everybody, and a long question may mention "points"."""

    def ranks_anyone(column: Column) -> bool:
        is_prose = len(column.heading.split()) > 3 and mostly(len(cell) > 9 for cell in column.sample)
        is_idle = len(set(column.cells)) == 1 and (guess.has("time", "started") or " " in column.cells[0])
        return not is_prose and not is_idle

    if guess.table.having("class_rank", "grade"):
        return
    ranks = guess.propose("class_rank", "rank", only=ranks_anyone, rivals=True)
    for column in ranks or guess.propose("grade", "grade", only=ranks_anyone, rivals=True):
        if stated := stated_scale(column.heading):
            column.means = "class_rank" if stated == "ranks" else "grade"
        elif mostly(bool(re.fullmatch(r"\d+(st|nd|rd|th)", cell.casefold())) for cell in set(column.sample)):
            column.means = "class_rank"
        elif column.means == "grade" and _may_count_downwards(column):
            message = "Higher grades were taken to be better. If 1 is the best, say that the column is a class_rank."
            doubt([column], "grade_direction", message, "class_rank")
        elif guess.has("time") and not re.search(
            "grade|mark|gpa|wam|average|rank|result", column.heading, re.IGNORECASE
        ):
            doubt([column], "guessed_column", "An answer on a form was taken for the grade that ranks the students.")


def _may_count_downwards(column: Column) -> bool:
    """As grades from 1 to 6 may, but not a GPA, or classes such as 2:1."""
    if "gpa" in column.heading.lower() or not column.holds_numbers or ":" in "".join(column.sample):
        return False
    return all(value is None or 1 <= value <= 6 for value in map(amount, set(column.cells)))
