"""Kills parts of a real service at random while jobs flow through it: `python -m benchmarks.chaos`.

The exit code is 0 only if no job was lost, made twice, finished twice or answered wrongly, and no webhook is missing.
"""

import random
import signal
import sys
import tempfile
import time
import uuid
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

import click
import urllib3

from solver_core import Cohort, random_cohort, solve
from tests.e2e.harness import Receiver, alive, descendants, eventually, free_port, send, serve

Json = dict[str, Any]

VICTIMS = ("slot", "solver", "courier", "api process", "api", "store", "supervisor", "everything")
_SINGLES_A_ROUND = 5


class Site:
    """One `serve`, started again on the same data and port whenever its supervisor is killed."""

    def __init__(self, folder: str) -> None:
        self._folder, self._port = folder, free_port()
        self.runs: list[Any] = []
        self._start()
        self.http = self.runs[0].http

    def _start(self) -> None:
        self.runs.append(serve(self._folder, self._port, lease_seconds=3, webhook_timeout_seconds=5))

    def kill(self, victim: str, chance: random.Random) -> None:
        service = self.runs[-1]
        if victim in ("supervisor", "everything"):
            send(signal.SIGKILL, service.family() if victim == "everything" else [service.pid])
            service.popen.wait()
            self._start()
        elif parent := {"slot": "solver", "api process": "api"}.get(victim):
            send(signal.SIGKILL, [chance.choice(eventually(lambda: descendants(service.part(parent))))])
        else:
            send(signal.SIGKILL, eventually(lambda: alive([service.part(victim)])))

    def insist(self, method: str, path: str, body: Json | None = None) -> Any:
        """Repeat a request until it is answered, under one idempotency key, as a careful client would."""
        headers = {"Idempotency-Key": uuid.uuid4().hex}

        def answer() -> Any:
            with suppress(urllib3.exceptions.HTTPError):
                response = self.http.request(method, path, headers, json=body)
                if response.status not in (200, 202, 503):
                    raise RuntimeError(response.data)
                return response.status != 503 and response.json()
            return None

        return eventually(answer, what=f"an answer to {method} {path}")

    def submit(self, jobs: list[Json]) -> tuple[str, list[str]]:
        """A few jobs singly and the rest as a batch. Returns the batch's id and the jobs' ids, in order."""
        singles = min(_SINGLES_A_ROUND, len(jobs) - 1)
        batch = self.insist("POST", "/v1/batches", {"jobs": jobs[singles:], "webhook": jobs[0]["webhook"]})
        return batch["id"], [self.insist("POST", "/v1/jobs", job)["id"] for job in jobs[:singles]] + batch["job_ids"]

    def has(self, status: str) -> bool:
        return bool(self.insist("GET", f"/v1/jobs?status={status}&limit=1")["items"])


def audit(site: Site, receiver: Any, accepted: dict[str, Json], batches: list[str]) -> dict[str, int]:
    """The count of each way in which the promise could have been broken."""
    with suppress(AssertionError):
        eventually(lambda: not site.has("queued") and not site.has("running"), 300)
        eventually(lambda: {*accepted, *batches} <= {call.subject for call in receiver.calls}, 60)
    stored = {job["id"]: job for job in site.http.all_items("/v1/jobs?limit=1000")}
    done = [job_id for job_id in accepted if stored.get(job_id, {}).get("status") == "succeeded"]
    # Later runs append to the first one's log.
    logged = Counter(line["job"] for line in site.runs[0].events("job succeeded"))
    ends = Counter(subject for subject, _ in {(call.subject, call.event["timestamp"]) for call in receiver.calls})
    ended = sum(job["finished_at"] is not None for job in stored.values())

    def is_right(job_id: str) -> bool:
        expected = solve(Cohort.from_dict(accepted[job_id]["cohort"])).to_dict()
        announced = [call.event["data"]["result"] for call in receiver.calls_about(job_id)]
        return all(result == expected for result in [site.http.get(f"/v1/jobs/{job_id}/result"), *announced])

    return {
        "Jobs lost or failed": len(accepted) - len(done),
        "Jobs made twice": len(stored.keys() - accepted.keys()),
        "Jobs finished twice": max(
            sum(times > 1 for times in (logged | ends).values()), int(site.http.metric("jobs_finished_total")) - ended
        ),
        "Results that differ from the library's": sum(not is_right(job_id) for job_id in done),
        "Webhooks missing": len({*accepted, *batches} - ends.keys()),
    }


@click.command()
@click.option("--jobs", type=click.IntRange(1), default=1000, show_default=True)
@click.option("--kills", type=click.IntRange(1), default=24, show_default=True)
@click.option("--seed", default=0, show_default=True, help="Picks the cohorts, the victims and the pauses.")
def main(jobs: int, kills: int, seed: int) -> None:
    """Submit a share of the jobs before each kill, so that every kill strikes work in flight."""
    if jobs < kills:
        raise click.BadParameter("must be at least the number of kills.", param_hint="--jobs")
    chance = random.Random(seed)
    victims = chance.sample((VICTIMS * kills)[:kills], kills)
    accepted: dict[str, Json] = {}
    batches, in_flight = [], 0
    with tempfile.TemporaryDirectory() as folder, Receiver() as receiver, ThreadPoolExecutor(1) as client:
        site = Site(folder)
        try:
            for turn, victim in enumerate(victims):
                cohorts = [random_cohort(300, lecturer_ties=0.02, seed=seed + i) for i in range(turn, jobs, kills)]
                share = [{"cohort": cohort, "webhook": {"url": receiver.url}} for cohort in cohorts]
                submitted = client.submit(site.submit, share)
                eventually(lambda: site.has("running") or (submitted.done() and not site.has("queued")))  # noqa: B023
                time.sleep(chance.uniform(0, 0.2))
                in_flight += site.has("running")
                click.echo(f"kill -9 {victim}", err=True)
                site.kill(victim, chance)
                batch, job_ids = submitted.result()
                batches.append(batch)
                accepted |= zip(job_ids, share, strict=True)
                eventually(lambda: not site.has("queued"), what="the service to recover")
            faults = audit(site, receiver, accepted, batches)
            facts = {
                "Jobs accepted": len(accepted),
                "Kills": kills,
                "Kills while a job was running": in_flight,
                "Jobs taken back from a dead worker": int(site.http.metric("jobs_requeued_total")),
                "Webhooks that came more than once": len(receiver.calls) - len({c.subject for c in receiver.calls}),
            }
        finally:
            site.runs[-1].stop()
    click.echo("| | Count |\n|---|---|")
    for name, count in (facts | faults).items():
        click.echo(f"| {name} | {count:,} |")
    sys.exit(1 if any(faults.values()) else 0)


if __name__ == "__main__":
    main()
