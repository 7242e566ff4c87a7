"""Fixtures for the tests of remote endpoints."""

import contextlib

import pytest

from support.cluster import PRELOADED, TEST_SETTINGS, Cluster
from support.process import wait_until
from support.scripted_endpoint import ScriptedEndpoint


@pytest.fixture
def make_endpoint():
    """make_endpoint(*replies, tls=) gives a ScriptedEndpoint."""
    with contextlib.ExitStack() as endpoints:
        yield lambda *replies, **options: endpoints.enter_context(
            ScriptedEndpoint(*replies, **options))


@pytest.fixture
def endpoint(make_endpoint):
    return make_endpoint()


@pytest.fixture(scope="session")
def broker_database():
    with Cluster({**TEST_SETTINGS, **PRELOADED}) as cluster:
        with cluster.temporary_database() as database:
            wait_until(lambda: database.rows(
                "SELECT FROM pg_stat_activity WHERE backend_type = 'sparql_fdw broker'"))
            yield database


@pytest.fixture
def brokered(broker_database):
    """A new connection to a cluster whose requests go through the broker."""
    with broker_database.connect() as connection:
        yield connection


@pytest.fixture
def direct(module_db):
    """A new connection that makes its own requests."""
    with module_db.connect() as connection:
        yield connection


@pytest.fixture(params=["direct", "brokered"])
def either(request):
    return request.getfixturevalue(request.param)
