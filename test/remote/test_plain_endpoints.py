"""Endpoints as simple as they come: HTTP/1.0, one thread, no OPTIONS, a canned answer."""

import re
import socket
import threading

import pytest

from support.scripted_endpoint import create_server, create_table, result_chunks, results, select_x

TRIPLE = "<http://e/s> <http://e/p> <http://e/o> .\n"


def response(body, headers="", status=200):
    return f"HTTP/1.0 {status} Whatever\r\n{headers}\r\n{body}"


class PlainEndpoint:
    """Writes its responses in turn, repeating the last, if the method is one that it knows."""

    def __init__(self):
        self.socket = socket.create_server(("127.0.0.1", 0))
        self.url = f"http://127.0.0.1:{self.socket.getsockname()[1]}/sparql"
        self.known_methods = ["GET", "POST"]
        self.script()
        threading.Thread(target=self._serve, daemon=True).start()

    def script(self, *responses):
        self._responses = list(responses)
        self.methods = []

    def _serve(self):
        while self.socket.fileno() >= 0:
            try:
                with self.socket.accept()[0] as client, client.makefile("rb") as request:
                    client.sendall(self._answer(request).encode())
            except OSError:
                pass

    def _answer(self, request):
        method = request.readline().decode().partition(" ")[0]
        headers = dict(line.strip().split(b": ", 1) for line in iter(request.readline, b"\r\n"))
        request.read(int(headers.get(b"Content-Length", 0)))
        self.methods.append(method)
        if method not in self.known_methods:
            return response("", status=501)
        return self._responses.pop(0) if len(self._responses) > 1 else self._responses[0]


@pytest.fixture
def plain():
    endpoint = PlainEndpoint()
    with endpoint.socket:
        yield endpoint
        endpoint.socket.shutdown(socket.SHUT_RDWR)


def table_on(db, plain, **options):
    db.execute("SET statement_timeout = '20s'")
    return create_table(db, plain.url, **options)


def test_sparql_text_costs_one_request(direct, plain):
    for query in ["SELECT ?x { ?x ?p ?o } OFFSET 1", "SELECT ?x { ?x ?p ?o } ORDER BY ?x OFFSET 1"]:
        plain.script(response(results("a")))
        assert direct.column(select_x(create_server(direct, plain.url), query)) == ["a"]
        assert plain.methods == ["GET"]
    plain.script(response(results("a")))
    create_server(direct, plain.url, service="e:r")
    assert direct.value("SELECT rdf.ask('ASK { VALUES ?x { ''a'' } SERVICE <e:r> { ?s ?p ?x } }')")
    assert plain.methods == ["GET"]


def test_a_dialect_is_found_out_once_for_all_connections(either, plain):
    query = f"SELECT x FROM {table_on(either, plain)} WHERE x LIKE 'a%'"
    plain.script(response(results("a")))
    either.execute(query)
    either.connect().execute(query)
    assert plain.methods == ["OPTIONS", "GET", "GET"]

    plain.script(response(results("a"), "Server: Virtuoso/07.20\r\n"))
    assert "dialect" in either.connect().error(query).diag.message_hint
    assert either.connect().column(query) == ["a"]

    plain.script(response(results("a")))
    for _ in range(2):
        either.connect().execute(query)
    assert plain.methods == ["GET", "OPTIONS", "GET"]


def test_an_applied_update_does_not_fail_for_the_dialect_that_it_shows(direct, plain):
    table = table_on(direct, plain, update_endpoint=plain.url)
    query = f"SELECT x FROM {table} WHERE x LIKE 'a%'"
    direct.execute(f"EXPLAIN {query}")
    plain.script(response(results("a"), "Server: Virtuoso/07.20\r\n"))
    direct.execute("SELECT rdf.update('INSERT DATA { [] <e:p> 1 }', server => %s)", [table])
    assert plain.methods == ["POST"]
    assert "dialect" in direct.error(query).diag.message_hint


def test_an_endpoint_that_knows_only_post(direct, plain):
    plain.known_methods = ["POST"]
    plain.script(response(results("a")))
    assert direct.column(select_x(create_server(direct, plain.url))) == ["a"]


def test_two_scans_of_an_endpoint_with_one_thread(direct, plain):
    plain.script(response("".join(result_chunks(12000))), response(results("b")))
    table = table_on(direct, plain)
    direct.execute(f"BEGIN; DECLARE c CURSOR FOR TABLE {table}; MOVE c")
    assert direct.column(f"TABLE {table}") == ["b"]
    assert direct.execute("MOVE ALL c") == 11999


