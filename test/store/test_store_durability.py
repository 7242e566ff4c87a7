"""Dumps, upgrades, base backups, standbys and crashes."""

import os
import random
import threading

import psycopg2
import pytest

from support.installation import program
from support.scripted_endpoint import create_table
from support.store import (assert_holds, contents, count, delete, insert, iri, line, load,
                           numbered, quad, update)

KILL_ROUNDS = int(os.environ.get("STORE_KILL_ROUNDS", 3))
QUADS = (numbered(0, 2000) | numbered(0, 100, "g") | {quad(n, "up", n + 1) for n in range(10)}
         | {(iri("s"), iri("p"), f'"{"long " * 100000}"', "")})


def fill(db):
    load(db, QUADS)
    update(db, f"CREATE GRAPH {iri('empty')}")
    db.execute("INSERT INTO rdf.prefixes VALUES ('mine', 'http://example.org/');"
               "SELECT rdf.materialize_path('ups', 'mine:up+');"
               "CREATE FOREIGN TABLE above (a text, b text) SERVER rdf_local"
               " OPTIONS (query 'SELECT ?a ?b { ?a mine:up+ ?b }');"
               "CREATE MATERIALIZED VIEW total AS SELECT * FROM"
               " rdf.query('SELECT (COUNT(*) AS ?n) { ?s ?p ?o }') AS (n int);"
               "SELECT rdf.schedule('totals', '1 day', target => 'total')")


def assert_is_a_copy(db):
    assert_holds(db, QUADS)
    assert db.value("SELECT count(*) FROM rdf.graphs") == 2
    assert db.rows("SELECT name, pairs, is_current FROM rdf.closures") == [("ups", 55, True)]
    assert db.column("SELECT name FROM rdf.jobs") == ["totals"]
    assert count(db, "?a mine:up+ ?b") == len(db.rows("TABLE above")) == 55
    assert db.value("TABLE total") == count(db)


def assert_takes_writes(db):
    added = {quad(10, "up", 11), *numbered(1990, 2010)}
    insert(db, *added)
    assert count(db, "?a mine:up+ ?b") == 66
    db.execute("SELECT rdf.maintain()")
    assert db.rows("SELECT pairs, is_current FROM rdf.closures") == [(66, True)]
    assert_holds(db, QUADS | added)


def test_dump_and_restore(cluster, db):
    fill(db)
    with cluster.restored_copy(db) as plain:
        assert_is_a_copy(plain)
        assert_takes_writes(plain)

    archive = cluster.directory / f"{db.name}.dump"
    cluster.run("pg_dump", "--format=custom", "--file", archive, db.name)
    with cluster.create_database(extension=False) as parallel:
        cluster.run("pg_restore", "--jobs=3", "--exit-on-error", "-d", parallel.name, archive)
        assert_is_a_copy(parallel)
        assert_takes_writes(parallel)


def test_restore_on_top_of_another_store_fails_and_harms_nothing(cluster, db):
    insert(db, quad("a"))
    dump = cluster.run("pg_dump", "--data-only", db.name)
    with cluster.temporary_database() as other:
        insert(other, quad("b", graph="g"))
        with pytest.raises(RuntimeError, match="duplicate key"):
            other.psql(dump)
        assert_holds(other, {quad("b", graph="g")})


def test_standby_and_base_backup_then_pg_upgrade(make_cluster, oxigraph):
    primary = make_cluster()
    db = primary.connect()
    db.execute("CREATE EXTENSION sparql_fdw")
    fill(db)
    oxigraph.load("<urn:far> <urn:p> 1 .")
    remote = create_table(db, oxigraph.url)
    backup = make_cluster(copy_of=primary).connect()
    assert_is_a_copy(backup)
    assert_takes_writes(backup)

    standby = make_cluster(copy_of=primary, standby=True)
    replica = standby.connect()
    assert_is_a_copy(replica)
    assert replica.column(f"TABLE {remote}") == ["urn:far"]
    assert replica.error("SELECT rdf.update('CLEAR ALL')").pgcode == "25006"

    insert(db, quad("new"))
    standby.wait_for_replay(primary)
    assert_holds(replica, QUADS | {quad("new")})
    delete(db, quad("new"))
    standby.wait_for_replay(primary)
    assert replica.value("SELECT pg_promote()")
    assert_takes_writes(replica)

    primary.stop()
    upgraded = make_cluster(start=False)
    binaries = os.path.dirname(program("postgres"))
    upgraded.run("pg_upgrade", "--no-sync", "--link", "-b", binaries, "-B", binaries, "-U",
                 "postgres", "-d", primary.data, "-D", upgraded.data, "-p", str(primary.port),
                 "-P", str(upgraded.port))
    upgraded.start()
    assert_is_a_copy(upgraded.connect())
    assert_takes_writes(upgraded.connect())


def test_exactly_the_committed_quads_survive_kill(make_cluster):
    cluster = make_cluster({"maintenance_work_mem": "1MB", "sparql_fdw.naptime": "1s"},
                           preload=True)
    with cluster.connect() as db:
        db.execute("CREATE EXTENSION sparql_fdw")
        db.execute("SELECT rdf.materialize_path('c', %s)", [f"({iri('p1')}|^{iri('p2')})+"])
    rng = random.Random(4)
    committed = set()
    for _ in range(KILL_ROUNDS):
        db = cluster.connect()
        killer = threading.Timer(rng.uniform(0.02, 0.4), cluster.kill)
        killer.start()
        with pytest.raises(psycopg2.OperationalError):
            while True:
                first = rng.randrange(20000)
                quads = numbered(first, first + rng.choice([1, 30, 6000]), rng.choice([None, "g"]))
                if rng.random() < 0.5:
                    attempted = committed | quads
                    load(db, quads)
                else:
                    attempted = committed - quads
                    delete(db, *quads)
                committed = attempted
                if rng.random() < 0.3:
                    db.execute("SELECT rdf.maintain()")
        killer.join()
        cluster.start()

        # The last write may have committed without saying so.
        with cluster.connect() as db:
            if set(contents(db)) - {""} == set(map(line, attempted)):
                committed = attempted
            assert_holds(db, committed)
