"""Spreadsheets and text in; CSV and xlsx out.

A file passes through `grids`, `tables` and `assembly` in turn, and a result leaves through `writing`.
"""

from strongmatch.formats.cohorts import read_cohort
from strongmatch.formats.matchings import Allocation, read_matching
from strongmatch.formats.reading import InputError, Reading, Source
from strongmatch.formats.writing.results import result_csv, result_xlsx, trace_csv
from strongmatch.formats.writing.template import template_workbook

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
