"""Holds the solver to the oracle. For a long run: `python -m tests.solver_core.agreement FIRST_SEED COHORTS`."""

import sys
from collections import Counter

from solver_core import Cohort, solve
from tests.solver_core.cohorts import phases, placed, small_cohort
from tests.solver_core.oracle import Oracle


def agree_on_verdict(document, stability, matchings, **options):
    """`matchings` are all those of that stability."""
    oracle = Oracle(document, options.get("unranked", "last"))
    result = solve(Cohort.from_dict(document), stability=stability, fallback="none", **options)
    assert result.outcome == ("found" if matchings else "none_exists")
    deleted = [(entry.student, entry.project) for entry in result.trace]
    assert len(set(deleted)) == len(deleted)
    assert not set(deleted) & {pair for matching in matchings for pair in matching.items()}
    may_search = stability == "strong" and oracle.has_sibling_tie()
    assert may_search or "search" not in phases(result)
    if matchings:
        matching = placed(result.matching)
        assert matching in matchings
        if result.student_optimal:
            assert all(oracle.at_least_as_good(matching, other) for other in matchings)
        else:
            assert "search" in phases(result)
            scores = [(-len(other), oracle.total_choice(other)) for other in matchings]
            assert (-len(matching), oracle.total_choice(matching)) == min(scores)
    return result


def agree_on_largest(document, largest, **options):
    oracle, cohort = Oracle(document, options.get("unranked", "last")), Cohort.from_dict(document)
    result = solve(cohort, stability="weak", **options)
    assert oracle.is_stable(placed(result.matching), "weak")
    assert 2 * largest <= 3 * result.summary["assigned"] <= 3 * largest <= 3 * result.summary["upper_bound"]
    assert result.summary["proved_largest"] == (result.summary["assigned"] == result.summary["upper_bound"])
    if not result.summary["proved_largest"]:
        searched = solve(cohort, stability="weak", search_seconds=60, **options)
        assert oracle.is_stable(placed(searched.matching), "weak")
        assert searched.summary["proved_largest"]
        assert searched.summary["assigned"] == searched.summary["upper_bound"] == largest
    return result


def agree(seed):
    """Returns what kinds of answer the cohort had."""
    document, options = small_cohort(seed), {"seed": seed, "unranked": "exclude" if seed % 4 == 0 else "last"}
    stable = Oracle(document, options["unranked"]).stable()
    strong = agree_on_verdict(document, "strong", stable["strong"], **options)
    best = agree_on_verdict(document, "super", stable["super"], **options)
    largest = max(map(len, stable["weak"]))
    weak = agree_on_largest(document, largest, **options)
    return [
        f"strong {strong.outcome}{' by search' if 'search' in phases(strong) else ''}",
        f"super {best.outcome}",
        f"weak {'largest' if weak.summary['assigned'] == largest else 'smaller'} without searching",
    ]


def run(agree):
    first, count = map(int, sys.argv[1:])
    kinds, disagreements = Counter(), 0
    for seed in range(first, first + count):
        try:
            kinds.update(agree(seed))
        except Exception as error:
            disagreements += 1
            print(f"seed {seed}: {error!r}", flush=True)
    print(
        f"{count:,} cohorts, {disagreements} disagreements",
        *(f"{n:>8,} {kind}" for kind, n in sorted(kinds.items())),
        sep="\n",
    )
    sys.exit(bool(disagreements))


if __name__ == "__main__":
    run(agree)
