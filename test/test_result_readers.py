"""JSON and XML results, however they are spelt, split or damaged."""

import re
import time

import psycopg2
import pytest

from support.scripted_endpoint import Reply, ScriptedEndpoint, create_server
from w3c.compare import assert_same_answer
from w3c.results import Solutions
from w3c.runner import answer
from w3c.terms import XSD, blank, iri, literal

QUERY = "SELECT ?s ?o { ?s ?p ?o }"
TEXT = 'é𝄞 "<&>\\/\n𝄞'
EXPECTED = Solutions(["s", "o"], [
    {"s": iri("urn:a&b"), "o": literal(TEXT, language="en-gb")},
    {"s": blank("one"), "o": literal("01", XSD + "integer")},
    {"s": blank("two"), "o": literal("")},
    {"s": blank("one")},
    {}])

JSON = r"""{"results": {"distinct": false, "more": [1.5e3, {"bindings": null}], "bindings": [
 {"s": {"type": "uri", "value": "urn:a&b"},
  "o": {"xml:lang": "en-GB", "value": "\u00e9\ud834\udd1e \"<&>\\\/\n𝄞", "type": "literal"}},
 {"o": {"type": "typed-literal", "datatype": "XSDinteger", "value": "01"},
  "s": {"type": "bnode", "value": "nodeID://b1"}},
 {"s": {"type": "bnode", "value": "nodeID:_/b1"}, "\u006f": {"type": "literal", "value": ""}},
 {"unasked": {"type": "uri", "value": "urn:x"}, "s": {"type": "bnode", "value": "nodeID://b1"}},
 {}]}, "head": {"link": [], "vars": ["o", "s", "unasked"]}}""".replace("XSD", XSD)

XML = """<?xml version="1.0"?>
<r:sparql xmlns:r="RESULTS" xmlns="RESULTS">
<head><variable name="o"/><variable name="s"/><link href="urn:about"/></head>
<results distinct="false"><!-- rows -->
 <result><binding name="s"><uri>urn:a&amp;b</uri></binding><binding name="o">
  <literal xml:lang="en-GB">é&#x1D11E; "<![CDATA[<&>]]>\\/&#10;𝄞</literal></binding></result>
 <result><binding name="o"><literal datatype="XSDinteger">01</literal></binding>
  <binding name="s"><bnode>nodeID://b1</bnode></binding></result>
 <result><binding name="s"><bnode>b1</bnode></binding><binding name="o"><literal/></binding>
 </result><result><binding name="s"><bnode>nodeID://b1</bnode></binding></result>
 <result/>
</results></r:sparql>""".replace("XSD", XSD).replace(
    "RESULTS", "http://www.w3.org/2005/sparql-results#")

both_formats = pytest.mark.parametrize("document", [JSON, XML], ids=["json", "xml"])


@pytest.fixture(scope="module")
def read(module_db):
    """Gives the answer that we read from a response body."""
    def answer_from(body, query=QUERY):
        endpoint.script(Reply(body, media_type=None))
        return answer(module_db, query, server=server)

    with ScriptedEndpoint() as endpoint:
        server = create_server(module_db, endpoint.url, dialect="standard")
        yield answer_from


@pytest.fixture
def refusal(read):
    def error_from(body):
        with pytest.raises(psycopg2.Error, match='server "') as caught:
            read(body)
        return str(caught.value)

    return error_from


def one_by_one(data):
    for byte in data:
        time.sleep(0.0003)
        yield bytes([byte])


@both_formats
def test_bytes_may_arrive_one_by_one(read, document):
    data = f"\n{document}\r\n".encode("utf-8-sig")
    assert_same_answer(read(data), EXPECTED)
    assert_same_answer(read(one_by_one(data)), EXPECTED)


@both_formats
def test_no_part_of_a_document_passes_for_the_whole(refusal, document):
    data = document.encode()
    for length in [*range(1, len(data), 7), len(data) - 1]:
        assert refusal(data[:length])


@both_formats
@pytest.mark.parametrize("suffix", ["java.lang.Error", "\n## timeout", "<!-- cut -->", "{}", "\0"])
def test_nothing_may_follow(refusal, document, suffix):
    assert "text follows the document" in refusal(document + suffix)


@both_formats
def test_a_very_long_literal(read, document):
    rows = read(re.sub(r"\b01\b", "é word " * 1600000, document)).rows
    assert len(rows[1]["o"].text) == 11200000


def test_line_ends_in_cdata_are_read_as_lf(read):
    rows = read(XML.replace("<&>", "a\r\nb\rc")).rows
    assert rows[0]["o"].text == TEXT.replace("<&>", "a\nb\nc")


def json_row(row):
    return '{"head": {"vars": ["s"]}, "results": {"bindings": [%s]}}' % row


def xml_row(row, head="s"):
    return f'<sparql><head><variable name="{head}"/></head><results>{row}</results></sparql>'


@pytest.mark.parametrize("document, cause", [
    ('{"message": "busy"}', "not a SPARQL result"),
    ('{"head": {}, "results": {}}', "not a SPARQL result"),
    (JSON[:-1] + ', "exception": "out of memory"}', "reports an error"),
    (json_row('{"s": {"type": "triple", "value": "x"}}'), "type is not"),
    (json_row('{"s": {"type": "uri"}}'), "no value"),
    (json_row(r'{"s": {"type": "literal", "value": "\ud834 alone"}}'), "valid escape"),
    (json_row('{"s": {"type": "literal", "value": "é in Latin-1"}}').encode("latin-1"), "UTF-8"),
    (json_row('{"s": {"type": "literal", "value": "", "xml:lang": "e n"}}'), "language tag"),
    (json_row("{}, "), "expected"),
    ('{"deep": ' + "[" * 100000, "nested too deeply"),
    ("<sparql><head/></sparql>", "neither results nor"),
    (XML.encode("utf-16-le"), "neither JSON nor XML"),
    (xml_row("<result/>Exception in thread"), "unexpected text"),
    (xml_row("<error/>"), "unexpected element <error>"),
    (xml_row('<result><binding name="s"><uri>a:</uri><uri>b:</uri></binding></result>'), "twice"),
    ('<!DOCTYPE sparql [<!ENTITY a "b">]>' + xml_row(""), "entity declarations"),
    ('<!DOCTYPE sparql SYSTEM "absent.dtd">'
     + xml_row('<result><binding name="s"><uri>a:&b;</uri></binding></result>'), "'b' not defined"),
], ids=lambda value: str(value)[:30])
def test_refusal_names_its_cause(refusal, document, cause):
    assert cause in refusal(document)


@pytest.mark.parametrize("document, expected", [
    ('{"head": {}, "boolean": true}', True),
    ('{"boolean": false, "head": null}', False),
    ("<sparql><head/><boolean>\n true\n</boolean></sparql>", True),
    ("<sparql><head/><boolean>false</boolean></sparql>", False),
    (json_row('{"s": {"type": "literal", "value": "1"}}').replace('"s"', '"__ASK_RETVAL"'), True),
    (json_row('{"s": {"type": "literal", "value": "0"}}').replace('"s"', '"__ASK_RETVAL"'), False),
    (xml_row('<result><binding name="__ASK_RETVAL"><literal>1</literal></binding></result>',
             "__ASK_RETVAL"), True),
    (xml_row("", "__ASK_RETVAL"), False),
])
def test_answers_to_ask(read, document, expected):
    assert read(document, query="ASK { ?s ?p ?o }") is expected
