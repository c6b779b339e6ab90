"""The route that checks an allocation made or edited by hand."""

from flask import Response

from services.api import answers
from services.api.bodies import json_body
from services.api.context import answer, service
from services.api.openapi import Routes
from services.api.problems import invalid
from services.schemas import CheckRequestSchema, faults_of, resolve_options
from solver_core import CohortError, check

blueprint = Routes("checks", "/v1/checks")
_REQUEST = CheckRequestSchema()


@blueprint.operation("POST", "", {200: answers.CheckSchema}, body={"application/json": CheckRequestSchema})
def check_allocation() -> Response:
    """Find an allocation's capacity faults, its blocking pairs and the strongest stability that holds"""
    with json_body(_REQUEST) as body:
        unranked = resolve_options(service().settings, body.get("options"))["unranked"]
        try:
            return answer(check(body["cohort"].cohort, body["matching"], unranked=unranked))
        except CohortError as error:
            raise invalid(list(faults_of(error.faults, "/matching"))) from None
