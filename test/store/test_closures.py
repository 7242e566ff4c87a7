"""Materialized closures give the answers that walking gives, in every snapshot."""

import random
from concurrent.futures import ThreadPoolExecutor

import pytest

from support.store import count, delete, insert, iri, load, quad, update, wait_until_blocked

PATHS = ["ex:p+", "ex:q*", "(^ex:p)+", "(ex:p|^ex:q)+", "(ex:p/ex:q)+", "(ex:p/^ex:q/ex:r?)*",
         "(^(ex:p/ex:q))+", "(ex:p?/ex:q*)+", "(ex:r/(ex:p|ex:q)+)+", "(!ex:p)+",
         "(!(ex:p|^ex:q))+", "(ex:p/ex:absent|ex:r)+", "(^(ex:p+/^ex:r))+"]


@pytest.fixture
def db(module_db):
    module_db.execute("ROLLBACK; RESET ALL; SELECT rdf.drop_path(name) FROM rdf.closures;"
                      "INSERT INTO rdf.prefixes VALUES ('ex', 'http://example.org/')"
                      " ON CONFLICT DO NOTHING")
    update(module_db, "DROP ALL")
    return module_db


def chain(length, graph=None):
    return {quad(n, "p", n + 1, graph) for n in range(length)}


def materialize(db, name, path, graph=None):
    return db.value("SELECT rdf.materialize_path(%s, %s, %s)", [name, path, graph])


def status(db):
    return db.rows("SELECT status, pairs FROM rdf.closures ORDER BY name")


def uses_closure(db, pattern):
    plan = db.column("SELECT rdf.explain(%s)", [f"SELECT * {{ {pattern} }}"])
    return "closure" in "\n".join(plan).lower()


def answers(db, node):
    return {pattern: sorted(db.column("SELECT rdf.rows(%s)::text", [f"SELECT * {{ {pattern} }}"]))
            for path in PATHS
            for pattern in [f"?a {path} ?b", f"{node} {path} ?b", f"?a {path} {node}"]}


@pytest.mark.parametrize("seed", range(2))
def test_random_graphs_with_and_without_closures(db, seed):
    rng = random.Random(seed)
    quads = set()
    for path in PATHS:
        materialize(db, path, path)
    for _ in range(12):
        if quads and rng.random() < 0.25:
            removed = rng.sample(sorted(quads), 1)
            delete(db, *removed)
            quads.difference_update(removed)
        for _ in range(2):
            added = {quad(rng.randrange(25), rng.choice("pqr"), rng.randrange(25))
                     for _ in range(2)}
            insert(db, *added)
            quads |= added
        node = iri(rng.randrange(25))
        before_refresh = answers(db, node)
        db.execute("SELECT rdf.maintain()")
        assert db.value("SELECT bool_and(is_current) AND rdf.verify() FROM rdf.closures")
        with_closures = answers(db, node)
        db.execute("BEGIN; SELECT rdf.drop_path(name) FROM rdf.closures")
        assert before_refresh == with_closures == answers(db, node)
        db.execute("ROLLBACK")


def test_only_relevant_writes_affect_a_closure(db):
    load(db, chain(4) | chain(2, "g"))
    assert materialize(db, "default", "ex:p+") == 10
    assert materialize(db, "named", "ex:p*", "http://example.org/g") == 3
    for pattern in "?a ex:p+ ?b", "ex:1 ex:p* ?b", "?a ^ex:p+ ex:1", "GRAPH ex:g { ?a ex:p+ ?b }":
        assert uses_closure(db, pattern)
    assert not uses_closure(db, "?a ex:q+ ?b")

    insert(db, quad(1, "q", 2), quad(1, "p", 2, "other"), quad(1, "p", 2))
    assert status(db) == [("current", 10), ("current", 3)]
    insert(db, quad(4, "p", 0))
    delete(db, quad(0, "p", 1, "g"))
    assert status(db) == [("behind", 10), ("stale", 3)]
    assert not uses_closure(db, "?a ex:p+ ?b")
    db.execute("SELECT rdf.maintain()")
    assert status(db) == [("current", 25), ("current", 1)]


