"""Which addresses a webhook may be sent to."""

from collections.abc import Sequence
from ipaddress import IPv4Address, IPv6Address, IPv6Network, ip_address

from services.settings import Network

Address = IPv4Address | IPv6Address

_NAT64 = IPv6Network("64:ff9b::/96")
_GLOBAL_UNICAST = IPv6Network("2000::/3")


def _unwrapped(address: Address) -> Address:
    """The IPv4 address that an IPv6 one stands for, if it does."""
    if isinstance(address, IPv6Address):
        if address in _NAT64:
            return IPv4Address(int(address) & 0xFFFFFFFF)
        return address.ipv4_mapped or address.sixtofour or address
    return address


def _is_public(address: Address) -> bool:
    if isinstance(address, IPv6Address) and address not in _GLOBAL_UNICAST:
        return False
    return address.is_global and not address.is_multicast


def may_call(host: str, resolved: str, allowed: Sequence[str | Network]) -> bool:
    """Whether `host`, having resolved to the address `resolved`, is public or has been allowed by name or range."""
    address = _unwrapped(ip_address(resolved))
    name = host.lower().rstrip(".")
    return _is_public(address) or any(
        entry == name if isinstance(entry, str) else address in entry for entry in allowed
    )
