import pytest

from kiosk.fleet import publishing


@pytest.fixture(scope="session")
def keys(tmp_path_factory):
    publishing.make_key(folder := tmp_path_factory.mktemp("keys"))
    return folder
