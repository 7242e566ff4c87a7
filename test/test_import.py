"""IMPORT FOREIGN SCHEMA, on the local store and on endpoints."""

import pytest

from support.scripted_endpoint import Reply, ScriptedEndpoint

PREFIXES = """
    @prefix : <http://example.org/> . @prefix other: <http://other.example/vocab#> .
    @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
    @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
"""
LIBRARY = """
    :Book rdfs:label "Book", "Livre"@fr . :pageCount rdfs:label "pages, it's said" .
    :b1 a :Book ; :title "Emma"@en, "Emma!"@fr ; :pageCount 474 ; :author :p1, :p2 .
    :b2 a :Book ; :title "Ulysses"@en ; :pageCount 730 ; :author :p2 .
    :b3 a :Book ; :title "1984" .
    :p1 a :Person ; :name "Jane" . :p2 a :Person ; :name "James" .
    :s1 a :HTTPShop .
"""


class Source:
    """A graph to import, behind the server "s"."""

    def __init__(self, db, endpoint=None):
        self.db = db
        self.endpoint = endpoint
        options = f"OPTIONS (endpoint '{endpoint.url}', dialect 'standard')" if endpoint else ""
        db.execute(f"CREATE SERVER s FOREIGN DATA WRAPPER sparql_fdw {options}")

    def load(self, turtle, graph=None):
        if self.endpoint:
            self.endpoint.load(PREFIXES + turtle, graph=graph)
        else:
            self.db.execute("SELECT rdf.load_data(%s, 'turtle', %s)", [PREFIXES + turtle, graph])


def run_import(db, options="", which="", schema="default"):
    """Imports into an empty schema, and returns {table: {column: type}}."""
    db.execute("DROP SCHEMA IF EXISTS i CASCADE; CREATE SCHEMA i; SET search_path = i, public")
    db.notices.clear()
    db.execute(f'IMPORT FOREIGN SCHEMA "{schema}" {which} FROM SERVER s INTO i '
               + (f"OPTIONS ({options})" if options else ""))
    return dict(db.rows("""
        SELECT relname, json_object_agg(attname, format_type(atttypid, NULL) ORDER BY attnum)
        FROM pg_class c JOIN pg_attribute ON attrelid = c.oid AND attnum > 0
        WHERE relnamespace = 'i'::regnamespace GROUP BY 1"""))


def column_options(db, table, column):
    options = db.value("SELECT attfdwoptions FROM pg_attribute "
                       "WHERE attrelid = %s::regclass AND attname = %s", [table, column])
    return dict(option.split("=", 1) for option in options)


@pytest.fixture(params=["local", "remote"])
def source(request, tx):
    return Source(tx, request.getfixturevalue("oxigraph") if request.param == "remote" else None)


def test_classes_become_tables(source, tx):
    source.load(LIBRARY)
    assert run_import(tx) == {
        "book": {"iri": "text", "page_count": "integer"},
        "book_author": {"iri": "text", "value": "text"},
        "book_title": {"iri": "text", "value": "text"},
        "person": {"iri": "text", "name": "text"},
        "http_shop": {"iri": "text"}}
    pages = tx.rows("""
        SELECT p.name, sum(b.page_count) FROM book b JOIN book_author a USING (iri)
        JOIN person p ON p.iri = a.value GROUP BY 1 ORDER BY 1""")
    assert pages == [("James", 1204), ("Jane", 474)]
    assert tx.value("SELECT count(*) FROM book") == 3
    assert tx.value("SELECT count(*) FROM book_title") == 4
    assert column_options(tx, "book_author", "value")["kind"] == "iri"
    assert column_options(tx, "book", "page_count")["datatype"].endswith("#integer>")
    assert tx.rows("SELECT obj_description('book'::regclass), col_description('book'::regclass, 2)"
                   ) == [("Book <http://example.org/Book>",
                          "pages, it's said <http://example.org/pageCount>")]


def test_a_language_is_chosen_and_untagged_values_stay(source, tx):
    source.load(LIBRARY)
    assert "book_title" not in run_import(tx, "language 'FR'")
    assert 'languages other than "fr"' in "".join(tx.notices)
    assert tx.rows("SELECT title, title_untagged FROM book ORDER BY iri") == [
        ("Emma!", None), (None, None), (None, "1984")]
    assert tx.value("SELECT obj_description('book'::regclass)").startswith("Livre")


