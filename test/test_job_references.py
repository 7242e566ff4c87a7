"""Jobs, when the roles, tables, servers and graphs they refer to are renamed, missing or forged."""

import shutil
from pathlib import Path

import pytest

from support.cluster import PRELOADED
from support.installation import program
from support.process import wait_until
from support.scripted_endpoint import Reply, ScriptedEndpoint, create_server, create_table

JOBS = "SELECT name, target::text FROM rdf.jobs ORDER BY 1"


@pytest.fixture
def reports(db):
    """pg_dump creates the first view after all data, since it depends on a primary key."""
    db.execute("""
        CREATE TABLE customer (id int PRIMARY KEY, name text);
        CREATE MATERIALIZED VIEW late AS SELECT id, name FROM customer GROUP BY id;
        CREATE MATERIALIZED VIEW early AS SELECT 1;
        SELECT rdf.schedule('late', '1h', 'late'), rdf.schedule('early', '1h', 'early');
        ALTER MATERIALIZED VIEW early RENAME TO "Early one" """)
    return db


def test_jobs_are_restored_before_their_targets(cluster, reports):
    with cluster.create_database(extension=False) as first, \
            cluster.create_database(extension=False) as second:
        first.psql(cluster.run("pg_dump", reports.name))
        second.psql(cluster.run("pg_dump", first.name))
        assert second.column("SELECT rdf.run_job(name) FROM rdf.jobs") == ["succeeded"] * 2
        assert second.rows(JOBS) == [("early", '"Early one"'), ("late", "late")]


def test_a_missing_target_costs_only_its_own_job(cluster, reports):
    with cluster.create_database(extension=False) as restored:
        restored.psql(cluster.run("pg_dump", "-T", "late", reports.name))
        assert restored.column("SELECT rdf.run_job(name) FROM unnest(ARRAY['early', 'late']) name"
                               ) == ["succeeded", "failed"]

        # Whoever takes the name afterwards does not get the job's rights.
        restored.execute("CREATE MATERIALIZED VIEW late AS SELECT 1")
        assert restored.value("SELECT rdf.run_job('late')") == "failed"


def test_the_job_of_a_dropped_role_can_be_taken_over(db):
    first, second = db.create_role(), db.create_role()
    db.execute(f"""CREATE MATERIALIZED VIEW v AS SELECT 1;
                   ALTER MATERIALIZED VIEW v OWNER TO {first};
                   SET ROLE {first}; SELECT rdf.schedule('j', '1h', 'v'); RESET ROLE;
                   REASSIGN OWNED BY {first} TO {second}""")
    heir = db.connect(second)
    assert heir.error("SELECT rdf.schedule('j', '1h', 'v')").pgcode == "42501"
    db.execute(f"DROP ROLE {first}")
    heir.execute("SELECT rdf.schedule('j', '1h', 'v')")
    assert heir.value("SELECT rdf.run_job('j')") == "succeeded"


def test_writing_all_data_is_no_way_to_act_as_another_role(reports):
    writer = reports.connect(reports.create_role("IN ROLE pg_write_all_data, pg_read_all_data"))
    for owner in "postgres", "yet_to_be_made":
        assert writer.error("INSERT INTO rdf_store.jobs VALUES ('j', 'view', %s, '1h')",
                            [f"role {owner}"]).pgcode == "42501"
    assert writer.error("UPDATE rdf_store.jobs SET target = 'relation public.late'"
                        ).pgcode == "42501"


@pytest.mark.parametrize("edit", [
    "CLEAR GRAPH <a:g>", "WITH <a:g> DELETE { ?s ?p 2 } INSERT { ?s ?p 3 } WHERE { ?s ?p 2 }"])
def test_a_mirror_that_was_edited_is_loaded_again(db, edit):
    document = Reply("<a:s> <a:p> 1, 1, 2 .", headers={"ETag": '"1"'}, media_type="text/turtle")
    with ScriptedEndpoint(lambda request: Reply(status=304) if request.headers["If-None-Match"]
                          else document) as site:
        db.execute("SELECT rdf.schedule('j', '1h', source => %s, graph => 'a:g')", [site.url])
        assert db.column("SELECT rdf.run_job('j') FROM generate_series(1, 2)") == [
            "succeeded", "unchanged"]
        db.execute("SELECT rdf.update(%s)", [edit])
        assert db.value("SELECT rdf.run_job('j')") == "succeeded"
        assert db.column("SELECT object::int FROM rdf.quads ORDER BY 1") == [1, 2]
        db.execute("SELECT rdf.update('INSERT DATA { <a:s> <a:p> 4 }'), rdf.maintain()")
        assert db.value("SELECT rdf.run_job('j')") == "unchanged"


