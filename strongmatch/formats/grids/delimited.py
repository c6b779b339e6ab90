"""Rows of text from a delimited file."""

import csv
import io
import re
from collections import Counter
from itertools import islice

from strongmatch.formats.cells import visible
from strongmatch.formats.grids.grid import Grid, Row, trimmed
from strongmatch.formats.headings import header_score, is_surely_a_header
from strongmatch.formats.reading import Origin

_DELIMITERS = "\t;,|"
# Exports write ="007" so that a spreadsheet keeps the zeros.
_FORCED_TEXT = re.compile(r'(?<![^\n\t;,|])(?:="(\w+)"|"=""(\w+)""")(?![^\n\t;,|])')
_SAMPLE_ROWS = 40
_SAMPLE_LETTERS = 200_000
# A lecturer's whole ranking may stand in one cell. The csv module has only this process-wide setting.
_LONGEST_CELL = 2**30


def delimited_grid(text: str, name: str, origin: Origin) -> Grid:
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
    text = visible(text)
    if declared := re.match(r'"?sep=([^\n"\w])"?[,;\t]*(?=\n)', text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max(_DELIMITERS, key=lambda candidate: _fit(text[:_SAMPLE_LETTERS], candidate))
    origin.log.count_cells(text.count("\n"), origin)
    text = re.sub(rf'" +(?={re.escape(delimiter)}|\n|\Z)', '"', text)
    text = _FORCED_TEXT.sub(r"\1\2", text) if '="' in text else text
    rows: list[Row] = []
    number = 0
    try:
        records = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
        for number, record in enumerate(records, 1):
            if cells := trimmed([cell.strip() for cell in record]):
                rows.append((number, cells))
    except csv.Error:
        origin.at(f"row {number + 1}").refuse(
            "a quotation mark opens a cell but does not close it. Put the whole cell in quotes, and double those inside"
        )
    return Grid(origin, name, rows)


def _fit(sample: str, delimiter: str) -> tuple[int, ...]:
    """The right delimiter reveals a header first, and gives most rows the same width."""
    records = csv.reader(io.StringIO(sample), delimiter=delimiter, skipinitialspace=True)
    lines = [[cell.strip() for cell in row] for row in islice(filter(any, records), _SAMPLE_ROWS)]
    rows = [row for row in lines if len(row) > 1]
    if not rows:
        return ()
    header = next((position for position, row in enumerate(lines[:10]) if is_surely_a_header(row)), _SAMPLE_ROWS)
    [(width, count)] = Counter(map(len, rows)).most_common(1)
    return -header, max(map(header_score, rows[:10])), count, width
