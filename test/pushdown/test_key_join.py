"""A join with an ordinary table sends its keys in batches."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from support.store import wait_until_blocked

JOINS = {
    "inner": "SELECT o.n, p.name FROM orders o JOIN product p ON p.iri = o.item",
    "left": "SELECT o.n, p.name FROM orders o LEFT JOIN product p "
            "ON p.iri = o.item AND o.n > p.stock",
    "semi": "SELECT n FROM orders o WHERE EXISTS (SELECT FROM product p WHERE p.iri = o.item)",
    "anti": "SELECT n FROM orders o WHERE NOT EXISTS (SELECT FROM product p WHERE p.iri = o.item)",
    "foreign IN": "SELECT name FROM product WHERE iri IN (SELECT item FROM orders)",
    "to a join": "SELECT o.n, m.country FROM orders o JOIN product p ON p.iri = o.item "
                 "JOIN maker m ON m.iri = p.maker",
    "on a label": "SELECT o.n, p.iri FROM orders o JOIN product p ON p.name = 'Product ' || o.n",
}


@pytest.fixture
def orders(shop):
    """A thousand keys, and some that are repeated, NULL or no IRI."""
    shop.db.execute("""CREATE TABLE public.orders AS
        SELECT n, 'http://shop/product' || n AS item FROM generate_series(1, 1000) n
        UNION ALL VALUES (1, 'http://shop/product1'), (2, NULL), (3, 'a b'), (4, '> }'),
                         (5, '_:b0'), (6, 'http://shop/%zz'), (7, '')""")
    return shop


@pytest.mark.parametrize("sql", JOINS.values(), ids=JOINS)
def test_thousand_keys_before_any_analyze(orders, sql):
    assert 1 <= len(orders.requests(sql)) <= 5
    assert orders.fetched(sql) <= orders.db.value("SELECT count(*) FROM orders")


def test_batch_size_sets_the_number_of_requests(orders):
    orders.db.execute("DELETE FROM orders WHERE n > 100; ANALYZE orders")
    orders.db.execute("ALTER FOREIGN TABLE remote.product OPTIONS (ADD batch_size '30')")
    assert len(orders.requests(JOINS["left"])) == 4


def test_integer_keys_match_by_value(orders):
    sql = "SELECT count(*) FROM orders o JOIN per_maker g ON g.n = o.n"
    assert len(orders.requests(sql)) <= 5


def test_keys_from_another_server(shop):
    sql = "SELECT count(*) FROM local.maker m JOIN remote.product p ON p.maker = m.iri"
    assert shop.db.value(sql) == 858
    assert shop.fetched(sql) == 858


def test_rescan_starts_afresh(orders):
    orders.requests("""SELECT k, (SELECT count(*) FROM orders o JOIN product p ON p.iri = o.item
                                  WHERE o.n < k * 10 AND p.stock < k)
                       FROM generate_series(1, 4) k""")


def test_blank_nodes_are_joined_in_one_request_even_after_keys(shop):
    shop.db.execute("CREATE TABLE public.wanted AS SELECT 'http://shop/maker0' AS iri")
    shop.db.execute("ANALYZE wanted")
    for join in "JOIN", "LEFT JOIN":
        assert len(shop.requests(f"""SELECT s.town FROM wanted w {join} maker_site ms
            ON ms.maker = w.iri {join} site s ON s.iri = ms.site""")) == 1


def test_update_from_a_foreign_table_rechecks_a_changed_row(module_shop):
    db, other = module_shop.db, module_shop.db.connect()
    db.execute("""CREATE TABLE public.basket AS SELECT n, 'http://shop/product' || n AS item,
                  NULL::text AS name FROM generate_series(1, 2) n""")
    update = "UPDATE basket b SET name = p.name FROM remote.product p WHERE p.iri = b.item"
    assert "Key Join" in str(db.rows(f"EXPLAIN {update}"))

    other.execute("BEGIN; UPDATE basket SET n = 11 WHERE n = 1; "
                  "UPDATE basket SET item = 'http://shop/none' WHERE n = 2")
    with ThreadPoolExecutor(1) as pool:
        waiting = pool.submit(db.execute, update)
        wait_until_blocked(other, db)
        other.execute("COMMIT")
        assert waiting.result() == 1
    assert db.rows("SELECT n, name FROM basket ORDER BY n") == [(2, None), (11, "Product 1")]


def test_rows_survive_a_parent_that_keeps_them(orders):
    """An insert into a partitioned table materializes the very slot that it is given."""
    db = orders.db
    db.execute("""
        CREATE TABLE public.twice AS
            SELECT repeat('n', k) AS n, item FROM orders, (VALUES (1), (9)) v (k) WHERE n < 10;
        ANALYZE twice;
        CREATE TABLE public.kept (n text, item text, name text, iri text) PARTITION BY HASH (n);
        CREATE TABLE public.part PARTITION OF kept FOR VALUES WITH (MODULUS 1, REMAINDER 0)""")
    join = "SELECT o.n, o.item, p.name, p.iri FROM twice o JOIN remote.product p ON p.iri = o.item"
    assert "Key Join" in str(db.rows(f"EXPLAIN INSERT INTO kept {join}"))
    db.execute(f"INSERT INTO kept {join}")
    assert sorted(db.rows("TABLE kept")) == sorted(db.rows(join))
