"""What a role may do before and after each grant, and that search_path has no say in it."""

import pytest

DENIED = "42501"
READS = [
    "TABLE rdf.quads",
    "SELECT * FROM rdf.query('SELECT ?s { ?s ?p ?o }') AS (s text)",
    "SELECT rdf.rows('SELECT * { ?s ?p ?o }')",
    "SELECT rdf.rows('SELECT * { ?s ?p ?o }', entailment => 'rdfs')",
    "SELECT rdf.ask('ASK { ?s ?p ?o }')",
    "SELECT rdf.construct('DESCRIBE <urn:ann>')",
    "SELECT rdf.results('SELECT * { ?s ?p ?o }', 'json')",
    "SELECT rdf.results_stream('SELECT * { ?s ?p ?o }', 'json')",
    "SELECT rdf.explain('SELECT * { ?s ?p ?o }')",
    "SELECT rdf.dump()",
    "SELECT rdf.verify()",
    "TABLE rdf.graphs",
    "TABLE rdf.store_stats",
    "TABLE rdf.predicate_stats",
    "TABLE rdf.closures",
]
WRITES = [
    "INSERT INTO rdf.quads VALUES ('<urn:a>', '<urn:p>', '1')",
    "UPDATE rdf.quads SET object = '2' WHERE subject = '<urn:a>'",
    "DELETE FROM rdf.quads WHERE subject = '<urn:a>'",
    "SELECT rdf.update('INSERT DATA { <urn:a> <urn:p> 1 }')",
    "SELECT rdf.update('DELETE WHERE { <urn:a> ?p ?o }')",
    "SELECT rdf.update('CREATE GRAPH <urn:new>')",
    "SELECT rdf.update('DROP GRAPH <urn:g>')",
    "SELECT rdf.load_data('<urn:a> <urn:p> 1 .', 'turtle')",
    "SELECT rdf.materialize_path('more', '<urn:p>+')",
    "SELECT rdf.drop_path('bosses')",
    "SELECT rdf.maintain()",
    "SELECT rdf.schedule('mine', '1 h', source => 'DESCRIBE <urn:ann>', graph => 'urn:copy')",
]
NEVER = [
    "SELECT rdf.load('/no/such/file.ttl')",
    "SELECT rdf.ask('ASK {}', server => 'elsewhere')",
    "SELECT rdf.update('CLEAR ALL', server => 'elsewhere')",
    "SELECT rdf.schedule('j', '1 h', source => 'DESCRIBE <urn:a>', graph => 'urn:g', "
    "server => 'elsewhere')",
    "SELECT rdf.schedule('j', '1 h', 'ages')",
    "SELECT rdf.schedule('ages', '1 h', source => 'DESCRIBE <urn:a>', graph => 'urn:g')",
    "SELECT rdf.schedule('j', '1 h', source => 'http://127.0.0.1:1/data', graph => 'urn:g')",
    "SELECT rdf.create_text_index()",
    "SELECT rdf.register_function('urn:f', 'md5(text)')",
    "SELECT rdf.run_job('ages')",
    "SELECT rdf.unschedule('ages')",
    "SELECT rdf.reset_endpoint_stats()",
    "INSERT INTO rdf.prefixes VALUES ('mine', 'urn:mine:')",
    "TRUNCATE rdf.quads",
    "TABLE rdf_store.blocks",
    "TABLE rdf_store.jobs",
    "TABLE person",
    "CREATE SERVER mine FOREIGN DATA WRAPPER sparql_fdw",
    "CREATE FOREIGN TABLE mine (subject text) SERVER rdf_local",
    'IMPORT FOREIGN SCHEMA "default" FROM SERVER rdf_local INTO public',
]


@pytest.fixture(scope="module")
def store(module_db, make_oxigraph):
    module_db.execute("""
        SELECT rdf.update('INSERT DATA { <urn:ann> a <urn:Person> ; <urn:age> 30 ; <urn:pin> 1234 .
            <urn:bob> a <urn:Person> ; <urn:age> 12 ; <urn:boss> <urn:ann> .
            GRAPH <urn:g> { <urn:ann> <urn:age> 31 } }');
        SELECT rdf.materialize_path('bosses', '<urn:boss>+');
        CREATE FOREIGN TABLE person (iri text OPTIONS (subject 'true'),
            age int OPTIONS (predicate '<urn:age>'))
            SERVER rdf_local OPTIONS (class '<urn:Person>');
        CREATE MATERIALIZED VIEW ages AS SELECT age FROM person;
        SELECT rdf.schedule('ages', '1 day', 'ages'), rdf.run_job('ages');
        CREATE SERVER elsewhere FOREIGN DATA WRAPPER sparql_fdw OPTIONS (endpoint %s);
        GRANT CREATE ON SCHEMA public TO PUBLIC""", [make_oxigraph().url])
    return module_db


