"""rdf.query and its kin: columns, arguments, bindings, prefixes and privileges."""

import datetime
import json

import psycopg2
import pytest

DATA = """
@prefix : <x:> .
:ann :name "Ann" ; :age 30 ; :knows :bob, :cy ; :born "1990-01-02"^^<%sdate> .
:bob :name "Bob" ; :age 25 ; :knows :cy ; :left true .
:cy :name "Cy"@en .
:g { :ann :likes :tea }
""" % "http://www.w3.org/2001/XMLSchema#"
PROLOGUE = "PREFIX : <x:> "


@pytest.fixture(scope="module")
def people(module_db, make_oxigraph):
    """The same data in the local store and on the server "far"."""
    endpoint = make_oxigraph()
    endpoint.load(DATA, "trig")
    module_db.execute("SELECT rdf.load_data(%s, 'trig')", [DATA])
    module_db.execute("CREATE SERVER far FOREIGN DATA WRAPPER sparql_fdw OPTIONS (endpoint %s)",
                      [endpoint.url])
    return module_db


@pytest.fixture(params=[None, "rdf_local", "far"])
def server(request):
    return request.param


def test_columns_are_matched_by_name(people, server):
    rows = people.rows(
        """SELECT * FROM rdf.query(%s, server => %s)
           AS t(born date, fullname text, "s" rdfterm, age smallint)""",
        [PROLOGUE + """SELECT ?s ?unused ?age ?fullName ?born {
            ?s :name ?fullName ; :age ?age OPTIONAL { ?s :born ?born } } ORDER BY ?age""", server])
    assert rows == [(None, "Bob", "<x:bob>", 25), (datetime.date(1990, 1, 2), "Ann", "<x:ann>", 30)]


def test_functions_run_again_for_each_outer_row(people):
    given = "bindings => jsonb_build_object('s', rdf.iri(who))"
    assert people.rows(f"""
        SELECT age, solution, subject
        FROM unnest('{{x:ann,x:cy,x:bob}}'::text[]) who,
             rdf.query('SELECT * {{ ?s <x:age> ?age }}', {given}) t(age int),
             rdf.rows('SELECT ?age {{ ?s <x:age> ?age }}', {given}) solution,
             rdf.construct('CONSTRUCT WHERE {{ ?s <x:age> ?age }}', {given})
        WHERE EXISTS (SELECT FROM rdf.explain('ASK {{ ?s ?p ?o }}', {given}))
        ORDER BY age""") == [(25, {"age": 25}, "<x:bob>"), (30, {"age": 30}, "<x:ann>")]


def test_rows_ask_construct_and_results(people, server):
    def call(function, query):
        return people.rows(f"SELECT * FROM rdf.{function}(%s, server => %s)",
                           [PROLOGUE + query, server])

    assert call("rows", "SELECT * { ?s :left ?left ; :age ?age OPTIONAL { ?s :born ?born } }") == [
        ({"s": "x:bob", "left": True, "age": 25},)]
    assert call("ask", "ASK { :ann :knows :cy }") == [(True,)]
    assert call("ask", "ASK { :cy :knows :ann }") == [(False,)]
    assert call("construct", "CONSTRUCT WHERE { :cy ?p ?o }") == [("<x:cy>", "<x:name>", '"Cy"@en')]
    assert json.loads(call("results", "ASK {}")[0][0])["boolean"] is True
    assert "Cy" in call("results", "DESCRIBE :cy")[0][0]


def test_results_stream_is_the_document_in_pieces(people):
    numbers = " ".join(map(str, range(200)))
    query = f"SELECT * {{ VALUES ?a {{ {numbers} }} VALUES ?b {{ {numbers} }} }} ORDER BY ?a ?b"
    pieces = people.column("SELECT rdf.results_stream(%s, 'csv')", [query])
    assert len(pieces) > 2
    assert b"".join(pieces).decode() == people.value("SELECT rdf.results(%s, 'csv')", [query])


def test_select_list_stops_early(people):
    numbers = " ".join(map(str, range(1000)))
    query = "SELECT * { %s }" % " ".join(f"VALUES ?{name} {{ {numbers} }}" for name in "abcd")
    assert len(people.rows("SELECT rdf.rows(%s) LIMIT 2", [query])) == 2


