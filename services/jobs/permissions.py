"""What the store's user must be allowed, and what is lost without the rest. lua/permissions.lua has the commands."""

from services.jobs.connection import PREFIX, Connection
from services.settings import SettingsError, variable

_SLOWER_WAITS = f"clients that wait hear late that their job has ended (it needs the channels &{PREFIX}*)"
_LOST_WITHOUT = {
    "PUBLISH": _SLOWER_WAITS,
    "SUBSCRIBE": _SLOWER_WAITS,
    "INFO": "no room is kept for answers or for other keys, and a rewrite that fails is not noticed",
    "BGREWRITEAOF": "erased jobs stay in the store's files",
}


def check_permissions(connection: Connection) -> list[str]:
    """Raise if the service cannot work as this user. Returns a warning for each thing that will work less well."""
    _, *names = connection.step("denied")
    denied = [name.decode() for name in names]
    if needed := [name for name in denied if name not in _LOST_WITHOUT]:
        raise SettingsError(
            f"The user in {variable('redis_url')} may not run {', '.join(needed)} on all the keys {PREFIX}*. "
            "docs/operations.md has the permissions that it needs."
        )
    return [f"the store's user may not run {name}, so {_LOST_WITHOUT[name]}" for name in denied]
