"""A primary and its replica behind one address, as a managed store or a proxy presents them."""

import socket
import threading
from contextlib import suppress
from pathlib import Path

import redis

from tests.e2e import harness
from tests.e2e.harness import eventually


class Address:
    """A loopback port that leads each new connection to the port `target`. Open ones stay where they were led."""

    def __init__(self, target):
        self.target = target
        self._listener = socket.create_server(("127.0.0.1", 0), backlog=512)
        self.port = self._listener.getsockname()[1]
        self._heard = set()
        threading.Thread(target=self._accept, daemon=True).start()

    def close(self):
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def silence(self):
        """The connections that are open now stay open, and carry nothing more."""
        self._heard.clear()

    def _accept(self):
        with suppress(OSError):
            while True:
                near, _ = self._listener.accept()
                try:
                    far = socket.create_connection(("127.0.0.1", self.target))
                except OSError:
                    near.close()
                    continue
                self._heard |= {near, far}
                for source, sink in ((near, far), (far, near)):
                    threading.Thread(target=self._carry, args=(source, sink), daemon=True).start()

    def _carry(self, source, sink):
        with source, suppress(OSError):
            try:
                source.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                while data := source.recv(1 << 16):
                    if source in self._heard:
                        sink.sendall(data)
            finally:
                self._heard.discard(source)
                sink.shutdown(socket.SHUT_RDWR)


class Pair:
    """`url` leads to `primary`."""

    _OPTIONS = ("--repl-diskless-sync-delay", 0)

    def __init__(self, folder):
        self.primary = self._start(Path(folder) / "first")
        self.replica = self._start(Path(folder) / "second", None, "--replicaof", "127.0.0.1", self.primary.port)
        self.address = Address(self.primary.port)
        self.url = f"redis://127.0.0.1:{self.address.port}/0"

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.address.close()
        self.primary.kill()
        self.replica.kill()

    def _start(self, folder, port=None, *options):
        server = harness.store(folder, port, *self._OPTIONS, *options)
        server.folder, server.redis = folder, redis.Redis.from_url(server.url)
        return server

    def crash_and_restart_primary(self):
        self.primary.kill()
        self.primary = self._start(self.primary.folder, self.primary.port)

    def fail_over(self):
        """The servers change places. The address leads to the old primary until `follow`."""
        old, new = self.primary.redis, self.replica.redis
        eventually(lambda: old.info("replication").get("slave0", {}).get("state") == "online", what="the replica")
        old.execute_command("FAILOVER")
        eventually(lambda: old.info("replication")["master_failover_state"] == "no-failover", what="the failover")
        assert new.info("replication")["role"] == "master"
        self.primary, self.replica = self.replica, self.primary

    def follow(self):
        self.address.target = self.primary.port
