"""INSERT, UPDATE, DELETE and COPY FROM on foreign tables, local and remote."""

import io
import itertools
import random
import threading

import pytest

from support.scripted_endpoint import Reply, ScriptedEndpoint
from support.store import wait_until_blocked

TABLES = """
    CREATE FOREIGN TABLE quads (subject rdfterm, predicate rdfterm, object rdfterm, graph rdfterm)
        SERVER s;
    CREATE FOREIGN TABLE triples (subject text, predicate text, object text) SERVER s;
    CREATE FOREIGN TABLE person (
        iri   text OPTIONS (subject 'true'),
        name  text OPTIONS (predicate '<urn:name>'),
        age   int  OPTIONS (predicate '<urn:age>'),
        boss  text OPTIONS (predicate '<urn:boss>', kind 'iri'),
        motto text OPTIONS (predicate '<urn:motto>', language 'en')
    ) SERVER s OPTIONS (class '<urn:Person>');
    CREATE FOREIGN TABLE person_number (
        iri   text OPTIONS (subject 'true'),
        value int  OPTIONS (predicate '<urn:number>', multi_valued 'true') NOT NULL
    ) SERVER s OPTIONS (class '<urn:Person>');
"""
ANN = "INSERT INTO person (iri, name, age) VALUES ('urn:ann', 'Ann', 30)"
PARTS = """
    CREATE TABLE parts (iri text, n int) PARTITION BY RANGE (n);
    CREATE TABLE low PARTITION OF parts FOR VALUES FROM (0) TO (10);
    CREATE FOREIGN TABLE high (n int OPTIONS (predicate '<urn:n>'),
        iri text OPTIONS (subject 'true')) SERVER s OPTIONS (class '<urn:High>');
    ALTER TABLE parts ATTACH PARTITION high FOR VALUES FROM (10) TO (100);
    INSERT INTO parts VALUES ('urn:a', 1), ('urn:b', 11), ('urn:c', 12);
"""


def set_up(db, options=""):
    db.execute("DROP SERVER IF EXISTS s CASCADE; TRUNCATE rdf.quads")
    db.execute(f"CREATE SERVER s FOREIGN DATA WRAPPER sparql_fdw {options}; {TABLES}")
    return db


@pytest.fixture
def local(module_db):
    yield set_up(module_db)
    module_db.execute("ROLLBACK")


@pytest.fixture
def remote(module_db, oxigraph):
    yield set_up(module_db, f"OPTIONS (endpoint '{oxigraph.url}', dialect 'standard', "
                            f"update_endpoint '{oxigraph.update_url}')")
    module_db.execute("ROLLBACK")


@pytest.fixture(params=["local", "remote"])
def either(request):
    return request.getfixturevalue(request.param)


def add(db, triples):
    db.execute("SELECT rdf.update(%s, server => 's')",
               [f"PREFIX : <urn:> INSERT DATA {{ {triples} }}"])


def stored(db):
    """Every quad, with the usual namespaces left out."""
    return set(db.column(r"""
        SELECT regexp_replace(concat_ws(' ', subject, predicate, object, graph),
                              '<(?:urn:|http://www.w3.org[^#]*#)([^>]*)>', '\1', 'g')
        FROM quads"""))


def updates(endpoint):
    return [request["text"] for request in endpoint.requests() if request["kind"] == "update"]


def test_quads(either):
    assert either.execute("""INSERT INTO quads VALUES ('<urn:a>', '<urn:p>', '1', NULL),
        ('<urn:a>', '<urn:p>', '"x"@en', '<urn:g>'), ('<urn:b>', '<urn:p>', '2', NULL)""") == 3
    assert either.column("UPDATE quads SET graph = '<urn:h>' WHERE object = '1' "
                         "RETURNING rdf.str(subject)") == ["urn:a"]
    assert either.column("DELETE FROM quads WHERE subject = '<urn:b>' RETURNING object::int") == [2]
    assert stored(either) == {'a p "1"^^integer h', 'a p "x"@en g'}


def test_text_stays_text(either):
    texts = ['a\\" } ; DROP ALL ; #', "", "http://example.org/", "_:b", "line\nbreak", r"\u0022"]
    either.execute("INSERT INTO triples SELECT 'urn:a', 'urn:p', unnest(%s)", [texts])
    assert sorted(either.column("SELECT rdf.str(object) FROM quads WHERE rdf.is_literal(object)")
                  ) == sorted(texts)
    assert either.execute("DELETE FROM triples") == len(texts)
    assert stored(either) == set()


