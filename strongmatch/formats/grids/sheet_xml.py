"""The cells of a worksheet's XML, as the person who saved it saw them.

openpyxl builds an object for each cell, and behind defusedxml parses in pure Python: a large sheet took a minute.
"""

import io
import re
from collections.abc import Iterator
from functools import cache
from typing import Any
from xml.etree.ElementTree import Element, iterparse

import defusedxml.ElementTree  # type: ignore[import-untyped]
from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE
from openpyxl.utils import column_index_from_string
from openpyxl.utils.datetime import from_excel, from_ISO8601
from openpyxl.xml.constants import SHEET_MAIN_NS

from strongmatch.formats.cells import UNCOMPUTED_FORMULA, visible
from strongmatch.formats.grids.grid import Row, trimmed
from strongmatch.formats.reading import Origin

_ROW, _VALUE, _FORMULA, _INLINE, _SHARED, _TEXT, _RUN = (
    f"{{{SHEET_MAIN_NS}}}{tag}" for tag in ("row", "v", "f", "is", "si", "t", "r")
)
_ESCAPED = re.compile(r"_x(00[01][0-9A-F]|005F)_")


class SheetReader:
    """`book` is openpyxl's workbook with its styles, and `shared_xml` the texts that its sheets share."""

    def __init__(self, book: Any, shared_xml: bytes) -> None:
        self._book = book
        self._shared = [_text_in(element) for element in _elements(shared_xml, _SHARED)] if shared_xml else []
        self._number = cache(self._shown_number)

    def rows(self, xml: bytes, origin: Origin) -> Iterator[Row]:
        number = 0
        for row in _elements(xml, _ROW):
            previous, number = number, int(float(row.get("r", number + 1)))
            cells: list[str] = []
            for cell in row:
                place = cell.get("r")
                column = column_index_from_string(place.rstrip("0123456789")) if place else len(cells) + 1
                if column != len(cells) + 1:
                    cells += [""] * (column - len(cells))
                cells[column - 1 : column] = [self._shown(cell)]
            origin.log.count_cells(len(cells) + max(number - previous, 1), origin)
            # Any number of cells can point at one long text.
            origin.log.count_letters(sum(map(len, cells)), origin)
            if trimmed(cells):
                yield number, cells

    def _shown(self, cell: Element) -> str:
        kind, value = cell.get("t", "n"), cell.findtext(_VALUE)
        if kind == "inlineStr":
            return "".join(map(_text_in, cell.findall(_INLINE)))
        if not value:
            return UNCOMPUTED_FORMULA if kind == "n" and cell.find(_FORMULA) is not None else ""
        if kind == "s":
            return self._shared[int(value)]
        if kind == "n":
            return self._number(value, int(cell.get("s") or 0))
        if kind == "b":
            return str(bool(int(value)))
        return str(from_ISO8601(value)) if kind == "d" else _unescaped(value)

    def _shown_number(self, stored: str, style: int) -> str:
        book = self._book
        value = int(stored) if stored.lstrip("-").isdigit() else float(stored)
        if style in book._date_formats:
            try:
                return str(from_excel(value, book.epoch, timedelta=style in book._timedelta_formats))
            except (OverflowError, ValueError):
                return "#VALUE!"
        code = book._cell_styles[style].numFmtId
        is_built_in = code < BUILTIN_FORMATS_MAX_SIZE
        form = BUILTIN_FORMATS.get(code, "") if is_built_in else book._number_formats[code - BUILTIN_FORMATS_MAX_SIZE]
        if form.endswith("%"):
            return f"{value * 100:.15g}%"
        text = f"{value:.15g}" if isinstance(value, float) else str(value)
        return text.zfill(len(form)) if text.isdigit() and not form.strip("0") else text


def _elements(xml: bytes, tag: str) -> Iterator[Element]:
    # Entities can be declared only before the root, so the slow, guarded parser need go no further.
    next(defusedxml.ElementTree.iterparse(io.BytesIO(xml), events=("start",), forbid_dtd=True))
    for _, element in iterparse(io.BytesIO(xml)):
        if element.tag == tag:
            yield element
            element.clear()


def _text_in(element: Element) -> str:
    """Plain or in runs of formatting, and without a phonetic guide."""
    runs = "".join([run.findtext(_TEXT, "") for run in element.findall(_RUN)])
    return _unescaped(element.findtext(_TEXT, "") + runs)


def _unescaped(text: str) -> str:
    if "_x" in text:
        text = _ESCAPED.sub(lambda code: chr(int(code[1], 16)), text)
    return visible(text).replace("\r", "").strip()
