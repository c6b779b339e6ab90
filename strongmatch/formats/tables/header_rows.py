"""Finding a grid's header, which may stand below a title or span two rows, and the rows of data under it."""

import re
from collections.abc import Sequence
from itertools import zip_longest

from solver_core.wording import counted
from strongmatch.formats.cells import amount, number, one_line
from strongmatch.formats.grids.grid import Grid, Row
from strongmatch.formats.headings import header_score, is_surely_a_header, meaning
from strongmatch.formats.reading import quoted
from strongmatch.formats.tables.table import Table, mostly

_HEADER_WITHIN = 30
_TOTAL = re.compile(r"((grand |sub)?totals?|sum|summe|gesamt|average|mean|count):?", re.IGNORECASE)
_ABOUT_THE_COLUMNS = re.compile(r"capacity|places|seats|quota|max(imum|\.)? (no\.? of )?students", re.IGNORECASE)
_FOOTNOTE = re.compile(
    r"[#*†]+ \D|(notes?|source|n\.?b\.?):|(exported|generated|printed) (on|by|at|from) ", re.IGNORECASE
)
_SAYS_WHO = ("student", "student_id", "student_name", "student_email", "username", "name", "family_name", "email")


def headed_table(grid: Grid) -> Table | None:
    """The table under the row that looks most like a header, or None if no row does."""
    position = _header_position(grid.rows[:_HEADER_WITHIN])
    if position is None:
        return None
    headings, end = grid.rows[position][1], position + 1
    for upper in range(position, max(position - 2, -1), -1):
        if joined := _two_row_header(grid.rows[upper : upper + _HEADER_WITHIN]):
            position, headings, end = upper, joined, upper + 2
            break
    table = Table(grid, headings, _data_rows(grid, headings, grid.rows[end:]))
    if position:
        table.remarks.append(f"the header is row {grid.rows[position][0]}, below {counted(position, 'row')} not read")
    return table


def _data_rows(grid: Grid, headings: list[str], rows: Sequence[Row]) -> list[Row]:
    kinds = [meaning(heading).kind for heading in headings]
    is_form = bool({"time", "started"} & {*kinds} and {*_SAYS_WHO} & {*kinds} and {"place", "list"} & {*kinds})
    answers = [column for column, kind in enumerate(kinds) if kind in (*_SAYS_WHO, "place", "list")]
    kept = []
    for row_number, cells in rows:
        first = next(filter(None, cells))
        if cells == headings or first.startswith('{"ImportId"'):
            continue
        is_abandoned = is_form and all(cells[column] in ("", "anonymous") for column in answers if column < len(cells))
        if is_abandoned or _is_no_entry(first, cells):
            message = "A row was not read, being a total, a note or a response that was left empty."
            grid.origin.at(f"row {row_number}").warn("row_skipped", message, quoted(one_line(" ".join(cells))))
        else:
            kept.append((row_number, cells))
    return kept


def _is_no_entry(first: str, cells: list[str]) -> bool:
    """A footnote, a row of totals, or the capacities of a matrix's columns."""
    if first == cells[-1] and _FOOTNOTE.match(first):
        return True
    is_labelled = _TOTAL.fullmatch(first) or (len(cells) > 2 and _ABOUT_THE_COLUMNS.fullmatch(first))
    return bool(is_labelled) and all(cell in ("", first) or number(cell) is not None for cell in cells)


def _header_position(rows: Sequence[Row]) -> int | None:
    filled = [sum(map(bool, cells)) for _, cells in rows]
    typical = sorted(filled)[len(filled) * 3 // 4] if rows else 0
    best, best_fit, wide_rows = None, (0, False), 0
    for position, (_, cells) in enumerate(rows):
        wide = 2 * filled[position] > typical
        score = header_score(cells) if filled[position] > 1 or typical == 1 else 0
        if wide and not wide_rows and not score and _heads_a_matrix(cells, rows[position + 1 :]):
            score = 1
        # Below the first full row, a lone word that could be a heading is far more likely to be data.
        if score > (wide_rows > 0 and filled[position] <= filled[position - 1]) and (score, wide) > best_fit:
            best, best_fit = position, (score, wide)
        if wide and is_surely_a_header(cells) and best == position:
            break
        wide_rows += wide and filled[position] >= min(typical, 3)
        if wide_rows == 3:
            break
    return best


def _heads_a_matrix(cells: list[str], below: Sequence[Row]) -> bool:
    """A blank corner above the ids, or a word above ids with digits and before columns 1, 2, 3."""
    start = next(column for column, cell in enumerate(cells) if cell)
    if start:
        return mostly(any(later[:start]) for _, later in below)
    in_sequence = len(cells) > 2 and all(number(cell) == column for column, cell in enumerate(cells) if column)
    return in_sequence and cells[0].isalpha() and mostly(not later[0].isalpha() for _, later in below)


def _two_row_header(rows: Sequence[Row]) -> list[str] | None:
    """ "Choices" spread over "1st" and "2nd" becomes "Choices [1st]" and "Choices [2nd]", as a form would write it."""
    if len(rows) < 3 or sum(map(bool, rows[0][1])) < 2:
        return None
    pairs = list(zip_longest(rows[0][1], rows[1][1], fillvalue=""))
    first_upper, first_lower = next(pair for pair in pairs if any(pair))
    spread = [column for column, (upper, lower) in enumerate(pairs) if lower and not upper]
    if first_lower not in ("", first_upper) or not spread:
        return None
    below = (cell for _, cells in rows[2:] for cell in cells[spread[0] : spread[-1] + 1] if cell)
    are_places = mostly(meaning(pairs[column][1]).kind in ("place", "numbered") for column in spread)
    if not are_places and not mostly(amount(cell) is not None for cell in below):
        return None
    headings, group, in_group = [], "", {*spread, *(column - 1 for column in spread)}
    for column, (upper, lower) in enumerate(pairs):
        group = upper or group
        headings.append(f"{group} [{lower}]" if column in in_group and lower not in ("", upper) else upper)
    return headings
