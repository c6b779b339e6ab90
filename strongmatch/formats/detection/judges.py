"""Whose opinions a table of students and projects holds, where only its cells can tell."""

from collections.abc import Iterable, Sequence

from strongmatch.formats.detection.guess import VALUE_HINTS, Guess, Known, fitting, naming
from strongmatch.formats.detection.matrices import headed_by
from strongmatch.formats.grids.cells import amount

_LINES = 100


def judge_of(guess: Guess, known: Known) -> str:
    """ "students" or "rankings", or "" if it is unclear. Ranks count 1, 2, 3 along the lists of whoever gave them."""
    table, projects, columns = guess.table, known["project"], guess.free()
    if not columns:
        return ""
    students, offers = guess.has(*naming("student")), guess.has(*naming("project"))
    if students and offers and (values := guess.has(*VALUE_HINTS)):
        own, theirs = (_grouped(keys[0].cells, values[0].cells) for keys in (students, offers))
        are_marks = guess.has("grade") and any(line[1:] for line in own)
        return _side(own, theirs) or "rankings" * bool(are_marks or guess.has(*naming("lecturer")))
    across = list(headed_by(guess, projects))
    if table.header or not columns[0].holds_numbers:
        is_turned = not across and fitting(projects)(columns[0])
    else:
        is_turned = len(table) == len(projects) and len(columns) - len(projects) not in (0, 1)
    body = across or columns[bool(table.header or not columns[0].holds_numbers or len(columns) == len(projects) + 1) :]
    if (across or is_turned) and not any(column.holds_numbers for column in body):
        names = {cell for column in body for cell in column.sample}
        return "rankings" * (len(names) > max(len(table) if across else 0, 4))  # and not a few labels
    down = [column.cells for column in body[:_LINES]]
    along = [[column.cells[row] for column in body] for row in range(min(len(table), _LINES))]
    return _side(down, along) if is_turned else _side(along, down)


def _grouped(owners: Sequence[str], values: Sequence[str]) -> list[list[str]]:
    lists: dict[str, list[str]] = {}
    for owner, value in zip(owners, values, strict=True):
        lists.setdefault(owner, []).append(value)
    return list(lists.values())[:_LINES]


def _side(by_student: Iterable[Sequence[str]], by_project: Iterable[Sequence[str]]) -> str:
    own, theirs = _rankedness(by_student), _rankedness(by_project)
    return "" if max(own, theirs) < 0.75 or abs(own - theirs) < 0.1 else "students" if own > theirs else "rankings"


def _rankedness(lines: Iterable[Sequence[str]]) -> float:
    """The share of the numbers that are no tie, in lists that begin at 1 and stay within their length."""
    lists = [own for line in lines if (own := list(filter(None, map(amount, filter(None, line)))))]
    ranked = (len(set(own)) for own in lists if min(own) == 1 and max(own) <= len(own))
    return sum(ranked) / max(sum(map(len, lists)), 1)
