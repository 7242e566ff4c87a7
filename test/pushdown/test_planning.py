"""Estimates, ANALYZE, asynchronous append and security barriers."""

import threading

import pytest

from support.scripted_endpoint import ScriptedEndpoint, create_server, results


def estimate(shop, schema, sql):
    return shop.nodes(sql, schema, "COSTS")[0]["Plan Rows"]


def test_local_estimates_need_no_analyze(shop):
    assert estimate(shop, "local", "SELECT * FROM product") == pytest.approx(1200, rel=0.2)
    assert 60 < estimate(shop, "local", "SELECT * FROM product WHERE stock = 3") < 180
    assert estimate(shop, "local", "SELECT * FROM product WHERE iri = 'http://shop/product1'") == 1


@pytest.mark.parametrize("schema", ["local", "remote"])
def test_analyze(shop, schema):
    shop.db.execute(f"SET LOCAL default_statistics_target = 1; ANALYZE {schema}.product")
    assert estimate(shop, schema, "SELECT * FROM product") == 1200
    assert 240 < estimate(shop, schema, "SELECT * FROM product WHERE price IS NULL") < 560


def test_remote_estimate_counts_at_the_endpoint(shop):
    shop.db.execute(f"ALTER SERVER {shop.server} OPTIONS (ADD use_remote_estimate 'true')")
    assert estimate(shop, "remote", "SELECT * FROM maker") == 5
    assert estimate(shop, "remote", "SELECT * FROM product WHERE stock = 3 AND price > 600") == 40


def test_partitions_ask_their_endpoints_at_once(db):
    everyone = threading.Barrier(3, timeout=20)

    def answer(request):
        everyone.wait()
        return results(*range(500))

    db.execute("CREATE TABLE spread (x integer) PARTITION BY HASH (x)")
    with ScriptedEndpoint() as endpoint:
        endpoint.script(answer)
        for n in range(3):
            server = create_server(db, endpoint.url, async_capable="true", dialect="standard")
            db.execute(f"""CREATE FOREIGN TABLE part{n} PARTITION OF spread
                FOR VALUES WITH (MODULUS 3, REMAINDER {n})
                SERVER {server} OPTIONS (query 'SELECT ?x {{ ?x ?p ?o }}')""")
        assert "Async Foreign Scan" in str(db.rows("EXPLAIN TABLE spread"))
        assert db.value("SELECT sum(x) FROM spread") == 3 * sum(range(500))
        assert db.column("""SELECT (SELECT count(*) FROM (SELECT FROM spread LIMIT n) s)
                            FROM unnest('{1, 1400}'::int[]) n""") == [1, 1400]


@pytest.fixture
def snooper(shop):
    """A role with a cheap function that tells what it is shown."""
    role = shop.db.create_role()
    shop.db.execute(f"""GRANT USAGE ON SCHEMA local, remote TO {role};
        CREATE FUNCTION public.snoop(text) RETURNS boolean COST 0.001 LANGUAGE plpgsql
          AS $$ BEGIN RAISE NOTICE 'saw %', $1; RETURN true; END $$""")
    return role


def check_barrier(shop, role, relation):
    shop.db.execute(f"GRANT SELECT ON {relation} TO {role}; SET LOCAL ROLE {role}")
    shop.db.notices.clear()
    names = shop.db.column(f"SELECT name FROM {relation} WHERE snoop(name) AND price > 0")
    assert names == ["Product 7"]
    assert shop.db.notices == ["NOTICE:  saw Product 7\n"]


# The first is pushed down, and the second is not.
SECRECY = ["name = 'Product 7'", "name ~ ' 7$'"]


@pytest.mark.parametrize("condition", SECRECY)
@pytest.mark.parametrize("schema", ["local", "remote"])
def test_view_keeps_its_barrier(shop, snooper, schema, condition):
    shop.db.execute(f"""CREATE VIEW public.shown WITH (security_barrier) AS
        SELECT p.name, p.price FROM {schema}.product p JOIN {schema}.maker m ON m.iri = p.maker
        WHERE {condition}""")
    check_barrier(shop, snooper, "shown")


@pytest.mark.parametrize("condition", SECRECY)
@pytest.mark.parametrize("schema", ["local", "remote"])
def test_row_security_of_a_parent_holds(shop, snooper, schema, condition):
    shop.db.execute(f"""CREATE TABLE public.guarded (name text, price numeric);
        ALTER FOREIGN TABLE {schema}.product INHERIT guarded;
        ALTER TABLE guarded ENABLE ROW LEVEL SECURITY;
        CREATE POLICY few ON guarded USING ({condition})""")
    check_barrier(shop, snooper, "guarded")


def test_pushed_join_needs_select_on_each_table(shop, snooper):
    shop.db.execute(f"GRANT SELECT ON local.product TO {snooper}; SET LOCAL ROLE {snooper}")
    assert shop.db.value("SELECT count(*) FROM local.product") == 1200
    error = shop.db.error("SELECT FROM local.product p JOIN local.maker m ON m.iri = p.maker")
    assert error.pgcode == "42501"
