"""first-release.zip is the data directory of a first release's `serve` that was killed at work. Never write it again.

Its webhooks were off, so they are all still owed. facts.json in it has its keys, its ids and one result.
"""

import json
import zipfile
from contextlib import ExitStack
from pathlib import Path
from urllib.parse import urlsplit

from tests.e2e.cohorts import PAPER_COHORT, PAPER_MATCHING
from tests.e2e.harness import Http, Receiver, eventually, on_disk, serve, strongmatch
from tests.jobs.test_format import holds


def test_the_first_release_s_store_opens_and_its_work_is_carried_on(tmp_path):
    with zipfile.ZipFile(Path(__file__).with_name("first-release.zip")) as archive:
        archive.extractall(tmp_path)
    facts = json.loads((tmp_path / "facts.json").read_text())
    keys, ids = facts["keys"], facts["ids"]
    writes = tmp_path / "data/appendonlydir/appendonly.aof.1.incr.aof"
    assert ids["deleted"].encode() in writes.read_bytes()

    with ExitStack() as stack:
        receivers = {name: stack.enter_context(Receiver(key["webhook_secret"])) for name, key in keys.items()}
        for name, receiver in receivers.items():
            # The one change: each key's webhooks go to this test's receiver. A free port has five digits too.
            old, new = (f":{port}/{name}".encode() for port in (55555, urlsplit(receiver.url).port))
            writes.write_bytes(writes.read_bytes().replace(old, new))
        service = stack.enter_context(serve(tmp_path, solver_slots=1, retention_days=10**6))
        first, second = (Http(service.url, keys[name]["key"]) for name in ("first", "second"))

        assert holds(first.get(f"/v1/jobs/{ids['finished']}/result"), facts["result"])
        assert receivers["first"].wait_for(ids["finished"])["data"]["job"]["metadata"] == {"year": 3}
        assert receivers["first"].wait_for(ids["queued"])["data"]["result"]["matching"] == PAPER_MATCHING
        assert receivers["first"].wait_for(ids["running"])["data"]["job"]["attempts"] >= 2
        batch = receivers["second"].wait_for(ids["batch"])["data"]["batch"]
        assert {receivers["second"].wait_for(job_id)["type"] for job_id in batch["job_ids"]} == {"job.succeeded"}
        assert (batch["counts"]["found"], len(second.all_items("/v1/jobs"))) == (3, 3)

        # A repeat is answered from the store, and nothing is sent to this address.
        again = {"cohort": PAPER_COHORT, "webhook": {"url": "http://127.0.0.1:55555/first"}}
        assert first.request("POST", "/v1/jobs", {"Idempotency-Key": "k"}, json=again).json()["id"] == ids["queued"]

        # That release would have carried on with a revoked key's work, and had not yet rewritten its files.
        revoked = json.loads(strongmatch("jobs", "list", "revoked", "--json", "--data-dir", service.data_dir).stdout)
        assert ([job["status"] for job in revoked], receivers["revoked"].calls) == (["cancelled", "succeeded"], [])
        eventually(lambda: ids["deleted"].encode() not in on_disk(service.data_dir))
        first.close(), second.close()