class Role:
    """A new role, in a transaction that is rolled back."""

    def __init__(self, db):
        self.db = db
        self.name = db.create_role()

    def grant(self, what):
        self.db.execute(f"RESET ROLE; GRANT {what} TO {self.name}")

    def outcome(self, statement):
        """The SQLSTATE of a statement that fails, and then changes nothing; else None."""
        self.db.execute(f"SET ROLE {self.name}; SAVEPOINT attempt")
        try:
            self.db.execute(statement)
        except self.db.connection.Error as error:
            self.db.execute("ROLLBACK TO attempt")
            return error.pgcode
        return None

    def exceptions(self, statements, expected):
        outcomes = {statement: self.outcome(statement) for statement in statements}
        return {statement: code for statement, code in outcomes.items() if code != expected}


@pytest.fixture
def role(store, tx):
    return Role(tx)


def test_a_new_role_can_do_nothing(role, store):
    assert role.exceptions(READS + WRITES + NEVER, DENIED) == {}
    assert store.rows("TABLE rdf.jobs") == store.rows("TABLE rdf.job_runs") == []


def test_no_table_of_the_extension_is_open_but_the_settings(role, store):
    assert store.column("""
        SELECT oid::regclass::text FROM pg_class
        WHERE relnamespace IN ('rdf'::regnamespace, 'rdf_store'::regnamespace)
          AND relkind IN ('r', 'f') AND (
              has_table_privilege(%(r)s, oid, 'INSERT, UPDATE, DELETE, TRUNCATE, TRIGGER') OR
              has_table_privilege(%(r)s, oid, 'SELECT')
              AND relname NOT IN ('prefixes', 'functions'))
        """, {"r": role.name}) == []


def test_one_statement_grants_reading(role):
    role.grant("SELECT ON rdf.quads")
    assert role.exceptions(READS, None) == {}
    assert role.exceptions(WRITES + NEVER, DENIED) == {}


def test_one_statement_grants_writing(role):
    role.grant("SELECT, INSERT, UPDATE, DELETE ON rdf.quads")
    assert role.exceptions(READS + WRITES, None) == {}
    assert role.exceptions(NEVER, DENIED) == {}


def test_inserting_gives_neither_reading_nor_deleting(role):
    role.grant("INSERT ON rdf.quads")
    assert role.outcome("SELECT rdf.update('INSERT DATA { <urn:a> <urn:p> 1 }')") is None
    assert role.exceptions(READS + [
        "SELECT rdf.update('INSERT { <urn:a> <urn:p> ?o } WHERE { ?s <urn:pin> ?o }')",
        "SELECT rdf.update('DELETE DATA { <urn:a> <urn:p> 1 }')",
        "SELECT rdf.update('CLEAR ALL')"], DENIED) == {}


def test_a_grant_on_one_table_gives_that_table(role, store):
    role.grant("SELECT ON person")
    assert role.exceptions(READS + WRITES + ["UPDATE person SET age = 1"], DENIED) == {}
    assert store.value("SELECT sum(age) FROM person") == 42
    assert role.outcome("SELECT * FROM person, rdf.quads WHERE iri = subject::text") == DENIED

    role.grant("UPDATE ON person")
    assert role.outcome("UPDATE person SET age = age + 1") is None
    assert store.value("SELECT sum(age) FROM person") == 44


def test_a_table_has_only_its_owners_rights(role, store):
    role.grant("USAGE ON FOREIGN SERVER rdf_local")
    role.grant("SELECT ON person")
    assert role.outcome("CREATE FOREIGN TABLE mine (subject text, predicate text, object text) "
                        "SERVER rdf_local") is None
    reads = ["TABLE mine", "SELECT count(*) FROM person JOIN mine ON subject = iri",
             "EXPLAIN SELECT * FROM mine WHERE object = '1234'", "ANALYZE mine",
             'IMPORT FOREIGN SCHEMA "default" EXCEPT (person) FROM SERVER rdf_local INTO public']
    writes = ["INSERT INTO mine VALUES ('urn:a', 'urn:p', 'x')", "DELETE FROM mine",
              "TRUNCATE mine"]
    assert role.exceptions(reads + writes, DENIED) == {}

    role.grant("SELECT ON rdf.quads")
    assert role.exceptions(reads + ["PREPARE mine AS TABLE mine; EXECUTE mine"], None) == {}
    assert role.exceptions(writes, DENIED) == {}
    store.execute(f"RESET ROLE; REVOKE SELECT ON rdf.quads FROM {role.name}")
    assert role.outcome("EXECUTE mine") == DENIED


