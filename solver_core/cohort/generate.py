"""Random cohorts, for trials, benchmarks and studies."""

import random
from itertools import accumulate
from typing import Any


def random_cohort(
    students: int,
    *,
    choices: int = 10,
    projects: int | None = None,
    lecturers: int | None = None,
    seats: int | None = None,
    student_ties: float = 0.0,
    lecturer_ties: float = 0.0,
    popularity: float = 1.0,
    seed: int = 0,
) -> dict[str, Any]:
    """A cohort document. The same arguments give the same cohort.

    By default there are half as many projects as students, a fifth as many lecturers, and 1.2 seats a student, spread
    evenly. A lecturer's capacity is drawn between that of their largest project and the sum of them all. A tie density
    is the chance that an entry is tied with the one before it. The most wanted project is drawn `popularity` times as
    often as the least.
    """
    projects = max(1, students // 2) if projects is None else projects
    lecturers = max(1, min(projects, students // 5)) if lecturers is None else lecturers
    seats = round(1.2 * students) if seats is None else seats
    for name, value, least in (
        ("students", students, 0),
        ("choices", choices, 0),
        ("projects", projects, 1),
        ("lecturers", lecturers, 1),
        ("seats", seats, 0),
        ("popularity", popularity, 1),
    ):
        if not least <= value < float("inf"):
            raise ValueError(f"{name} must be at least {least}, and finite.")
    if not (0 <= student_ties <= 1 and 0 <= lecturer_ties <= 1):
        raise ValueError("A tie density must be between 0 and 1.")

    rng = random.Random(seed)
    lecturer_of = [project % lecturers for project in range(projects)]
    capacities = [seats // projects + (project < seats % projects) for project in range(projects)]
    rng.shuffle(capacities)
    weights = [1 + (popularity - 1) * project / max(1, projects - 1) for project in range(projects)]
    rng.shuffle(weights)
    cumulative = list(accumulate(weights))

    applicants: list[dict[str, None]] = [{} for _ in range(lecturers)]
    offered: list[list[int]] = [[] for _ in range(lecturers)]
    for lecturer, capacity in zip(lecturer_of, capacities, strict=True):
        offered[lecturer].append(capacity)
    student_rows = []
    for number in range(1, students + 1):
        student, chosen = f"s{number}", _draw(rng, weights, cumulative, min(choices, projects))
        for project in chosen:
            applicants[lecturer_of[project]][student] = None
        preferences = _tied(rng, [f"p{project + 1}" for project in chosen], student_ties)
        student_rows.append({"id": student, "preferences": preferences})
    return {
        "students": student_rows,
        "projects": [
            {"id": f"p{project + 1}", "lecturer": f"l{lecturer_of[project] + 1}", "capacity": capacities[project]}
            for project in range(projects)
        ],
        "lecturers": [
            {
                "id": f"l{lecturer + 1}",
                "capacity": rng.randint(max(offered[lecturer], default=0), sum(offered[lecturer])),
                "preferences": _tied(rng, rng.sample(list(theirs), len(theirs)), lecturer_ties),
            }
            for lecturer, theirs in enumerate(applicants)
        ],
    }


def _draw(rng: random.Random, weights: list[float], cumulative: list[float], count: int) -> list[int]:
    """A weighted sample without replacement."""
    population = range(len(weights))
    if 2 * count > len(weights):
        return sorted(population, key=lambda project: rng.expovariate(weights[project]))[:count]
    chosen: dict[int, None] = {}
    while len(chosen) < count:
        chosen.update(dict.fromkeys(rng.choices(population, cum_weights=cumulative, k=count - len(chosen))))
    return list(chosen)


def _tied(rng: random.Random, ids: list[str], density: float) -> list[Any]:
    ties: list[list[str]] = []
    for text in ids:
        if rng.random() < density and ties:
            ties[-1].append(text)
        else:
            ties.append([text])
    return [tie if len(tie) > 1 else tie[0] for tie in ties]
