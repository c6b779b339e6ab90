"""The shapes of answers, for the OpenAPI document. Routes write JSON directly, and the tests hold them to these."""

from collections.abc import Iterable
from typing import Any, TypeVar

from marshmallow import INCLUDE, Schema, fields, validate

from services.api.queries import RULES
from services.jobs.documents import PHASES, WEBHOOK_PARTS
from services.jobs.records import OUTCOMES, Status
from solver_core.options import GOALS, STABILITIES
from strongmatch.comparison import CHANGES

_STABLE = ("strong", "super", "weak")
_WEBHOOK_STATUSES = ("waiting", "pending", "delivered", "failed")
# A number, or for `greedy` and `generous` the counts by choice.
_GOAL_VALUES = [
    {"type": "integer"},
    {"type": "array", "items": {"type": "integer"}},
    {"type": "object", "additionalProperties": {"type": "integer"}},
]

F = TypeVar("F", bound=fields.Field[Any])


class _Answer(Schema):
    class Meta:
        unknown = INCLUDE  # Later releases may add fields.


def _text(*, null: bool = False) -> fields.String:
    return fields.String(required=True, allow_none=null)


def _word(words: Iterable[str], *, null: bool = False) -> fields.String:
    return fields.String(required=True, allow_none=null, validate=validate.OneOf([str(word) for word in words]))


def _count(*, null: bool = False) -> fields.Integer:
    return fields.Integer(required=True, allow_none=null)


def _time(*, null: bool = False) -> fields.DateTime:
    return fields.DateTime(required=True, allow_none=null)


def _one(schema: type[Schema], *, null: bool = False) -> fields.Nested:
    return fields.Nested(schema, required=True, allow_none=null)


def _many(item: type[Schema] | fields.Field[Any]) -> fields.List[Any]:
    return fields.List(item if isinstance(item, fields.Field) else fields.Nested(item), required=True)


def _map(values: fields.Field[Any] | None = None, *, null: bool = False) -> fields.Dict:
    anything = {} if values else {"additionalProperties": True}
    return fields.Dict(values=values, required=True, allow_none=null, metadata=anything)


def _optional(field: F) -> F:
    """Not every answer has it. A result that an earlier release stored is served as it was."""
    field.required = False
    return field


class FaultSchema(_Answer):
    pointer = _text()
    detail = _text()


class ProblemSchema(_Answer):
    type = _text()
    title = _text()
    status = _count()
    detail = _text()
    errors = fields.List(fields.Nested(FaultSchema))


class HealthSchema(_Answer):
    status = _text()
    workers = fields.Integer()


class SizeSchema(_Answer):
    students = _count()
    projects = _count()
    lecturers = _count()
    pairs = _count()


class WarningSchema(_Answer):
    kind = _text()
    message = _text()
    count = _count()
    examples = _many(_text())


class ValidationSchema(_Answer):
    valid = fields.Boolean(required=True)
    name = _text(null=True)
    size = _one(SizeSchema)
    notes = _many(_text())
    warnings = _many(WarningSchema)


class BatchValidationSchema(_Answer):
    valid = fields.Boolean(required=True)
    jobs = _many(ValidationSchema)


class PreviewSchema(ValidationSchema):
    errors = _many(FaultSchema)
    size = _one(SizeSchema, null=True)
    layout = _map(null=True)
    holds = _many(_map())
    tables = _many(_map())
    unknown_names = fields.List(_map(), required=True, data_key="unknown")
    known = _map()


class PhaseSchema(_Answer):
    phase = _word(PHASES)
    seconds = fields.Float(required=True)


class ProgressSchema(_Answer):
    phase = _word(PHASES, null=True)
    round = _count()
    pairs_deleted = _count()
    pairs_total = _count()
    phases = _many(PhaseSchema)


class JobErrorSchema(_Answer):
    code = _text()
    message = _text()


class WebhookStateSchema(_Answer):
    url = _text()
    status = _word(_WEBHOOK_STATUSES)
    include = _optional(_many(_word(WEBHOOK_PARTS)))


class _Record(_Answer):
    id = _text()
    status = _word(Status)
    metadata = _map()
    webhook = _one(WebhookStateSchema, null=True)
    created_at = _time()
    started_at = _time(null=True)
    finished_at = _time(null=True)
    links = _map(_text())


class JobSchema(_Record):
    name = _text(null=True)
    outcome = _word(OUTCOMES, null=True)
    progress = _one(ProgressSchema)
    error = _one(JobErrorSchema, null=True)
    batch = _text(null=True)
    parent = _text(null=True)
    note = _text(null=True)
    size = _one(SizeSchema)
    options = _map()
    attempts = _count()


class BatchSchema(_Record):
    total = _count()
    counts = _map(_count())
    job_ids = _many(_text())


class _Page(_Answer):
    next = _text(null=True)


class JobPageSchema(_Page):
    items = _many(JobSchema)


class BatchPageSchema(_Page):
    items = _many(BatchSchema)


