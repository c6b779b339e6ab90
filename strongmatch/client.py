"""A client for the strongmatch service. It needs only urllib3."""

import json
import os
import random
import time
import uuid
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, Literal, NotRequired, Self, TypedDict, TypeVar, cast
from urllib.parse import quote, urlencode, urlsplit

import urllib3

__all__ = ["Batch", "Client", "Job", "JobFailed", "JobRequest", "ServiceError"]

Json = dict[str, Any]

_DEFAULT_URL = "http://127.0.0.1:8000"
_PASSING_STATUSES = (429, 502, 503, 504)
_UNFINISHED = ("queued", "running")
_LONGEST_PAUSE = 30.0
_HOLD_SECONDS = 20.0
_PROGRESS_SECONDS = 0.25


class Job(TypedDict):
    id: str
    name: str | None
    status: Literal["queued", "running", "succeeded", "failed", "cancelled"]
    outcome: Literal["found", "none_exists", "undecided"] | None
    progress: Json | None
    error: Json | None
    metadata: Json | None
    batch: str | None
    size: dict[str, int]
    options: Json
    created_at: str
    started_at: str | None
    finished_at: str | None
    links: dict[str, str]


class Batch(TypedDict):
    id: str
    status: str
    job_ids: list[str]
    counts: Json
    metadata: Json | None
    created_at: str
    finished_at: str | None
    links: dict[str, str]


class JobRequest(TypedDict):
    cohort: Mapping[str, Any]
    options: NotRequired[Mapping[str, Any]]
    webhook: NotRequired[Mapping[str, str]]
    metadata: NotRequired[Mapping[str, Any]]


_Watched = TypeVar("_Watched", Job, Batch)


class ServiceError(Exception):
    """A refusal, with its `status` and `problem` document; or no answer at all, when `status` is None."""

    def __init__(self, message: str, status: int | None = None, problem: Json | None = None) -> None:
        super().__init__(message)
        self.status = status
        self.problem = problem or {}


class JobFailed(ServiceError):
    """The job ended with no result: it failed or was cancelled."""

    def __init__(self, job: Job) -> None:
        super().__init__(f"Job {job['id']} ended as {job['status']}. {(job['error'] or {}).get('message', '')}".strip())
        self.job = job


