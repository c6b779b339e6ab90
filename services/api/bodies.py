"""Reads the JSON body of a request."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from tempfile import SpooledTemporaryFile
from typing import Any

from flask import request
from werkzeug.exceptions import RequestEntityTooLarge

from services import jsontext, limits, schemas
from services.api.context import owner, service
from services.api.problems import Problem, invalid
from solver_core import Fault

# A larger body waits for its turn in a file with no name, as the files of a form do.
_IN_MEMORY_BYTES = 1_000_000


@contextmanager
def json_body(
    schema: schemas.Body, inherited: dict[str, Any] | None = None, beside: dict[str, int] | None = None
) -> Iterator[dict[str, Any]]:
    """The validated body. Large ones take turns, once they have arrived, for as long as the block runs.

    For a revision, `inherited` are the parent's options, and `beside` is the size of its cohort.
    """
    if request.mimetype and not request.is_json:
        raise Problem(415, "Send the body as JSON, with the header `Content-Type: application/json`.")
    refuse_compression()
    with SpooledTemporaryFile(_IN_MEMORY_BYTES) as arrived:
        shutil.copyfileobj(request.stream, arrived)
        size = arrived.tell()
        if size > service().settings.max_body_bytes:
            raise RequestEntityTooLarge
        with service().throttle.for_cohort(beside or {}, owner(), size):
            arrived.seek(0)
            yield schemas.load(schema, parse(arrived.read()), service().settings, inherited)


def refuse_compression() -> None:
    if (request.content_encoding or "").lower() in ("gzip", "deflate", "br", "zstd"):
        raise Problem(415, "Send the body uncompressed, with no `Content-Encoding`.")


def parse(data: bytes, *root: str) -> Any:
    if excess := limits.excess_in_text(data, service().settings, root):
        raise invalid([excess.fault])
    try:
        return jsontext.parse(data)
    except ValueError as error:
        raise invalid([Fault(limits.pointer_to(*root), f"This is not valid JSON: {error}.")]) from None
