"""Fixtures for every test. The classes behind them are in support/."""

import contextlib
import os

import pytest

from support import SHARED, bsbm, installation
from support.cluster import PRELOADED, TEST_SETTINGS, Cluster
from support.database import rolled_back
from support.oxigraph import OxigraphServer
from support.virtuoso import Virtuoso


def pytest_sessionstart(session):
    # Build before parallel workers start, so that they share one installation.
    if not session.config.option.collectonly:
        try:
            installation.prefix()
        except RuntimeError as error:
            pytest.exit(f"could not build the extension: {error}", returncode=2)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    # In a parallel run a file stays on one worker, and so do all users of the large fixtures.
    if hasattr(config, "workerinput"):
        for item in items:
            is_large = {"bsbm_file", "virtuoso"} & set(item.fixturenames)
            item.add_marker(pytest.mark.xdist_group("large" if is_large else item.path.stem))


@pytest.fixture(scope="session")
def shared():
    """The path of ../shared, which holds other people's suites and data."""
    if not SHARED.is_dir():
        if os.environ.get("CI"):
            pytest.fail(f"{SHARED} is required in CI")
        pytest.skip(f"{SHARED} is absent")
    return SHARED


@pytest.fixture(scope="session")
def cluster():
    """The cluster that most tests share. The library is not preloaded in it."""
    with Cluster(TEST_SETTINGS) as running:
        yield running


@pytest.fixture
def db(cluster):
    """A new database with the extension. The test fails if a backend crashes."""
    with cluster.temporary_database() as database:
        yield database


@pytest.fixture(scope="module")
def module_db(cluster):
    """The same, shared by the tests of one file."""
    with cluster.temporary_database() as database:
        yield database


@pytest.fixture
def tx(module_db):
    """The database of the file, in a transaction that is rolled back."""
    with rolled_back(module_db):
        module_db.notices.clear()
        yield module_db


def _cluster_factory():
    with contextlib.ExitStack() as clusters:
        def make(settings=None, *, preload=False, **options):
            merged = {**TEST_SETTINGS, **(PRELOADED if preload else {}), **(settings or {})}
            cluster = clusters.enter_context(Cluster(merged, **options))
            clusters.callback(cluster.check_log)
            return cluster

        yield make


@pytest.fixture
def make_cluster():
    """make_cluster(settings, preload=, copy_of=, standby=, start=) gives a private cluster.

    The test fails if a process of it crashes.
    """
    yield from _cluster_factory()


@pytest.fixture(scope="module")
def make_module_cluster():
    """The same, for clusters that last until the end of the file."""
    yield from _cluster_factory()


@pytest.fixture(scope="session")
def make_oxigraph():
    """make_oxigraph() gives a new, empty endpoint at next to no cost."""
    with OxigraphServer() as server:
        yield server.store


@pytest.fixture
def oxigraph(make_oxigraph):
    endpoint = make_oxigraph()
    yield endpoint
    endpoint.reset()


@pytest.fixture(scope="session")
def virtuoso():
    """One Virtuoso for all tests, so clear() it first or use a graph of your own."""
    with Virtuoso() as server:
        yield server


@pytest.fixture(scope="module")
def make_virtuoso():
    """make_virtuoso(settings) gives a private Virtuoso. It takes seconds to start."""
    with contextlib.ExitStack() as servers:
        yield lambda settings=None: servers.enter_context(Virtuoso(settings))


@pytest.fixture(scope="session")
def bsbm_file(shared):
    """The path of BSBM's million triples, which servers can read."""
    return str(bsbm.data_file())


@pytest.fixture(scope="session")
def bsbm_database(cluster, bsbm_file):
    with cluster.temporary_database() as database:
        assert database.value("SELECT rdf.load(%s)", [bsbm_file]) == bsbm.TRIPLES
        yield database


@pytest.fixture
def bsbm_db(bsbm_database):
    """A connection to the one database with BSBM in it, in a transaction that is rolled back."""
    with bsbm_database.connect() as connection:
        connection.execute("BEGIN")
        yield connection
    bsbm_database.cluster.check_log()


@pytest.fixture(scope="session")
def bsbm_virtuoso(bsbm_file):
    """A Virtuoso with BSBM in the default graph of its url. Leave it as it is."""
    with Virtuoso() as server:
        server.load_files([bsbm_file])
        yield server
