"""Each kind of pushdown costs one request, and brings back only the rows of the answer."""

import pytest

ONE_REQUEST = {
    "comparison": "SELECT iri FROM product WHERE price > 1190",
    "AND, OR and NOT": "SELECT iri FROM product WHERE NOT (price > 9 OR stock = 1) AND stock < 5",
    "IN": "SELECT name FROM product WHERE iri IN ('http://shop/product1', 'http://shop/none')",
    "IS NULL": "SELECT iri FROM product WHERE price IS NULL AND stock = 3",
    "LIKE": "SELECT iri FROM product WHERE name LIKE 'Product 11_'",
    "ILIKE": "SELECT iri FROM product WHERE name ILIKE '%T 119%'",
    "functions": "SELECT iri FROM product WHERE upper(name) = 'PRODUCT 7' OR length(name) < 9",
    "arithmetic": "SELECT iri FROM product WHERE price * 2 + stock / 3 < 20",
    "CASE": "SELECT iri FROM product WHERE CASE WHEN stock > 5 THEN coalesce(price, 99) END < 30",
    "subplan": "SELECT iri FROM product WHERE price < (SELECT 10)",
    "inner join": "SELECT p.name, m.country FROM product p JOIN maker m ON m.iri = p.maker "
                  "WHERE p.price < 9",
    "join on values": "SELECT count(*) FROM product a JOIN per_maker b ON a.stock + 165 = b.n",
    "left join": "SELECT p.name, m.iri, m.country FROM product p LEFT JOIN maker m "
                 "ON m.iri = p.maker WHERE p.price < 9",
    "EXISTS": "SELECT iri FROM maker m WHERE EXISTS "
              "(SELECT FROM product p WHERE p.maker = m.iri AND p.price < 3)",
    "IN a subquery": "SELECT iri FROM maker WHERE iri IN "
                     "(SELECT maker FROM product WHERE price < 3)",
    "NOT EXISTS": "SELECT count(*) FROM product p WHERE NOT EXISTS "
                  "(SELECT FROM maker m WHERE p.maker = m.iri)",
    "aggregates": "SELECT count(*), count(price), sum(price), avg(stock), min(name), max(price), "
                  "count(DISTINCT maker), sum(DISTINCT stock) FROM product",
    "no rows": "SELECT count(*), sum(price), max(stock) FROM product WHERE stock > 99",
    "HAVING": "SELECT m.country, sum(p.price) FROM product p JOIN maker m ON m.iri = p.maker "
              "GROUP BY 1 HAVING count(*) > 400",
    "DISTINCT": "SELECT DISTINCT stock FROM product",
    "ORDER BY": "SELECT price, name FROM product ORDER BY 1 DESC NULLS LAST, 2 LIMIT 3 OFFSET 2",
    "top groups": "SELECT maker, avg(price) FROM product GROUP BY 1 ORDER BY 2 DESC LIMIT 2",
    "around GROUP BY": "SELECT m.country, g.n FROM per_maker g JOIN maker m ON m.iri = g.maker "
                       "WHERE g.n > 171",
    "blank nodes": "SELECT s.town FROM maker_site ms JOIN site s ON s.iri = ms.site",
}


@pytest.mark.parametrize("sql", ONE_REQUEST.values(), ids=ONE_REQUEST)
def test_one_request_for_the_answer_alone(shop, sql):
    assert len(shop.requests(sql)) == 1
    assert shop.fetched(sql) == len(shop.rows("copied", sql)) > 0


def test_join_is_pushed_under_a_condition_that_is_not(shop):
    sql = ("SELECT p.name FROM product p JOIN maker m ON m.iri = p.maker "
           "WHERE p.name ~ '7$' AND m.country = 'C1'")
    assert len(shop.requests(sql)) == 1


def test_aggregate_has_a_row_though_nothing_can_match(shop):
    assert len(shop.requests("SELECT count(*), sum(price) FROM product WHERE iri IS NULL")) == 1


def test_limit_stays_above_a_local_filter(shop):
    (query,) = shop.requests("SELECT name FROM product WHERE name ~ '99' ORDER BY 1 LIMIT 3")
    assert "LIMIT" not in query


def test_collation_keeps_order_in_postgresql(shop):
    (query,) = shop.requests('SELECT name FROM product ORDER BY name COLLATE "en-x-icu" LIMIT 3')
    assert "ORDER BY" not in query


