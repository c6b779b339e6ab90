"""Rows of text, before anything is known of their meaning."""

from dataclasses import dataclass

from strongmatch.formats.reading import Origin

Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Grid:
    """The rows that are not empty, each with its number and without its trailing blanks."""

    origin: Origin
    name: str
    rows: list[Row]
    is_sheet: bool = False


def trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells
