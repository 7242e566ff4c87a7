"""SERVICE in the local engine."""

import json
import re
import threading
from collections import Counter

import pytest

from support.scripted_endpoint import Reply, create_server, results
from w3c.manifest import entries
from w3c.runner import check_query

PREFIX = "PREFIX : <http://e/> "
LOCAL = "".join(f":s{n} :local {n % 7} ; :tag 't{n % 3}' . " for n in range(40)) + "[] :local 1 ."
REMOTE = ("".join(f":s{n} :remote {n % 5}, 9 ; :name 't{n % 4}' . " for n in range(20, 60))
          + ":s21 :extra 1 ; :node _:a . :s39 :node _:a . :s30 :node _:b .")


def solutions(db, query):
    rows = db.column("SELECT rdf.rows(%s)", [PREFIX + query])
    return Counter(json.dumps(row, sort_keys=True) for row in rows)


def load(db, turtle, graph=None):
    db.execute("SELECT rdf.load_data(%s, 'turtle', %s)", [PREFIX + turtle, graph])


@pytest.fixture
def db(direct):
    direct.execute("BEGIN")
    return direct


@pytest.mark.parametrize("test", entries("w3c/sparql/sparql11/service/manifest.ttl"))
def test_w3c(db, shared, make_oxigraph, make_endpoint, test):
    urls = {}
    for service in test["action"].all("serviceData"):
        oxigraph = make_oxigraph()
        oxigraph.load(service["data"].read())
        urls[service["endpoint"].iri] = oxigraph.url
    broken = make_endpoint(Reply(status=500))
    for iri in re.findall(r"SILENT <(.*?)>", test["action"]["query"].read()):
        urls.setdefault(iri, broken.url)
    for iri, url in urls.items():
        create_server(db, url, service=iri)
    check_query(db, test)


@pytest.fixture
def peer(db, oxigraph):
    """The service :r, whose data is also in the local graph :r."""
    oxigraph.load(PREFIX + REMOTE)
    load(db, LOCAL)
    load(db, REMOTE, "http://e/r")
    create_server(db, oxigraph.url, service="http://e/r", batch_size=16)
    return oxigraph


def test_a_service_answers_as_a_local_graph_would(db, peer):
    for query in [
        "SELECT * { ?s :local ?l SERVICE :r { ?s :remote ?r } }",
        "SELECT ?l { ?s :local ?l SERVICE :r { ?s :remote [] } }",
        "SELECT * { ?s :local ?n SERVICE :r { ?t :remote ?n } }",
        "SELECT * { ?s :tag ?n SERVICE :r { ?s :name ?n } }",
        "SELECT * { ?s :tag ?n OPTIONAL { SERVICE :r { ?s :remote ?r } FILTER (?r < 9) } }",
        "SELECT * { ?s :tag ?n FILTER NOT EXISTS { SERVICE :r { ?s :remote 1 } } }",
        "SELECT * { ?s :tag ?n MINUS { SERVICE :r { ?s :name ?n } } }",
        "SELECT * { ?s :local ?l SERVICE :r { SELECT DISTINCT ?s { ?s :remote ?l } } }",
        "SELECT * { ?s :local ?l SERVICE :r { SELECT ?s { ?s :name ?n } ORDER BY ?s LIMIT 3 } }",
        "SELECT * { ?s :local ?l SERVICE :r { ?s :name ?n VALUES ?s { :s21 :s22 :s22 } } }",
        "SELECT * { ?s :local ?l SERVICE :r { ?s :name ?n OPTIONAL { ?s :extra ?l } } }",
        "SELECT * { ?s :local ?l SERVICE :r { ?s :name ?n FILTER (!BOUND(?l)) } }",
        "SELECT * { ?s :local ?l SERVICE :r "
        "{ SELECT ?l (COUNT(*) AS ?c) { ?t :remote ?l } GROUP BY ?l } }",
        "SELECT * { VALUES (?s ?r) { (:s21 UNDEF) (UNDEF 2) (:s21 9) (:s21 9) } "
        "SERVICE :r { ?s :remote ?r } }",
        "SELECT * { VALUES ?r { 1 01 1.0 } SERVICE :r { ?s :remote ?r } }",
        "SELECT (COUNT(DISTINCT ?b) AS ?c) { ?s :local ?l SERVICE :r { ?s :node ?b } }",
        "SELECT (COUNT(*) AS ?c) { SERVICE :r { ?a :remote ?b . ?c1 :name ?d } }",
        "SELECT * { SERVICE :r { :s21 :extra 1 } { SERVICE :r { ?s :extra ?o } } UNION {} }",
    ]:
        expected = solutions(db, query.replace("SERVICE", "GRAPH"))
        assert expected and solutions(db, query) == expected, query
        assert solutions(db, query.replace("SERVICE", "SERVICE SILENT")) == expected, query


def test_bindings_go_out_in_batches_without_blank_nodes(db, peer):
    solutions(db, "SELECT * { ?s :local ?l SERVICE :r { ?s :remote ?r } }")
    texts = [request["text"] for request in peer.requests()]
    assert sorted(len(re.findall(r"/s\d+>", text)) for text in texts) == [8, 16, 16]
    assert not any("_:" in text for text in texts)


