"""The launcher and scheduled refreshes, in a cluster that preloads the library."""

import contextlib
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from support.process import wait_until
from support.web import Web

LAUNCHER = "SELECT pid FROM pg_stat_activity WHERE backend_type = 'sparql_fdw launcher'"


@pytest.fixture
def web():
    with Web() as server:
        yield server


@pytest.fixture(scope="module")
def preloaded(make_module_cluster):
    return make_module_cluster({"sparql_fdw.naptime": "100ms", "autovacuum": "off"}, preload=True)


@pytest.fixture
def live(preloaded):
    """A database that the worker looks after."""
    with preloaded.temporary_database() as database:
        yield database


@contextlib.contextmanager
def setting(db, name, value):
    """Changes a setting of the whole cluster for a while."""
    db.execute(f"ALTER SYSTEM SET {name} = {value}")
    try:
        db.execute("SELECT pg_reload_conf()")
        wait_until(lambda: db.value(f"SHOW {name}") == value, what="the reload")
        yield
    finally:
        db.execute(f"ALTER SYSTEM RESET {name}")
        db.execute("SELECT pg_reload_conf()")


def statuses(db, name="j"):
    return db.column("SELECT status FROM rdf.job_runs WHERE name = %s ORDER BY run", [name])


def wait_for_status(db, status, name="j"):
    wait_until(lambda: status in statuses(db, name), what=f"a run of {name} that is {status}")


def graph(db):
    return sorted(db.column("SELECT rdf.str(object) FROM rdf.quads WHERE graph = '<urn:g>'"))


def schedule_graph(db, url, every="1 hour", name="j"):
    db.execute("SELECT rdf.schedule(%s, %s, source => %s, graph => 'urn:g')", [name, every, url])


def start_stuck_job(db, web, name="j"):
    resource = web.document(name, '<urn:a> <urn:p> "slow" .')
    resource.gate.clear()
    schedule_graph(db, web.url(name), name=name)
    wait_until(lambda: resource.times, what="the download to begin")
    return resource


def test_the_launcher_comes_back(live):
    first = wait_until(lambda: live.column(LAUNCHER))
    live.execute("SELECT pg_terminate_backend(%s)", first)
    wait_until(lambda: live.column(LAUNCHER) not in ([], first), what="a new launcher")


def test_an_idle_cluster_starts_no_process_and_writes_nothing(live):
    def activity():
        return (live.cluster.log().count("starting background worker"),
                live.value("SELECT pg_snapshot_xmax(pg_current_snapshot())"))

    def is_quiet():
        before = activity()
        time.sleep(0.6)
        return before[0] > 0 and activity() == before

    with setting(live, "log_min_messages", "debug1"):
        live.execute("SELECT rdf.update('INSERT DATA { <urn:a> <urn:p> 1 }')")
        wait_until(is_quiet, what="six naps without activity")


def test_settings_are_reloaded(live, web):
    web.document("d", '<urn:a> <urn:p> "x" .')
    with setting(live, "sparql_fdw.max_jobs", "0"):
        time.sleep(0.2)
        schedule_graph(live, web.url("d"))
        time.sleep(0.4)
        assert statuses(live) == []
    wait_for_status(live, "succeeded")


def test_the_extension_and_the_database_can_be_dropped_mid_job(preloaded, web):
    with preloaded.create_database(extension=False) as db:
        db.execute("CREATE EXTENSION sparql_fdw")
        start_stuck_job(db, web, "first")
        db.execute("SET statement_timeout = '10s'; DROP EXTENSION sparql_fdw")
        db.execute("CREATE EXTENSION sparql_fdw")
        start_stuck_job(db, web, "second")
    with preloaded.connect() as admin:
        admin.execute(f"DROP DATABASE {db.name}")
    preloaded.check_log()


