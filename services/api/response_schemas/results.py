"""Answers about an allocation: a result, its trace, an appeal, a comparison and a check."""

from marshmallow import fields

from services.api.queries import RULES
from services.api.response_schemas.parts import Answer, Page, count, many, mapping, one, optional, text, word
from services.jobs.documents import PHASES
from services.jobs.records import OUTCOMES
from solver_core.options import GOALS, STABILITIES
from strongmatch.comparison import CHANGES

_STABLE = ("strong", "super", "weak")
# A number, or for `greedy` and `generous` the counts by choice.
_GOAL_VALUES = [
    {"type": "integer"},
    {"type": "array", "items": {"type": "integer"}},
    {"type": "object", "additionalProperties": {"type": "integer"}},
]


class WarningSchema(Answer):
    kind = text()
    message = text()
    count = count()
    examples = many(text())


class _Pair(Answer):
    student = text()
    project = text()
    lecturer = text()
    reason = text()


class TraceEntrySchema(_Pair):
    seq = count()
    round = count()
    phase = word(PHASES)
    rule = word(RULES)


class TracePageSchema(Page):
    items = many(TraceEntrySchema)


class TieSchema(Answer):
    owner = word(["student", "lecturer"])
    id = text()
    between = many(text())


class BlockingPairSchema(_Pair):
    blocks = word(_STABLE)
    ties = many(TieSchema)


class GoalSchema(Answer):
    goal = word(GOALS)
    value = fields.Raw(required=True, metadata={"anyOf": _GOAL_VALUES})
    bound = fields.Raw(required=True, allow_none=True, metadata={"anyOf": [*_GOAL_VALUES, {"type": "null"}]})
    proved = fields.Boolean(required=True)


class SeatsSchema(Answer):
    projects = mapping(count())
    lecturers = mapping(count())


class SummarySchema(Answer):
    assigned = count()
    unassigned = count()
    by_choice = mapping(count())
    project_loads = mapping(count())
    lecturer_loads = mapping(count())
    upper_bound = fields.Integer()
    proved_largest = fields.Boolean()
    goals = optional(many(GoalSchema))
    complaints = fields.Integer()
    placed_without_stability = fields.Integer(allow_none=True)
    pinned = optional(many(text()))
    off_list = optional(many(text()))
    not_running = optional(many(text()))
    short = optional(one(SeatsSchema))
    extra_seats = optional(one(SeatsSchema))


class ExplanationSchema(Answer):
    kind = text()
    message = text()
    evidence = mapping()


class FallbackSchema(Answer):
    stability = word(["weak"])
    matching = mapping(text(null=True))
    summary = one(SummarySchema)
    blocking_pairs = many(BlockingPairSchema)
    blocking_pairs_total = count()


class ResultSchema(Answer):
    name = text(null=True)
    outcome = word(OUTCOMES)
    stability = word(STABILITIES)
    matching = mapping(text(null=True), null=True)
    blocking_pairs = fields.List(fields.Nested(BlockingPairSchema), allow_none=True)
    blocking_pairs_total = fields.Integer(allow_none=True)
    student_optimal = fields.Boolean(required=True, allow_none=True)
    summary = one(SummarySchema, null=True)
    explanation = one(ExplanationSchema, null=True)
    fallback = one(FallbackSchema, null=True)
    warnings = many(WarningSchema)
    options = mapping()


class BetterChoiceSchema(Answer):
    project = text()
    lecturer = text()
    choice = count()
    cause = text()
    reason = text()
    evidence = optional(mapping())


class AppealSchema(Answer):
    student = text()
    name = text(null=True)
    project = text(null=True)
    choice = count(null=True)
    source = word(["matching", "fallback"])
    stability = word(STABILITIES)
    placement = word(["choice", "pinned", "off_list"], null=True)
    valid_complaint = fields.Boolean(required=True)
    message = text()
    better_choices = many(BetterChoiceSchema)


class SideSchema(Answer):
    job = text()
    name = text(null=True)
    outcome = word(OUTCOMES)
    source = word(["matching", "fallback"])
    stability = word(STABILITIES)
    summary = one(SummarySchema)


class MoveSchema(Answer):
    student = text()
    name = text(null=True)
    from_ = fields.String(required=True, allow_none=True, data_key="from")
    to = text(null=True)
    from_choice = count(null=True)
    to_choice = count(null=True)
    change = word(CHANGES)
    pinned = fields.Boolean(required=True)


class ComparisonSchema(Answer):
    from_ = fields.Nested(SideSchema, required=True, data_key="from")
    to = one(SideSchema)
    counts = mapping(count())
    moves = many(MoveSchema)


class AllocationFaultSchema(Answer):
    kind = text()
    message = text()


class CheckSchema(Answer):
    valid = fields.Boolean(required=True)
    stability = word(_STABLE, null=True)
    faults = many(AllocationFaultSchema)
    blocking_pairs = many(BlockingPairSchema)
    blocking_pairs_total = count()
    summary = one(SummarySchema, null=True)
