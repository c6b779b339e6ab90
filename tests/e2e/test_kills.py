"""`kill -9` of each part of one `serve`, in mid-batch."""

import signal

import pytest

from tests.e2e.harness import alive, descendants, eventually, send, serve
from tests.e2e.promise import QUICK, assert_kept, half_done_batch


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with serve(tmp_path_factory.mktemp("kills"), **QUICK) as service:
        yield service


def test_a_worker_s_child(service, receiver):
    batch = half_done_batch(service.http, receiver)
    send(signal.SIGKILL, descendants(service.part("solver")))
    assert_kept(service.http, receiver, batch)


@pytest.mark.parametrize("parts", [["solver", "courier"], ["api"], ["store"]], ids=["worker", "api", "store"])
def test_a_part_is_restarted_and_leaves_no_orphan(service, receiver, parts):
    batch = half_done_batch(service.http, receiver)
    victims = [service.part(name) for name in parts]
    children = [child for victim in victims for child in descendants(victim)]
    send(signal.SIGKILL, victims)
    eventually(lambda: not alive(victims + children), what="the part's children to go")
    assert_kept(service.http, receiver, batch)
    assert len(alive(service.part(name) for name in parts)) == len(parts)


def test_the_worker_outlives_a_restart_of_the_store_during_a_task(service, receiver):
    """Celery 5.7.0 does not, which is why it is held back."""
    batch, solver = half_done_batch(service.http, receiver), service.part("solver")
    send(signal.SIGKILL, [service.part("store")])
    assert_kept(service.http, receiver, batch)
    assert_kept(service.http, receiver, half_done_batch(service.http, receiver))
    assert service.part("solver") == solver
