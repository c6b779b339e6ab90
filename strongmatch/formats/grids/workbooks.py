"""Rows of text from the sheets of an .xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from strongmatch.formats.grids.grid import Grid, Row
from strongmatch.formats.reading import InputError, Origin, quoted

_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')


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
    from openpyxl.reader.excel import ExcelReader
    from openpyxl.styles.stylesheet import apply_stylesheet
    from openpyxl.xml.constants import SHARED_STRINGS

    from strongmatch.formats.grids.sheet_xml import SheetReader

    package: Any = ExcelReader(io.BytesIO(data), keep_links=False)
    package.read_manifest()
    package.read_workbook()
    apply_stylesheet(archive, package.wb)
    shared = package.package.find(SHARED_STRINGS)
    reader = SheetReader(package.wb, archive.read(shared.PartName[1:]) if shared else b"")
    parts_read = set()
    for sheet, part in package.parser.find_sheets():
        origin = book_origin.at(f"sheet {quoted(sheet.name)}")
        if not part.Type.endswith("/worksheet"):
            continue
        if sheet.state != "visible":
            origin.warn("sheet_skipped", "A sheet was not read.", "it is hidden")
            continue
        if part.target in parts_read:
            origin.refuse("the workbook is damaged: two sheets share their content")
        parts_read.add(part.target)
        xml = archive.read(part.target)
        rows = list(reader.rows(xml, origin))
        _fill_merged(rows, xml, origin)
        if rows:
            yield Grid(origin, sheet.name, rows, is_sheet=True)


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