def test_a_class_table(either):
    either.execute("INSERT INTO person VALUES ('urn:ann', 'Ann', 30, 'urn:bob', 'Onward')")
    add(either, ':ann :other 1 ; :motto "Avanti"@it')
    unshown = {'ann other "1"^^integer', 'ann motto "Avanti"@it'}
    assert stored(either) == unshown | {'ann type Person', 'ann name "Ann"', 'ann boss bob',
                                        'ann age "30"^^integer', 'ann motto "Onward"@en'}
    assert either.rows("UPDATE person SET age = age + 1, boss = NULL RETURNING name, age") == [
        ("Ann", 31)]
    either.execute("UPDATE person SET iri = 'urn:anne', motto = NULL")
    assert stored(either) == unshown | {'anne type Person', 'anne name "Ann"',
                                        'anne age "31"^^integer'}
    assert either.rows("DELETE FROM person RETURNING *") == [("urn:anne", "Ann", 31, None, None)]
    assert stored(either) == unshown


def test_the_stored_terms_are_removed_or_kept(local):
    add(local, '_:x a :Person ; :name "Anne"@fr ; :age "030"^^xsd:byte')
    local.execute("UPDATE person SET name = 'Annie', age = age")
    assert {quad.split(" ", 1)[1] for quad in stored(local)} == {
        'type Person', 'name "Annie"@fr', 'age "030"^^byte'}
    local.execute("UPDATE person SET age = 300")
    assert local.value("SELECT object::int FROM quads WHERE predicate = '<urn:age>'") == 300
    local.execute("DELETE FROM person")
    assert stored(local) == set()


@pytest.mark.parametrize("column, value, term", [
    ("numeric OPTIONS (predicate '<urn:p>', datatype 'xsd:integer')", "5.00", '"5"^^integer'),
    ("float8 OPTIONS (predicate '<urn:p>', datatype 'xsd:decimal')", "1e-3", '"0.001"^^decimal'),
    ("numeric OPTIONS (predicate '<urn:p>', datatype '<urn:USD>')", "9.99", '"9.99"^^USD'),
    ("bytea OPTIONS (predicate '<urn:p>', datatype 'xsd:hexBinary')", r"'\x00ff'",
     '"00FF"^^hexBinary'),
    ("timestamptz OPTIONS (predicate '<urn:p>')", "'2024-01-01 02:00+02'",
     '"2024-01-01T00:00:00Z"^^dateTime'),
    ("rdfterm OPTIONS (predicate '<urn:p>')", "'\"01\"^^xsd:int'", '"01"^^int'),
])
def test_options_decide_the_term(local, column, value, term):
    local.execute(f"""
        CREATE FOREIGN TABLE t (iri text OPTIONS (subject 'true'), v {column})
            SERVER s OPTIONS (class '<urn:T>', graph '<urn:g>');
        INSERT INTO t VALUES ('urn:a', {value})""")
    assert stored(local) == {"a type T g", f"a p {term} g"}
    assert local.value(f"SELECT v = {value} FROM t")


def test_a_side_table_leaves_the_instance(either):
    either.execute(f"{ANN}; INSERT INTO person_number SELECT 'urn:ann', generate_series(1, 3)")
    assert either.execute("UPDATE person_number SET value = value + 1") == 3
    assert sorted(either.column("SELECT value FROM person_number")) == [2, 3, 4]
    either.execute("DELETE FROM person_number")
    assert stored(either) == {'ann type Person', 'ann name "Ann"', 'ann age "30"^^integer'}


def test_deleting_a_row_leaves_the_instances_other_rows(either):
    add(either, ':ann a :Person ; :name "Ann", "Annie" ; :age 30, 31 ; :boss :bob')
    assert either.error("DELETE FROM person WHERE name = 'Ann' AND age = 30").pgcode == "21000"
    assert either.execute("DELETE FROM person WHERE name = 'Ann'") == 2
    assert either.rows("SELECT name, age, boss FROM person ORDER BY age") == [
        ("Annie", 30, "urn:bob"), ("Annie", 31, "urn:bob")]
    either.execute("DELETE FROM person")
    assert stored(either) == set()


