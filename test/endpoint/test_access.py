"""Who may do what through the endpoint."""

import base64

import pytest

from support.http import FORM

ASK = "/sparql?query=ASK%7B%3Fs%3Fp%3Fo%7D"
INSERT = "update=INSERT DATA { <a:s> <a:p> <a:o> }"


def login(user, password):
    return {"Authorization": "Basic " + base64.b64encode(f"{user}:{password}".encode()).decode()}


def insert(endpoint, headers):
    return endpoint.request("POST", "/sparql", INSERT, {"Content-Type": FORM, **headers})


def test_default_is_read_only_on_loopback(people, endpoint):
    assert f" http://127.0.0.1:{endpoint.port}/sparql (read-only)" in endpoint.greeting
    before = people.value("SELECT count(*) FROM rdf.quads")
    for response in (endpoint.update("CLEAR ALL"),
                     endpoint.request("DELETE", "/store?default"),
                     endpoint.request("PUT", "/store?default", "", {"Content-Type": "text/turtle"}),
                     endpoint.request("POST", "/store", "", {"Content-Type": "text/turtle"})):
        assert (response.status, "--writable" in response.text) == (403, True)
    assert people.value("SELECT count(*) FROM rdf.quads") == before


@pytest.fixture(scope="module")
def guarded(make_module_cluster):
    """A database whose roles need passwords, but for postgres and visitor."""
    cluster = make_module_cluster(start=False)
    (cluster.data / "pg_hba.conf").write_text(
        "local all postgres,visitor trust\nlocal all all scram-sha-256\n")
    cluster.start()
    with cluster.create_database() as db:
        db.execute("""CREATE ROLE visitor LOGIN;
                      CREATE ROLE reader LOGIN PASSWORD 'r:é';
                      CREATE ROLE writer LOGIN PASSWORD 'w';
                      GRANT SELECT ON rdf.quads TO reader;
                      GRANT SELECT, INSERT, DELETE ON rdf.quads TO writer""")
        yield db


def test_credentials_log_in_as_that_role(guarded, serve):
    endpoint = serve(guarded.cluster.dsn(guarded.name, "visitor"), "--writable",
                     "--max-connections=2")
    anonymous = endpoint.request("GET", ASK)
    assert anonymous.status == 401
    assert anonymous.headers["WWW-Authenticate"].startswith("Basic")
    assert insert(endpoint, login("reader", "r:é")).status == 403
    assert insert(endpoint, login("writer", "w")).status == 204
    assert endpoint.request("GET", ASK, None, login("reader", "r:é")).json()["boolean"] is True

    # The connections of both are in the pool now, and must serve nobody else.
    for headers in (login("reader", "r"), login("reader", "r:ér:é"), login("reader", "w"),
                    login("nobody", "w"), {"Authorization": "Bearer w"}, {}):
        assert endpoint.request("GET", ASK, None, headers).status == 401


def test_a_user_name_cannot_start_an_entry_in_the_log(guarded, serve):
    endpoint = serve(guarded.cluster.dsn(guarded.name, "visitor"))
    assert endpoint.request("GET", ASK, None, login("a\nforged\x1b", "w")).status == 401
    assert '"a\n\tforged?"' in endpoint.log()


def test_nobody_borrows_the_endpoints_own_login(guarded, serve):
    endpoint = serve(guarded.cluster.dsn(guarded.name, "writer") + " password=w", "--require-login")
    for headers in ({}, login("writer", ""), login("", "w"), login("postgres", "unchecked")):
        assert endpoint.request("GET", ASK, None, headers).status == 401
    assert endpoint.request("GET", ASK, None, login("writer", "w")).status == 200


def test_every_login_reaches_the_database_named_after_the_endpoints_role(guarded, serve):
    dsn = f"host={guarded.cluster.host} port={guarded.cluster.port} user={guarded.name}"
    endpoint = serve(dsn, "--require-login")
    assert endpoint.request("GET", ASK, None, login("writer", "w")).status == 200


def test_cors_is_opt_in(db, endpoint, serve):
    def allowed(server, origin):
        response = server.request("GET", ASK, None, {"Origin": origin})
        return response.headers["Access-Control-Allow-Origin"]

    friend, stranger = "https://friend.example", "https://friend.example.org"
    assert allowed(endpoint, friend) is None
    listed = serve(db.dsn, f"--cors={friend}")
    assert (allowed(listed, friend), allowed(listed, stranger)) == (friend, None)
    assert allowed(serve(db.dsn, "--cors=*"), stranger) == "*"
    preflight = listed.request("OPTIONS", "/sparql", None, {"Origin": friend})
    assert preflight.status == 204
    assert "Content-Type" in preflight.headers["Access-Control-Allow-Headers"]


def test_pages_of_other_sites_cannot_write(db, serve):
    endpoint = serve(db.dsn, "--writable", "--cors=*", "--cors=https://friend.example")
    for origin in ("https://stranger.example", "null", endpoint.root[:-1]):
        assert insert(endpoint, {"Origin": origin}).status == 403
    assert insert(endpoint, {"Host": "rebound.example"}).status == 403
    assert db.value("SELECT count(*) FROM rdf.quads") == 0
    for origin in ("https://friend.example", endpoint.root):
        assert insert(endpoint, {"Origin": origin}).status == 204


def test_the_host_of_the_base_url_is_known_with_any_port(people, serve):
    endpoint = serve(people.dsn, "--base-url=https://kg.example:8443/kg")
    statuses = {"kg.example:8443": 200, "KG.example": 200, "kg.example:443": 200,
                "kg.exam": 403, "kg.example.org:8443": 403}
    assert {host: endpoint.request("GET", ASK, None, {"Host": host}).status
            for host in statuses} == statuses


def test_request_size_is_limited(people, serve):
    endpoint = serve(people.dsn, "--max-request-size=1kB")
    headers = {"Content-Type": "application/sparql-query"}
    assert endpoint.request("POST", "/sparql", "ASK {}".ljust(1024), headers).status == 200
    for body in ("ASK {}".ljust(1025), " " * 5_000_000, iter([b"ASK {}", b" " * 2000])):
        assert endpoint.request("POST", "/sparql", body, headers).status == 413
