"""The text of a cell as an id, as a key to compare by, and as a number."""

import math
import re
import unicodedata
from collections.abc import Collection
from decimal import Decimal

_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\xad\u200b\u200e\u200f\u2060\ufeff]")
_WHOLE_WITH_POINT = re.compile(r"(\d+)[.,]0{1,2}")
_EXPONENT = re.compile(r"\d(?:[.,](\d{1,20}))?[eE]\+(\d\d?)")
_WORD = re.compile(r"[^\W\d_]+[+#]*|\d+")
_ACCENT = re.compile(r"[\u0300-\u036f]")
_NOTHING = re.compile(
    r"|[-–—.?/]+|n/?a|n\.a\.|nan|null|nil|none|blank|not (applicable|interested|ranked|selected|acceptable)"
    r"|no (choice|preference|answer)|(please )?(select|choose)( one)?\.*",
    re.IGNORECASE,
)
_SPREADSHEET_ERROR = re.compile(r"#(N/A|(REF|VALUE|DIV/0|NUM|NULL|SPILL|ERROR|FORMULA)!|NAME\?|#+)")
_DECIMAL = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?")
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"[-+]?\d{1,3}([., '])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_ANNOTATED = re.compile(
    r"(?:=|up to|max\.?)? ?(\d{1,9})(?:st|nd|rd|th)?(?: ?=| ?\(\D*\)| ?[-–:=] ?[^\W\d]\D*| (?:students?|places?))?",
    re.IGNORECASE,
)
_OUT_OF = re.compile(r"([\d.,]+) ?/ ?([\d.,]+)")
_DATE = re.compile(r"\d{4}-\d\d-\d\d 00:00:00")
_SCORE_PLACES = 9
_YESES = "yes y true t 1 x ✓ ✔ ☑ checked ja oui sí wahr vrai verdadero"
_NOES = "no n false f 0 ✗ ✘ ☐ unchecked nein non falsch faux falso"
_FLAGS = {word: answer for answer, words in ((True, _YESES), (False, _NOES)) for word in words.split()}

UNCOMPUTED_FORMULA = "#FORMULA!"


def visible(text: str) -> str:
    """Without control and zero-width characters, and with accents composed."""
    return unicodedata.normalize("NFC", text if text.isprintable() else _INVISIBLE.sub("", text))


def one_line(cell: str) -> str:
    return " ".join(cell.split())


def identifier(cell: str) -> str:
    """Undo what a spreadsheet does to an id that looks like a number. Leading zeros stay."""
    if cell.isalnum():
        return cell
    if cell[:1].isdigit():
        if whole := _WHOLE_WITH_POINT.fullmatch(cell):
            return whole[1]
        if (power := _EXPONENT.fullmatch(cell)) and len(power[1] or "") == int(power[2]):
            return str(int(Decimal(cell.replace(",", "."))))
    return one_line(cell)


def damage(cell: str) -> str | None:
    """Why the cell no longer holds what was typed, if a spreadsheet has spoilt it."""
    if cell == UNCOMPUTED_FORMULA:
        return "the formula has no saved value. Open the workbook in a spreadsheet program and save it"
    if _SPREADSHEET_ERROR.fullmatch(cell):
        return f"the cell holds the spreadsheet error {cell}"
    if _DATE.fullmatch(cell):
        return f"a spreadsheet has turned this into the date {cell[:10]}. Format the column as text and enter it again"
    if _EXPONENT.fullmatch(identifier(cell)):
        return f"a spreadsheet has shortened this id to {cell}. Format the column as text and enter the ids again"
    return None


def folded(cell: str) -> str:
    """Equal for texts that differ only in letter case, spacing or a spreadsheet's ".0"."""
    cell = cell if cell.isascii() else unicodedata.normalize("NFKC", cell)
    return (identifier(cell) if cell[:1].isdigit() else " ".join(cell.split())).casefold()


def words(text: str) -> list[str]:
    """Runs of letters and of digits, in lower case and without accents."""
    if not text.isascii():
        text = _ACCENT.sub("", unicodedata.normalize("NFKD", text))
    return _WORD.findall(text.casefold())


def is_nothing(cell: str) -> bool:
    """Whether the cell is blank, or says that it is."""
    return bool(_NOTHING.fullmatch(cell))


def flag(cell: str) -> bool | None:
    """True for a yes or a tick, False for a no, and None for anything else."""
    return _FLAGS.get(folded(cell))


def number(cell: str) -> float | None:
    """The number in a cell, with a decimal point or comma, rounded so that float noise splits no tie."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-")
    elif len(cell) < 100 and cell.replace(".", "", 1).isdigit():
        return round(float(cell), _SCORE_PLACES)
    cell = cell.removesuffix("%").rstrip()
    if (
        not _MAYBE_THOUSANDS.fullmatch(cell)
        and not cell.startswith(("0", "-0"))
        and (grouped := _GROUPED.fullmatch(cell))
    ):
        cell = cell.replace(grouped[1], "")
    cell = cell.replace(",", ".")
    if len(cell) > 100 or not _DECIMAL.fullmatch(cell) or not math.isfinite(value := float(cell)):
        return None
    return round(value, _SCORE_PLACES)


def amount(cell: str) -> float | None:
    """A number, also with what people write around a rank or a score: "2nd", "=2", "5 - very keen", "2 students"."""
    value = number(cell)
    return float(found[1]) if value is None and (found := _ANNOTATED.fullmatch(cell)) else value


def out_of_one_total(cells: Collection[str]) -> dict[str, float]:
    """The values of marks such as 14/20, if all are out of the same total."""
    marks = {cell: found for cell in cells if (found := _OUT_OF.fullmatch(cell))}
    if len({found[2] for found in marks.values()}) > 1:
        return {}
    return {cell: value for cell, found in marks.items() if (value := number(found[1])) is not None}


def unclear_numbers(cells: Collection[str]) -> set[str]:
    """Those like 1,234 whose mark may be a decimal or a thousands mark, for all that the other cells show."""
    doubtful = {cell: found[1] for cell in cells if (found := _MAYBE_THOUSANDS.fullmatch(cell))}
    if not doubtful:
        return set()
    others = [cell for cell in cells if cell not in doubtful and number(cell) is not None]
    shown = {mark for cell in others if (mark := max(".,", key=cell.rfind)) in cell}
    if not shown and max((abs(number(cell) or 0) for cell in others), default=0) <= 100:
        return set()
    return {cell for cell, mark in doubtful.items() if mark not in (shown or {"."})}
