"""What each kind of table returns, checked against rows written out here."""

import datetime
import json
from decimal import Decimal

import pytest

from support import bsbm
from support.scripted_endpoint import ScriptedEndpoint, create_server

GRAPHS = """@prefix : <http://e/> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
    :a a :T; :label "un"@fr, "one"@en, ""; :n 1; :day "2020-01-02+05:00"^^xsd:date; :next :b .
    :b a :T; :n "2"; :price "2.50"^^:USD .
    :c a :T; :n "many" .
    :g { :a a :T; :n 10 }"""


@pytest.fixture(params=["local", "remote"])
def create(request, db, oxigraph):
    """create(columns, options) makes the table t."""
    oxigraph.load(GRAPHS, "trig")
    db.execute("SELECT rdf.load_data(%s, 'trig')", [GRAPHS])
    db.execute("INSERT INTO rdf.prefixes VALUES ('e', 'http://e/')")
    server = "rdf_local" if request.param == "local" else create_server(db, oxigraph.url)
    return lambda columns, options: db.execute(
        f"DROP FOREIGN TABLE IF EXISTS t; CREATE FOREIGN TABLE t ({columns}) SERVER {server}"
        + f" OPTIONS ({options})" * bool(options))


def test_class_tables(db, create):
    create("""iri text OPTIONS (subject 'true'), gone integer OPTIONS (predicate 'e:gone'),
              label text OPTIONS (predicate 'e:label', language 'en'),
              day date OPTIONS (predicate 'e:day'),
              price numeric OPTIONS (predicate 'e:next/e:price')""", "class 'e:T'")
    db.execute("ALTER FOREIGN TABLE t DROP gone")
    assert db.rows("SELECT * FROM t ORDER BY iri") == [
        ("http://e/a", "one", datetime.date(2020, 1, 2), Decimal("2.50")),
        ("http://e/b", None, None, None), ("http://e/c", None, None, None)]
    assert db.rows("SELECT t::text, tableoid::regclass FROM t WHERE label IS NOT NULL") == [
        ("(http://e/a,one,2020-01-02,2.50)", "t")]

    create("label text OPTIONS (predicate 'e:label') NOT NULL", "class 'e:T'")
    assert db.column("SELECT * FROM t ORDER BY 1") == ["", "one", "un"]
    create("n integer OPTIONS (predicate 'e:n')", "class 'e:T', graph 'e:g'")
    assert db.column("TABLE t") == [10]


def test_triple_tables(db, create):
    create("subject text, predicate text, object text, graph text", "")
    numbers = ("SELECT object, graph FROM t "
               "WHERE subject = 'http://e/a' AND predicate = 'http://e/n'")
    assert db.rows(f"{numbers} ORDER BY 1") == [("1", None), ("10", "http://e/g")]
    assert db.rows(f"{numbers} AND graph IS NULL") == [("1", None)]
    assert db.rows(f"{numbers} AND graph = 'http://e/g'") == [("10", "http://e/g")]
    assert db.value("SELECT count(*) FROM t a JOIN t b ON a.graph = b.graph") == 4
    assert db.value("SELECT count(*) FROM t WHERE predicate = '_:x' OR subject = 'un'") == 0

    create("subject rdfterm, predicate rdfterm, object rdfterm, graph rdfterm", "graph 'e:g'")
    assert db.rows("SELECT graph, count(*) FROM t GROUP BY 1") == [("<http://e/g>", 2)]
    assert db.value("""SELECT count(*) FROM t WHERE predicate = '"a literal"'""") == 0


def test_query_tables_keep_their_order_and_dataset(db, create):
    create("s text", "query 'SELECT ?s { ?s a e:T } ORDER BY DESC(?s)'")
    assert db.column("SELECT right(s, 1) FROM t WHERE s <> 'http://e/b'") == ["c", "a"]
    create("n integer", "query 'SELECT ?n FROM e:g { ?s e:n ?n }'")
    assert db.value("SELECT sum(a.n * b.n) FROM t a JOIN t b USING (n)") == 100