@pytest.mark.parametrize("barrier", [
    "CREATE VIEW adult WITH (security_barrier) AS SELECT * FROM person WHERE age >= 18",
    "CREATE TABLE adult (iri text, age int); ALTER FOREIGN TABLE person INHERIT adult; "
    "ALTER TABLE adult ENABLE ROW LEVEL SECURITY; CREATE POLICY p ON adult USING (age >= 18)"])
def test_barriers_hold_under_pushdown(role, store, barrier):
    store.execute(barrier)
    role.grant("SELECT ON adult")
    assert role.outcome("""CREATE FUNCTION tell(text) RETURNS boolean LANGUAGE plpgsql
        IMMUTABLE COST 0.0001 AS $$ BEGIN RAISE NOTICE '%', $1; RETURN true; END $$""") is None
    store.notices.clear()
    assert store.column("SELECT iri FROM adult WHERE tell(iri) AND 100 / (age - 12) > 0") == [
        "urn:ann"]
    assert store.notices == ["NOTICE:  urn:ann\n"]


def test_search_path_changes_nothing(role, store):
    """Everything runs with decoys ahead of pg_catalog, and with the extension's schema absent."""
    store.execute("CREATE SCHEMA decoy; CREATE SCHEMA imported; GRANT USAGE ON SCHEMA decoy "
                  "TO PUBLIC")
    for number, (name, left, right) in enumerate(
            (name, left, right) for name in ["=", "<>", "<", ">", "<=", ">=", "+", "||"]
            for left, right in [("text", "text"), ("name", "name"), ("oid", "oid"),
                                ("int4", "int4"), ("int8", "int4"), ("int8", "int8")]):
        store.execute(f"""
            CREATE FUNCTION decoy.f{number}({left}, {right}) RETURNS boolean LANGUAGE plpgsql
                AS $$ BEGIN RAISE 'a decoy was called'; END $$;
            CREATE OPERATOR decoy.{name} (FUNCTION = decoy.f{number},
                                          LEFTARG = {left}, RIGHTARG = {right})""")
    for name in "now", "clock_timestamp", "current_database":
        store.execute(f"CREATE FUNCTION decoy.{name}() RETURNS boolean LANGUAGE plpgsql "
                      "AS $$ BEGIN RAISE 'a decoy was called'; END $$")
    for name in "rdfterm", "quads", "prefixes", "blocks", "jobs", "pg_class", "pg_constraint":
        store.execute(f"CREATE TABLE decoy.{name} (); CREATE TEMP TABLE {name} ()")
    store.execute("CREATE TABLE copy (age int); SET LOCAL search_path = pg_temp, decoy, pg_catalog")

    for statement in READS + WRITES:
        store.execute(statement.replace(" = '<", " OPERATOR(public.=) '<"))
    store.execute("""
        INSERT INTO rdf.prefixes VALUES ('mine', 'urn:');
        IMPORT FOREIGN SCHEMA "default" FROM SERVER rdf_local INTO imported;
        SELECT rdf.schedule('copy', '1 h', 'public.copy', 'imported.person')""")
    assert store.column("SELECT rdf.run_job(name) FROM rdf.jobs") == ["succeeded"] * 3
    assert store.column("SELECT age FROM public.copy ORDER BY 1") == [12, 30]
    assert store.value("SELECT rdf.ask('ASK { mine:ann mine:age 30 }')")
    store.execute("SELECT rdf.register_function('urn:f', 'md5(text)'), rdf.create_text_index()")
    assert store.value("""SELECT rdf.ask('ASK { FILTER (STRLEN(mine:f("a")) = 32) }')""")
    assert store.value("SELECT rdf.ask('ASK {}', server => 'elsewhere')")
    store.execute("SELECT rdf.unregister_function('urn:f'), rdf.drop_text_index()")


def test_a_reader_can_see_how_the_store_is_doing(db):
    name = db.create_role()
    db.execute(f"GRANT SELECT ON rdf.quads TO {name}; SELECT rdf.create_text_index()")
    reader = db.connect(name)
    for view in db.column("SELECT viewname FROM pg_views WHERE schemaname = 'rdf'"):
        reader.rows(f"TABLE rdf.{view}")
    assert reader.column("TABLE rdf.text_indexes") == ["pg_catalog.simple"]
