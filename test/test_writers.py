"""rdf.dump and rdf.results, read back by other parsers and by our own."""

import csv
import io

import pytest

from w3c.compare import assert_same_answer, assert_same_graph
from w3c.results import Solutions
from w3c.runner import answer, stored_statements
from w3c.terms import parse_rdfxml, parse_turtle

AWKWARD = r'''
@prefix : <http://example.org/?a&b#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
:s a :Class ; :p "", " ", "a,b", "q\"q'", "back\\slash", "l1\nl2\r\nl3\r\t", "<a>&amp;]]>",
    "é☕𝄞 and enough text to fill several vectors \"é\"", "chat"@fr-be, "_:x", "urn:x",
    1, +1, 01, 1.50, 1e0, true, "1"^^xsd:boolean, "1."^^xsd:decimal, "1"^^xsd:decimal,
    "INF"^^xsd:double, ""^^xsd:integer, "x"^^:type, _:1 .
_:1 <http://example.org/2020/1é.x> _:1 .
'''
TRIPLES = parse_turtle(AWKWARD)


@pytest.fixture
def store(tx):
    tx.execute("SELECT rdf.load_data(%s, 'turtle')", [AWKWARD])
    tx.notices.clear()
    return tx


def dump(db, format, graph=None):
    lines = db.column("SELECT rdf.dump(%s, %s)", [format, graph])
    assert not any("\n" in line or "\r" in line for line in lines)
    return "\n".join(lines)


@pytest.mark.parametrize("format", ["ntriples", "nquads", "turtle", "trig", "rdfxml"])
def test_a_dump_reads_back(store, format):
    text = dump(store, format)
    assert_same_graph((parse_rdfxml if format == "rdfxml" else parse_turtle)(text), TRIPLES)
    store.execute("SELECT rdf.update('DROP ALL'); SELECT rdf.load_data(%s, %s)", [text, format])
    assert_same_graph(stored_statements(store), TRIPLES)


@pytest.mark.parametrize("format", ["nquads", "trig"])
def test_a_dump_keeps_named_graphs(store, format):
    store.execute("SELECT rdf.load_data(%s, 'trig')",
                  ["<urn:g> { <urn:s> <urn:p> 1, _:g } _:g { <urn:s> <urn:p> 1 } <urn:e> { }"])
    before, text = stored_statements(store), dump(store, format)
    assert len(before) == len(TRIPLES) + 3
    store.execute("SELECT rdf.update('DROP ALL'); SELECT rdf.load_data(%s, %s)", [text, format])
    assert_same_graph(stored_statements(store), before)


def test_a_dump_of_triples_says_what_it_leaves_out(store):
    store.execute("SELECT rdf.load_data('<urn:s> <urn:p> <urn:o> .', 'turtle', 'urn:g')")
    assert dump(store, "ntriples", "urn:g") == "<urn:s> <urn:p> <urn:o> ."
    assert dump(store, "nquads", "urn:g") == "<urn:s> <urn:p> <urn:o> <urn:g> ."
    assert store.notices == []
    assert len(parse_turtle(dump(store, "turtle"))) == len(TRIPLES)
    assert dump(store, "turtle", "urn:misspelt") == ""
    assert "only the default graph" in store.notices[0] and "does not exist" in store.notices[1]


def test_a_dump_streams_from_one_snapshot(store):
    store.execute("SELECT rdf.load_data(string_agg(format('<urn:s> <urn:p> %s .', n), ' ')) "
                  "FROM generate_series(1, 5000) n")
    store.execute("DECLARE lines CURSOR FOR SELECT rdf.dump(); MOVE 10 IN lines")
    store.execute("SELECT rdf.update('DROP ALL')")
    assert len(store.rows("FETCH ALL FROM lines")) == len(TRIPLES) + 5000 - 10


@pytest.mark.parametrize("format", ["json", "xml", "tsv"])
def test_results_keep_every_term(store, format):
    expected = Solutions(["none", "s", "o"], [{"s": s, "o": o} for s, _, o in TRIPLES])
    assert_same_answer(answer(store, "SELECT ?none ?s ?o { ?s ?p ?o }", format), expected)


def test_csv_keeps_every_lexical_form(store):
    text = store.value("SELECT rdf.results('SELECT ?none ?o { ?s ?p ?o FILTER(!isBlank(?o)) }', "
                       "'csv')")
    header, *rows = csv.reader(io.StringIO(text, newline=""))
    assert header == ["none", "o"]
    assert sorted(rows) == sorted(["", o.text] for _, _, o in TRIPLES if o.kind != "blank")


@pytest.mark.parametrize("format", ["json", "xml"])
def test_answers_without_terms(store, format):
    assert answer(store, "ASK { }", format) is True
    assert answer(store, "ASK { FILTER(false) }", format) is False
    assert answer(store, "SELECT * { }", format) == Solutions([], [{}])
    assert answer(store, "SELECT ?x { FILTER(false) }", format) == Solutions(["x"], [])


@pytest.mark.parametrize("format", ["json", "tsv"])
def test_control_characters_are_escaped(store, format):
    (row,) = answer(store, r'SELECT ("a\u0000b\u001F" AS ?x) { }', format).rows
    assert row["x"].text == "a\0b\x1f"


@pytest.mark.parametrize("query, format, message", [
    (r'SELECT ("\u0001" AS ?x) { }', "xml", "U+0001"),
    (r'SELECT ("\uFFFE" AS ?x) { }', "xml", "U+FFFE"),
    (r'SELECT ("\u0000" AS ?x) { }', "csv", "U+0000"),
    (r'CONSTRUCT { <urn:s> <urn:p> "\u0008" } { }', "rdfxml", "U+0008"),
    ("CONSTRUCT { <urn:s> <http://example.org/1> 1 } { }", "rdfxml", "<http://example.org/1>"),
    ("CONSTRUCT { <urn:s> rdf:li 1 } { }", "rdfxml", "#li>"),
    ("CONSTRUCT { } { }", "json", "turtle"),
    ("SELECT * { }", "turtle", "json"),
    ("SELECT * { }", "yaml", "Valid formats"),
])
def test_what_a_format_cannot_express_is_an_error(store, query, format, message):
    assert message in str(store.error("SELECT rdf.results(%s, %s)", [query, format]))
