"""Capacities that no heading points to, or that are written in words."""

import re

from strongmatch.formats.detection.guess import Guess, Known, doubt
from strongmatch.formats.detection.headings import STUDENT
from strongmatch.formats.detection.people import counts_upwards, holds_people
from strongmatch.formats.detection.scales import holds_flags
from strongmatch.formats.grids.cells import amount, folded, number, words
from strongmatch.formats.tables.table import Column, mostly

_SIZES = {
    word: size
    for size, names in enumerate(
        (
            "one individual individually solo single alone einzel einzelarbeit allein individuel individuelle seul",
            "two pair pairs paired duo double paar partnerarbeit zweiergruppe binome pareja parejas",
            "three trio triple dreiergruppe trinome",
            "four",
            "five",
            "six",
        ),
        1,
    )
    for word in names.split()
}
_BARE_COUNTS = {"one", "two", "three", "four", "five", "six", "single", "double", "triple", "or"}
_GROUPS = {"group", "team", "gruppe", "gruppenarbeit", "groupe", "equipe", "grupo", "equipo"}
_FILLERS = {
    "a",
    "of",
    "or",
    "in",
    "up",
    "to",
    "only",
    "project",
    "work",
    "student",
    "students",
    "oder",
    "ou",
    "o",
    "de",
}
_RANGE = re.compile(rf"\d+ ?([-–/]|to|or) ?\d+ ?({STUDENT}|people|persons?)", re.IGNORECASE)
_MOST_WORDINGS = 12


def propose_capacity_by_cells(guess: Guess, known: Known) -> None:
    """The one column of words such as "Pair", or of numbers that seat the students where one seat each would not."""
    table, students = guess.table, len(known["student"])

    def seats_them(column: Column) -> bool:
        seats = [number(cell) or 0 for cell in column.cells] if column.holds_numbers else [0]
        are_counts = not any(own % 1 or own < 0 for own in seats) and not counts_upwards(column)
        return are_counts and 0 < 3 * students <= 4 * sum(seats) <= 16 * students

    if table.holds == "projects" and not table.having("capacity"):
        _propose_sizes(guess)
    is_short = table.holds != "projects" or len(table) < students
    if table.header and is_short and len(list(filter(seats_them, guess.free("")))) == 1:
        found = guess.propose("capacity", "", only=seats_them)
        doubt(found, "guessed_column", "A column was taken for the capacities, as its numbers would seat the students.")
    is_needed = table.holds == "projects" and is_short and not table.having("capacity")
    message = "There are too few seats, as no capacity was found. A column of words may give it, and was not read."
    doubt(filter(_has_few_wordings, guess.free("")[:50] * is_needed), "unread_capacity", message, "capacity")
    given = set(map(folded, table.labels))
    for column in table.having("capacity"):
        wordings = sorted(cell for cell in set(column.cells) if amount(cell) is None and folded(cell) not in given)
        table.labels |= {cell: size for cell in wordings[:_MOST_WORDINGS] if (size := _size(cell))}


def _propose_sizes(guess: Guess) -> None:
    """ "Group" gives no number, so a column that has it is only doubted."""
    asked = guess.has("capacity")
    columns = [one for one in guess.free()[:50] if _holds_sizes(one) and (one in asked or not _may_count_anything(one))]
    for column in columns:
        sizes = {_size(cell) or amount(cell) for cell in set(column.sample)}
        if len(columns) > 1 or None in sizes:
            message = "A column seems to say how many students a project takes, but was not read, so each takes one."
            doubt([column], "unread_capacity", message, "capacity")
        elif sizes != {1}:
            column.means = "capacity"
            doubt([column], "guessed_column", "A column was taken for the capacities, as its words are sizes of teams.")


def _may_count_anything(column: Column) -> bool:
    """ "One" and "Double" may as well be terms or credits."""
    return all(word in _BARE_COUNTS or word.isdigit() for cell in column.sample for word in words(cell[:100]))


def _has_few_wordings(column: Column) -> bool:
    wordings = set(column.sample)
    is_wording = not (column.holds_numbers or holds_flags([column]) or holds_people(column))
    return is_wording and 1 < len(wordings) < min(len(column.sample), 5) and max(map(len, wordings)) < 30


def _holds_sizes(column: Column) -> bool:
    wordings = set(column.sample)
    are_few = len(wordings) <= _MOST_WORDINGS and not column.holds_numbers
    says_some = any(_size(cell) for cell in wordings) and 2 * sum(map(_is_about_size, wordings)) >= len(wordings)
    return are_few and (says_some or mostly(map(_is_about_size, column.sample)))


def _is_about_size(cell: str) -> bool:
    said = {word for word in words(cell[:100]) if not word.isdigit()} - _FILLERS
    return bool(_RANGE.fullmatch(cell)) or (bool(said) and said <= _SIZES.keys() | _GROUPS)


def _size(cell: str) -> int | None:
    """2 for "Pair" and "Individual or pair", and 4 for "Group of 4". "Pair or group" has no upper end."""
    said = [word for word in words(cell[:100]) if word not in _FILLERS]
    counts = [int(word) for word in said if word.isdecimal()]
    sizes = [_SIZES[word] for word in said if word in _SIZES]
    is_open = not _GROUPS.isdisjoint(said) and not counts and _SIZES.get(said[-1], 0) < 2
    is_a_product = len(counts + sizes) > 1 and "pairs" in said  # "two pairs"
    is_plain = _is_about_size(cell) and not (is_open or is_a_product or _RANGE.fullmatch(cell))
    return max(counts + sizes, default=None) if is_plain else None
