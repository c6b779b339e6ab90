"""What the numbers or words of a matrix are worth."""

import re
from collections.abc import Sequence

from strongmatch.formats.detection.guess import Guess, doubt
from strongmatch.formats.detection.headings import place_in_words, stated_scale
from strongmatch.formats.grids.cells import amount, flag, folded, is_nothing, number
from strongmatch.formats.tables.table import Column, Table

# Answers on a form's scale, best first. Those of the first line are refusals.
_ANSWERS = [
    re.compile(pattern)
    for pattern in (
        r"no(,? thank.*| way)?|n|never|not at all.*|not (interested|acceptable|wanted)|un(acceptable|rated)|deny"
        r"|fail(ed)?|conflict|nein|non|nee",
        r"(extremely|very|highly|strongly|most) (agree|interested|high|keen|preferred|much)|love( it)?"
        r"|(yes,? )?definitely",
        r"yes(,? please)?|y|agree|interested|high|keen|preferred|like( it)?|good|happy|accept|ja|oui|s[iíì]",
        r"(somewhat|moderately|fairly) \w+|m(aybe)?|perhaps|possibly|neutral|medium|ok(ay)?|acceptable"
        r"|vielleicht|peut.être|quizás?|\?",
        r"(slightly|not very|a little) \w+|low|if (necessary|needed|need be|i must)|rather not|last resort",
    )
]
_NEGATION = re.compile("^(not |un|in|dis)")
_DENIAL = re.compile(r"(not?|nicht|keine?|pas|non)\b")
_MOST_LABELS = 12


def answer(cell: str) -> int | None:
    """0 for a refusal, and otherwise lower for a keener answer."""
    return next((level for level, answers in enumerate(_ANSWERS) if answers.fullmatch(folded(cell))), None)


def holds_flags(columns: Sequence[Column]) -> bool:
    cells = {cell for column in columns for cell in set(column.cells)}
    return any(cells) and all(flag(cell) is not None or is_nothing(cell) for cell in cells)


def yes_and_no(columns: Sequence[Column]) -> dict[str, float | None]:
    """1 and 0 for two answers of which just one is a refusal, such as "Pass" and "Fail". Otherwise nothing."""
    said = sorted({cell for column in columns for cell in set(column.cells) if cell})
    levels = _keenness(said) if len(said) == 2 and not holds_flags(columns) else {}
    noes = [cell for cell, level in levels.items() if level == 0 or flag(cell) is False]
    return {cell: int(cell not in noes) for cell in said} if len(noes) == 1 else {}


def propose_scale(guess: Guess, meanings: Sequence[str], scale: str | None) -> bool:
    """Settle the last of `meanings`, which are ranks, scores and numbers. Returns whether that took `scale`."""
    table, (rank, score, undecided) = guess.table, meanings
    if not (columns := table.having(*meanings)):
        return False
    cells = {cell for column in columns for cell in set(column.cells)}
    words = {cell for cell in cells if number(cell) is None and not is_nothing(cell)}
    is_unsure = "?" in cells and {True, False} <= set(map(flag, words))  # between yes and no, it is no blank
    words |= {"?"} if is_unsure else set()
    direction = scale or guess.entry.get("numbers")
    has_order = any(flag(word) is None or value not in (0, 1) for word, value in table.labels.items())
    could_be_ticks = table.holds == "students" and len(columns) > 1 and not has_order and (words or not direction)
    is_needed = False
    if columns[0].means == undecided and could_be_ticks and not is_unsure and holds_flags(columns):
        proposed = "tick"
    elif words and _propose_labels(table, columns, cells, words, is_reversed=columns[0].means == score):
        proposed = rank
    else:
        corner = next((column for column in table.columns if column.heading), columns[0])
        heading = columns[0].heading if not columns[0].of else "" if corner in columns else corner.heading
        is_needed = not stated_scale(heading) and columns[0].means == undecided
        asked = stated_scale(columns[0].heading.rpartition("[")[0])
        proposed = {"ranks": rank, "scores": score}.get(stated_scale(heading) or direction or asked or "", undecided)
        implied = asked or ("scores" if "score" in (table.grid.sheet or table.grid.file).lower() else scale)
        if is_needed and scale and implied != scale:
            message = f"Numbers were read as {scale}, as asked, though their heading or their table's name says not."
            doubt(columns[:1], "doubtful_scale", message, score if proposed == rank else rank)
    for column in table.having(undecided):
        column.means = proposed
    return is_needed


def _keenness(words: Sequence[str]) -> dict[str, int | None]:
    """As `answer`, but also for stars and for the letters A to E."""
    if {*"".join(words)} <= {*"★☆⭐*+"}:
        return {word: 1000 - len(stars) if (stars := word.replace("☆", "")) else 0 for word in words}
    if {*map(folded, words)} <= {*"abcde"}:
        return {word: ord(folded(word)) for word in words}
    said, levels = set(map(folded, words)), {word: answer(word) for word in words}
    if 0 not in levels.values():  # "Not keen" is the refusal beside "Keen", unless there is a plainer one
        negated = [word for word in words if _NEGATION.sub("", folded(word)) in said - {folded(word)}]
        denials = [word for word in words if levels[word] is None and _DENIAL.match(folded(word))]
        levels |= dict.fromkeys(negated or denials * (len(denials) == 1), 0)
    unknown = [word for word, level in levels.items() if level is None]
    if len(unknown) == 1 and len(words) == 3 and 0 in levels.values() and {1, 2} & {*levels.values()}:
        levels[unknown[0]] = 3  # the third beside a yes and a no
    return levels


def _propose_labels(
    table: Table, columns: list[Column], cells: set[str], words: set[str], *, is_reversed: bool
) -> bool:
    """Whether the words are ranks. Those whose order is not known are listed for the user to number."""
    given = {folded(word): number for word, number in table.labels.items()}
    new = sorted(word for word in words if folded(word) not in given)
    labels: dict[str, float | None] = {word: 0 if answer(word) == 0 else place_in_words(word) for word in new}
    if None in labels.values() and not any(map(number, cells)):
        answers = _keenness(new)
        levels = sorted({0, *filter(None, answers.values())})
        labels = {word: None if level is None else levels.index(level) for word, level in answers.items()}
        if any(labels.values()) and {*map(folded, new)} - {"yes", "maybe", "no"}:
            order = " > ".join(sorted(filter(labels.get, new), key=lambda word: labels[word] or 0))
            message = f"The answers of a grid were put in order by their words: {order}."
            doubt(columns[:1], "guessed_labels", message, "BEST > NEXT > No")
    if None in labels.values() and len(new) > _MOST_LABELS:
        return False
    if is_reversed:
        labels = {word: rank and 1 + len(labels) - rank for word, rank in labels.items()}
    table.labels |= {word: rank for word, rank in labels.items() if rank is not None or amount(word) is None}
    are_given_ranks = any(given.get(folded(word)) for word in words) and not any(map(number, cells))
    return None not in labels.values() and (any(labels.values()) or are_given_ranks)
