"""The columns beside the preferences: capacities, grades, rules and status; and doubts about those left unread."""

import re
from collections.abc import Sequence

from strongmatch.formats.detection.choices import ABOUT_A_CHOICE
from strongmatch.formats.detection.guess import Guess, Known, doubt, fitting, naming
from strongmatch.formats.detection.headings import LECTURER, stated_scale
from strongmatch.formats.detection.matrices import holds_flags
from strongmatch.formats.grids.cells import amount, flag, folded, number, words
from strongmatch.formats.tables.meanings import PREFERENCES
from strongmatch.formats.tables.table import Column, mostly

_OUT = re.compile(
    r"withdrawn?|inactive|cancell?ed|closed|deleted|archived|unavailable|not (available|running|offered|started)|left"
    r"|suspended|on leave|(survey )?(preview|test)|spam|incomplete|unfinished|partial|in progress|abandoned"
)
_TIME = re.compile(r"\d{1,4}[/.-]\d\d?[/.-]\d{1,4},?[ T]\d\d?:\d\d")
_HIGHEST_GRADE = 1000


def propose_status(guess: Guess) -> None:
    """The time of an answer, and columns that say whether a row counts."""
    table = guess.table
    if not guess.propose("time", "time") and table.holds == "students":
        timed = guess.propose("time", "", only=lambda one: bool(one.sample) and all(map(_TIME.match, one.sample)))
        if timed and table.naming("student") and len(set(table.naming("student")[0].cells)) < len(table):
            doubt(timed, "guessed_column", "A column of times was taken to say which of a student's answers is latest.")
    for column in [*table.having("included"), *guess.free("included", "excluded", "status", "eligible")]:
        kind = guess.hints[column].kind.replace("eligible", "included")
        heading, cells = column.heading.casefold(), set(column.cells)
        if any(_OUT.fullmatch(folded(cell)) for cell in cells) and len(cells) < 20:
            table.labels = {
                cell: int(not _OUT.fullmatch(folded(cell))) for cell in cells if cell and flag(cell) is None
            } | table.labels
            column.means = "included"
        elif kind in ("included", "excluded") and holds_flags([column]):
            column.means = kind
        elif (
            not column.means and guess.has("time") and column.holds_numbers and heading in ("progress", "response type")
        ):
            is_plain = "100" in cells if heading == "progress" else holds_flags([column])
            column.means = ("included" if heading == "progress" else "excluded") * is_plain


def propose_places(guess: Guess, *, are_chosen: bool = False) -> None:
    """In a table of projects or lecturers. Where lecturers `are_chosen`, each of their projects is one student."""
    table = guess.table

    def is_plausible(column: Column) -> bool:
        """Words alone can mislead, as in "Limit of the project's scope"."""
        return len(column.heading.split()) <= 3 or column.holds_numbers

    def is_the_lecturers(column: Column) -> bool:
        return bool(re.search(LECTURER, column.heading, re.IGNORECASE))

    if table.holds == "projects":
        guess.propose("lecturer_capacity", "lecturer_capacity", only=is_plausible, rivals=True)
        guess.propose("lecturer_minimum", "minimum", only=is_the_lecturers)
        guess.propose("must_run", "must_run", only=lambda one: "run" in one.heading.lower() or holds_flags([one]))
    kinds = ("lecturer_capacity", "capacity", *["max_projects"] * are_chosen)
    guess.propose("capacity", *kinds[table.holds == "projects" :], only=is_plausible, rivals=True)
    guess.propose("capacity", "student", only=lambda one: one.heading.casefold() == "students" and one.holds_numbers)
    guess.propose("minimum", "minimum")
    guess.propose("max_projects", "max_projects", only=lambda one: one.holds_numbers)
    guess.propose(
        "target", "target", only=lambda one: one.holds_numbers and (table.holds == "lecturers" or is_the_lecturers(one))
    )


def propose_grade(guess: Guess) -> None:
    """A quiz adds columns such as "Score" with one value for everybody, and a long question may mention "points"."""

    def ranks_anyone(column: Column) -> bool:
        is_prose = len(column.heading.split()) > 3 and mostly(len(cell) > 9 for cell in column.sample)
        return not is_prose and not (guess.has("time", "started") and len(set(column.cells)) == 1)

    if guess.table.having("class_rank", "grade"):
        return
    for column in guess.propose("class_rank", "rank", only=ranks_anyone, rivals=True) or guess.propose(
        "grade", "grade", only=ranks_anyone, rivals=True
    ):
        if stated := stated_scale(column.heading):
            column.means = "class_rank" if stated == "ranks" else "grade"
        elif mostly(bool(re.fullmatch(r"\d+(st|nd|rd|th)", cell.casefold())) for cell in set(column.sample)):
            column.means = "class_rank"
        elif column.means == "grade" and "gpa" not in column.heading.lower() and column.holds_numbers:
            values = (amount(cell) for cell in set(column.cells))
            if all(value is None or 1 <= value <= 6 for value in values) and not re.search(
                r"\d:\d", "".join(column.sample)
            ):
                message = (
                    "Higher grades were taken to be better. If 1 is the best, say that the column is a class_rank."
                )
                doubt([column], "grade_direction", message)


