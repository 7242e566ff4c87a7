"""Requests: methods, retries, redirects, limits, cancels and the cache."""

import gzip
import time
from concurrent.futures import ThreadPoolExecutor

from support.process import refusing_url, wait_until
from support.scripted_endpoint import DROP, Reply, create_server, redirect, results, select_x

GOOD = results("a")
LONG_QUERY = 'SELECT ?x { ?x ?p "%s" }' % ("é&+" * 1000)
TURTLE = "<s> <p> <o> ."


def test_get_for_short_queries_and_a_form_for_long_ones(either, endpoint):
    endpoint.script(GOOD)
    server = create_server(either, endpoint.url + "?default-graph-uri=g")
    either.execute(select_x(server))
    either.execute(select_x(server, LONG_QUERY))
    short, long = endpoint.requests
    assert (short.method, long.method) == ("GET", "POST")
    assert "é&+" * 1000 in long.query
    assert short.fields["default-graph-uri"] == long.fields["default-graph-uri"] == ["g"]
    assert short.client_port == long.client_port
    assert short.headers["User-Agent"].startswith("sparql_fdw/")
    assert "gzip" in short.headers["Accept-Encoding"]


def test_method_format_and_user_agent(direct, endpoint):
    endpoint.script(GOOD)
    direct.execute(select_x(create_server(direct, endpoint.url, method="POST", format="xml",
                                          user_agent="mine/1")))
    (request,) = endpoint.requests
    assert (request.method, request.headers["User-Agent"]) == ("POST", "mine/1")
    assert request.headers["Accept"].startswith("application/sparql-results+xml")


def test_a_get_that_is_too_long_becomes_a_post(direct, endpoint):
    endpoint.script(Reply(status=414), GOOD)
    assert direct.column(select_x(create_server(direct, endpoint.url))) == ["a"]
    assert [request.method for request in endpoint.requests] == ["GET", "POST"]


def test_passing_faults_are_retried(direct, make_endpoint):
    endpoints = [make_endpoint(fault, GOOD) for fault in [
        DROP, Reply(status=429, headers={"Retry-After": 0}), Reply(status=502), Reply(status=503),
        Reply(status=504), Reply([GOOD[:20], DROP])]]
    queries = {direct.connect(): select_x(create_server(direct, endpoint.url, retries=1))
               for endpoint in endpoints}
    with ThreadPoolExecutor(len(queries)) as threads:
        assert list(threads.map(lambda db: db.value(queries[db]), queries)) == ["a"] * 6
    assert [len(endpoint.requests) for endpoint in endpoints] == [2] * 6


def test_retries_back_off_and_end(direct, endpoint):
    endpoint.script(Reply("busy", 503))
    error = direct.error(select_x(create_server(direct, endpoint.url, retries=2)))
    assert "503 (after 3 attempts)" in str(error)
    first, second, third = (request.time for request in endpoint.requests)
    assert second - first >= 0.2 and third - second >= 0.4


def test_retry_after(direct, endpoint):
    query = select_x(create_server(direct, endpoint.url))
    endpoint.script(Reply(status=503, headers={"Retry-After": 1}), GOOD)
    direct.execute(query)
    assert endpoint.requests[1].time - endpoint.requests[0].time >= 1
    endpoint.script(Reply(status=429, headers={"Retry-After": "Fri, 01 Jan 2094 00:00:00 GMT"}))
    assert "Retry-After" in str(direct.error(query))
    assert len(endpoint.requests) == 1


def test_no_retry_after_rows_for_other_statuses_or_for_updates(either, endpoint):
    server = create_server(either, endpoint.url, update_endpoint=endpoint.url)
    update = f"SELECT rdf.update('CLEAR ALL', server => '{server}')"
    for sql, fault in [(select_x(server), Reply([results("a", "b")[:-9], DROP])),
                       (select_x(server), Reply(status=500)), (update, DROP),
                       (update, Reply(status=503)), (update, redirect("/done", 303))]:
        endpoint.script(GOOD)
        either.execute(select_x(server))  # leaves a connection that could be used again
        endpoint.script(fault, GOOD)
        either.error(sql)
        assert len(endpoint.requests) == 1, fault