def test_dataset_arguments_replace_from(people, server):
    query = "SELECT ?o FROM <x:none> { { ?s ?p ?o } UNION { GRAPH ?o {?s ?p []} } }"
    statement = "SELECT rdf.rows(%s, server => %s, {} => '{{x:g}}')"
    assert people.column(statement.format("default_graphs"), [query, server]) == [{"o": "x:tea"}]
    assert people.column(statement.format("named_graphs"), [query, server]) == [{"o": "x:g"}]


def test_explain(people):
    query = "SELECT * { ?s <x:age> ?age }"
    plan, ran = ("\n".join(people.column("SELECT rdf.explain(%s, %s)", [query, flag]))
                 for flag in (False, True))
    assert "<x:age>" in plan and "actual" not in plan and "actual" in ran
    remote = people.column("SELECT rdf.explain(%s, run => true, server => 'far')", [query])
    assert "?s <x:age> ?age" in remote[1] and "actual rows=2 " in remote[2]


@pytest.mark.parametrize("query, bindings, expected", [
    ("SELECT * { ?s :age ?age }", {"s": "<x:bob>"}, [{"s": "x:bob", "age": 25}]),
    ("SELECT ?s { ?s :age ?age }", {"?age": 30}, [{"s": "x:ann"}]),
    ("SELECT ?s { ?s :age ?a { { FILTER(BOUND(?n) && ?n = 1) } } FILTER(?a < 30) }", {"n": "1"},
     [{"s": "x:bob"}]),
    ("SELECT ?n { { SELECT (COUNT(*) AS ?n) { ?s :knows ?o } } }", {"s": "<x:bob>"}, [{"n": 1}]),
    ("SELECT ?s (COUNT(*) AS ?n) { ?s :knows ?o } GROUP BY ?s ORDER BY ?s", {"s": "<x:ann>"},
     [{"s": "x:ann", "n": 2}]),
    ("SELECT ?s (COUNT(*) AS ?n) { ?s :knows ?o } GROUP BY ?s", {"s": "<x:cy>"}, []),
    ("SELECT ?n { ?s :name ?n MINUS { ?s :left ?x } }", {"s": "<x:bob>"}, []),
    ("SELECT ?n { ?s :name ?n MINUS { ?s :left ?x } }", {"s": "<x:ann>"}, [{"n": "Ann"}]),
    ("SELECT ?b { VALUES (?a ?b) { (1 2) (3 4) (UNDEF 5) } } ORDER BY ?b", {"a": "3"},
     [{"b": 4}, {"b": 5}]),
    ("SELECT ?o { GRAPH ?g { ?s ?p ?o } }", {"g": "<x:g>"}, [{"o": "x:tea"}]),
    ("SELECT ?o { GRAPH ?g { ?s ?p ?o } }", {"g": '"x:g"'}, []),
    ("SELECT ?o { ?s ?p ?o }", {"p": '"x:name"'}, []),
    ("SELECT ?s { ?s :name ?n }", {"n": '"Ann\\" } UNION { ?s ?p ?o } #"'}, []),
])
@pytest.mark.parametrize("server", [None, "far"])
def test_bindings(people, server, query, bindings, expected):
    assert people.column("SELECT rdf.rows(%s, server => %s, bindings => %s)",
                         [PROLOGUE + query, server, json.dumps(bindings)]) == expected


def test_bound_blank_node_is_that_node(db):
    db.execute("SELECT rdf.load_data('[] <x:p> 1 . [] <x:p> 2 .', 'turtle')")
    node = db.value("SELECT subject FROM rdf.quads WHERE object = '2'")
    rows = db.rows("SELECT subject, object FROM rdf.construct('CONSTRUCT WHERE { ?s ?p ?o }', "
                   "bindings => jsonb_build_object('s', %s))", [node])
    assert rows == [(node, '"2"^^<http://www.w3.org/2001/XMLSchema#integer>')]


def test_label_service_sees_a_bound_variable(people):
    written = people.value("""SELECT rdf.to_sparql(
        'SELECT ?xLabel { ?x wdt:P31 [] SERVICE wikibase:label {} }',
        bindings => '{"x": "<x:1>"}')""")
    assert "VALUES ?x { <x:1> }\n  SERVICE wikibase:label" in written


