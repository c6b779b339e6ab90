"""Counts what a JSON text holds without parsing it. Parsing can take thirty times the text's size in memory.

The text is read in chunks, and only the lists and objects that are open at the end of a chunk are followed. So every
large one is seen, and the work is linear with a fixed amount of memory. Malformed text is left to the parser.
"""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Path = tuple[str | int, ...]

_CHUNK = 1 << 18
_QUOTE, _COMMA, _COLON, _OPEN, _CLOSE = 1, 2, 3, 4, 5
_MARKS = {'"': _QUOTE, ",": _COMMA, ":": _COLON, "[": _OPEN, "{": _OPEN, "]": _CLOSE, "}": _CLOSE}
_MARK_OF_BYTE = bytes(_MARKS.get(chr(byte), 0) for byte in range(256))
_NAME_BEFORE = re.compile(rb'("(?:[^"\\]|\\.)*")\s*:\s*\Z')
_LOOK_BACK = 400


@dataclass
class Part:
    """A list or an object. `members` are its own, and the other counts are of all that lies within it."""

    path: Path
    is_list: bool
    members: int = 1
    commas: int = 0
    fields: int = 0
    containers: int = 0

    @property
    def values(self) -> int:
        """About how many objects parsing it would make."""
        return self.commas + self.fields + self.containers

    @property
    def listed(self) -> int:
        """The lists within it hold at least this many entries: each field accounts for at most one comma."""
        return self.commas - self.fields

    def count(self, marks: NDArray[np.uint8], depths: NDArray[np.int32], depth: int) -> None:
        commas = marks == _COMMA
        self.members += int(np.count_nonzero(commas & (depths == depth)))
        self.commas += int(np.count_nonzero(commas))
        self.fields += int(np.count_nonzero(marks == _COLON))
        self.containers += int(np.count_nonzero(marks == _OPEN))


class Text(NamedTuple):
    """A string of more than `length` bytes. One that is deep, or a field's name, has its holder's path."""

    path: Path
    length: int


class _Chunk(NamedTuple):
    """The places and the kinds of its brackets, commas and colons that are outside strings."""

    places: NDArray[np.intp]
    marks: NDArray[np.uint8]
    # The places in the whole text of a string that is still open at its end.
    open_string: range


def large_parts(data: bytes, deepest: int) -> Iterator[Part | Text]:
    """Every list and object of over 256 kB, and a few others, down to this depth. Inner ones come first.

    A string that long is given again with each chunk that it fills.
    """
    # What is open at the end of the last chunk, outermost first: the part at index i holds the marks of depth i + 1.
    following: list[Part] = []
    depth = 0
    for places, marks, open_string in _chunks(data):
        if len(open_string) > _CHUNK:
            path = _path_at(data, open_string.start, following) if depth <= deepest else following[-1].path
            yield Text(path[:-1] if path[-1:] == ("",) else path, len(open_string) - 1)
        if not len(marks):
            continue
        steps = (marks == _OPEN).view(np.int8) - (marks == _CLOSE).view(np.int8)
        depths = np.cumsum(steps, dtype=np.int32) + np.int32(depth)
        depth, lowest = int(depths[-1]), max(0, int(depths.min()))
        # The parts that were open go on until the depth first falls below theirs.
        for level, part in enumerate(following, 1):
            end = int(np.argmax(depths < level)) if level > lowest else len(marks)
            part.count(marks[:end], depths[:end], level)
        yield from reversed(following[lowest:])
        del following[lowest:]
        # Those that are left open by this chunk began when the depth last rose to theirs.
        for level in range(len(following) + 1, min(depth, deepest) + 1):
            outside = np.flatnonzero(depths < level)
            start = int(outside[-1]) + 1 if len(outside) else 0
            place = int(places[start])
            following.append(Part(_path_at(data, place, following), is_list=data.startswith(b"[", place)))
            following[-1].count(marks[start:], depths[start:], level)
    yield from reversed(following)


def _chunks(data: bytes) -> Iterator[_Chunk]:
    """Escaped quotes and backslashes are blanked first, so that each quote that is left opens or closes a string."""
    in_string = escaped = False
    last_quote = 0
    for start in range(0, len(data), _CHUNK):
        chunk = b"_" + data[start + 1 : start + _CHUNK] if escaped else data[start : start + _CHUNK]
        if b"\\" in chunk:
            chunk = chunk.replace(b"\\\\", b"__").replace(b'\\"', b"__")
        escaped = chunk.endswith(b"\\")
        every = np.frombuffer(chunk.translate(_MARK_OF_BYTE), np.uint8)
        places = np.flatnonzero(every != 0)
        marks = every[places]
        quotes = marks == _QUOTE
        quoted = np.logical_xor.accumulate(quotes) ^ in_string
        in_string = bool(quoted[-1]) if len(marks) else in_string
        last_quote = start + chunk.rindex(b'"') if b'"' in chunk else last_quote
        outside = np.flatnonzero(~(quoted | quotes))
        open_string = range(last_quote, start + len(chunk)) if in_string else range(0)
        yield _Chunk(places[outside] + start, marks[outside], open_string)


def _path_at(data: bytes, place: int, holders: list[Part]) -> Path:
    """Of the value that starts at this place, as the latest member of the last holder."""
    if not holders:
        return ()
    holder = holders[-1]
    return (*holder.path, holder.members - 1 if holder.is_list else _name_before(data, place))


def _name_before(data: bytes, place: int) -> str:
    found = _NAME_BEFORE.search(data[max(0, place - _LOOK_BACK) : place])
    try:
        return str(json.loads(found[1])) if found else ""
    except ValueError:
        return ""
