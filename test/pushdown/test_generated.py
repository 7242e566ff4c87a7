"""Random SQL gives the same rows on foreign tables as on ordinary copies of them."""

import pytest

from support.scripted_endpoint import create_server
from support.seeds import seeds

from pushdown import dataset
from pushdown.compare import differences


def check(db, server, seed, count):
    dataset.create_tables(db, server, seed)
    assert db.value("SELECT count(DISTINCT iri) FROM copied.person") == len(dataset.PEOPLE) - 2
    assert list(differences(db, seed, count)) == []


@pytest.mark.parametrize("seed", seeds(3))
def test_local_store(db, seed):
    db.execute("SELECT rdf.load_data(%s, 'turtle')", [dataset.graph(seed, blank_nodes=True)])
    check(db, "rdf_local", seed, 500)


@pytest.mark.parametrize("seed", seeds(1))
def test_oxigraph(db, oxigraph, seed):
    oxigraph.load(dataset.graph(seed, blank_nodes=False))
    check(db, create_server(db, oxigraph.url), seed, 200)


@pytest.mark.parametrize("seed", seeds(1))
def test_virtuoso(db, virtuoso, seed):
    # Clearing a graph of such values leaves Virtuoso's indexes at odds, so each has its own.
    graph = f"{dataset.NS}generated{seed}"
    virtuoso.load(dataset.graph(seed, blank_nodes=False), graph)
    check(db, create_server(db, f"{virtuoso.union_url}?default-graph-uri={graph}"), seed, 150)
