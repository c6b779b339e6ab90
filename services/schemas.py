"""The bodies of requests: their shape, the service's limits on them, and where each fault lies.

A cohort is one custom field that hands the whole document to `Cohort.from_dict`: nested marshmallow fields would
take thirty times as long.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from itertools import islice
from typing import Any
from urllib.parse import urlsplit

from marshmallow import Schema, ValidationError, fields, validate

from services import jsontext
from services.settings import Settings, variable
from solver_core import Cohort, CohortError, Fault, Options

MOST_FAULTS = 1000
_LONGEST_URL = 2048
_TABLES = ("students", "projects", "lecturers")

_limits: ContextVar[Settings] = ContextVar("limits")


class InvalidRequestError(ValueError):
    def __init__(self, faults: Sequence[Fault]) -> None:
        super().__init__(f"{len(faults)} faults")
        self.faults = list(faults)


@dataclass(frozen=True)
class ValidCohort:
    document: dict[str, Any]
    cohort: Cohort


def load(schema: Schema, body: Any, settings: Settings) -> dict[str, Any]:
    """Validate a parsed body. Raises InvalidRequestError with all its faults."""
    _limits.set(settings)
    try:
        loaded: dict[str, Any] = schema.load(body)
    except ValidationError as error:
        raise InvalidRequestError(list(islice(faults_of(error.messages), MOST_FAULTS))) from None
    return loaded


def faults_of(messages: Any, pointer: str = "") -> Iterator[Fault]:
    """marshmallow's tree of messages, as JSON pointers."""
    if isinstance(messages, Mapping):
        for name, inner in messages.items():
            step = "" if name == "_schema" else "/" + str(name).replace("~", "~0").replace("/", "~1")
            yield from faults_of(inner, pointer + step)
    elif isinstance(messages, list):
        for inner in messages:
            yield from faults_of(inner, pointer)
    elif isinstance(messages, Fault):
        yield Fault(pointer + messages.pointer, messages.detail)
    else:
        yield Fault(pointer, str(messages))


def _past_limit(what: str, setting: str) -> str:
    return f"{what}, and the limit is {getattr(_limits.get(), setting):,.10g} ({variable(setting)})."


def _oversize(document: Any) -> Iterator[Fault]:
    """The limits that can be checked before the work of validating."""
    limits = _limits.get()
    if not isinstance(document, dict):
        return
    tables = {table: rows for table in _TABLES if isinstance(rows := document.get(table), list)}
    for table, rows in tables.items():
        if len(rows) > limits.max_students:
            yield Fault(f"/{table}", _past_limit(f"There are {len(rows):,} {table}", "max_students"))
            return
    longest_id, longest_name = limits.max_id_length, 4 * limits.max_id_length

    def name_fault(pointer: str, name: str) -> Fault:
        limit = f"{longest_name:,} (four times {variable('max_id_length')})"
        return Fault(pointer, f"The name has {len(name):,} characters, and the limit is {limit}.")

    if isinstance(name := document.get("name"), str) and len(name) > longest_name:
        yield name_fault("/name", name)
    for table, rows in tables.items():
        for place, row in enumerate(rows):
            if not isinstance(row, dict):
                continue
            if isinstance(row_id := row.get("id"), (str, int)) and (length := len(str(row_id))) > longest_id:
                yield Fault(f"/{table}/{place}/id", _past_limit(f"The id has {length:,} characters", "max_id_length"))
            if isinstance(name := row.get("name"), str) and len(name) > longest_name:
                yield name_fault(f"/{table}/{place}/name", name)


class CohortField(fields.Field[ValidCohort]):
    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> ValidCohort:
        if faults := list(islice(_oversize(value), MOST_FAULTS)):
            raise ValidationError(faults)
        try:
            cohort = Cohort.from_dict(value)
        except CohortError as error:
            raise ValidationError(error.faults) from None
        if (pairs := cohort.size["pairs"]) > _limits.get().max_pairs:
            raise ValidationError(_past_limit(f"The students' lists hold {pairs:,} choices in all", "max_pairs"))
        return ValidCohort(value, cohort)


