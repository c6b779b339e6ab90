"""Definitions 2 and 3 as a plain CP-SAT model, for cohorts too large to list. It shares nothing with the solver's."""

from ortools.sat.python import cp_model


def has_stable_matching(oracle, stability, holding_one_of=None):
    model = cp_model.CpModel()
    x = {(s, p): model.new_bool_var("") for s, choices in oracle.choices.items() for p in choices}

    def holds(linear, negation):
        literal = model.new_bool_var("")
        model.add(linear).only_enforce_if(literal)
        model.add(negation).only_enforce_if(~literal)
        return literal

    def some(pairs):
        total = sum(x[pair] for pair in pairs)
        return holds(total >= 1, total == 0)

    def full(pairs, capacity):
        total = sum(x[pair] for pair in pairs)
        model.add(total <= capacity)
        return holds(total == capacity, total < capacity)

    of_project = {p: [pair for pair in x if pair[1] == p] for p in oracle.capacity}
    of_lecturer = {k: [pair for pair in x if oracle.lecturer[pair[1]] == k] for k in oracle.limit}
    project_full = {p: full(pairs, oracle.capacity[p]) for p, pairs in of_project.items()}
    lecturer_full = {k: full(pairs, oracle.limit[k]) for k, pairs in of_lecturer.items()}
    for s, choices in oracle.choices.items():
        model.add_at_most_one(x[s, p] for p in choices)
        for p, choice in choices.items():
            k = oracle.lecturer[p]
            rank = oracle.rank(k, s)
            prefers = ~some((s, q) for q in choices if choices[q] <= choice)
            indifferent = some((s, q) for q in choices if choices[q] == choice and q != p)
            theirs = some((s, q) for q in choices if oracle.lecturer[q] == k)
            for wish in (prefers, indifferent):
                strictly = stability == "strong" and wish is indifferent
                lower = {t for t, _ in of_lecturer[k] if oracle.rank(k, t) >= rank + strictly}
                on_project = some(pair for pair in of_project[p] if pair[0] in lower)
                with_lecturer = some(pair for pair in of_lecturer[k] if pair[0] in lower)
                under, outsider = ~project_full[p], [~theirs] if strictly else []
                ways = [
                    [under, ~lecturer_full[k], *outsider],
                    [under, lecturer_full[k], with_lecturer, *outsider],
                    [project_full[p], on_project],
                    *([] if strictly else [[under, lecturer_full[k], theirs]]),
                ]
                for way in ways:
                    model.add_bool_or([~literal for literal in (wish, *way)])
    if holding_one_of is not None:
        model.add_bool_or([x[pair] for pair in holding_one_of])
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    return {cp_model.OPTIMAL: True, cp_model.INFEASIBLE: False}[solver.solve(model)]
