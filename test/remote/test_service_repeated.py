"""A service gives one consistent answer, however often the plan calls it."""

import json
import re

import pytest

from support import SANITIZED
from support.process import memory
from support.scripted_endpoint import Reply, create_server, result_chunks, results

KEYS = 2500
OUTER = "VALUES ?s { %s }" % " ".join(f"<e:{n}>" for n in range(KEYS))


def answer(request, value):
    """Gives ?x for the subjects that the request names, or for all."""
    keys = re.findall(r"<e:(\d+)>", request.query) or range(KEYS)
    rows = [{"s": {"type": "uri", "value": f"e:{n}"}, "x": value} for n in keys]
    return json.dumps({"head": {"vars": ["s", "x"]}, "results": {"bindings": rows}})


def counts(db, outer, pattern):
    return db.rows("SELECT * FROM rdf.query(%s) AS (n int, bound int, nodes int)", [
        "SELECT (COUNT(*) AS ?n) (COUNT(?x) AS ?bound) (COUNT(DISTINCT ?x) AS ?nodes) "
        f"{{ {outer} {pattern} }}"])[0]


@pytest.fixture
def db(direct, endpoint):
    direct.execute("BEGIN")
    create_server(direct, endpoint.url, service="e:r", batch_size=2000)
    return direct


def test_a_late_silent_failure_counts_for_every_outer_row(db, endpoint):
    service = "SERVICE SILENT <e:r> { ?s <e:p> ?x }"
    for pattern, rows in [
            (f"OPTIONAL {{ {service} }}", KEYS),
            (f"OPTIONAL {{ {{ {service} }} UNION {{ }} }}", 2 * KEYS),
            (f"FILTER NOT EXISTS {{ {{ {service} FILTER (BOUND(?x) && BOUND(?s)) }} {{}} }}", KEYS),
            (f"{{ {service} }} UNION {{ }}", 2 * KEYS),
            (f"FILTER NOT EXISTS {{ {service} FILTER (BOUND(?x)) }}", KEYS)]:
        endpoint.script(lambda request: answer(request, {"type": "literal", "value": "a"}),
                        Reply(status=500))
        actual = counts(db, OUTER, pattern)
        assert len(endpoint.requests) == 2 and actual == (rows, 0, 0), pattern
    endpoint.script(lambda request: answer(request, {"type": "literal", "value": "a"}))
    assert counts(db, OUTER, f"OPTIONAL {{ {service} }}") == (KEYS, KEYS, 1)


def test_the_same_where_a_pattern_runs_for_each_row(db, endpoint):
    endpoint.script(lambda request: answer(request, {"type": "literal", "value": "a"}),
                    Reply(status=500))
    db.execute("SET sparql_fdw.enable_rewrites = off")
    assert counts(db, "VALUES ?s { <e:1> <e:2> <e:1> }", "FILTER NOT EXISTS { SERVICE SILENT <e:r> "
                  "{ ?s <e:p> ?x } FILTER (BOUND(?x)) }") == (3, 0, 0)
    assert len(endpoint.requests) == 2


def test_blank_nodes_come_in_one_response_whatever_the_estimate(db, endpoint):
    endpoint.script(lambda request: answer(request, {"type": "bnode", "value": "b"}))
    optional = "OPTIONAL { SERVICE <e:r> { ?s <e:p> ?x } }"
    few = OUTER + " FILTER (STRENDS(STR(?s), '00'))"
    assert counts(db, f"{{ {few} }}", optional) == (24, 24, 1)
    assert counts(db, OUTER, optional) == (KEYS, KEYS, 1)

    endpoint.requests.clear()
    assert counts(db, "VALUES ?s { <e:1> <e:2> }", optional) == (2, 2, 1)
    assert ["VALUES" in request.query for request in endpoint.requests] == [True]


def test_an_answer_that_goes_straight_out_is_not_kept(db, endpoint):
    db.execute("CREATE FOREIGN TABLE t (x rdfterm) SERVER rdf_local "
               "OPTIONS (query 'SELECT ?x { SERVICE <e:r> { ?x ?p ?o } }')")
    endpoint.script(results({"type": "literal", "value": "01",
                             "datatype": "http://www.w3.org/2001/XMLSchema#integer"}))
    assert db.value("SELECT rdf.str(x) FROM (TABLE t OFFSET 0) t") == "01"
    endpoint.script(Reply(result_chunks(10 ** 9)))
    db.execute("DECLARE c NO SCROLL CURSOR FOR TABLE t; MOVE 3000 c")
    before = memory(db.pid)
    db.execute("MOVE 20000 c")
    assert int(db.value("FETCH c").strip('"')) == 23000
    assert memory(db.pid) - before < 8 * 2 ** 20 or SANITIZED