def test_constants_and_joins_go_into_the_pattern(shop):
    (query,) = shop.requests("SELECT m.country FROM product p JOIN maker m ON m.iri = p.maker "
                             "WHERE p.name = 'Product 8' AND p.price IS NOT NULL")
    assert '<http://shop/name> "Product 8"@en' in query
    assert "sameTerm" not in query and query.count("SELECT") == 1
    assert query.count("OPTIONAL") == 1  # the country; stock is single-valued, and price required


def test_unread_property_still_makes_a_row_for_each_value(shop):
    shop.db.execute("ALTER FOREIGN TABLE local.product ALTER name OPTIONS (DROP language)")
    shop.db.execute("ALTER FOREIGN TABLE remote.product ALTER name OPTIONS (DROP language)")
    for schema in "local", "remote":
        assert shop.rows(schema, "SELECT count(*) FROM product") == [(2400,)]


@pytest.mark.parametrize("sql", [
    "SELECT count(*) FROM a",
    "SELECT iri FROM a ORDER BY 1 LIMIT 5",
    "SELECT count(*) FROM a WHERE iri = (SELECT 'x:1')",
    "SELECT count(*) FROM a WHERE iri = (SELECT NULL::text)",
    "SELECT a.iri, count(*) FROM b JOIN a ON a.next = b.iri GROUP BY 1 ORDER BY 1",
    "SELECT a.iri, count(b.iri) FROM a LEFT JOIN b ON b.iri = a.next GROUP BY 1 ORDER BY 1",
    "SELECT count(*) FROM a WHERE EXISTS (SELECT FROM b WHERE b.iri = a.next)",
    "SELECT count(*) FROM (VALUES ('x:1'), ('x:2')) AS v (k) JOIN b ON b.iri = v.k",
])
@pytest.mark.parametrize("graph", ["", ", graph '<x:g>'"])
def test_unread_properties_multiply_rows_as_the_data_changes(db, sql, graph):
    columns = """iri text OPTIONS (subject 'true'), gone integer OPTIONS (predicate '<x:gone>'),
        name text OPTIONS (predicate '<x:name>', language 'en'),
        next text OPTIONS (predicate '<x:next>', kind 'iri'),
        far text OPTIONS (predicate '<x:next>/<x:size>'),
        size bigint OPTIONS (predicate '<x:size>')"""
    for name in "ab":
        db.execute(f"""CREATE FOREIGN TABLE {name} ({columns}) SERVER rdf_local
                           OPTIONS (class '<x:{name}>'{graph});
                       ALTER FOREIGN TABLE {name} DROP gone""")
    db.execute(f"PREPARE question AS {sql}")
    for triples in ("<x:2> a <x:a>, <x:b> . <x:1> a <x:a>, <x:b>; <x:next> <x:2>",
                    "<x:1> <x:name> 'one'@en",
                    "<x:1> <x:name> 'eins'@de; <x:gone> 1, 2", "<x:1> <x:name> 'uno'@en",
                    "<x:2> <x:size> 1, 2, 3"):
        db.execute("SELECT rdf.load_data(%s, 'turtle', %s)",
                   [triples + " .", "x:g" if graph else None])
        with db.connect() as other:
            other.execute("CREATE TEMP TABLE a AS TABLE a; CREATE TEMP TABLE b AS TABLE b")
            assert db.rows("EXECUTE question") == other.rows(sql)


def test_local_store_drops_precautions_only_while_the_data_allows(shop):
    sql = "SELECT count(*) FROM product WHERE stock > 8"
    shop.db.execute(f"SET search_path = local; PREPARE counted AS {sql}")
    assert shop.db.value("EXECUTE counted") == 120
    query = shop.nodes(sql, "local")[0]["Local SPARQL"]
    assert "price" not in query and "DATATYPE" not in query

    shop.db.execute("""SELECT rdf.update('PREFIX : <http://shop/> INSERT DATA
        { :product9 :price 1, 2 . :product0 :stock "99"^^xsd:int }')""")
    assert shop.db.value("EXECUTE counted") == 121
    shop.db.execute("DEALLOCATE counted")