@pytest.mark.parametrize("setup, source", [
    ("CREATE MATERIALIZED VIEW copy AS TABLE numbers", None),
    ("CREATE MATERIALIZED VIEW copy AS TABLE numbers; CREATE UNIQUE INDEX ON copy (n)", None),
    ("CREATE TABLE copy (note text, n bigint PRIMARY KEY); INSERT INTO copy (n) VALUES (1), (2); "
     "CREATE TABLE child (n bigint REFERENCES copy); INSERT INTO child VALUES (2)", "numbers"),
])
def test_readers_go_on_while_rows_are_replaced(live, web, setup, source):
    resource = web.table(live, "numbers", 1, 2)
    live.execute(setup)
    resource.set_numbers(2, 3, 4)
    resource.gate.clear()
    resource.times.clear()
    live.execute("SELECT rdf.schedule('j', '1 hour', 'copy', %s)", [source])
    wait_until(lambda: resource.times)
    live.execute("SET lock_timeout = '1s'; SET enable_seqscan = off")
    assert live.column("SELECT n FROM copy ORDER BY n") == [1, 2]
    assert statuses(live) == ["running"]
    resource.gate.set()
    wait_for_status(live, "succeeded")
    assert live.column("SELECT n FROM copy ORDER BY n") == [2, 3, 4]

    resource.is_cut = True
    assert live.value("SELECT rdf.run_job('j')") == "failed"
    assert live.column("SELECT n FROM copy ORDER BY n") == [2, 3, 4]
    assert live.rows("SELECT rows, error IS NULL FROM rdf.job_runs ORDER BY run")[:2] == [
        (3, True), (None, False)]


def test_a_job_repeats_and_backs_off(live, web):
    resource = web.document("d", '<urn:a> <urn:p> "old" .')
    schedule_graph(live, web.url("d"), "100 ms")
    wait_until(lambda: statuses(live).count("succeeded") >= 3)
    resource.body = '<urn:a> <urn:p> "new" . <urn:a> <urn:p> broken'
    wait_until(lambda: statuses(live).count("failed") >= 4)
    assert graph(live) == ["old"]
    assert live.value("SELECT next_run - last_run >= '0.8 s' FROM rdf.jobs")
    resource.body = '<urn:a> <urn:p> "new" .'
    wait_until(lambda: graph(live) == ["new"])
    assert live.value("SELECT failures FROM rdf.jobs") == 0


def test_a_slow_download_holds_up_nothing(live, web):
    slow = start_stuck_job(live, web, "slow")
    live.execute("SET lock_timeout = '5s'")
    live.execute("INSERT INTO rdf.quads VALUES ('<urn:a>', '<urn:p>', '1')")
    live.execute("CREATE MATERIALIZED VIEW v AS SELECT 1 AS n WITH NO DATA")
    live.execute("SELECT rdf.schedule('j', '1 hour', 'v')")
    wait_for_status(live, "succeeded")
    assert live.value("TABLE v") == 1 and len(slow.times) == 1


def test_views_on_one_slow_server_leave_room_for_others(live, web):
    slow = web.table(live, "slow", 1)
    slow.gate.clear()
    for name in "abcde":
        live.execute(f"CREATE MATERIALIZED VIEW {name} AS TABLE slow WITH NO DATA; "
                     f"SELECT rdf.schedule('{name}', '1 hour', '{name}')")
    web.table(live, "fast", 2)
    live.execute("CREATE TABLE copy (n int); SELECT rdf.schedule('j', '1 hour', 'copy', 'fast')")
    wait_for_status(live, "succeeded")
    slow.gate.set()
    wait_until(lambda: live.column("SELECT last_status FROM rdf.jobs") == ["succeeded"] * 6)


def test_a_job_never_overlaps_itself(live, web):
    resource = start_stuck_job(live, web)
    assert live.error("SET lock_timeout = '300ms'; SELECT rdf.run_job('j')").pgcode == "55P03"
    assert len(resource.times) == 1
    live.execute("SET statement_timeout = '10s'; SELECT rdf.unschedule('j')")
    assert live.rows("TABLE rdf.jobs") == live.rows("TABLE rdf.job_runs") == graph(live) == []


def test_a_job_that_is_terminated_is_recorded_and_retried(live, web):
    live.execute("INSERT INTO rdf.quads VALUES ('<urn:a>', '<urn:p>', '\"old\"', '<urn:g>')")
    resource = start_stuck_job(live, web)
    assert live.column("SELECT pg_terminate_backend(pid) FROM pg_stat_activity "
                       "WHERE backend_type = 'sparql_fdw job' AND query = 'job j'") == [True]
    wait_for_status(live, "failed")
    assert graph(live) == ["old"]
    resource.gate.set()
    wait_for_status(live, "succeeded")
    assert graph(live) == ["slow"]


