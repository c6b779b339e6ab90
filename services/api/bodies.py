"""Reads the body of a request: JSON, or a form with a coordinator's files."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from flask import request
from werkzeug.datastructures import FileStorage
from werkzeug.exceptions import RequestEntityTooLarge

from services import jsontext, limits, schemas
from services.api.context import owner, service
from services.api.problems import Problem, invalid
from services.formats import Reading, Source, read_cohort
from services.schema_fields import faults_of
from solver_core import Fault

TABLE_FIELDS = ("students", "projects", "lecturers", "rankings")
TEXT_FIELDS = ("matrix", "encoding", "name")
JSON_FIELDS = ("options", "webhook", "metadata")
MATRIX_KINDS = ("ranks", "scores")

# Past any byte order mark, and the zeros of UTF-16.
_STARTS_AS_JSON = re.compile(rb"[\s\x00\xef\xbb\xbf\xfe\xff]*[{\[]")


def is_form() -> bool:
    return request.mimetype == "multipart/form-data"


@contextmanager
def json_body(
    schema: schemas.Body, inherited: dict[str, Any] | None = None, beside: dict[str, int] | None = None
) -> Iterator[dict[str, Any]]:
    """The validated body. Large ones take turns, once they have arrived, for as long as the block runs.

    For a revision, `inherited` are the parent's options, and `beside` is the size of its cohort.
    """
    if request.mimetype and not request.is_json:
        raise Problem(415, "Send the body as JSON, with the header `Content-Type: application/json`.")
    _refuse_compression()
    data = request.get_data(cache=False)
    if len(data) > service().settings.max_body_bytes:
        raise RequestEntityTooLarge
    with service().throttle.for_cohort(beside or {}, owner(), len(data)):
        body = _parse(data)
        del data
        yield schemas.load(schema, body, service().settings, inherited)


@contextmanager
def form_body(schema: schemas.Body) -> Iterator[tuple[dict[str, Any], Reading]]:
    """The body that the form stands for, and how its files were read."""
    settings = service().settings
    _refuse_compression()
    if faults := list(_faults_of_form()):
        raise invalid(faults)
    text = {name: value for name, value in request.form.items() if value.strip()}
    with service().throttle.for_upload(owner()):
        body = {name: _parse(text[name].encode(), name) for name in JSON_FIELDS if name in text}
        reading_options: dict[str, Any] = {name: text.get(name) for name in ("matrix", "encoding")}
        reading_options |= {table: next(iter(_sources(table)), None) for table in TABLE_FIELDS}
        reading = read_cohort(
            _sources("file"),
            **reading_options,
            max_unpacked_bytes=settings.max_unpacked_bytes,
            max_pairs=settings.max_pairs,
        )
        body["cohort"] = reading.document | ({"name": text["name"]} if "name" in text else {})
        yield schemas.load(schema, body, settings), reading


def _refuse_compression() -> None:
    if (request.content_encoding or "").lower() in ("gzip", "deflate", "br", "zstd"):
        raise Problem(415, "Send the body uncompressed, with no `Content-Encoding`.")


def _parse(data: bytes, *root: str) -> Any:
    if excess := limits.excess_in_text(data, service().settings, root):
        raise invalid([excess.fault])
    try:
        return jsontext.parse(data)
    except ValueError as error:
        raise invalid([Fault(limits.pointer_to(*root), f"This is not valid JSON: {error}.")]) from None


def _uploads(name: str) -> list[FileStorage]:
    """A browser sends a file input that was left empty as a part with no name."""
    return [upload for upload in request.files.getlist(name) if upload.filename]


def _sources(name: str) -> list[Source]:
    sources = [Source(str(upload.filename), upload.read()) for upload in _uploads(name)]
    for source in sources:
        is_json = _STARTS_AS_JSON.match(source.data)
        if is_json and (excess := limits.excess_in_text(source.data, service().settings, ("cohort",))):
            fault = Fault(f"/{name}", f"{source.name}: {excess.fault.detail}")
            raise invalid([fault], 413 if excess.setting == "max_pairs" else 422)
    return sources


def _faults_of_form() -> Iterator[Fault]:
    file_fields, text_fields = ("file", *TABLE_FIELDS), (*TEXT_FIELDS, *JSON_FIELDS)
    messages: dict[str, str] = {}
    for name in (*request.files, *request.form):
        if name not in file_fields and name not in text_fields:
            messages[name] = f"Unknown field. The fields are {', '.join(file_fields + text_fields)}."
        elif name in text_fields and name in request.files:
            messages[name] = "Must be text, not a file."
        elif name in file_fields and request.form.get(name):
            messages[name] = f"Must be a file. With curl, write -F {name}=@PATH."
        elif name != "file" and len(_uploads(name)) + len(request.form.getlist(name)) > 1:
            messages[name] = "Must be given only once."
    if request.form.get("matrix", "").strip() and request.form["matrix"] not in MATRIX_KINDS:
        messages["matrix"] = f"Must be one of: {', '.join(MATRIX_KINDS)}."
    if not messages and not any(map(_uploads, file_fields)):
        messages["file"] = "The form holds no file. Send `file`, or `students` and `projects`."
    return faults_of(messages)
