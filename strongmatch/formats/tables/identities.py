"""The columns that say whom a row is about, and what to do when two rows are about the same person."""

from collections.abc import Callable, Sequence
from itertools import accumulate

from strongmatch.formats.cells import damage, folded, identifier, one_line, words
from strongmatch.formats.reading import quoted
from strongmatch.formats.tables.lists import CellReader, UnreadableCell
from strongmatch.formats.tables.registers import Register
from strongmatch.formats.tables.table import Table, mostly
from strongmatch.formats.tables.timestamps import Timestamps

_LECTURER_IF_ALONE = ("faculty", "owner", "guide", "host", "convenor", "convener")
_NO_GOOD_AS_A_KEY = ("time", "started", "response", "place", "rank", "grade", "capacity", "list")


def naming(noun: str) -> tuple[str, ...]:
    """The kinds of heading that name a student, project or lecturer outright."""
    return f"{noun}_id", noun, f"{noun}_name", f"{noun}_email"


def _is_a_grouping(table: Table, column: int, noun: str, is_named_otherwise: bool) -> bool:
    """Beside a plainer heading, "Topic" is a subject area and "Faculty" a part of the university."""
    has_rival = is_named_otherwise or len(table.all_of(noun)) > 1
    heading, cells = table.headings[column].casefold(), table.columns[column]
    return has_rival and (heading in _LECTURER_IF_ALONE or (heading == "topic" and len(set(cells)) < len(cells)))


