"""API keys, stored hashed, and the secrets that sign webhooks.

A key is `sm_ID_SECRET`. The secret is 256 random bits, so one round of SHA-256 is as good as a slow hash.
"""

import base64
import hashlib
import hmac
import secrets
import time
from dataclasses import asdict, dataclass, field, replace

import orjson

from services.jobs.connection import PREFIX, Connection, milliseconds

# Who owns the jobs of a service that has no keys.
LOCAL_OWNER = "local"

_KEYS = PREFIX + "keys"
_SECRETS = PREFIX + "secrets"


@dataclass(frozen=True)
class Key:
    id: str
    name: str
    digest: str = field(repr=False)
    webhook_secret: str = field(repr=False)
    created_at: int
    revoked_at: int | None = None


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()


def _new_webhook_secret() -> str:
    return "whsec_" + base64.b64encode(secrets.token_bytes(32)).decode()


class Keys:
    def __init__(self, connection: Connection) -> None:
        self._connection, self._redis = connection, connection.redis

    def create(self, name: str) -> tuple[Key, str]:
        """A new key and its token, which cannot be recovered later."""
        key_id = secrets.token_hex(6)
        token = f"sm_{key_id}_{secrets.token_hex(32)}"
        return self.save(Key(key_id, name, _digest(token), _new_webhook_secret(), milliseconds(time.time()))), token

    def revoke(self, key: Key) -> Key:
        """In the same step, cancel its unfinished jobs and give up its webhooks."""
        return self.save(replace(key, revoked_at=key.revoked_at or milliseconds(time.time())))

    def save(self, key: Key) -> Key:
        self._connection.step("save_key", id=key.id, key=orjson.dumps(asdict(key)).decode())
        return key

    def all(self) -> list[Key]:
        return sorted((Key(**orjson.loads(key)) for key in self._redis.hvals(_KEYS)), key=lambda key: key.created_at)

    def get(self, key_id: str) -> Key | None:
        stored = self._redis.hget(_KEYS, key_id)
        return Key(**orjson.loads(stored)) if stored else None

    def exist(self) -> bool:
        """Revoked keys count, so that revoking the last one does not open the service to everybody."""
        return bool(self._redis.exists(_KEYS))

    def is_revoked(self, owner: str) -> bool:
        key = self.get(owner)
        return key is not None and key.revoked_at is not None

    def count_live(self) -> int:
        return sum(key.revoked_at is None for key in self.all())

    def owner_of(self, token: str) -> str | None:
        """The id of the live key that has this token."""
        key = self.get(token.removeprefix("sm_").partition("_")[0])
        if key and key.revoked_at is None and hmac.compare_digest(key.digest, _digest(token)):
            return key.id
        return None

    def webhook_secret(self, owner: str, configured: str | None) -> str:
        """A key's own secret. With no key it is the configured one, or else one made on first use and kept."""
        if key := self.get(owner):
            return key.webhook_secret
        if configured:
            return configured
        kept = self._redis.hget(_SECRETS, LOCAL_OWNER)
        if kept is None:
            _, kept = self._connection.step("keep_secret", owner=LOCAL_OWNER, secret=_new_webhook_secret())
        return str(kept.decode())
