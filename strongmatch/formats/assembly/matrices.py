"""Preferences written as numbers: a matrix, or a row for each pair."""

import re
from collections.abc import Iterable, Sequence
from itertools import groupby
from operator import itemgetter

from strongmatch.formats.assembly.draft import Draft
from strongmatch.formats.cells import amount, is_nothing, number
from strongmatch.formats.headings import LECTURER, PROJECT, STUDENT, place_in_words, stated_scale
from strongmatch.formats.reading import Preferences, Scale, quoted
from strongmatch.formats.tables.lists import CellReader, tidy
from strongmatch.formats.tables.registers import LONGEST_LABEL, Register
from strongmatch.formats.tables.table import Table, mostly

_NOUN_FIRST = {
    noun: re.compile(rf"{pattern}[ _#]*(\S+)", re.IGNORECASE)
    for noun, pattern in (("student", STUDENT), ("project", PROJECT), ("lecturer", LECTURER))
}
_SCALE_OF_KIND: dict[str, Scale] = {"rank": "ranks", "choice": "ranks", "grade": "scores"}
_DOUBTFUL_SCALE = "The numbers may not mean what they were taken to mean."
VALUE_KINDS = ("choice", "rank", "weight", "grade")


def in_order(keyed: Iterable[tuple[float, str]]) -> Preferences:
    """Lowest key first. Equal keys are a tie."""
    ties = groupby(sorted(keyed, key=itemgetter(0)), key=itemgetter(0))
    return tidy([[identity for _, identity in tie] for _, tie in ties])


def headed_by(table: Table, register: Register) -> dict[int, str]:
    """The unused columns that are headed by a member of the register, with that member."""
    found = {}
    for column, heading in enumerate(table.headings):
        if heading and column not in table.used and (identity := _named_in(heading, register)) is not None:
            found[column] = identity
    return found


def _named_in(heading: str, register: Register) -> str | None:
    """A form puts its question first: "Rank these [Compilers]" or "Rank these - Compilers"."""
    if len(heading) > LONGEST_LABEL:
        return register.exactly(heading)
    texts = [heading]
    if heading.endswith("]"):
        texts.append(heading[heading.find("[") + 1 : -1].strip())
    texts += [
        heading.partition(mark)[2].strip() for mark in (" - ", ": ", ".", "_") if len(heading.partition(mark)[0]) > 3
    ]
    if after_noun := _NOUN_FIRST[register.noun].fullmatch(heading):
        texts.append(after_noun[1])
    by_name = (register.find(text) for text in texts if text and (text == heading or not _is_a_place(heading, text)))
    by_id = (register.by_leading_id(text) for text in texts)
    return next(filter(None, by_name), None) or next(filter(None, by_id), None)


def _is_a_place(heading: str, text: str) -> bool:
    """ "Choice_1" and "Your choices [1]" are not the project 1."""
    return text.isdigit() and bool(
        re.search(r"(choice|pref(erence)?|rank|option|priority)s?[\W_]*\d+\W*$", heading, re.I)
    )


def is_matrix(table: Table, columns: dict[int, str], register: Register, scale: Scale | None) -> bool:
    """Columns headed 1, 2, 3 or P1, P2, P3 may also be choices, which their cells can give away."""
    if not columns:
        return False
    cells = [cell for column in list(columns)[:20] for cell in table.sample(column)]
    if not mostly(number(cell) is not None or place_in_words(cell) is not None for cell in cells):
        has_lists = any(column not in columns for column in table.all_of("place", "list"))
        return bool(cells) and not has_lists and not mostly(map(CellReader(register).names_any, cells))
    if any(column not in columns for column in table.all_of("place")):
        return len(columns) > len(table.all_of("place"))
    named = {register.exactly(cell) for cell in cells if number(cell) != 0}
    names_others = None not in named and not named <= set(columns.values())
    return not (names_others and (scale != "scores" or 2 * len(columns) <= len(register)))