TYPES = [
    ("boolean", "true", '"0"^^xsd:boolean'),
    ("integer", "-2147483648", '"7"^^xsd:byte'),
    ("bigint", "1", "2147483648"),
    ("numeric", "1", "99999999999999999999"),
    ("numeric", "1", "2.5"),
    ("numeric", '"9.99"^^:USD', '"10"^^:USD'),
    ("numeric", "1e0", "1234567890123456789"),
    ("real", '"1.5"^^xsd:float', '"INF"^^xsd:float'),
    ("double precision", "1", "2.5e0"),
    ("date", '"2024-02-29"^^xsd:date', '"-0044-03-15"^^xsd:date'),
    ("time without time zone", '"12:00:00"^^xsd:time', '"00:00:01"^^xsd:time'),
    ("timestamp without time zone", '"2024-01-01"^^xsd:date',
     '"2024-01-01T10:00:00"^^xsd:dateTime'),
    ("timestamp with time zone", '"2024-01-01T10:00:00"^^xsd:dateTime',
     '"2024-01-01T10:00:00+02:00"^^xsd:dateTime'),
    ("interval", '"P1Y"^^xsd:duration', '"PT5M"^^xsd:dayTimeDuration'),
    ("bytea", '"00FF"^^xsd:hexBinary', '"AP8="^^xsd:base64Binary'),
    ("text", '"1"', '"2"'),
    ("text", '"007"^^:code', '"8"^^:code'),
    ("text", "1", '"many"^^xsd:integer'),
    ("text", "1", ":one"),
    ("text", "[]", ":one"),
    ("text", '"2024-01-01"^^xsd:date', '"99999999-01-01"^^xsd:date'),
    ("text", '"300000-01-01"^^xsd:date', '"2024-01-01T10:00:00"^^xsd:dateTime'),
    ("text", '"1"^^:USD', '"1"^^:EUR'),
]


def test_each_column_has_the_narrowest_type_that_holds_its_values(source, tx):
    source.load("".join(f":a a :T ; :c{i} {first} . :b a :T ; :c{i} {second} ."
                        for i, (_, first, second) in enumerate(TYPES)))
    columns = run_import(tx)["t"]
    assert [columns[f"c{i}"] for i in range(len(TYPES))] == [name for name, _, _ in TYPES]
    assert tx.column("SELECT t IS NOT NULL FROM t") == [True, True]


def test_text_cannot_hold_nul(tx):
    Source(tx).load(r':a a :T ; :p "a\u0000b" .')
    assert run_import(tx)["t"]["p"] == "rdfterm"


def test_names_are_unique_short_and_stable(source, tx):
    long = "Very" * 20
    source.load(f"""
        :a a :Person, other:Person, :PersonName, :{long}A, :{long}B, :{"é" * 40}, :order ;
           :name "a", "b" ; :iri 1 ; :xmin 2 ; :homeURLs 3 ; other:homeURLs 4 ; :home_urls 5 ;
           <http://example.org/it's%20on/> 6 .""")
    tables = run_import(tx)
    assert {"person", "vocab_person", "person_name", "person_example_org_name", "person_type",
            "order"} <= set(tables)
    assert len(tables) == 7 * 3 and all(len(name.encode()) <= 63 for name in tables)
    assert list(tables["person"]) == ["iri", "example_org_home_urls", "example_org_iri",
                                      "example_org_xmin", "home_urls", "it_s_on", "vocab_home_urls"]
    for name in tables:
        assert run_import(tx, which=f'LIMIT TO ("{name}")') == {name: tables[name]}
        assert tx.value(f'SELECT count(*) FROM "{name}"') > 0


def test_tables_can_be_chosen(source, tx):
    source.load(LIBRARY)
    assert set(run_import(tx, which="EXCEPT (book, book_title)")) == {
        "book_author", "person", "http_shop"}
    assert set(run_import(tx, "min_instances '3'")) == {"book", "book_author", "book_title"}
    assert "Left out: person, http_shop." in "".join(tx.notices)
    assert set(run_import(tx, "max_tables '2'")) == {"book", "person"}
    assert '3 tables were left out by option "max_tables"' in "".join(tx.notices)


def test_a_named_graph(source, tx):
    source.load(LIBRARY)
    source.load(":c a :Car ; :wheels 4 .", "http://example.org/cars")
    for arguments in [{"options": "graph 'http://example.org/cars'"},
                      {"options": "graph '<http://example.org/cars>'"},
                      {"schema": "http://example.org/cars"}]:
        assert list(run_import(tx, **arguments)) == ["car"]
        assert tx.value("SELECT wheels FROM car") == 4


@pytest.mark.parametrize("schema, options, sqlstate", [
    ("public", "", "HV00Q"), ("urn:absent", "", "HV00Q"), ("urn:" + "x" * 70, "", "42622"),
    ("default", "OPTIONS (colour 'red')", "HV00D"),
    ("default", "OPTIONS (sample_size '0')", "22023")])
