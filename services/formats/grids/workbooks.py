"""Rows of text from the sheets of an .xlsx workbook, as the person who saved it saw them."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import repeat
from typing import Any

from services.formats.cells import UNCOMPUTED_FORMULA, visible
from services.formats.grids.grid import Grid, Row, trimmed
from services.formats.reading import InputError, Origin, quoted

_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')
_ESCAPED = re.compile(r"_x(00[01][0-9A-F]|005F)_")


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def workbook_grids(data: bytes, origin: Origin) -> list[Grid]:
    try:
        with warnings.catch_warnings(action="ignore"), zipfile.ZipFile(io.BytesIO(data)) as archive:
            # zipfile never yields more of a member than its declared size.
            origin.log.count_unpacked(sum(member.file_size for member in archive.infolist()), origin)
            if "xl/workbook.xml" not in archive.namelist():
                origin.refuse("this is not an .xlsx workbook. Save it as .xlsx or CSV")
            return list(_sheets(data, archive, origin))
    except InputError:
        raise
    except Exception as error:  # openpyxl meets damage with whatever exception lies nearest
        origin.refuse(f"the workbook is damaged ({type(error).__name__}). Open it and save it again")


def _sheets(data: bytes, archive: zipfile.ZipFile, book_origin: Origin) -> Iterator[Grid]:
    from openpyxl import load_workbook

    book: Any = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    with_formulas: Any = None
    parts_read = set()
    for sheet in book.worksheets:
        origin = book_origin.at(f"sheet {quoted(sheet.title)}")
        if sheet.sheet_state != "visible":
            origin.warn("sheet_skipped", "A sheet was not read.", "it is hidden")
            continue
        if sheet._worksheet_path in parts_read:
            origin.refuse("the workbook is damaged: two sheets share their content")
        parts_read.add(sheet._worksheet_path)
        xml = archive.read(sheet._worksheet_path)
        formulas = None
        if _FORMULA.search(xml):
            with_formulas = with_formulas or load_workbook(io.BytesIO(data), read_only=True, keep_links=False)
            formulas = with_formulas[sheet.title]
        rows = list(_rows(sheet, formulas, origin))
        _fill_merged(rows, xml, origin)
        if rows:
            yield Grid(origin, sheet.title, rows, is_sheet=True)


def _rows(sheet: Any, formulas: Any, origin: Origin) -> Iterator[Row]:
    # The size that a sheet declares is often wrong, and openpyxl would cut the rows to it.
    for view in filter(None, (sheet, formulas)):
        view.reset_dimensions()
    as_typed = formulas.iter_rows() if formulas else repeat(())
    for number, (row, typed) in enumerate(zip(sheet.iter_rows(), as_typed, strict=False), 1):
        origin.log.count_cells(len(row) or 1, origin)
        # Any number of cells can point at one long text.
        origin.log.count_letters(sum(len(cell.value) for cell in row if isinstance(cell.value, str)), origin)
        cells = [_shown(cell) for cell in row]
        for column, cell in enumerate(typed):
            if cell.data_type == "f" and row[column].value is None and row[column].data_type == "n":
                cells[column] = UNCOMPUTED_FORMULA
        if trimmed(cells):
            yield number, cells


def _shown(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, str):
        return visible(_ESCAPED.sub(lambda code: chr(int(code[1], 16)), value)).replace("\r", "").strip()
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    style = cell.number_format or ""
    if style.endswith("%"):
        return f"{value * 100:.15g}%"
    text = f"{value:.15g}" if isinstance(value, float) else str(value)
    return text.zfill(len(style)) if text.isdigit() and not style.strip("0") else text


def _fill_merged(rows: list[Row], xml: bytes, origin: Origin) -> None:
    """A cell merged downwards, such as a lecturer beside several projects, counts for each of its rows."""
    from openpyxl.utils import column_index_from_string

    by_number = dict(rows)
    for letters, top, bottom in _MERGED.findall(xml):
        column = column_index_from_string(letters.decode()) - 1
        value = by_number.get(int(top), [])[column : column + 1]
        below = range(int(top) + 1, int(bottom) + 1) if value else ()
        origin.log.count_cells(len(below) * (column + 1), origin)
        origin.log.count_letters(len(below) * len("".join(value)), origin)
        for cells in filter(None, map(by_number.get, below)):
            cells.extend([""] * (column + 1 - len(cells)))
            cells[column] = cells[column] or value[0]
