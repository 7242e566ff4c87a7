"""Compressed responses, and others that might pass for whole or for empty."""

import gzip
import zlib

import pytest

from support.scripted_endpoint import Reply, create_server, results, select_x

TRIPLES = "application/n-triples"
LINES = [f"<urn:s> <urn:p> <urn:o{n}> .\n".encode() for n in range(20000)]
WHOLE = b"".join(LINES)


def compress(data, window_bits, flush=zlib.Z_FINISH):
    compressor = zlib.compressobj(wbits=window_bits)
    return compressor.compress(data) + compressor.flush(flush)


def encoded(body, encoding):
    return Reply(body, headers={"Content-Encoding": encoding}, media_type=TRIPLES)


def construct(db, endpoint):
    return ("SELECT count(*) FROM rdf.construct('CONSTRUCT WHERE { ?s ?p ?o }', "
            f"server => '{create_server(db, endpoint.url, retries=0)}')")


@pytest.mark.parametrize("body, encoding", [
    (gzip.compress(WHOLE), "gzip"),
    (gzip.compress(LINES[0]) + gzip.compress(b"".join(LINES[1:])), "X-GZIP"),
    (compress(WHOLE, 15), "deflate"), (compress(WHOLE, -15), "deflate"), (WHOLE, "identity"),
], ids=["gzip", "two members", "deflate", "bare deflate", "identity"])
def test_encodings(either, endpoint, body, encoding):
    endpoint.script(encoded(body, encoding))
    assert either.value(construct(either, endpoint)) == len(LINES)


@pytest.mark.parametrize("reply, cause", [
    (encoded(compress(WHOLE, 31, zlib.Z_SYNC_FLUSH), "gzip"), "truncated"),
    (encoded(gzip.compress(WHOLE)[:-4], "gzip"), "truncated"),
    (encoded(gzip.compress(WHOLE) + b"Timeout", "gzip"), "damaged"),
    (encoded(WHOLE, "gzip"), "damaged"),
    (encoded(WHOLE, "rot13"), '"rot13" cannot be read'),
    (Reply(status=202, media_type=TRIPLES), "status 202"),
    (Reply(status=204, media_type=TRIPLES), "status 204"),
    (Reply("{}", media_type="application/json"), "JSON"),
    (Reply(LINES[0] + b"## Query cancelled due to timeout\n", media_type=TRIPLES), "error notice"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_no_graph_is_taken_from(direct, endpoint, reply, cause):
    endpoint.script(reply)
    assert cause in str(direct.error(construct(direct, endpoint)))
    assert cause in str(direct.error("SELECT rdf.load(%s)", [endpoint.url]))


@pytest.mark.parametrize("quotes", ['"""', "'''"])
def test_a_heading_in_the_last_literal_is_no_error_notice(direct, endpoint, quotes):
    endpoint.script(Reply(f"<urn:a> <urn:b> {quotes}x\n## Notes{quotes} .\n",
                          media_type="text/turtle"))
    assert direct.value(construct(direct, endpoint)) == 1


def test_an_update_that_is_answered_with_an_error(direct, endpoint):
    server = create_server(direct, endpoint.url, update_endpoint=endpoint.url)
    update = f"SELECT rdf.update('CLEAR ALL', server => '{server}')"
    endpoint.script(Reply('{ "error": "disk full"}'), Reply(status=204))
    assert "disk full" in str(direct.error(update))
    direct.execute(update)


def test_an_answer_with_other_variables_gives_a_warning(direct, endpoint):
    endpoint.script(results("a"))
    server = create_server(direct, endpoint.url)
    direct.execute(select_x(server))
    assert direct.notices == []
    direct.execute("SELECT rdf.rows('SELECT ?y { ?y ?p ?o }', server => %s)", [server])
    assert "none of the query's variables" in direct.notices[0]


def test_a_virtuoso_that_refuses_its_own_datatype_function(direct, endpoint):
    refusal = Reply("Virtuoso 37000 Error SP031: SPARQL compiler: Function bif:__xsd_type() "
                    "cannot be used in text of SPARQL query", status=400)
    endpoint.script(lambda request: refusal if "__xsd_type" in request.query else results("7"))
    direct.execute(f"""CREATE FOREIGN TABLE typed (x text OPTIONS (datatype 'xsd:integer'))
                       SERVER {create_server(direct, endpoint.url, dialect='virtuoso')}
                       OPTIONS (query 'SELECT ?x {{ ?s ?p ?x }}')""")
    assert direct.column("TABLE typed") + direct.column("TABLE typed") == ["7", "7"]
    assert ["DATATYPE(" in request.query for request in endpoint.requests] == [False, True, True]