def test_a_foreign_table_uses_a_closure_while_it_is_current(db):
    load(db, chain(3))
    materialize(db, "ancestry", "ex:p+")
    db.execute("BEGIN; CREATE FOREIGN TABLE pair (a text, b text) SERVER rdf_local "
               "OPTIONS (query 'SELECT ?a ?b { ?a ex:p+ ?b }')")
    assert len(db.rows("TABLE pair")) == 6
    insert(db, quad(3, "p", 4))
    assert len(db.rows("TABLE pair")) == 10
    # EXPLAIN does not show it, so pass the old pairs off as current and see them come back.
    db.execute("UPDATE rdf_store.closures SET status = 'c'")
    assert len(db.rows("TABLE pair")) == 6


def test_an_insert_rewrites_few_blocks_of_a_large_closure(db):
    db.execute("SET maintenance_work_mem = '1MB'")
    load(db, chain(400))
    assert materialize(db, "c", "ex:p+") == 80200
    insert(db, quad("leaf", "p", 398))
    db.execute("CREATE TEMPORARY TABLE before AS TABLE rdf_store.blocks; SELECT rdf.maintain()")
    assert status(db) == [("current", 80203)]
    assert db.value("SELECT count(*) FROM (TABLE rdf_store.blocks EXCEPT TABLE before) new") < 30
    assert db.value("SELECT rdf.verify()")


def test_each_snapshot_has_its_own_closure(db):
    load(db, chain(3))
    materialize(db, "c", "ex:p+")
    with db.connect() as old:
        old.execute("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1")
        insert(db, quad(3, "p", 4))
        db.execute("SELECT rdf.maintain()")
        assert uses_closure(old, "?a ex:p+ ?b")
        assert (count(old, "?a ex:p+ ?b"), count(db, "?a ex:p+ ?b")) == (6, 10)


def test_writer_marks_a_closure_that_its_snapshot_lacks(db):
    load(db, chain(3))
    with db.connect() as old:
        old.execute("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1")
        materialize(db, "c", "ex:p+")
        insert(old, quad(3, "p", 4))
        assert count(old, "?a ex:p+ ?b") == 10
        old.execute("COMMIT")
    assert status(db) == [("behind", 6)]


def test_refresh_that_a_write_overtakes_is_computed_again(db):
    load(db, chain(5))
    materialize(db, "c", "ex:p+")
    delete(db, quad(4, "p", 5))
    with db.connect() as refresher, ThreadPoolExecutor(1) as background:
        db.execute("BEGIN")
        delete(db, quad(3, "p", 4))
        refresh = background.submit(refresher.execute, "SELECT rdf.maintain()")
        wait_until_blocked(db, refresher)
        db.execute("COMMIT")
        refresh.result()
    assert status(db) == [("current", 6)]


def test_closure_past_the_limit_is_refused_until_it_shrinks(db):
    db.execute("SET sparql_fdw.max_closure_pairs = 10")
    load(db, chain(5))
    assert materialize(db, "c", "ex:p+") is None
    assert "max_closure_pairs" in db.value("SELECT error FROM rdf.closures WHERE NOT is_current")
    assert count(db, "?a ex:p+ ?b") == 15

    delete(db, quad(4, "p", 5))
    db.execute("SELECT rdf.maintain()")
    assert status(db) == [("current", 10)]
    insert(db, quad(4, "p", 5))
    db.execute("SELECT rdf.maintain()")
    assert status(db) == [("refused", None)]
    assert db.value("SELECT closure_bytes FROM rdf.store_stats") == 0

    db.execute("RESET sparql_fdw.max_closure_pairs")
    assert materialize(db, "c", "ex:p+") == 15


@pytest.mark.parametrize("call, code", [
    ("materialize_path('c', 'ex:q+')", "42710"), ("materialize_path('d', 'ex:p/ex:q+')", "22023"),
    ("materialize_path('d', 'ex:p+ }')", "42601"), ("materialize_path(NULL, 'ex:p+')", "22004"),
    ("drop_path('d')", "42704")])
def test_bad_calls(db, call, code):
    materialize(db, "c", "ex:p+")
    assert db.error(f"SELECT rdf.{call}").pgcode == code
