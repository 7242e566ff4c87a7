"""The option validator, and the errors for a table whose options contradict each other."""

import pytest

SERVER = "CREATE SERVER s FOREIGN DATA WRAPPER sparql_fdw OPTIONS ({})"
TABLE = "CREATE FOREIGN TABLE t (a text) SERVER rdf_local OPTIONS ({})"
COLUMN = "CREATE FOREIGN TABLE t (a text OPTIONS ({})) SERVER rdf_local"
MAPPING = "CREATE USER MAPPING FOR PUBLIC SERVER rdf_local OPTIONS ({})"


@pytest.mark.parametrize("statement, valid, invalid", [
    (SERVER, {"endpoint", "timeout", "pushdown", "batch_size"}, {"class", "password"}),
    (TABLE, {"query", "class", "graph", "on_error", "page_size"}, {"endpoint", "kind"}),
    (COLUMN, {"variable", "subject", "predicate", "kind", "datatype"}, {"query"}),
    (MAPPING, {"user", "password", "token"}, {"endpoint", "pushdown"}),
])
def test_an_unknown_option_lists_the_valid_ones(tx, statement, valid, invalid):
    error = tx.error(statement.format("colour 'red'"))
    listed = set(error.diag.message_hint.split(": ")[1].split(", "))
    assert error.pgcode == "HV00D" and valid <= listed and not invalid & listed


@pytest.mark.parametrize("statement, options, message", [
    (SERVER, "pushdown 'maybe'", "Boolean"),
    (SERVER, "fdw_tuple_cost '-1'", "zero or more"),
    (SERVER, "update_endpoint 'http://127.0.0.1:1/'", 'needs option "endpoint"'),
    (TABLE, "query 'SELECT ?a { ?a ?b }'", "line 1"),
    (TABLE, "query 'ASK {}'", "must be a SELECT"),
    (TABLE, "query 'SELECT * {}', class 'ex:C'", "cannot be used together"),
    (TABLE, "class 'http://example.org/C'", "<iri> or prefix:name"),
    (TABLE, "class '<C>'", "IRI"),
    (TABLE, "class '<urn:a> . ?s ?p ?o'", 'option "class"'),
    (TABLE, "on_error 'skip'", "error or null"),
    (TABLE, "entailment 'owl'", "owl-rl"),
    (TABLE, "language 'en'", "serql"),
    (COLUMN, "predicate 'rdfs:label/'", 'option "predicate"'),
    (COLUMN, "kind 'blank'", "iri or literal"),
    (COLUMN, "language 'en\"'", "language tag"),
    (COLUMN, "kind 'iri', language 'en'", "cannot have a language"),
    (COLUMN, "language 'en', datatype 'xsd:string'", "cannot be used together"),
    (COLUMN, "subject 'true', predicate 'rdfs:label'", "cannot be used with"),
])
def test_bad_values_are_refused(tx, statement, options, message):
    assert message in str(tx.error(statement.format(options)))


@pytest.mark.parametrize("columns, options, message", [
    ("name text", "query 'SELECT ?a ?b { ?a ?b ?name }'", "The query selects ?a ?b."),
    ("ab text", "query 'SELECT ?aB ?Ab { ?aB ?Ab [] }'", "several variables"),
    ("name text", "class 'foaf:Person'", 'needs option "subject" or "predicate"'),
    ("name text", "graph '<urn:g>'", "is not subject, predicate, object or graph"),
    ("name text OPTIONS (predicate 'foaf:name')", "graph '<urn:g>'", 'no option "class"'),
    ("iri text OPTIONS (subject 'true')", "class 'nowhere:C'", "nowhere"),
])
def test_a_table_that_makes_no_sense_says_why(tx, columns, options, message):
    tx.execute(f"CREATE FOREIGN TABLE t ({columns}) SERVER rdf_local OPTIONS ({options})")
    error = str(tx.error("SELECT * FROM t"))
    assert message in error and 'foreign table "t"' in error


def test_columns_find_their_variables(tx):
    tx.execute("""
        CREATE FOREIGN TABLE t (cityLabel text, gone int, n int OPTIONS (variable '?size'))
        SERVER rdf_local OPTIONS (query 'SELECT * { VALUES (?size ?cityLabel) { (7 "Rome") } }');
        ALTER FOREIGN TABLE t DROP gone""")
    assert tx.rows("SELECT * FROM t") == [("Rome", 7)]


def test_tables_that_use_own_prefixes_survive_dump_and_restore(db, cluster):
    db.execute("""
        INSERT INTO rdf.prefixes VALUES ('my', 'http://example.org/');
        SELECT rdf.update('INSERT DATA { my:a a my:C ; my:p 1 }');
        CREATE FOREIGN TABLE t (p int OPTIONS (predicate 'my:p'))
            SERVER rdf_local OPTIONS (class 'my:C');
        CREATE MATERIALIZED VIEW copy AS TABLE t""")
    with cluster.restored_copy(db) as restored:
        assert restored.column("TABLE t UNION ALL TABLE copy") == [1, 1]


def test_an_option_that_needs_another_is_warned_of(db):
    db.execute("""CREATE SERVER s FOREIGN DATA WRAPPER sparql_fdw;
                  CREATE USER MAPPING FOR PUBLIC SERVER s OPTIONS (password 'p')""")
    assert db.notices.pop() == 'WARNING:  option "password" has no effect without option "user"\n'
    db.execute("ALTER USER MAPPING FOR PUBLIC SERVER s OPTIONS (ADD user 'u')")
    assert db.notices == []
