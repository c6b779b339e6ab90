"""How often does a strongly stable matching exist? Varies one thing at a time, and draws docs/images/existence.png."""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator, PercentFormatter

from benchmarks.measuring import print_table
from solver_core import Cohort, random_cohort, solve

COHORTS = 400
USUAL = {"students": 100, "choices": 5, "student_ties": 0.005, "lecturer_ties": 0.03, "popularity": 1}
PICTURE = Path(__file__).parents[1] / "docs" / "images" / "existence.png"

_DENSITIES = (0.001, 0.003, 0.01, 0.03, 0.1, 0.2, 0.5, 1)
_CURVES = {
    "strong": ("Strongly stable exists", "#1f5fa8", "o-"),
    "super": ("Super-stable exists", "#d1701c", "s--"),
    "search": ("Exact search needed", "#555555", "^:"),
}


@dataclass(frozen=True)
class Panel:
    title: str
    varied: str
    values: tuple[float, ...]
    fixed: tuple[tuple[str, float], ...] = ()

    def shape(self, value: float) -> dict[str, Any]:
        return {**USUAL, **dict(self.fixed), self.varied: value}


PANELS = (
    Panel("Students' tie density (lecturers' 0)", "student_ties", _DENSITIES, (("lecturer_ties", 0),)),
    Panel("Lecturers' tie density (students' 0)", "lecturer_ties", _DENSITIES, (("student_ties", 0),)),
    Panel("Students' tie density, 5 lecturers", "student_ties", _DENSITIES, (("lecturer_ties", 0), ("lecturers", 5))),
    Panel("Choices on a list", "choices", (1, 2, 3, 5, 10, 20, 50)),
    Panel("Students", "students", (10, 25, 50, 100, 200, 500, 1000)),
    Panel("Popularity: most wanted to least", "popularity", (1, 2, 5, 10, 20, 50)),
)


def shares(shape: dict[str, Any]) -> dict[str, float]:
    counts = dict.fromkeys(_CURVES, 0)
    for seed in range(COHORTS):
        cohort = Cohort.from_dict(random_cohort(**shape, seed=seed))
        results = {stability: solve(cohort, stability=stability, fallback="none") for stability in ("strong", "super")}
        for stability, result in results.items():
            if result.outcome == "undecided":
                raise RuntimeError(f"Undecided: seed {seed} of {shape}")
            counts[stability] += result.outcome == "found"
        counts["search"] += "search" in dict(results["strong"].progress.phases)
    return {curve: count / COHORTS for curve, count in counts.items()}


def draw(measured: dict[Panel, list[dict[str, float]]]) -> None:
    figure = Figure(figsize=(12, 6.6), layout="constrained")
    for axes, (panel, points) in zip(figure.subplots(2, 3, sharey=True).flat, measured.items(), strict=True):
        for curve, (label, colour, style) in _CURVES.items():
            axes.plot(panel.values, [point[curve] for point in points], style, color=colour, label=label, markersize=4)
        axes.set(xscale="log", xlabel=panel.title, ylim=(-0.03, 1.03))
        axes.set_xticks(panel.values, [f"{value:g}" for value in panel.values])
        axes.xaxis.set_minor_locator(NullLocator())
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        axes.grid(alpha=0.25)
        axes.spines[["top", "right"]].set_visible(False)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=3, frameon=False)
    figure.supylabel(f"Share of {COHORTS} random cohorts", fontsize="medium")
    figure.savefig(PICTURE, dpi=100)


def main() -> None:
    with ProcessPoolExecutor() as pool:
        pending = {panel: pool.map(shares, map(panel.shape, panel.values)) for panel in PANELS}
        measured = {panel: list(points) for panel, points in pending.items()}
    for panel, points in measured.items():
        rows = ([label, *(f"{point[curve]:.0%}" for point in points)] for curve, (label, _, _) in _CURVES.items())
        print_table([panel.title, *(f"{value:g}" for value in panel.values)], rows)
        print()
    draw(measured)


if __name__ == "__main__":
    main()
