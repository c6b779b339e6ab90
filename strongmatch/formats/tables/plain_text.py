"""Glasgow's and Cooper's single file, whose layout is fixed."""

import re
from itertools import dropwhile

from solver_core.wording import counted
from strongmatch.formats.grids.cells import number, visible
from strongmatch.formats.grids.grid import Grid
from strongmatch.formats.reading import Origin
from strongmatch.formats.tables.table import Column, Table

_COUNTS = re.compile(r"\d{1,9}(\s+\d{1,9}){1,2}")
_COMMENT = re.compile(r"(?:^|(?<=\s))(?:#|//)(?!\d).*")
_COUNTS_WITHIN = 4000
_FIELD_END = re.compile(r"\s*:\s*|\s+")
FIELDS = {
    "students": ["student", "list"],
    "projects": ["project", "capacity", "lecturer"],
    "lecturers": ["lecturer", "capacity", "list"],
}
_FIELDS_WITH_QUOTAS = {
    "students": FIELDS["students"],
    "projects": ["project", "minimum", "capacity", "lecturer"],
    "lecturers": ["lecturer", "minimum", "target", "capacity", "list"],
}
_FIELDS_WITH_NO_LECTURERS = {"students": FIELDS["students"], "projects": ["project", "minimum", "capacity", "list"]}


def starts_with_counts(text: str) -> bool:
    lines = _lines(text[:_COUNTS_WITHIN])
    return bool(lines and _COUNTS.fullmatch(lines[0][1]))


def _lines(text: str) -> list[tuple[int, str]]:
    """With their numbers, and without comments, blank lines and a title."""
    lines = enumerate((_COMMENT.sub("", line).strip() for line in visible(text).split("\n")), 1)
    return list(dropwhile(lambda line: _is_a_title(line[1]), (line for line in lines if line[1])))


def _is_a_title(line: str) -> bool:
    return not _COUNTS.fullmatch(line) and "\t" not in line


def counted_tables(text: str, name: str, origin: Origin) -> list[Table]:
    """A line of counts, then a line for each student, project and lecturer. Notes may follow a blank line."""
    first, *lines = _lines(text)
    counts = dict(zip(FIELDS, map(int, first[1].split()), strict=False))
    total = sum(counts.values())
    promised = f"line {first[0]} promises " + ", ".join(counted(count, role[:-1]) for role, count in counts.items())
    if len(lines) < total or not all(counts.values()):
        origin.refuse(f"{promised}, but {counted(len(lines), 'line')} follow")
    if len(lines) > total and (lines[total][0] == lines[total - 1][0] + 1 or lines[total][1][0].isdigit()):
        origin.at(f"row {lines[total][0]}").refuse(f"{promised}, and this line is one too many")
    tables, start = [], 0
    for holds, fields in _dialect(len(counts), lines[counts["students"]][1], origin).items():
        rows = [(line_number, split(line, fields)) for line_number, line in lines[start : start + counts[holds]]]
        start += counts[holds]
        for line_number, cells in rows:
            if not len(fields) - (fields[-1] == "list") <= len(cells) <= len(fields):
                origin.at(f"row {line_number}").refuse(f"expected {', '.join(fields)} ({promised})")
        table = Table(Grid(origin, name, rows), [])
        table.holds, table.rows_are, table.has_fixed_columns = holds, fields[0], True
        table.columns += [Column(len(table.columns), "", [""] * len(rows))] * (len(fields) - len(table.columns))
        for column, means in zip(table.columns, fields, strict=True):
            column.heading, column.means = means.replace("list", "preferences").title(), means
        for minimum in table.having("minimum") if holds == "projects" else ():
            must_run = ["yes" if number(cell) else "no" for cell in minimum.cells]
            table.columns.append(Column(minimum.position, minimum.heading, must_run, "must_run"))
        tables.append(table)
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
        return _FIELDS_WITH_NO_LECTURERS
    if ":" in first_project and len(_FIELD_END.split(first_project)) == 4:
        origin.note("Cooper's text format, in which a project with a lower quota must run")
        return _FIELDS_WITH_QUOTAS
    origin.note("Glasgow's text format")
    return FIELDS


def split(line: str, fields: list[str]) -> list[str]:
    """At spaces and colons, but not within a list that ends the line."""
    is_list = fields[-1:] == ["list"]
    return [field for field in _FIELD_END.split(line, maxsplit=len(fields) - 1 if is_list else 0) if field]
