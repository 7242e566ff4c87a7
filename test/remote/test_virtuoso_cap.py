"""A real Virtuoso with a low ResultSetMaxRows."""

import pytest

from support.scripted_endpoint import create_server, select_x

CAP = 25
COUNT = 110
PREFIX = "PREFIX : <http://e/> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> "
TEXTS = ["x" * (30, 1500, 3000)[n % 3] + str(n * 37 % COUNT) for n in range(COUNT)]
NUMBERS = PREFIX + "SELECT ?x { ?s :n ?x }"


@pytest.fixture(scope="module")
def capped(make_virtuoso):
    server = make_virtuoso({"SPARQL": {"ResultSetMaxRows": CAP}})
    server.load("@prefix : <http://e/> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> . "
                + "".join(f":s{n} a :C ; :n {n} ; :group {n % 3} ; :node _:b{n % 2} . "
                          for n in range(COUNT))
                + "".join(f':t :text "{text}" . ' for text in TEXTS)
                + ':s1 :name "x" . :s2 :name "x"^^xsd:string ; :born "-0044-03-15"^^xsd:date .')
    return server


def test_a_capped_answer_is_an_error(direct, capped):
    server = create_server(direct, capped.url)
    assert "page_size" in direct.error(select_x(server, NUMBERS)).diag.message_hint
    for query in "CONSTRUCT WHERE { ?s :n ?x }", "DESCRIBE ?s { ?s :n ?x }":
        error = direct.connect().error("SELECT rdf.construct(%s, server => %s)",
                                       [PREFIX + query, server])
        # Later versions refuse a large DESCRIBE themselves.
        assert f"cap of {CAP} rows" in str(error) or "Error D1CTX" in str(error)
    assert len(direct.column(select_x(server, f"{NUMBERS} LIMIT {CAP}"))) == CAP
    assert len(direct.column(select_x(server, f"{NUMBERS} ORDER BY ?x OFFSET 100"))) == 10


@pytest.mark.parametrize("page_size", [10, CAP, 20000])
def test_pages_give_the_whole_answer(direct, capped, page_size):
    server = create_server(direct, capped.url, page_size=page_size)
    assert sorted(map(int, direct.column(select_x(server, NUMBERS)))) == list(range(COUNT))
    assert (direct.column(select_x(server, f"{NUMBERS} ORDER BY DESC(?x) OFFSET 5 LIMIT 60"))
            == [str(n) for n in range(104, 44, -1)])
    assert direct.value("SELECT count(*) FROM rdf.construct(%s, server => %s)",
                        [PREFIX + "CONSTRUCT { ?s :m [ :v ?x ] . :a :b :c } { ?s :n ?x }",
                         server]) == 2 * COUNT + 1


def test_a_blank_node_keeps_its_label_from_page_to_page(direct, capped):
    server = create_server(direct, capped.url, page_size=CAP)
    nodes = direct.column(select_x(server, PREFIX + "SELECT ?x { ?s :node ?x }"))
    assert (len(nodes), len(set(nodes))) == (COUNT, 2)


def test_long_strings_keep_their_order_while_the_dialect_is_detected(direct, capped):
    server = create_server(direct, capped.url, page_size=CAP)
    texts = direct.column(select_x(server, PREFIX + "SELECT ?x { ?s :text ?x }"))
    assert sorted(texts) == sorted(TEXTS)


def test_sql_gives_the_rows_of_an_ordinary_copy(direct, capped):
    server = create_server(direct, capped.url, page_size=CAP)
    direct.execute(f"""
        CREATE FOREIGN TABLE remote (iri text OPTIONS (subject 'true'),
                                     n int OPTIONS (predicate '<http://e/n>'),
                                     g int OPTIONS (predicate '<http://e/group>'),
                                     name text OPTIONS (predicate '<http://e/name>'))
            SERVER {server} OPTIONS (class '<http://e/C>');
        CREATE TABLE copy AS SELECT 'http://e/s' || n AS iri, n, n % 3 AS g,
            CASE WHEN n IN (1, 2) THEN 'x' END AS name FROM generate_series(0, {COUNT - 1}) n""")
    for sql in ["SELECT * FROM {} ORDER BY n", "SELECT g FROM {} ORDER BY g",
                "SELECT n FROM {} WHERE n / 2 > 9 ORDER BY n DESC LIMIT 40 OFFSET 3",
                "SELECT g, count(*), sum(n) FROM {} GROUP BY g ORDER BY g",
                "SELECT n FROM {} WHERE name = 'x' ORDER BY n",
                "SELECT a.n, b.n FROM {0} a JOIN {0} b ON a.g = b.n ORDER BY 1, 2",
                "SELECT count(r.n) FROM copy c JOIN {} r USING (iri)"]:
        assert direct.rows(sql.format("remote")) == direct.rows(sql.format("copy")), sql


def test_quirks_are_made_up_for(direct, capped):
    server = create_server(direct, capped.url, service="http://e/v")
    assert direct.value(select_x(server, PREFIX + "SELECT ?x { ?s :born ?x }")) == "-0044-03-15"
    ask = "SELECT rdf.ask(%s, server => %s)"
    assert direct.value(ask, [PREFIX + "ASK { ?s :n 1 }", server]) is True
    assert direct.value(ask, [PREFIX + "ASK { ?s :n -1 }", server]) is False
    assert direct.value("SELECT count(*) FROM rdf.rows(%s)", [
        PREFIX + 'SELECT * { VALUES ?n { "x" } SERVICE :v { ?s :name ?n } }']) == 2
