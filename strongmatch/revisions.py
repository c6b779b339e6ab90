"""Changes that a coordinator makes to a cohort after seeing a result: pins, vetoes, withdrawals and capacities."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from solver_core import Cohort, CohortError
from solver_core.cohort.faults import Faults, Speller, bounded, described, quoted
from solver_core.cohort.lists import Path, id_of
from solver_core.cohort.values import read_count
from solver_core.wording import counted

__all__ = ["CHANGES", "Revision", "revise"]

CHANGES = ("withdraw", "project_capacity", "lecturer_capacity", "veto", "pin")

_NOUNS = ("student", "project", "lecturer")

Json = dict[str, Any]


@dataclass(frozen=True)
class Revision:
    """The changed cohort, as JSON and as an object, and what was done to it, with all that followed from that."""

    document: Json
    cohort: Cohort
    sentences: list[str]


def revise(
    document: Json,
    changes: Mapping[str, Any],
    previous: Mapping[str, str | None] | None = None,
    *,
    unranked: str = "last",
) -> Revision:
    """A cohort's document with the `changes` made, and with the matching `previous` in place of any that it had.

    Raises `CohortError` with pointers into `changes`. `unranked` is the option that it will be solved with.
    """
    draft = _Draft(document)
    wanted = _read(changes, draft)
    if previous is not None:
        draft.document["previous"] = dict(previous)
    draft.withdraw(wanted["withdraw"], unranked)
    draft.set_capacities(wanted["project_capacity"], wanted["lecturer_capacity"], keeping=wanted["pin"])
    for student, projects in wanted["veto"].items():
        draft.veto(student, projects)
    for student, project in wanted["pin"].items():
        draft.pin(student, project)
    try:
        cohort = Cohort.from_dict(draft.document)
    except CohortError as error:
        raise _blamed_on(wanted, draft, error) from None
    return Revision(draft.document, cohort, draft.sentences())


class _Draft:
    """A tidied copy of a cohort's document, changed in place."""

    def __init__(self, document: Json) -> None:
        self.document = Cohort.from_dict(document).to_dict()
        self.rows = {noun: {row["id"]: row for row in self.document[f"{noun}s"]} for noun in _NOUNS}
        # A lecturer who was given no capacity goes on following that of their projects.
        limited = {id_of(row["id"]) for row in document.get("lecturers") or () if row.get("capacity") is not None}
        for lecturer in self.document["lecturers"]:
            if lecturer["id"] not in limited:
                del lecturer["capacity"]
        self._done: list[tuple[str, tuple[Json, ...]]] = []

    def _say(self, sentence: str, *rows: Json) -> None:
        self._done.append((sentence, rows))

    def sentences(self) -> list[str]:
        names = Counter(row.get("name") for rows in self.rows.values() for row in rows.values())

        def label(row: Json) -> str:
            name = row.get("name")
            return str(row["id"] if not name else name if names[name] == 1 else f"{name} ({row['id']})")

        shown = bounded((sentence.format(*map(label, rows)) for sentence, rows in self._done), len)
        rest = len(self._done) - len(shown)
        return [*shown, f"And {counted(rest, 'more change')}."] if rest else shown

    def withdraw(self, students: Mapping[str, None], unranked: str) -> None:
        if not students:
            return
        document = self.document
        document["students"] = [row for row in document["students"] if row["id"] not in students]
        for student in students:
            self._say("{} withdrew.", self.rows["student"][student])
            document.get("previous", {}).pop(student, None)
        ranking = document.pop("ranking", [])
        if remaining := _without(ranking, students):
            document["ranking"] = remaining
        emptied = []
        for lecturer in document["lecturers"]:
            had_list = bool(lecturer["preferences"])
            lecturer["preferences"] = _without(lecturer["preferences"], students)
            _set(lecturer, "vetoes", [student for student in lecturer.get("vetoes", ()) if student not in students])
            if not lecturer["preferences"] and (had_list or (ranking and not remaining)):
                emptied.append(lecturer)
        if emptied and (unranked == "exclude" or remaining):
            self._keep_unranked(emptied, unranked)

    def _keep_unranked(self, lecturers: list[Json], unranked: str) -> None:
        """An empty list would let in those whom it had left out, or hand them over to the common ranking."""
        applicants: dict[str, dict[str, None]] = {lecturer["id"]: {} for lecturer in lecturers}
        for student in self.document["students"]:
            for project in _ids(student["preferences"]):
                if (lecturer_id := self.rows["project"][project]["lecturer"]) in applicants:
                    applicants[lecturer_id][student["id"]] = None
        for lecturer in lecturers:
            theirs = list(applicants[lecturer["id"]])
            if unranked == "exclude":
                theirs = [one for one in theirs if self._lecturer_of_pin(self.rows["student"][one]) is not lecturer]
                _set(lecturer, "vetoes", list(dict.fromkeys([*lecturer.get("vetoes", ()), *theirs])))
            elif theirs:
                lecturer["preferences"] = [theirs]

    def _lecturer_of_pin(self, student: Json) -> Json | None:
        project = self.rows["project"].get(student.get("pinned"))
        return project and self.rows["lecturer"][project["lecturer"]]

    def set_capacities(self, projects: dict[str, int], lecturers: dict[str, int], keeping: Mapping[str, Any]) -> None:
        """No rule may ask for more than is left. The pins of the students in `keeping` are the caller's to change."""
        for noun, capacities in (("project", projects), ("lecturer", lecturers)):
            for row_id, capacity in capacities.items():
                row = self.rows[noun][row_id]
                before = f" from {row['capacity']:,}" if row.get("capacity", capacity) != capacity else ""
                gone = "{} was withdrawn." if noun == "project" else "{} withdrew, with all their projects."
                self._say(f"The capacity of {{}} was changed{before} to {capacity:,}." if capacity else gone, row)
                row["capacity"] = capacity
        offered: Counter[str] = Counter()
        closed, affected = set(), set(lecturers)
        for project in self.document["projects"]:
            offered[project["lecturer"]] += project["capacity"]
            if project["id"] in projects:
                affected.add(project["lecturer"])
                self._lower(project, "minimum", project["capacity"])
            if 0 in (projects.get(project["id"]), lecturers.get(project["lecturer"])):
                closed.add(project["id"])
                if project.pop("must_run", False):
                    self._say("{} no longer has to run.", project)
        for lecturer in self.document["lecturers"]:
            for field in ("minimum", "target") if lecturer["id"] in affected else ():
                self._lower(lecturer, field, lecturer.get("capacity", offered[lecturer["id"]]))
        for student in self.document["students"]:
            if student.get("pinned") in closed and student["id"] not in keeping:
                self.pin(student["id"], None)

    def _lower(self, row: Json, field: str, capacity: int) -> None:
        if row.get(field, 0) > capacity:
            self._say(f"The {field} of {{}} was lowered from {row[field]:,} to {capacity:,}, to fit.", row)
            row[field] = capacity

    def veto(self, student_id: str, projects: list[str] | None) -> None:
        student = self.rows["student"][student_id]
        if projects is None:
            if student.pop("vetoes", None):
                self._say("The vetoes of {} were lifted.", student)
            return
        _set(student, "vetoes", list(dict.fromkeys([*student.get("vetoes", ()), *projects])))
        for project in dict.fromkeys(projects):
            self._say("{} is not to have {}.", student, self.rows["project"][project])

    def pin(self, student_id: str, project: str | None) -> None:
        student = self.rows["student"][student_id]
        if project is not None:
            student["pinned"] = project
            self._say("{} was pinned to {}.", student, self.rows["project"][project])
        elif "pinned" in student:
            self._say("The pin of {} to {} was released.", student, self.rows["project"][student.pop("pinned")])