def test_more_input_than_is_gathered_at_once(db, peer):
    load(db, "".join(f":m{n} :many :s{n % 70} . " for n in range(9000)))
    for pattern in ["SERVICE :r { ?s :remote ?o }", "OPTIONAL { SERVICE :r { ?s :node ?o } }"]:
        query = f"SELECT (COUNT(*) AS ?n) (COUNT(DISTINCT ?o) AS ?d) {{ ?m :many ?s {pattern} }}"
        assert solutions(db, query) == solutions(db, query.replace("SERVICE", "GRAPH"))


def test_service_in_an_update(db, peer):
    db.execute("SELECT rdf.update(%s)",
               [PREFIX + "INSERT { ?s :copy ?o } WHERE { SERVICE :r { ?s :extra ?o } }"])
    assert db.value("SELECT rdf.ask(%s)", [PREFIX + "ASK { :s21 :copy 1 }"])


def test_silent_counts_a_late_failure_for_every_row(db, endpoint):
    load(db, LOCAL)
    row = {"s": {"type": "uri", "value": "http://e/s1"}, "x": {"type": "literal", "value": "a"}}
    good = json.dumps({"head": {"vars": ["s", "x"]}, "results": {"bindings": [row]}})
    create_server(db, endpoint.url, service="http://e/r", batch_size=16)
    endpoint.script(good, good[:-1])
    assert (solutions(db, "SELECT * { ?s :local ?l SERVICE SILENT :r { ?s :p ?x } }")
            == solutions(db, "SELECT * { ?s :local ?l }"))
    assert "SERVICE SILENT ignored" in db.notices[-1]


def test_silent_does_not_swallow_a_cancel(db, endpoint):
    endpoint.script(endpoint.stall)
    create_server(db, endpoint.url, service="http://e/r")
    db.execute("SET statement_timeout = 100")
    assert db.error("SELECT rdf.rows(%s)",
                    [PREFIX + "SELECT * { SERVICE SILENT :r { ?s ?p ?o } }"]).pgcode == "57014"


def test_service_variable(db, make_endpoint):
    for name, reply in ("a", results("A")), ("b", results("B")), ("c", Reply(status=500)):
        create_server(db, make_endpoint(reply).url, service=f"http://e/{name}")
    query = PREFIX + "SELECT ?x { VALUES ?e { %s } SERVICE %s ?e { ?x ?p ?o } } ORDER BY ?x"
    sql = "SELECT x FROM rdf.query(%s) AS (x text)"
    assert db.column(sql, [query % (":a :b :a", "")]) == ["A", "A", "B"]
    assert db.column(sql, [query % (":a :c 1 UNDEF", "SILENT")]) == [None, None, None, "A"]
    assert "?e is unbound" in str(db.error(sql, [query % ("UNDEF", "")]))


def test_independent_services_run_at_once(either, make_endpoint):
    together = threading.Barrier(2, timeout=10)
    first, second = (make_endpoint(lambda request: results(together.wait())) for _ in range(2))
    for peer in first, second:
        create_server(either, peer.url, retries=0)
    one, two = f"SERVICE <{first.url}> {{ ?x ?p 1 }}", f"SERVICE <{second.url}> {{ ?y ?q 2 }}"
    assert len(solutions(either, f"SELECT * {{ {one} {two} }}")) == 1
    assert len(solutions(either, f"SELECT * {{ {{ {one} }} UNION {{ {two} }} }}")) == 2


def test_wikidata_label_service(db, endpoint):
    row = {"item": {"type": "uri", "value": "http://www.wikidata.org/entity/Q1"},
           "itemLabel": {"type": "literal", "value": "cat", "xml:lang": "en"}}
    endpoint.script(json.dumps({"head": {"vars": list(row)}, "results": {"bindings": [row]}}))
    server = create_server(db, endpoint.url, service="http://e/wd")
    body = ("?item wdt:P31 wd:Q146 . "
            'SERVICE wikibase:label { bd:serviceParam wikibase:language "en" }')
    pasted = f"SELECT ?item ?itemLabel {{ {body} }}"
    db.execute(f'CREATE FOREIGN TABLE cats (label text OPTIONS (variable \'itemLabel\')) '
               f"SERVER {server} OPTIONS (query %s)", [pasted])
    assert db.column("TABLE cats") == ["cat"]
    for query, on in [(pasted, server),
                      (f"SELECT ?itemLabel {{ SERVICE <http://e/wd> {{ {body} }} }}", None),
                      ("SELECT ?itemLabel { VALUES ?item { wd:Q1 } "
                       f"SERVICE <http://e/wd> {{ {body} }} }}", None)]:
        assert db.column('SELECT * FROM rdf.query(%s, server => %s) AS ("itemLabel" text)',
                         [query, on]) == ["cat"]
    for request in endpoint.requests:
        projection, where = request.query.split("{", 1)
        assert "?itemLabel" in projection and "SELECT" not in where and "label" in where, where


def test_nested_services(db, make_endpoint):
    outer, inner = make_endpoint(results("a")), make_endpoint(results("a"))
    create_server(db, outer.url, service="http://e/outer")
    create_server(db, inner.url, service="http://e/inner")
    for silent, nested, is_called_here in [("", "inner", True), ("SILENT", "inner", False),
                                           ("", "unknown", False)]:
        inner.script(results("a"))
        assert len(solutions(db, f"SELECT ?x {{ SERVICE {silent} :outer "
                                 f"{{ ?x :p 1 SERVICE :{nested} {{ ?x :q 2 }} }} }}")) == 1
        assert bool(inner.requests) == is_called_here
        assert ("SERVICE" in outer.requests[-1].query) != is_called_here
