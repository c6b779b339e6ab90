"""Rows of text from a delimited file."""

import csv
import re
import sys
from collections.abc import Callable
from operator import itemgetter

from strongmatch.formats.grids.cells import visible
from strongmatch.formats.grids.grid import Grid, Row, trimmed
from strongmatch.formats.reading import Origin

_LINE = re.compile(r".*\n|.+")
# In a text of more letters than this, equal cells share one string.
_LARGE = 10_000_000
# Exports write ="007" so that a spreadsheet keeps the zeros.
_FORCED_TEXT = re.compile(r'(?<![^\n\t;,|])(?:="(\w+)"|"=""(\w+)""")(?![^\n\t;,|])')
# A lecturer's whole ranking may stand in one cell. The csv module has only this process-wide setting.
_LONGEST_CELL = 2**30


def delimited_grid(text: str, name: str, origin: Origin, delimiter_of: Callable[[str], str]) -> Grid:
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
    text = visible(text)
    if declared := re.match(r'"?sep=([^\n"\w])"?[,;\t]*(?=\n)', text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = delimiter_of(text)
    origin.log.count_cells(text.count("\n"), origin)
    origin.log.foresee(text.count("\n"), text.count(delimiter), origin)
    text = re.sub(rf'" +(?={re.escape(delimiter)}|\n|\Z)', '"', text)
    text = _FORCED_TEXT.sub(r"\1\2", text) if '="' in text else text
    rows: list[Row] = []
    number = 0
    try:
        records = csv.reader(
            map(itemgetter(0), _LINE.finditer(text)), delimiter=delimiter, skipinitialspace=True, strict=True
        )
        for number, record in enumerate(records, 1):
            stripped = map(str.strip, record)
            if cells := trimmed(list(map(sys.intern, stripped) if len(text) > _LARGE else stripped)):
                rows.append((number, cells))
    except csv.Error:
        origin.at(f"row {number + 1}").refuse(
            "a quotation mark opens a cell but does not close it. Put the whole cell in quotes, and double those inside"
        )
    return Grid(origin, name, rows)
