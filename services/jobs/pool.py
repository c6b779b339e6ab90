"""From the store's URL to connections that follow its address to a new primary."""

import time
from typing import Any
from weakref import WeakKeyDictionary

import redis
from redis.backoff import NoBackoff
from redis.connection import parse_url
from redis.retry import Retry

from services.settings import SettingsError, variable

_TIMEOUT_SECONDS = 10

# An open connection stays with its server when the address moves to another. One that only reads would never be told.
_CONNECTION_LIFE_SECONDS = 10.0


def connection_options(url: str) -> dict[str, Any]:
    """`connection_class` and its arguments. This is the only reader of the URL, so all parts reach one database."""
    defaults = {"connection_class": redis.Connection, "socket_timeout": _TIMEOUT_SECONDS, "socket_connect_timeout": 2}
    fixed = {
        "protocol": 2,
        "decode_responses": False,
        # A command whose reply was lost may have run, so only its caller can know whether to repeat it.
        "retry": Retry(NoBackoff(), 0),
    }
    try:
        given: dict[str, Any] = parse_url(url)  # type: ignore[no-untyped-call]
        options: dict[str, Any] = (
            defaults | {name: given[name] for name in given.keys() - {"max_connections", "timeout"}} | fixed
        )
        redis.ConnectionPool(**options).make_connection()
    except (TypeError, ValueError, redis.RedisError):
        # The error would quote the URL's query, which may be part of a password that was not escaped.
        raise SettingsError(
            f"{variable('redis_url')} has a parameter after its ? that redis-py does not take, or a bad value for one."
        ) from None
    return options


class _Pool(redis.BlockingConnectionPool):
    def __init__(self, url: str) -> None:
        super().__init__(max_connections=100, timeout=_TIMEOUT_SECONDS, **connection_options(url))  # type: ignore[no-untyped-call]
        self._opened_at: WeakKeyDictionary[Any, float] = WeakKeyDictionary()
        self._demoted_at = 0.0

    def retire_all(self) -> None:
        self._demoted_at = time.monotonic()

    def get_connection(self, *arguments: Any, **options: Any) -> Any:
        connection = super().get_connection(*arguments, **options)  # type: ignore[no-untyped-call]
        now = time.monotonic()
        if self._opened_at.setdefault(connection, now) < max(self._demoted_at, now - _CONNECTION_LIFE_SECONDS):
            connection.disconnect()  # Its next command opens it again.
            self._opened_at[connection] = now
        return connection


class Client(redis.Redis):
    def __init__(self, url: str) -> None:
        self._pool = _Pool(url)
        super().__init__(connection_pool=self._pool)

    def execute_command(self, *command: Any, **options: Any) -> Any:
        try:
            return super().execute_command(*command, **options)  # type: ignore[no-untyped-call]
        except redis.ReadOnlyError:
            # A replica refuses a script at its first write, so nothing was changed, and it is safe to ask again.
            self._pool.retire_all()
            return super().execute_command(*command, **options)  # type: ignore[no-untyped-call]
