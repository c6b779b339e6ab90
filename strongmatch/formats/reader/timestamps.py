"""Which of several submissions came last."""

import re
from datetime import datetime, timedelta

from strongmatch.formats.grids.cells import number
from strongmatch.formats.reading import quoted
from strongmatch.formats.tables.table import Column, Table

_DAY_AND_MONTH = re.compile(r"(\d\d?)([/.-])(\d\d?)\2\d\d")
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)


class Timestamps:
    """A column of times. 01/02/2026 is read in the way that the column's other dates allow, or else in both."""

    def __init__(self, table: Table, column: Column) -> None:
        self.table = table
        self.column = column
        dates = [found for cell in column.cells if (found := _DAY_AND_MONTH.match(cell))]
        day_first = any(int(date[1]) > 12 or date[2] == "." for date in dates)
        month_first = any(int(date[3]) > 12 for date in dates)
        self.day_first = [day_first] if day_first != month_first else [True, False]

    def latest(self, rows: list[int]) -> int:
        """Of equal times, the lower row is the later."""
        winners = {max(rows, key=lambda row: (self._time(row, day_first), row)) for day_first in self.day_first}
        if len(winners) > 1:
            one, other, *_ = sorted(winners)
            self.table.at(other, self.column).fault(
                f"whether this or row {self.table.row_numbers[one]} came later depends on whether days or months "
                "stand first. Delete the earlier submission, or write the dates as 2026-02-01"
            )
        return max(winners)

    def _time(self, row: int, day_first: bool) -> datetime:
        from dateutil.parser import parse

        cell = self.column.cells[row]
        try:
            if (serial := number(cell)) is not None:
                return _SPREADSHEET_EPOCH + timedelta(milliseconds=serial)
            day_first = day_first and bool(_DAY_AND_MONTH.match(cell))
            return parse(cell[:80], dayfirst=day_first, ignoretz=True, default=_SPREADSHEET_EPOCH)
        except (ValueError, ArithmeticError):
            self.table.at(row, self.column).refuse(
                f"{quoted(cell)} is not a time, and one is needed to tell which of several submissions counts"
            )
