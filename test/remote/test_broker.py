"""One pool for the cluster, and the broker's own life."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from support.process import wait_until
from support.scripted_endpoint import (Reply, create_server, create_table, result_chunks, results,
                                       select_x)

GOOD = results("a")
BROKER = "FROM pg_stat_activity WHERE backend_type = 'sparql_fdw broker'"


def test_connections_and_the_cache_are_shared(brokered, endpoint):
    endpoint.script(GOOD)
    server = create_server(brokered, endpoint.url, cache_ttl="1min")
    other = brokered.connect()
    brokered.execute(select_x(server))
    assert other.column(select_x(server)) == ["a"]
    other.execute(select_x(server, "SELECT ?x {}"))
    first, second = endpoint.requests
    assert first.client_port == second.client_port


def test_twenty_connections_keep_to_max_connections(brokered, endpoint):
    together = threading.Barrier(3, timeout=20)
    endpoint.script(lambda request: results(together.wait()))
    query = select_x(create_server(brokered, endpoint.url, max_connections=3))
    connections = [brokered.connect() for _ in range(21)]
    with ThreadPoolExecutor(len(connections)) as threads:
        answers = list(threads.map(lambda connection: connection.value(query), connections))
    assert sorted(answers) == sorted("012" * 7)
    assert len({request.client_port for request in endpoint.requests}) == 3


def test_everyone_waits_after_a_429(brokered, endpoint):
    endpoint.script(Reply(status=429, headers={"Retry-After": 1}), GOOD)
    query = select_x(create_server(brokered, endpoint.url, retries=0))
    brokered.error(query)
    brokered.connect().execute(query)
    assert endpoint.requests[1].time - endpoint.requests[0].time >= 1


def open_cursors(db, endpoint, names):
    endpoint.script(lambda request: Reply(result_chunks(12000)))
    server = create_table(db, endpoint.url, "int", max_connections=1)
    db.execute("BEGIN; SET statement_timeout = '20s'")
    for name in names:
        assert db.value(f"DECLARE {name} CURSOR FOR SELECT x FROM {server}; FETCH {name}") == 0
    return server


def test_more_open_scans_than_connections(either, endpoint):
    open_cursors(either, endpoint, "abc")
    for name in "bac":
        assert either.column(f"FETCH ALL {name}") == list(range(1, 12000))


def test_an_idle_cursor_holds_up_nobody(brokered, endpoint):
    server = open_cursors(brokered, endpoint, "a")
    assert brokered.connect().value(f"SELECT max(x + 0) FROM (TABLE {server} OFFSET 0) t") == 11999
    assert brokered.execute("MOVE ALL a") == 11999


def test_a_terminated_backend_frees_its_connection(brokered, endpoint):
    endpoint.script(endpoint.stall, GOOD)
    query = select_x(create_server(brokered, endpoint.url, max_connections=1))
    victim = brokered.connect()
    with ThreadPoolExecutor() as threads:
        threads.submit(victim.execute, query)
        wait_until(lambda: endpoint.requests)
        brokered.execute("SELECT pg_terminate_backend(%s)", [victim.pid])
    assert brokered.column(query) == ["a"]


def test_the_death_of_the_broker_is_an_error_and_it_comes_back(brokered, endpoint):
    endpoint.script(endpoint.stall, GOOD)
    query = select_x(create_server(brokered, endpoint.url))
    pid = brokered.value(f"SELECT pid {BROKER}")
    with ThreadPoolExecutor() as threads:
        failure = threads.submit(brokered.connect().error, query)
        wait_until(lambda: endpoint.requests)
        assert brokered.value(f"SELECT state {BROKER}") == "active"
        brokered.execute("SELECT pg_terminate_backend(%s)", [pid])
        assert "broker" in str(failure.result(30))
    assert brokered.column(query) == ["a"]
    wait_until(lambda: brokered.rows(f"SELECT {BROKER} AND pid <> {pid} AND state = 'idle'"))


def test_an_idle_broker_does_not_wake(brokered, endpoint):
    endpoint.script(GOOD)
    brokered.execute(select_x(create_server(brokered, endpoint.url)))
    status = Path(f"/proc/{brokered.value(f'SELECT pid {BROKER}')}/status")

    def sleeps_through():
        before = status.read_text()
        time.sleep(0.4)
        return "(sleeping)" in before and (before.split("voluntary")[1:]
                                           == status.read_text().split("voluntary")[1:])

    wait_until(sleeps_through)


def test_partitions_are_read_at_once(either, endpoint):
    together = threading.Barrier(4, timeout=10)
    endpoint.script(lambda request: results(together.wait()))
    server = create_server(either, endpoint.url, async_capable=True, retries=0)
    either.execute(f"CREATE TABLE {server} (x text) PARTITION BY HASH (x)")
    for n in range(4):
        either.execute(f"CREATE FOREIGN TABLE {server}_{n} PARTITION OF {server} "
                       f"FOR VALUES WITH (MODULUS 4, REMAINDER {n}) SERVER {server} "
                       "OPTIONS (query 'SELECT ?x { ?x ?p ?o }')")
    assert sorted(either.column(f"TABLE {server}")) == list("0123")


def test_a_write_goes_through_the_broker_at_commit(brokered, oxigraph):
    server = create_server(brokered, oxigraph.url, update_endpoint=oxigraph.update_url)
    brokered.execute(f"CREATE FOREIGN TABLE {server} (subject text, predicate text, object int) "
                     f"SERVER {server}")
    brokered.execute(f"INSERT INTO {server} VALUES ('urn:a', 'urn:p', 1)")
    assert brokered.column(f"SELECT object FROM {server}") == [1]
