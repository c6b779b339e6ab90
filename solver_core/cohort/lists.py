"""Reads preference lists. All the lists of a table are read at once, which is what makes large cohorts quick."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np

from solver_core.arrays import Ints, stable_order, starts_of_runs
from solver_core.cohort.faults import Faults, described, quoted
from solver_core.cohort.lookup import rows_of
from solver_core.cohort.tables import Lists, Roster

Path = tuple[object, ...]
_LONGEST_NUMBER = 10**1000


def id_of(value: Any) -> str | None:
    """Ids are text, and an integer is read as its digits."""
    if isinstance(value, str):
        return value
    if isinstance(value, int) and not isinstance(value, bool) and abs(value) < _LONGEST_NUMBER:
        return str(value)
    return None


def row_of(value: Any, roster: Roster, path: Path, faults: Faults) -> int | None:
    """The row that an id refers to, or None and a fault."""
    text = id_of(value)
    if text is None:
        faults.add(path, f"Must be a {roster.noun}'s id (text or an integer), not {described(value)}.")
    elif text not in roster.rows:
        faults.add(path, f"There is no {roster.noun} {quoted(text)}.{roster.speller.hint(text)}")
    else:
        return roster.rows[text]
    return None


def read_lists(lists: Sequence[Any], roster: Roster, path_of: Callable[[int], Path], faults: Faults) -> Lists:
    """`lists` holds each owner's list of `roster`'s ids and ties, or None."""
    if not set(map(type, lists)) <= {list}:
        lists = [_as_list(value, path_of(owner), faults) for owner, value in enumerate(lists)]
    with suppress(KeyError, TypeError):
        return _columns(lists, lambda ids: rows_of(ids, roster))
    with suppress(KeyError, TypeError):
        return _columns(lists, lambda ids: rows_of([one if type(one) is list else id_of(one) for one in ids], roster))
    checked = [_checked(entries, roster, path_of(owner), faults) for owner, entries in enumerate(lists)]
    return _columns(checked, lambda rows: np.fromiter(map(int, rows), np.int64, len(rows)))


def _as_list(value: Any, path: Path, faults: Faults) -> Sequence[Any]:
    if isinstance(value, list | tuple):
        return value
    if value is not None:
        faults.add(path, f"Must be a list of ids, best first, with an inner list for a tie; not {described(value)}.")
    return ()


def _checked(entries: Sequence[Any], roster: Roster, path: Path, faults: Faults) -> list[list[int]]:
    """The slow way, which knows the place of each entry."""
    ties = []
    for place, entry in enumerate(entries):
        if isinstance(entry, list | tuple):
            rows = [row_of(value, roster, (*path, place, inner), faults) for inner, value in enumerate(entry)]
        else:
            rows = [row_of(entry, roster, (*path, place), faults)]
        ties.append([row for row in rows if row is not None])
    return ties


def _columns(lists: Sequence[Sequence[Any]], rows_for: Callable[[list[Any]], Ints]) -> Lists:
    """`rows_for` raises TypeError if it meets a tie."""
    entries = list(chain.from_iterable(lists))
    owner = np.repeat(np.arange(len(lists)), np.fromiter(map(len, lists), np.int64, len(lists)))
    tie = np.arange(len(entries))
    try:
        return _without_repeats(owner, rows_for(entries), tie)
    except TypeError:
        entries, sizes = _spread(entries)
        return _without_repeats(np.repeat(owner, sizes), rows_for(entries), np.repeat(tie, sizes))


def _spread(entries: list[Any]) -> tuple[list[Any], Ints]:
    """The entries with each tie opened out, and how many each became."""
    places = [place for place, entry in enumerate(entries) if type(entry) is list]
    sizes = np.ones(len(entries), dtype=np.int64)
    sizes[places] = [len(entries[place]) for place in places]
    spread: list[Any] = []
    done = 0
    for place in places:
        spread += entries[done:place]
        spread += entries[place]
        done = place + 1
    return spread + entries[done:], sizes


def _without_repeats(owner: Ints, item: Ints, tie: Ints) -> Lists:
    codes = owner * (int(item.max(initial=0)) + 1) + item
    repeats: list[tuple[int, int]] = []
    if not starts_of_runs(np.sort(codes)).all():
        order = stable_order(codes)
        again = order[~starts_of_runs(codes[order])]
        repeats = list(zip(owner[again].tolist(), item[again].tolist(), strict=True))
        owner, item, tie = np.delete(owner, again), np.delete(item, again), np.delete(tie, again)
    ties_so_far = np.cumsum(starts_of_runs(tie))
    ties_of_others = np.maximum.accumulate(np.where(starts_of_runs(owner), ties_so_far - 1, 0))
    return Lists(owner, item, ties_so_far - ties_of_others, repeats)
