"""Several allocations beside each other: alternatives, and what differs between two."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from services.cli.display import finding_lines, item, label, next_step_lines, paragraph, size_line, table_lines
from services.cli.flags import as_flags
from solver_core import Cohort
from solver_core.wording import counted
from strongmatch.allocations import Json, allocation_of, summary_of
from strongmatch.alternatives import Alternative
from strongmatch.findings import Directory, achievement, findings, mean_choice, standing

_MOVES_SHOWN = 40


def figure_lines(titles: Sequence[str], allocations: Sequence[Json]) -> Iterator[str]:
    summaries = list(map(summary_of, allocations))
    always = {
        "Placed": [summary["assigned"] for summary in summaries],
        "No project": [summary["unassigned"] for summary in summaries],
        "First choice": [summary["by_choice"].get("1", 0) for summary in summaries],
    }
    if_any = {
        "Valid complaints": [summary["complaints"] for summary in summaries],
        "Extra seats": [sum(summary["extra_seats"]["lecturers"].values()) for summary in summaries],
        "Off their list": [len(summary["off_list"]) for summary in summaries],
        "Pinned": [len(summary["pinned"]) for summary in summaries],
        "Projects not running": [len(summary["not_running"]) for summary in summaries],
        "Short of a minimum": [sum(map(len, summary["short"].values())) for summary in summaries],
    }
    rows = [["", *titles], *([name, *map("{:,}".format, counts)] for name, counts in always.items())]
    rows.append(["Mean choice", *map(mean_choice, summaries)])
    rows += [[name, *map("{:,}".format, counts)] for name, counts in if_any.items() if any(counts)]
    return table_lines(rows, numeric=True)


def alternative_lines(
    cohort: Cohort, solved: Sequence[tuple[Alternative, Json]], paths: Mapping[str, Path]
) -> Iterator[str]:
    directory = Directory(cohort)
    allocated = [(way, result, allocation) for way, result in solved if (allocation := allocation_of(result))]
    yield from (size_line(cohort), "")
    yield from figure_lines([way.key for way, _, _ in allocated], [allocation for _, _, allocation in allocated])
    common = findings(directory, allocated[0][2])
    for way, result, allocation in allocated:
        take = f"Saved as {paths[way.key]}" if paths else way.options and f"To take it: {as_flags(way.options)}"
        yield from ("", f"{way.key}: {way.label}." + f" {take}" * bool(take))
        if way.options:
            gain = allocation["summary"]["assigned"] - allocated[0][2]["summary"]["assigned"]
            yield f"  It places {counted(gain, 'more student') if gain > 0 else 'no more students'}."
            yield from finding_lines([each for each in findings(directory, allocation) if each not in common], "  ")
        else:
            yield paragraph(_standing_sentence(result), "  ", "  ")
            yield from finding_lines(common, "  ")
    yield from (
        f"\n{way.key}: time ran out before it had an allocation." for way, result in solved if not allocation_of(result)
    )
    if len(solved) == 1:
        yield from ("", "Everybody has a project, so there is nothing to weigh.")


def _standing_sentence(result: Json) -> str:
    words = standing(result)
    return f"{words[0].upper()}{words[1:]}."


def comparison_lines(
    cohort: Cohort | None, comparison: Json, titles: Sequence[str], *, everyone: bool
) -> Iterator[str]:
    sides = [comparison["from"], comparison["to"]]
    if all(side["summary"] for side in sides):
        yield from (*figure_lines(titles, sides), "")
    yield from move_lines(Directory(cohort) if cohort else None, comparison, everyone=everyone)


def revision_lines(cohort: Cohort, result: Json, comparison: Json, *, everyone: bool) -> Iterator[str]:
    allocation = allocation_of(result) or {}
    yield from comparison_lines(cohort, comparison, ["before", "after"], everyone=everyone)
    yield from ("", paragraph(f"{achievement(summary_of(allocation))} {_standing_sentence(result)}"))
    yield from finding_lines(findings(Directory(cohort), allocation))
    others = sum(
        move["change"] != "withdrawn" and not move["pinned"] and bool(move["from"]) for move in comparison["moves"]
    )
    if others and "changes" not in (result["options"]["goals"] or ())[:1]:
        yield "With --fewest-moves, as few others as possible move, even at the cost of stability."
    yield from next_step_lines(result, summary_of(allocation))


def move_lines(directory: Directory | None, comparison: Json, *, everyone: bool = False) -> Iterator[str]:
    def project(move: Json, side: str) -> str:
        if move[side] is None:
            return "-"
        name = directory.projects.get(move[side], {}).get("name") if directory else None
        return label(move[side], name, limit=24) + f" (choice {move[f'{side}_choice']})" * bool(move[f"{side}_choice"])

    moves = comparison["moves"]
    if not moves:
        yield "Nobody moves."
        return
    words = {"same": "no better or worse"}
    counts = ", ".join(
        f"{count:,} {words.get(change, change)}" for change, count in comparison["counts"].items() if count
    )
    differ = f"{counted(len(moves), 'student')} {'differs' if len(moves) == 1 else 'differ'}"
    yield f"{differ}: {counts}." if counts else f"{differ}."
    rows = [["Student", "From", "To", "Change"]]
    for move in moves if everyone else moves[:_MOVES_SHOWN]:
        change = (move["change"] or "?") + ", pinned" * move["pinned"]
        rows.append([label(move["student"], move["name"]), project(move, "from"), project(move, "to"), change])
    yield from table_lines(rows)
    if len(moves) >= len(rows):
        yield f"... and {len(moves) - len(rows) + 1:,} more (see --all)."
    if any(move["change"] is None for move in moves):
        yield item("? needs the student's list: give their cohort before the two results.")
