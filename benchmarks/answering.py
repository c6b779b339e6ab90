"""How soon a real `strongmatch serve` answers a move, a misspelt batch, and a small upload among large ones.

`python -m benchmarks.answering [move] [slips] [uploads]`. Each figure stands beside another from the same run.
"""

import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import orjson

from benchmarks.measuring import Document, duration, print_table, timed
from solver_core import random_cohort
from tests.e2e.harness import Http, create_key, serve

Row = tuple[str, str, str]

_ROUNDS = 5
_FEWEST_MOVES = {"stability": "none", "goals": ["changes", "placed", "complaints", "total_choice"]}


def median(work: Callable[[], object]) -> float:
    return statistics.median(timed(work)[0] for _ in range(_ROUNDS))


def ended(http: Any, job: Document) -> Document:
    while not job["finished_at"]:
        job = http.get(job["links"]["self"] + "?wait=60")
    if job["status"] != "succeeded":
        raise RuntimeError(job)
    return job


def move(service: Any) -> Iterator[Row]:
    """From sending the pin to having the comparison and the result."""
    http = service.http
    cohort = random_cohort(600, choices=6, student_ties=0.2, lecturer_ties=0.5, popularity=5)
    for options, label in (({}, "default options"), ({"stability": "weak"}, "weak"), (_FEWEST_MOVES, "fewest moves")):
        first = {"stability": "weak"} if options else {}
        parent, seconds, moved = ended(http, http.submit(cohort, options=first)), [], []
        result = http.get(parent["links"]["result"])
        matching = result["matching"] or result["fallback"]["matching"]
        wishes = [(row["id"], row["preferences"][0]) for row in cohort["students"]]
        pins = [(student, wish) for student, wish in wishes if isinstance(wish, str) and matching[student] != wish]
        for student, project in pins[:_ROUNDS]:
            started = time.perf_counter()
            job = ended(http, http.post(parent["links"]["revisions"], {"pin": {student: project}, "options": options}))
            moved.append(len(http.get(f"{parent['links']['self']}/comparison?with={job['id']}")["moves"]) - 1)
            http.get(job["links"]["result"])
            seconds.append(time.perf_counter() - started)
        fresh = median(lambda first=first: ended(http, http.submit(cohort, options=first)))  # type: ignore[misc]
        figure = f"{duration(statistics.median(seconds))}; {statistics.median(moved)} others move"
        yield f"A move among 600 students, {label}", figure, f"A new job: {duration(fresh)}"


def slips(service: Any) -> Iterator[Row]:
    clean = random_cohort(100)
    misspelt = clean | {"projects": [row | {"id": f"{row['id']}x"} for row in clean["projects"]]}

    def validating(cohort: Document, status: int) -> float:
        body = orjson.dumps({"jobs": [{"cohort": cohort}] * 200})

        def send() -> None:
            response = service.http.request("POST", "/v1/batches?validate_only=true", body=body)
            if response.status != status:
                raise RuntimeError(response.data[:200])

        return median(send)

    wrong, right = validating(misspelt, 422), validating(clean, 200)
    yield "Refusing a batch of 200 misspelt cohorts", duration(wrong), f"Validating a clean one: {duration(right)}"


def uploads(service: Any) -> Iterator[Row]:
    greedy, other = (Http(service.url, create_key(service.data_dir)["key"]) for _ in range(2))

    def upload(http: Any, students: int) -> None:
        lines = (f"s{row},{','.join(f'p{(row + 7 * rank) % 97}' for rank in range(6))}" for row in range(students))
        tables = {
            "students": "\n".join(["Student," + ",".join(f"Choice {rank}" for rank in range(1, 7)), *lines]),
            "projects": "\n".join(["Project,Capacity", *(f"p{row},{students}" for row in range(97))]),
        }
        fields = {name: (f"{name}.csv", text) for name, text in tables.items()}
        response = http.request("POST", "/v1/jobs?validate_only=true", fields=fields)
        if response.status != 200:
            raise RuntimeError(response.data[:200])

    with ThreadPoolExecutor(6) as pool:
        started = time.perf_counter()
        large = [pool.submit(upload, greedy, 100_000) for _ in range(6)]
        time.sleep(2)
        small, _ = timed(lambda: upload(other, 50))
        for future in large:
            future.result()
    all_large = duration(time.perf_counter() - started)
    yield "A small upload beside another key's six of 100,000 students", duration(small), f"The six: {all_large}"
    greedy.close()
    other.close()


if __name__ == "__main__":
    # The uploads come last, as they make keys, after which the service needs one.
    chosen = [work for work in (move, slips, uploads) if work.__name__ in sys.argv[1:] or not sys.argv[1:]]
    with tempfile.TemporaryDirectory() as folder, serve(folder) as running:
        print_table(["Work", "Measured", "Beside"], (row for work in chosen for row in work(running)))