@pytest.mark.parametrize("source", [
    "nested", "rdf.query('SELECT ?x {{ ?x ?p ?o }}', server => '{}') AS (x text)"])
def test_views_that_reach_a_slow_server_indirectly_leave_room(make_cluster, source):
    with ScriptedEndpoint() as slow, make_cluster(PRELOADED).create_database() as db:
        slow.script(slow.stall)
        server = create_server(db, slow.url, dialect="standard")
        db.execute(f"""CREATE FOREIGN TABLE far (x text) SERVER {server}
                           OPTIONS (query 'SELECT ?x {{ ?x ?p ?o }}');
                       CREATE VIEW nested AS TABLE far;
                       CREATE MATERIALIZED VIEW quick AS SELECT 1""")
        for n in range(4):
            db.execute(f"CREATE MATERIALIZED VIEW v{n} AS SELECT * FROM {source.format(server)} "
                       f"WITH NO DATA; SELECT rdf.schedule('v{n}', '1h', 'v{n}')")
        wait_until(lambda: len(slow.requests) >= 3)
        db.execute("SELECT rdf.schedule('quick', '1h', 'quick')")
        wait_until(lambda: db.rows("SELECT FROM rdf.job_runs WHERE status = 'succeeded'"))


@pytest.mark.parametrize("setup, arguments", [
    ("", "source => '{service}', graph => 'a:g{n}'"),
    ("CREATE FOREIGN TABLE f{n} (x text) SERVER rdf_local OPTIONS (query 'SELECT ?x {pattern}');",
     "'t{n}', 'f{n}'"),
    ("CREATE SERVER s{n} FOREIGN DATA WRAPPER sparql_fdw OPTIONS (endpoint '{url}', "
     "dialect 'standard'); CREATE FOREIGN TABLE f{n} (x text) SERVER s{n} "
     "OPTIONS (query 'SELECT ?x {{ ?x ?p ?o }}');", "'t{n}', 'f{n}'"),
    ("CREATE SERVER a{n} FOREIGN DATA WRAPPER sparql_fdw OPTIONS (endpoint '{url}/{n}'); "
     "CREATE FOREIGN TABLE f{n} (x text) SERVER a{n} OPTIONS (query 'SELECT ?x {{}}'); "
     "CREATE VIEW v{n} AS TABLE {far} UNION ALL SELECT x FROM f{n} WHERE false;", "'t{n}', 'v{n}'"),
], ids=["construct with service", "table with service", "several servers", "two endpoints each"])
def test_jobs_that_reach_one_slow_endpoint_in_other_ways_leave_room(make_cluster, setup, arguments):
    with ScriptedEndpoint() as slow, make_cluster(PRELOADED).create_database() as db:
        slow.script(slow.stall)
        pattern = f"{{ SERVICE <{slow.url}> {{ ?x ?p ?o }} }}"
        names = {"far": create_table(db, slow.url, dialect="standard"), "url": slow.url,
                 "pattern": pattern, "service": f"CONSTRUCT {{ <a:s> <a:p> ?x }} {pattern}"}
        for n in range(4):
            db.execute(f"CREATE TABLE t{n} (x text); {setup} SELECT rdf.schedule('j{n}', '1h', "
                       f"{arguments})".format(n=n, **names))
        wait_until(lambda: len(slow.requests) >= 3)
        db.execute("CREATE MATERIALIZED VIEW quick AS SELECT rdf.str(subject) FROM rdf.quads; "
                   "SELECT rdf.schedule('quick', '1h', 'quick')")
        wait_until(lambda: db.rows("SELECT FROM rdf.job_runs WHERE status = 'succeeded'"))


def test_every_table_can_be_published(db):
    assert db.rows("""SELECT relname FROM pg_class c
                      WHERE relnamespace::regnamespace::text IN ('rdf', 'rdf_store')
                        AND relkind = 'r' AND relreplident <> 'f' AND NOT EXISTS
                        (SELECT FROM pg_index WHERE indrelid = c.oid AND indisprimary)""") == []


