"""The columns of a matrix, whom each stands for, and what its numbers or words are worth."""

import re
from collections.abc import Iterator, Sequence

from strongmatch.formats.detection.guess import Guess, doubt, fitting
from strongmatch.formats.detection.headings import LECTURER, PROJECT, STUDENT, place_in_words, stated_scale
from strongmatch.formats.grids.cells import amount, flag, folded, is_nothing, number
from strongmatch.formats.tables.meanings import IN_A_MATRIX
from strongmatch.formats.tables.registers import LONGEST_LABEL, UNKNOWN, Register
from strongmatch.formats.tables.table import Column, Table, mostly

Across = dict[Column, str]

_NOUN_FIRST = {
    noun: re.compile(rf"{pattern}[ _#]*(\S+)", re.IGNORECASE)
    for noun, pattern in (("student", STUDENT), ("project", PROJECT), ("lecturer", LECTURER))
}
_A_PLACE = re.compile(
    r"(choice|pref(erence)?|rank|option|priority|answer|question( id)?)s?[\W_]*\d+\W*$", re.IGNORECASE
)
_ABOUT_LIKING = re.compile(r"rank|pref|choi|order|interest|\blike|want|priorit|\bpick|\btake", re.IGNORECASE)
_ABOUT_ELSE = re.compile(r"skill|experience|knowledge|familiar|confiden|abilit|background|spoke|discuss|\bmet\b", re.I)
_PLAIN = re.compile(rf"(?i:(?!({STUDENT}|{PROJECT}|{LECTURER}) ?\d))[A-Za-z ]+( \d+)?")
_LARGE = 500
# Answers on a form's scale, best first. Those of the first line are refusals.
_ANSWERS = [
    re.compile(pattern)
    for pattern in (
        r"no( thanks| way)?|n|never|not at all.*|not (interested|acceptable|wanted)|un(acceptable|rated)|deny|nein|non",
        r"(extremely|very|highly|strongly|most) (agree|interested|high|keen|preferred|much)|love( it)?|definitely",
        r"yes( please)?|y|agree|interested|high|keen|preferred|like( it)?|good|happy|accept|ja|oui",
        r"(somewhat|moderately|fairly) \w+|maybe|perhaps|possibly|neutral|medium|ok(ay)?|acceptable|vielleicht",
        r"(slightly|not very|a little) \w+|low|if (necessary|needed|need be|i must)|rather not|last resort",
    )
]


def headed_by(guess: Guess, register: Register) -> Across:
    """The columns that stand for members of the register. Of several such grids, the likeliest to hold preferences."""
    return next(iter(grids_of(guess, register)), {})


def grids_of(guess: Guess, register: Register) -> list[Across]:
    """A form may ask several questions of each project. Each question's columns are a grid, the likeliest first."""
    grids: dict[str, Across] = {}
    for column in guess.table.columns if register else ():
        is_open = column.means in IN_A_MATRIX or not (column.means or column.heading.casefold() == "preferences")
        if is_open and (text := column.of or column.heading):
            # Loose matching first indexes the whole register, which a plain heading is not worth.
            is_plain = guess.hints[column].kind and len(register) > _LARGE and _PLAIN.fullmatch(text)
            if is_plain and not column.means and not register.exactly(text):
                continue
            for identity, question in _readings(text, register):
                question = next(_readings(column.heading, register), ("", ""))[1] if column.of else question
                grids.setdefault(question, {})[column] = identity
                break
    whole = dict(sorted((pair for grid in grids.values() for pair in grid.items()), key=lambda pair: pair[0].position))
    if len({*whole.values()} - {UNKNOWN}) == len([one for one in whole.values() if one != UNKNOWN]):
        return [whole] if whole else []

    def promise(question: str) -> tuple[bool, ...]:
        is_given = any(column.given for column in grids[question])
        return is_given, not _ABOUT_ELSE.search(question), bool(_ABOUT_LIKING.search(question)), not question

    return [grids[question] for question in sorted(grids, key=promise, reverse=True)]


