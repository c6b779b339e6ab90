"""The shape of the students' table: whom its rows are about, and in which way it gives their preferences."""

import re

from strongmatch.formats.detection.attributes import propose_grade
from strongmatch.formats.detection.choices import propose_choices
from strongmatch.formats.detection.guess import VALUE_HINTS, Guess, Known, doubt, fitting, naming
from strongmatch.formats.detection.headings import LECTURER, may_be_a_person, place_in_words, stated_scale
from strongmatch.formats.detection.matrices import (
    Across,
    by_position,
    grids_of,
    headed_by,
    is_matrix,
    propose_matrix,
)
from strongmatch.formats.detection.people import is_distinct, propose_identity
from strongmatch.formats.detection.roles import has_pairs
from strongmatch.formats.detection.scales import holds_flags
from strongmatch.formats.grids.cells import identifier
from strongmatch.formats.tables.meanings import IN_A_MATRIX, LECTURERS_NUMBERS, LISTS, NUMBERS, PREFERENCES
from strongmatch.formats.tables.registers import Register
from strongmatch.formats.tables.table import Column, mostly

_MEANING_OF_VALUE = {"rank": "rank", "choice": "rank", "grade": "score", "weight": "number"}


def propose_preferences(guess: Guess, known: Known, scale: str | None) -> None:
    table, projects = guess.table, known["project"]
    if table.having("list_down") or lists_downwards(guess, projects):
        table.rows_are = "project"
        return propose_across(guess, known["student"], "list_down")
    is_bare = is_bare_matrix(guess, projects, scale)
    table.rows_are = table.rows_are or ("project" if _has_projects_as_rows(guess, projects, is_bare) else "student")
    if table.rows_are == "student" and has_pairs(guess, "project") and not table.having(*LISTS):
        propose_identity(guess, "project", subject=False)
        propose_identity(guess, "student")
        propose_value(guess, is_the_lecturers=True, prefix="lecturer_")
        own = propose_value(guess, is_the_lecturers=False)
        if own and len(set(own[0].cells)) > 2 and all(is_distinct(key.cells) for key in table.naming("student")[:1]):
            message = "Each student has one row, so its number orders nothing. If it ranks the students, say so."
            doubt(own, "one_pair_each", message, "grade" if own[0].means == "score" else "class_rank")
    else:
        if not is_bare or has_ids(guess, known["student" if table.rows_are == "project" else "project"], known):
            propose_identity(guess, table.rows_are, unlike=projects if table.rows_are == "student" else None)
        if table.rows_are == "project":
            propose_across(guess, known["student"])
        else:
            propose_lists(guess, projects, scale, is_bare=is_bare, by_cells=True)
    if table.rows_are == "student":
        propose_grade(guess)
    return None


def lists_downwards(guess: Guess, register: Register) -> bool:
    """Whether the first column counts "1st choice", "2nd choice", beside a list in each of the others."""
    first, *others = guess.free() or [Column(0, "", [""])]
    is_counted = all(place_in_words(cell) == place for place, cell in enumerate(first.cells, 1))
    if is_counted and others and guess.table.header and mostly(map(fitting(register), others[:20])):
        first.means = "ignored"
    return first.means == "ignored"


def is_bare_matrix(guess: Guess, register: Register, scale: str | None) -> bool:
    """With no header, numbers that are all ids are choices, unless they have gaps or are said to be ranks or scores."""
    columns = guess.table.columns[1:]
    if guess.table.header or guess.is_moreys or guess.table.having(*LISTS) or not columns:
        return False
    filled = [column for column in columns[:200] if column.sample]
    if guess.table.having(*IN_A_MATRIX) or not all(column.holds_numbers or holds_flags([column]) for column in filled):
        return bool(guess.table.having(*IN_A_MATRIX))
    has_gaps = any("" in cells[1:] for _, cells in guess.grid.rows[:200])
    are_ids = mostly(bool(register.exactly(cell)) for column in filled for cell in column.sample)
    return not are_ids or bool(
        (scale or has_gaps) and len(register) in (len(columns), len(columns) + 1, len(guess.table))
    )


def has_ids(guess: Guess, across: Register, known: Known) -> bool:
    """Whether a matrix with no header begins with a column of ids. Numbers do if they would be a column too many."""
    first, *rest = guess.table.columns
    if first.means or not _could_be_ids(first):
        return False
    own = known[guess.table.rows_are]
    are_known = all(map(own.exactly, first.sample)) and len(rest) + 1 != len(across) > 0
    return not first.holds_numbers or are_known or 0 < len(across) == len(rest)


def _could_be_ids(column: Column) -> bool:
    return all(column.cells) and is_distinct(column.cells)


