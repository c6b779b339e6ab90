"""An allocation that was saved earlier, with the cohort that it is an allocation of.

`revise` never rewrites the user's files. It records its changes under `history` in the JSON result, and they are made
again here, so that every command takes the original cohort with the latest result.
"""

from pathlib import Path
from typing import Any, Self

import solver_core
from services.cli import damage, files
from services.cli.exits import Failure
from services.cli.flags import checked
from solver_core import CohortError, Options
from strongmatch.allocations import Json, allocation_of
from strongmatch.formats import Reading, Source, read_matching
from strongmatch.formats.grids.decoding import parse_json
from strongmatch.formats.reading import Log
from strongmatch.formats.sources import OpenedFile
from strongmatch.revisions import revise

_STRENGTHS = ["none", "weak", "strong", "super"]
_FIGURES = (
    "assigned",
    "unassigned",
    "by_choice",
    "project_loads",
    "lecturer_loads",
    "pinned",
    "off_list",
    "not_running",
    "short",
    "extra_seats",
    "complaints",
)


def result_in(source: Source, encoding: str | None) -> Json | None:
    """The file as a result, in whatever way it was saved, or None if it is anything else."""
    with files.input_faults():
        file = OpenedFile(source, "/matching", encoding, Log())
        value = parse_json(file.text, file.origin) if file.is_json else None
    return value if isinstance(value, dict) and {"outcome", "matching", "fallback"} <= value.keys() else None


def refuse_damage(path: Path, place: str | None) -> None:
    if place:
        raise Failure(f"{path}: {place} is missing or damaged in this result.")


class Saved:
    """`result` is None unless the file is a result saved as JSON."""

    def __init__(self, path: Path, source: Source, reading: Reading, encoding: str | None) -> None:
        self.path, self.reading = path, reading
        self.history: list[Json] = (result_in(source, encoding) or {}).get("history", [])
        self.document, self.cohort = reading.document, reading.cohort
        self._replay()
        with files.input_faults():
            allocation = read_matching(source, self.cohort, encoding=encoding)
        self.matching, self.result = allocation.matching, allocation.result
        self.notes, self.warnings = allocation.notes, allocation.warnings
        self.options: Json = Options(**self.result["options"]).to_dict() if self.result else {}

    @classmethod
    def load(cls, path: Path, flags: dict[str, Any], given: Json, hint: str = "") -> Self:
        """The cohort is read with the result's `unranked`, unless one is `given`. `hint` follows a refusal of it."""
        source = files.source(path)
        saved = (result_in(source, flags["encoding"]) or {}).get("options")
        try:
            reading = files.load_cohort(flags, ((saved if isinstance(saved, dict) else {}) | given).get("unranked"))
        except Failure as failure:
            raise Failure(failure.message + hint) from None
        return cls(path, source, reading, flags["encoding"])

    def check(self, given: Json) -> Json:
        """The verifier's report, under the options that were saved unless others are `given`."""
        options = Options(**checked(self.options | given | {"stability": "none"}))
        return solver_core.check(
            self.cohort, self.matching, options.unranked, extra_seats=options.extra_seats, leftovers=options.leftovers
        )

    def fitting_result(self, *, with_figures: bool = False) -> Json:
        """The JSON result, if it is still an allocation of this very cohort, and as stable as it says."""
        if self.result is None:
            raise Failure(
                f"{self.path} is not a result saved as JSON, so it does not hold the options or what was proved. "
                "To make one of it, give it to `strongmatch revise` with -o FILE.json."
            )
        refuse_damage(self.path, damage.in_result(self.result))
        allocation, report = allocation_of(self.result) or {}, self.check({})
        fits = report["valid"] and allocation["matching"] == self.matching
        fits = fits and _STRENGTHS.index(report["stability"] or "none") >= _STRENGTHS.index(allocation["stability"])
        if fits and with_figures:
            summary = allocation["summary"]
            fits = all(summary[name] == report["summary"][name] for name in _FIGURES if name in summary)
        if not fits:
            raise Failure(
                f"{self.path} does not fit this cohort: one of them has changed since. `strongmatch check` shows how."
            )
        return self.result

    def as_result(self, given: Json) -> Json:
        """A result for an allocation that came with none. It claims only what the verifier finds."""
        report = self.check(given)
        if not report["valid"]:
            raise Failure(
                f"{self.path} is not a valid allocation: {report['faults'][0]['message']}\n       `strongmatch check` "
                "lists its faults. If it was made with --extra-seats, --leftovers or --unranked, give them again."
            )
        stability = report["stability"] or "none"
        if given.get("extra_seats") and stability != "none":
            stability = "weak"
        return {
            "name": self.cohort.name,
            "outcome": "found",
            "stability": stability,
            "matching": self.matching,
            "summary": report["summary"],
            "fallback": None,
            "options": Options(**checked(given | {"stability": stability})).to_dict(),
        }

    def for_comparison(self) -> Json:
        """As much of a result as `compare` reads. Its summary is None if the allocation breaks a rule."""
        report = self.check({"extra_seats": len(self.matching), "leftovers": "place"})
        found = {"name": self.cohort.name, "outcome": "found", "stability": report["stability"] or "none"}
        return found | {"matching": self.matching, "summary": report["summary"]}

    def _replay(self) -> None:
        refuse_damage(self.path, damage.in_history(self.history))
        for number, step in enumerate(self.history, 1):
            changes = {name: change for name, change in step["changes"].items() if name != "options"}
            try:
                Options(**{"stability": "none"} | step["changes"].get("options", {}))
            except (TypeError, ValueError):
                refuse_damage(self.path, f"/history/{number - 1}/changes/options")
            try:
                revision = revise(self.document, changes, unranked=step.get("unranked", "last"))
            except CohortError as error:
                raise Failure(
                    f"{self.path} comes of revising a cohort, and its revision {number} cannot be made to this one: "
                    f"{error.faults[0].detail}\n       Give the cohort as it was before any revision."
                ) from None
            self.document, self.cohort = revision.document, revision.cohort
