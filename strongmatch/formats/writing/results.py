"""A result as CSV or as a workbook, and a trace as CSV."""

from codecs import BOM_UTF8
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

from solver_core import Cohort
from strongmatch.formats.writing.columns import Rows
from strongmatch.formats.writing.delimited import csv_chunks, unguarded
from strongmatch.formats.writing.letters import lecturer_letters, student_letters
from strongmatch.formats.writing.sheets import workbook_bytes
from strongmatch.formats.writing.views import HEADERS, Views

__all__ = [
    "DERIVED_HEADINGS",
    "STUDENT_SHEET",
    "VIEWS",
    "is_our_header",
    "result_csv",
    "result_xlsx",
    "trace_csv",
    "unguarded",
]

STUDENT_SHEET = "By student"
DERIVED_HEADINGS = ("lecturer", "lecturer_name", "choice", "capacity", "assigned", "allocation")

_SHEETS = {
    "students": STUDENT_SHEET,
    "projects": "By project",
    "lecturers": "By lecturer",
    "unassigned": "Unassigned",
    "summary": "Summary",
}
_LETTER_SHEETS = {"letters": "Letters", "lecturer_letters": "Letters to lecturers"}
VIEWS = (*_SHEETS, *_LETTER_SHEETS)

_SUMMARY_HEADER = ("result_summary", "value")
_TRACE_FIELDS = ("seq", "round", "phase", "rule", "student", "project", "lecturer", "reason")


def is_our_header(cells: Sequence[str]) -> bool:
    """Whether a table with this first row is a result or a trace."""

    headers = (*HEADERS.values(), _SUMMARY_HEADER, _TRACE_FIELDS)
    return any(tuple(cells[: len(header)]) == header for header in headers)


def result_csv(
    cohort: Cohort, result: dict[str, Any], view: str = "students", *, max_bytes: int | None = None
) -> bytes:
    """One of the `VIEWS`, in UTF-8 with a byte-order mark, without which Excel garbles accents.

    Raises ValueError for the letters of a result with no allocation, and OverflowError once the text of the cells has
    passed `max_bytes`.
    """
    _check(view)
    rows = _Budget(max_bytes).charged(_rows(cohort, Views(cohort, result), view))
    if view == "summary":
        rows = chain([_SUMMARY_HEADER], rows)
    return b"".join([BOM_UTF8, *(chunk.encode(errors="replace") for chunk in csv_chunks(rows))])


def result_xlsx(
    cohort: Cohort, result: dict[str, Any], view: str | None = None, *, max_bytes: int | None = None
) -> bytes:
    """The letters are a workbook of their own, so that a mail merge cannot reach the rest. Raises as `result_csv`."""
    _check(view or "students")
    views = Views(cohort, result)
    titles = {view: _LETTER_SHEETS[view]} if view in _LETTER_SHEETS else _SHEETS
    sheets = {title: _rows(cohort, views, name) for name, title in titles.items()}
    if titles is _SHEETS and (views.allocation or {}).get("blocking_pairs") is not None:
        sheets["Blocking pairs"] = views.blocking_pairs()
    budget = _Budget(max_bytes)
    return workbook_bytes({title: budget.charged(rows) for title, rows in sheets.items()})


def trace_csv(entries: Iterable[dict[str, Any]]) -> Iterator[str]:
    """The header, then the entries in chunks of whole lines."""
    yield from csv_chunks([_TRACE_FIELDS])
    yield from csv_chunks([entry[field] for field in _TRACE_FIELDS] for entry in entries)


def _check(view: str) -> None:
    if view not in VIEWS:
        raise ValueError(f"The view must be one of {', '.join(VIEWS)}.")


def _rows(cohort: Cohort, views: Views, view: str) -> Rows:
    if view == "letters":
        return student_letters(cohort, views)
    rows: Rows = lecturer_letters(views) if view == "lecturer_letters" else getattr(views, view)()
    return rows


class _Budget:
    """A project's name and details are repeated for each of its students, so a file can dwarf its cohort."""

    def __init__(self, max_bytes: int | None) -> None:
        self._max_bytes, self._spent = max_bytes, 0

    def charged(self, rows: Rows) -> Rows:
        for row in rows:
            if self._max_bytes is not None:
                text = "".join([cell for cell in row if isinstance(cell, str)])
                self._spent += len(row) + len(text if text.isascii() else text.encode(errors="replace"))
                if self._spent > self._max_bytes:
                    raise OverflowError(f"The file would hold more than the limit of {self._max_bytes:,} bytes.")
            yield row
