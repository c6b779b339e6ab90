"""Spreadsheets and text in; CSV and xlsx out."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from solver_core import Cohort, Fault


@dataclass(frozen=True)
class Source:
    name: str
    data: bytes


@dataclass(frozen=True)
class Reading:
    document: dict[str, Any]
    notes: list[str]
    warnings: list[dict[str, Any]]


class InputError(ValueError):
    def __init__(self, faults: Sequence[Fault], *, too_large: bool = False) -> None:
        super().__init__("\n".join(fault.detail for fault in faults))
        self.faults = list(faults)
        self.too_large = too_large


def read_cohort(
    files: Sequence[Source] = (),
    *,
    students: Source | None = None,
    projects: Source | None = None,
    lecturers: Source | None = None,
    rankings: Source | None = None,
    matrix: str | None = None,
    encoding: str | None = None,
    max_unpacked_bytes: int = 512 * 2**20,
    max_pairs: int = 20_000_000,
) -> Reading:
    raise NotImplementedError


def read_matching(source: Source, cohort: Cohort) -> dict[str, str | None]:
    raise NotImplementedError


def result_csv(cohort: Cohort, result: dict[str, Any], view: str = "students") -> bytes:
    raise NotImplementedError


def result_xlsx(cohort: Cohort, result: dict[str, Any]) -> bytes:
    raise NotImplementedError


def template_workbook() -> bytes:
    raise NotImplementedError


def trace_csv(entries: Iterable[dict[str, Any]]) -> Iterator[str]:
    raise NotImplementedError
