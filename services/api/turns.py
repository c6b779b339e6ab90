"""Large cohorts take turns in an API process, which bounds its memory however many requests come at once."""

import threading
from contextlib import AbstractContextManager, nullcontext

_LARGE_AT_ONCE = 2
_LARGE_BYTES = 1_000_000
_BYTES_A_PAIR = 20


class Turns:
    def __init__(self) -> None:
        self._large = threading.Semaphore(_LARGE_AT_ONCE)
        self._uploads = threading.Semaphore(_LARGE_AT_ONCE)

    def for_bytes(self, size: int) -> AbstractContextManager[object]:
        return self._large if size > _LARGE_BYTES else nullcontext()

    def for_pairs(self, pairs: int) -> AbstractContextManager[object]:
        return self.for_bytes(pairs * _BYTES_A_PAIR)

    def for_upload(self) -> AbstractContextManager[object]:
        """A small workbook can unpack to a large cohort, so every upload takes a turn, in a line of their own."""
        return self._uploads