def test_jobs_survive_restart_dump_and_restore(preloaded, web):
    with preloaded.create_database() as db:
        resource = start_stuck_job(db, web)
        web.table(db, "numbers", 5)
        db.execute("CREATE TABLE copy (n int); CREATE TABLE gone (n int)")
        db.execute("SELECT rdf.schedule('t', '1 hour', 'copy', 'numbers'), "
                   "rdf.schedule('gone', '1 hour', 'gone', 'numbers'); DROP TABLE gone")
        wait_for_status(db, "succeeded", "t")
    with ThreadPoolExecutor(1) as threads:
        threads.submit(preloaded.stop).result(30)  # The stuck job would go on for a minute.
    preloaded.start()
    resource.gate.set()
    with preloaded.connect(db.name) as db, preloaded.create_database(extension=False) as restored:
        wait_until(lambda: graph(db) == ["slow"])
        wait_until(lambda: db.value(
            "SELECT last_error ~ 'no longer exists' FROM rdf.jobs WHERE name = 'gone'"))
        web.resources["numbers"].set_numbers(6)
        restored.psql(preloaded.run("pg_dump", db.name))
        assert restored.column("SELECT name FROM rdf.jobs ORDER BY 1") == ["j", "t"]
        wait_until(lambda: restored.column("TABLE copy") == [6])
        for database in db, restored:
            database.execute("SELECT rdf.unschedule(name) FROM rdf.jobs")


def test_the_worker_waits_for_a_restore_in_any_order(live):
    live.execute("""SELECT rdf.load_data('<urn:a> <urn:p> "x" .', 'turtle'),
                           rdf.materialize_path('c', '<urn:p>+')""")
    live.execute("SELECT rdf.schedule('j', '1 hour', source => 'CONSTRUCT WHERE { ?s ?p ?o }', "
                 "graph => 'urn:g')")
    dumps = {table: live.cluster.run("pg_dump", "-a", "--inserts", "-t", f"rdf_store.{table}",
                                     live.name) for table in ("jobs", "closures", "blocks")}
    with live.cluster.temporary_database() as restored:
        restorer = restored.connect()
        for table, dump in dumps.items():
            time.sleep(0.4 * (table == "blocks"))
            restorer.execute("".join(line for line in dump.splitlines(True) if line[0] != "\\"))
            if table == "closures":
                restorer.execute("UPDATE rdf_store.closures SET status = 's'")
        assert statuses(restored) == []
        restorer.close()
        wait_for_status(restored, "succeeded")
        assert graph(restored) == ["x"]
        wait_until(lambda: restored.value("SELECT is_current FROM rdf.closures"))
        assert restored.value("SELECT rdf.verify()")


def test_a_job_runs_as_its_owner_with_a_safe_search_path(live, web):
    web.table(live, "numbers", 1)
    owner = live.create_role()
    live.execute(f"""
        CREATE TABLE copy (n int, who text DEFAULT current_user,
                           path text DEFAULT current_setting('search_path'));
        GRANT INSERT, DELETE ON copy TO {owner}; GRANT SELECT ON numbers TO {owner};
        ALTER DATABASE {live.name} SET search_path = public, pg_catalog""")
    live.connect(owner).execute("SELECT rdf.schedule('j', '100 ms', 'copy', 'numbers')")
    wait_for_status(live, "succeeded")
    assert live.rows("TABLE copy") == [(1, owner, "pg_catalog, pg_temp")]
    live.execute(f"REVOKE SELECT ON numbers FROM {owner}")
    wait_until(lambda: "42501" in live.column("SELECT sqlstate FROM rdf.job_runs"))


