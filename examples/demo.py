"""Start the service, send it the example cohorts as a batch, show what comes back, and stop it."""

import json
import os
import queue
import secrets
import subprocess
import sys
import tempfile
import threading
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from itertools import islice
from pathlib import Path
from typing import Any

from standardwebhooks.webhooks import Webhook

from services.cli import display
from solver_core import Cohort
from strongmatch.client import Batch, Client

EXAMPLES = [Path(__file__).parent / name for name in ("paper.json", "department.json", "no-strong-matching.json")]
READY = "strongmatch is ready at "
PATIENCE_SECONDS = 120
TRACE_ENTRIES_SHOWN = 3

Call = tuple[bytes, dict[str, str]]


@contextmanager
def running_service(webhook_secret: str) -> Iterator[str]:
    """The real thing, on a free port, with a data folder that is thrown away."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("STRONGMATCH_")}
    environment |= {"STRONGMATCH_WEBHOOK_SECRET": webhook_secret, "STRONGMATCH_WEBHOOK_ALLOW": "127.0.0.1"}
    with tempfile.TemporaryDirectory(prefix="strongmatch-") as folder, tempfile.TemporaryFile("w+") as log:
        command = [sys.executable, "-m", "services", "serve", "--port", "0", "--data-dir", folder]
        with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, stderr=log, text=True) as service:
            try:
                ready = next((line for line in service.stdout or () if line.startswith(READY)), None)
                if ready is None:
                    log.seek(0)
                    sys.exit(f"The service did not start:\n{log.read()}")
                yield ready.removeprefix(READY).strip()
            finally:
                service.terminate()
                service.communicate(timeout=PATIENCE_SECONDS)


@contextmanager
def webhook_receiver(calls: queue.Queue[Call]) -> Iterator[str]:
    class Receiver(BaseHTTPRequestHandler):
        def do_POST(self) -> None:
            calls.put((self.rfile.read(int(self.headers["Content-Length"])), dict(self.headers)))
            self.send_response(204)
            self.end_headers()

        def log_message(self, format: str, *args: Any) -> None:
            """Keep the demo's output clean."""

    with HTTPServer(("127.0.0.1", 0), Receiver) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/"
        finally:
            server.shutdown()


def heading(text: str) -> None:
    print(f"\n== {text}", flush=True)


def follow(client: Client, batch: Batch) -> None:
    """Print each job's state whenever it changes."""
    shown: dict[str, str] = {}

    def on_progress(_: Batch) -> None:
        for job in map(client.job, batch["job_ids"]):
            phases = " > ".join(phase["phase"] for phase in (job["progress"] or {}).get("phases", ()))
            line = f"{job['name']:<32} {job['status']:<10} {phases}".rstrip()
            if shown.get(job["id"]) != line:
                shown[job["id"]] = line
                print(line, flush=True)

    on_progress(batch)
    client.wait_for_batch(batch["id"], timeout=PATIENCE_SECONDS, on_progress=on_progress)


def present(client: Client, job_id: str, document: dict[str, Any]) -> None:
    result = client.result(job_id)
    heading(document["name"])
    display.show(display.result_lines(Cohort.from_dict(document), result))
    print("\nThe trace begins:")
    for entry in islice(client.trace(job_id), TRACE_ENTRIES_SHOWN):
        display.show([display.paragraph(entry["reason"], f"  {entry['seq']}. [{entry['rule']}] ", "     ")])
    appeals = (client.explain(job_id, student["id"]) for student in document["students"])
    if appeal := next((appeal for appeal in appeals if appeal["better_choices"]), None):
        display.show(["", "The answer to an appeal:", *display.appeal_lines(appeal)])


def main() -> None:
    documents = [json.loads(path.read_bytes()) for path in EXAMPLES]
    secret = "whsec_" + b64encode(secrets.token_bytes(32)).decode()
    calls: queue.Queue[Call] = queue.Queue()
    heading("Starting the service")
    with webhook_receiver(calls) as webhook, running_service(secret) as url, Client(url) as client:
        print(f"It is at {url}")
        heading(f"Submitting {len(documents)} cohorts as one batch")
        batch = client.submit_batch([{"cohort": document} for document in documents], webhook=webhook)
        follow(client, batch)
        for job_id, document in zip(batch["job_ids"], documents, strict=True):
            present(client, job_id, document)
        heading("The webhook")
        event = Webhook(secret).verify(*calls.get(timeout=PATIENCE_SECONDS))
        print(f"Received {event['type']}, and its signature is valid.")
    heading("The service has stopped. `make serve` starts one to keep.")


if __name__ == "__main__":
    main()
