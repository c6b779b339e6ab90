"""The columns that say whom a row is about."""

import re
from collections.abc import Sequence

from strongmatch.formats.detection.guess import Guess, doubt, fitting
from strongmatch.formats.detection.headings import LECTURER
from strongmatch.formats.grids.cells import folded, number
from strongmatch.formats.tables.registers import Register
from strongmatch.formats.tables.table import Column, mostly

_LECTURER_IF_ALONE = ("faculty", "owner", "guide", "host", "convenor", "convener")
_NO_GOOD_AS_A_KEY = ("time", "started", "response", "place", "rank", "grade", "capacity", "list", "status", "tags")
_TIME = re.compile(
    r"(\d{1,4}[/.-]\d\d?[/.-]\d{1,4}|(\w{3,9},? )?(\d\d?[ -][A-Za-z]{3,9}[ -]|[A-Za-z]{3,9} \d\d?,? )\d{4})"
    r",?( at)?[ T]\d\d?:\d\d"
)
_MOST_RESPONSES = 100_000
_TITLED = re.compile(r"(Dr|Prof(essor)?)\b")


def propose_identity(guess: Guess, noun: str, *, subject: bool = True, unlike: Register | None = None) -> None:
    """Headings such as "ID" and "Name" belong to the table's `subject`, whose cells are `unlike` another register's."""
    table, person = guess.table, subject and noun != "project"
    has_id = bool(table.having(noun))
    ids = [] if has_id else guess.propose(noun, f"{noun}_id", *["id"] * subject, *["username"] * person)
    names = guess.propose(f"{noun}_name", f"{noun}_name", *["name"] * subject)
    is_named = bool(table.having(noun, f"{noun}_name"))
    for bare in [one for one in guess.free(noun) if not _is_a_grouping(guess, one, noun, is_named)][:1]:
        vacant = (means for means in (noun, f"{noun}_name") if not table.having(means))
        bare.means = next(vacant, f"{noun}_alias")
    for given in guess.free("given_name")[:1] if person and names and not guess.has("family_name") else ():
        if not mostly(folded(part) in folded(name) for part, name in zip(given.sample, names[0].sample, strict=False)):
            names.pop().means = "last_name"  # as "Nom" is beside "Prénom"
    if person and not table.having(f"{noun}_name"):
        guess.propose("first_name", "given_name")
        guess.propose("last_name", "family_name")
    if noun != "project":
        guess.propose(f"{noun}_email", f"{noun}_email", *["email"] * person)
        guess.propose(f"{noun}_alias", *["username"] * person, f"{noun}_id")
    has_codes = ids or mostly(any(map(str.isdigit, cell)) for one in table.having(noun) for cell in one.sample)
    if noun == "project" and subject and not has_codes:
        guess.propose("project_alias", "serial")
    if ids and guess.hints[ids[0]].kind == "id" and _numbers_the_responses(guess, ids[0], noun, unlike):
        ids.pop().means = "ignored"
    if subject and not table.naming(noun):
        _propose_first_column(guess, noun, unlike)
    found = table.naming(noun)
    emails = [column for column in table.having(f"{noun}_email") if not column.given]
    if person and not ids and not has_id and emails and _emails_tell_apart(found[0], emails[0]):
        for column in table.having(noun):
            column.means = f"{noun}_alias" if names else f"{noun}_name"
        emails[0].means = noun


def _is_a_grouping(guess: Guess, column: Column, noun: str, is_named_otherwise: bool) -> bool:
    """Beside a plainer heading, "Topic" is a subject area and "Faculty" a part of the university."""
    heading, has_rival = column.heading.casefold(), is_named_otherwise or len(guess.has(noun)) > 1
    return has_rival and (heading in _LECTURER_IF_ALONE or (heading == "topic" and not is_distinct(column.cells)))


def is_distinct(cells: Sequence[str]) -> bool:
    return len(set(cells)) == len(cells)


