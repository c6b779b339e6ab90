"""The ways to place the students whom a result leaves out. It imports nothing heavy."""

from typing import NamedTuple

from strongmatch.allocations import Json, allocation_of
from strongmatch.goal_lists import LEADING, with_goal


class Alternative(NamedTuple):
    key: str
    label: str
    options: Json
    """To be laid over the result's own."""


def alternatives(result: Json) -> list[Alternative]:
    """Those that could place more students than this result does. None, if everybody has a project."""
    allocation = allocation_of(result)
    if allocation is None or not allocation["summary"]["unassigned"]:
        return []
    summary, options = allocation["summary"], result["options"]
    is_stable = allocation["stability"] != "none"
    on_their_lists = summary["assigned"] - len(summary.get("off_list", ()))
    stability_costs_places = is_stable and summary.get("placed_without_stability") != on_their_lists
    found = []
    if stability_costs_places and allocation["stability"] != "weak":
        found.append(Alternative("weak", "Stable, with ties settled to place more", {"stability": "weak"}))
    more_seats = {"stability": "weak" if is_stable else "none", "extra_seats": options.get("extra_seats", 0) + 1}
    found.append(Alternative("extra_seats", f"{'Stable, with' if is_stable else 'With'} extra seats", more_seats))
    if stability_costs_places:
        unstable: Json = {"stability": "none"}
        if (goals := options.get("goals")) is not None and "complaints" not in goals:
            # Stability was all that held them down.
            unstable["goals"] = with_goal(goals, "complaints", after=LEADING)
        found.append(Alternative("no_stability", "Most placed, though some can complain", unstable))
    if options.get("leftovers") != "place":
        found.append(Alternative("off_list", "The rest placed off their lists", {"leftovers": "place"}))
    return found
