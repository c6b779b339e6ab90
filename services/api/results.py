"""Routes for what a job holds: its cohort, its result, its trace, and the answer to each student's appeal."""

import codecs
import json
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

import orjson
from flask import Response

from services import formats
from services.api import response_schemas as responses
from services.api.context import answer, owner, page_of, service
from services.api.openapi import BINARY, COHORT, TEXT, Routes
from services.api.problems import Problem
from services.api.queries import LONGEST_TRACE_PAGE, ResultQuery, StudentQuery, TraceQuery
from services.jobs.records import Job, Status
from services.jobs.traces import FILTERS, json_list
from solver_core import Cohort

blueprint = Routes("results", "/v1/jobs/<job_id>")

_CSV = "text/csv"
_NDJSON = "application/x-ndjson"
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_LINES_A_CHUNK = 500


def _succeeded(job_id: str) -> Job:
    job = service().store.get(Job, job_id, owner())
    if job.status is Status.SUCCEEDED:
        return job
    if job.has_ended:
        raise Problem(409, f"This job has no result: its status is {job.status}.")
    raise Problem(409, f"This job has no result yet: it is {job.status}.", headers={"Retry-After": "1"})


def _cohort(job: Job) -> Cohort:
    return Cohort.from_dict(service().store.cohort(job).document)


def _download(content: bytes | Iterable[bytes], media_type: str, file_name: str) -> Response:
    return Response(
        content, mimetype=media_type, headers={"Content-Disposition": f'attachment; filename="{file_name}"'}
    )


@blueprint.operation("GET", "/cohort", {200: COHORT})
def get_cohort(job_id: str) -> Response:
    """Read a job's cohort, tidied"""
    job = service().store.get(Job, job_id, owner())
    with service().throttle.for_cohort(job.size, job.owner):
        return answer(_cohort(job).to_dict())


@blueprint.operation(
    "GET",
    "/result",
    {200: {"application/json": responses.ResultSchema, _CSV: TEXT, _XLSX: BINARY}},
    409,
    query=ResultQuery,
)
def get_result(query: dict[str, Any], job_id: str) -> Response:
    """Read a job's result, or download it as a table"""
    job = _succeeded(job_id)
    if query["format"] == "json":
        return Response(service().store.result(job), mimetype="application/json")
    with service().throttle.for_cohort(job.size, job.owner):
        cohort, result = _cohort(job), json.loads(service().store.result(job))
        if query["format"] == "xlsx":
            return _download(formats.result_xlsx(cohort, result), _XLSX, f"allocation-{job.id}.xlsx")
        return _download(formats.result_csv(cohort, result, query["view"]), _CSV, f"{query['view']}-{job.id}.csv")


@blueprint.operation(
    "GET",
    "/trace",
    {
        200: {
            "application/json": responses.TracePageSchema,
            _NDJSON: responses.TraceEntrySchema,
            _CSV: TEXT,
        }
    },
    409,
    query=TraceQuery,
)
def get_trace(query: dict[str, Any], job_id: str) -> Response:
    """Read a page of a job's trace, or stream all of it"""
    job = _succeeded(job_id)
    filters = {name: query[name] for name in FILTERS if name in query}
    lines = service().store.trace(job).lines(filters, query.get("after", 0))
    if query["format"] == "ndjson":
        return _download(_in_chunks(line + b"\n" for _, line in lines), _NDJSON, f"trace-{job.id}.ndjson")
    if query["format"] == "csv":
        chunks = formats.trace_csv(orjson.loads(line) for _, line in lines)
        # Without the mark, Excel does not read the file as UTF-8.
        return _download(codecs.iterencode(chunks, "utf-8-sig"), _CSV, f"trace-{job.id}.csv")
    page = list(islice(lines, min(query["limit"], LONGEST_TRACE_PAGE)))
    after = page[-1][0] if next(lines, None) else None
    return page_of(json_list(line for _, line in page), filters | {"limit": query["limit"]}, after=after)


def _in_chunks(lines: Iterator[bytes]) -> Iterator[bytes]:
    while chunk := b"".join(islice(lines, _LINES_A_CHUNK)):
        yield chunk


@blueprint.operation("GET", "/students/<text:student>", {200: responses.AppealSchema}, 409)
def get_student(job_id: str, student: str) -> Response:
    """Say what a student got, and why not each better choice"""
    return _appeal(job_id, student)


@blueprint.operation("GET", "/students", {200: responses.AppealSchema}, 409, query=StudentQuery)
def find_student(query: dict[str, Any], job_id: str) -> Response:
    """The same, for an id that a path cannot carry, such as `..`"""
    return _appeal(job_id, query["id"])


def _appeal(job_id: str, student: str) -> Response:
    job = _succeeded(job_id)
    try:
        appeals = service().appeals.of(job)
    except ValueError:
        raise Problem(409, f"This job allocated nobody: its outcome is {job.outcome}, with no fallback.") from None
    try:
        return answer(appeals.for_student(student))
    except KeyError:
        raise Problem(404, f"This job's cohort has no student {student!r}.") from None
