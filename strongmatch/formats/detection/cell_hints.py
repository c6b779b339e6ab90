"""What a column's cells hint at, where its heading hints at nothing. Such hints then count as a heading's do."""

from collections.abc import Sequence

from strongmatch.formats.detection.guess import VALUE_HINTS, Guess, Known, doubt, fitting, naming
from strongmatch.formats.detection.headings import Hint
from strongmatch.formats.detection.people import holds_times, is_distinct
from strongmatch.formats.detection.roles import has_pairs
from strongmatch.formats.grids.cells import folded
from strongmatch.formats.tables.table import Column, mostly

_BY_CELLS = 1000  # the order of such a hint, after that of any heading
_SHORTEST_TELLING_NUMBER = 4
_WIDEST = 50


def _is_telling(column: Column) -> bool:
    """Small numbers are somebody's ids by chance."""
    return not column.holds_numbers or min(map(len, column.sample)) >= _SHORTEST_TELLING_NUMBER


def find_lecturers(projects: Guess, guesses: Sequence[Guess]) -> None:
    """A table with a row for each of the names that recur beside the projects is that of their lecturers."""
    owners = projects.has(*naming("lecturer"))
    for column in owners or [one for one in projects.free("")[:_WIDEST] if not is_distinct(one.cells)]:
        names = set(map(folded, column.cells)) - {""}
        for guess in guesses if len(names) > 1 and _is_telling(column) else ():
            others = guess.free()
            if guess.table.holds or guess.rule or guess.named or len(others) > 6 or len(guess.table) > 3 * len(names):
                continue
            key = next((one for one in others if is_distinct(one.cells) and names <= {*map(folded, one.cells)}), None)
            if key and not guess.has("place", "list", *naming("student")) and guess.table.header:
                guess.table.holds = "lecturers"
                guess.hints[key] = Hint("lecturer", _BY_CELLS)
                doubt([key], "guessed_table", "A table was taken for the lecturers, as the projects name its rows.")
                return


def hint_at_people(guesses: Sequence[Guess], known: Known) -> None:
    """In the tables that are left once the projects are known: the students, and the parts of a row for each pair."""
    for guess in guesses:
        if not guess.has(*naming("student")) and not guess.has("place", "list", "time") and guess.table.header:
            _find_students(guess, [other for other in guesses if other is not guess], known)
        for noun in ("project", "lecturer"):
            _find_pairs(guess, noun, known)


def _find_students(guess: Guess, others: Sequence[Guess], known: Known) -> None:
    """A column that has the ids, names or emails of another table's students."""
    choosers = [other for other in others if other.has("place", "list", "time", *naming("student"))]
    keys = (one for other in choosers for one in other.has(*naming("student"), "name", "email", "username"))
    columns = list(
        filter(_is_telling, guess.free("id", "name", "email", *["username", ""] * (not guess.has("id")))[:_WIDEST])
    )
    students = {folded(cell) for key in keys if columns for cell in key.cells}
    for column in columns:
        is_among = mostly(folded(cell) in students for cell in column.sample)
        if is_among and not any(fitting(known[noun])(column) for noun in ("project", "lecturer")):
            kind = guess.hints[column].kind
            guess.hints[column] = Hint(f"student_{kind if kind in ('name', 'email') else 'id'}", _BY_CELLS)
            return


def _find_pairs(guess: Guess, noun: str, known: Known) -> None:
    """Students who recur, each time beside another project or lecturer, and a number."""
    if guess.has("place", "list", "time") or not guess.table.header or len(free := guess.free()) > 8:
        return
    if guess.has(*naming("student")) and has_pairs(guess, noun):
        return
    fits = fitting(known[noun])
    named = [one for one in free if guess.hints[one].kind in ("", "choice", *naming(noun))]
    named = [one for one in named if fits(one) and (_is_telling(one) or guess.hints[one].kind in naming(noun))]
    rest = [one for one in guess.free("", "name", "email", "username") if one not in named]
    people = guess.has(*naming("student")) or [one for one in rest if _is_telling(one) and not holds_times(one)]
    numbers = [one for one in guess.has(*VALUE_HINTS) if one not in named]
    numbers = numbers or [one for one in rest if one.holds_numbers and one not in people and len(set(one.cells)) > 1]
    if len(named) != 1 or not people or len(numbers) != 1:
        return
    pairs = set(zip(people[0].cells, named[0].cells, strict=True))
    if len(pairs) == len(guess.table) and 4 * len(set(people[0].cells)) < 3 * len(pairs):
        for column, kind in ((people[0], "student"), (named[0], noun), (numbers[0], "weight")):
            if guess.hints[column].kind not in (*naming(kind), *(VALUE_HINTS if kind == "weight" else ())):
                guess.hints[column] = Hint(kind, _BY_CELLS)
