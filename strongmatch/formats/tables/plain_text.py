"""Formats with no header: Glasgow's and Cooper's single file, and Morey's three."""

import re
from itertools import dropwhile

from solver_core.wording import counted
from strongmatch.formats.cells import number, visible
from strongmatch.formats.grids.grid import Grid, Row
from strongmatch.formats.reading import Origin
from strongmatch.formats.tables.table import Table

_COUNTS = re.compile(r"\d{1,9}(\s+\d{1,9}){1,2}")
_COMMENT = re.compile(r"(?:^|(?<=\s))(?:#|//)(?!\d).*")
_COUNTS_WITHIN = 4000
_FIELD_END = re.compile(r"\s*:\s*|\s+")
_HEADINGS = {
    "students": ["Student", "Preferences"],
    "projects": ["Project", "Capacity", "Lecturer"],
    "lecturers": ["Lecturer", "Capacity", "Preferences"],
}
_HEADINGS_WITH_QUOTAS = {
    "students": _HEADINGS["students"],
    "projects": ["Project", "Lower quota", "Capacity", "Lecturer"],
    "lecturers": ["Lecturer", "Lower quota", "Target", "Capacity", "Preferences"],
}
_HEADINGS_WITH_NO_LECTURERS = {
    "students": _HEADINGS["students"],
    "projects": ["Project", "Lower quota", "Capacity", "Preferences"],
}


def starts_with_counts(text: str) -> bool:
    lines = _lines(text[:_COUNTS_WITHIN])
    return bool(lines and _COUNTS.fullmatch(lines[0][1]))


def _lines(text: str) -> list[tuple[int, str]]:
    """With their numbers, and without comments, blank lines and a title."""
    lines = enumerate((_COMMENT.sub("", line).strip() for line in visible(text).split("\n")), 1)
    return list(dropwhile(lambda line: _is_a_title(line[1]), (line for line in lines if line[1])))


def _is_a_title(line: str) -> bool:
    return not _COUNTS.fullmatch(line) and "\t" not in line


def counted_tables(text: str, name: str, origin: Origin) -> dict[str, Table]:
    """A line of counts, then a line for each student, project and lecturer. Notes may follow a blank line."""
    first, *lines = _lines(text)
    counts = dict(zip(_HEADINGS, map(int, first[1].split()), strict=False))
    total = sum(counts.values())
    promised = f"line {first[0]} promises " + ", ".join(counted(count, role[:-1]) for role, count in counts.items())
    if len(lines) < total or not all(counts.values()):
        origin.refuse(f"{promised}, but {counted(len(lines), 'line')} follow")
    if len(lines) > total and (lines[total][0] == lines[total - 1][0] + 1 or lines[total][1][0].isdigit()):
        origin.at(f"row {lines[total][0]}").refuse(f"{promised}, and this line is one too many")
    tables, start = {}, 0
    for role, headings in _dialect(len(counts), lines[counts["students"]][1], origin).items():
        rows = [(line_number, _fields(line, headings)) for line_number, line in lines[start : start + counts[role]]]
        table = tables[role] = _complete_table(Grid(origin, name, rows), headings, f" ({promised})")
        table.has_fixed_columns = True
        table.used.update(column for column, heading in enumerate(headings) if heading == "Target")
        start += counts[role]
    return tables


def _dialect(counts: int, first_project: str, origin: Origin) -> dict[str, list[str]]:
    if counts == 2:
        # Without colons, "1 2 3" may be a capacity and a student, or two students.
        if not re.match(r"\w+ ?:\s*\d+ ?:\s*\d+", first_project):
            origin.refuse(
                'with two counts on the first line, a project must read "id: lower: upper: students". '
                "Otherwise give three counts: students, projects and lecturers"
            )
        origin.note("Cooper's text format with no lecturers, so each project is its own")
        return _HEADINGS_WITH_NO_LECTURERS
    if ":" in first_project and len(_FIELD_END.split(first_project)) == 4:
        origin.note("Cooper's text format, whose targets are not used")
        return _HEADINGS_WITH_QUOTAS
    origin.note("Glasgow's text format")
    return _HEADINGS


def positional_table(grid: Grid, role: str) -> Table | None:
    """A file with no header, its columns in Morey's order. None if it cannot be that."""
    if role not in _HEADINGS:
        return None
    headings = _HEADINGS[role]
    spaced = all(len(cells) == 1 for _, cells in grid.rows)
    rows = [(row_number, _fields(cells[0], headings)) for row_number, cells in grid.rows] if spaced else grid.rows
    width = max(len(cells) for _, cells in rows)
    if width < 2 or (role != "students" and number([*rows[0][1], ""][1]) is None):
        return None
    table = _complete_table(Grid(grid.origin, grid.name, rows), headings[:width], "")
    order = ", ".join(headings[:width]).lower()
    table.remarks.append(f"with no header, the columns are {order}")
    if not spaced:
        grid.origin.warn(
            "no_header", "A table has no header that is known, so its columns were read by position.", order
        )
    return table


def _fields(line: str, headings: list[str]) -> list[str]:
    is_list = headings[-1] == "Preferences"
    return [field for field in _FIELD_END.split(line, maxsplit=len(headings) - 1 if is_list else 0) if field]


def _complete_table(grid: Grid, headings: list[str], hint: str) -> Table:
    is_list = headings[-1] == "Preferences"
    rows: list[Row] = grid.rows
    for row_number, cells in rows:
        if len(cells) < len(headings) - is_list or (len(cells) > len(headings) and not is_list):
            grid.origin.at(f"row {row_number}").refuse(f"expected {', '.join(headings).lower()}{hint}")
    return Table(grid, headings, rows)
