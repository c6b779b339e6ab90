"""Adding to a coordinator's list of goals what another kind of solve needs. It imports nothing heavy."""

from collections.abc import Collection, Sequence

LEADING = ("minimums", "placed", "extra_seats")
"""The goals that come first, unless a list places them."""


def with_goal(goals: Sequence[str], goal: str, after: Collection[str]) -> list[str]:
    """The list with `goal` in it. If it is new, it goes before the first goal that is not among `after`."""
    if goal in goals:
        return list(goals)
    place = next((place for place, other in enumerate(goals) if other not in after), len(goals))
    return [*goals[:place], goal, *goals[place:]]


def keeping_still(goals: Sequence[str]) -> list[str]:
    """The same order, but students stay where they are unless that costs a place or a complaint."""
    return with_goal(goals, "changes", after=(*LEADING, "complaints", "tie_complaints"))
