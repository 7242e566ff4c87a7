"""What the worker and autovacuum do for the store by themselves."""

import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from support.process import wait_until
from support.store import assert_holds, count, delete, load, numbered, wait_until_blocked

ADD_RANDOM_QUADS = """
    INSERT INTO rdf.quads
    SELECT rdf.iri('urn:s' || floor(random() * 20000)), rdf.iri('urn:p' || floor(random() * 6)),
           rdf.literal(md5(random()::text) || md5(random()::text) || md5(random()::text))
    FROM generate_series(1, %s)"""


@pytest.fixture(scope="module")
def preloaded(make_module_cluster):
    return make_module_cluster({"sparql_fdw.naptime": "100ms", "autovacuum_naptime": "1s"},
                               preload=True)


@pytest.fixture
def db(preloaded):
    with preloaded.temporary_database() as database:
        yield database


def stat(db, name):
    return db.value(f"SELECT {name} FROM rdf.store_stats")


def test_closures_terms_and_statistics_are_looked_after(db):
    db.execute("""
        INSERT INTO rdf.quads SELECT rdf.iri('urn:s' || i), '<urn:p>', rdf.literal('text ' || i)
            FROM generate_series(1, 20000) i;
        SELECT rdf.materialize_path('up', '<urn:up>+')""")
    db.execute("""
        SELECT rdf.update('INSERT DATA { <urn:a> <urn:up> <urn:b> . <urn:b> <urn:up> <urn:c> }');
        DELETE FROM rdf.quads WHERE rdf.str(object) ~ 'text .*[1-9]$'""")
    wait_until(lambda: db.rows("SELECT pairs, is_current FROM rdf.closures") == [(3, True)])
    wait_until(lambda: stat(db, "terms") < 5000)
    wait_until(lambda: db.rows("SELECT * FROM rdf.predicate_stats ORDER BY 1") == [
        ("urn:p", 2000, 2000, 2000), ("urn:up", 2, 2, 2)], what="exact statistics")
    assert db.value("SELECT rdf.verify() AND count(*) = 2002 FROM rdf.quads")


def test_churn_ends_near_the_size_of_a_fresh_load(preloaded, db):
    # Some 200 kB of slack is never given back, so the store must be far larger than that.
    db.execute(f"SELECT setseed(0.5); {ADD_RANDOM_QUADS}", [80000])
    for _ in range(4):
        churned = db.value(f"DELETE FROM rdf.quads WHERE random() < 0.25; {ADD_RANDOM_QUADS}; "
                           "SELECT total_bytes FROM rdf.store_stats", [15000])

    statistics = "SELECT * FROM rdf.predicate_stats ORDER BY 1"
    with preloaded.temporary_database() as fresh:
        fresh.execute("SELECT rdf.load_data(%s, 'nquads')",
                      ["\n".join(db.column("SELECT rdf.dump()"))])
        goal, expected = 1.3 * stat(fresh, "total_bytes"), fresh.rows(statistics)
    assert churned > goal
    wait_until(lambda: stat(db, "total_bytes") <= goal, 120, f"a size of {goal:.0f} bytes")
    wait_until(lambda: db.rows(statistics) == expected, what="exact statistics")
    assert db.value("SELECT rdf.verify()")


@pytest.mark.parametrize("autovacuum", ["on", "off"])
def test_rows_that_fill_a_page_are_moved_where_no_page_is_empty(db, autovacuum):
    """Each small row is given a page of its own, and the dictionary's full pages come last."""
    pages = "SELECT pg_relation_size('rdf_store.blocks') / 8192"
    db.execute(f"BEGIN; ALTER TABLE rdf_store.blocks SET (autovacuum_enabled = {autovacuum})")
    db.execute(ADD_RANDOM_QUADS, [40000])
    # Enough changes for a round of upkeep, in so few blocks that repacking frees no pages.
    db.execute("INSERT INTO rdf.quads SELECT '<urn:s>', '<urn:p>', n::rdfterm "
               "FROM generate_series(1, 1000) n")
    goal = 1.3 * db.value(pages)
    db.execute("""
        CREATE TEMPORARY TABLE saved AS TABLE rdf_store.blocks;
        TRUNCATE rdf_store.blocks;
        INSERT INTO rdf_store.blocks
            SELECT r.* FROM (SELECT * FROM saved WHERE length(data) < 4000) small, LATERAL (
                VALUES (key, data), ('filler' || key, repeat('x', 7000 - length(data))::bytea)) r;
        INSERT INTO rdf_store.blocks SELECT * FROM saved WHERE length(data) >= 4000;
        DELETE FROM rdf_store.blocks WHERE key LIKE 'filler%'""")
    assert db.value(pages) > goal
    db.execute("COMMIT")
    wait_until(lambda: db.value(pages) <= goal, what=f"a size of {goal:.0f} pages")
    assert db.value("SELECT rdf.verify()")


