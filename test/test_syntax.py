"""The SPARQL parser and writer: algebra, errors, round trips and size."""

import textwrap

import pytest

from random_queries.grammar import QueryMaker
from w3c.manifest import read_manifest


def parse(db, text, language="sparql", base=None):
    return db.value("SELECT rdf.parse(%s, language => %s, base => %s)", [text, language, base])


def write(db, text, language="sparql", base=None):
    return db.value("SELECT rdf.to_sparql(%s, language => %s, base => %s)", [text, language, base])


def assert_round_trip(db, text, language="sparql", base=None):
    written = write(db, text, language, base)
    assert parse(db, written, language) == parse(db, text, language, base), f"{text}\n\n{written}"


@pytest.mark.parametrize("query, algebra", [
    ("SELECT * { ?s <p> [ <q> 1.50 ] ; ^<r>/<t>* ?o }", """
        SELECT
          project ?s ?o
            join
              bgp
                ?s <p> ??1
                ??1 <q> 1.50
                ??2 <r> ?s
              path ??2 <t>* ?o"""),
    ("ASK { ?s <p> ?o OPTIONAL { ?o <q> ?a FILTER(?s) } OPTIONAL {{ ?o <r> ?b FILTER(?s) }} }", """
        ASK
          leftjoin
            leftjoin ?s
              bgp
                ?s <p> ?o
              bgp
                ?o <q> ?a
            filter ?s
              bgp
                ?o <r> ?b"""),
    ("SELECT DISTINCT (COUNT(*) AS ?n) { FILTER(?a -1*2 - -3) } GROUP BY STR(?a) "
     "HAVING (COUNT(*) > 1) ORDER BY DESC(?n) OFFSET 2 LIMIT 3", """
        SELECT
          slice offset 2 limit 3
            distinct
              project ?n
                order DESC(?n)
                  extend ?n := ??1
                    filter ??1 > 1
                      group ??2 (??1 := COUNT(*))
                        extend ??2 := STR(?a)
                          filter (?a - 1 * 2) - -3
                            bgp"""),
    ("\ufeff\\u0041SK{?x\\u0079 a'\\u0027\\\\u0041'.?s?p true.}LIMIT5", """
        ASK
          slice limit 5
            bgp
              ?xy <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> "'\\\\u0041"
              ?s ?p true"""),
])
def test_algebra(module_db, query, algebra):
    assert parse(module_db, query) == textwrap.dedent(algebra).strip()


@pytest.mark.parametrize("text, place, problem", [
    ("", (1, 1), "expected SELECT, ASK, CONSTRUCT or DESCRIBE, found the end of the text"),
    ("SELECT ?s\r\nWHERE {\r\n  ?s ?p }", (3, 9), 'expected an object: a variable, an IRI or a '),
    ("ASK { 'é\\u00e9' ?p ?o ?x }", (1, 23), 'expected ".", ";" or ",", found "?x"'),
    ("ASK { ?s\u00a0?p ?o }", (1, 9), "found the character U+00A0"),
    ("ASK { ?s nope:p ?o }", (1, 10), 'prefix "nope:" is not declared'),
    ("ASK { ?s ?p 'open }", (1, 13), "expected a closing '"),
    ("ASK { FILTER regex(?s, '\\d') }", (1, 25), 'after "\\"'),
    ("ASK { FILTER(substr(?s)) }", (1, 14), "expected 2 or 3 arguments for SUBSTR, found 1"),
    ("ASK { FILTER(COUNT(*) > 1) }", (1, 14), "COUNT is allowed only in SELECT"),
    ("SELECT (SUM(MAX(?x)) AS ?y) {}", (1, 13), "outside other aggregates"),
    ("SELECT ?o { ?s ?p ?o } GROUP BY ?s", (1, 8), "?o must appear in GROUP BY"),
    ("SELECT * { ?s ?p ?o } HAVING (COUNT(*))", (1, 8), "SELECT * is not allowed"),
    ("SELECT ?x (1 AS ?x) {}", (1, 17), "?x is already in scope"),
    ("ASK { OPTIONAL { ?s ?p ?o } BIND(1 AS ?o) }", (1, 39), "?o is already in scope"),
    ("ASK { VALUES (?a ?b) { (1) } }", (1, 24), "expected 2 values in this row, found 1"),
    ("ASK { _:a ?p ?o { _:a ?p ?o } }", (1, 19), "already used in another basic graph pattern"),
    ("ASK {} LIMIT -1", (1, 14), "expected a whole number without a sign"),
    ("ASK {} }", (1, 8), "expected the end of the SPARQL query"),
])
def test_syntax_error(module_db, text, place, problem):
    error = module_db.error("SELECT rdf.parse(%s)", [text])
    assert error.pgcode == "42601"
    assert "at line %d, column %d: " % place in error.diag.message_primary
    assert problem in error.diag.message_primary


