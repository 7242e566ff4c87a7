"""Query tables whose variables are never bound, or that have a base; and whole-row references."""

import pytest

from support.scripted_endpoint import create_server

DATA = """@prefix : <urn:> .
          :a :p "1", "2" .
          :e a :Emp; :home [ a :Home; :zip 1 ] . :f a :Emp . :g a :Emp; :home [ a :Home ] ."""


@pytest.fixture(params=["local", "remote"])
def server(request, db):
    if request.param == "local":
        db.execute("SELECT rdf.load_data(%s, 'turtle')", [DATA])
        return "rdf_local"
    oxigraph = request.getfixturevalue("oxigraph")
    oxigraph.load(DATA)
    return create_server(db, oxigraph.url)


def create(db, server, table, query):
    db.execute(f"CREATE FOREIGN TABLE {table} SERVER {server} OPTIONS (query %s)", [query])


def rows(db, query):
    """The sorted rows, which must be the same from a prepared statement."""
    found = sorted(db.rows(query), key=repr)
    assert sorted(db.rows(f"DEALLOCATE ALL; PREPARE q AS {query}; EXECUTE q"), key=repr) == found
    return found


@pytest.mark.parametrize("subquery", ["SELECT ?a { ?b <urn:p> ?a }",
                                      "SELECT DISTINCT ?a { ?s <urn:p> ?a } LIMIT 5"])
def test_a_variable_that_the_subquery_does_not_select_is_null(db, server, subquery):
    create(db, server, "t (b text, a text)", f"SELECT ?b ?a {{ {{ {subquery} }} }}")
    assert rows(db, "TABLE t") == [(None, "1"), (None, "2")]
    assert rows(db, "SELECT b FROM t") == [(None,), (None,)]


def test_a_variable_that_is_never_bound_equals_nothing(db, server):
    create(db, server, "t (a text, b text OPTIONS (kind 'iri'))", "SELECT ?a ?b { ?a <urn:p> ?x }")
    for query in ("FROM t WHERE a = b", "FROM t WHERE b = 'urn:a'", "FROM t, t u WHERE t.a = u.b",
                  "FROM t WHERE EXISTS (SELECT FROM t u WHERE u.b = t.a)"):
        assert rows(db, f"SELECT t.a {query}") == [], query


def test_each_table_keeps_its_base(db, server):
    for name in "xy":
        create(db, server, f"{name} (s text)",
               f'BASE <http://{name}/> SELECT (IRI("k") AS ?s) {{}}')
    create(db, server, "z (s text)", 'SELECT (IRI("k") AS ?s) {}')
    assert rows(db, "SELECT * FROM x, y, z") == [("http://x/k", "http://y/k", None)]


def test_whole_rows_come_from_a_join_over_blank_nodes(db, server):
    db.execute(f"""
        CREATE FOREIGN TABLE emp (iri text OPTIONS (subject 'true'), gone int,
                                  home text OPTIONS (predicate '<urn:home>'))
            SERVER {server} OPTIONS (class '<urn:Emp>');
        ALTER FOREIGN TABLE emp DROP gone;
        CREATE FOREIGN TABLE home (zip int OPTIONS (predicate '<urn:zip>'),
                                   iri text OPTIONS (subject 'true'))
            SERVER {server} OPTIONS (class '<urn:Home>')""")
    join = "FROM emp e {} JOIN home h ON h.iri = e.home"
    assert rows(db, f"SELECT to_jsonb(e) - 'home', to_jsonb(h) - 'iri' {join.format('')}") == [
        ({"iri": "urn:e"}, {"zip": 1}), ({"iri": "urn:g"}, {"zip": None})]
    assert rows(db, f"SELECT e.iri, to_jsonb(h) - 'iri' {join.format('LEFT')}") == [
        ("urn:e", {"zip": 1}), ("urn:f", None), ("urn:g", {"zip": None})]
    assert rows(db, f"SELECT count(h), count(e) {join.format('LEFT')}") == [(2, 3)]
    assert db.notices == []
    db.execute("SELECT (SELECT count(*) FROM home h WHERE h.iri = e.home) FROM emp e")
    assert ["matches nothing" in text for text in db.notices] == [True] * (server != "rdf_local")
    assert rows(db, "SELECT to_jsonb(e) FROM emp e WHERE home IS NULL ORDER BY iri LIMIT 1") == [
        ({"iri": "urn:f", "home": None},)]


@pytest.mark.parametrize("query", [
    "SELECT FROM emp FULL JOIN home ON home.iri = emp.home",
    "SELECT FROM emp WHERE home NOT IN (SELECT iri FROM home)",
    "SELECT home FROM emp INTERSECT SELECT iri FROM home",
    "SELECT FROM (SELECT iri FROM home LIMIT 5) h JOIN emp ON home = h.iri"])
def test_blank_nodes_from_separate_requests_give_a_warning(db, server, query):
    create(db, server, "emp (iri text, home text)", "SELECT * { ?iri <urn:home> ?home }")
    create(db, server, "home (iri text)", "SELECT * { ?iri a <urn:Home> }")
    db.execute("DO $$ BEGIN FOR i IN 1..3 LOOP PERFORM * FROM emp; END LOOP; END $$")
    db.execute("SELECT iri FROM emp UNION SELECT iri FROM home")
    assert db.notices == []
    db.execute(query)
    assert ["blank node" in text for text in db.notices] == [True] * (server != "rdf_local")


def test_an_outer_join_makes_a_not_null_domain_null(db, server):
    db.execute("CREATE DOMAIN required AS int NOT NULL")
    create(db, server, "emp (iri text)", "SELECT ?iri { ?iri a <urn:Emp> }")
    create(db, server, "zip (iri text, zip required)",
           "SELECT ?iri ?zip { ?iri <urn:home>/<urn:zip> ?zip }")
    create(db, server, "lacking (zip required)", "SELECT ?zip { ?iri a <urn:Emp> }")
    join = "FROM emp LEFT JOIN zip USING (iri)"
    assert rows(db, f"SELECT iri, zip {join}") == [("urn:e", 1), ("urn:f", None), ("urn:g", None)]
    assert rows(db, f"SELECT zip, count(*) {join} GROUP BY 1") == [(1, 1), (None, 2)]
    assert db.error("SELECT zip FROM lacking LEFT JOIN emp ON true").pgcode == "23502"


def test_booleans_have_an_order(db, server):
    create(db, server, "t (v boolean)", "SELECT ?v { VALUES ?v { true false } }")
    assert rows(db, "SELECT v FROM t WHERE v < true") == [(False,)]
    assert rows(db, "SELECT v FROM t WHERE v >= (SELECT false)") == [(False,), (True,)]
    assert db.column("SELECT v FROM t ORDER BY v") == [False, True]


def test_the_end_of_the_day_is_not_its_start(db, server):
    create(db, server, "t (v time)", 'SELECT ?v { VALUES ?v { "00:00:00" "12:00:00" } }')
    assert db.value("SELECT count(*) FROM t WHERE v < (SELECT time '24:00')") == 2
    assert db.value("SELECT count(*) FROM t WHERE v = ANY (ARRAY(SELECT time '24:00'))") == 0


def test_a_rounded_time_stays_within_its_day(db, server):
    create(db, server, "t (v time(0))", 'SELECT ?v { VALUES ?v { "23:59:59.9" "00:00:00" } }')
    assert db.column("SELECT v::text FROM t WHERE v > '12:00'") == ["23:59:59"]
    assert db.value("SELECT count(DISTINCT v) FROM t") == 2
