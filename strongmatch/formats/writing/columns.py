"""The columns that follow a view's fixed ones: those that a rule calls for, and the users' details."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from strongmatch.allocations import Json
from strongmatch.formats.writing.sheets import Cell

Rows = Iterator[Sequence[Cell]]
Subject = TypeVar("Subject")

# Each row may name its own details, so without a limit a table could have as many columns as rows.
_MOST_DETAIL_COLUMNS = 60


@dataclass(frozen=True)
class Column(Generic[Subject]):
    heading: str
    cell: Callable[[Subject], Cell]


def table(
    header: Sequence[str],
    fixed_cells: Callable[[Subject], Sequence[Cell]],
    more: Sequence[Column[Subject]],
    subjects: Iterable[Subject],
) -> Rows:
    """A header and a row for each subject. A mail merge finds a column by its heading, so no two are alike."""
    headings = {heading.casefold(): heading for heading in header}
    for column in more:
        heading, copies = column.heading, 1
        while heading.casefold() in headings:
            copies += 1
            heading = f"{column.heading} {copies}"
        headings[heading.casefold()] = heading
    yield tuple(headings.values())
    cells = [column.cell for column in more]
    for subject in subjects:
        yield (*fixed_cells(subject), *[cell(subject) for cell in cells]) if cells else fixed_cells(subject)


def detail_columns(
    owners: Iterable[Json], owners_of: Callable[[Subject], Sequence[Json]], prefix: str = ""
) -> list[Column[Subject]]:
    """A column for each detail that `owners` have. `owners_of` gives those whose details go in a subject's row."""
    uses = Counter(name for owner in owners for name in owner.get("details", ()))
    common = {name for name, _ in uses.most_common(_MOST_DETAIL_COLUMNS)}

    def values_of(name: str) -> Callable[[Subject], Cell]:
        return lambda subject: "; ".join(
            filter(None, (each.get("details", {}).get(name) for each in owners_of(subject)))
        )

    def the_rest(subject: Subject) -> Cell:
        details = (detail for each in owners_of(subject) for detail in each.get("details", {}).items())
        return "; ".join(f"{name}: {value}" for name, value in details if name not in common)

    columns = [Column(prefix + name, values_of(name)) for name in uses if name in common]
    return [*columns, Column(f"{prefix}other_details", the_rest)] if len(uses) > len(common) else columns
