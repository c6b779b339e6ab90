"""JSON that keeps what callers wrote. orjson is fast, but it rounds large integers on the way in and refuses them on
the way out, so the standard library reads, and writes what orjson will not."""

import json
import re
from decimal import Decimal, InvalidOperation
from typing import Any, Self

import orjson

# An escaped character above U+FFFF is a high half and then a low one. This finds either without the other.
_HIGH, _LOW = r"\\u[dD][89abAB]..", r"\\u[dD][c-fC-F].."
_LONE_HALF = re.compile(rf"{_HIGH}(?!{_LOW})|{_LOW}(?<!{_HIGH}.{{6}})")


class TooDeepError(ValueError):
    pass


class _Verbatim(float):
    """A number that a float cannot hold exactly, with the digits that were sent."""

    __slots__ = ("text",)
    text: str

    def __new__(cls, text: str) -> Self:
        number = super().__new__(cls, text)
        number.text = text
        return number


def _number(text: str) -> float:
    try:
        exact = Decimal(repr(float(text))) == Decimal(text)
    except InvalidOperation:
        exact = False
    return float(text) if exact else _Verbatim(text)


def _refuse_constant(name: str) -> None:
    raise ValueError(f"{name} is not a JSON number")


def _lone_half(text: str) -> str | None:
    """The first escape that stands for half of a character. An escaped backslash starts none."""
    found = _LONE_HALF.search(text.replace("\\\\", "__"))
    return found[0].lower() if found else None


def parse(data: bytes | str) -> Any:
    """Strict JSON in UTF-8, or a ValueError that says what is wrong and where."""
    try:
        text = data if isinstance(data, str) else data.decode("utf-8-sig")
        half = _lone_half(text)
        value = json.loads(text, parse_float=_number, parse_constant=_refuse_constant)
    except RecursionError:
        raise TooDeepError("it is nested too deeply") from None
    except UnicodeDecodeError as error:
        raise ValueError(f"byte {error.start} is not UTF-8") from None
    except json.JSONDecodeError as error:
        raise ValueError(f"{error.msg} at line {error.lineno}, column {error.colno}") from None
    if half:
        raise ValueError(f"{half} is half of a character")
    return value


def dumps(value: Any, *, sort_keys: bool = False) -> bytes:
    try:
        return orjson.dumps(value, option=orjson.OPT_SORT_KEYS if sort_keys else None)
    except orjson.JSONEncodeError:
        return json.dumps(value, separators=(",", ":"), sort_keys=sort_keys).encode()


def verbatim(value: Any, max_nesting: int) -> str:
    """The text of a parsed value, with every digit of its numbers and its fields in their order."""
    if isinstance(value, dict | list) and max_nesting < 1:
        raise TooDeepError
    if isinstance(value, dict):
        fields = (f"{verbatim(name, 0)}:{verbatim(item, max_nesting - 1)}" for name, item in value.items())
        return "{" + ",".join(fields) + "}"
    if isinstance(value, list):
        return "[" + ",".join(verbatim(item, max_nesting - 1) for item in value) + "]"
    return value.text if isinstance(value, _Verbatim) else dumps(value).decode()
