"""Preferences written as lists: a column for each choice, or one cell for the whole list."""

import re

from strongmatch.formats.headings import is_a_reserve, mentions_a_choice
from strongmatch.formats.reading import Preferences, quoted
from strongmatch.formats.tables.identities import read_cell
from strongmatch.formats.tables.lists import CellReader, tidy
from strongmatch.formats.tables.registers import Register
from strongmatch.formats.tables.table import Table, mostly

_ABOUT_A_CHOICE = re.compile(
    r"why|reason|comment|explain|motivat|justif|statement|have you|did you|do you have|spoke|discuss|met\b|contact"
    r"|supervisor|lecturer|advis[eo]r|staff|first.?name",
    re.IGNORECASE,
)

_LISTS_THAT_SHOW_TICK_BOXES = 12


def holds_lists(table: Table, register: Register) -> bool:
    """Whether a column, whatever its heading, names members of the register in more than digits."""
    reader = CellReader(register)
    columns = (column for column in table.unused() if not table.holds_numbers(column))
    return any(mostly(map(reader.names_any, table.sample(column))) for column in columns)


class Choices:
    """The columns of a table that list members of `register`. False if there are none."""

    def __init__(self, table: Table, register: Register) -> None:
        self.table = table
        self.reader = CellReader(register)
        self.places = self._places("place", "numbered")
        self.whole_list: int | None = None
        self._add_unnumbered()
        self._add_reserves()
        if not self.places:
            self._find_list()
        table.used.update(column for columns in self.places for column in columns)
        self._known: dict[str, list[list[str]]] = {}
        self._describe()

    def __bool__(self) -> bool:
        return bool(self.places) or self.whole_list is not None

    def _fits(self, column: int) -> bool:
        return mostly(map(self.reader.names_any, self.table.sample(column)))

    def _places(self, *kinds: str) -> list[list[int]]:
        """The columns of each choice. There are several for a code beside a title, or for a form with branches."""
        table = self.table
        for kind in kinds:
            by_place: dict[int, list[int]] = {}
            for column in table.all_of(kind):
                if column not in table.used:
                    by_place.setdefault(table.meanings[column].order, []).append(column)
            places = [chosen for columns in by_place.values() if (chosen := self._choice_columns(columns))]
            if places and (kind == "place" or any(self._fits(columns[0]) for columns in places)):
                return places
        return []

    def _add_unnumbered(self) -> None:
        """ "Choice A" and "Choice B" go from left to right. A form heads one repeated question "Choice", "Choice2"."""
        table = self.table
        before = self.places[0][0] if self.places else len(table.columns)
        columns = [column for column in table.unused() if column < before and mentions_a_choice(table.headings[column])]
        if self.places:
            next_heading = table.headings[before]
            columns = [column for column in columns if re.sub(r"\.1$|2$", "", next_heading) == table.headings[column]]
        places = [[column] for column in columns if self._fits(column)]
        if self.places or len(places) > 1:
            self.places[:0] = places

    def _add_reserves(self) -> None:
        if self.places:
            last = max(map(max, self.places))
            later = (column for column in self.table.unused() if column > last)
            self.places += [[one] for one in later if is_a_reserve(self.table.headings[one]) and self._fits(one)]

    def _choice_columns(self, columns: list[int]) -> list[int]:
        """Leave out "Why is this your first choice?", but not a choice column that is full of mistakes."""
        plain = [column for column in columns if not _ABOUT_A_CHOICE.search(self.table.headings[column])]
        if fitting := list(filter(self._fits, plain)):
            return fitting
        return plain[:1] or list(filter(self._fits, columns))[:1]

    def _find_list(self) -> None:
        table = self.table
        candidates = [column for column in table.all_of("list", "rank", "weight", "choice") if column not in table.used]
        for column in candidates:
            is_list = table.meanings[column].kind == "list"
            if self._fits(column) and (is_list or not table.holds_numbers(column)):
                break
        else:
            column = next((column for column in candidates if _is_plainly_a_list(table, column)), -1)
            if column < 0:
                return
        following = column + 1
        while following < len(table.columns) and not table.headings[following]:
            following += 1
        if any(map(any, table.columns[column + 1 : following])):
            self.places = [[place] for place in range(column, following)]
        else:
            self.whole_list = column
            table.used.add(column)
            self.reader.lists_are_bracketed = all(cell[0] + cell[-1] == "[]" for cell in table.columns[column] if cell)

    def _describe(self) -> None:
        table = self.table
        if self.whole_list is not None:
            table.remarks.append(f"{table.named(self.whole_list)} is a list in order, best first")
        elif len(self.places) == 1:
            table.remarks.append(f"the one choice is {table.named(self.places[0][0])}")
        elif self.places:
            first, last = table.named(self.places[0][0]), table.named(self.places[-1][0])
            table.remarks.append(f"{len(self.places)} choices, from {first} to {last}")

    def unread(self) -> list[int]:
        """Call this last: a column such as "Also" may have been meant as a choice."""
        kinds = ("", "list", "choice", "project", "student", "numbered", "place")
        columns = (column for column in self.table.unused() if self.table.meanings[column].kind in kinds)
        return list(filter(self._fits, columns))

    def warn_of_unread(self) -> None:
        noun = self.reader.register.noun
        for column in self.unread():
            message = f'A column names {noun}s but was not read. If it holds a choice, head it like "Choice 4".'
            self.table.origin.warn(f"unread_{noun}s", message, self.table.named(column))

    def warn_of_tick_boxes(self) -> None:
        """Call this after the rows are read. A form writes what was ticked in its own order, the same for everybody."""
        position = {identity: position for position, identity in enumerate(self.reader.register.entries)}
        lists = [[position[tie[0]] for tie in ties if tie] for ties in self._known.values() if len(ties) > 1]
        alike = len(lists) >= _LISTS_THAT_SHOW_TICK_BOXES and all(own == sorted(own) for own in lists)
        if alike and self.whole_list is not None:
            message = 'Every list is in the order of the projects. If boxes were ticked, head the column "Choice 1".'
            self.table.origin.warn("maybe_unordered", message, self.table.named(self.whole_list))

    def of_row(self, row: int) -> Preferences:
        if self.whole_list is not None:
            return tidy(self._ties(row, self.whole_list))
        ties = []
        for columns in self.places:
            tie = self._ties(row, columns[0])
            for other in columns[1:]:
                again = self._ties(row, other)
                if tie and again and set(tie[0]) != set(again[0]):
                    self.table.at(row, other).fault(
                        f"{quoted(self.table.columns[other][row])} disagrees with {self.table.named(columns[0])}, "
                        "which stands for the same choice. Correct one, or number the headings apart"
                    )
                tie = tie or again
            ties += tie
        return tidy(ties)

    def _ties(self, row: int, column: int) -> list[list[str]]:
        cell = self.table.columns[column][row]
        if cell not in self._known:
            ordered = self.whole_list is not None
            self._known[cell] = read_cell(self.table, row, column, self.reader, ordered=ordered) or []
        return self._known[cell]


def _is_plainly_a_list(table: Table, column: int) -> bool:
    """So that unknown ids under this heading are reported, not passed over."""
    return table.headings[column].casefold() in ("preferences", "choices", "rankings")
