import pytest

from tests.postgres import Postgres
from tests.servers import Server

LONGEST_FILES = (
    "test_faults.py",
    "test_tutorial.py",
    "test_bundles.py",
    "test_cluster.py",
    "test_docs.py",
    "test_every_analysis.py",
    "test_templates_in_chromium.py",
    "test_browser.py",
    "test_firefox.py",
    "test_job_life.py",
    "test_life.py",
    "test_templates.py",
    "test_stored.py",
)


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """Long files first, so that no core waits for one at the end."""
    items.sort(key=lambda item: (item.path.name not in LONGEST_FILES, "core" in item.path.parts))


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One real server, on SQLite, for every test that needs no settings of its own."""
    with Server(tmp_path_factory.mktemp("server"), drain_seconds=0) as running:
        yield running


@pytest.fixture(scope="session")
def api(server):
    return server.api


@pytest.fixture(scope="session")
def postgres():
    with Postgres() as running:
        yield running


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def database_url(request, tmp_path_factory):
    """An empty database of each kind, for one test module."""
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path_factory.mktemp('database') / 'stormtail.db'}"
    return request.getfixturevalue("postgres").new_database()
