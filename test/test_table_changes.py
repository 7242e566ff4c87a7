"""A connection keeps descriptions of tables and plans, which must follow every change."""

import pytest

NAMES = "SELECT name FROM thing"


@pytest.fixture
def things(db):
    db.execute("""
        INSERT INTO rdf.prefixes VALUES ('my', 'urn:old:');
        SELECT rdf.update('INSERT DATA { <urn:a> a <urn:Thing> ; <urn:old:name> "old" ;
                                         <urn:new:name> "new" ; <urn:nick> "nick" }');
        CREATE SERVER here FOREIGN DATA WRAPPER sparql_fdw;
        CREATE FOREIGN TABLE thing (name text OPTIONS (predicate 'my:name'))
            SERVER here OPTIONS (class '<urn:Thing>')""")
    assert db.column(NAMES) == ["old"]
    return db


@pytest.mark.parametrize("change, names", [
    ("ALTER FOREIGN TABLE thing ALTER name OPTIONS (SET predicate '<urn:nick>')", ["nick"]),
    ("ALTER FOREIGN TABLE thing OPTIONS (SET class '<urn:Other>')", []),
    ("UPDATE rdf.prefixes SET iri = 'urn:new:' WHERE prefix = 'my'", ["new"]),
])
@pytest.mark.parametrize("query", [NAMES, "EXECUTE names"])
def test_a_change_counts_until_it_is_rolled_back(things, change, names, query):
    things.execute(f"PREPARE names AS {NAMES}; EXECUTE names")
    things.execute(f"BEGIN; {change}")
    assert things.column(query) == names
    things.execute("ROLLBACK")
    assert things.column(query) == ["old"]
    things.connect().execute(change)
    assert things.column(query) == names


def test_a_change_to_the_server_counts(things):
    def is_pushed():
        return "Filter:" not in str(things.column(f"EXPLAIN {NAMES} WHERE name = 'old'"))

    assert is_pushed()
    things.connect().execute("ALTER SERVER here OPTIONS (pushdown 'false')")
    assert not is_pushed()


def test_a_plan_made_under_an_old_snapshot_has_the_new_prefixes(things):
    things.execute(f"PREPARE names AS {NAMES}")
    things.execute("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1")
    things.connect().execute("UPDATE rdf.prefixes SET iri = 'urn:new:' WHERE prefix = 'my'")
    things.execute("EXECUTE names; COMMIT")
    assert things.column("EXECUTE names") == ["new"]


def test_a_cursor_outlives_its_description(things):
    things.execute(f"BEGIN; DECLARE names CURSOR FOR {NAMES}")
    things.execute("UPDATE rdf.prefixes SET iri = 'urn:new:' WHERE prefix = 'my'")
    assert things.column(NAMES) == ["new"]
    assert things.column("FETCH ALL names") == ["old"]


def test_a_plan_can_be_printed(things):
    things.execute("SET debug_print_plan = on; SET debug_pretty_print = off;"
                   "SET client_min_messages = log")
    assert things.column(NAMES) == ["old"]
    assert "urn:old:name" in "".join(things.notices)
