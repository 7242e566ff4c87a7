"""Long answers and long queries: streaming, cancelling, and failures half-way."""

import http.client
import socket
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlencode

import pytest

from support import SANITIZED
from support.process import memory, wait_until

NUMBERS = " ".join(map(str, range(300)))


def product(variables, select="*", condition="true"):
    """A query over 300 to the power of len(variables) solutions."""
    tables = " ".join(f"VALUES ?{name} {{ {NUMBERS} }}" for name in variables)
    return f"SELECT {select} {{ {tables} FILTER ({condition}) }}"


ENDLESS_ANSWER = product("abcde")
ENDLESS_SILENCE = product("abcde", condition="?a + ?b + ?c + ?d + ?e < 0")


def send(endpoint, query, version="1.1"):
    client = socket.create_connection(("127.0.0.1", endpoint.port), timeout=20)
    target = "/sparql?" + urlencode({"query": query, "format": "csv"})
    client.sendall(f"GET {target} HTTP/{version}\r\nHost: localhost\r\n\r\n".encode())
    return client


def response_to(client):
    response = http.client.HTTPResponse(client)
    response.begin()
    return response


def running(db):
    return db.column("SELECT pid FROM pg_stat_activity WHERE application_name = 'sparql-endpoint' "
                     "AND datname = current_database() AND state = 'active' "
                     "AND query LIKE '%results_stream%'")


def wait_until_cancelled(db):
    """Gives up well before the endpoint's own time limit, a minute, would end the query."""
    wait_until(lambda: not running(db), 30, "the query to be cancelled")


@pytest.mark.parametrize("version", ["1.1", "1.0"])
def test_long_answer_arrives_whole(endpoint, version):
    with send(endpoint, product("ab"), version) as client:
        response = response_to(client)
        lines = response.read().split()
    assert len(set(lines)) == len(lines) == 1 + 300 ** 2
    # Either way the client can tell a whole answer from a part.
    assert response.chunked if version == "1.1" else response.getheader("Content-Length")


def test_answer_streams_in_constant_memory_until_the_client_leaves(people, endpoint):
    with send(endpoint, ENDLESS_ANSWER) as client, response_to(client) as response:
        response.read(1 << 20)
        processes = (endpoint.process.pid, *running(people))
        before = sum(map(memory, processes))
        for _ in range(20):
            assert len(response.read(1 << 20)) == 1 << 20
        assert sum(map(memory, processes)) - before < 5 << 20 or SANITIZED
    wait_until_cancelled(people)


def test_client_that_leaves_before_any_answer_cancels_its_query(people, endpoint):
    with send(endpoint, ENDLESS_SILENCE):
        wait_until(lambda: running(people))
    wait_until_cancelled(people)


@pytest.mark.parametrize("function", ["pg_cancel_backend", "pg_terminate_backend"])
def test_failure_in_mid_stream_breaks_the_connection(people, endpoint, function):
    with send(endpoint, ENDLESS_ANSWER) as client, response_to(client) as response:
        assert response.status == 200
        people.execute(f"SELECT {function}(%s)", running(people))
        with pytest.raises((http.client.IncompleteRead, ConnectionError)):
            response.read()
    assert endpoint.query("ASK {}").status == 200


def test_time_is_limited(people, serve):
    endpoint = serve(people.dsn, "--timeout=400ms")
    for query, version in ((ENDLESS_SILENCE, "1.1"), (ENDLESS_ANSWER, "1.0")):
        with send(endpoint, query, version) as client, response_to(client) as response:
            assert (response.status, b"time limit" in response.read()) == (504, True)
    wait_until_cancelled(people)


def test_stopping_cancels_queries(people, serve):
    endpoint = serve(people.dsn)
    with send(endpoint, ENDLESS_SILENCE):
        wait_until(lambda: running(people))
        endpoint.stop()
        wait_until_cancelled(people)


def test_many_clients_share_few_connections(db, serve):
    endpoint = serve(db.dsn, "--max-connections=2", "--writable")

    def insert_and_ask(number):
        triple = f"{{ <a:s> <a:p> {number} }}"
        endpoint.update(f"INSERT DATA {triple}").ok()
        return endpoint.query(f"ASK {triple}").json()["boolean"]

    with ThreadPoolExecutor(12) as clients:
        assert all(clients.map(insert_and_ask, range(100)))
    others = "FROM pg_stat_activity WHERE datname = current_database() " \
             "AND application_name = 'sparql-endpoint'"
    assert db.value(f"SELECT count(*) {others}") <= 2

    # Idle connections that the server has closed are replaced without a failed request.
    db.execute(f"SELECT pg_terminate_backend(pid, 5000) {others}")
    assert insert_and_ask(100)
