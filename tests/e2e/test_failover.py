"""The store's address moves to another server, or its connections go silent."""

import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from tests.e2e import harness
from tests.e2e.cohorts import PAPER_COHORT
from tests.e2e.failover import Pair
from tests.e2e.harness import eventually
from tests.e2e.promise import QUICK, assert_kept, half_done_batch


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("failover")
    with Pair(folder) as pair, harness.api(folder, pair.url) as api, harness.worker(folder, pair.url, **QUICK):
        yield SimpleNamespace(pair=pair, http=api.http)


def test_after_a_failover_it_is_ready_only_once_the_address_has_followed(site, receiver):
    def submissions():
        with ThreadPoolExecutor(8) as clients:
            sent = [
                clients.submit(site.http.request, "POST", "/v1/jobs", json={"cohort": PAPER_COHORT}) for _ in range(8)
            ]
        return {answer.result().status for answer in sent}

    assert submissions() == {202}
    batch = half_done_batch(site.http, receiver)
    site.pair.fail_over()
    assert (site.http.request("GET", "/readyz").status, submissions()) == (503, {503})
    site.pair.follow()
    assert (site.http.request("GET", "/readyz").status, submissions()) == (200, {202})
    site.http.wait(site.http.submit(PAPER_COHORT))
    eventually(lambda: not site.http.metric("queue_depth") + site.http.metric("jobs_running"))
    assert_kept(site.http, receiver, batch)


def test_a_worker_whose_connections_go_silent_makes_new_ones(site):
    site.http.wait(site.http.submit(PAPER_COHORT))
    site.pair.address.silence()
    time.sleep(10)  # The life of a connection. Until then a request may still be given a silent one, and get 503.
    job = site.http.submit(PAPER_COHORT)
    eventually(lambda: site.http.get(job["links"]["self"])["status"] == "succeeded", 20)
