"""One solve, from cohort to verified result."""

from collections.abc import Callable
from typing import Any

from solver_core.audit.blocking import blocking_pairs
from solver_core.audit.verify import Audit, VerificationError
from solver_core.cohort.model import Cohort
from solver_core.deletion.log import Log
from solver_core.explanation import why_none_exists, why_undecided
from solver_core.options import Options
from solver_core.pairs import Pairs
from solver_core.progress import Clock, OutOfTimeError, Progress
from solver_core.result import Result
from solver_core.trace import Trace
from solver_core.verdict import decide_strong, decide_super
from solver_core.weak.largest import Largest

# The exact search stops this much early, if it would otherwise leave no time for the fallback.
_FALLBACK_SECONDS_A_PAIR = 2e-5
_FALLBACK_SHARE = 0.25


def solve(cohort: Cohort, on_progress: Callable[[Progress], object] | None = None, **options: Any) -> Result:
    """Find a matching of the stability asked for, or prove that there is none. `options` are those of `Options`.

    The verdict is exact, and every matching is verified before it is returned. It takes about linear time, unless
    students tie projects of one lecturer: strong stability is then NP-complete, and may need a search.

    `on_progress` is called in this thread at each new phase and about ten times a second. To stop the solve, raise any
    exception from it.

    >>> document = {
    ...     "students": [{"id": "ada", "preferences": ["p", "q"]}, {"id": "ben", "preferences": ["p"]}],
    ...     "projects": [{"id": "p"}, {"id": "q"}],
    ...     "ranking": ["ben", "ada"],
    ... }
    >>> solve(Cohort.from_dict(document)).matching
    {'ada': 'q', 'ben': 'p'}
    """
    return _Solve(cohort, Options(**options), on_progress).run()


class _Solve:
    def __init__(self, cohort: Cohort, options: Options, on_progress: Callable[[Progress], object] | None) -> None:
        self._cohort, self._options = cohort, options
        self._clock = Clock(options.time_limit, on_progress, "match" if options.stability == "weak" else "apply")
        self._pairs = Pairs(cohort._tables, options.unranked, options.seed)
        self._log = Log(self._pairs.count)
        self._trace = Trace(self._pairs, self._log)
        self._clock.pairs_total, self._clock.deleted = self._pairs.count, self._log.deleted

    def run(self) -> Result:
        options = self._options
        warnings = self._cohort.warnings(options.unranked)
        self._clock.report()
        try:
            answer = self._weak() if options.stability == "weak" else self._strong_or_super()
        except OutOfTimeError:
            answer = {"outcome": "undecided", "explanation": why_undecided(options, self._clock.progress())}
        if answer["outcome"] != "found" and options.fallback == "weak" and options.stability != "weak":
            try:
                answer = self._with_fallback(answer)
            except OutOfTimeError:
                message = "Time ran out before a fallback was found. Raise time_limit."
                warnings.append({"kind": "no_fallback", "message": message, "count": 1, "examples": []})
        return Result(
            name=self._cohort.name,
            stability=options.stability,
            warnings=warnings,
            options=options,
            trace=self._trace,
            progress=self._clock.progress(),
            **answer,
        )

    def _audit(self, seats: list[int]) -> Audit:
        return Audit(self._cohort._tables, self._pairs.to_rows(seats), self._options.unranked)

    def _strong_or_super(self) -> dict[str, Any]:
        options, pairs, clock = self._options, self._pairs, self._clock
        reserve = min(_FALLBACK_SECONDS_A_PAIR * pairs.count, _FALLBACK_SHARE * options.time_limit)
        clock.tick()
        if options.stability == "super":
            verdict = decide_super(pairs, self._log, clock)
        else:
            verdict = decide_strong(
                pairs,
                self._log,
                clock,
                verifies=lambda seats: self._audit(seats).holds("strong"),
                search_until=clock.deadline - (reserve if options.fallback == "weak" else 0),
            )
        if verdict.seats is None:
            explanation = why_none_exists(verdict, options, clock.progress(), self._trace)
            return {"outcome": "none_exists", "explanation": explanation}
        clock.enter("verify")
        audit = self._audit(verdict.seats)
        audit.require(options.stability)
        return {
            "outcome": "found",
            "matching": audit.matching(),
            "student_optimal": verdict.student_optimal or None,
            "summary": audit.summary(),
        }

    def _weak(self) -> dict[str, Any]:
        return {"outcome": "found", **self._largest_weak()[1]}

    def _with_fallback(self, answer: dict[str, Any]) -> dict[str, Any]:
        stability = self._options.stability
        self._clock.enter("fallback")
        audit, allocation = self._largest_weak()
        if not audit.holds(stability):
            return answer | {"fallback": {"stability": "weak", **allocation, **blocking_pairs(audit, stability)}}
        if answer["outcome"] == "none_exists":
            raise VerificationError(f"The fallback has {stability} stability, which was found to be impossible.")
        return {"outcome": "found", "matching": allocation["matching"], "summary": audit.summary()}

    def _largest_weak(self) -> tuple[Audit, dict[str, Any]]:
        largest = Largest(self._pairs, self._clock, self._options.seed)
        largest.enlarge(self._options.search_seconds)
        self._clock.enter("verify")
        audit = self._audit(largest.seats)
        audit.require("weak")
        bound = {"upper_bound": largest.upper_bound, "proved_largest": largest.is_proved()}
        return audit, {"matching": audit.matching(), "summary": audit.summary() | bound}