def test_w3c_round_trip(shared, module_db):
    files = {}
    for manifest in ("sparql10/manifest.ttl", "sparql11/manifest-all.ttl"):
        for test in read_manifest(shared / "w3c/sparql" / manifest):
            action = test["action"]
            if action is None or any(kind.startswith("Negative") for kind in test.types):
                continue
            file = action["query"] or action["request"] or action
            if file.term.kind == "iri" and file.path.suffix in (".rq", ".ru"):
                files[file.iri] = file
    assert len(files) > 750
    for file in files.values():
        language = "update" if file.path.suffix == ".ru" else "sparql"
        assert_round_trip(module_db, file.read(), language, file.iri)


def test_random_round_trip(module_db):
    for seed in range(1000):
        assert_round_trip(module_db, QueryMaker(seed).query())


@pytest.mark.parametrize("query", [
    "SELECT ?s (COUNT(*) AS ?n) { ?s <x:p>/<x:q>* [] } GROUP BY ?s ORDER BY ?s",
    "SELECT ?s ?n { SELECT ?k (COUNT(*) AS ?n) { [] ?p ?o } GROUP BY (isIRI(?o) AS ?k) }",
])
def test_virtuoso_takes_what_is_written(module_db, virtuoso, query):
    graph = "http://example.org/written"
    virtuoso.load("<x:a> <x:p> <x:b> . <x:b> <x:q> <x:c> .", graph)
    written = module_db.value("SELECT rdf.to_sparql(%s, bindings => %s, default_graphs => %s)",
                              [query, '{"s": "<x:a>"}', [graph]])
    (row,) = virtuoso.query(written)["results"]["bindings"]
    virtuoso.clear(graph)
    assert (row["s"]["value"], row["n"]["value"]) == ("x:a", "2")


def test_wikidata_query_is_written_as_it_was_pasted(module_db):
    query = textwrap.dedent("""\
        SELECT ?item ?itemLabel (COUNT(?child) AS ?children)
        WHERE {
          ?item wdt:P31 wd:Q5 ;
            wdt:P40 ?child .
          OPTIONAL {
            ?item wdt:P18 ?image .
          }
          SERVICE wikibase:label {
            bd:serviceParam wikibase:language "[AUTO_LANGUAGE],en" .
          }
          FILTER(!BOUND(?image))
        }
        GROUP BY ?item ?itemLabel
        ORDER BY DESC(?children)
        LIMIT 10""")
    assert write(module_db, query) == textwrap.dedent("""\
        PREFIX wdt: <http://www.wikidata.org/prop/direct/>
        PREFIX wd: <http://www.wikidata.org/entity/>
        PREFIX wikibase: <http://wikiba.se/ontology#>
        PREFIX bd: <http://www.bigdata.com/rdf#>
        """) + query


@pytest.mark.parametrize("text",
                         ['" } #', "\\", '\\" }', "\\u0022 }", "\\\\U00000022", "a\n\r\x01"])
def test_text_stays_within_its_quotes(module_db, oxigraph, text):
    written = module_db.value(
        "SELECT rdf.to_sparql('SELECT ?x {}', "
        "bindings => jsonb_build_object('x', rdf.literal(%s)))",
        [text])
    assert oxigraph.query(written)["results"]["bindings"][0]["x"]["value"] == text
    assert "u0022" not in written.lower() and "u00000022" not in written.lower()


@pytest.mark.parametrize("opening, repeated, closing, count, language", [
    ("ASK { VALUES (?a ?b) {", "(<x:{0}> '{0}')", "} }", 100_000, "sparql"),
    ("SELECT * { {}", " UNION {{ ?s <x:{0}> ?o{0} }}", "}", 10_000, "sparql"),
    ("ASK { FILTER(false", " || ?a = {0}", ") }", 50_000, "sparql"),
    ("ASK {", " ?s <x:p>/<x:q>+ _:b{0} FILTER({0})", "}", 10_000, "sparql"),
    ("SELECT * {", " OPTIONAL {{ ?s <x:p> ?o{0} }} BIND(1 AS ?b{0})", "}", 1000, "sparql"),
    ("INSERT DATA {", " _:b{0} <x:p> {0} .", "}", 50_000, "update"),
])
def test_long_chains(module_db, opening, repeated, closing, count, language):
    text = opening + "".join(map(repeated.format, range(count))) + closing
    assert_round_trip(module_db, text, language)


@pytest.mark.parametrize("opening, nested, closing", [
    ("ASK ", "{", ""), ("ASK { FILTER", "(", ""), ("ASK { ?s ", "(", ""), ("ASK { ?s ?p ", "(", ""),
    ("ASK { ?s ?p ", "[ ?p ", ""), ("ASK { FILTER(1", " + 1", ") }"), ("ASK {", " MINUS {}", "}"),
])
def test_nesting_beyond_the_stack_is_refused(module_db, opening, nested, closing):
    for function in ("parse", "to_sparql"):
        text = opening + nested * 100_000 + closing
        assert module_db.error(f"SELECT rdf.{function}(%s)", [text]).pgcode == "54001"
