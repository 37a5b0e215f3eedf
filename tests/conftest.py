import pytest

from tests.servers import Server


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One real server, on SQLite, for every test that needs no settings of its own."""
    with Server(tmp_path_factory.mktemp("server"), drain_seconds=0) as running:
        yield running


@pytest.fixture(scope="session")
def api(server):
    return server.api