def test_a_statement_may_refer_to_the_whole_row(either):
    either.execute(f"ALTER FOREIGN TABLE person DROP boss; {ANN}")
    assert either.column("UPDATE person p SET motto = p::text WHERE to_jsonb(p)->>'age' = '30' "
                         "RETURNING motto") == ["(urn:ann,Ann,30,)"]
    assert either.column("DELETE FROM person p USING (VALUES (1), (2)) v (n) "
                         "WHERE EXISTS (SELECT WHERE length(p::text) > n) RETURNING age") == [30]
    assert stored(either) == set()


def test_the_whole_row_of_a_partition_or_behind_a_barrier(either):
    either.execute(f"""BEGIN; {PARTS}
        CREATE VIEW some_high WITH (security_barrier) AS
            SELECT * FROM high WHERE high::text LIKE '%c)'""")
    assert sorted(either.column(
        "UPDATE parts p SET n = n + length(p::text) WHERE n > 9 AND now() IS NOT NULL "
        "RETURNING n")) == [21, 22]
    assert either.column("UPDATE some_high SET n = 30 RETURNING iri") == ["urn:c"]
    assert either.column("DELETE FROM parts p WHERE to_jsonb(p)->>'n' = '21' RETURNING iri") == [
        "urn:b"]
    assert either.rows("DELETE FROM parts p USING (VALUES ('(urn:c,30)'), ('')) v (t) "
                       "WHERE p::text = t RETURNING p.*") == [("urn:c", 30)]


def test_a_join_changes_a_row_once(either):
    either.execute(ANN)
    assert either.execute("UPDATE person SET age = n FROM generate_series(1, 3) n") == 1
    assert either.value("SELECT count(*) FROM person") == 1
    assert either.execute("DELETE FROM person USING generate_series(1, 3) n WHERE age <= n") == 1
    assert stored(either) == set()


@pytest.mark.parametrize("in_one_transaction", [False, True])
def test_random_statements_do_what_they_do_to_an_ordinary_table(either, in_one_transaction):
    choose = random.Random(7).choice
    values = {"name": ["NULL", "''", "'a'", "'urn:b'", "'\\\"'", "name || 'x'", "motto"],
              "age": ["NULL", "0", "-5", "age + 1", "length(name)"],
              "boss": ["NULL", "'urn:p1'", "iri"], "motto": ["NULL", "'a'", "name"]}
    conditions = ["true", "age > 0", "name IS NULL", "name = motto", "boss = iri", "age % 2 = 0",
                  "iri IN (SELECT boss FROM {0})", "age = (SELECT max(age) FROM {0})"]
    either.execute("CREATE TEMP TABLE twin (LIKE person)")
    either.execute("BEGIN" if in_one_transaction else "SELECT")
    for step in range(60):
        first, second = choose(list(itertools.permutations(values, 2)))
        statement = choose([
            f"INSERT INTO {{0}} (iri, age) VALUES ('urn:p{step}', {step})",
            f"INSERT INTO {{0}} SELECT iri || '.{step}', name, age FROM {{0}} ORDER BY iri LIMIT 2",
            f"UPDATE {{0}} SET iri = iri || '-{step}' WHERE {choose(conditions)}",
            f"DELETE FROM {{0}} WHERE {choose(conditions)} AND {choose(conditions[1:])}",
            *[f"UPDATE {{0}} SET {first} = {choose(values[first])}, "
              f"{second} = {choose(values[second])} WHERE {choose(conditions)}"] * 3])
        if in_one_transaction and "SELECT" in statement:
            continue  # Only the table that is being changed shows a remote transaction's changes.
        for template in [statement + " RETURNING *"] + ["TABLE {0}"] * (not in_one_transaction):
            assert set(either.rows(template.format("person"))) == set(
                either.rows(template.format("twin"))), statement
    either.execute("COMMIT")
    assert set(either.rows("TABLE person")) == set(either.rows("TABLE twin")) != set()
    either.execute("DROP TABLE twin; DELETE FROM person")
    assert stored(either) == set()


