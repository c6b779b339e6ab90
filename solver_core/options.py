"""What a solve is asked for."""

from dataclasses import dataclass
from typing import Any

from solver_core.cohort.faults import described

_WORDS = {"stability": ("strong", "super", "weak"), "fallback": ("weak", "none"), "unranked": ("last", "exclude")}
_LONGEST_SECONDS = 10**9


@dataclass(frozen=True, kw_only=True)
class Options:
    """Raises ValueError for a value that makes no sense."""

    stability: str = "strong"
    fallback: str = "weak"
    search_seconds: float = 0
    time_limit: float = 300
    seed: int = 0
    unranked: str = "last"

    def __post_init__(self) -> None:
        for name, words in _WORDS.items():
            if getattr(self, name) not in words:
                self._refuse(name, f"one of {', '.join(words)}")
        if not _is_seconds(self.search_seconds):
            self._refuse("search_seconds", "a number of seconds, 0 or more")
        if not _is_seconds(self.time_limit) or not self.time_limit:
            self._refuse("time_limit", "a number of seconds above 0")
        if type(self.seed) is not int or not 0 <= self.seed < 2**63:
            self._refuse("seed", "a whole number from 0 to 2^63 - 1")

    def _refuse(self, name: str, wanted: str) -> None:
        raise ValueError(f"{name} must be {wanted}, not {described(getattr(self, name))}.")

    def to_dict(self) -> dict[str, Any]:
        return dict(vars(self))


def _is_seconds(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and 0 <= value <= _LONGEST_SECONDS