def _set(row: Json, field: str, values: list[str]) -> None:
    if values:
        row[field] = values
    else:
        row.pop(field, None)


def _ids(ranked: list[Any]) -> Iterator[str]:
    for entry in ranked:
        yield from entry if isinstance(entry, list) else [entry]


def _without(ranked: list[Any], gone: Mapping[str, None]) -> list[Any]:
    ties = ([one for one in _ids([entry]) if one not in gone] for entry in ranked)
    return [tie if len(tie) > 1 else tie[0] for tie in ties if tie]


def _read(changes: Mapping[str, Any], draft: _Draft) -> dict[str, Json]:
    """Each kind of change, by the id that it concerns. Raises `CohortError` with all that is malformed or unknown."""
    faults = Faults()
    spellers = {noun: Speller(rows) for noun, rows in draft.rows.items()}

    def known(noun: str, value: Any, *path: object) -> str:
        text = id_of(value)
        if text is None:
            faults.add(path, f"Must be a {noun}'s id (text or an integer), not {described(value)}.")
        elif text not in draft.rows[noun]:
            faults.add(path, f"There is no {noun} {quoted(text)}.{spellers[noun].hint(text)}")
        return text or ""

    def entries(change: str, noun: str, to_what: str) -> Iterator[tuple[str, Any, Path]]:
        given = changes.get(change)
        if isinstance(given, Mapping):
            for key, value in given.items():
                yield known(noun, key, change, key), value, (change, key)
        elif given is not None:
            faults.add((change,), f"Must be an object from {noun}s' ids to {to_what}, not {described(given)}.")

    def projects(value: Any, path: Path) -> list[str]:
        if isinstance(value, list | tuple):
            return [known("project", one, *path, place) for place, one in enumerate(value)]
        return [known("project", value, *path)]

    for change in changes:
        if change not in CHANGES:
            faults.add((change,), f"Unknown change {quoted(str(change))}. The changes are {', '.join(CHANGES)}.")
    leaving = [] if changes.get("withdraw") is None else changes["withdraw"]
    if not isinstance(leaving, list | tuple):
        faults.add(("withdraw",), f"Must be a list of students' ids, not {described(leaving)}.")
        leaving = []
    wanted: dict[str, Json] = {change: {} for change in CHANGES}
    wanted["withdraw"] = {known("student", one, "withdraw", place): None for place, one in enumerate(leaving)}
    for noun in ("project", "lecturer"):
        for row, value, path in entries(f"{noun}_capacity", noun, "capacities"):
            wanted[f"{noun}_capacity"][row] = read_count(value, "A capacity", path, faults)
    for student, value, path in entries("veto", "student", "lists of projects' ids"):
        wanted["veto"][student] = None if value is None else projects(value, path)
    for student, value, path in entries("pin", "student", "projects' ids"):
        wanted["pin"][student] = None if value is None else known("project", value, *path)
    for change in ("veto", "pin"):
        for student, value in wanted[change].items():
            if value is not None and student in wanted["withdraw"]:
                faults.add((change, student), f"The student {quoted(student)} is also to be withdrawn.")
    faults.raise_any()
    return wanted


