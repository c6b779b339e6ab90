"""A grid with its header found: columns that can be asked for by meaning, and cells that can be named in a message."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice, zip_longest

from services.formats.cells import damage, is_nothing, number, one_line, unclear_numbers
from services.formats.grids import Grid, Row
from services.formats.headings import header_score, meaning
from services.formats.reading import Origin, counted, quoted

_HEADER_WITHIN = 30
_SAMPLE = 50
_TOTAL = re.compile(r"((grand |sub)?totals?|sum|summe|gesamt|average|mean|count):?", re.IGNORECASE)


class Table:
    def __init__(self, grid: Grid, headings: Sequence[str], rows: Sequence[Row]) -> None:
        self.grid = grid
        self.origin = grid.origin
        width = max(len(headings), max((len(cells) for _, cells in rows), default=0))
        self.origin.log.count_cells(width * len(rows), self.origin)
        self.headings = [*headings, *[""] * (width - len(headings))]
        self.meanings = [meaning(heading) for heading in self.headings]
        self.row_numbers = [row_number for row_number, _ in rows]
        self.columns: list[Sequence[str]] = list(zip_longest(*(cells for _, cells in rows), fillvalue=""))
        self.columns += [("",) * len(rows)] * (width - len(self.columns))
        self.headed_width = len(headings)
        self.used: set[int] = set()
        self.remarks: list[str] = []

    def __len__(self) -> int:
        return len(self.row_numbers)

    def all_of(self, *kinds: str) -> list[int]:
        """The columns of these kinds that hold anything, in the order of `kinds`, the clearest heading first."""
        found = [column for column, heading in enumerate(self.meanings) if heading.kind in kinds]
        found = [column for column in found if any(cell and cell != "anonymous" for cell in self.columns[column])]
        return sorted(found, key=lambda column: (kinds.index(self.meanings[column].kind), self.meanings[column].order))

    def take(self, *kinds: str, sole: str = "") -> int | None:
        """The best unused column of these kinds. With `sole`, an equally good rival for that purpose is refused."""
        found = [column for column in self.all_of(*kinds) if column not in self.used]
        if not found:
            return None
        best, *others = found
        for rival in others if sole else ():
            if self.meanings[rival] == self.meanings[best] and self.columns[rival] != self.columns[best]:
                self.origin.refuse(
                    f"both {self.named(best)} and {self.named(rival)} could be {sole}. Remove or rename one of them"
                )
        self.used.add(best)
        return best

    def unused(self) -> list[int]:
        return [column for column, cells in enumerate(self.columns) if column not in self.used and any(cells)]

    def sample(self, column: int) -> list[str]:
        """The first cells of a column that hold something."""
        return list(islice((cell for cell in self.columns[column] if cell and not is_nothing(cell)), _SAMPLE))

    def holds_numbers(self, column: int) -> bool:
        return mostly(number(cell) is not None for cell in self.sample(column))

    def named(self, column: int) -> str:
        letters, rest = "", column + 1
        while rest:
            rest, letter = divmod(rest - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return (
            f"column {letters} ({quoted(self.headings[column], 40)})" if self.headings[column] else f"column {letters}"
        )

    def at(self, row: int, column: int | None = None) -> Origin:
        place = f"row {self.row_numbers[row]}"
        return self.origin.at(place if column is None else f"{place}, {self.named(column)}")

    def numbers(self, columns: Sequence[int], expected: str = "a number") -> dict[str, float]:
        """The value of each distinct cell of the columns. Blank cells have none, and anything else is a fault."""
        distinct = set().union(*(self.columns[column] for column in columns))
        values = {cell: value for cell in distinct if (value := number(cell)) is not None}
        unclear = unclear_numbers(values)
        wrong = {cell for cell in distinct - values.keys() if not is_nothing(cell)} | unclear
        for column in columns if wrong else ():
            for row, cell in enumerate(self.columns[column]):
                if cell in unclear:
                    self.at(row, column).fault(f"{cell} may have a decimal or a thousands mark. Write it without doubt")
                elif cell in wrong:
                    self.at(row, column).fault(damage(cell) or f"{quoted(cell)} is not {expected}")
        return values

    def report(self, content: str) -> None:
        """Say what was read and what was not. Cells beyond the header mean that a row has slipped."""
        ignored = self.unused()
        for column in ignored:
            if column >= self.headed_width and not self.grid.is_sheet:
                row = next(row for row, cell in enumerate(self.columns[column]) if cell)
                self.at(row, column).fault(
                    f"{quoted(self.columns[column][row])} stands beyond the last heading. "
                    "Give the column a heading, or put quotes around a cell that holds the separator"
                )
        if ignored:
            more = f" and {len(ignored) - 10} more" if len(ignored) > 10 else ""
            self.remarks.append(f"not read: {', '.join(map(self.named, ignored[:10]))}{more}")
        self.origin.note("; ".join([content, *self.remarks]))


def mostly(answers: Iterable[bool]) -> bool:
    given = list(answers)
    return 2 * sum(given) > len(given)


def headed_table(grid: Grid) -> Table | None:
    """The table under the row that looks most like a header, or None if no row does."""
    position = _header_position(grid.rows[:_HEADER_WITHIN])
    if position is None:
        return None
    header_number, headings = grid.rows[position]
    rows, totals = [], []
    for row in grid.rows[position + 1 :]:
        first = next(filter(None, row[1]))
        if _TOTAL.fullmatch(first):
            totals.append(row)
        elif row[1] != headings and not first.startswith('{"ImportId"'):
            rows.append(row)
    table = Table(grid, headings, rows)
    if position:
        table.remarks.append(f"the header is row {header_number}, below {counted(position, 'row')} not read")
    for row_number, cells in totals:
        message = "A row was taken for a total and not read."
        grid.origin.at(f"row {row_number}").warn("row_skipped", message, quoted(one_line(" ".join(cells))))
    return table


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