@pytest.mark.parametrize("call, sqlstate, message", [
    ("* FROM rdf.query('SELECT ?a ?b {}') t(c text)", "42703", "The query selects ?a, ?b."),
    ("* FROM rdf.query('SELECT ?aB ?Ab {}') t(ab text)", "42702", "more than one"),
    ("rdf.query('SELECT * {}')", "0A000", "column definition list"),
    ("rdf.rows('ASK {}')", "22023", "Run it with rdf.ask."),
    ("rdf.ask('DESCRIBE <x:a>')", "22023", "Run it with rdf.construct."),
    ("rdf.ask('ASK {}', language => 'sql')", "22023", "unknown query language"),
    ("rdf.ask('ASK {}', entailment => 'owl')", "22023", "unknown entailment regime"),
    ("rdf.ask('ASK {}', entailment => 'rdfs', server => 'far')", "0A000", "local store"),
    ("rdf.ask('ASK {}', server => 'nowhere')", "42704", "does not exist"),
    ("rdf.ask('ASK {}', bindings => '[]')", "22023", "must be a JSON object"),
    ("""rdf.ask('ASK { ?s ?p ?o }', bindings => '{"S": "1"}')""", "22023", "does not have it"),
    ("""rdf.ask('ASK { ?s ?p ?o }', bindings => '{"s": 1, "?s": 2}')""", "22023", "more than once"),
    ("""rdf.ask('ASK { ?s ?p ?o }', bindings => '{"s": null}')""", "22004", "must not be null"),
    ("""rdf.ask('ASK { ?s ?p ?o }', bindings => '{"s": "Ann"}')""", "22P02", "variable ?s"),
    ("""rdf.ask('ASK { BIND(1 AS ?s) }', bindings => '{"s": "1"}')""", "22023", "assigns it"),
    ("""rdf.ask('ASK { ?s ?p ?o }', bindings => '{"s": "_:b"}', server => 'far')""", "0A000",
     "blank node"),
])
def test_misuse(people, call, sqlstate, message):
    error = people.error(f"SELECT {call}")
    assert (error.pgcode, message in str(error)) == (sqlstate, True), error


def test_null_query_gives_nothing(people):
    assert people.rows("SELECT rdf.ask(NULL), rdf.results(NULL), rdf.parse(NULL)") == [(None,) * 3]
    assert people.rows("SELECT rdf.rows(NULL)") == []
    assert people.rows("SELECT * FROM rdf.query(NULL) t(a text)") == []


def test_privileges(people):
    role = people.create_role()
    user = people.connect(role)
    user.execute("SET search_path = ''")
    assert user.value("SELECT rdf.query_form('DESCRIBE rdf:type')") == "describe"
    for statement in ("SELECT rdf.ask('ASK {}')", "SELECT rdf.explain('ASK {}')",
                      "SELECT rdf.ask('ASK {}', server => 'far')", "DELETE FROM rdf.prefixes"):
        assert user.error(statement).pgcode == "42501"
    people.execute(f"GRANT SELECT ON rdf.quads TO {role}")
    people.execute(f"GRANT USAGE ON FOREIGN SERVER far TO {role}")
    assert user.value("SELECT rdf.ask('ASK {}') AND rdf.ask('ASK {}', server => 'far')") is True


def test_prefixes(db):
    db.execute("INSERT INTO rdf.prefixes VALUES ('my', 'x:mine/')")
    assert "<x:mine/a>" in db.value("SELECT rdf.parse('DESCRIBE my:a')")
    assert "<x:own/a>" in db.value("SELECT rdf.parse('PREFIX my: <x:own/> DESCRIBE my:a')")
    for row in (["my:", "x:a"], ["other", "<x:a>"], ["other", "x:a> b"], ["other", "x:a\\"]):
        assert db.error("INSERT INTO rdf.prefixes VALUES (%s, %s)", row).pgcode == "23514"


def parse_repeatedly(db, query, **arguments):
    """The one tree that a query has, before and after the connection has cached it."""
    named = "".join(f", {name} => %s" for name in arguments)
    (tree,) = {db.value(f"SELECT rdf.parse(%s{named})", [query, *arguments.values()])
               for _ in range(3)}
    return tree