class Matrix:
    """Numbers under columns that stand for students, projects or lecturers. `judge` is whose opinions they are."""

    def __init__(self, table: Table, columns: dict[int, str], draft: Draft, *, judge: str, noun: str) -> None:
        self.table = table
        self.columns = columns
        self._check_headings(noun, len(draft.register(noun)))
        table.used.update(columns)
        cells = set().union(*(table.columns[column] for column in columns))
        places = {cell: place_in_words(cell) for cell in cells if number(cell) is None and not is_nothing(cell)}
        if places and None not in places.values():
            self.scale: Scale = "ranks"
            values = {cell: float(places.get(cell) or number(cell) or 0) for cell in cells}
        else:
            values = table.numbers(list(columns), "a number. Use numbers or blanks throughout the matrix")
            table.origin.log.stop_if_faulty()
            self.scale = _stated(table, columns) or draft.scale(table, _advice(table, columns))
        self._check_values(values, judge)
        zero_counts = judge == "lecturer" and self.scale == "scores"
        sign = 1 if self.scale == "ranks" else -1
        self.keys = {cell: sign * value for cell, value in values.items() if value or zero_counts}
        self.zeros = {cell for cell in values.keys() - self.keys.keys() if number(cell) == 0}
        left_out = "not acceptable" if judge == "student" else "not ranked"
        table.remarks.append(
            f"a matrix of {self.scale} ({'lower' if self.scale == 'ranks' else 'higher'} is better, equal is a tie), "
            + (
                f"where a blank is {left_out} and 0 is a low score"
                if zero_counts
                else f"where a blank or 0 is {left_out}"
            )
        )

    def _check_headings(self, noun: str, defined: int) -> None:
        table, seen = self.table, dict[str, int]()
        for column, identity in self.columns.items():
            if seen.setdefault(identity, column) != column:
                table.origin.fault(f"{table.named(seen[identity])} and {table.named(column)} are the same {noun}")
        first, last = min(self.columns), max(self.columns)
        question = table.headings[first].partition("[")[0]
        for column in table.unused():
            heading, kind = table.headings[column], table.meanings[column].kind
            if column in self.columns or kind not in ("", "numbered", "list") or heading.casefold() in ("total", "sum"):
                continue
            if not mostly(amount(cell) is not None or bool(place_in_words(cell)) for cell in table.sample(column)):
                continue
            like_the_rest = heading.startswith(question + "[") or heading[-1:].isdigit()
            if first < column < last or like_the_rest or len(seen) < defined:
                table.origin.fault(f"{table.named(column)} holds numbers, but there is no such {noun}")
            else:
                message = "A column beside a matrix holds numbers but was not read, as its heading is no known id."
                table.origin.warn("unread_numbers", message, table.named(column))

    def _check_values(self, values: dict[str, float], judge: str) -> None:
        if self.scale == "ranks":
            wrong = {cell for cell, value in values.items() if value < 1 and value != 0}
            cause = "is not a rank, which is 1 or more. Are these scores (--matrix scores)?"
        else:
            wrong = {cell for cell, value in values.items() if value < 0 and judge == "student"}
            cause = "is negative. Leave a project that is not acceptable blank, and score the others above 0"
        for column in self.columns if wrong else ():
            for row, cell in enumerate(self.table.columns[column]):
                if cell in wrong:
                    self.table.at(row, column).refuse(f"{cell} {cause}")
        if self.scale == "ranks" and values and 1 not in values.values():
            self.table.origin.warn("doubtful_scale", _DOUBTFUL_SCALE, "they were read as ranks, yet none of them is 1")

    def by_row(self) -> list[Preferences]:
        rows = zip(*(self.table.columns[column] for column in self.columns), strict=True)
        return self._lists(rows, list(self.columns.values()))

    def by_column(self, row_ids: Sequence[str]) -> dict[str, Preferences]:
        lists = self._lists((self.table.columns[column] for column in self.columns), row_ids)
        return dict(zip(self.columns.values(), lists, strict=True))

    def _lists(self, lines: Iterable[Sequence[str]], ids: Sequence[str]) -> list[Preferences]:
        keys, lists = self.keys, []
        zeros = self.zeros
        one_zero_each = self.scale == "ranks" and bool(zeros)
        for line in lines:
            lists.append(
                in_order((keys[cell], one) for cell, one in zip(line, ids, strict=True) if one and cell in keys)
            )
            one_zero_each = one_zero_each and sum(cell in zeros for cell in line) == 1
        if one_zero_each:
            detail = "every list has exactly one 0, which was left out. If 0 is the first choice, number from 1"
            self.table.origin.warn("doubtful_scale", _DOUBTFUL_SCALE, detail)
        return lists


