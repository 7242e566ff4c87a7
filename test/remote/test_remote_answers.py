"""A response is passed on only if it is a whole answer."""

import gzip
import re

import pytest

from support import SANITIZED
from support.process import memory
from support.scripted_endpoint import (DROP, Reply, create_server, create_table, result_chunks,
                                       results, select_x)

XML = ('<?xml version="1.0"?><sparql xmlns="http://www.w3.org/2005/sparql-results#"><head>'
       '<variable name="x"/></head><results><result><binding name="x"><literal>a</literal>'
       '</binding></result></results></sparql>')
GOOD = results("a")
HTML = "<!DOCTYPE html><html><body>Down for maintenance</body></html>"
TRIPLE = "<http://e/s> <http://e/p> <http://e/o> .\n"
XSD = "http://www.w3.org/2001/XMLSchema#"

FAULTS = {
    "cut JSON": (Reply(GOOD[:-2]), "not a complete SPARQL result", '{"head"'),
    "cut XML": (Reply(XML[:-9]), "not a complete SPARQL result", "<?xml"),
    "cut transfer": (Reply([GOOD[:-2], DROP]), "connection closed", '{"head"'),
    "empty": (Reply(""), "is empty", ""),
    "no content": (Reply(status=204), "is empty", ""),
    "web page": (Reply(HTML, media_type="text/html"), "not a complete", "Down for maintenance"),
    "other JSON": (Reply('{"error": "busy"}'), "not a complete", "busy"),
    "boolean": (Reply('{"head": {}, "boolean": false}'), "is a boolean", "boolean"),
    "stack trace": (Reply(results(*range(99))[:-3] + "java.util.concurrent.TimeoutException"),
                    "not a complete", "TimeoutException"),
    "QLever suffix": (Reply(GOOD + "\n!!!!>># An error"), "not a complete", "!!!!>>#"),
    "Fuseki suffix": (Reply(XML + "\n##  Query cancelled"), "not a complete", "Query cancelled"),
    "Neptune trailer": (Reply([GOOD], trailers={"X-Neptune-Status": "500 TimeLimitExceeded"}),
                        "TimeLimitExceeded", '{"head"'),
    "anytime answer": (Reply(GOOD, headers={"X-SQL-State": "S1TAT"}), "timed out", '{"head"'),
    "partial content": (Reply(GOOD, 206), "HTTP status 206", '{"head"'),
    "cap": (Reply(GOOD, headers={"X-SPARQL-MaxRows": 1}), "cap of 1 rows", "page_size"),
    "syntax error": (Reply("Parse error at line 1", 400), "HTTP status 400", "Parse error"),
    "binary": (Reply(b"\xff\x00\xfebad", 500), "HTTP status 500", "bad"),
}


def test_faults_name_the_server_and_the_cause_and_quote_the_response(either, endpoint):
    server = create_server(either, endpoint.url, retries=0)
    for name, (reply, cause, quoted) in FAULTS.items():
        endpoint.script(reply)
        error = either.error(select_x(server))
        assert server in error.diag.message_primary, name
        assert cause in error.diag.message_primary, name
        assert quoted in str(error), name


def test_sloppy_but_whole_responses_are_read(either, endpoint):
    server = create_server(either, endpoint.url)
    for reply in [Reply("\ufeff" + GOOD), Reply(GOOD, media_type=None), Reply(XML),
                  Reply(GOOD + "\n", media_type="text/html"), Reply(list(GOOD)),
                  Reply(gzip.compress(GOOD.encode()), headers={"Content-Encoding": "gzip"}),
                  Reply([GOOD], trailers={"X-Neptune-Status": "200 OK"})]:
        endpoint.script(reply)
        assert either.column(select_x(server)) == ["a"], reply


def test_ask(direct, endpoint):
    ask = f"SELECT rdf.ask('ASK {{}}', server => '{create_server(direct, endpoint.url)}')"
    endpoint.script('{"head": {}, "boolean": true}', '{"head": {}, "boolean": false}',
                    '{"head": {}, "boolean": true} oops', results())
    assert direct.value(ask) is True
    assert direct.value(ask) is False
    assert "oops" in str(direct.error(ask))
    assert "not a boolean" in str(direct.error(ask))


def test_construct(direct, endpoint):
    server = create_server(direct, endpoint.url, retries=0)
    count = ("SELECT count(*) FROM rdf.construct('CONSTRUCT WHERE { ?s ?p ?o }', "
             f"server => '{server}')")
    endpoint.script(Reply(TRIPLE * 2 + "_:a <http://e/p> 1 .", media_type="text/turtle"),
                    Reply("", media_type="application/n-triples"))
    assert direct.value(count) == 2
    assert direct.value(count) == 0
    for body in [TRIPLE + "##  Query cancelled due to timeout  ##\n", TRIPLE + TRIPLE[:20], HTML,
                 [TRIPLE, DROP], GOOD]:
        endpoint.script(Reply(body, media_type="text/turtle"))
        assert server in direct.error(count).diag.message_primary, body


def test_a_cap_is_harmless_within_the_querys_own_limit(direct, endpoint):
    endpoint.script(Reply(results(1, 2), headers={"X-SPARQL-MaxRows": 2}))
    server = create_server(direct, endpoint.url)
    assert direct.column(select_x(server, "SELECT ?x { ?x ?p ?o } LIMIT 2")) == ["1", "2"]
    assert "cap" in str(direct.error(select_x(server, "SELECT ?x { ?x ?p ?o } LIMIT 3")))