def _has_projects_as_rows(guess: Guess, projects: Register, is_bare: bool) -> bool:
    table = guess.table
    if guess.has(*naming("student")) or not (free := [*table.naming("project"), *guess.free()]):
        return False
    if is_bare and (free[0].holds_numbers or not all(free[0].cells)):
        width = len(table.columns)
        is_wide = width == len(projects) or (width == len(projects) + 1 and _could_be_ids(free[0]))
        return not is_wide and (
            len(projects) in (len(table), table.row_numbers[-1]) or width > len(projects) > len(table)
        )
    are_listed = not table.header and not is_bare and free[0].holds_numbers
    if guess.hints[free[0]].kind not in naming("project") and (
        are_listed or {*guess.has("place", "list")} - {free[0]} or headed_by(guess, projects)
    ):
        return False
    is_paired = (has_pairs(guess, "project") or not guess.has(*naming("project"))) and not is_distinct(free[0].cells)
    return not is_paired and mostly(projects.find(cell) is not None for cell in free[0].sample)


def propose_value(guess: Guess, *, is_the_lecturers: bool | None = None, prefix: str = "") -> list[Column]:
    """The number in a row for each pair."""

    def is_wanted(column: Column) -> bool:
        return is_the_lecturers in (None, bool(re.search(LECTURER, column.heading, re.IGNORECASE)))

    if guess.table.having(*(LECTURERS_NUMBERS if prefix else (*NUMBERS, "tick"))):
        return []
    found = guess.propose(prefix + "number", *VALUE_HINTS, only=is_wanted, rivals=True)
    for column in found:
        if not stated_scale(column.heading):
            column.means = prefix + _MEANING_OF_VALUE[guess.hints[column].kind]
    return found


def propose_lists(
    guess: Guess, register: Register, scale: str | None, *, is_bare: bool = False, by_cells: bool
) -> None:
    """Where each row is somebody's list of the register's members: a matrix, or their names."""
    table = guess.table
    if is_bare or table.having(*(means for means in PREFERENCES if means in IN_A_MATRIX)):
        return propose_across(guess, register)
    across, *others = grids_of(guess, register) or [{}]
    for grid in others:
        _pass_over(grid, register)
    if len(across) > 1 and not table.having(*LISTS) and _are_ticked_by_name(across, register):
        propose_across(guess, register, "tick")
    elif not table.having(*LISTS) and is_matrix(guess, across, register, scale):
        table.columns_are = table.columns_are or register.noun
        propose_matrix(guess, across, register)
    else:
        _pass_over(across, register)
        propose_choices(guess, register, by_cells=by_cells)
    return None


def _are_ticked_by_name(across: Across, register: Register) -> bool:
    """Some forms give each tick box a column, and repeat its name where it was ticked."""
    named = {(register.exactly(cell), identity) for column, identity in across.items() for cell in column.sample[:10]}
    is_numbered = any(column.holds_numbers for column in across)
    return len(named) > 1 and not is_numbered and all(found == identity for found, identity in named)


def _pass_over(grid: Across, register: Register) -> None:
    """Moodle repeats each rating as text, beside its own allocation."""
    unread = [column for column in grid if not column.means and column.is_filled]
    if len(unread) > 1 and not any(map(fitting(register), unread[:5])):
        if not re.search(r" - (Text|Allocation)$", unread[0].heading):
            message = f"A grid with a column for each {register.noun} was not read, as other columns hold the choices."
            doubt(unread[:1], "unread_grid", message, "rank")
        for column in unread:
            column.means = "ignored"


def propose_across(guess: Guess, register: Register, means: str = "number") -> None:
    """A matrix, whose columns are known by their headings or else by their order."""
    table = guess.table
    table.columns_are = table.columns_are or register.noun
    given = [column for column in table.having(*IN_A_MATRIX) if means in PREFERENCES or column.means not in PREFERENCES]
    across = headed_by(guess, register)
    for column in given if register else ():
        column.of = column.of or ("" if column in across else column.stood_for)
    across = across or headed_by(guess, register)
    if not register and table.header:
        free = [one for one in table.columns if not one.means and one.heading.casefold() not in ("", "total", "sum")]
        people = [
            one for one in free if guess.hints[one].kind in ("", "numbered", "place") or may_be_a_person(one.heading)
        ]
        across = {column: identifier(column.heading) for column in (*given, *people)}
    elif not table.header:
        rest = [column for column in table.columns if column in given or not column.means]
        across = (by_position(rest, register) or by_position(given, register)) | across
    elif not across and not any(column.of for column in given):
        across = by_position(given, register)
    for column in given:
        if column not in across:
            column.of = column.of or column.heading
    if across:
        propose_matrix(guess, across, register, means)
    for column in table.having("tick"):
        table.labels |= {cell: 1 for cell in column.sample[:1] if not column.holds_numbers and register.exactly(cell)}