def test_copy_and_many_rows(either):
    rows = "".join(f"urn:p{i},name {i},{i},,\n" for i in range(1100))
    with either.connection.cursor() as cursor:
        cursor.copy_expert("COPY person FROM STDIN (FORMAT csv)", io.StringIO(rows))
    assert either.execute("INSERT INTO person SELECT iri || 'x', name FROM person "
                          "WHERE age < 10") == 10
    assert either.execute("DELETE FROM person WHERE age >= 0") == 1100
    assert len(stored(either)) == 20


def test_savepoints_and_rollback(either):
    either.execute(f"BEGIN; {ANN}; ROLLBACK")
    assert stored(either) == set()
    either.execute(ANN)
    either.execute("""
        BEGIN; UPDATE person SET name = 'Anne';
        SAVEPOINT a; SAVEPOINT b; DELETE FROM person; RELEASE b; ROLLBACK TO a;
        SAVEPOINT c; INSERT INTO person VALUES ('urn:bob'); RELEASE c; SAVEPOINT d""")
    either.error("INSERT INTO person VALUES ('urn:cy'), ('not an IRI')")
    either.execute("ROLLBACK TO d; COMMIT")
    assert either.rows("SELECT iri, name FROM person ORDER BY 1") == [
        ("urn:ann", "Anne"), ("urn:bob", None)]


@pytest.mark.parametrize("statement, sqlstate", [
    ("INSERT INTO person (name) VALUES ('x')", "23502"),
    ("INSERT INTO person_number VALUES ('urn:a', NULL)", "23502"),
    ("INSERT INTO triples VALUES ('urn:a', 'urn:p', NULL)", "23502"),
    ("UPDATE triples SET object = NULL", "23502"),
    ("INSERT INTO person (iri, boss) VALUES ('urn:a', 'urn:b> <urn:c')", "22P02"),
    ("INSERT INTO quads VALUES ('1', '<urn:p>', '1')", "22"),
    ("ALTER FOREIGN TABLE person ALTER name OPTIONS (datatype 'xsd:date'); " + ANN, "22P02"),
    ("ALTER FOREIGN TABLE quads OPTIONS (graph '<urn:g>'); "
     "INSERT INTO quads VALUES ('<urn:a>', '<urn:p>', '1', '<urn:h>')", "23514"),
    ("ALTER FOREIGN TABLE person ALTER name OPTIONS (SET predicate 'rdf:rest/rdf:first'); " + ANN,
     "0A000"),
    ("ALTER FOREIGN TABLE person OPTIONS (updatable 'false'); " + ANN, "55000"),
    ("ALTER FOREIGN TABLE person DROP iri; DELETE FROM person", "55000"),
    ("ALTER FOREIGN TABLE triples OPTIONS (query 'SELECT * { ?subject ?predicate ?object }'); "
     "DELETE FROM triples", "55000"),
    ("TRUNCATE person", "0A000"),
])
def test_refusals(either, statement, sqlstate):
    either.execute(ANN)
    before = stored(either)
    assert either.error(statement).pgcode.startswith(sqlstate)
    assert stored(either) == before


def test_triggers_see_the_changes(local):
    local.execute("""
        CREATE FUNCTION pg_temp.tell() RETURNS trigger LANGUAGE plpgsql AS
            $$ BEGIN RAISE NOTICE 'sum %', (SELECT sum(age) FROM person); RETURN NULL; END $$;
        CREATE TRIGGER tell AFTER INSERT OR UPDATE OR DELETE ON person
            FOR EACH ROW EXECUTE FUNCTION pg_temp.tell()""")
    local.notices.clear()
    local.execute(f"{ANN}; UPDATE person SET age = 31; DELETE FROM person")
    assert [notice.split()[-1] for notice in local.notices] == ["30", "31", "<NULL>"]


@pytest.mark.parametrize("trigger, statement, total", [
    ("INSERT ON parts", "INSERT INTO parts VALUES ('urn:d', 20)", 44),
    ("INSERT ON parts", "COPY parts FROM STDIN", 46),
    ("INSERT ON low FOR EACH ROW", "COPY parts FROM STDIN", 46),
    ("INSERT ON parts", "WITH w AS (INSERT INTO parts VALUES ('urn:d', 20)) SELECT", 44),
    ("UPDATE ON high", "WITH w AS (UPDATE high SET n = n + 1 RETURNING n) TABLE w", 26),
    ("DELETE ON high FOR EACH ROW", "WITH w AS (DELETE FROM high WHERE n = 11) SELECT", 13)])