@pytest.mark.parametrize("schema", ["local", "remote"])
def test_parameters_of_a_generic_plan(shop, schema):
    shop.db.execute(f"""SET LOCAL plan_cache_mode = force_generic_plan; SET search_path = {schema};
        PREPARE chosen (text, numeric, text[], bigint) AS SELECT name FROM product
          WHERE maker = $1 AND price > $2 AND iri = ANY ($3) ORDER BY price LIMIT $4""")
    products = [f"http://shop/product{n}" for n in (1, 8, 22, 22)] + [None, "no> such"]

    def names(*arguments):
        return shop.db.column("EXECUTE chosen (%s, %s, %s, %s)", arguments)

    try:
        assert names("http://shop/maker1", 2, products, None) == ["Product 8", "Product 22"]
        assert names("http://shop/maker1", 0, products, 1) == ["Product 1"]
        assert names("http://shop/maker1", None, products, 9) == []
        assert names("http://shop/maker1", "NaN", products, 9) == []
        assert names("http://shop/maker1", 0, [], 9) == []
        assert names(None, 0, products, 9) == names('> } "\\', 0, products, 9) == []
        sql = "EXECUTE chosen ('http://shop/maker1', 2, '{http://shop/product8}', 5)"
        assert shop.fetched(sql) == 1
    finally:
        shop.db.execute("DEALLOCATE chosen")


def test_correlated_subquery_asks_once_for_each_row(shop):
    sql = ("SELECT n, (SELECT max(price) FROM product WHERE stock = n) "
           "FROM (VALUES (1), (2), (NULL), (77)) AS v (n)")
    assert len(shop.requests(sql)) == 4


def test_pushdown_can_be_turned_off(shop):
    shop.db.execute(f"ALTER SERVER {shop.server} OPTIONS (ADD pushdown 'false')")
    sql = "SELECT count(*) FROM product WHERE stock = 3"
    assert len(shop.requests(sql)) == 1
    assert shop.fetched(sql) == 1200


def test_explain_shows_the_request_and_what_it_cost(shop):
    sql = "SELECT name FROM product WHERE stock = 3"
    shop.endpoint.clear_requests()
    (planned,) = shop.nodes(sql, options="VERBOSE")
    assert shop.endpoint.requests() == [] and "Remote Requests" not in planned

    (run,) = shop.nodes(sql)
    assert planned["Remote SPARQL"].split() == shop.endpoint.requests()[0]["text"].split()
    assert (run["Remote Requests"], run["Remote Rows"]) == (1, 120)
    assert run["Remote Bytes"] > 120 * len("Product 1")


@pytest.mark.parametrize("key", ["generate_series(1, 3)", "stock + unnest('{1,2}'::int[])"])
def test_a_set_returning_group_key_stays_in_postgresql(shop, key):
    shop.requests(f"SELECT {key}, maker, count(*) FROM product GROUP BY 1, 2")


@pytest.mark.parametrize("subquery", [
    "count(*) FROM product WHERE CASE WHEN n = 0 THEN true ELSE stock > 10 / n END",
    "count(*) FROM product WHERE t = '' OR stock = t::int",
    "count(*) FROM product WHERE coalesce(stock, 10 / n) > 3",
    "count(*) FROM product WHERE n <> 0 AND stock > 10 / n",
    "stock FROM product WHERE n <> 0 AND stock = 10 / n LIMIT 1",
    "sum(CASE WHEN stock > 100 THEN 10 / n ELSE 0 END) FROM product",
    "sum(stock + 10 / n) FILTER (WHERE n <> 0) FROM product"])
def test_a_parameter_does_not_fail_where_sql_would_skip_it(shop, subquery):
    shop.requests(f"SELECT (SELECT {subquery}) FROM (VALUES (0, ''), (2, '2')) v (n, t)")


def test_a_parameter_that_cannot_fail_or_is_not_skipped_is_sent(shop):
    assert shop.fetched("""SELECT (SELECT count(*) FROM product
                                   WHERE (n IS NULL OR stock = n) AND price > 10 / n)
                           FROM (VALUES (1), (2)) v (n)""") == 2


@pytest.mark.parametrize("condition", [
    "price > (SELECT 1 / 3.0)", "price * (SELECT 1 / 3.0) < 5", "price <> (SELECT 1e-40)",
    "price < (SELECT 1e40)", "stock > (SELECT '-9223372036854775808'::bigint)",
    "stock > '-9223372036854775808'::bigint"])
def test_a_number_with_more_digits_than_the_endpoint_holds(shop, condition):
    shop.requests(f"SELECT count(*) FROM product WHERE {condition}")
