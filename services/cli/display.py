"""Results, appeals and checks, in words and plain tables."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

import click

from services.cli.exits import printable
from solver_core import Cohort
from solver_core.wording import STABLE, counted
from strongmatch.allocations import allocation_of
from strongmatch.formats.writing.views import Views

_WIDTH = 100
_BAR_WIDTH = 30
_STUDENTS_SHOWN = 40
_CHOICES_SHOWN = 10
_PAIRS_SHOWN = 3
_PAIRS_OF_A_CHECK = 20


def show(lines: Iterable[str], *, err: bool = False) -> None:
    click.echo(printable("\n".join(lines)), err=err)


def paragraph(text: str, first: str = "", indent: str = "") -> str:
    return textwrap.fill(text, _WIDTH, initial_indent=first, subsequent_indent=indent, break_on_hyphens=False)


def _item(text: str) -> str:
    return paragraph(text, "  - ", "    ")


def size_line(cohort: Cohort) -> str:
    size = ", ".join(counted(cohort.size[f"{noun}s"], noun) for noun in ("student", "project", "lecturer"))
    return f"{cohort.name}: {size}" if cohort.name else size


def reading_lines(notes: Sequence[str], warnings: Sequence[dict[str, Any]]) -> Iterator[str]:
    if notes:
        yield from ("Read:", *map(_item, notes), "")
    if warnings:
        yield "Warnings:"
        for warning in warnings:
            yield _item(f"{warning['message']} ({warning['count']:,})")
            yield from (paragraph(example, " " * 6, " " * 8) for example in warning["examples"][:3])
        yield ""


def verdict(result: dict[str, Any]) -> str:
    asked = STABLE[result["stability"]]
    if result["outcome"] == "found":
        return f"Found a {asked} matching." + " No other is better for any student." * bool(result["student_optimal"])
    if result["outcome"] == "none_exists":
        return f"No {asked} matching exists."
    return f"Time ran out before it was decided whether a {asked} matching exists."


def result_lines(cohort: Cohort, result: dict[str, Any], *, everyone: bool = False) -> Iterator[str]:
    yield size_line(cohort)
    yield paragraph(result["explanation"]["message"]) if result["explanation"] else verdict(result)
    if fallback := result["fallback"]:
        yield ""
        pairs = counted(fallback["blocking_pairs_total"], "blocking pair")
        yield f"Fallback: a weakly stable matching, kept from being {STABLE[result['stability']]} by {pairs}:"
        yield from _pair_lines(fallback)
    if allocation := allocation_of(result):
        yield from ("", *_summary_lines(allocation["summary"]), "")
        if everyone or cohort.size["students"] <= _STUDENTS_SHOWN:
            yield from _allocation_lines(cohort, result)
        else:
            yield "To see who got what, add --all, or save it with --output FILE.xlsx, .csv or .json."


def _pair_lines(fallback: dict[str, Any]) -> Iterator[str]:
    yield from (_item(pair["reason"]) for pair in fallback["blocking_pairs"][:_PAIRS_SHOWN])
    if fallback["blocking_pairs_total"] > _PAIRS_SHOWN:
        yield f"  ... and {fallback['blocking_pairs_total'] - _PAIRS_SHOWN:,} more (see --json)."


def _summary_lines(summary: dict[str, Any]) -> Iterator[str]:
    everybody = summary["assigned"] + summary["unassigned"]
    bound = ""
    if summary.get("proved_largest"):
        bound = " No weakly stable matching places more."
    elif "upper_bound" in summary:
        bound = f" At most {summary['upper_bound']:,} could; --search-seconds looks for more."
    yield f"{summary['assigned']:,} of {counted(everybody, 'student')} placed.{bound}"
    by_choice = sorted((int(choice), count) for choice, count in summary["by_choice"].items())
    bars = [(f"choice {choice}", count) for choice, count in by_choice[:_CHOICES_SHOWN]]
    bars += [("later", sum(count for _, count in by_choice[_CHOICES_SHOWN:])), ("no project", summary["unassigned"])]
    for label, count in bars:
        if count:
            yield f"  {label:<10} {count:>7,}  {'#' * max(1, round(_BAR_WIDTH * count / everybody))}"


def _allocation_lines(cohort: Cohort, result: dict[str, Any]) -> Iterator[str]:
    rows = [("Student", "Project", "Lecturer", "Choice")]
    for student, name, project, title, lecturer, lecturer_name, choice, _ in islice(
        Views(cohort, result).students(), 1, None
    ):
        got = (_label(project, title), _label(lecturer_name or lecturer), str(choice)) if project else ("-", "", "")
        rows.append((_label(student, name), *got))
    widths = [min(max(len(row[column]) for row in rows), 60) for column in range(4)]
    return ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _label(*parts: object) -> str:
    """An id and a name, unless they are one word."""
    distinct = {str(part).casefold(): str(part) for part in parts if part}
    return " ".join(" ".join(distinct.values()).split())


def appeal_lines(appeal: dict[str, Any]) -> Iterator[str]:
    yield paragraph(appeal["message"])
    for better in appeal["better_choices"]:
        yield _item(f"Choice {better['choice']}: {better['reason']}")


def check_lines(report: dict[str, Any]) -> Iterator[str]:
    if not report["valid"]:
        yield "The allocation is not valid:"
        yield from (_item(fault["message"]) for fault in report["faults"])
    elif report["stability"]:
        yield f"The allocation is valid and {STABLE[report['stability']]}."
    else:
        yield "The allocation is valid, but not stable."
    if report["valid"] and report["blocking_pairs"]:
        better = {None: "weak", "weak": "strong", "strong": "super"}[report["stability"]]
        blocking = [pair for pair in report["blocking_pairs"] if pair["blocks"] == better]
        yield f"What keeps it from being {STABLE[better]}:"
        yield from (_item(pair["reason"]) for pair in blocking[:_PAIRS_OF_A_CHECK])
        if len(blocking) > _PAIRS_OF_A_CHECK:
            yield f"  ... and at least {len(blocking) - _PAIRS_OF_A_CHECK:,} more (see --json)."
    if report["summary"]:
        yield from ("", *_summary_lines(report["summary"]))
