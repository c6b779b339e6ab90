"""`revise`: change a cohort by hand, and solve it again near an earlier result."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from services.cli.exits import Failure
from services.cli.flags import (
    checked,
    cohort_flags,
    output_flags,
    solver_flags,
    take_last_files,
    take_solver_options,
)
from strongmatch.goal_lists import keeping_still

if TYPE_CHECKING:
    from services.cli.saved import Saved

_CHANGE_FLAGS = ("pin", "release", "veto", "lift_vetoes", "withdraw", "project_capacity", "lecturer_capacity")
_SEATS = click.IntRange(min=0)


@click.command(short_help="Move a student or change a capacity, and see who else moves.")
@cohort_flags
@click.option("--pin", nargs=2, multiple=True, metavar="STUDENT PROJECT", help="Give the student this project.")
@click.option("--release", multiple=True, metavar="STUDENT", help="Undo the student's pin.")
@click.option("--veto", nargs=2, multiple=True, metavar="STUDENT PROJECT", help="Keep the student off this project.")
@click.option("--lift-vetoes", multiple=True, metavar="STUDENT", help="Undo the student's vetoes.")
@click.option("--withdraw", multiple=True, metavar="STUDENT", help="Take the student out of the cohort.")
@click.option("--project-capacity", type=(str, _SEATS), multiple=True, metavar="PROJECT N", help="0 closes it.")
@click.option("--lecturer-capacity", type=(str, _SEATS), multiple=True, metavar="LECTURER N", help="0 withdraws them.")
@click.option("--fewest-moves", is_flag=True, help="This once, move as few as possible, even if some can complain.")
@click.option("--note", help="Why, for the report.")
@solver_flags
@click.option("--json", "as_json", is_flag=True, help="Print the new result as JSON, and nothing else.")
@click.option("--all", "everyone", is_flag=True, help="List every student who moves, however many there are.")
@output_flags
def revise(
    fewest_moves: bool, note: str | None, as_json: bool, everyone: bool, output: Sequence[Path], view: str, **flags: Any
) -> None:
    """Revise a saved result: strongmatch revise COHORT RESULT --pin STUDENT PROJECT -o NEW.json.

    Students, projects and lecturers are ids or names, and each change may be repeated. Options are those of RESULT
    unless given. NEW.json records the changes, so go on with the same COHORT and NEW.json. Without -o, it is a trial.
    """
    from services.cli import display, files, results, side_by_side
    from services.cli.saved import Saved
    from solver_core import CohortError, Options
    from strongmatch import compare, revisions
    from strongmatch.allocations import allocation_of

    given = take_solver_options(flags)
    asked = {name: flags.pop(name) for name in _CHANGE_FLAGS}
    results.check_outputs(output, flags)
    [path] = take_last_files(flags, 1, "Give a cohort and then its saved result.")
    saved = Saved.load(path, flags, given)
    document = saved.cohort.to_dict()
    usual = _usual_options(saved) | given
    wanted = usual | _fewest_moves(document, usual) | given if fewest_moves else usual
    options = checked(wanted)
    changes = _changes(document, asked)
    unranked = options.get("unranked", "last")
    try:
        revision = revisions.revise(saved.document, changes, saved.matching, unranked=unranked)
    except CohortError as error:
        causes = "\n       ".join(fault.detail for fault in error.faults)
        raise Failure(causes.replace("set it to null", "add --release STUDENT")) from None
    made_at = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
    differing = given | {name: value for name, value in wanted.items() if value != saved.options.get(name)}
    recorded = changes | ({"options": differing} if differing else {})
    step: dict[str, Any] = {
        "created_at": made_at,
        "note": note,
        "changes": recorded,
        "unranked": unranked,
        "sentences": revision.sentences,
    }
    if fewest_moves:
        step["set_aside"] = {"stability": usual.get("stability", Options().stability), "goals": usual.get("goals")}
    result = results.solved(revision.cohort, options, saved.reading.warnings)[1] | {"history": [*saved.history, step]}
    results.save(revision.cohort, result, output, view)
    if as_json:
        click.echo(files.json_bytes(result), nl=False)
        raise click.exceptions.Exit(results.exit_code(result))
    lines = [
        *display.reading_lines([], [*saved.warnings, *result["warnings"]]),
        *map(display.paragraph, revision.sentences),
        "",
    ]
    if allocation_of(result):
        comparison = compare(saved.cohort, saved.for_comparison(), revision.cohort, result)
        lines += side_by_side.revision_lines(revision.cohort, result, comparison, everyone=everyone)
    else:
        lines += display.result_lines(revision.cohort, result)
    lines += ["", *(f"Saved {path}" for path in output)]
    if not any(path.suffix.lower() == ".json" for path in output):
        lines.append(
            f"{'Only JSON records the changes' if output else 'Nothing was saved'}. To take this, add -o FILE.json."
        )
    display.show(lines)
    raise click.exceptions.Exit(results.exit_code(result))


def _usual_options(saved: Saved) -> dict[str, Any]:
    """The saved options, with any that --fewest-moves set aside last time, and a goal that keeps students still."""
    options = saved.options | (saved.history[-1].get("set_aside", {}) if saved.history else {})
    return options if options.get("goals") is None else options | {"goals": keeping_still(options["goals"])}


def _fewest_moves(document: dict[str, Any], options: dict[str, Any]) -> dict[str, Any]:
    """Minimums, places and extra seats would come before `changes` unless named, and move others for their own sake."""
    has_minimums = any("minimum" in row or "must_run" in row for row in (*document["projects"], *document["lecturers"]))
    in_force = {"minimums": has_minimums, "placed": True, "extra_seats": options.get("extra_seats")}
    first = ["changes", *(goal for goal, applies in in_force.items() if applies), "complaints"]
    has_targets = any("target" in row for row in document["lecturers"])
    rest = options.get("goals") or ["total_choice", *["balance"] * has_targets]
    return {"stability": "none", "goals": list(dict.fromkeys([*first, *rest]))}


def _changes(document: dict[str, Any], asked: dict[str, Any]) -> dict[str, Any]:
    """The flags as the body of a revision."""
    from services.cli.names import Names

    student, project, lecturer = (Names(document, noun).id_of for noun in ("student", "project", "lecturer"))
    vetoes: dict[str, list[str]] = {}
    for who, what in asked["veto"]:
        vetoes.setdefault(student(who), []).append(project(what))
    pins = [(student(who), project(what)) for who, what in asked["pin"]]
    changes = {
        "pin": _once("--pin and --release", [*pins, *((student(who), None) for who in asked["release"])]),
        "veto": _once(
            "--veto and --lift-vetoes", [*vetoes.items(), *((student(who), None) for who in asked["lift_vetoes"])]
        ),
        "withdraw": list(dict.fromkeys(map(student, asked["withdraw"]))),
        "project_capacity": _once("--project-capacity", [(project(what), n) for what, n in asked["project_capacity"]]),
        "lecturer_capacity": _once(
            "--lecturer-capacity", [(lecturer(who), n) for who, n in asked["lecturer_capacity"]]
        ),
    }
    return {field: change for field, change in changes.items() if change}


def _once(flags: str, pairs: Sequence[tuple[str, Any]]) -> dict[str, Any]:
    changes: dict[str, Any] = {}
    for key, value in pairs:
        if changes.setdefault(key, value) != value:
            raise Failure(f'"{key}" is given two different changes by {flags}.')
    return changes
