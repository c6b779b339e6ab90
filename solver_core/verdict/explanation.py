"""Why a solve has no matching to give, in a coordinator's words and with the evidence."""

from solver_core.options import Options
from solver_core.progress import Progress
from solver_core.result import Explanation
from solver_core.verdict.deciding import Verdict
from solver_core.verdict.trace import Trace
from solver_core.wording import STABLE, counted


def why_none_exists(
    verdict: Verdict, options: Options, progress: Progress, trace: Trace, not_running: int | None
) -> Explanation:
    """`not_running` counts the projects that the goals closed. It is None where no project can close."""
    evidence = {**verdict.evidence, "round": progress.round, "pairs_deleted": progress.pairs_deleted}
    sentences = [f"No {STABLE[options.stability]} matching exists."]
    if not_running is not None:
        evidence["not_running"] = not_running
        sentences = [
            f"No {STABLE[options.stability]} matching exists on the projects that run.",
            how_closed(not_running),
        ]
    if verdict.obstacle == "below_minimum":
        sentences.append(
            "An exact search found that each such matching would leave one of them empty or below its minimum, "
            "or give a lecturer too many projects."
        )
    elif verdict.obstacle == "search_exhausted":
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


def how_closed(not_running: int) -> str:
    return (
        f"The goals first chose which projects run, and closed {counted(not_running, 'project')}. "
        "The verdict and the trace are for those that run."
    )


def why_no_allocation() -> Explanation:
    message = "No weakly stable matching keeps to max_projects, as an exact search found. Try stability none."
    return {"kind": "search_exhausted", "message": message, "evidence": {}}


def why_undecided(options: Options, progress: Progress) -> Explanation:
    wanted = f"a {STABLE[options.stability]} matching" if options.stability in STABLE else "an allocation"
    message = (
        f"The time limit of {options.time_limit:g} s ran out before {wanted} was found or ruled out. "
        "One may exist: raise time_limit."
    )
    evidence = {
        "time_limit": options.time_limit,
        "phase": progress.phase,
        "round": progress.round,
        "pairs_deleted": progress.pairs_deleted,
    }
    return {"kind": "out_of_time", "message": message, "evidence": evidence}
