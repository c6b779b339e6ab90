"""Answers about the service and what it keeps: submissions, jobs, batches, deliveries, histories and errors."""

from marshmallow import fields

from services.api.response_schemas.parts import Answer, Page, count, many, mapping, moment, one, optional, text, word
from services.api.response_schemas.results import WarningSchema
from services.jobs.documents import PHASES, WEBHOOK_PARTS
from services.jobs.records import OUTCOMES, Status

_WEBHOOK_STATUSES = ("waiting", "pending", "delivered", "failed")


class FaultSchema(Answer):
    pointer = text()
    detail = text()


class ProblemSchema(Answer):
    type = text()
    title = text()
    status = count()
    detail = text()
    errors = fields.List(fields.Nested(FaultSchema))


class HealthSchema(Answer):
    status = text()
    workers = fields.Integer()


class SizeSchema(Answer):
    students = count()
    projects = count()
    lecturers = count()
    pairs = count()


class ValidationSchema(Answer):
    valid = fields.Boolean(required=True)
    name = text(null=True)
    size = one(SizeSchema)
    notes = many(text())
    warnings = many(WarningSchema)


class BatchValidationSchema(Answer):
    valid = fields.Boolean(required=True)
    jobs = many(ValidationSchema)


class PreviewSchema(ValidationSchema):
    errors = many(FaultSchema)
    size = one(SizeSchema, null=True)
    layout = mapping(null=True)
    holds = many(mapping())
    tables = many(mapping())
    unknown_names = fields.List(mapping(), required=True, data_key="unknown")
    known = mapping()


class PhaseSchema(Answer):
    phase = word(PHASES)
    seconds = fields.Float(required=True)


class ProgressSchema(Answer):
    phase = word(PHASES, null=True)
    round = count()
    pairs_deleted = count()
    pairs_total = count()
    phases = many(PhaseSchema)


class JobErrorSchema(Answer):
    code = text()
    message = text()


class WebhookStateSchema(Answer):
    url = text()
    status = word(_WEBHOOK_STATUSES)
    include = optional(many(word(WEBHOOK_PARTS)))


class _Record(Answer):
    id = text()
    status = word(Status)
    metadata = mapping()
    webhook = one(WebhookStateSchema, null=True)
    created_at = moment()
    started_at = moment(null=True)
    finished_at = moment(null=True)
    links = mapping(text())


class JobSchema(_Record):
    name = text(null=True)
    outcome = word(OUTCOMES, null=True)
    progress = one(ProgressSchema)
    error = one(JobErrorSchema, null=True)
    batch = text(null=True)
    parent = text(null=True)
    note = text(null=True)
    size = one(SizeSchema)
    options = mapping()
    attempts = count()


class BatchSchema(_Record):
    total = count()
    counts = mapping(count())
    job_ids = many(text())


class JobPageSchema(Page):
    items = many(JobSchema)


class BatchPageSchema(Page):
    items = many(BatchSchema)


class AttemptSchema(Answer):
    attempt = count()
    webhook_id = text()
    type = text()
    at = moment()
    delivered = fields.Boolean(required=True)
    status_code = count(null=True)
    seconds = fields.Float(required=True)
    error = text(null=True)
    links_only = fields.Boolean()


class DeliveriesSchema(Page):
    url = text(null=True)
    status = word(_WEBHOOK_STATUSES, null=True)
    next_attempt_at = moment(null=True)
    items = many(AttemptSchema)


class StepSchema(Answer):
    job = text()
    parent = text()
    created_at = moment()
    note = text(null=True)
    changes = mapping()
    sentences = many(text())


class HistorySchema(Page):
    items = many(StepSchema)
