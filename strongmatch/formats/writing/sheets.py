"""Writing workbooks in which text stays text."""

import io
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, islice
from typing import Any

Cell = str | int | float | None

_LONGEST_CELL = 32_767
_ROWS_THAT_SET_WIDTHS = 200
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def workbook_bytes(sheets: Mapping[str, Iterable[Sequence[Cell]]], *, text_columns: bool = False) -> bytes:
    """Each sheet's first row is its header. With `text_columns`, what is typed in later keeps its leading zeros."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def prepared(value: Cell, *, heading: bool) -> Any:
        if not isinstance(value, str):
            return value
        text = _storable(value)
        if not (heading or text_columns or text.startswith(("=", "#"))):
            return text or None
        cell = WriteOnlyCell(sheet, text)
        cell.data_type = "s"
        if heading:
            cell.font = Font(bold=True)
        if text_columns:
            cell.number_format = "@"
        return cell

    book = Workbook(write_only=True)
    for title, all_rows in sheets.items():
        sheet: Any = book.create_sheet(title)
        rows = iter(all_rows)
        first_rows = list(islice(rows, _ROWS_THAT_SET_WIDTHS))
        for column in range(len(first_rows[0])):
            longest = max(len(str(row[column] or "")) for row in first_rows if column < len(row))
            dimension = sheet.column_dimensions[get_column_letter(column + 1)]
            dimension.width = min(longest + 3, 110 if len(first_rows[0]) < 3 else 60)
            if text_columns:
                dimension.number_format = "@"
        sheet.freeze_panes = "A2"
        for number, row in enumerate(chain(first_rows, rows)):
            sheet.append([prepared(value, heading=not number) for value in row])
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def _storable(text: str) -> str:
    text = _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
    ending = " ... (cut short, as a cell holds no more)"
    return text if len(text) <= _LONGEST_CELL else text[: _LONGEST_CELL - len(ending)] + ending
