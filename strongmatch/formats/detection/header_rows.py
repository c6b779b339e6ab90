"""Finding the separator of a text, and a grid's header, which may stand below a title or span two rows."""

import csv
import io
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice, zip_longest

from strongmatch.formats.detection.headings import header_score, hint, is_surely_a_header
from strongmatch.formats.grids.cells import amount, flag, is_nothing, number
from strongmatch.formats.grids.grid import Grid, Row
from strongmatch.formats.tables.plain_text import FIELDS, split
from strongmatch.formats.tables.table import mostly

_HEADER_WITHIN = 30
_SAMPLE_ROWS = 40
_SAMPLE_LETTERS = 200_000


def delimiter_of(text: str) -> str:
    """The right one reveals a header first, and gives most rows the same width."""

    def fit(delimiter: str) -> tuple[int, ...]:
        records = csv.reader(io.StringIO(text[:_SAMPLE_LETTERS]), delimiter=delimiter, skipinitialspace=True)
        lines = [[cell.strip() for cell in row] for row in islice(filter(any, records), _SAMPLE_ROWS)]
        rows = [row for row in lines if len(row) > 1]
        if not rows:
            return ()
        header = next((position for position, row in enumerate(lines[:10]) if is_surely_a_header(row)), _SAMPLE_ROWS)
        [(width, count)] = Counter(map(len, rows)).most_common(1)
        return -header, max(map(header_score, rows[:10])), count, width

    return max("\t;,|", key=fit)


def spaced_out(grid: Grid, role: str) -> tuple[Grid, bool]:
    """A text whose rows only lack separators is split at its spaces. True if it then has Morey's fields."""
    if grid.sheet or any(len(cells) > 1 for _, cells in grid.rows) or len(first := grid.rows[0][1][0].split()) < 2:
        return grid, False
    if header_score(first) > 1 and not (header_score(grid.rows[0][1]) and len(first) < 3):
        return replace(grid, rows=[(row, cells[0].split()) for row, cells in grid.rows]), False
    lines = [(row, cells[0].split()) for row, cells in grid.rows]
    if is_all_numbers(spaced := replace(grid, rows=lines)) and len({len(cells) for _, cells in lines}) == 1:
        has_ids = len({cells[0] for _, cells in lines}) == len(lines)
        if role not in FIELDS or not has_ids:
            return spaced, False
    has_digits = any(map(str.isdigit, "".join(first)))
    rows = [(row, split(cells[0], FIELDS.get(role, [])) or cells) for row, cells in grid.rows]
    is_moreys = role == "students" or (role in FIELDS and number([*rows[0][1], ""][1]) is not None)
    return (replace(grid, rows=rows), True) if is_moreys and (has_digits or not header_of(grid)) else (grid, False)


def header_of(grid: Grid) -> list[int]:
    """The numbers of the rows that read most like a header; none if no row has a heading that is known."""
    if is_all_numbers(grid):
        (first, top), *below = grid.rows[:_HEADER_WITHIN]
        ids = [cells[0] for _, cells in below]
        are_ids = all(all(line) and len(set(line)) == len(line) for line in (top[1:], ids))
        return [first] if not top[0] and are_ids and all(len(cells) <= len(top) for _, cells in below) else []
    if len(grid.rows) > 2 and grid.rows[2][1][0].startswith('{"ImportId"'):
        return [grid.rows[1][0]]  # Qualtrics has the questions between two rows of its own codes
    position = _header_position(grid.rows[:_HEADER_WITHIN])
    if position is None:
        return []
    for upper in range(position, max(position - 2, -1), -1):
        if _is_two_row_header(grid.rows[upper : upper + _HEADER_WITHIN]):
            return [grid.rows[upper][0], grid.rows[upper + 1][0]]
    first, cells = first_full_row(grid), grid.rows[position][1]
    # A row of data may hold words such as "No" and "1st choice", below headings that are not known.
    is_data = first < position and not is_surely_a_header(cells) and sum(map(bool, grid.rows[first][1])) >= len(cells)
    return [grid.rows[first if is_data and stands_out(grid.rows[first:][:_SAMPLE_ROWS]) else position][0]]


def is_all_numbers(grid: Grid) -> bool:
    return all(not cell or number(cell) is not None for _, cells in grid.rows[:_HEADER_WITHIN] for cell in cells[:200])


def first_full_row(grid: Grid) -> int:
    """Its position, below any title."""
    filled = [sum(map(bool, cells)) for _, cells in grid.rows[:_HEADER_WITHIN]]
    return next((position for position, cells in enumerate(filled) if cells > 1), 0)


def stands_out(rows: Sequence[Row]) -> bool:
    """Whether the first row is unlike the rest: words above numbers, or words of its own above cells that repeat."""
    (_, top), *below = rows[:_SAMPLE_ROWS]
    columns = list(zip_longest(*(cells for _, cells in below), fillvalue=""))
    counts = Counter(cell for column in columns for cell in column if cell)
    for heading, column in zip(top, columns, strict=False):
        is_a_word = not is_nothing(heading) and amount(heading) is None and flag(heading) is None
        if is_a_word and mostly(amount(cell) is not None or flag(cell) is not None for cell in column if cell):
            return True
    has_words = all(number(cell) is None for cell in top)
    return has_words and not any(map(counts.__contains__, top)) and max(counts.values(), default=0) > 1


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
    has_gaps = len(below) > 3 and mostly("" in later for _, later in below)
    if in_sequence and has_gaps and len(cells) > 5 and not any(cells[-1] in later for _, later in below):
        return number(cells[0]) is None  # nobody else ranks so many
    return in_sequence and cells[0].isalpha() and mostly(not later[0].isalpha() for _, later in below)


def _is_two_row_header(rows: Sequence[Row]) -> bool:
    """As where "Choices" is spread over "1st" and "2nd"."""
    if len(rows) < 3 or sum(map(bool, rows[0][1])) < 2:
        return False
    pairs = list(zip_longest(rows[0][1], rows[1][1], fillvalue=""))
    first_upper, first_lower = next(pair for pair in pairs if any(pair))
    spread = [column for column, (upper, lower) in enumerate(pairs) if lower and not upper]
    if first_lower not in ("", first_upper) or not spread:
        return False
    below = [(at, cells[at]) for _, cells in rows[2:] for at in spread if at < len(cells) and cells[at]]
    are_places = mostly(hint(pairs[column][1]).kind in ("place", "numbered") for column in spread)
    return are_places or mostly(
        amount(cell) is not None or (cell == pairs[at][1] and not first_lower) for at, cell in below
    )
