import pytest

from tests.jobs.fake import FakeStore
from tests.jobs.real import RealStore


@pytest.fixture
def fake():
    return FakeStore()


@pytest.fixture
def real(tmp_path):
    with RealStore(tmp_path / "store") as real:
        yield real
