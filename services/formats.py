"""The names of `strongmatch.formats` that programs written for version 0.1 import from here."""

from strongmatch.formats import (
    Allocation,
    InputError,
    Reading,
    Source,
    read_cohort,
    read_matching,
    result_csv,
    result_xlsx,
    template_workbook,
    trace_csv,
)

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
