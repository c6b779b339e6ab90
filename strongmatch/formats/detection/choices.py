"""The columns that list projects or students by name."""

import re
from collections.abc import Callable
from itertools import count, pairwise, takewhile
from math import factorial

from strongmatch.formats.detection.guess import Guess, doubt, fitting
from strongmatch.formats.detection.headings import Hint, hint, is_a_reserve, mentions_a_choice
from strongmatch.formats.grids.cells import folded
from strongmatch.formats.tables.lists import CellReader, UnreadableCell
from strongmatch.formats.tables.meanings import LISTS
from strongmatch.formats.tables.registers import Register
from strongmatch.formats.tables.table import Column, mostly

ABOUT_A_CHOICE = re.compile(
    r"why|reason|comment|explain|motivat|justif|statement|have you|did you|do you have|spoke|discuss|met\b|contact"
    r"|supervisor|lecturer|advis[eo]r|staff|first.?name",
    re.IGNORECASE,
)
_UNORDERED = re.compile(
    r"\b(tick|check)\b|all that apply|select all|(no (particular |specific )?|any )order|unordered|unranked"
    r"|(choose|pick|select) any|order (does ?n.t matter|is irrelevant)|\ball (\w+ )?equal",
    re.IGNORECASE,
)
_ORDERED = re.compile(r"rank|order|drag|sort|prefe?r?ences|prefs|choices|first", re.IGNORECASE)
NO_CHOICE = re.compile(
    r"previous|\bpast\b|\blast\b|completed|\bnot\b(?! matter)|avoid|current|least|worst|dislike", re.IGNORECASE
)
# The odds against lists all being in the projects' order by chance, from which they are doubted.
_ODDS, _ODDS_AGAINST_A_HEADING = 8, 4096


def propose_choices(guess: Guess, register: Register, *, by_cells: bool) -> None:
    """By their headings, beside any that the user gave. Failing that, and if `by_cells`, by their cells alone."""
    table, fits = guess.table, fitting(register)
    if table.having("list", "ticks"):
        return
    taken = {column.place for column in table.having("choice") if hint(column.heading) != Hint("place", column.place)}
    places = _numbered(guess, "place", fits) or _numbered(guess, "numbered", fits)
    for column in places:
        if guess.hints[column].order not in taken:
            column.means, column.place = "choice", guess.hints[column].order
    _add_unnumbered(guess, fits)
    chosen = table.having("choice")
    is_a_question = len(chosen) == 1 and not chosen[0].given and len(chosen[0].heading.split()) > 3
    if not chosen:
        _propose_list(guess, register, fits)
    elif is_a_question and _has_lists(chosen[0], register):
        _list_or_ticks(chosen[0], register, by_heading=True)  # as under "List three projects, favourite first"
        doubt(
            chosen,
            "guessed_column",
            "The only choice has several in each cell, so it was read as the whole list.",
            "choice 1",
        )
    if by_cells and all(
        one.given and hint(one.heading).kind not in ("place", "numbered") for one in table.having(*LISTS)
    ):
        _propose_by_cells(guess, register, fits)


def _has_lists(column: Column, register: Register) -> bool:
    return fitting(register)(column) and not mostly(
        bool(register.find(cell) or register.by_leading_id(cell)) for cell in column.sample
    )


def _numbered(guess: Guess, kind: str, fits: Callable[[Column], bool]) -> list[Column]:
    """Leave out "Why is this your first choice?", but not a choice column that is full of mistakes."""
    by_place: dict[int, list[Column]] = {}
    for column in guess.free(kind):
        by_place.setdefault(guess.hints[column].order, []).append(column)
    chosen = []
    for columns in by_place.values():
        plain = [column for column in columns if not ABOUT_A_CHOICE.search(column.heading)]
        is_sure = len(columns) == len(plain) == 1
        chosen += plain if is_sure else list(filter(fits, plain)) or plain[:1] or list(filter(fits, columns))[:1]
    return chosen if kind == "place" or any(map(fits, chosen)) else []


def _number(columns: list[Column], start: int = 1) -> None:
    for place, column in enumerate(columns, start):
        column.means, column.place = "choice", place


def _add_unnumbered(guess: Guess, fits: Callable[[Column], bool]) -> None:
    """ "Choice A" and "Choice B" go in turn, and "Reserve" last. A form heads a repeat "Choice", "Choice2"."""
    numbered = sorted(guess.table.having("choice"), key=lambda column: column.place)
    columns = [column for column in guess.free() if mentions_a_choice(column.heading)]
    if not numbered:
        columns = list(filter(fits, columns))
        _number(columns if len(columns) > 1 else [])
    elif not numbered[0].given and (
        again := [one for one in columns if re.sub(r"\.1$|2$", "", numbered[0].heading) == one.heading and fits(one)]
    ):
        for column in numbered if numbered[0].place == 1 else ():
            column.place += not column.given
        _number(again[:1])
    else:  # a gap, as "Most preferred" leaves before the second choice, or "Runner-up" before the third
        for before, after in pairwise([Column(-1, "", ()), *numbered]):
            if after.place == before.place + 2 and not after.given:
                between = [one for one in guess.free() if before.position < one.position < after.position]
                between = [one for one in between if not (one.holds_numbers or NO_CHOICE.search(one.heading))]
                _number(list(filter(fits, between))[-1:], before.place + 1)
    for column in guess.free() if (numbered := guess.table.having("choice")) else ():
        place = max(one.place for one in numbered) + 1
        is_next = is_a_reserve(column.heading) or hint(f"{column.heading} choice") == Hint("place", place)
        is_next = is_next and column.position > numbered[-1].position
        if is_next and not ABOUT_A_CHOICE.search(column.heading) and fits(column):
            _number([column], place)
            numbered.append(column)