@pytest.mark.parametrize("fillfactor, padding", [(100, 3300), (70, 0)])
def test_compaction_comes_to_rest_in_a_table_that_cannot_shrink(db, fillfactor, padding):
    """No two of these literals share a page. With padding, they fit on one only if compressed."""
    def is_at_rest():
        before = db.value("SELECT pg_snapshot_xmax(pg_current_snapshot())")
        time.sleep(0.6)
        return db.value("SELECT pg_snapshot_xmax(pg_current_snapshot())") == before

    db.execute(f"""SELECT setseed(0.5); ALTER TABLE rdf_store.blocks
                   SET (fillfactor = {fillfactor}, autovacuum_enabled = off)""")
    for _ in range(3):
        db.execute(f"""
            INSERT INTO rdf.quads SELECT rdf.iri('urn:s' || random()), '<urn:p>', rdf.literal(
                repeat('x', CASE WHEN i % 8 = 0 THEN {padding} * 2 ELSE 0 END) ||
                (SELECT string_agg(md5(random()::text), '') FROM generate_series(1, 130 + i % 3)))
                FROM generate_series(1, 800) i;
            {ADD_RANDOM_QUADS % 3000};
            DELETE FROM rdf.quads WHERE random() < 0.5""")
        wait_until(is_at_rest, what="six naps without a write")
    assert db.value("SELECT rdf.verify()")


def test_the_end_is_given_back_once_a_reader_has_gone(db):
    """Autovacuum tries only once, so the worker must do it."""
    db.execute(f"ALTER TABLE rdf_store.blocks SET (vacuum_truncate = off); {ADD_RANDOM_QUADS}",
               [40000])
    db.execute("DELETE FROM rdf.quads")
    wait_until(lambda: stat(db, "terms") == 0)
    wait_until(lambda: db.execute("VACUUM rdf_store.blocks") and db.value(
        "SELECT max((ctid::text::point)[0]) < 20 FROM rdf_store.blocks"))
    bloated = stat(db, "total_bytes")
    db.execute("BEGIN; SELECT rdf.ask('ASK {}')")
    db.connect().execute(
        "ALTER TABLE rdf_store.blocks SET (vacuum_truncate = on, autovacuum_enabled = off)")
    db.execute("COMMIT")
    wait_until(lambda: stat(db, "total_bytes") < bloated / 4)


@pytest.fixture
def writer(db):
    """A transaction that has held the write lock ever since all but five quads were deleted."""
    load(db, numbered(0, 3000))
    writer = db.connect()
    db.execute("BEGIN")
    delete(db, *numbered(5, 3000))
    writer.execute("BEGIN")
    with ThreadPoolExecutor(1) as threads:
        waiting = threads.submit(load, writer, numbered(5, 10))
        wait_until_blocked(db, writer)
        db.execute("COMMIT")
        waiting.result()
    return writer


def wait_for_upkeep(db):
    wait_until(lambda: stat(db, "terms") < 100, what="the unused terms to be dropped")


def test_the_worker_gives_way_to_a_writer(preloaded, db, writer):
    with preloaded.connect() as admin:
        def commits():
            return admin.value("SELECT xact_commit FROM pg_stat_database WHERE datname = %s",
                               [db.name])

        db.execute("SELECT pg_stat_force_next_flush()")  # Our commits must not pass for its own.
        before = commits()
        wait_until(lambda: commits() > before + 20, what="visits that end without the lock")
    assert db.rows("SELECT FROM pg_stat_activity WHERE %s = ANY (pg_blocking_pids(pid)) "
                   "AND backend_type = 'sparql_fdw worker'", [writer.pid]) == []
    assert stat(db, "terms") > 6000
    writer.execute("ROLLBACK")
    wait_for_upkeep(db)
    assert_holds(db, numbered(0, 5))


@pytest.mark.parametrize("level", ["READ COMMITTED", "REPEATABLE READ", "SERIALIZABLE"])
def test_a_transaction_reads_and_writes_across_the_workers_upkeep(db, writer, level):
    user = db.connect()
    user.execute(f"BEGIN ISOLATION LEVEL {level}")
    assert count(user) == 5
    writer.execute("ROLLBACK")
    wait_for_upkeep(db)
    assert_holds(user, numbered(0, 5))
    load(user, numbered(1000, 1100))
    user.execute("COMMIT")
    assert_holds(db, numbered(0, 5) | numbered(1000, 1100))