def _readings(heading: str, register: Register) -> Iterator[tuple[str, str]]:
    """Whom a heading names, and the rest of it: "Rank these [Compilers]", "Rank these - Compilers", "K1: a blurb"."""
    texts = [(heading, "")]
    if heading.endswith("]"):
        question, _, inner = heading[:-1].partition("[")
        texts.append((inner.strip(), question))
    halves = (heading.partition(mark) for mark in (" - ", ": ", ".", "_"))
    texts += [(after.strip(), before) for before, _, after in halves if len(before) > 3]
    if after_noun := _NOUN_FIRST[register.noun].fullmatch(heading):
        texts.append((after_noun[1], ""))
    texts += [(before, after) for before, _, after in map(heading.rpartition, (" - ", " (")) if not before.isdigit()]
    texts.append((heading.partition("\n")[0], ""))
    for text, question in texts:
        is_a_place = text != heading and text.isdigit() and _A_PLACE.search(heading)
        find = register.find if len(text) <= LONGEST_LABEL else register.exactly
        if text and not is_a_place and (identity := find(text)):
            yield identity, question
    yield from ((identity, question) for text, question in texts if (identity := register.by_leading_id(text)))


def is_matrix(guess: Guess, across: Across, register: Register, scale: str | None) -> bool:
    """Columns headed 1, 2, 3 or P1, P2, P3 may also be choices, and a grid beside choices may be about skills."""
    if not across:
        return False
    cells = [cell for column in list(across)[:20] for cell in column.sample]
    fits = fitting(register)
    places = [column for column in guess.free("place") if column not in across]
    lists = [column for column in guess.free("list") if column not in across]
    question = next(iter(across)).heading
    if choices := list(filter(fits, [*places, *(one for one in lists if not one.holds_numbers)])):
        is_fuller = (
            len(across) > len(choices) and not _ABOUT_ELSE.search(question) and not any(one in lists for one in choices)
        )
        is_likelier = _ABOUT_LIKING.search(question.partition("[")[0]) or (
            len(choices) == 1 and register.find(question)
        )
        return bool(is_fuller and is_likelier and _are_numbers(cells))
    if not _are_numbers(cells):
        is_a_scale = all(flag(cell) is not None or _answer(cell) is not None for cell in cells)
        return bool(cells) and (is_a_scale or not (places or lists)) and not fits(Column(0, "", cells))
    if places:
        return len(across) > len(places)
    named = {register.exactly(cell) for cell in cells if number(cell) != 0}
    names_others = None not in named and not named <= set(across.values())
    return not (names_others and (scale != "scores" or 2 * len(across) <= len(register)))


def _are_numbers(cells: Sequence[str]) -> bool:
    return mostly(number(cell) is not None or place_in_words(cell) is not None for cell in cells)


def _answer(cell: str) -> int | None:
    return next((level for level, answers in enumerate(_ANSWERS) if answers.fullmatch(folded(cell))), None)


def holds_flags(columns: Sequence[Column]) -> bool:
    cells = {cell for column in columns for cell in set(column.cells)}
    return any(cells) and all(flag(cell) is not None or is_nothing(cell) for cell in cells)


