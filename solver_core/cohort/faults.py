"""What is wrong with an input, and where."""

from bisect import bisect
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property
from typing import Any, TypeVar

MOST_FAULTS = 1000
_MOST_GUESSES = 100
_NEIGHBOURS = 15
_LONGEST_QUOTE = 80
_ORDINARY_WORD = 12
_FREE_LETTERS = 2_000_000
_LETTERS_AN_ITEM = 600

T = TypeVar("T")


@dataclass(frozen=True)
class Fault:
    """`pointer` is a JSON pointer into the document."""

    pointer: str
    detail: str

    def to_dict(self) -> dict[str, str]:
        return {"pointer": self.pointer, "detail": self.detail}


class CohortError(ValueError):
    """An input was refused. `faults` lists all that is wrong with it, up to 1,000."""

    def __init__(self, faults: Sequence[Fault]) -> None:
        super().__init__(faults)
        self.faults = list(faults)

    def __str__(self) -> str:
        return "\n".join(f"{fault.pointer}: {fault.detail}" if fault.pointer else fault.detail for fault in self.faults)


class Faults:
    """Collects faults, so that one answer can hold them all."""

    def __init__(self) -> None:
        self._found: list[Fault] = []

    def add(self, path: Sequence[object], detail: str) -> None:
        steps = (_printable(str(step)).replace("~", "~0").replace("/", "~1") for step in path)
        self._found.append(Fault("".join(f"/{step}" for step in steps), detail))
        if len(self._found) >= MOST_FAULTS:
            self.raise_any()

    def raise_any(self) -> None:
        if self._found:
            raise self.as_error()

    def as_error(self) -> CohortError:
        return CohortError(self._found)


class _Budget:
    """The work that may go into guesses. Comparing two words costs the square of their length."""

    def __init__(self) -> None:
        self._left: float = _MOST_GUESSES

    def pays_for(self, word: str) -> bool:
        if self._left <= 0:
            return False
        self._left -= max(1, (len(word) / _ORDINARY_WORD) ** 2)
        return True


_shared_budget: ContextVar[_Budget | None] = ContextVar("guesses", default=None)


@contextmanager
def sharing_guesses() -> Iterator[None]:
    """Within this block all spellers draw on one budget, so that many cohorts cost no more guesses than one."""
    token = _shared_budget.set(_Budget())
    try:
        yield
    finally:
        _shared_budget.reset(token)


class Speller:
    """Finds the known word that a near miss probably means, in bounded time however many words there are."""

    def __init__(self, words: Collection[str]) -> None:
        self._words = words
        self._hints: dict[str, str] = {}
        self._budget = _Budget()

    def hint(self, word: str) -> str:
        if word not in self._hints and (_shared_budget.get() or self._budget).pays_for(_folded(word)):
            likely = self._likely(_folded(word))
            self._hints[word] = "" if likely is None else f" Did you mean {quoted(likely)}?"
        return self._hints.get(word, "")

    @cached_property
    def _spellings(self) -> tuple[dict[str, str], list[str], list[str]]:
        by_folded = {_folded(word): word for word in sorted(self._words, reverse=True)}
        return by_folded, sorted(by_folded), sorted(word[::-1] for word in by_folded)

    def _likely(self, word: str) -> str | None:
        """A slip leaves the start or the end of a word whole, so the word sorts near it forwards or backwards."""
        by_folded, forwards, backwards = self._spellings
        near = {*_around(forwards, word), *(other[::-1] for other in _around(backwards, word[::-1]))}
        best = get_close_matches(word, near, n=1)
        return by_folded[best[0]] if best else None


def _around(words: list[str], word: str) -> list[str]:
    place = bisect(words, word)
    return words[max(0, place - _NEIGHBOURS) : place + _NEIGHBOURS]


def _folded(word: str) -> str:
    return word.strip().casefold()[:_LONGEST_QUOTE]


def _printable(text: str) -> str:
    return text.encode(errors="backslashreplace").decode()


def bounded(items: Iterable[T], letters_of: Callable[[T], int]) -> list[T]:
    """The items, cut short where long names, repeated in each, would make the list far larger than ordinary ones do.

    Pass an iterator, so that what is cut is never made.
    """
    kept, left = [], _FREE_LETTERS
    for item in items:
        kept.append(item)
        left += _LETTERS_AN_ITEM - letters_of(item)
        if left < 0:
            break
    return kept


def quoted(text: str) -> str:
    return f'"{_printable(text[:_LONGEST_QUOTE])}{"…" if len(text) > _LONGEST_QUOTE else ""}"'


def described(value: Any) -> str:
    """A value of the wrong kind, in JSON's words and never at length."""
    if isinstance(value, str):
        return f"the text {quoted(value)}"
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    if isinstance(value, int):
        return str(value) if abs(value) < 10**30 else "a huge number"
    if isinstance(value, float):
        return repr(float(value))
    if isinstance(value, list | tuple):
        return "a list"
    return "an object" if isinstance(value, dict) else f"a {type(value).__name__}"
