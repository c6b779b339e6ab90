import pytest

from tests.e2e.harness import Receiver


@pytest.fixture
def receiver():
    with Receiver() as receiver:
        yield receiver
