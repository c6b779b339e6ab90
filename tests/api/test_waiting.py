import threading
from types import SimpleNamespace

from services.api import waiting
from tests.jobs.real import RealStore


def test_a_waiter_looks_often_when_the_store_sends_no_notices(tmp_path, monkeypatch):
    monkeypatch.setattr(waiting, "_LOOK_EVERY_SECONDS", 3600)
    looks = []

    def read():
        looks.append(1)
        return SimpleNamespace(owner="key", subject="job:1", has_ended=len(looks) > 4)

    with RealStore(tmp_path) as real:
        real.allow("resetchannels")
        room = waiting.WaitingRoom(real.connection, 1)
        waiter = threading.Thread(target=room.wait, args=(read, 3600), daemon=True)
        waiter.start()
        waiter.join(60)
        assert not waiter.is_alive()
        room.dismiss_all()