def _blamed_on(wanted: dict[str, Json], draft: _Draft, error: CohortError) -> CohortError:
    """The cohort's faults, each at the change that brought it about. Only pins can contradict a change."""
    projects, faults = draft.rows["project"], Faults()
    pinned_to = {project: student for student, project in wanted["pin"].items() if project is not None}
    pinned_with = {projects[project]["lecturer"]: student for project, student in pinned_to.items()}
    for fault in error.faults:
        _, table, place, *_ = [*fault.pointer.split("/"), "", ""]
        row = draft.document["students"][int(place)] if table == "students" and place else {}
        if "pinned" not in row:
            faults.add((), fault.detail)
            continue
        student, project = row["id"], row["pinned"]
        lecturer = projects[project]["lecturer"]
        suspects = [
            ("pin", student),
            ("veto", student if project in row.get("vetoes", ()) else None),
            ("pin", pinned_to.get(project)),
            ("project_capacity", project),
            ("lecturer_capacity", lecturer),
            ("pin", pinned_with.get(lecturer)),
        ]
        path = next(((change, key) for change, key in suspects if key in wanted[change]), ())
        by_id = f"{quoted(student)} is pinned to {quoted(project)}"
        detail = fault.detail.replace(by_id, f"{_named(row)} is pinned to {_named(projects[project])}", 1)
        faults.add(path, detail + ("" if student in wanted["pin"] else " To release a pin, set it to null."))
    return faults.as_error()


def _named(row: Json) -> str:
    """A coordinator who changes things by name may not know the ids."""
    name: str = row.get("name") or row["id"]
    return quoted(row["id"]) if name == row["id"] else f"{quoted(name)} (id {quoted(row['id'])})"
