"""Readers, writers and upkeep in concurrent transactions."""

from concurrent.futures import ThreadPoolExecutor

import psycopg2
import pytest

from support.store import (assert_holds, count, delete, insert, iri, load, numbered, quad, update,
                           wait_until_blocked)

SERIALIZATION_FAILURE = "40001"
SNAPSHOT_LEVELS = ["REPEATABLE READ", "SERIALIZABLE"]
LEVELS = ["READ COMMITTED", *SNAPSHOT_LEVELS]
A, B, C = quad("a"), quad("b"), quad("c")
INCREMENT = """DELETE { <a:c> <a:n> ?n } INSERT { <a:c> <a:n> ?next }
               WHERE { <a:c> <a:n> ?n BIND (?n + 1 AS ?next) }"""


@pytest.fixture
def db(module_db):
    module_db.execute("ROLLBACK; RESET ALL")
    update(module_db, "DROP ALL")
    return module_db


@pytest.fixture
def other(db):
    with db.connect() as connection:
        yield connection


@pytest.fixture
def background():
    with ThreadPoolExecutor(4) as executor:
        yield executor.submit


@pytest.mark.parametrize("level", LEVELS)
def test_reader_never_waits_and_sees_what_its_level_says(db, other, level):
    insert(db, A)
    other.execute(f"BEGIN ISOLATION LEVEL {level}; SET LOCAL lock_timeout = '10s'")
    db.execute("BEGIN")
    insert(db, B)
    assert_holds(other, {A})
    assert_holds(db, {A, B})
    db.execute("COMMIT")
    assert_holds(other, {A, B} if level == "READ COMMITTED" else {A})


@pytest.mark.parametrize("outcome", ["COMMIT", "ROLLBACK"])
@pytest.mark.parametrize("level", LEVELS)
def test_second_writer_waits_and_loses_no_update(db, other, background, level, outcome):
    db.execute("BEGIN")
    insert(db, A)
    other.execute(f"BEGIN ISOLATION LEVEL {level}")
    second = background(insert, other, B)
    wait_until_blocked(db, other)
    db.execute(outcome)
    fails = outcome == "COMMIT" and level in SNAPSHOT_LEVELS
    if fails:
        assert second.exception().pgcode == SERIALIZATION_FAILURE
    else:
        second.result()
    other.execute("COMMIT")
    assert_holds(db, {A} if fails else {A, B} if outcome == "COMMIT" else {B})


def test_concurrent_increments_all_count(db, background):
    def work():
        with db.connect() as connection:
            for _ in range(25):
                update(connection, INCREMENT)
                connection.execute("SELECT rdf.maintain()")

    update(db, "INSERT DATA { <a:c> <a:n> 0 }")
    for worker in [background(work) for _ in range(4)]:
        worker.result()
    assert count(db) == count(db, "<a:c> <a:n> 100") == 1


def test_serializable_refuses_write_skew_with_a_table(db, other):
    db.execute("CREATE TABLE flags (n int)")
    insert(db, A)
    db.execute("BEGIN ISOLATION LEVEL SERIALIZABLE; TABLE flags")
    other.execute("BEGIN ISOLATION LEVEL SERIALIZABLE")
    assert count(other) == 1
    other.execute("INSERT INTO flags VALUES (1)")
    with pytest.raises(psycopg2.errors.SerializationFailure):
        insert(db, B)
        db.execute("COMMIT")
        other.execute("COMMIT")


@pytest.mark.parametrize("reads_first", [True, False])
def test_upkeep_does_not_hide_write_skew(db, other, reads_first):
    db.execute("CREATE TABLE IF NOT EXISTS flags (n int)")
    load(db, numbered(0, 40000) | {A})
    db.execute("SELECT rdf.materialize_path('ups', '<a:up>+'), rdf.maintain()")
    update(db, "INSERT DATA { <a:s> <a:up> <a:o> }")  # One step of upkeep, as the worker takes.
    db.execute("VACUUM rdf_store.blocks")
    pattern = f"{iri('a')} ?p ?o"
    assert count(other, pattern) == 1  # From now on its blocks come from the cache.
    other.execute("BEGIN ISOLATION LEVEL SERIALIZABLE; SELECT 1")
    assert not reads_first or count(other, pattern) == 1
    db.execute("SELECT rdf.maintain()")
    db.execute("BEGIN ISOLATION LEVEL SERIALIZABLE; TABLE flags")
    insert(db, quad("a", obj="a"))
    db.execute("COMMIT")
    with pytest.raises(psycopg2.errors.SerializationFailure):
        assert count(other, pattern) == 1
        other.execute("INSERT INTO flags VALUES (1); COMMIT")
    db.execute("SELECT rdf.drop_path('ups')")


