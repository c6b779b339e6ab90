"""One rank or grade for each student, which stands in for the lecturers who give no ranking."""

import re
from collections.abc import Iterable

from strongmatch.formats.assembly.draft import Draft
from strongmatch.formats.assembly.matrices import in_order
from strongmatch.formats.cells import amount, is_nothing, number
from strongmatch.formats.headings import stated_scale
from strongmatch.formats.reading import quoted
from strongmatch.formats.tables.table import Table, mostly

# A+, A, A-, or a scale in bands such as A1 to A5, B1 to B3.
_LETTER_GRADE = re.compile(r"([A-HU]) ?([-+*−]?|[1-9])", re.IGNORECASE)
_LETTER_STEPS = {"*": 0, "+": 0, "": 1, "-": 2, "−": 2}
# Scales in words, each best first.
_SECONDS = (r"2[:.]1|2[:.]?i|2\(i\)|upper second", r"2[:.]2|2[:.]?ii|2\(ii\)|lower second")
_CLASSES = [
    re.compile(rf"(?:({')|('.join(bands)}))(?: class)?(?: honours)?", re.IGNORECASE)
    for bands in (
        ("1|1st|first", *_SECONDS, "3|3rd|third", "pass", "fail"),
        ("high distinction", "distinction", "merit|credit", "pass", "fail"),
    )
]
_HIGHEST_GRADE = 1000


def take_merit(table: Table) -> int | None:
    """A quiz adds columns such as "Score" with one value for everybody, and a long question may mention "points"."""

    def ranks_anyone(column: int) -> bool:
        is_prose = len(table.headings[column].split()) > 3 and mostly(len(cell) > 9 for cell in table.sample(column))
        is_a_quiz = bool(table.all_of("time", "started")) and len(set(table.columns[column])) == 1
        return not (is_prose or is_a_quiz)

    column = table.take("rank", sole="the rank that all lecturers share", only=ranks_anyone)
    if column is None:
        return table.take("grade", sole="the grade that ranks the students", only=ranks_anyone)
    return column


def read_merit(table: Table, column: int | None, rows: Iterable[tuple[str, int]], draft: Draft) -> None:
    """Make the column the ranking of every lecturer who gives none. A student with a blank is left out of it."""
    if column is None:
        return
    if draft.ranking:
        table.origin.refuse(f"{table.named(column)} ranks the students, and so does another table. Remove one of them")
    keys, direction = _merit_keys(table, column)
    of_student: dict[str, float] = {}
    for student, row in rows:
        key = keys.get(table.columns[column][row])
        if student and key is not None and of_student.setdefault(student, key) != key:
            table.at(row, column).fault(f"an earlier row gives {quoted(student)} another value")
    draft.ranking = in_order((key, student) for student, key in of_student.items())
    table.remarks.append(
        f"{table.named(column)} ranks the students for every lecturer who gives no ranking, {direction}"
    )


def _merit_keys(table: Table, column: int) -> tuple[dict[str, float], str]:
    cells = table.columns[column]
    if mostly(bool(_LETTER_GRADE.fullmatch(cell)) for cell in table.sample(column)):
        letters = {cell: found for cell in set(cells) if (found := _LETTER_GRADE.fullmatch(cell))}
        for row, cell in enumerate(cells):
            if cell not in letters and not is_nothing(cell):
                table.at(row, column).fault(f"{quoted(cell)} is not a letter grade like the others")
        steps = {
            cell: int(found[2]) if found[2].isdigit() else _LETTER_STEPS[found[2]] for cell, found in letters.items()
        }
        return {cell: 10.0 * ord(found[1].upper()) + steps[cell] for cell, found in letters.items()}, "A first"
    if classes := _classes(table, column):
        return classes, "the best class first"
    values = table.numbers([column])
    stated = stated_scale(table.headings[column])
    are_places = mostly(cell.casefold().endswith(("st", "nd", "rd", "th")) and cell[:-2].isdigit() for cell in values)
    if stated == "ranks" or (not stated and (are_places or table.meanings[column].kind == "rank")):
        return values, "lowest first"
    if (
        not stated
        and "gpa" not in table.headings[column].lower()
        and all(1 <= (amount(cell) or 0) <= 6 for cell in values)
    ):
        message = 'Higher grades were taken to be better. If 1 is the best grade, head the column "Grade (1 is best)".'
        table.origin.warn("grade_direction", message, table.named(column))
    return {cell: -value for cell, value in values.items()}, "highest first"


def _classes(table: Table, column: int) -> dict[str, float]:
    """The place of each cell, if all are classes of one scale and not all could be numbers."""
    cells = {cell for cell in set(table.columns[column]) if not is_nothing(cell)}
    if any(number(cell) is None for cell in cells):
        for scale in _CLASSES:
            places = {cell: float(found.lastindex or 0) for cell in cells if (found := scale.fullmatch(cell))}
            if len(places) == len(cells):
                return places
    return {}


def warn_of_unread_merit(table: Table) -> None:
    """Call this if nothing ranks the students: a column of numbers may, under a heading that we don't know."""
    for column in table.unused():
        values = {number(cell) for cell in table.sample(column)}
        could_rank = len(values) > 1 and all(value is not None and 0 <= value <= _HIGHEST_GRADE for value in values)
        if could_rank and table.headings[column] and table.meanings[column].kind in ("", "weight"):
            message = 'A column of numbers was not read. If it ranks the students, head it "Rank" or "Grade".'
            table.origin.warn("unread_ranking", message, table.named(column))
