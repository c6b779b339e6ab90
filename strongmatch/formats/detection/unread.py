"""Doubts about the columns that are not read, but could change the allocation."""

import re
from collections import Counter
from itertools import pairwise

from strongmatch.formats.detection.attributes import OUT_OF_PLAY
from strongmatch.formats.detection.choices import ABOUT_A_CHOICE
from strongmatch.formats.detection.guess import Guess, Known, fitting, naming
from strongmatch.formats.detection.headings import LECTURER
from strongmatch.formats.detection.scales import holds_flags
from strongmatch.formats.grids.cells import flag, folded, number
from strongmatch.formats.tables.meanings import PREFERENCES
from strongmatch.formats.tables.table import Column, Table, mostly

_WITHDRAWN = re.compile(
    r"withdrawn|cancell?ed|not running|no longer (offered|available)|pre-?(arranged|assigned)"
    r"|sabbatical|\b(on|[mp]aternity|parental|research) leave\b",
    re.IGNORECASE,
)
_HIGHEST_GRADE, _MOST_PLACES = 1000, 50
_MARKS_ROWS = ("unread_flags", "A column marks some rows but was not read. If it withdraws or pins them, say so.")


def doubt_the_unread(guess: Guess, known: Known, *, is_ranked: bool) -> None:
    """`is_ranked` says whether any table ranks the students."""
    table = guess.table
    for column in guess.free():
        is_an_index = table.header and not column.position and not column.heading
        has_slipped = column.position >= table.headed_width and not table.grid.sheet
        if not (is_an_index or has_slipped or column.doubt):
            column.doubt = _if_it_names(guess, column, known) or _if_it_counts_or_marks(guess, column, is_ranked)


def _if_it_names(guess: Guess, column: Column, known: Known) -> tuple[str, str] | None:
    table, kind = guess.table, guess.hints[column].kind
    is_about_staff = not kind and table.holds == "projects" and re.search(f"{LECTURER}$", column.heading.lower())
    if kind == "co_lecturer" or (is_about_staff and table.naming("lecturer") and not column.holds_numbers):
        return "unread_lecturers", "A second supervisor was not read: their load and ranking do not count."
    is_bookkeeping = kind in ("time", "started", "response", "serial", "id", *naming(table.rows_are))
    repeats_the_id = any(column.cells == key.cells for key in table.naming(table.rows_are)[:1])
    if is_bookkeeping or repeats_the_id or (kind == "place" and ABOUT_A_CHOICE.search(column.heading)):
        return None
    listed = "project" if table.holds == "students" else "student"
    for noun, register in known.items():
        if column.holds_numbers:
            # Numbers may be ids by chance, so they count only where they could be one more choice.
            is_like_a_choice = noun == listed and kind in ("", "list", "choice", noun, "numbered", "place")
            names = is_like_a_choice and bool(table.having(*PREFERENCES)) and fitting(register)(column)
        elif noun == "lecturer" and table.holds != "projects" and table.naming("project"):
            names = False
        elif noun == "lecturer" and table.holds == "projects" and not table.naming(noun):
            names = mostly(map(bool, map(register.exactly, column.sample)))
        elif noun == table.rows_are:
            wanted = set(map(str.casefold, column.sample))
            found = {one for key in table.naming(noun) for one in wanted.intersection(map(str.casefold, key.cells))}
            names = mostly(cell.casefold() in found for cell in column.sample)
        else:
            is_a_note = noun == "student" and table.holds == "projects"
            names = fitting(register)(column) or (is_a_note and any(map(register.exactly, _pairs_of_words(column))))
        if names:
            message = f"A column names {noun}s but was not read. If it holds a choice, a pin or a veto, say so."
            return f"unread_{noun}s", message
    return None


def _pairs_of_words(column: Column) -> list[str]:
    """Among these would be the name in "Promised to Ida Ek"."""
    return [" ".join(pair) for cell in column.sample for pair in pairwise(re.findall(r"[\w'-]+", cell[:200]))]


def _if_it_counts_or_marks(guess: Guess, column: Column, is_ranked: bool) -> tuple[str, str] | None:
    table, kind = guess.table, guess.hints[column].kind
    is_offer = table.holds in ("projects", "lecturers")
    values = {number(cell) for cell in column.sample}
    are_counts = bool(values) and all(value is not None and 0 <= value <= _HIGHEST_GRADE for value in values)
    if is_offer and kind in ("capacity", "lecturer_capacity", "minimum", "target") and column.holds_numbers:
        return "unread_capacity", "A second column of places was not read. If it is the lecturer's, say so."
    if is_offer and are_counts and not table.having("capacity") and kind not in ("serial", "id", *naming("lecturer")):
        return "unread_capacity", "A column of numbers was not read, and no capacity was found. If it is one, say so."
    if len(set(column.cells)) > 1 and holds_flags([column]):
        return _MARKS_ROWS
    if is_offer and are_counts and not kind and len(values) > 1 and _goes_with_the_places(table, column):
        return "unread_capacity", "A column of numbers was not read. If it is a minimum or a limit, say so."
    lacks_lecturers = table.holds == "projects" and not table.naming("lecturer")
    if lacks_lecturers and kind in ("", "name", "email") and _holds_people(column):
        return "unread_lecturers", "A column may name the projects' lecturers, but was not read. If it does, say so."
    if not is_offer and not is_ranked and are_counts and len(values) > 1 and column.heading and kind in ("", "weight"):
        return "unread_ranking", "A column of numbers was not read. If it ranks the students, say so."
    says_gone = any(OUT_OF_PLAY.fullmatch(folded(cell)) or _WITHDRAWN.search(cell[:200]) for cell in column.sample)
    if kind in ("pinned", "vetoes") or says_gone or _singles_out(column, kind):
        return _MARKS_ROWS
    if not table.header:
        return "unread_column", "A column of a table with no header was not read. Say what it is."
    return None


def _singles_out(column: Column, kind: str) -> bool:
    """Whether a word or two sets a few rows apart from all the others, in whatever language."""
    if kind not in ("", "status") or ABOUT_A_CHOICE.search(column.heading):
        return False
    (word, usual), *others = Counter(column.cells).most_common(5)
    are_marks = flag(word) is not None or all(cell.count(" ") < 2 for cell, _ in others)
    are_few = kind == "status" or 5 * usual >= 4 * len(column.cells)
    return are_marks and are_few and len(others) < 4 and any(cell for cell, _ in others)


def _goes_with_the_places(table: Table, column: Column) -> bool:
    """A minimum or a count of places taken is never above the capacity, and a lecturer has one limit throughout."""
    if any((number(cell) or 0) % 1 for cell in column.sample):
        return False
    if all(
        (number(cell) or 0) <= (number(most) or 0)
        for places in table.having("capacity")
        for cell, most in zip(column.cells, places.cells, strict=True)
    ):
        return True
    owners = next((one.cells for one in table.naming("lecturer")), ())
    is_small = all((number(cell) or 0) <= _MOST_PLACES for cell in column.sample)
    return is_small and len({*zip(owners, column.cells, strict=False)}) == len(set(owners)) < len(owners)


def _holds_people(column: Column) -> bool:
    """Emails, or a few words with capitals, some of which recur."""
    are_names = mostly("@" in cell or (cell.istitle() and 0 < cell.count(" ") < 4) for cell in column.sample)
    return are_names and len(set(column.cells)) < len(column.cells)
