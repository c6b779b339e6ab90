"""Why a solve has no matching to give, in a coordinator's words and with the evidence."""

from typing import Any

from solver_core.options import Options
from solver_core.progress import Progress
from solver_core.trace import Trace
from solver_core.verdict import Verdict
from solver_core.wording import STABLE, counted


def why_none_exists(verdict: Verdict, options: Options, progress: Progress, trace: Trace) -> dict[str, Any]:
    evidence = {**verdict.evidence, "round": progress.round, "pairs_deleted": progress.pairs_deleted}
    sentences = [f"No {STABLE[options.stability]} matching exists."]
    if verdict.obstacle == "search_exhausted":
        students, pairs = counted(evidence["flexible_students"], "student"), counted(evidence["live_pairs"], "pair")
        sentences += [
            f"The deletions left that open, because of {students} with a tie between projects of one lecturer.",
            f"An exact search found that every allocation of the remaining {pairs} is blocked.",
        ]
    else:
        seats, students = counted(evidence["seats"], "seat"), counted(evidence["students"], "student")
        sentences.append(
            f"To leave nobody with a valid complaint it would have to fill {seats}, "
            f"but {'only ' + students if evidence['students'] else 'no student'} could be given one."
        )
        if contest := trace.first_contest():
            sentences.append(
                f"This is the first tie that forced a deletion, though others may matter more. {contest.reason}"
            )
            evidence["first_tie_seq"] = contest.seq
        elif tied := evidence["students_with_a_tie"]:
            sentences.append(
                f"Ties leave {counted(tied, 'student')} with a claim on each of several projects, "
                "of which they can take only one."
            )
    return {"kind": verdict.obstacle, "message": " ".join(sentences), "evidence": evidence}


def why_undecided(options: Options, progress: Progress) -> dict[str, Any]:
    message = (
        f"The time limit of {options.time_limit:g} s ran out before a {STABLE[options.stability]} matching was found "
        "or ruled out. One may exist: raise time_limit."
    )
    evidence = {
        "time_limit": options.time_limit,
        "phase": progress.phase,
        "round": progress.round,
        "pairs_deleted": progress.pairs_deleted,
    }
    return {"kind": "out_of_time", "message": message, "evidence": evidence}