class Identities:
    """The id, name and email columns of one noun. Headings such as "ID" and "Name" belong to the table's `subject`."""

    def __init__(self, table: Table, noun: str, *, subject: bool = True) -> None:
        self.table = table
        self.noun = noun
        person = subject and noun != "project"
        # A Microsoft form numbers its responses in a column "ID", beside "Start time".
        own_id = ["id"] * (subject and not table.all_of("started")) + ["username"] * person
        ids = self._take(f"{noun}_id", *own_id)
        names = self._take(f"{noun}_name", *["name"] * subject)
        bare = self._take(noun, only=lambda column: not _is_a_grouping(table, column, noun, bool(ids or names)))
        if person and not names:
            names = self._joined_names()
        self._emails = self._take(f"{noun}_email", *["email"] * person)
        has_codes = ids or (bare and mostly(any(map(str.isdigit, cell)) for cell in table.sample(bare[0][0])))
        if noun == "project" and subject and not has_codes:
            self._emails = self._take("serial")
        self._columns = [*ids, *bare, *names, *self._emails]
        if subject and not self._columns:
            self._columns = self._first_column()
        self._names = next((cells for _, cells in (*names, *bare)), ("",) * len(table))
        if person and not ids and self._emails and self._emails_tell_apart():
            self._columns.insert(0, self._columns.pop())

    def __bool__(self) -> bool:
        return bool(self._columns)

    def _take(self, *kinds: str, only: Callable[[int], bool] | None = None) -> list[tuple[int, Sequence[str]]]:
        column = self.table.take(*kinds, only=only)
        return [] if column is None else [(column, self.table.columns[column])]

    def _joined_names(self) -> list[tuple[int, Sequence[str]]]:
        parts = [*self._take("given_name"), *self._take("family_name")]
        joined = [" ".join(row).strip() for row in zip(*(cells for _, cells in parts), strict=True)]
        return [(parts[0][0], joined)] if parts else []

    def _first_column(self) -> list[tuple[int, Sequence[str]]]:
        for column in self.table.unused():
            if self.table.meanings[column].kind not in _NO_GOOD_AS_A_KEY:
                if self.table.meanings[column].kind == "numbered":
                    break
                self.table.used.add(column)
                return [(column, self.table.columns[column])]
        return []

    def _emails_tell_apart(self) -> bool:
        """Whether names would mix people up: two share a name, or one has typed theirs in two ways."""
        names, emails = list(map(folded, self._columns[0][1])), list(map(folded, self._emails[0][1]))
        pairs, people = set(zip(names, emails, strict=True)), len(set(emails))
        one_to_one = len(pairs) == people == len(set(names)) and all(names)
        return all(emails) and 2 * people > len(set(names)) and not one_to_one

    def _require(self) -> None:
        if not self._columns:
            self.table.origin.refuse(f'no column names the {self.noun}s. Head one "{self.noun.title()}"')

    def define(self, register: Register) -> list[str]:
        """Enter the rows in the register, and return each row's id."""
        self._require()
        key, cells = self._columns[0]
        self.table.remarks.append(f"{self.noun}s are told apart by {self.table.named(key)}")
        others = [other for _, other in self._columns[1:] if other is not self._names]
        known: dict[str, str] = {}
        for row, cell in enumerate(cells):
            if cell in known:
                continue
            is_missing = cell.casefold().strip("-–—.?") in ("", "n/a")
            if cause := f"the {self.noun} is missing" if is_missing else damage(cell):
                self.table.at(row, key).fault(cause)
                continue
            name = one_line(self._names[row]) if self._names is not cells else ""
            known[cell] = register.define(identifier(cell), name, (one_line(other[row]) for other in others))
        self.table.origin.log.stop_if_faulty()
        ids = [known[cell] for cell in cells]
        self._warn_of_lookalikes(register, ids)
        return ids

    def _warn_of_lookalikes(self, register: Register, ids: list[str]) -> None:
        message = "Ids that look like one were kept apart. If they are the same, spell them alike."
        for group in register.lookalikes():
            self.table.origin.warn("similar_ids", message, " and ".join(map(quoted, group[:3])))
        if self.noun == "student" and self._emails and self.table.all_of("time"):
            senders: dict[str, str] = {}
            for identity, email in zip(ids, self._emails[0][1], strict=True):
                if "@" in email and (first := senders.setdefault(email.casefold(), identity)) != identity:
                    detail = f"{quoted(first)} and {quoted(identity)} came from one email address"
                    self.table.origin.warn("similar_ids", message, detail)

    def fill_down(self) -> None:
        """In rows of pairs, an owner who is named only once stands for the blanks below too, as in a merged cell."""
        self._require()
        key_cells = self._columns[0][1]
        named = list(filter(None, key_cells))
        if key_cells[0] and len(set(named)) == len(named) < len(key_cells):
            tops = list(accumulate((row if cell else 0 for row, cell in enumerate(key_cells)), max))
            filled = {
                id(cells): [cell or cells[top] for cell, top in zip(cells, tops, strict=True)]
                for _, cells in self._columns
            }
            self._names = filled.get(id(self._names), self._names)
            self._columns = [(column, filled[id(cells)]) for column, cells in self._columns]
            self.table.remarks.append(f"a row with no {self.noun} belongs to the one above")

    def refer(self, register: Register, *, optional: bool = False, may_exceed: bool = False) -> list[str]:
        """Each row's id in a register that another table has filled; "" for a blank, where that is `optional`.

        With `may_exceed`, a table that has everybody may have strangers too, as none of them can be a slip of the pen.
        """
        self._require()
        reader = CellReader(register)
        fitting = (pair for pair in self._columns if mostly(map(reader.names_any, filter(None, pair[1][:200]))))
        key, cells = next(fitting, self._columns[0])
        known = self._strangers(cells, register) if may_exceed else {}
        for row, cell in enumerate(cells):
            if cell not in known:
                found = read_cell(self.table, row, key, reader, ordered=False, cell=cell)
                tie = found[0] if found else []
                if len(set(tie)) > 1:
                    self.table.at(row, key).fault(f"{quoted(cell)} names more than one {self.noun}")
                elif found == [] and not optional:
                    self.table.at(row, key).fault(f"the {self.noun} is missing")
                known[cell] = tie[0] if tie else ""
        self.table.origin.log.stop_if_faulty()
        return [known[cell] for cell in cells]

    def _strangers(self, cells: Sequence[str], register: Register) -> dict[str, str]:
        found = {cell: register.find(cell) for cell in cells if cell}
        if len(set(found.values()) - {None}) < len(register):
            return {}
        strangers = {cell: "" for cell, identity in found.items() if identity is None}
        for cell in strangers:
            message = f"A ranked {self.noun} is not in the cohort, and was left out."
            self.table.origin.warn(f"unknown_{self.noun}_ranked", message, quoted(cell))
        return strangers

    def contradictions(self, register: Register, ids: Sequence[str]) -> list[tuple[int, str]]:
        """The rows whose name column names another than their id does, each with that other."""
        named = ((row, register.exactly(name)) for row, name in enumerate(self._names) if name)
        return [(row, other) for row, other in named if other is not None and other != ids[row]]

    def latest_rows(self, ids: Sequence[str]) -> dict[str, int]:
        """One row for each id: the last one submitted. Call this once every column of interest has been taken."""
        rows_of: dict[str, list[int]] = {}
        for row, identity in enumerate(ids):
            if identity:
                rows_of.setdefault(identity, []).append(row)
        content = sorted(self.table.used - {column for column, _ in self._columns})
        clock = self.table.take("time") if any(len(rows) > 1 for rows in rows_of.values()) else None
        times = None if clock is None else Timestamps(self.table, clock)
        latest = {}
        for identity, rows in rows_of.items():
            latest[identity] = rows[0] if len(rows) == 1 else self._latest(identity, rows, content, times)
        return latest

    def blank_superseded(self, ids: Sequence[str]) -> list[str]:
        """`ids`, with "" for each row that a later submission replaces."""
        latest = self.latest_rows(ids)
        return [identity if latest.get(identity) == row else "" for row, identity in enumerate(ids)]

    def _latest(self, identity: str, rows: list[int], content: list[int], times: Timestamps | None) -> int:
        table, first, chosen = self.table, rows[0], rows[-1]
        who = f"the {self.noun} {quoted(identity)} is also in row {table.row_numbers[first]}"
        spellings = [set(words(self._names[row])) for row in rows if self._names[row]]
        if spellings and spellings[0] and not all(spelling & spellings[0] for spelling in spellings):
            table.at(chosen).fault(f"{who}, under another name. Correct the id")
        elif len({tuple(folded(table.columns[column][row]) for column in content) for row in rows}) == 1:
            table.at(chosen).warn("repeated_row", "A row repeats an earlier one, and was read once.", quoted(identity))
        elif times is None:
            table.at(chosen).fault(f"{who}, which differs, and no timestamp says which counts. Delete one of them")
        else:
            chosen = times.latest(rows)
            message = "Somebody submitted more than once. The submission with the latest timestamp counts."
            table.at(chosen).warn("repeated_submission", message, f"the last of {len(rows)} by {quoted(identity)}")
        return chosen


def read_cell(
    table: Table, row: int, column: int, reader: CellReader, *, ordered: bool, cell: str | None = None
) -> list[list[str]] | None:
    """The ties in a cell, or None after recording why it cannot be read."""
    try:
        ties = reader.ties(table.columns[column][row] if cell is None else cell, ordered=ordered)
    except UnreadableCell as error:
        table.at(row, column).fault(str(error))
        return None
    for doubt in reader.doubts:
        table.at(row, column).warn("inexact_reference", "A cell is not spelt quite like what it was matched to.", doubt)
    return ties
