"""Serves the page, the template workbook and the example that is too large to keep as a file."""

from base64 import b64encode
from functools import cache
from hashlib import sha256

import orjson
from flask import Blueprint, Response

from solver_core import random_cohort
from strongmatch import report
from strongmatch.formats import template_workbook

blueprint = Blueprint("web", __name__, static_folder="static", static_url_path="/static")

_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_POLICY = (
    "default-src 'none'",
    "script-src 'self'",
    # The page opens the committee's report as a blob, which inherits this policy.
    f"style-src 'self' 'sha256-{b64encode(sha256(report.STYLE.encode()).digest()).decode()}'",
    "img-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    # With these two the browser refuses innerHTML and its like, so a user's text cannot become markup.
    "require-trusted-types-for 'script'",
    "trusted-types 'none'",
)


@blueprint.after_request
def _protect(response: Response) -> Response:
    response.headers["Content-Security-Policy"] = "; ".join(_POLICY)
    response.headers["Referrer-Policy"] = "same-origin"
    return response


@blueprint.get("/")
def page() -> Response:
    return blueprint.send_static_file("index.html")


@blueprint.get("/template.xlsx")
def template() -> Response:
    disposition = 'attachment; filename="strongmatch-template.xlsx"'
    return Response(_template(), mimetype=_XLSX, headers={"Content-Disposition": disposition})


@blueprint.get("/examples/university.json")
def large_example() -> Response:
    return Response(_university(), mimetype="application/json")


# Anyone may ask for these two, so each is built only once.
_template = cache(template_workbook)


@cache
def _university() -> bytes:
    return orjson.dumps(random_cohort(10_000, choices=6, student_ties=0.05, lecturer_ties=0.1))
