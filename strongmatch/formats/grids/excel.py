"""The sheets of Excel's two formats.

openpyxl builds an object for each cell, and behind defusedxml parses in pure Python: a large sheet took a minute.
"""

import io
import posixpath
import re
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format
from openpyxl.utils import column_index_from_string
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel, from_ISO8601
from openpyxl.xml.constants import REL_NS, SHARED_STRINGS, SHEET_MAIN_NS

from strongmatch.formats.grids.cells import UNCOMPUTED_FORMULA, visible
from strongmatch.formats.grids.grid import Row, Sheet, xml_elements

_ROW, _VALUE, _FORMULA, _INLINE, _SHARED, _TEXT, _RUN = (
    f"{{{SHEET_MAIN_NS}}}{tag}" for tag in ("row", "v", "f", "is", "si", "t", "r")
)
_ESCAPED = re.compile(r"_x(00[01][0-9A-F]|005F)_")
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')


def _number_shower(formats: list[str], is_from_1904: bool) -> Callable[[str, int], str]:
    """A stored number and its style to the text that the cell shows, but with every decimal place."""
    is_date = cache(is_date_format)

    @cache
    def shown(stored: str, style: int) -> str:
        value = int(stored) if stored.lstrip("-").isdigit() else float(stored)
        form = formats[style] if style < len(formats) else ""
        if is_date(form):
            try:
                return str(from_excel(value, MAC_EPOCH if is_from_1904 else WINDOWS_EPOCH, is_timedelta_format(form)))
            except (OverflowError, ValueError):
                return "#VALUE!"
        if form.endswith("%"):
            return f"{value * 100:.15g}%"
        text = f"{value:.15g}" if isinstance(value, float) else str(value)
        return text.zfill(len(form)) if text.isdigit() and not form.strip("0") else text

    return shown


def xls_sheets(data: bytes) -> Iterator[Sheet]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, on_demand=True, logfile=io.StringIO()
    )
    formats = [getattr(book.format_map.get(style.format_key), "format_str", "") or "" for style in book.xf_list]
    number = _number_shower(formats, bool(book.datemode))

    def shown(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
        if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            return number(repr(cell.value), cell.xf_index)
        return str(bool(cell.value)) if cell.ctype == xlrd.XL_CELL_BOOLEAN else _unescaped(cell.value)

    for position in range(book.nsheets):
        sheet = book.sheet_by_index(position)
        rows = enumerate((list(map(shown, row)) for row in sheet.get_rows()), 1)
        merged = [(left, top + 1, bottom) for top, bottom, left, _ in sheet.merged_cells]
        yield Sheet(sheet.name, bool(sheet.visibility), rows, merged)
        book.unload_sheet(position)


def xlsx_sheets(archive: ZipFile) -> Iterator[Sheet]:
    def found(part: str, tag: str) -> Iterator[Element]:
        elements = xml_elements(archive.read(part)) if part in archive.namelist() else ()
        return (element for element in elements if element.tag.endswith("}" + tag))

    own = {form.get("numFmtId"): form.get("formatCode", "") for form in found("xl/styles.xml", "numFmt")}
    codes = [style.get("numFmtId", "0") for styles in found("xl/styles.xml", "cellXfs") for style in styles]
    is_from_1904 = any(book.get("date1904") in ("1", "true") for book in found("xl/workbook.xml", "workbookPr"))
    number = _number_shower([own.get(code) or BUILTIN_FORMATS.get(int(code), "") for code in codes], is_from_1904)
    parts = {part.get("ContentType"): part.get("PartName", "") for part in found("[Content_Types].xml", "Override")}
    texts = xml_elements(archive.read(parts[SHARED_STRINGS][1:]), _SHARED) if SHARED_STRINGS in parts else ()
    shared = list(map(_text_in, texts))

    def shown(cell: Element) -> str:
        kind, value = cell.get("t", "n"), cell.findtext(_VALUE)
        if kind == "inlineStr":
            return "".join(map(_text_in, cell.findall(_INLINE)))
        if not value:
            return UNCOMPUTED_FORMULA if kind == "n" and cell.find(_FORMULA) is not None else ""
        if kind == "s":
            return shared[int(value)]
        if kind == "n":
            return number(value, int(cell.get("s") or 0))
        if kind == "b":
            return str(bool(int(value)))
        return str(from_ISO8601(value)) if kind == "d" else _unescaped(value)

    links = {link.get("Id"): link.attrib for link in found("xl/_rels/workbook.xml.rels", "Relationship")}
    parts_read = set()
    for sheet in found("xl/workbook.xml", "sheet"):
        link = links.get(sheet.get(f"{{{REL_NS}}}id"), {})
        if link.get("Type", "").endswith("/worksheet"):
            part = posixpath.normpath(posixpath.join("/xl", link["Target"]))[1:]
            if part in parts_read:
                raise ValueError("two sheets share their content")
            parts_read.add(part)
            xml = archive.read(part)
            merged = [(column_index_from_string(at.decode()) - 1, int(a), int(b)) for at, a, b in _MERGED.findall(xml)]
            yield Sheet(sheet.get("name", ""), sheet.get("state", "visible") != "visible", _rows(xml, shown), merged)


def _rows(xml: bytes, shown: Callable[[Element], str]) -> Iterator[Row]:
    number = 0
    for row in xml_elements(xml, _ROW):
        number = int(float(row.get("r", number + 1)))
        cells: list[str] = []
        for cell in row:
            place = cell.get("r")
            column = column_index_from_string(place.rstrip("0123456789")) if place else len(cells) + 1
            if column != len(cells) + 1:
                cells += [""] * (column - len(cells))
            cells[column - 1 : column] = [shown(cell)]
        yield number, cells


def _text_in(element: Element) -> str:
    """Plain or in runs of formatting, and without a phonetic guide."""
    runs = "".join([run.findtext(_TEXT, "") for run in element.findall(_RUN)])
    return _unescaped(element.findtext(_TEXT, "") + runs)


def _unescaped(text: str) -> str:
    if "_x" in text:
        text = _ESCAPED.sub(lambda code: chr(int(code[1], 16)), text)
    return visible(text).replace("\r", "").strip()