def test_triggers_see_routed_rows_and_with_queries(local, trigger, statement, total):
    local.execute(f"""BEGIN; {PARTS}
        CREATE FUNCTION tell_total() RETURNS trigger LANGUAGE plpgsql AS
            $$ BEGIN RAISE NOTICE '%', (SELECT sum(n) FROM parts); RETURN NULL; END $$;
        CREATE TRIGGER tell AFTER {trigger} EXECUTE FUNCTION tell_total()""")
    local.notices.clear()
    if statement.startswith("COPY"):
        local.connection.cursor().copy_expert(statement, io.StringIO("urn:d\t20\nurn:e\t2\n"))
        local.execute("SELECT")  # Only now does psycopg2 collect the notices.
    else:
        local.execute(statement)
    assert [notice.split()[-1] for notice in local.notices] == [str(total)]


@pytest.mark.parametrize("table, n", [("high", "11"), ("higher", "100")])
@pytest.mark.parametrize("returning", ["", "RETURNING *"])
def test_a_delete_trigger_on_one_of_two_foreign_partitions(local, table, n, returning):
    local.execute(f"""BEGIN; {PARTS}
        CREATE FOREIGN TABLE higher PARTITION OF parts FOR VALUES FROM (100) TO (200)
            SERVER s OPTIONS (class '<urn:Higher>');
        ALTER FOREIGN TABLE higher ALTER iri OPTIONS (subject 'true'),
                                   ALTER n OPTIONS (predicate '<urn:n>');
        INSERT INTO parts VALUES ('urn:d', 100);
        CREATE FUNCTION tell_old() RETURNS trigger LANGUAGE plpgsql AS
            $$ BEGIN RAISE NOTICE '%', OLD.n; RETURN OLD; END $$;
        CREATE TRIGGER tell BEFORE DELETE ON {table} FOR EACH ROW EXECUTE FUNCTION tell_old()""")
    local.notices.clear()
    assert local.execute(f"DELETE FROM parts WHERE n <> 12 {returning}") == 3
    assert [notice.split()[-1] for notice in local.notices] == [n]


def test_partitions_and_with_queries(local):
    local.execute(f"""{PARTS}
        UPDATE parts SET n = n + 1;
        WITH gone AS (DELETE FROM parts WHERE n < 13 RETURNING *)
            INSERT INTO person (iri, age) TABLE gone""")
    assert local.rows("TABLE parts") == [("urn:c", 13)]
    assert local.error("UPDATE parts SET n = 1").pgcode == "23514"
    assert sorted(local.column("SELECT age FROM person")) == [2, 12]
    local.execute("DROP TABLE parts")


@pytest.mark.parametrize("has_trigger", [False, True])
def test_a_row_that_a_statement_deletes_and_inserts_stays(either, has_trigger):
    either.execute(f"""{ANN};
        CREATE FOREIGN TABLE retired (iri text OPTIONS (subject 'true'),
            name text OPTIONS (predicate '<urn:name>')) SERVER s OPTIONS (class '<urn:Retired>')""")
    if has_trigger:
        either.execute("""
            CREATE OR REPLACE FUNCTION pg_temp.pass() RETURNS trigger LANGUAGE plpgsql AS
                $$ BEGIN RETURN NEW; END $$;
            CREATE TRIGGER pass BEFORE INSERT ON person
                FOR EACH ROW EXECUTE FUNCTION pg_temp.pass()""")
    either.execute("WITH gone AS (DELETE FROM person RETURNING *) "
                   "INSERT INTO person SELECT iri, name, age + 1 FROM gone")
    assert either.rows("SELECT name, age FROM person") == [("Ann", 31)]
    either.execute("WITH gone AS (DELETE FROM person RETURNING *) "
                   "INSERT INTO retired SELECT iri, name FROM gone")
    assert stored(either) == {"ann type Retired", 'ann name "Ann"'}
    either.execute("WITH back AS (INSERT INTO person TABLE retired) DELETE FROM retired")
    assert stored(either) == {"ann type Person", 'ann name "Ann"'}


