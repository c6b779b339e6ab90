"""Who may call: the holder of an API key or, while no key has ever been made, a program on this machine."""

from ipaddress import ip_address
from urllib.parse import urlsplit

from flask import g, request

from services.api.context import service
from services.api.problems import Problem, unauthorised
from services.jobs.keys import LOCAL_OWNER

_HOW_TO_OPEN = "To use it from elsewhere, create a key with `strongmatch keys create NAME`."


def admit() -> None:
    """Runs before every request, and leaves the caller of a /v1 route in `g.owner`."""
    needs_owner = request.path.startswith("/v1/")
    refusal = None if service().exposed else _why_foreign()
    if not needs_owner and refusal is None:
        return
    if needs_owner and (key_id := _key_presented()):
        g.owner = key_id
    elif service().exposed or service().keys.exist():
        if needs_owner:
            raise _unauthorised()
    elif refusal:
        raise Problem(403, f"This service has no API key, so it {refusal}. {_HOW_TO_OPEN}")
    else:
        g.owner = LOCAL_OWNER


def _key_presented() -> str | None:
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    return service().keys.owner_of(token.strip()) if scheme.lower() == "bearer" else None


def _unauthorised() -> Problem:
    if "Authorization" in request.headers:
        detail = "The API key is unknown or has been revoked. Send it as `Authorization: Bearer KEY`."
    else:
        detail = "This service needs an API key. Send it as `Authorization: Bearer KEY`."
    return unauthorised(detail)


def _why_foreign() -> str | None:
    """A web page elsewhere can make a browser call loopback, directly or by pointing a name of its own at it."""
    host = request.headers.get("Host", "")
    if not _is_loopback(host):
        return "answers only to the Host localhost or a loopback address"
    if request.headers.get("Origin", f"http://{host}").lower() != f"http://{host}".lower():
        return "refuses requests whose Origin is another site"
    if "X-Forwarded-For" in request.headers or "Forwarded" in request.headers:
        return "refuses requests that a proxy has forwarded"
    return None


def _is_loopback(host: str) -> bool:
    try:
        name = urlsplit(f"//{host}").hostname or ""
        return "@" not in host and (name == "localhost" or ip_address(name).is_loopback)
    except ValueError:
        return False