def _numbers_the_responses(guess: Guess, column: Column, noun: str, unlike: Register | None) -> bool:
    """A Microsoft form has such an "ID" beside "Start time". In other forms it counts upwards while a person recurs."""
    if guess.has("started"):
        return True
    is_a_form = _is_a_form(guess)
    others = guess.table.naming(noun)[1:] or _could_be_people(guess.free("") if is_a_form else [], unlike)[:1]
    if noun != "student" or not others or is_distinct(list(map(folded, filter(None, others[-1].cells)))):
        return False
    last = number(column.cells[-1]) or 0
    is_a_code = not column.holds_numbers and "id" in column.heading.lower()  # as the students' own S001, S002 are
    is_a_counter = is_a_form and not is_a_code and last < _MOST_RESPONSES and counts_upwards(column)
    if is_a_counter:
        doubt([column], "doubtful_id", "A column seems to number the responses, so it was not taken for the id.", noun)
    elif is_a_form or (counts_upwards(column) and 0 < last <= 3 * len(column.cells)):
        doubt([column], "doubtful_id", "A person recurs under two ids. If these only number responses, ignore them.")
    return is_a_counter


def _could_be_people(columns: Sequence[Column], unlike: Register | None) -> list[Column]:
    """Those with a few words in every row, which seldom recur."""
    varied = (one for one in columns[:50] if all(one.cells) and 2 * len(set(one.cells)) > len(one.cells))
    short = (one for one in varied if all(cell.count(" ") < 5 for cell in one.sample))
    return [one for one in short if not (one.holds_numbers or holds_times(one) or _names(one, unlike))]


def _propose_first_column(guess: Guess, noun: str, unlike: Register | None) -> None:
    """The first column that could be ids. A matrix's corner may hold any caption, and a form counts responses."""
    table = guess.table
    is_a_form = _is_a_form(guess)
    candidates: list[Column] = []
    for column in guess.free()[: 50 if table.header else 1]:
        kind = guess.hints[column].kind
        is_past_the_ids = kind == "numbered" or (unlike and unlike.exactly(column.heading))
        if is_past_the_ids and (column.position or _names(column, unlike)):
            break
        is_a_corner = not column.position and not column.holds_numbers and kind not in ("time", "started", "response")
        is_a_choice = not candidates and table.header and not column.holds_numbers and _names(column, unlike)
        if (kind not in _NO_GOOD_AS_A_KEY or is_a_corner) and not is_a_choice and not holds_times(column):
            candidates.append(column)
    is_a_counter = any(one.holds_numbers and counts_upwards(one) for one in candidates[:1])
    if is_a_form and candidates and (is_a_counter or 2 * len(set(candidates[0].cells)) < len(table)):
        candidates = _could_be_people(candidates, unlike) or candidates
    if noun != "student" and table.holds == f"{noun}s":
        candidates.sort(key=lambda column: not is_distinct(column.cells))
    for column in candidates[:1]:
        column.means = noun
        if is_a_form:
            doubt([column], "doubtful_id", f"No heading says who the {noun} is, so the first likely column was taken.")


def _is_a_form(guess: Guess) -> bool:
    return bool(guess.has("time", "started")) or any(map(holds_times, guess.table.columns[:50]))


def _names(column: Column, register: Register | None) -> bool:
    return register is not None and fitting(register)(column)


def counts_upwards(column: Column) -> bool:
    """After any prefix, and with few gaps, as some responses will have been deleted."""
    prefix = "" if column.holds_numbers else column.cells[0].rstrip("0123456789")
    numbers = [number(cell.removeprefix(prefix)) or 0 for cell in column.cells]
    return is_distinct(column.cells) and numbers == sorted(numbers) and 0 < numbers[-1] - numbers[0] < 3 * len(numbers)


def holds_times(column: Column) -> bool:
    return bool(column.sample) and all(map(_TIME.match, column.sample))


def _emails_tell_apart(names: Column, emails: Column) -> bool:
    """Whether names would mix people up: two share a name, or one has typed theirs in two ways."""
    if names is emails:
        return True
    own, addresses = list(map(folded, names.cells)), list(map(folded, emails.cells))
    pairs, people = set(zip(own, addresses, strict=True)), len(set(addresses))
    one_to_one = len(pairs) == people == len(set(own)) and all(own)
    return all(addresses) and "@" in addresses[0] and 2 * people > len(set(own)) and not one_to_one


