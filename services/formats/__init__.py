"""Spreadsheets and text in; CSV and xlsx out.

A file passes through `grids`, `tables` and `assembly` in turn, and a result leaves through `writing`.
"""

from services.formats.cohorts import read_cohort
from services.formats.matchings import Allocation, read_matching
from services.formats.reading import InputError, Reading, Source
from services.formats.writing.results import result_csv, result_xlsx, trace_csv
from services.formats.writing.template import template_workbook

__all__ = [
    "Allocation",
    "InputError",
    "Reading",
    "Source",
    "read_cohort",
    "read_matching",
    "result_csv",
    "result_xlsx",
    "template_workbook",
    "trace_csv",
]