def test_a_job_has_the_settings_of_its_owner_and_of_no_other_role(live, web):
    web.document("d", '<urn:a> <urn:p> "x" .')
    owner, other = live.create_role(), live.create_role()
    live.execute(f"""
        CREATE MATERIALIZED VIEW v AS SELECT current_user::text, current_setting(name) FROM unnest(
            ARRAY['work_mem', 'temp_buffers', 'timezone', 'search_path']) name WITH NO DATA;
        ALTER MATERIALIZED VIEW v OWNER TO {owner};
        GRANT ALL ON rdf.quads TO {owner};
        ALTER DATABASE {live.name} SET work_mem = '5MB';
        ALTER DATABASE {live.name} SET temp_buffers = '6MB';
        ALTER ROLE postgres IN DATABASE {live.name} SET temp_buffers = '7MB';
        ALTER ROLE postgres IN DATABASE {live.name} SET timezone = 'Asia/Tokyo';
        ALTER ROLE {owner} SET work_mem = '8MB';
        ALTER ROLE {owner} SET search_path = public;
        ALTER ROLE {owner} SET sparql_fdw.allowed_urls = '{web.url("")}'""")
    session = live.connect(owner)
    live.execute(f"ALTER ROLE {owner} NOLOGIN; ALTER ROLE {owner} SET role = {other}; "
                 f"ALTER ROLE {owner} SET default_transaction_read_only = on")
    session.execute("SELECT rdf.schedule('v', '1 hour', 'v')")
    schedule_graph(session, web.url("d"))
    wait_for_status(live, "succeeded", "v")
    assert live.rows("TABLE v") == [
        (owner, value) for value in ("8MB", "6MB", "UTC", "pg_catalog, pg_temp")]
    wait_for_status(live, "succeeded")


def test_a_job_runs_where_a_setting_of_the_cluster_names_something_missing(make_cluster):
    cluster = make_cluster({"default_text_search_config": "public.absent"}, preload=True)
    with cluster.create_database() as db:
        db.execute("CREATE MATERIALIZED VIEW v AS SELECT 1; SELECT rdf.schedule('j', '1 h', 'v')")
        wait_for_status(db, "succeeded")


# The rest need no worker.

@pytest.mark.parametrize("header, values", [
    ("ETag", ['"1"', '"2"']),
    ("Last-Modified", ["Mon, 01 Jan 2024 00:00:00 GMT", "Tue, 02 Jan 2024 00:00:00 GMT"])])
def test_an_unchanged_url_is_not_loaded_again(db, web, header, values):
    resource = web.document("d", '[] <urn:p> "a" .')
    resource.headers = {header: values[0]}
    schedule_graph(db, web.url("d"))
    assert db.column("SELECT rdf.run_job('j') FROM generate_series(1, 3)") == [
        "succeeded", "unchanged", "unchanged"]
    db.execute("SELECT rdf.update('DROP GRAPH <urn:g>'), rdf.run_job('j')")
    assert graph(db) == ["a"]
    resource.body, resource.headers = '[] <urn:p> "b" .', {header: values[1]}
    assert db.value("SELECT rdf.run_job('j')") == "succeeded" and graph(db) == ["b"]


def test_a_download_that_is_cut_keeps_the_old_graph(db, web):
    resource = web.document("d", '<urn:a> <urn:p> "old" .')
    schedule_graph(db, web.url("d"))
    assert db.value("SELECT rdf.run_job('j')") == "succeeded"
    # The half that arrives is a valid document.
    resource.body, resource.is_cut = '<urn:a> <urn:p> "new" .\n' * 2, True
    assert db.value("SELECT rdf.run_job('j')") == "failed" and graph(db) == ["old"]


def test_a_graph_from_a_construct(db, oxigraph):
    oxigraph.load('<urn:a> <urn:p> "a", "b" ; <urn:q> "c" .')
    db.execute("CREATE SERVER s FOREIGN DATA WRAPPER sparql_fdw OPTIONS (endpoint %s)",
               [oxigraph.url])
    db.execute("SELECT rdf.schedule('j', '1 day', source => 'CONSTRUCT WHERE { ?s <urn:p> ?o }', "
               "server => 's', graph => 'urn:g'), rdf.run_job('j')")
    assert graph(db) == ["a", "b"]
    oxigraph.update('DELETE DATA { <urn:a> <urn:p> "a" }')
    db.execute("SELECT rdf.run_job('j')")
    assert graph(db) == ["b"]


def test_a_view_may_use_operators_outside_the_safe_search_path(db):
    db.execute("""
        CREATE MATERIALIZED VIEW v AS SELECT subject, a.object IS DISTINCT FROM b.object AS differs
            FROM rdf.quads a JOIN rdf.quads b USING (subject) ORDER BY a.predicate;
        INSERT INTO rdf.quads VALUES ('<urn:a>', '<urn:p>', '1');
        SELECT rdf.schedule('j', '1 day', 'v'), rdf.run_job('j')""")
    assert db.rows("TABLE v") == [("<urn:a>", False)]