@pytest.mark.parametrize("first", ["UPDATE person SET age = 31", "DELETE FROM person"])
def test_two_parts_of_a_statement_change_a_row_once(either, first):
    either.execute(ANN)
    either.execute(f"WITH w AS ({first}) UPDATE person SET age = 32")
    assert either.column("SELECT age FROM person") == [32]


def test_rows_cannot_be_chosen_by_ctid(either):
    either.execute(ANN)
    error = either.error("DELETE FROM person WHERE ctid IN (SELECT ctid FROM person LIMIT 1)")
    assert (error.pgcode, "ctid" in error.diag.message_primary) == ("0A000", True)
    either.execute(PARTS)
    assert either.column("SELECT n FROM parts ORDER BY n FOR UPDATE") == [1, 11, 12]
    either.execute("DROP TABLE parts")


def test_no_update_is_lost(local):
    local.execute(ANN)
    other = local.connect()
    local.execute("BEGIN; UPDATE person SET age = age + 1")
    waiting = threading.Thread(target=other.execute, args=["UPDATE person SET age = age + 1"])
    waiting.start()
    wait_until_blocked(local, other)
    local.execute("COMMIT")
    waiting.join()
    assert local.column("SELECT age FROM person") == [32]

    other.execute("BEGIN ISOLATION LEVEL REPEATABLE READ; TABLE person")
    local.execute("UPDATE person SET age = age + 1")
    assert other.error("UPDATE person SET age = age + 1").pgcode == "40001"


def test_a_transaction_is_one_request_at_commit(remote, oxigraph):
    remote.execute(ANN)
    oxigraph.clear_requests()
    remote.execute("BEGIN; UPDATE person SET age = 31; INSERT INTO person VALUES ('urn:bob')")
    remote.execute("UPDATE person SET age = 32, motto = 'a'; UPDATE person SET motto = 'b'")
    assert remote.rows("SELECT iri, age FROM person") == [("urn:ann", 30)]
    assert updates(oxigraph) == []
    remote.execute("COMMIT")
    assert len(updates(oxigraph)) == 1
    assert remote.rows("SELECT age, motto FROM person ORDER BY iri") == [(32, "b"), (32, "b")]

    remote.execute("UPDATE person SET age = 1; DELETE FROM person")
    assert stored(remote) == set()


@pytest.mark.parametrize("statements, counts, left", [
    (["INSERT INTO person VALUES ('urn:b', 'B')", "DELETE FROM person WHERE iri = 'urn:b'"],
     [1, 1], {"ann type Person", 'ann name "Ann"', 'ann age "30"^^integer'}),
    (["UPDATE person SET age = age + 1"] * 2 + ["UPDATE person SET name = NULL WHERE age = 30"],
     [1, 1, 0], {"ann type Person", 'ann name "Ann"', 'ann age "32"^^integer'}),
    (["UPDATE person SET age = 5", "DELETE FROM person WHERE age = 5", "UPDATE person SET age = 1"],
     [1, 1, 0], set()),
    (["DELETE FROM person", ANN, "UPDATE person SET iri = 'urn:b', age = NULL",
      "UPDATE triples SET object = object || '!' WHERE predicate = 'urn:name'"],
     [1, 1, 1, 1], {"b type Person", 'b name "Ann!"'}),
    (["INSERT INTO person_number VALUES ('urn:ann', 1), ('urn:ann', 2)",
      "DELETE FROM person WHERE name IS NULL", "DELETE FROM person_number WHERE value = 1",
      "DELETE FROM person"], [2, 0, 1, 1], {'ann number "2"^^integer'}),
    (["UPDATE quads SET graph = '<urn:g>'", "UPDATE person SET age = 1",
      "DELETE FROM quads WHERE graph = '<urn:g>' AND predicate <> '<urn:name>'"],
     [3, 0, 2], {'ann name "Ann" g'}),
    (["SAVEPOINT a; DELETE FROM person; ROLLBACK TO a; UPDATE person SET age = age + 1",
      "INSERT INTO person (iri, age) VALUES ('urn:ann', 7)", "DELETE FROM person WHERE age > 9"],
     [1, 1, 1], {"ann type Person", 'ann name "Ann"', 'ann age "7"^^integer'}),
])
def test_a_statement_finds_what_earlier_ones_left(either, statements, counts, left):
    either.execute(ANN)
    either.execute("BEGIN")
    assert [either.execute(statement) for statement in statements] == counts
    either.execute("COMMIT")
    assert stored(either) == left


