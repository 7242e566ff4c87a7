"""Jobs, when the roles, tables and graphs that they refer to are renamed, missing or forged."""

import pytest

from support.cluster import PRELOADED
from support.process import wait_until
from support.scripted_endpoint import Reply, ScriptedEndpoint, create_server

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


def test_a_mirror_that_was_cleared_is_loaded_again(db):
    document = Reply("<a:s> <a:p> 1, 1, 2 .", headers={"ETag": '"1"'}, media_type="text/turtle")
    with ScriptedEndpoint(lambda request: Reply(status=304) if request.headers["If-None-Match"]
                          else document) as site:
        db.execute("SELECT rdf.schedule('j', '1h', source => %s, graph => 'a:g')", [site.url])
        assert db.column("SELECT rdf.run_job('j') FROM generate_series(1, 2)") == [
            "succeeded", "unchanged"]
        db.execute("SELECT rdf.update('CLEAR GRAPH <a:g>')")
        assert db.value("SELECT rdf.run_job('j')") == "succeeded"
    assert db.value("SELECT quads FROM rdf.graphs") == 2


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


def test_every_table_can_be_published(db):
    assert db.rows("""SELECT relname FROM pg_class c
                      WHERE relnamespace::regnamespace::text IN ('rdf', 'rdf_store')
                        AND relkind = 'r' AND relreplident <> 'f' AND NOT EXISTS
                        (SELECT FROM pg_index WHERE indrelid = c.oid AND indisprimary)""") == []