@pytest.mark.parametrize("level", SNAPSHOT_LEVELS)
def test_old_snapshot_reads_and_writes_across_upkeep(db, other, level):
    load(db, numbered(0, 3000))
    delete(db, *numbered(500, 2900))
    kept = numbered(0, 500) | numbered(2900, 3000)
    other.execute(f"BEGIN ISOLATION LEVEL {level}")
    assert count(other) == len(kept)
    db.execute("SELECT rdf.maintain()")
    db.execute("VACUUM rdf_store.blocks")
    assert_holds(other, kept)
    load(other, numbered(1000, 1100))
    assert_holds(other, kept | numbered(1000, 1100))
    other.execute("COMMIT")
    assert_holds(db, kept | numbered(1000, 1100))


def test_old_snapshot_keeps_terms_that_upkeep_has_dropped(db, other):
    load(db, numbered(0, 2000))
    other.execute("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1")
    update(db, "CLEAR ALL")
    db.execute("SELECT rdf.maintain()")
    db.execute("VACUUM rdf_store.blocks")
    assert db.value("SELECT terms FROM rdf.store_stats") == 0
    assert_holds(other, numbered(0, 2000))


def test_rollback_to_savepoint_forgets_terms_and_releases_the_lock(db, other):
    db.execute("BEGIN; SAVEPOINT s")
    insert(db, quad("rolled-back"))
    assert count(db, f"{iri('rolled-back')} ?p ?o") == 1
    db.execute("ROLLBACK TO s")
    other.execute("SET lock_timeout = '10s'")
    insert(other, quad("takes-its-id"))
    assert count(db, f"{iri('rolled-back')} ?p ?o") == 0
    insert(db, B)
    db.execute("COMMIT")
    assert_holds(db, {quad("takes-its-id"), B})


def test_failed_load_that_spilled_leaves_nothing(db):
    insert(db, A)
    db.execute("BEGIN; SET LOCAL maintenance_work_mem = '1MB'; SAVEPOINT s")
    db.error("SELECT rdf.load_data(string_agg(format('<a:s%s> <a:p> 1 .', n), '') || '!', 'turtle')"
             " FROM generate_series(1, 20000) n")
    db.execute("ROLLBACK TO s")
    insert(db, B)
    db.execute("COMMIT")
    assert_holds(db, {A, B})


@pytest.mark.parametrize("outcome", ["COMMIT", "ROLLBACK"])
def test_prepared_transaction_keeps_the_lock(db, other, background, outcome):
    db.execute("BEGIN")
    insert(db, A)
    db.execute("PREPARE TRANSACTION 'store'")
    assert count(db) == 0
    second = background(insert, other, B)
    wait_until_blocked(db, other)
    db.execute(f"{outcome} PREPARED 'store'")
    second.result()
    assert_holds(db, {A, B} if outcome == "COMMIT" else {B})


def test_open_cursor_keeps_its_snapshot(db, other):
    load(db, numbered(0, 5000))
    db.execute("BEGIN; DECLARE lines CURSOR FOR SELECT rdf.dump()")
    expected = other.column("SELECT rdf.dump()")
    fetched = db.column("FETCH 1 FROM lines")
    update(other, f"DELETE WHERE {{ ?s {iri('p1')} ?o }}")
    other.execute("SELECT rdf.maintain()")
    other.execute("VACUUM rdf_store.blocks")
    fetched += db.column("FETCH 1 FROM lines")
    update(db, "CLEAR ALL")
    insert(db, C)
    assert count(db) == 1
    assert fetched + db.column("FETCH ALL FROM lines") == expected


def test_read_only_transaction_cannot_write(db):
    db.execute("BEGIN READ ONLY")
    assert db.error("SELECT rdf.materialize_path('c', '<a:p>+')").pgcode == "25006"
