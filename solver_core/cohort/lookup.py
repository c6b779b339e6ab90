"""Finds the rows of many ids at once.

Asking a dict a million times waits for memory a million times. Here the ids become arrays of machine words, a table
guesses each one's row, and the words are compared. Whatever the guess gets wrong, the dict answers, so it is exact.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver_core.arrays import Ints
from solver_core.cohort.tables import Roster

Words = NDArray[np.uint64]

_FEWEST_IDS = 2000
_LONGEST_ID = 48
_TABLE_BITS_SPARE = 3
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_FIRST_BYTES = np.array([(1 << 8 * count) - 1 for count in range(9)], dtype=np.uint64)


def rows_of(ids: list[Any], roster: Roster) -> Ints:
    """Raises KeyError or TypeError unless every one is the text of a known id."""
    known = _spell(roster.ids) if len(ids) >= _FEWEST_IDS else []
    spelled = _spell(ids) if known else []
    if not spelled or len(spelled) != len(known):
        return np.fromiter(map(roster.rows.__getitem__, ids), np.int64, len(ids))
    bits = len(roster).bit_length() + _TABLE_BITS_SPARE
    table = np.zeros(1 << bits, dtype=np.int32)
    table[_hashes(known, bits)] = np.arange(len(roster))
    rows: Ints = table[_hashes(spelled, bits)].astype(np.int64)
    wrong = np.flatnonzero(
        np.logical_or.reduce([ours[rows] != theirs for ours, theirs in zip(known, spelled, strict=True)])
    )
    rows[wrong] = [roster.rows[ids[place]] for place in wrong.tolist()]
    return rows


def _spell(ids: list[str]) -> list[Words]:
    """The first eight bytes of each id, the next eight, and so on. Empty if the ids are long, or hold a NUL."""
    text = "\0".join(ids).encode(errors="surrogatepass") + bytes(_LONGEST_ID + 8)
    ends = np.flatnonzero(np.frombuffer(text, dtype=np.uint8, count=len(text) - _LONGEST_ID - 7) == 0)
    starts = np.append(0, ends[:-1] + 1)
    lengths = ends - starts
    if len(ends) != len(ids) or lengths.max() > _LONGEST_ID:
        return []
    at_each_byte = np.ndarray(len(text) - 7, dtype="<u8", buffer=text, strides=1)
    return [
        at_each_byte[starts + done] & _FIRST_BYTES.take(lengths - done, mode="clip")
        for done in range(0, lengths.max(), 8)
    ]


def _hashes(words: list[Words], bits: int) -> Ints:
    mixed = words[0] * _MIXER
    for word in words[1:]:
        mixed = (mixed + word) * _MIXER
    mixed ^= mixed >> np.uint64(32)
    mixed *= _MIXER
    return (mixed >> np.uint64(64 - bits)).view(np.int64)