@pytest.fixture
def remote_job(oxigraph):
    """Makes a job that copies one triple from the server "kg". The local store has another."""
    def schedule(db):
        db.execute("""
            CREATE SERVER gone FOREIGN DATA WRAPPER sparql_fdw; DROP SERVER gone;
            CREATE SERVER kg FOREIGN DATA WRAPPER sparql_fdw OPTIONS (endpoint %s);
            SELECT rdf.load_data('<a:s> <a:p> "near" .', 'turtle');
            SELECT rdf.schedule('j', '1h', source => 'CONSTRUCT WHERE { ?s ?p ?o }',
                                server => 'kg', graph => 'a:g')""", [oxigraph.url])

    oxigraph.load('<a:s> <a:p> "far" .')
    return schedule


def run_afresh(db):
    """The status of a run, and what it put into the emptied graph."""
    db.execute("SELECT rdf.update('DROP SILENT GRAPH <a:g>')")
    return (db.value("SELECT rdf.run_job('j')"),
            db.column("SELECT rdf.str(object) FROM rdf.quads WHERE graph = '<a:g>'"))


def rename_and_reuse(db, old, new):
    db.execute(f'ALTER SERVER "{old}" RENAME TO "{new}"; '
               f'CREATE SERVER "{old}" FOREIGN DATA WRAPPER sparql_fdw')


def test_a_job_follows_its_server(cluster, db, remote_job):
    remote_job(db)
    rename_and_reuse(db, "kg", "New name")
    with cluster.restored_copy(db) as restored:
        for database in db, restored:
            assert run_afresh(database) == ("succeeded", ["far"])
            assert database.value("SELECT server FROM rdf.jobs") == "New name"


def test_a_job_does_not_pass_to_a_new_server_of_the_same_name(cluster, db, remote_job):
    remote_job(db)
    dump = cluster.run("pg_dump", db.name)
    db.execute("DROP SERVER kg; CREATE SERVER kg FOREIGN DATA WRAPPER sparql_fdw")
    assert run_afresh(db) == run_afresh(db) == ("failed", [])
    assert "server no longer exists" in db.value("SELECT last_error FROM rdf.jobs")
    with cluster.restored_copy(db) as restored:
        assert restored.rows(JOBS) == []
    with cluster.create_database(extension=False) as restored:
        restored.psql(dump.replace("SERVER kg", "SERVER other"))
        assert run_afresh(restored) == ("failed", [])


def test_a_job_keeps_its_server_through_pg_upgrade(make_cluster, remote_job):
    """Unlike roles and tables, servers get new OIDs."""
    old, new = make_cluster(), make_cluster(start=False)
    with old.connect() as db:
        db.execute("CREATE EXTENSION sparql_fdw")
        remote_job(db)
        rename_and_reuse(db, "kg", "second")
        assert run_afresh(db) == ("succeeded", ["far"])
    old.stop()
    shutil.rmtree(new.data)  # It is a copy, with the same system identifier.
    new.run("initdb", "--no-sync", "--encoding=UTF8", "--locale=C.UTF-8", "-U", "postgres",
            new.data)
    new.configure({"listen_addresses": "", "unix_socket_directories": new.host, "port": new.port})
    binaries = Path(program("postgres")).parent
    new.run("pg_upgrade", "--no-sync", "--link", "-b", binaries, "-B", binaries, "-U", "postgres",
            "-d", old.data, "-D", new.data, "-p", str(old.port), "-P", str(new.port))
    new.start()
    with new.connect() as db:
        assert run_afresh(db) == ("succeeded", ["far"])
        rename_and_reuse(db, "second", "third")
        assert run_afresh(db) == ("succeeded", ["far"])


def test_a_server_of_another_wrapper_is_not_taken_for_the_local_store(db):
    db.execute("CREATE FOREIGN DATA WRAPPER other; CREATE SERVER s FOREIGN DATA WRAPPER other")
    assert db.error("SELECT rdf.schedule('j', '1h', source => 'DESCRIBE <a:s>', server => 's', "
                    "graph => 'a:g')").pgcode == "42809"