def _propose_list(guess: Guess, register: Register, fits: Callable[[Column], bool]) -> None:
    candidates = guess.free("list", "rank", "weight", "choice")
    plain = [one for one in candidates if one.heading.casefold() in ("preferences", "choices", "rankings")]
    likely = (one for one in candidates if (guess.hints[one].kind == "list" or not one.holds_numbers) and fits(one))
    # Under a plain heading, unknown ids are to be reported, not passed over.
    column = plain[0] if plain and plain == candidates else next(likely, next(iter(plain), None))
    if column is not None:
        following = list(
            takewhile(lambda one: not one.heading and not one.means, guess.table.columns[column.position + 1 :])
        )
        if any(one.is_filled for one in following):
            _number([column, *following])
        else:
            _list_or_ticks(column, register, by_heading=True)


def _list_or_ticks(column: Column, register: Register, *, by_heading: bool) -> None:
    """A form writes what was ticked in one order for everybody: that of the projects' table, or of the alphabet."""
    says_ticks = _UNORDERED.search(column.heading)
    column.means = "ticks" if says_ticks else "list"
    if says_ticks or register.noun != "project":
        return
    ids, reader, odds = list(register.entries), CellReader(register), 1
    by_title = sorted(ids, key=lambda one: folded([*register.labels[one], one][0]))
    as_listed, *orders = ({one: place for place, one in enumerate(own)} for own in (ids, sorted(ids), by_title))
    orders.append(as_listed)
    for cell in dict.fromkeys(column.cells):
        try:
            own = [tie[0] for tie in reader.ties(cell, ordered=True)]
        except UnreadableCell:
            return
        orders = [order for order in orders if own == sorted(own, key=lambda one: order.get(one, -1))]
        if not orders or ">" in cell:
            return
        odds = min(odds * factorial(min(len(own), 4)), _ODDS_AGAINST_A_HEADING)
    says_order = _ORDERED.search(column.heading)
    if odds >= (_ODDS_AGAINST_A_HEADING if says_order or orders[-1] is not as_listed else _ODDS):
        is_kept = by_heading and (says_order or odds < _ODDS_AGAINST_A_HEADING)
        column.means = "list" if is_kept else "ticks"
        taken = "If boxes were ticked, say that the column is ticks." if is_kept else "They were taken for ticks."
        message = f"Every list has the projects in the same order. {taken}"
        doubt([column], "maybe_unordered", message, "ticks" if is_kept else "list")


def _propose_by_cells(guess: Guess, register: Register, fits: Callable[[Column], bool]) -> None:
    """A column that holds projects is a choice. Numbers must all be ids, and vary."""

    def is_a_choice(column: Column) -> bool:
        if column.holds_numbers and guess.table.header:
            return all(map(register.exactly, column.sample)) and len(set(column.sample)) > (len(guess.table) > 1)
        return fits(column) and not NO_CHOICE.search(column.heading)

    given = guess.table.having("choice")
    candidates = guess.free("", "project", "project_id", "project_name", "choice", *["list"] * bool(given))
    candidates.sort(key=lambda column: column.position)
    columns = list(filter(is_a_choice, candidates))
    alike: dict[str, list[Column]] = {}
    for column in (*given, *columns):
        alike.setdefault(re.sub(r"\d+", "", column.heading), []).append(column)
    series = max(alike.values(), key=len, default=[])
    columns = [column for column in columns if not column.holds_numbers] or (series if series[1:] else columns)
    columns = [column for column in columns if not column.given]
    numbers = [re.findall(r"\d{1,6}", column.heading) for column in columns]
    if columns == series and all(len(own) == 1 for own in numbers):
        columns = [columns[at] for at in sorted(range(len(columns)), key=lambda at: int(numbers[at][0]))]
    if columns and not guess.table.header:
        columns = [column for column in guess.free() if column.position >= columns[0].position]
    if len(columns) == 1 and not given and _has_lists(columns[0], register):
        _list_or_ticks(columns[0], register, by_heading=False)
    else:
        taken = {column.place for column in given}
        for column, place in zip(columns, (place for place in count(1) if place not in taken), strict=False):
            column.means, column.place = "choice", place
    if guess.table.header and not guess.table.having("ticks"):
        message = f"A column names {register.noun}s, so it was read as choices, best first, though no heading says so."
        message += " If boxes were ticked, say that it is ticks." * bool(guess.table.having("list"))
        doubt(columns, "guessed_column", message, "ticks" if guess.table.having("list") else "ignored")
