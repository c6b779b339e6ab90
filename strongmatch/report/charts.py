"""The report's bar charts, as numbers. The template draws them."""

from collections import Counter
from dataclasses import dataclass

from solver_core.wording import counted
from strongmatch.allocations import Json, ties_of
from strongmatch.findings import Directory, placings

_MOST_CHOICES = 10
_MOST_BARS = 12


@dataclass(frozen=True)
class Bar:
    label: str
    value: int
    text: str
    limit: int | None = None
    """Drawn as a mark across the bar."""
    is_warning: bool = False


@dataclass(frozen=True)
class Chart:
    title: str
    caption: str
    bars: list[Bar]

    def share(self, value: int) -> str:
        """How far along the axis a value lies."""
        longest = max(max(bar.value, bar.limit or 0) for bar in self.bars) or 1
        return f"{99 * value / longest:.1f}%"


def of(directory: Directory, summary: Json) -> list[Chart]:
    every = _choices(summary), _demand(directory), _loads(directory, summary)
    return [chart for chart in every if chart.bars]


def _choices(summary: Json) -> Chart:
    everybody = summary["assigned"] + summary["unassigned"]
    bars = [
        Bar(label.capitalize(), count, f"{count:,} ({_percent(count, everybody)})", is_warning=label == "no project")
        for label, count in placings(summary, _MOST_CHOICES)
    ]
    return Chart("What students got", "Students, by the place of their project in their own list.", bars)


def _percent(part: int, whole: int) -> str:
    """Rounding never makes some look like none, or most like all."""
    rounded = round(100 * part / whole)
    return "<1%" if rounded == 0 else ">99%" if rounded == 100 and part < whole else f"{rounded}%"


def _demand(directory: Directory) -> Chart:
    wanted = Counter(key for student in directory.students.values() for tie in ties_of(student)[:1] for key in tie)
    bars = []
    for project, count in wanted.most_common(_MOST_BARS):
        seats = directory.projects[project]["capacity"]
        bars.append(Bar(directory.project(project), count, f"{count:,} for {counted(seats, 'seat')}", seats))
    return Chart("The most wanted projects", "Students who put each first. The mark is its seats.", bars)


def _loads(directory: Directory, summary: Json) -> Chart:
    loads = {key: summary["lecturer_loads"].get(key, 0) for key in directory.lecturers}
    if len(loads) <= _MOST_BARS:
        bars = []
        for key, load in loads.items():
            capacity = directory.lecturers[key]["capacity"]
            bars.append(Bar(directory.lecturer(key), load, f"{load:,} of {capacity:,}", capacity, load > capacity))
        return Chart("Lecturers’ loads", "Each lecturer’s students. The mark is their capacity.", bars)
    step = max(loads.values()) // _MOST_BARS + 1
    bands = Counter(load // step * step for load in loads.values())
    bars = [
        Bar(
            counted(low, "student") if step == 1 else f"{low:,} to {low + step - 1:,} students",
            bands[low],
            counted(bands[low], "lecturer"),
        )
        for low in range(min(bands), max(bands) + 1, step)
    ]
    return Chart("Lecturers’ loads", "Lecturers, by how many students they have.", bars)
