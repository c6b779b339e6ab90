"""Finding the student, project or lecturer that a flag names."""

from difflib import get_close_matches
from typing import Any
from unicodedata import normalize

from services.cli.exits import Failure


class Names:
    """A text is an id, or else one id or one name in any letter case."""

    def __init__(self, document: dict[str, Any], noun: str) -> None:
        self._noun = noun
        self._rows = {row["id"]: row for row in document[f"{noun}s"]}

    def id_of(self, text: str) -> str:
        if text in self._rows:
            return text
        for field in ("id", "name"):
            found = [key for key, row in self._rows.items() if field in row and _folded(row[field]) == _folded(text)]
            if len(found) == 1:
                return str(found[0])
            if found:
                ids = ", ".join(f'"{key}"' for key in found[:5])
                raise Failure(f'In this cohort, "{text}" fits more than one {self._noun}: {ids}. Use the id.')
        labels = {
            _folded(row[field]): row[field] for row in self._rows.values() for field in ("id", "name") if field in row
        }
        words = set(_folded(text).split())
        holding_them = [label for label in labels if words <= set(label.split())]
        likely = holding_them if len(holding_them) == 1 else get_close_matches(_folded(text), labels, 1, 0.75)
        guess = "".join(f' Did you mean "{labels[close]}"?' for close in likely)
        raise Failure(f'In this cohort, there is no {self._noun} "{text}".{guess}')


def _folded(text: str) -> str:
    return " ".join(normalize("NFKC", text).casefold().split())