class Client:
    """`url` and `api_key` default to STRONGMATCH_URL and STRONGMATCH_API_KEY.

    A request that gets no answer, or a 429, 502, 503 or 504, is repeated up to `retries` times with growing pauses.
    Every submission carries an idempotency key, so repeating it never makes a second job.
    """

    def __init__(
        self, url: str | None = None, api_key: str | None = None, *, timeout: float = 120, retries: int = 6
    ) -> None:
        self.url = (url or os.environ.get("STRONGMATCH_URL") or _DEFAULT_URL).rstrip("/")
        parts = urlsplit(self.url)
        if parts.scheme not in ("http", "https") or not parts.hostname or parts.port == 0:
            raise ValueError(f"The service's URL must be like {_DEFAULT_URL}, not {self.url}.")
        api_key = (api_key or os.environ.get("STRONGMATCH_API_KEY") or "").strip()
        if not (api_key.isascii() and api_key.isprintable()):
            raise ValueError("The API key holds characters that no key has.")
        self._headers = {"Accept-Encoding": "gzip"} | ({"Authorization": f"Bearer {api_key}"} if api_key else {})
        self._timeout = timeout
        self._retries = retries
        self._pool = urllib3.PoolManager(retries=False, maxsize=8)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._pool.clear()

    def submit(
        self,
        cohort: Mapping[str, Any],
        options: Mapping[str, Any] | None = None,
        *,
        webhook: str | None = None,
        metadata: Mapping[str, Any] | None = None,
        idempotency_key: str | None = None,
    ) -> Job:
        """Give your own `idempotency_key` to make it safe to submit again after your program restarts."""
        body = {"cohort": cohort, **_settings(options, webhook, metadata)}
        return cast(Job, self._json("POST", "/v1/jobs", body, idempotency_key or uuid.uuid4().hex))

    def submit_batch(
        self,
        jobs: Sequence[JobRequest],
        options: Mapping[str, Any] | None = None,
        *,
        webhook: str | None = None,
        metadata: Mapping[str, Any] | None = None,
        idempotency_key: str | None = None,
    ) -> Batch:
        """All of the jobs are accepted, or none."""
        body = {"jobs": list(jobs), **_settings(options, webhook, metadata)}
        return cast(Batch, self._json("POST", "/v1/batches", body, idempotency_key or uuid.uuid4().hex))

    def solve(self, cohort: Mapping[str, Any], options: Mapping[str, Any] | None = None) -> Json:
        """Submit, wait and return the result, or raise `JobFailed`."""
        job = self.wait(self.submit(cohort, options)["id"])
        if job["status"] != "succeeded":
            raise JobFailed(job)
        return self.result(job["id"])

    def job(self, job_id: str) -> Job:
        return cast(Job, self._json("GET", _path("jobs", job_id)))

    def batch(self, batch_id: str) -> Batch:
        return cast(Batch, self._json("GET", _path("batches", batch_id)))

    def jobs(self, *, status: str | None = None, batch: str | None = None) -> Iterator[Job]:
        """Newest first."""
        return self._pages(_path("jobs", status=status, batch=batch))

    def wait(
        self, job_id: str, *, timeout: float | None = None, on_progress: Callable[[Job], None] | None = None
    ) -> Job:
        """The job once it has ended, in whatever way. After `timeout` seconds, TimeoutError: the job runs on."""
        return self._until_ended(_path("jobs", job_id), timeout, on_progress)

    def wait_for_batch(
        self, batch_id: str, *, timeout: float | None = None, on_progress: Callable[[Batch], None] | None = None
    ) -> Batch:
        return self._until_ended(_path("batches", batch_id), timeout, on_progress)

    def result(self, job_id: str) -> Json:
        return self._json("GET", _path("jobs", job_id, "result"))

    def result_file(self, job_id: str, format: str = "xlsx", *, view: str | None = None) -> bytes:
        """The result as "json", "csv" or "xlsx". `view` chooses the rows of a CSV."""
        return self._request("GET", _path("jobs", job_id, "result", format=format, view=view))

    def trace(
        self,
        job_id: str,
        *,
        student: str | None = None,
        project: str | None = None,
        lecturer: str | None = None,
        rule: str | None = None,
    ) -> Iterator[Json]:
        """The deletions in order, fetched a page at a time."""
        filters = {"student": student, "project": project, "lecturer": lecturer, "rule": rule}
        return self._pages(_path("jobs", job_id, "trace", limit="1000", **filters))

    def trace_file(self, job_id: str, format: str = "csv") -> bytes:
        """The whole trace as "csv" or "ndjson"."""
        return self._request("GET", _path("jobs", job_id, "trace", format=format))

    def explain(self, job_id: str, student: str) -> Json:
        """What the student got, and why not each better choice."""
        return self._json("GET", _path("jobs", job_id, "students", id=student))

    def cancel(self, job_id: str) -> Job:
        return cast(Job, self._json("POST", _path("jobs", job_id, "cancel")))

    def delete(self, job_id: str) -> None:
        self._request("DELETE", _path("jobs", job_id))

    def cancel_batch(self, batch_id: str) -> Batch:
        return cast(Batch, self._json("POST", _path("batches", batch_id, "cancel")))

    def delete_batch(self, batch_id: str) -> None:
        self._request("DELETE", _path("batches", batch_id))

    def _until_ended(
        self, path: str, timeout: float | None, on_progress: Callable[[_Watched], None] | None
    ) -> _Watched:
        deadline = time.monotonic() + (float("inf") if timeout is None else timeout)
        while True:
            asked_at = time.monotonic()
            hold = max(
                0, min(_PROGRESS_SECONDS if on_progress else _HOLD_SECONDS, self._timeout / 2, deadline - asked_at)
            )
            watched = cast(_Watched, self._json("GET", f"{path}?wait={hold:.2f}"))
            if on_progress:
                on_progress(watched)
            if watched["status"] not in _UNFINISHED:
                return watched
            if time.monotonic() >= deadline:
                raise TimeoutError(f"{watched['id']} is still {watched['status']} after {timeout} seconds.")
            # A busy service may answer at once instead of holding the request.
            time.sleep(max(0, asked_at + min(hold, _PROGRESS_SECONDS) - time.monotonic()))

    def _pages(self, path: str) -> Iterator[Any]:
        """Only the query of `next` is followed, so the key goes to no other host and a proxy's prefix is kept."""
        page = self._json("GET", path)
        yield from page["items"]
        while page["next"]:
            page = self._json("GET", f"{path.partition('?')[0]}?{urlsplit(page['next']).query}")
            yield from page["items"]

    def _json(self, method: str, path: str, body: Json | None = None, idempotency_key: str | None = None) -> Json:
        answer = _object(self._request(method, path, body, idempotency_key))
        if not answer:
            raise ServiceError(f"{self.url} did not answer with JSON. Is it a strongmatch service?")
        return answer

    def _request(self, method: str, path: str, body: Json | None = None, idempotency_key: str | None = None) -> bytes:
        headers, content = dict(self._headers), None
        if body is not None:
            headers["Content-Type"] = "application/json"
            content = json.dumps(body, separators=(",", ":"), default=dict).encode()
        if idempotency_key:
            headers["Idempotency-Key"] = idempotency_key
        attempt = 0
        while True:
            pause = 0.25 * 2**attempt * random.uniform(0.75, 1.25)
            try:
                response = self._pool.request(
                    method, self.url + path, body=content, headers=headers, timeout=self._timeout, redirect=False
                )
            except urllib3.exceptions.HTTPError as error:
                failure = ServiceError(f"No answer from {self.url}: {error.__cause__ or error}")
                passing = not isinstance(error, urllib3.exceptions.SSLError)
            else:
                # An earlier try at deleting may have worked, with only its answer lost.
                if response.status < 300 or (attempt and method == "DELETE" and response.status == 404):
                    return response.data
                failure = _refusal(response.status, response.data)
                asked = response.headers.get("Retry-After", "")
                passing = response.status in _PASSING_STATUSES
                pause = max(pause, float(asked)) if asked.isdecimal() else pause
            if not passing or attempt >= self._retries:
                raise failure
            time.sleep(min(pause, _LONGEST_PAUSE))
            attempt += 1


def _path(*segments: str, **query: str | None) -> str:
    path = "/v1/" + "/".join(quote(segment, safe="") for segment in segments)
    given = {name: value for name, value in query.items() if value is not None}
    return f"{path}?{urlencode(given)}" if given else path


def _settings(options: Mapping[str, Any] | None, webhook: str | None, metadata: Mapping[str, Any] | None) -> Json:
    settings = {"options": options, "webhook": webhook and {"url": webhook}, "metadata": metadata}
    return {name: value for name, value in settings.items() if value}


def _object(data: bytes) -> Json:
    try:
        value = json.loads(data)
    except ValueError:
        return {}
    return value if isinstance(value, dict) else {}


def _refusal(status: int, data: bytes) -> ServiceError:
    problem = _object(data)
    lines = [f"The service answered {status}. {problem.get('detail') or problem.get('title') or ''}".strip()]
    errors = problem.get("errors")
    for error in errors[:20] if isinstance(errors, list) else ():
        lines.append(f"  {error.get('pointer')}: {error.get('detail')}" if isinstance(error, dict) else f"  {error}")
    return ServiceError("\n".join(lines), status, problem)