def test_paging_ends_though_offset_is_ignored(direct, plain):
    for values, requests in ("abc", 3), ("a", 1):
        plain.script(response(results(*values)))
        assert direct.column(f"TABLE {table_on(direct, plain, page_size=4)}") == list(values)
        assert len(plain.methods) == requests
    table = table_on(direct, plain, page_size=4)
    for page in response(results(*"abcd")), response(results(*"ab"), "X-SPARQL-MaxRows: 2\r\n"):
        plain.script(page)
        assert "ignored the OFFSET" in str(direct.error(f"TABLE {table}"))


ALIKE_PAGES = pytest.mark.parametrize("page, order", [
    ("aa", ""), ("a", ""), ("ab", "ORDER BY ?o"), ([{"type": "bnode", "value": "n"}, "b"], "")])


@ALIKE_PAGES
def test_an_ignored_offset_shows_whatever_the_rows(direct, plain, page, order):
    plain.script(response(results(*page)))
    direct.execute("SET statement_timeout = '20s'")
    query = f"SELECT ?x {{ ?x ?p ?o }} {order}"
    full = create_server(direct, plain.url, page_size=len(page))
    for limit in "", f"LIMIT {len(page) + 1}":
        error = direct.error(select_x(full, f"{query} {limit}"))
        assert "ignored the OFFSET" in str(error) and "page_size" in error.diag.message_hint
    short = create_server(direct, plain.url, page_size=3)
    assert len(direct.column(select_x(short, query))) == len(page)


@ALIKE_PAGES
def test_pages_may_be_alike(direct, endpoint, page, order):
    def offset(request):
        return int((re.search(r"OFFSET (\d+)", request.query) or [0, 0])[1])

    size = len(page)
    endpoint.script(lambda request: results(*(page * 3)[offset(request):][:size]))
    rows = direct.column(select_x(create_server(direct, endpoint.url, page_size=size),
                                  f"SELECT ?x {{ ?x ?p ?o }} {order}"))
    assert len(rows) == 3 * size and rows[size - 1::size] == [page[-1]] * 3
    assert list(map(offset, endpoint.requests)) == [0, size, 10 ** 9, size, 2 * size, 3 * size]


def test_a_solution_counts_only_in_the_batch_that_asks_for_it(direct, plain):
    plain.script(response(results(*"abcdef")))
    create_server(direct, plain.url, batch_size=2)
    query = "SELECT * { VALUES ?x { 'a' 'b' 'c' 'd' 'e' } SERVICE <%s> { ?s ?p ?x } }" % plain.url
    assert direct.column("SELECT x FROM rdf.query(%s) AS (x text) ORDER BY 1",
                         [query]) == list("abcde")
    assert len(plain.methods) == 3


def test_a_drop_before_any_row_is_returned_is_retried(direct, plain):
    server = create_server(direct, plain.url)
    plain.script("HTTP/1.0 200 OK\r\nContent-Ty", response(results("a")))
    assert direct.column(select_x(server)) == ["a"]
    plain.script(response(TRIPLE * 9 + TRIPLE[:20], "Content-Length: 9999\r\n"),
                 response(TRIPLE.replace("e/o", "e/new")))
    assert direct.column("SELECT rdf.str(object) FROM rdf.construct('DESCRIBE <http://e/s>', "
                         "server => %s)", [server]) == ["http://e/new"]


def test_load_refuses_a_document_that_is_known_to_be_partial(direct, plain):
    for document, cause in [
            (response(TRIPLE, "X-SPARQL-MaxRows: 1\r\n"), "cap"),
            (response(TRIPLE + "##  Query cancelled due to timeout  ##\n"), "error notice"),
            (response("", "Content-Type: text/html\r\n"), "empty")]:
        plain.script(document)
        assert cause in str(direct.error("SELECT rdf.load(%s)", [plain.url]))
    plain.script(response(TRIPLE + "###  Generated by an editor\n"))
    assert direct.value("BEGIN; SELECT rdf.load(%s)", [plain.url]) == 1


def test_strings_are_asked_for_again_once_virtuoso_shows(direct, plain):
    typed = {"type": "typed-literal", "datatype": "http://www.w3.org/2001/XMLSchema#string",
             "value": "a"}
    plain.script(*(response(body, "Server: Virtuoso\r\n") for body in (results(), results(typed))))
    create_server(direct, plain.url)
    query = f"SELECT ?x {{ VALUES ?x {{ 'a' }} SERVICE <{plain.url}> {{ ?s ?p ?x }} }}"
    assert direct.column("SELECT rdf.rows(%s)", [query]) == [{"x": "a"}]
    assert plain.methods == ["GET", "GET"]
