import pytest

from tests.api.fake import Api


@pytest.fixture
def api():
    return Api()