class MetadataField(fields.Field[str]):
    """Loads as JSON text, which is stored and given back as it is."""

    def __init__(self) -> None:
        described = {"type": "object", "description": "Anything of yours. It comes back unchanged."}
        super().__init__(allow_none=True, metadata=described)

    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> str:
        if not isinstance(value, dict):
            raise ValidationError("Must be an object.")
        try:
            # Writing it verbatim is slow, so the quick writer has the first look at its size.
            self._check_size(jsontext.dumps(value))
            text = jsontext.verbatim(value, _limits.get().max_nesting)
        except (jsontext.TooDeepError, RecursionError):
            raise ValidationError(_past_limit("The metadata is nested too deeply", "max_nesting")) from None
        self._check_size(text.encode())
        return text

    @staticmethod
    def _check_size(text: bytes) -> None:
        if len(text) > _limits.get().max_metadata_bytes:
            raise ValidationError(_past_limit(f"The metadata takes {len(text):,} bytes", "max_metadata_bytes"))


class OptionField(fields.Field[Any]):
    """The solver's own `Options` says what is valid, so the two cannot disagree."""

    def __init__(self, **described: Any) -> None:
        super().__init__(metadata=described)

    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> Any:
        value = float(value) if isinstance(value, float) else value
        is_time = attr in ("time_limit", "search_seconds") and isinstance(value, int | float)
        if is_time and value > _limits.get().max_time_limit:
            raise ValidationError(_past_limit("That is too many seconds", "max_time_limit"))
        try:
            Options(**{str(attr): value})
        except ValueError as error:
            raise ValidationError(str(error)) from None
        return value


def _check_webhook_url(url: str) -> None:
    """Only its form. Its address is checked at the moment of connecting, as it may change until then."""
    try:
        parts = urlsplit(url)
        usable = parts.scheme in ("http", "https") and bool((parts.hostname or "").encode("idna"))
        usable = usable and parts.port != 0 and not re.search(r"[\x00-\x20\x7f\\]", url)
    except ValueError:
        usable = False
    if not usable or len(url) > _LONGEST_URL:
        raise ValidationError(f"Must be an http or https URL of at most {_LONGEST_URL:,} characters, with no spaces.")
    if "@" in parts.netloc:
        raise ValidationError("Must not hold a user name or password. The receiver should verify the signature.")


class _Body(Schema):
    error_messages = {"type": "Must be an object."}  # noqa: RUF012


class OptionsSchema(_Body):
    stability = OptionField(type="string", enum=["strong", "super", "weak"], default="strong")
    fallback = OptionField(type="string", enum=["weak", "none"], default="weak")
    search_seconds = OptionField(type="number", minimum=0, default=0)
    time_limit = OptionField(type="number", exclusiveMinimum=0, default=300)
    seed = OptionField(type="integer", minimum=0, maximum=2**63 - 1, default=0)
    unranked = OptionField(type="string", enum=["last", "exclude"], default="last")


class WebhookSchema(_Body):
    url = fields.String(
        required=True, validate=_check_webhook_url, metadata={"pattern": "^https?://", "maxLength": _LONGEST_URL}
    )


class _Submission(_Body):
    options = fields.Nested(OptionsSchema, allow_none=True)
    webhook = fields.Nested(WebhookSchema, allow_none=True)
    metadata = MetadataField()


class JobRequestSchema(_Submission):
    cohort = CohortField(required=True)


class JobList(fields.List[Any]):
    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> list[Any]:
        if isinstance(value, list) and len(value) > _limits.get().max_batch_jobs:
            raise ValidationError(_past_limit(f"There are {len(value):,} jobs", "max_batch_jobs"))
        return super()._deserialize(value, attr, data, **kwargs)


class BatchRequestSchema(_Submission):
    jobs = JobList(
        fields.Nested(JobRequestSchema),
        required=True,
        validate=validate.Length(min=1, error="A batch needs at least one job."),
    )


class CheckRequestSchema(_Body):
    cohort = CohortField(required=True)
    matching = fields.Raw(
        required=True,
        metadata={
            "type": "object",
            "additionalProperties": {"type": ["string", "integer", "null"]},
            "description": "Student id to project id. A student who is left out, or null, is unassigned.",
        },
    )
    options = fields.Nested(OptionsSchema, allow_none=True, metadata={"description": "Only `unranked` matters."})


def resolve_options(settings: Settings, *layers: Mapping[str, Any] | None) -> dict[str, Any]:
    """Every option's value. Each layer overrides those before it, option by option."""
    options: dict[str, Any] = {"time_limit": min(Options().time_limit, settings.max_time_limit)}
    for layer in layers:
        options |= layer or {}
    return Options(**options).to_dict()