def propose_matrix(guess: Guess, across: Across, register: Register, means: str = "number") -> None:
    """Columns that the user gave lend their meaning to the rest. One among them that names nobody is a slip."""
    means = next((one.means for one in across if one.given and one.means in IN_A_MATRIX), means)
    for column, identity in across.items():
        column.means, column.of = (
            column.means or means,
            column.of or (column.heading if identity == UNKNOWN else identity),
        )
    first, last = min(across, key=lambda one: one.position), max(one.position for one in across)
    for column in guess.free("", "numbered", "list") if guess.table.header else ():
        heading, is_between = column.heading, first.position < column.position < last
        is_in_the_grid = "[" in first.heading and heading.startswith(first.heading.partition("[")[0] + "[")
        is_alike = mostly(amount(cell) is not None or bool(place_in_words(cell)) for cell in column.sample)
        if heading.casefold() in ("total", "sum") or next(_readings(heading, register), None):
            continue
        if is_in_the_grid or (is_alike and (is_between or heading[-1:].isdigit() or len(across) < len(register))):
            column.means, column.of = means, heading[:-1].partition("[")[2] if is_in_the_grid else heading
        elif is_alike:
            message = "A column beside a matrix holds numbers but was not read, as its heading is no known id."
            doubt([column], "unread_numbers", message)


def by_position(columns: Sequence[Column], register: Register) -> Across:
    """With no headings to go by, the columns are the members in the order of their table, or else numbered from 1."""
    ids = list(register.entries) or list(map(str, range(1, len(columns) + 1)))
    if not columns or len(columns) > len(ids):
        return {}
    message = (
        f"No heading says whom the columns of a matrix stand for, so they were taken as the {register.noun}s in order."
    )
    for column in [column for column in columns if not column.of][:1]:
        column.doubt = column.doubt or ("matrix_by_position", message)
    return dict(zip(columns, ids, strict=False))


def propose_scale(guess: Guess, columns: Sequence[Column], scale: str | None, *, may_tick: bool = False) -> bool:
    """Settle "number" by words in the cells, by a heading, or by `scale`. Returns whether `scale` was needed."""
    table, prefix = guess.table, "lecturer_" * columns[0].means.startswith("lecturer_")
    cells = {cell for column in columns for cell in set(column.cells)}
    words = {cell for cell in cells if number(cell) is None and (not is_nothing(cell) or _answer(cell) is not None)}
    means = columns[0].means.removeprefix(prefix)
    are_plain_ticks = (
        all(flag(cell) is not None for cell in words) if words else not scale and not guess.entry.get("numbers")
    )
    if (
        means == "number"
        and may_tick
        and are_plain_ticks
        and holds_flags(columns)
        and len(columns) > 1
        and not table.labels
    ):
        proposed = "tick"
    elif means != "tick" and _propose_labels(table, columns, words, is_reversed=means == "score"):
        proposed = "rank"
    else:
        corner = next((one for one in table.columns if one.heading), columns[0])
        stated = stated_scale(columns[0].heading if not columns[0].of else "" if corner in columns else corner.heading)
        proposed = (stated or "")[:-1] or (not scale and guess.entry.get("numbers")) or ""
    for column in columns if means == "number" else ():
        column.means = prefix + (proposed or (scale or "numbers")[:-1])
    return means == "number" and not proposed


def _propose_labels(table: Table, columns: Sequence[Column], words: set[str], *, is_reversed: bool) -> bool:
    """Whether the cells are words with an order. Those whose order is not known are listed for the user to number."""
    given = set(map(folded, table.labels))
    new = sorted(word for word in words if folded(word) not in given)
    labels: dict[str, float | None] = {word: place_in_words(word) for word in new}
    if None in labels.values():
        answers = {word: _answer(word) for word in new}
        levels = sorted({0, *filter(None, answers.values())})
        labels = {word: None if level is None else levels.index(level) for word, level in answers.items()}
        if any(labels.values()) and {*map(folded, new)} - {"yes", "maybe", "no"}:
            order = " > ".join(sorted(filter(labels.get, new), key=lambda word: labels[word] or 0))
            doubt(columns[:1], "guessed_labels", f"The answers of a grid were put in order by their words: {order}.")
    if len(new) > 12 and None in labels.values():
        return False
    if is_reversed:
        labels = {word: rank and 1 + len(labels) - rank for word, rank in labels.items()}
    table.labels |= {word: rank for word, rank in labels.items() if rank is not None or amount(word) is None}
    return bool(words) and None not in labels.values()
