"""Real clients against the endpoint: SPARQLWrapper, rdflib, and sparql_fdw itself."""

import pytest
import rdflib
import SPARQLWrapper
from rdflib.plugins.stores.sparqlstore import SPARQLStore, SPARQLUpdateStore

EX = rdflib.Namespace("http://example.org/")
NAMES = "SELECT ?name { ?s <http://example.org/name> ?name } ORDER BY STR(?name)"


@pytest.fixture(autouse=True)
def no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")


def wrapper(endpoint, query, return_format=SPARQLWrapper.XML):
    client = SPARQLWrapper.SPARQLWrapper(endpoint.url, returnFormat=return_format)
    client.setQuery(query)
    return client


@pytest.mark.parametrize("method, encoding", [
    (SPARQLWrapper.GET, SPARQLWrapper.URLENCODED), (SPARQLWrapper.POST, SPARQLWrapper.URLENCODED),
    (SPARQLWrapper.POST, SPARQLWrapper.POSTDIRECTLY)])
def test_sparqlwrapper_selects(endpoint, method, encoding):
    client = wrapper(endpoint, NAMES, SPARQLWrapper.JSON)
    client.setMethod(method)
    client.setRequestMethod(encoding)
    assert [row["name"] for row in client.queryAndConvert()["results"]["bindings"]] == [
        {"type": "literal", "value": "Ada"},
        {"type": "literal", "value": "Charles", "xml:lang": "en"}]


def test_sparqlwrapper_formats(endpoint):
    literals = wrapper(endpoint, NAMES).queryAndConvert().getElementsByTagName("literal")
    assert [node.firstChild.data for node in literals] == ["Ada", "Charles"]
    assert wrapper(endpoint, NAMES, SPARQLWrapper.CSV).queryAndConvert().split() == [
        b"name", b"Ada", b"Charles"]
    graph = wrapper(endpoint, "DESCRIBE <http://example.org/ada>").queryAndConvert()
    assert (EX.ada, EX.knows, EX.charles) in graph
    with pytest.raises(SPARQLWrapper.SPARQLExceptions.QueryBadFormed):
        wrapper(endpoint, "SELECT nothing").query()


def test_sparqlwrapper_updates(db, writable):
    client = wrapper(writable, "INSERT DATA { <a:s> <a:p> 'é' }")
    client.setMethod(SPARQLWrapper.POST)
    client.query()
    assert db.value("SELECT rdf.str(object) FROM rdf.quads") == "é"


def test_rdflib_reads(endpoint):
    graph = rdflib.ConjunctiveGraph(SPARQLStore(endpoint.url))
    assert graph.value(EX.ada, EX.born).toPython() == 1815
    assert [row.name for row in graph.query(NAMES)] == [
        rdflib.Literal("Ada"), rdflib.Literal("Charles", lang="en")]
    assert len(rdflib.Graph().parse(f"{endpoint.root}/store?default")) == len(graph) == 7


def test_rdflib_writes(db, writable):
    graph = rdflib.Graph(SPARQLUpdateStore(writable.url, writable.url), identifier=EX.graph)
    graph.add((EX.a, EX.p, rdflib.Literal('two\n"lines"')))
    graph.add((EX.b, EX.p, rdflib.Literal(2)))
    graph.remove((EX.b, None, None))
    assert list(graph) == [(EX.a, EX.p, rdflib.Literal('two\n"lines"'))]
    assert db.value("SELECT rdf.str(graph) FROM rdf.quads") == str(EX.graph)


def test_one_database_reads_and_writes_another(db, cluster, serve):
    with cluster.temporary_database() as other:
        other.execute("""SELECT rdf.load_data('@prefix : <http://example.org/> .
            :ada a :Person ; :name "Ada" ; :born 1815 ; :knows :charles .
            :charles a :Person ; :name "Charles" ; :born 1791 .', 'turtle')""")
        endpoint = serve(other.dsn, "--writable")
        db.execute("""CREATE SERVER other FOREIGN DATA WRAPPER sparql_fdw
                        OPTIONS (endpoint %s, update_endpoint %s);
                      IMPORT FOREIGN SCHEMA "default" FROM SERVER other INTO public""",
                   [endpoint.url, endpoint.url])
        assert db.rows("SELECT a.name, b.name, a.born - b.born FROM person a "
                       "JOIN person b ON b.iri = a.knows") == [("Ada", "Charles", 24)]
        db.execute("UPDATE person SET name = 'Babbage' WHERE born < 1800")
        assert other.column("SELECT name FROM rdf.query(%s) AS (name text)", [NAMES]) == [
            "Ada", "Babbage"]