def test_a_table_job_replaces_partitions_but_spares_tables_that_inherit(db):
    db.execute("""
        CREATE VIEW source AS SELECT 2 AS n;
        CREATE TABLE parent (n int); CREATE TABLE heir (PRIMARY KEY (n)) INHERITS (parent);
        CREATE TABLE referrer (n int REFERENCES heir ON DELETE CASCADE);
        CREATE TABLE whole (n int) PARTITION BY LIST (n);
        CREATE TABLE part PARTITION OF whole DEFAULT;
        INSERT INTO parent VALUES (0); INSERT INTO heir VALUES (1); INSERT INTO whole VALUES (0)""")
    for target in ("parent", "whole"):
        db.execute("SELECT rdf.schedule('j', '1 day', %s, 'source')", [target])
        assert db.value("SELECT rdf.run_job('j')") == "succeeded"
    assert db.column("TABLE ONLY parent") == [2]
    assert db.column("TABLE heir") == [1]
    assert db.column("TABLE whole") == [2]


def test_a_table_is_not_filled_from_its_own_rows(db):
    db.execute("""
        CREATE TABLE parent (n int); CREATE TABLE heir () INHERITS (parent);
        CREATE TABLE whole (n int) PARTITION BY LIST (n);
        CREATE TABLE part PARTITION OF whole DEFAULT""")
    for pair in (["heir", "parent"], ["whole", "part"], ["part", "whole"], ["heir", "heir"]):
        error = db.error("SELECT rdf.schedule('j', '1 day', %s, %s)", pair)
        assert error.pgcode == "22023" and "rows of one include" in str(error)


def test_the_record_is_bounded(db):
    db.execute("CREATE MATERIALIZED VIEW v AS SELECT repeat(md5(i::text), 500) AS long "
               "FROM generate_series(1, 2) i; SELECT rdf.schedule('j', '1 day', 'v')")
    db.execute("SELECT rdf.run_job('j') FROM generate_series(1, 105)")
    assert db.rows("SELECT count(*), max(run), min(rows) FROM rdf.job_runs") == [(100, 105, 2)]
    assert db.value("SELECT sum(length(long)) FROM v") == 32000


def test_bad_definitions(db):
    db.execute("""
        CREATE TABLE t (n int PRIMARY KEY); CREATE TABLE u (m int); CREATE TABLE source (n int);
        CREATE TABLE child (n int REFERENCES t ON DELETE CASCADE);
        CREATE TABLE whole (n int) PARTITION BY LIST (n);
        CREATE TABLE part PARTITION OF whole (PRIMARY KEY (n)) DEFAULT;
        CREATE TABLE referrer (n int REFERENCES part ON DELETE CASCADE)""")
    for arguments, message in [
            ("'j', '1 h'", "do not say what to refresh"),
            ("'j', '1 h', 't', graph => 'urn:g'", "do not say what to refresh"),
            ("'j', '0 s', 't'", "greater than zero"),
            ("'j', NULL, 't'", "needs a name and an interval"),
            ("repeat('j', 64), '1 h', 't'", "1 to 63 bytes"),
            ("'j', '1 h', 'absent'", "does not exist"),
            ("'j', '1 h', 't'", "not a materialized view"),
            ("'j', '1 h', 'u', 'source'", "no column in common"),
            ("'j', '1 h', 't', 'source'", "ON DELETE action"),
            ("'j', '1 h', 'whole', 'source'", "ON DELETE action"),
            ("'j', '1 h', source => 'SELECT * {}', graph => 'urn:g'", "CONSTRUCT"),
            ("'j', '1 h', source => 'DESCRIBE <urn:a>', graph => 'g'", "IRI"),
            ("'j', '1 h', source => 'DESCRIBE <urn:a>', graph => 'urn:g', server => 'x'",
             'server "x" does not exist')]:
        assert message in str(db.error(f"SELECT rdf.schedule({arguments})"))
    assert db.error("SELECT rdf.run_job('j')").pgcode == "42704"
    assert db.error("SELECT rdf.unschedule('j')").pgcode == "42704"