def test_a_repeated_query_follows_a_changed_prefix(db):
    def namespace():
        return parse_repeatedly(db, "DESCRIBE my:a").split("<")[1].split("a>")[0]

    db.execute("INSERT INTO rdf.prefixes VALUES ('my', 'x:1')")
    db.execute("BEGIN")
    assert namespace() == "x:1"
    db.connect().execute("UPDATE rdf.prefixes SET iri = 'x:2' WHERE prefix = 'my'")
    assert namespace() == "x:2"
    db.execute("SAVEPOINT s; UPDATE rdf.prefixes SET iri = 'x:3' WHERE prefix = 'my'")
    assert namespace() == "x:3"
    db.execute("ROLLBACK TO s")
    assert namespace() == "x:2"
    db.execute("DELETE FROM rdf.prefixes WHERE prefix = 'my'; COMMIT")
    assert db.error("SELECT rdf.parse('DESCRIBE my:a')").pgcode == "42601"


def test_a_repeated_query_keeps_no_other_argument(db):
    query = "SELECT * { ?s <p> ?o }"
    plain = parse_repeatedly(db, query)
    for arguments, sign in [({"base": "x:/1/"}, "<x:/1/p>"), ({"base": "x:/2/"}, "<x:/2/p>"),
                            ({"bindings": '{"o": "<x:o>"}'}, "<x:o>"),
                            ({"default_graphs": ["x:g"]}, "<x:g>")]:
        assert sign in parse_repeatedly(db, query, **arguments)
        assert parse_repeatedly(db, query) == plain
    assert db.error("SELECT rdf.parse(%s, language => 'serql')", [query]).pgcode == "42601"


def test_more_queries_than_the_cache_holds(db):
    assert db.value("""
        SELECT count(*) FROM generate_series(1, 2) pass, generate_series(0, 1499) n,
            rdf.query(format('SELECT (%s AS ?x) {}', n / 3)) AS t (x integer)
        WHERE x = n / 3""") == 3000


@pytest.mark.parametrize("changes", [
    """INSERT INTO rdf.prefixes VALUES ('my', 'x:mine/');
       UPDATE rdf.prefixes SET iri = 'https://schema.org/' WHERE prefix = 'schema';
       UPDATE rdf.prefixes SET prefix = 'friend' WHERE prefix = 'foaf';
       DELETE FROM rdf.prefixes WHERE prefix = 'wd'""",
    "TRUNCATE rdf.prefixes; INSERT INTO rdf.prefixes VALUES ('rdf', 'x:mine/')",
])
def test_prefixes_survive_dump_and_restore(db, cluster, changes):
    db.execute(changes)
    with cluster.temporary_database() as copy:
        copy.psql(cluster.run("pg_dump", db.name))
        listing = "SELECT * FROM rdf.prefixes ORDER BY 1"
        assert copy.rows(listing) == db.rows(listing)


NEW_SCHEMA, OLD_SCHEMA = "https://schema.org/name", "http://schema.org/name"


@pytest.mark.parametrize("server, prologue, pattern, expected", [
    (None, "", "", NEW_SCHEMA),
    (None, "", "FILTER(wd:Q42 != 1)", NEW_SCHEMA),
    ("far", "PREFIX pwd: <x:>", "", NEW_SCHEMA),
    ("far", "", "FILTER(wd:Q42 != 1)", OLD_SCHEMA),
    ("far", "", "FILTER(<https://en.wikipedia.org/> != 1)", OLD_SCHEMA),
    ("far", "PREFIX schema: <https://schema.org/>", "FILTER(wd:Q42 != 1)", NEW_SCHEMA),
])
def test_schema_prefix_is_wikidatas_only_at_an_endpoint(people, server, prologue, pattern,
                                                        expected):
    query = f"{prologue} SELECT ?x {{ BIND(schema:name AS ?x) {pattern} }}"
    assert people.column("SELECT rdf.rows(%s, server => %s)", [query, server]) == [{"x": expected}]