def test_bad_statements(tx, schema, options, sqlstate):
    statement = f'IMPORT FOREIGN SCHEMA "{schema}" FROM SERVER rdf_local INTO public {options}'
    assert tx.error(statement).pgcode == sqlstate


ITEMS = "".join(f':i{i} a :Item ; :size {i} ; :tag "t" ; :link :x ; :n {i} .\n' for i in range(300))
ODD_ITEMS = """
    :i100 :rare 1 . :i150 :tag "u" .
    :odd a :Item ; :size 1.5 ; :link "not an IRI" ; :n 1 .
""" + "".join(f":j{i} a :Item .\n" for i in range(300))


def check_nothing_vanished(db):
    assert "sampled" in "".join(db.notices)
    assert db.rows("SELECT count(*), count(size), count(link), count(rare), sum(size) FROM item"
                   ) == [(601, 301, 301, 1, 44851.5)]
    assert db.value("SELECT count(*) FROM item_tag") == 301
    assert column_options(db, "item", "n")["single_valued"] == "true"


def test_what_the_sample_misses_is_found(tx, oxigraph):
    Source(tx, oxigraph).load(ITEMS + ODD_ITEMS)
    run_import(tx, "sample_size '3'")
    requests = [request["text"] for request in oxigraph.requests()]
    assert len(requests) == 5 and all("LIMIT" in text for text in requests)
    check_nothing_vanished(tx)


def test_a_long_number_that_the_sample_misses_is_not_rounded(tx, oxigraph):
    numbers = ["1", "9", "2.5e0", *range(100, 400), "5234567890123456789", *range(600, 900)]
    Source(tx, oxigraph).load("".join(f":i{i} a :T ; :n {n} . " for i, n in enumerate(numbers)))
    run_import(tx, "sample_size '3'")
    assert tx.value("SELECT max(n)::text FROM t") == "5234567890123456789"


def test_an_endpoint_that_refuses_whole_scans_gets_no_filters(tx, oxigraph):
    def answer(request):
        is_bounded = "LIMIT" in request.query.rpartition("}")[0] or "label" in request.query
        return oxigraph.results(request.query) if is_bounded else Reply("too costly", 500)

    oxigraph.load(PREFIXES + ITEMS)
    with ScriptedEndpoint(answer) as endpoint:
        Source(tx, endpoint)
        assert run_import(tx, "sample_size '3'")["item"]["size"] == "bigint"
    assert "300 instances; unchecked" in "".join(tx.notices)

    oxigraph.load(PREFIXES + ODD_ITEMS)
    tx.execute("ALTER SERVER s OPTIONS (SET endpoint %s)", [oxigraph.url])
    assert tx.rows("SELECT count(link), count(tag) FROM item") == [(302, 301)]
    assert "1.5" in str(tx.error("SELECT size FROM item"))


def test_small_classes_share_queries(tx, oxigraph):
    Source(tx, oxigraph).load("".join(f":i{i} a :C{i} ; :p {i} ." for i in range(150)))
    assert len(run_import(tx)) == 150
    assert len(oxigraph.requests()) == 8


def test_virtuoso_with_a_row_cap(tx, make_virtuoso):
    virtuoso = make_virtuoso({"SPARQL": {"ResultSetMaxRows": 1000}})
    virtuoso.load(PREFIXES + ITEMS + ODD_ITEMS + LIBRARY + """
        :t a :T ; :flag true ; :plain "a" ; :typed "a"^^xsd:string ; :real 1.5e0 ;
           :day "2024-01-01"^^xsd:date ; :price "9.99"^^:USD ; :word "mot"@fr .""")
    tx.execute("CREATE SERVER s FOREIGN DATA WRAPPER sparql_fdw OPTIONS (endpoint %s)",
               [virtuoso.union_url])
    tables = run_import(tx)
    assert "quad_map" not in tables and tables["book"] == {"iri": "text", "page_count": "integer"}
    check_nothing_vanished(tx)
    assert tx.value("SELECT t IS NOT NULL FROM t")


def test_schema_org(tx, shared):
    Source(tx).db.execute("SELECT rdf.load(%s)", [tx.readable(shared / "real/schemaorg-30.0.ttl")])
    run_import(tx)
    assert tx.column("""
        SELECT parent.label FROM class c JOIN class_sub_class_of s USING (iri)
        JOIN class parent ON parent.iri = s.value WHERE c.label = 'Hospital' ORDER BY 1""") == [
        "CivicStructure", "EmergencyService", "MedicalOrganization"]
