"""A large file is parsed by a process of its own. test_load.py runs both ways too."""

import gzip
from concurrent.futures import ThreadPoolExecutor

import pytest

from support.process import wait_until
from support.store import wait_until_blocked

LINES = 60000
TEXT = "".join(f'_:s{n // 3} <urn:p{n % 3}> "{n % 40000} {"long " * 30}" .\n' for n in range(LINES))
SMALL_BATCHES = "SET maintenance_work_mem = '1MB'; SET min_parallel_table_scan_size = '64kB'"
PARSERS = "SELECT pid FROM pg_stat_activity WHERE backend_type = 'sparql_fdw parser'"
SHAPE = """SELECT count(DISTINCT subject), count(DISTINCT object),
                  sum(hashtext(predicate::text || object::text)) FROM rdf.quads"""


@pytest.fixture(scope="module")
def own_cluster(make_module_cluster):
    """No other test's parser must show in it."""
    return make_module_cluster()


@pytest.fixture
def db(own_cluster):
    with own_cluster.temporary_database() as database:
        database.execute(SMALL_BATCHES)
        yield database


@pytest.fixture
def held_load(db):
    """Starts a load that waits at its first batch, and gives its outcome and what holds it up."""
    def load(path):
        return db.error("SELECT rdf.load(%s)", [path])

    with ThreadPoolExecutor(1) as pool, db.connect() as holder:
        holder.execute("BEGIN; LOCK rdf_store.blocks IN SHARE MODE")
        outcome = pool.submit(load, db.file("data.nt", TEXT))
        with db.connect() as watcher:
            wait_until_blocked(watcher, db)
        yield outcome, holder


@pytest.mark.parametrize("name, content", [("data.nt", TEXT),
                                           ("data.ttl.gz", gzip.compress(TEXT.encode(), 1))],
                         ids=["plain", "gzip"])
def test_batches_make_the_same_store_either_way(own_cluster, db, name, content):
    path = db.file(name, content)
    with own_cluster.temporary_database() as alone:
        alone.execute("SET max_parallel_maintenance_workers = 0")
        for _ in range(2):  # The second load finds its literals there, but not its blank nodes.
            for each in db, alone:
                assert each.value("SELECT rdf.load(%s)", [path]) == LINES
        assert db.rows(SHAPE) == alone.rows(SHAPE)
    assert db.rows(SHAPE)[0][:2] == (2 * LINES // 3, 40000)
    assert db.value("SELECT rdf.verify()")


def test_a_late_fault_undoes_the_batches_before_it(db):
    db.execute("BEGIN; SAVEPOINT s")
    error = db.error("SELECT rdf.load(%s)", [db.file("data.nt", TEXT + "oops")])
    assert error.pgcode == "22P02" and f"line {LINES + 1}, column 1" in str(error)
    db.execute("ROLLBACK TO s; SELECT rdf.load_data('<a:s> <a:p> 1 .', 'turtle'); COMMIT")
    assert db.value("SELECT count(*) FROM rdf.quads") == 1
    assert "sparql_fdw parser" not in db.cluster.log()


def test_a_parser_that_is_terminated_fails_the_load(db, held_load):
    outcome, holder = held_load
    ((parser,),) = holder.rows(PARSERS)
    holder.execute("SELECT pg_terminate_backend(%s, 30000); ROLLBACK", [parser])
    assert outcome.result(30).pgcode in ("55000", "57P01")
    assert db.value("SELECT count(*) FROM rdf.quads") == 0


def test_cancelling_the_load_ends_its_parser(db, held_load):
    outcome, holder = held_load
    assert len(holder.rows(PARSERS)) == 1
    holder.execute("SELECT pg_cancel_backend(%s); ROLLBACK", [db.pid])
    assert outcome.result(30).pgcode == "57014"
    wait_until(lambda: db.rows(PARSERS) == [], what="the parser to end")


def test_a_server_without_workers_loads_by_itself(make_cluster):
    db = make_cluster({"max_worker_processes": 0}).create_database()
    db.execute(SMALL_BATCHES)
    assert db.value("SELECT rdf.load(%s)", [db.file("data.nt", TEXT)]) == LINES
    assert db.value("SELECT rdf.verify()")


@pytest.mark.parametrize("workers", [0, 1])
@pytest.mark.parametrize("full", [0, 20000])
def test_empty_graphs_among_many_batches(db, workers, full):
    text = "".join(f"<urn:e{n}> {{}} " + f"<urn:g{n}> {{ <urn:s> <urn:p> {n} }}\n" * (n < full)
                   for n in range(60000))
    db.execute(f"SET max_parallel_maintenance_workers = {workers}")
    assert db.value("SELECT rdf.load(%s)", [db.file("data.trig", text)]) == full
    assert db.rows("SELECT count(*), sum(quads) FROM rdf.graphs") == [(60000 + full, full)]
    assert db.value("SELECT rdf.verify()")
