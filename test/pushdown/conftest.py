"""A small shop, at an endpoint and in the local store, for tests that look at single queries."""

import pytest

from support.scripted_endpoint import create_server

PRODUCTS = 1200
SHOP = "@prefix : <http://shop/> .\n" + "".join(
    f':product{n} a :Product; :name "Product {n}"@en, "Produit {n}"@fr; :maker :maker{n % 7}'
    + f"; :price {n}.5" * (n % 3 > 0) + f"; :stock {n % 10} .\n" for n in range(PRODUCTS)
) + "".join(f':maker{n} a :Maker; :country "C{n % 2}" .\n' for n in range(5)) + """
    :maker0 :site [ a :Site; :town "Lyon" ], [ a :Site; :town "Oslo" ] ."""

_TABLES = """
CREATE FOREIGN TABLE product (
  iri   text    OPTIONS (subject 'true'),
  name  text    OPTIONS (predicate '<http://shop/name>', language 'en'),
  maker text    OPTIONS (predicate '<http://shop/maker>', kind 'iri'),
  price numeric OPTIONS (predicate '<http://shop/price>'),
  stock integer OPTIONS (predicate '<http://shop/stock>', datatype 'xsd:integer',
                         single_valued 'true')
) SERVER {server} OPTIONS (class '<http://shop/Product>');
CREATE FOREIGN TABLE maker (
  iri     text OPTIONS (subject 'true'),
  country text OPTIONS (predicate '<http://shop/country>')
) SERVER {server} OPTIONS (class '<http://shop/Maker>');
CREATE FOREIGN TABLE maker_site (maker text, site text)
  SERVER {server} OPTIONS (query 'SELECT * {{ ?maker <http://shop/site> ?site }}');
CREATE FOREIGN TABLE site (
  iri  text OPTIONS (subject 'true'),
  town text OPTIONS (predicate '<http://shop/town>')
) SERVER {server} OPTIONS (class '<http://shop/Site>');
CREATE FOREIGN TABLE per_maker (maker text, n bigint) SERVER {server} OPTIONS (query
  'SELECT ?maker (COUNT(*) AS ?n) {{ ?p <http://shop/maker> ?maker }} GROUP BY ?maker');
"""


class Shop:
    """The schemas remote, local and copied have the same tables. Each test is rolled back."""

    def __init__(self, db, endpoint):
        self.db = db
        self.endpoint = endpoint
        endpoint.load(SHOP)
        db.execute("SELECT rdf.load_data(%s, 'turtle')", [SHOP])
        self.server = create_server(db, endpoint.url, dialect="standard")
        for schema, server in ("remote", self.server), ("local", "rdf_local"):
            db.execute(f"CREATE SCHEMA {schema}; SET search_path = {schema}, public")
            db.execute(_TABLES.format(server=server))
        db.execute("CREATE SCHEMA copied")
        for table in "product", "maker", "maker_site", "site", "per_maker":
            db.execute(f"CREATE TABLE copied.{table} AS TABLE local.{table}")

    def rows(self, schema, sql):
        self.db.execute(f"SET search_path = {schema}, public")
        rows = self.db.rows(sql)
        return rows if "ORDER BY" in sql else sorted(rows, key=repr)

    def requests(self, sql):
        """Checks the answer on both servers, and returns the queries that the endpoint got."""
        expected = self.rows("copied", sql)
        assert self.rows("local", sql) == expected
        self.endpoint.clear_requests()
        assert self.rows("remote", sql) == expected
        return [request["text"] for request in self.endpoint.requests()]

    def nodes(self, sql, schema="remote", options="ANALYZE, VERBOSE"):
        """The nodes of the plan, from the top down."""
        def walk(node):
            return [node] + [below for child in node.get("Plans", []) for below in walk(child)]

        self.db.execute(f"SET search_path = {schema}, public")
        return walk(self.db.value(f"EXPLAIN ({options}, FORMAT JSON) {sql}")[0]["Plan"])

    def fetched(self, sql):
        return sum(node.get("Remote Rows", 0) for node in self.nodes(sql))


@pytest.fixture(scope="module")
def module_shop(module_db, make_oxigraph):
    endpoint = make_oxigraph()
    yield Shop(module_db, endpoint)
    endpoint.reset()


@pytest.fixture
def shop(module_shop, tx):
    return module_shop
