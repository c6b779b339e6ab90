"""A grid with its header found: columns to be asked for by meaning, and cells to be named in a message."""

from collections.abc import Callable, Iterable, Sequence
from itertools import islice, zip_longest

from strongmatch.formats.cells import amount, damage, is_nothing, out_of_one_total, unclear_numbers
from strongmatch.formats.grids.grid import Grid, Row
from strongmatch.formats.headings import meaning
from strongmatch.formats.reading import Origin, quoted

_SAMPLE = 50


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
        self._filled = [any(cell and cell != "anonymous" for cell in cells) for cells in self.columns]
        self.headed_width = len(headings)
        self.used: set[int] = set()
        self.remarks: list[str] = []
        self.has_fixed_columns = False

    def __len__(self) -> int:
        return len(self.row_numbers)

    def all_of(self, *kinds: str) -> list[int]:
        """The columns of these kinds that hold anything, in the order of `kinds`, the clearest heading first."""
        found = [column for column, heading in enumerate(self.meanings) if heading.kind in kinds]
        found = [column for column in found if self._filled[column]]
        return sorted(found, key=lambda column: (kinds.index(self.meanings[column].kind), self.meanings[column].order))

    def take(self, *kinds: str, sole: str = "", only: Callable[[int], bool] | None = None) -> int | None:
        """The best unused column of these kinds. With `sole`, an equally good rival for that purpose is refused."""
        found = [column for column in self.all_of(*kinds) if column not in self.used and (not only or only(column))]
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
        return mostly(amount(cell) is not None for cell in self.sample(column))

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

    def numbers(
        self, columns: Sequence[int], expected: str = "a number", blanks: Sequence[str] = ()
    ) -> dict[str, float]:
        """The value of each distinct cell of the columns. Blank cells have none, and anything else is a fault."""
        distinct = set().union(*(self.columns[column] for column in columns))
        values = {cell: value for cell in distinct if (value := amount(cell)) is not None}
        values = values or out_of_one_total(distinct)
        unclear = unclear_numbers(values)
        wrong = {
            cell for cell in distinct - values.keys() if not is_nothing(cell) and cell.casefold() not in blanks
        } | unclear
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
        self.origin.note(content if self.has_fixed_columns else "; ".join([content, *self.remarks]))


def mostly(answers: Iterable[bool]) -> bool:
    given = list(answers)
    return 2 * sum(given) > len(given)
