"""Results, appeals and checks, in words and plain tables."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence

import click

from services.cli.exits import printable
from services.cli.flags import as_flags
from solver_core import Cohort
from solver_core.wording import STABLE, counted
from strongmatch.allocations import Json, allocation_of, choice_of, summary_of
from strongmatch.alternatives import alternatives
from strongmatch.findings import Directory, Finding, achievement, findings, goal_lines, one_line, placings, verdict

_WIDTH = 100
_WIDEST_COLUMN = 60
_BAR_WIDTH = 30
_STUDENTS_SHOWN = 40
_CHOICES_SHOWN = 10
_NAMES_SHOWN = 10
_PAIRS_SHOWN = 3
_PAIRS_OF_A_CHECK = 20


def show(lines: Iterable[str], *, err: bool = False) -> None:
    click.echo(printable("\n".join(lines)), err=err)


def paragraph(text: str, first: str = "", indent: str = "") -> str:
    return textwrap.fill(text, _WIDTH, initial_indent=first, subsequent_indent=indent, break_on_hyphens=False)


def item(text: str, indent: str = "") -> str:
    return paragraph(text, f"{indent}  - ", f"{indent}    ")


def label(*parts: object, limit: int | None = None) -> str:
    """An id and a name, unless they are one word."""
    distinct = {str(part).casefold(): str(part) for part in parts if part}
    text = one_line(" ".join(distinct.values()))
    return (
        text
        if limit is None or len(text) <= max(limit, len(str(parts[0])))
        else f"{text[: max(limit - 3, len(str(parts[0])))].rstrip()}..."
    )


def table_lines(rows: Sequence[Sequence[str]], indent: str = "", *, numeric: bool = False) -> Iterator[str]:
    """With `numeric`, all columns but the first are set to the right."""
    widths = [min(max(map(len, column)), _WIDEST_COLUMN) for column in zip(*rows, strict=True)]
    for first, *rest in rows:
        cells = map(str.rjust if numeric else str.ljust, rest, widths[1:])
        yield (indent + "  ".join([first.ljust(widths[0]), *cells])).rstrip()


def size_line(cohort: Cohort) -> str:
    size = ", ".join(counted(cohort.size[f"{noun}s"], noun) for noun in ("student", "project", "lecturer"))
    return f"{one_line(cohort.name)}: {size}" if cohort.name else size


def reading_lines(notes: Sequence[str], warnings: Sequence[Json]) -> Iterator[str]:
    if notes:
        yield from ("Read:", *map(item, notes), "")
    if warnings:
        yield "Warnings:"
        for warning in warnings:
            yield item(f"{warning['message']} ({warning['count']:,})")
            yield from (paragraph(example, " " * 6, " " * 8) for example in warning["examples"][:3])
        yield ""


def result_lines(cohort: Cohort, result: Json, *, everyone: bool = False) -> Iterator[str]:
    """What the allocation achieves, what is proved of it, whom it concerns, and what to try next."""
    yield size_line(cohort)
    allocation = allocation_of(result)
    if allocation is None:
        yield paragraph(result["explanation"]["message"])
        return
    directory, summary = Directory(cohort), summary_of(allocation)
    yield from ("", *_summary_lines(summary), "", *_verdict_lines(directory, result))
    if goals := goal_lines(summary):
        yield from ("", "Goals, in order:", *table_lines([(goal.name, goal.value, goal.proof) for goal in goals], "  "))
        if not summary["goals"][-1:] or not summary["goals"][-1]["proved"]:
            longer = "A longer" if result["options"]["search_seconds"] else "A"
            yield f"  {longer} search, with --search-seconds, may improve or prove the rest."
    if found := findings(directory, allocation):
        yield from ("", *finding_lines(found, everyone=everyone))
    if steps := list(next_step_lines(result, summary)):
        yield from (*steps, "`strongmatch alternatives` solves these, and shows what each costs.")
    yield ""
    if everyone or cohort.size["students"] <= _STUDENTS_SHOWN:
        yield from _allocation_lines(directory, allocation["matching"], summary)
    else:
        yield "To see who got what, add --all, or save it with --output FILE.xlsx, .csv or .json."


def _summary_lines(summary: Json) -> Iterator[str]:
    yield achievement(summary)
    everybody = summary["assigned"] + summary["unassigned"]
    for name, count in placings(summary, _CHOICES_SHOWN):
        yield f"  {name:<10} {count:>7,}  {'#' * max(1, round(_BAR_WIDTH * count / everybody))}"


def _verdict_lines(directory: Directory, result: Json) -> Iterator[str]:
    fallback = result["fallback"]
    if not fallback:
        yield paragraph(result["explanation"]["message"] if result["explanation"] else verdict(result))
    elif directory.nobody_is_ranked and result["outcome"] == "none_exists":
        yield paragraph(f"{verdict(result)} That is usual where lecturers rank nobody: every contested seat is a tie.")
        yield "Fallback: a weakly stable matching. No student has a valid complaint."
    else:
        yield paragraph(result["explanation"]["message"])
        pairs = counted(fallback["blocking_pairs_total"], "blocking pair")
        yield f"Fallback: a weakly stable matching, kept from being {STABLE[result['stability']]} by {pairs}:"
        yield from (item(pair["reason"]) for pair in fallback["blocking_pairs"][:_PAIRS_SHOWN])
        if fallback["blocking_pairs_total"] > _PAIRS_SHOWN:
            yield f"  ... and {fallback['blocking_pairs_total'] - _PAIRS_SHOWN:,} more (see --json)."


def finding_lines(found: Iterable[Finding], indent: str = "", *, everyone: bool = False) -> Iterator[str]:
    for finding in found:
        shown = finding.concerned if everyone else finding.concerned[:_NAMES_SHOWN]
        yield paragraph(finding.sentence, indent, indent)
        yield from (item(text, indent) for text in shown)
        if len(shown) < len(finding.concerned):
            yield f"{indent}  ... and {len(finding.concerned) - len(shown):,} more, whom the saved result names."


def next_step_lines(result: Json, summary: Json) -> Iterator[str]:
    if not (ways := alternatives(result)):
        return
    left_out = (
        f"{counted(summary['unassigned'], 'student')} {'has' if summary['unassigned'] == 1 else 'have'} no project."
    )
    if (possible := summary.get("placed_without_stability")) is not None:
        is_more = possible > summary["assigned"] - len(summary["off_list"])
        left_out += f" Without stability, {possible:,} could be placed{'' if is_more else ', which is no more'}."
    yield from ("", paragraph(f"{left_out} To place more, try:"))
    yield from table_lines([(as_flags(way.options), way.label) for way in ways], "  ")


def _allocation_lines(directory: Directory, matching: dict[str, str | None], summary: Json) -> Iterator[str]:
    unchosen = dict.fromkeys(summary["pinned"], "pinned") | dict.fromkeys(summary["off_list"], "off list")
    rows = [("Student", "Project", "Lecturer", "Choice")]
    for key, student in directory.students.items():
        got = ("-", "", "")
        if (chosen := matching[key]) is not None:
            project = directory.projects[chosen]
            lecturer = directory.lecturers[project["lecturer"]].get("name") or project["lecturer"]
            choice = unchosen.get(key) or str(choice_of(student, chosen))
            got = label(chosen, project.get("name")), label(lecturer), choice
        rows.append((label(key, student.get("name")), *got))
    return table_lines(rows)


def appeal_lines(appeal: Json) -> Iterator[str]:
    yield paragraph(appeal["message"])
    for better in appeal["better_choices"]:
        yield item(f"Choice {better['choice']}: {better['reason']}")


def check_lines(cohort: Cohort, matching: dict[str, str | None], report: Json) -> Iterator[str]:
    if not report["valid"]:
        yield "The allocation is not valid:"
        yield from (item(fault["message"]) for fault in report["faults"])
        kinds = {fault["kind"] for fault in report["faults"]}
        if kinds & {"project_over_capacity", "lecturer_over_capacity"}:
            yield "If extra seats were agreed, allow them with --extra-seats N."
        if "not_acceptable" in kinds:
            yield "If a student may have a project that they did not list, add --leftovers place."
        return
    yield f"The allocation is valid{f' and {STABLE[held]}' if (held := report['stability']) else ', but not stable'}."
    if report["blocking_pairs"]:
        better = {None: "weak", "weak": "strong", "strong": "super"}[report["stability"]]
        blocking = [pair for pair in report["blocking_pairs"] if pair["blocks"] == better]
        yield f"What keeps it from being {STABLE[better]}:"
        yield from (item(pair["reason"]) for pair in blocking[:_PAIRS_OF_A_CHECK])
        if len(blocking) > _PAIRS_OF_A_CHECK:
            yield f"  ... and at least {len(blocking) - _PAIRS_OF_A_CHECK:,} more (see --json)."
    yield from ("", *_summary_lines(summary_of(report)))
    allocation = {"matching": matching, "stability": report["stability"], "summary": report["summary"]}
    yield from finding_lines(findings(Directory(cohort), allocation), everyone=True)