def test_a_failure_at_commit_undoes_the_local_work(remote):
    with ScriptedEndpoint(Reply("out of space", 500)) as failing:
        remote.execute("ALTER SERVER s OPTIONS (SET update_endpoint %s)", [failing.url])
        remote.execute(f"BEGIN; CREATE TABLE work (); {ANN}")
        assert "at commit" in str(remote.error("COMMIT"))
        assert len(failing.requests) == 1
    assert remote.value("SELECT to_regclass('work')") is None


def test_what_an_endpoint_cannot_take(remote, oxigraph):
    add(remote, '[] a :Person ; :age 1')
    oxigraph.clear_requests()
    assert "blank node" in str(remote.error("DELETE FROM person"))
    assert "blank node" in str(remote.error("UPDATE person SET name = 'x'"))
    assert remote.error(f"BEGIN; {ANN}; PREPARE TRANSACTION 'p'").pgcode == "0A000"
    remote.execute("ROLLBACK; ALTER SERVER s OPTIONS (DROP update_endpoint)")
    assert "update_endpoint" in str(remote.error(ANN))
    assert updates(oxigraph) == []


@pytest.mark.parametrize("text, datatype", [("INF", "double"), ("P1D", "duration")])
def test_what_virtuoso_would_not_remove_is_refused(module_db, virtuoso, text, datatype):
    db = set_up(module_db, f"OPTIONS (endpoint '{virtuoso.union_url}', "
                           f"update_endpoint '{virtuoso.union_url}')")
    db.execute(f"ALTER FOREIGN TABLE person OPTIONS (graph '<urn:{datatype}>'), "
               "ADD odd text OPTIONS (predicate '<urn:odd>')")
    virtuoso.load(f'<urn:eve> a <urn:Person> ; <urn:odd> "{text}"^^'
                  f"<http://www.w3.org/2001/XMLSchema#{datatype}> .", f"urn:{datatype}")
    assert db.error("UPDATE person SET odd = NULL").pgcode == "0A000"
    db.execute("UPDATE person SET age = 1")
    assert db.column("SELECT age FROM person") == [1]


def test_virtuoso_keeps_two_kinds_of_string_and_rounds_doubles(module_db, virtuoso):
    virtuoso.clear("urn:writes")
    db = set_up(module_db, f"OPTIONS (endpoint '{virtuoso.union_url}', "
                           f"update_endpoint '{virtuoso.union_url}')")
    db.execute("ALTER FOREIGN TABLE person OPTIONS (graph '<urn:writes>'), "
               "ADD height float8 OPTIONS (predicate '<urn:height>')")
    virtuoso.load('<urn:bob> a <urn:Person> ; <urn:age> 1 ; <urn:height> -1.23456789e-7 ; '
                  '<urn:name> "Bob"^^<http://www.w3.org/2001/XMLSchema#string> .', "urn:writes")
    db.execute(ANN)
    db.execute("UPDATE person SET age = age + 1, name = name || '!', height = 1.87654321")
    assert db.rows("SELECT name, age, round(height::numeric, 2)::text FROM person ORDER BY 1") == [
        ("Ann!", 31, "1.88"), ("Bob!", 2, "1.88")]
    db.execute("UPDATE person SET age = 5; DELETE FROM person WHERE age = 5")
    assert virtuoso.query("SELECT * FROM <urn:writes> { ?s ?p ?o }")["results"]["bindings"] == []

    virtuoso.load("<urn:cy> a <urn:Person> ; <urn:height> 1e0, 0.999997e0 .", "urn:writes")
    db.execute("UPDATE person SET height = 2 WHERE height = 1")
    assert db.column("SELECT height FROM person ORDER BY 1") == [0.999997, 2]

    db.execute("DELETE FROM person")
    db.execute("ALTER FOREIGN TABLE person ALTER height TYPE numeric")
    virtuoso.load('<urn:di> a <urn:Person> ; <urn:height> 0.12345678901234567 .', "urn:writes")
    db.execute("UPDATE person SET height = 3")
    assert db.column("SELECT height FROM person") == [3]
