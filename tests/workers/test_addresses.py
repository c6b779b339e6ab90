"""The classifier alone: no socket is opened."""

import pytest

from services.settings import Settings
from workers.addresses import may_call


def allowed(text):
    return Settings.from_environment({"STRONGMATCH_WEBHOOK_ALLOW": text}).webhook_allow


@pytest.mark.parametrize(
    "address",
    [
        *("127.0.0.1", "127.9.9.9", "0.0.0.0", "10.1.2.3", "172.16.0.1", "192.168.1.1", "100.64.0.1", "169.254.1.1"),
        *("224.0.0.1", "255.255.255.255", "::", "::1", "fe80::1%eth0", "fc00::1", "fec0::1", "ff02::1"),
        *("::ffff:127.0.0.1", "::127.0.0.1", "64:ff9b::10.0.0.1", "2002:a00:1::"),
    ],
)
def test_an_address_that_is_not_public_is_refused(address):
    assert not may_call("receiver.example", address, ())


@pytest.mark.parametrize("address", ["93.184.216.34", "2606:2800:220:1::1", "::ffff:93.184.216.34"])
def test_a_public_address_is_allowed(address):
    assert may_call("receiver.example", address, ())


def test_a_name_or_a_range_can_be_allowed():
    campus = allowed("Records.example, 10.1.0.0/16, [fd00::1]")
    assert may_call("records.EXAMPLE.", "192.168.0.1", campus)
    assert may_call("other.example", "::ffff:10.1.2.3", campus)
    assert may_call("other.example", "fd00::1", campus)
    assert not may_call("other.example", "10.2.0.1", campus)
    assert not may_call("x.records.example", "192.168.0.1", campus)
