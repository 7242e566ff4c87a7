import contextlib

import pytest

from support.endpoint import Endpoint

DATA = """
    @prefix : <http://example.org/> .
    :ada :name "Ada" ; :born 1815 ; :knows :charles .
    :charles :name "Charles"@en ; :born 1791 .
    :note :text "<img src=x onerror=alert(1)> & é" ; :link <javascript:alert(1)> .
"""


@pytest.fixture(scope="module")
def people(module_db):
    """A database with a few triples, which tests leave as they are."""
    module_db.execute("SELECT rdf.load_data(%s, 'turtle')", [DATA])
    return module_db


@pytest.fixture(scope="module")
def endpoint(people):
    """An endpoint with the default options on that database."""
    with Endpoint(people.dsn) as running:
        yield running


@pytest.fixture
def serve():
    """serve(dsn, option...) gives an endpoint for this test."""
    with contextlib.ExitStack() as endpoints:
        yield lambda *arguments: endpoints.enter_context(Endpoint(*arguments))


@pytest.fixture
def writable(db, serve):
    """A writable endpoint on the empty database db."""
    return serve(db.dsn, "--writable")