def _stated(table: Table, columns: dict[int, str]) -> Scale | None:
    """What the corner says, as in "Student (scores)"."""
    corner = next(filter(None, table.headings), "")
    return None if table.headings.index(corner) in columns else stated_scale(corner)


def _advice(table: Table, columns: dict[int, str]) -> str:
    numbered = all(table.meanings[column].kind in ("numbered", "place") for column in columns)
    return ' If the columns are choices instead, head them "Choice 1", "Choice 2" and so on.' if numbered else ""


def paired_lists(
    table: Table, owners: Sequence[str], ranked: Sequence[str], column: int, draft: Draft, *, judge: str
) -> dict[str, Preferences]:
    """From a row for each pair: the list of each owner, by the number in `column`."""
    cells = table.columns[column]
    in_words = {cell: place for cell in set(cells) if (place := place_in_words(cell))}
    if in_words and all(cell in in_words or not cell for cell in cells):
        scale: Scale = "ranks"
        values = {cell: float(place) for cell, place in in_words.items()}
    else:
        values = table.numbers([column])
        known = stated_scale(table.headings[column]) or _SCALE_OF_KIND.get(table.meanings[column].kind)
        scale = known or draft.scale(table, f' Or head {table.named(column)} "Rank" or "Score".')
    table.remarks.append(
        f"a row for each pair, by {table.named(column)}, where {'lower' if scale == 'ranks' else 'higher'} is better"
    )
    pairs: dict[str, dict[str, float]] = {owner: {} for owner in owners}
    for row, (owner, identity, cell) in enumerate(zip(owners, ranked, cells, strict=True)):
        if not owner:
            continue
        if identity and cell not in values:
            message = "A row names a pair but gives it no number, so the pair was left out."
            table.at(row).warn("pair_without_number", message, f"{quoted(owner)} and {quoted(identity)}")
        elif identity and pairs[owner].setdefault(identity, values[cell]) != values[cell]:
            table.at(row, column).fault(f"an earlier row gives {quoted(owner)} and {quoted(identity)} another number")
    _settle_zeros(table, column, pairs, scale, judge)
    sign = 1 if scale == "ranks" else -1
    return {owner: in_order((sign * value, one) for one, value in own.items()) for owner, own in pairs.items()}


def _settle_zeros(table: Table, column: int, pairs: dict[str, dict[str, float]], scale: Scale, judge: str) -> None:
    """Ranks may count from 0. Otherwise a 0 means what it does in a matrix."""
    lists = [own for own in pairs.values() if own]
    if (scale == "scores" and judge == "lecturer") or all(min(own.values()) > 0 for own in lists):
        return
    if any(min(own.values()) < 0 for own in lists):
        table.origin.refuse(f"{table.named(column)} has negative numbers. Delete the rows of pairs that are not wanted")
    zeros = [sum(value == 0 for value in own.values()) for own in lists]
    if scale == "ranks" and all(zeros) and mostly(count == 1 for count in zeros):
        detail = f"every list in {table.named(column)} has a 0, which was read as the first choice"
        table.origin.warn("doubtful_scale", _DOUBTFUL_SCALE, detail)
        return
    table.remarks.append(f"0 is {'not acceptable' if judge == 'student' else 'not ranked'}")
    for owner, own in pairs.items():
        pairs[owner] = {identity: value for identity, value in own.items() if value}