class AttemptSchema(_Answer):
    attempt = _count()
    webhook_id = _text()
    type = _text()
    at = _time()
    delivered = fields.Boolean(required=True)
    status_code = _count(null=True)
    seconds = fields.Float(required=True)
    error = _text(null=True)
    links_only = fields.Boolean()


class DeliveriesSchema(_Page):
    url = _text(null=True)
    status = _word(_WEBHOOK_STATUSES, null=True)
    next_attempt_at = _time(null=True)
    items = _many(AttemptSchema)


class _Pair(_Answer):
    student = _text()
    project = _text()
    lecturer = _text()
    reason = _text()


class TraceEntrySchema(_Pair):
    seq = _count()
    round = _count()
    phase = _word(PHASES)
    rule = _word(RULES)


class TracePageSchema(_Page):
    items = _many(TraceEntrySchema)


class TieSchema(_Answer):
    owner = _word(["student", "lecturer"])
    id = _text()
    between = _many(_text())


class BlockingPairSchema(_Pair):
    blocks = _word(_STABLE)
    ties = _many(TieSchema)


class GoalSchema(_Answer):
    goal = _word(GOALS)
    value = fields.Raw(required=True, metadata={"anyOf": _GOAL_VALUES})
    bound = fields.Raw(required=True, allow_none=True, metadata={"anyOf": [*_GOAL_VALUES, {"type": "null"}]})
    proved = fields.Boolean(required=True)


class SeatsSchema(_Answer):
    projects = _map(_count())
    lecturers = _map(_count())


class SummarySchema(_Answer):
    assigned = _count()
    unassigned = _count()
    by_choice = _map(_count())
    project_loads = _map(_count())
    lecturer_loads = _map(_count())
    upper_bound = fields.Integer()
    proved_largest = fields.Boolean()
    goals = _optional(_many(GoalSchema))
    complaints = fields.Integer()
    placed_without_stability = fields.Integer(allow_none=True)
    pinned = _optional(_many(_text()))
    off_list = _optional(_many(_text()))
    not_running = _optional(_many(_text()))
    short = _optional(_one(SeatsSchema))
    extra_seats = _optional(_one(SeatsSchema))


class ExplanationSchema(_Answer):
    kind = _text()
    message = _text()
    evidence = _map()


class FallbackSchema(_Answer):
    stability = _word(["weak"])
    matching = _map(_text(null=True))
    summary = _one(SummarySchema)
    blocking_pairs = _many(BlockingPairSchema)
    blocking_pairs_total = _count()


class ResultSchema(_Answer):
    name = _text(null=True)
    outcome = _word(OUTCOMES)
    stability = _word(STABILITIES)
    matching = _map(_text(null=True), null=True)
    blocking_pairs = fields.List(fields.Nested(BlockingPairSchema), allow_none=True)
    blocking_pairs_total = fields.Integer(allow_none=True)
    student_optimal = fields.Boolean(required=True, allow_none=True)
    summary = _one(SummarySchema, null=True)
    explanation = _one(ExplanationSchema, null=True)
    fallback = _one(FallbackSchema, null=True)
    warnings = _many(WarningSchema)
    options = _map()


class BetterChoiceSchema(_Answer):
    project = _text()
    lecturer = _text()
    choice = _count()
    cause = _text()
    reason = _text()
    evidence = _optional(_map())


class AppealSchema(_Answer):
    student = _text()
    name = _text(null=True)
    project = _text(null=True)
    choice = _count(null=True)
    source = _word(["matching", "fallback"])
    stability = _word(STABILITIES)
    placement = _word(["choice", "pinned", "off_list"], null=True)
    valid_complaint = fields.Boolean(required=True)
    message = _text()
    better_choices = _many(BetterChoiceSchema)


class StepSchema(_Answer):
    job = _text()
    parent = _text()
    created_at = _time()
    note = _text(null=True)
    changes = _map()
    sentences = _many(_text())


class HistorySchema(_Page):
    items = _many(StepSchema)


class SideSchema(_Answer):
    job = _text()
    name = _text(null=True)
    outcome = _word(OUTCOMES)
    source = _word(["matching", "fallback"])
    stability = _word(STABILITIES)
    summary = _one(SummarySchema)


class MoveSchema(_Answer):
    student = _text()
    name = _text(null=True)
    from_ = fields.String(required=True, allow_none=True, data_key="from")
    to = _text(null=True)
    from_choice = _count(null=True)
    to_choice = _count(null=True)
    change = _word(CHANGES)
    pinned = fields.Boolean(required=True)


class ComparisonSchema(_Answer):
    from_ = fields.Nested(SideSchema, required=True, data_key="from")
    to = _one(SideSchema)
    counts = _map(_count())
    moves = _many(MoveSchema)


class AllocationFaultSchema(_Answer):
    kind = _text()
    message = _text()


class CheckSchema(_Answer):
    valid = fields.Boolean(required=True)
    stability = _word(_STABLE, null=True)
    faults = _many(AllocationFaultSchema)
    blocking_pairs = _many(BlockingPairSchema)
    blocking_pairs_total = _count()
    summary = _one(SummarySchema, null=True)