def test_term_that_does_not_fit(db, create):
    create("n integer OPTIONS (predicate 'e:n')", "class 'e:T'")
    for sql in "TABLE t", "SELECT n, count(*) FROM t GROUP BY n":
        error = str(db.error(sql))
        assert '"many"' in error and 'column "n"' in error
    assert "does not fit" in str(db.error("SELECT sum(n) FROM t"))
    assert db.value("SELECT count(*) FROM t") == 3

    db.execute("ALTER FOREIGN TABLE t OPTIONS (ADD on_error 'null')")
    assert db.column("SELECT n FROM t ORDER BY n") == [1, 2, None]
    assert db.rows("SELECT count(n), sum(n) FROM t") == [(2, 3)]
    assert db.value("SELECT count(*) FROM t WHERE n IS NULL") == 1


def test_entailment_and_serql_in_a_join(db):
    db.execute("""SELECT rdf.update('PREFIX : <http://e/>
            INSERT DATA { :Cat rdfs:subClassOf :Pet . :tom a :Cat; rdfs:label "Tom" }');
        CREATE FOREIGN TABLE pet (iri text OPTIONS (subject 'true'))
          SERVER rdf_local OPTIONS (class '<http://e/Pet>', entailment 'rdfs');
        CREATE FOREIGN TABLE named (s text, name text) SERVER rdf_local
          OPTIONS (query 'SELECT s, name FROM {s} rdfs:label {name}', language 'serql')""")
    assert db.column("SELECT name FROM pet JOIN named ON s = iri") == ["Tom"]


def test_wikidata_label_service_is_sent_as_written(db):
    def binding(item, label, language):
        return {"item": {"type": "uri", "value": f"http://www.wikidata.org/entity/{item}"},
                "itemLabel": {"type": "literal", "value": label, "xml:lang": language}}

    with ScriptedEndpoint() as endpoint:
        cats = [binding("Q1", "Tom", "en"), binding("Q2", "Tim", "en"), binding("Q3", "Tom", "de")]
        endpoint.script(json.dumps({"head": {"vars": ["item", "itemLabel"]},
                                    "results": {"bindings": cats}}))
        db.execute(f"""CREATE FOREIGN TABLE cat
              (item text, name text OPTIONS (variable 'itemLabel', language 'en'))
            SERVER {create_server(db, endpoint.url)} OPTIONS (query $$
              SELECT ?item ?itemLabel WHERE {{ ?item wdt:P31 wd:Q146 .
                SERVICE wikibase:label {{ bd:serviceParam wikibase:language "en,de" }} }} $$)""")
        assert db.value("SELECT count(*) FROM cat WHERE name = 'Tom'") == 1
        query = " ".join(endpoint.requests[0].query.split())
    assert "SELECT ?item ?itemLabel WHERE" in query and query.count("SELECT") == 1
    assert "SERVICE" in query and "Tom" not in query


def test_bsbm_join_locally_and_in_one_request_to_virtuoso(bsbm_db, bsbm_virtuoso):
    db = bsbm_db
    db.execute("CREATE TABLE wanted (country text, share integer)")
    db.execute("INSERT INTO wanted VALUES (%s, 2), (%s, 3), (NULL, 4)",
               [f"http://downlode.org/rdf/iso-3166/countries#{code}" for code in ("DE", "JP")])
    sql = """SELECT v.label, p.label, o.price * w.share, o.valid_to FROM offer o
        JOIN product p ON p.iri = o.product JOIN vendor v ON v.iri = o.vendor
        JOIN wanted w ON w.country = v.country WHERE p.product_property_numeric1 < 20
        ORDER BY 1, 2, 3, 4"""

    db.execute('IMPORT FOREIGN SCHEMA "default" LIMIT TO (offer, product, vendor) '
               "FROM SERVER rdf_local INTO public")
    local = db.rows(sql)
    assert len(local) == db.value("SELECT n FROM rdf.query(%s) AS (n integer)", [f"""
        PREFIX b: <{bsbm.VOCABULARY}> SELECT (COUNT(*) AS ?n) {{
          ?o b:product/b:productPropertyNumeric1 ?x; b:vendor/b:country ?c
          FILTER(?x < 20 && REGEX(STR(?c), "#(DE|JP)$")) }}"""]) > 0

    server = create_server(db, bsbm_virtuoso.url)
    db.execute("CREATE SCHEMA remote; SET LOCAL search_path = remote, public")
    db.execute('IMPORT FOREIGN SCHEMA "default" LIMIT TO (offer, product, vendor) '
               f"FROM SERVER {server} INTO remote")
    assert db.rows(sql) == local
    plan = "\n".join(db.column(f"EXPLAIN ANALYZE {sql}"))
    assert plan.count("Remote Requests") == plan.count("Remote Requests: 1\n") == 1