def propose_rules(guess: Guess, known: Known) -> None:
    table = guess.table
    fits = fitting(known["project" if table.rows_are == "student" else "student"])
    for column in guess.free("pinned", "vetoes"):
        kind = guess.hints[column].kind
        if holds_flags([column]) and not fits(column):
            if kind == "pinned" and table.holds == "students":
                column.means = "pinned_to_first"
                doubt(
                    [column], "guessed_column", "Students with a yes in this column are pinned to their first choice."
                )
        elif table.rows_are != "lecturer" or kind == "vetoes":
            is_plain = folded(column.heading) in ("pinned", "pinned to", "vetoes", "veto")
            column.means = kind if is_plain or any(map(fits, (Column(0, "", [cell]) for cell in column.sample))) else ""
    if table.rows_are == "student" and not table.naming("student")[-1:] == table.having("student_email")[-1:] != []:
        guess.propose("detail", "", only=lambda one: "mail" in one.heading.lower() and "@" in "".join(one.sample[:1]))


def propose_programmes(projects: Guess | None, others: Sequence[Guess]) -> None:
    """The students' column of programmes is the one that has the words of "Open to", whatever its heading."""
    limits = [*projects.table.having("open_to"), *projects.free("open_to")][:1] if projects else []
    wanted = {word for column in limits for cell in set(column.cells) for word in words(cell)}
    people = [guess for guess in others if guess.table.rows_are == "student" and guess.table.holds != "ignored"]

    def is_wanted(column: Column) -> bool:
        return mostly(any(words(cell)) and len(cell) < 60 for cell in column.sample) and any(
            wanted.issuperset(words(part) or "-") for cell in column.sample for part in re.split("[,;/|]", cell)
        )

    if not any(guess.table.having("tags") for guess in people):
        for guess in people:
            if limits and not guess.propose("tags", "tags", only=is_wanted):
                found = guess.propose("tags", "", only=lambda one: is_wanted(one) and not one.holds_numbers)
                doubt(
                    found,
                    "guessed_column",
                    "A column was taken for the programmes, as its words are those of the projects.",
                )
            guess.propose(
                "tags", "tags", only=lambda one: bool(re.fullmatch("program(me)?s?|tags?", folded(one.heading)))
            )
    has_tags = any(guess.table.having("tags") for guess in people)
    for column in limits:
        if has_tags and (
            column.heading.casefold() != "eligibility"
            or any(is_wanted(one) for guess in people for one in guess.table.having("tags"))
        ):
            column.means = "open_to"
        else:
            doubt(
                [column], "unread_rule", "A column limits who may take a project, but no student has such a programme."
            )
    for column in projects.free("tags") if projects and len({*projects.free("tags"), *limits}) else ():
        if len(set(column.sample)) > 1 and not limits and any(guess.has("tags") for guess in people):
            doubt(
                [column], "unread_rule", "The projects' programmes were not read. To keep to them, call them open_to."
            )


def doubt_the_unread(guess: Guess, known: Known, *, is_ranked: bool) -> None:
    """An unread column could change the allocation if it names people or projects, flags rows, or counts."""
    table = guess.table
    is_offer = table.holds in ("projects", "lecturers")
    has_capacity = table.having("capacity")
    own_ids = next((column.cells for column in table.naming(table.rows_are)), ())
    for column in guess.free():
        kind, values = guess.hints[column].kind, {number(cell) for cell in column.sample}
        is_an_index = table.header and not column.position and not column.heading
        if is_an_index or (column.position >= table.headed_width and not table.grid.sheet):
            continue
        if not table.header:
            doubt([column], "unread_column", "A column of a table with no header was not read. Say what it is.")
        if kind == "co_lecturer":
            doubt(
                [column], "unread_lecturers", "A second supervisor was not read: their load and ranking do not count."
            )
        for noun, register in known.items() if kind not in ("time", "started", "response", "serial", "id") else ():
            is_choices = noun == ("student" if table.holds != "students" else "project") and bool(
                table.having(*PREFERENCES)
            )
            is_beside = kind == "place" and ABOUT_A_CHOICE.search(column.heading)
            is_about_the_pair = noun == "lecturer" and (table.having("project", "project_name") and not is_offer)
            if (
                column.cells == own_ids
                or is_beside
                or is_about_the_pair
                or (noun == table.rows_are and kind in naming(noun))
            ):
                continue
            if column.holds_numbers and not (is_choices and kind in ("", "list", "choice", noun, "numbered", "place")):
                continue
            if (
                fitting(register)(column)
                if noun != "student" or is_offer
                else mostly(map(bool, map(register.exactly, column.sample)))
            ):
                message = f"A column names {noun}s but was not read. If it holds a choice, a pin or a veto, say so."
                doubt([column], f"unread_{noun}s", message)
        are_counts = bool(values) and all(value is not None and 0 <= value <= _HIGHEST_GRADE for value in values)
        if is_offer and kind in ("capacity", "lecturer_capacity", "minimum", "target") and column.holds_numbers:
            doubt(
                [column], "unread_capacity", "A second column of places was not read. If it is the lecturer's, say so."
            )
        elif len(set(column.cells)) > 1 and holds_flags([column]) and (has_capacity or not is_offer or not are_counts):
            doubt(
                [column],
                "unread_flags",
                "A column marks some rows but was not read. If it withdraws or pins them, say so.",
            )
        elif is_offer and are_counts and not has_capacity and kind not in ("serial", "id", *naming("lecturer")):
            doubt(
                [column], "unread_capacity", "A column of numbers was not read, and no capacity was found. Is it one?"
            )
        elif (
            not is_offer
            and not is_ranked
            and are_counts
            and len(values) > 1
            and column.heading
            and kind in ("", "weight")
        ):
            doubt([column], "unread_ranking", "A column of numbers was not read. If it ranks the students, say so.")
        elif any(_OUT.fullmatch(folded(cell)) for cell in column.sample) or kind in ("pinned", "vetoes"):
            doubt(
                [column],
                "unread_flags",
                "A column marks some rows but was not read. If it withdraws or pins them, say so.",
            )
