import pytest

from tests.jobs.fake import FakeStore


@pytest.fixture
def fake():
    return FakeStore()
