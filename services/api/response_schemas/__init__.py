"""The shapes of answers, for the OpenAPI document. Routes write JSON directly, and the tests hold them to these."""

from services.api.response_schemas.records import (
    BatchPageSchema,
    BatchSchema,
    BatchValidationSchema,
    DeliveriesSchema,
    HealthSchema,
    HistorySchema,
    JobPageSchema,
    JobSchema,
    PreviewSchema,
    ProblemSchema,
    ValidationSchema,
)
from services.api.response_schemas.results import (
    AppealSchema,
    CheckSchema,
    ComparisonSchema,
    ResultSchema,
    SummarySchema,
    TracePageSchema,
)

__all__ = [
    "AppealSchema",
    "BatchPageSchema",
    "BatchSchema",
    "BatchValidationSchema",
    "CheckSchema",
    "ComparisonSchema",
    "DeliveriesSchema",
    "HealthSchema",
    "HistorySchema",
    "JobPageSchema",
    "JobSchema",
    "PreviewSchema",
    "ProblemSchema",
    "ResultSchema",
    "SummarySchema",
    "TracePageSchema",
    "ValidationSchema",
]