def test_schema_prefix_in_a_service_and_in_options(db, oxigraph):
    oxigraph.load(f"<x:a> a <http://www.wikidata.org/entity/Q5> ; <{OLD_SCHEMA}> 'there' .")
    db.execute("""CREATE SERVER wiki FOREIGN DATA WRAPPER sparql_fdw OPTIONS (endpoint %s);
                  CREATE FOREIGN TABLE human (name text OPTIONS (predicate 'schema:name'))
                  SERVER wiki OPTIONS (class 'wd:Q5');
                  SELECT rdf.load_data(%s, 'turtle')""",
               [oxigraph.url, f"<x:a> <{NEW_SCHEMA}> 'here' ."])
    assert db.column("SELECT name FROM human") == ["there"]
    assert db.column("SELECT rdf.rows(%s)", [f"""SELECT ?a ?b {{
        SERVICE <{oxigraph.url}> {{ ?s a wd:Q5 ; schema:name ?a }} ?s schema:name ?b }}"""]) == [
        {"a": "there", "b": "here"}]


def test_bindings_fill_insert_data_and_delete_data(db):
    call = "SELECT rdf.update(%s || ' DATA { GRAPH ?g { ?s ?p ?o } }', bindings => %s)"
    quad = {"s": "<x:s>", "p": "<x:p>", "o": '"} ; DROP ALL"', "g": "<x:g>"}
    db.execute(call, ["INSERT", json.dumps(quad)])
    assert db.rows("SELECT * FROM rdf.quads") == [tuple(quad.values())]
    for wrong in [{"s": "1"}, {"p": "1"}, {"g": "1"}, {"o": "_:b"}]:
        assert db.error(call, ["INSERT", json.dumps(quad | wrong)])
    assert "variables are not allowed" in str(db.error(call, ["DELETE", '{"g": "<x:g>"}']))
    db.execute(call, ["DELETE", json.dumps(quad)])
    assert db.rows("SELECT * FROM rdf.quads") == []


def test_prepared_statements_follow_a_changed_prefix(db):
    db.execute("""
        SELECT rdf.update('INSERT DATA { <a:one> a <a:C> . <b:two> a <b:C> }');
        INSERT INTO rdf.prefixes VALUES ('my', 'a:');
        CREATE FOREIGN TABLE c (iri text OPTIONS (subject 'true'))
        SERVER rdf_local OPTIONS (class 'my:C');
        PREPARE instances AS SELECT iri FROM c""")
    assert db.column("EXECUTE instances") == ["a:one"]
    db.connect().execute("UPDATE rdf.prefixes SET iri = 'b:' WHERE prefix = 'my'")
    assert db.column("EXECUTE instances") == ["b:two"]


INLINE_TERMS = ("true false 0 -7 32767 32768 -2147483649 576460752303423487 "
                "0.0 2.0 -1.5 100.0 0.000001 12345.678 " + " ".join(
                    f'"{text}"^^xsd:{"dateTime" if "T" in text else "date"}' for text in (
                        "2024-02-29", "-0044-03-15", "-9999-01-01", "2024-02-29T23:59:59.999999",
                        "1969-12-31T23:59:59.5Z", "-5000-01-01T00:00:00")))


@pytest.mark.parametrize("column", [
    "boolean", "smallint", "integer", "bigint", "numeric", "numeric(4,1)", "float8", "date",
    "timestamp", "timestamp(0)", "timestamptz", "information_schema.cardinal_number"])
def test_a_value_inside_its_id_converts_as_its_term_does(db, column):
    def outcome(sql, *parameters):
        try:
            return db.value(sql, parameters)
        except psycopg2.DatabaseError as error:
            return error.pgcode

    db.execute(f"""CREATE FOREIGN TABLE t (x {column}, n integer) SERVER rdf_local
                   OPTIONS (query 'SELECT * {{ ?s <x:p> ?x BIND(1 AS ?n) }}')""")
    for term in INLINE_TERMS.split():
        db.execute("SELECT rdf.update(%s)", [f"CLEAR ALL; INSERT DATA {{ <x:s> <x:p> {term} }}"])
        expected = outcome(f"SELECT %s::rdfterm::{column}::text", term)
        assert outcome("SELECT x::text FROM (SELECT * FROM t OFFSET 0) AS t") == expected
        assert outcome(f"""SELECT x::text FROM rdf.query('SELECT * {{ ?s ?p ?x }}')
                           AS t (x {column})""") == expected