def test_updates(direct, endpoint):
    endpoint.script(redirect("/moved", 307), Reply(status=204))
    update = "SELECT rdf.update('CLEAR ALL', server => %s)"
    direct.execute(update, [create_server(direct, endpoint.url,
                                          update_endpoint=endpoint.origin + "/update")])
    assert [(request.method, request.path, "CLEAR" in request.fields["update"][0])
            for request in endpoint.requests] == [("POST", "/update", True),
                                                  ("POST", "/moved", True)]
    assert "update_endpoint" in str(direct.error(update, [create_server(direct, endpoint.url)]))


def test_an_update_that_may_have_been_applied_says_so(direct, endpoint):
    server = create_server(direct, endpoint.url, update_endpoint=endpoint.url)
    for reply, is_uncertain in [(DROP, True), (redirect("/done", 302), True),
                                (redirect("/done", 303), True), (Reply(status=502), True),
                                (Reply(status=504), True), (Reply(status=400), False)]:
        endpoint.script(reply)
        error = direct.error("SELECT rdf.update('CLEAR ALL', server => %s)", [server])
        assert ("may or may not" in str(error)) == is_uncertain, reply


def test_an_update_answered_with_a_web_page(direct, endpoint):
    server = create_server(direct, endpoint.url, update_endpoint=endpoint.url)
    update = f"SELECT rdf.update('CLEAR ALL', server => '{server}')"
    endpoint.script(Reply("<h1>Down for maintenance</h1>", media_type="text/html"),
                    Reply("<h1>Success</h1><p>Update succeeded</p>", media_type="text/html"))
    assert "Down for maintenance" in str(direct.error(update))
    direct.execute(update)


def test_a_closed_port(direct):
    with refusing_url() as url:
        assert direct.error(select_x(create_server(direct, url, retries=0))).pgcode == "08001"


def test_redirects_keep_the_query(direct, endpoint):
    server = create_server(direct, endpoint.url + "?default-graph-uri=g")
    moves = [redirect("/new", status) for status in (301, 302, 303, 307, 308)]
    for move in [*moves, lambda request: redirect(request.target.replace("sparql", "new", 1))]:
        for sql in select_x(server), select_x(server, LONG_QUERY):
            endpoint.script(move, GOOD)
            assert direct.column(sql) == ["a"]
            old, new = endpoint.requests
            assert (new.path, new.method, new.fields) == ("/new", old.method, old.fields)
    endpoint.script(redirect("/again"))
    assert "too many redirects" in str(direct.error(select_x(server)))


def test_a_stalled_request_can_be_stopped(either, endpoint):
    server = create_server(either, endpoint.url)
    for reply in [endpoint.stall, Reply(endpoint.stall_between(GOOD[:9], GOOD[9:])),
                  Reply(status=429, headers={"Retry-After": 100})]:
        endpoint.script(reply)
        with ThreadPoolExecutor(1) as threads:
            failure = threads.submit(either.error, select_x(server))
            wait_until(lambda: endpoint.requests)
            time.sleep(0.1)  # so that the cancel finds it waiting after the reply, if there is one
            either.connection.cancel()
            assert failure.result(30).pgcode == "57014"  # Each stall lasts a minute or more.


def test_timeout(either, endpoint):
    endpoint.script(endpoint.stall)
    assert "timed out" in str(either.error(select_x(
        create_server(either, endpoint.url, timeout="1s"))))
    assert len(wait_until(lambda: endpoint.requests)) == 1