@pytest.mark.parametrize("cap, announced", [(99, False), (3, True), (3, False)])
def test_pages(direct, endpoint, cap, announced):
    def page(request):
        assert re.search(r"ORDER BY.*\?x", request.query)
        offset = int((re.search(r"OFFSET (\d+)", request.query) or [0, 0])[1])
        rows = range(11)[offset:][:min(cap, int(re.search(r"LIMIT (\d+)", request.query)[1]))]
        is_cut = announced and len(rows) == cap
        return Reply(results(*rows), headers={"X-SPARQL-MaxRows": cap if is_cut else None})

    endpoint.script(page)
    server = create_server(direct, endpoint.url, page_size=4, retries=0)
    assert direct.column(select_x(server)) == [str(n) for n in range(11)]
    assert (direct.column(select_x(server, "SELECT ?x { ?x ?p ?o } OFFSET 2 LIMIT 7"))
            == [str(n) for n in range(2, 9)])


def test_a_small_limit_is_sorted_only_if_the_answer_falls_short(direct, endpoint):
    query = select_x(create_server(direct, endpoint.url, page_size=4),
                     "SELECT ?x { ?x ?p ?o } LIMIT 3")
    for replies, sorts in [([results(1, 2, 3)], [False]),
                           ([results(9, 8), results(1, 2), results(3)], [False, True, True])]:
        endpoint.script(*replies)
        assert direct.column(query) == ["1", "2", "3"]
        assert ["ORDER BY" in request.query for request in endpoint.requests] == sorts


def test_blank_nodes_belong_to_one_response(direct, endpoint):
    endpoint.script(results(*[{"type": "bnode", "value": "nodeID://b1"}] * 2))
    query = select_x(create_server(direct, endpoint.url))
    first, second = direct.column(query), direct.connect().column(query)
    assert first[0] == first[1] != second[0]
    assert direct.value("SELECT rdf.is_blank(%s::rdfterm)", [first[0]])


def test_a_detected_dialect_is_repaired(direct, endpoint):
    endpoint.script(results({"type": "typed-literal", "datatype": XSD + "date",
                             "value": "-044-03-15"},
                            {"type": "typed-literal", "datatype": XSD + "boolean", "value": "1"}))
    assert direct.column(select_x(create_server(direct, endpoint.url)))[1] == "1"
    endpoint.software = "Virtuoso/07.20"
    assert direct.column(select_x(create_server(direct, endpoint.url))) == ["-0044-03-15", "true"]
    assert endpoint.probes == 0


def test_a_request_is_written_again_for_the_dialect_that_its_response_shows(direct, endpoint):
    endpoint.software = "Virtuoso/07.20"
    endpoint.script(Reply(status=500), results("a"))
    query = select_x(create_server(direct, endpoint.url), "SELECT ?x { ?x ?p ?o } OFFSET 1")
    assert direct.column(query) == ["a"]
    assert ["LIMIT" in request.query for request in endpoint.requests] == [False, True]


def test_the_first_row_comes_before_the_last_byte(either, endpoint):
    document = results("a", "b")
    middle = document.rindex('{"x"')
    endpoint.script(Reply(endpoint.stall_between(document[:middle], document[middle:])))
    table = create_table(either, endpoint.url)
    either.execute(f"BEGIN; DECLARE c CURSOR FOR SELECT x FROM {table}")
    assert either.value("FETCH c") == "a"
    endpoint.released.set()
    assert either.column("FETCH ALL c") == ["b"]


def test_a_limit_ends_the_transfer_though_the_endpoint_ignores_it(either, endpoint):
    table = create_table(either, endpoint.url, timeout=40)
    endpoint.script(Reply(result_chunks(10 ** 9, width=1)))
    assert either.column(f"TABLE {table} LIMIT 2") == ["0", "1"]
    assert endpoint.hung_up.wait(20)
    endpoint.script(Reply(endpoint.stall_between(GOOD[:-3] + ", ", "")))
    assert either.column(f"TABLE {table} LIMIT 1") == ["a"]


def test_a_slow_reader_loses_nothing_however_the_body_is_framed(either, endpoint):
    plain = "".join(result_chunks(3000)).encode()
    packed = gzip.compress(plain)
    is_packed, until_closed = {"Content-Encoding": "gzip"}, {"Content-Length": None,
                                                             "Connection": "close"}
    table = create_table(either, endpoint.url, retries=0, timeout=40)
    for reply in [Reply(plain), Reply([plain]), Reply(plain, headers=until_closed),
                  Reply(packed, headers=is_packed), Reply([packed], headers=is_packed),
                  Reply(packed, headers={**is_packed, **until_closed})]:
        endpoint.script(reply)
        either.execute(f"BEGIN; DECLARE c CURSOR FOR SELECT x FROM {table}; MOVE c; "
                       "SELECT pg_sleep(0.02)")
        assert list(map(int, either.column("FETCH ALL c"))) == list(range(1, 3000))
        either.execute("COMMIT")
    endpoint.script(Reply([packed], headers=is_packed, trailers={"X-Neptune-Status": "500"}))
    assert "Neptune" in str(either.error(f"TABLE {table}"))


def test_memory_does_not_grow_and_an_early_end_closes_the_transfer(either, endpoint):
    endpoint.script(Reply(result_chunks(10 ** 9)))
    table = create_table(either, endpoint.url)
    either.execute(f"BEGIN; DECLARE c NO SCROLL CURSOR FOR SELECT x FROM {table}; MOVE 1000 c")
    before = memory(either.pid)
    assert either.execute("MOVE 40000 c") == 40000
    assert memory(either.pid) - before < 4 * 2 ** 20 or SANITIZED
    assert endpoint.bytes_streamed < 70 * 2 ** 20
    either.execute("CLOSE c")
    assert endpoint.hung_up.wait(20)
