"""The registers that detection tries headings and cells against."""

from functools import cached_property
from itertools import chain

from strongmatch.formats.grids.cells import words
from strongmatch.formats.tables.registers import Register


class Sketch(Register):
    """Most texts that are tried here name nobody, and are not worth indexing a large register for loose matches."""

    def find(self, text: str) -> str | None:
        """A loose match shares a word with what it matches, or else has a number."""
        own = words(text)
        is_foreign = bool(self) and not any(map(str.isdigit, own)) and self._vocabulary.isdisjoint(own)
        return self.exactly(text) if is_foreign else super().find(text)

    @cached_property
    def _vocabulary(self) -> set[str]:
        return set(words(" ".join({*chain(self.entries, *self.labels.values(), *self.offered_by.values())})))