def test_max_response_size_counts_decompressed_bytes(either, endpoint):
    endpoint.script(Reply(gzip.compress(results("a" * 5000).encode()),
                          headers={"Content-Encoding": "gzip"}))
    either.execute(select_x(create_server(either, endpoint.url, max_response_size="8kB")))
    error = either.error(select_x(create_server(either, endpoint.url, max_response_size="4kB")))
    assert "max_response_size" in str(error)


def test_cache(either, endpoint):
    endpoint.script("<html>", *map(results, range(9)))
    server = create_server(either, endpoint.url, {"token": "one"}, cache_ttl="1min",
                           update_endpoint=endpoint.origin + "/update")
    query = select_x(server)
    either.error(query)
    assert [either.value(query), either.value(query)] == ["0", "0"]
    either.execute(f"ALTER USER MAPPING FOR CURRENT_USER SERVER {server} OPTIONS (SET token 'two')")
    assert [either.value(query), either.value(query)] == ["1", "1"]
    either.execute(f"SELECT rdf.update('CLEAR ALL', server => '{server}')")
    assert either.value(query) == "3"
    either.execute(f"ALTER SERVER {server} OPTIONS (SET cache_ttl '1ms')")
    assert either.value(query) == "4"
    time.sleep(0.05)
    assert either.value(query) == "5"


def test_endpoint_stats(either, endpoint):
    endpoint.script(Reply(status=503), results(1, 2), Reply(status=500))
    server = create_server(either, endpoint.url + "?key=k", cache_ttl=60)
    either.execute(f"{select_x(server)}; {select_x(server)}")
    either.error(select_x(server, "SELECT ?x {}"))
    stats = ("SELECT endpoint, requests, retries, failures, cache_hits, rows, bytes, last_status "
             f"FROM rdf.endpoint_stats WHERE server = '{server}'")
    assert either.rows(stats) == [(endpoint.url, 3, 1, 1, 1, 4, 2 * len(results(1, 2)), 500)]
    assert either.connect(either.create_role()).rows(stats) == []
    either.execute("SELECT rdf.reset_endpoint_stats()")
    assert either.rows(stats) == []


def test_load_negotiates_and_takes_the_final_url_as_base(either, endpoint):
    endpoint.script(redirect("/data/doc", 303), Reply(TURTLE, media_type="text/turtle"))
    either.execute("BEGIN")
    assert either.value("SELECT rdf.load(%s)", [endpoint.url]) == 1
    assert either.value("SELECT rdf.str(subject) FROM rdf.quads") == endpoint.origin + "/data/s"
    assert "text/turtle" in endpoint.requests[1].headers["Accept"]


def test_load_refuses_what_is_not_the_document(direct, endpoint):
    for reply in [Reply(status=404), Reply([TURTLE, DROP], media_type="text/turtle"),
                  Reply('<html xmlns="http://www.w3.org/1999/xhtml"></html>', media_type=None)]:
        endpoint.script(reply)
        assert endpoint.url in str(direct.error("SELECT rdf.load(%s)", [endpoint.url]))


def test_load_silent_ignores_a_document_that_is_too_large(direct, endpoint):
    endpoint.script(Reply(TURTLE, media_type="text/turtle"))
    create_server(direct, endpoint.url, max_response_size=10)
    assert direct.error("SELECT rdf.update(%s)", [f"LOAD <{endpoint.url}>"]).pgcode == "53400"
    direct.execute("SELECT rdf.update(%s)", [f"LOAD SILENT <{endpoint.url}>"])
    assert "max_response_size" in direct.notices[-1]


def test_load_silent_does_not_ignore_a_limit_of_this_server(direct, endpoint):
    endpoint.script(Reply("".join(f"<a:s{n}> <a:p> {n} .\n" for n in range(50_000)),
                          media_type="text/turtle"))
    create_server(direct, endpoint.url)
    direct.execute("SET maintenance_work_mem = '1MB'; SET temp_file_limit = 0")
    error = direct.error("SELECT rdf.update(%s)", [f"LOAD SILENT <{endpoint.url}>"])
    assert "temp_file_limit" in str(error)