def mentions_in(guesses: Sequence[Guess]) -> set[str]:
    """All that the first rows of the tables may be naming, as whole cells or as their parts."""
    cells = {cell[:1000] for guess in guesses for _, row in guess.grid.rows[:60] for cell in row[:500]}
    parts = {part for cell in cells for part in (cell, *re.split(r"[,;>=\[\]\n]| - |: ", cell)[:50])}
    return set(map(folded, parts)) - {""}


def share_mentioned(column: Column, mentions: set[str]) -> int:
    """How many cells of a column are named elsewhere, if they are distinct enough to be ids."""
    cells = set(filter(None, column.cells))
    return len(mentions.intersection(map(folded, cells))) if 4 * len(cells) > 3 * len(column.cells) else 0


def propose_titles(guess: Guess, mentions: set[str]) -> None:
    """The column that the choices name is the projects' id or title, whatever its heading."""
    table = guess.table

    def weight(column: Column) -> tuple[bool, int]:
        """Numbers may be mentioned by chance, so any words outweigh them."""
        mentioned = share_mentioned(column, mentions)
        return mentioned > 0 and not column.holds_numbers, mentioned

    def could_be_titles(column: Column) -> bool:
        return not mostly(bool(_TITLED.match(cell)) or "@" in cell for cell in column.sample)

    best = max(filter(could_be_titles, guess.free("", "serial", "name", "project", "id")), key=weight, default=None)
    so_far = max(map(weight, table.naming("project")), default=(False, 0))
    if best is not None and weight(best) > so_far and not (best.holds_numbers and so_far[1]):
        vacant = (means for means in ("project_name", "project") if not table.having(means) and not best.holds_numbers)
        best.means = next(vacant, "project_alias")


def propose_aliases(guess: Guess, others: Sequence[Guess]) -> None:
    """The choices may name the projects by title, and another table by the code that stands beside it."""
    places = [column.position + step for column in guess.table.naming("project") for step in (-1, 1)]
    for column in (one for one in guess.free("") if one.position in places and all(one.cells)):
        if not column.holds_numbers and not any(_TITLED.match(cell) or "@" in cell for cell in column.sample):
            tops = [mentions_in([other]) for other in others if not other.has("place", "list", "time")]
            if any(2 * share_mentioned(column, top) > min(len(column.cells), 50) > 1 for top in tops):
                column.means = "project_alias"


def propose_owner(guess: Guess, lecturers: Register, others: Sequence[Guess]) -> None:
    """A project's lecturer, by the heading or else by the cells.

    Names that recur may as well be subject areas, so they need a title, a word in their heading, or another table.
    """
    propose_identity(guess, "lecturer", subject=False)
    if guess.table.naming("lecturer") or guess.table.having("supervises"):
        return
    fits = fitting(lecturers)
    if guess.propose("lecturer", "", "name", "co_lecturer", only=lambda one: fits(one) and not one.holds_numbers):
        return

    def are_staff(column: Column) -> bool:
        if not all(column.cells) or not holds_people(column):
            return False
        names, is_hinted = set(map(folded, column.sample)), re.search(f"{LECTURER}$", column.heading.lower())
        return bool(is_hinted) or 2 * len(names & mentions_in(others)) > len(names) > 1

    found = guess.propose("lecturer", "", only=holds_titled_people)
    found += guess.propose("lecturer", "", only=are_staff)
    doubt(found, "guessed_column", "A column was taken for the projects' lecturers because of its cells alone.")


def holds_titled_people(column: Column) -> bool:
    return mostly(bool(_TITLED.match(cell)) for cell in column.sample)


def holds_people(column: Column) -> bool:
    """Emails, or a few words with capitals, some of which recur."""
    are_names = mostly("@" in cell or (cell.istitle() and 0 < cell.count(" ") < 4) for cell in column.sample)
    return are_names and not is_distinct(column.cells)
