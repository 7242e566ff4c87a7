"""Credentials, TLS, and who may reach which URL."""

import base64
import hashlib
import re
import ssl

import pytest

from support.process import run
from support.scripted_endpoint import (Reply, create_server, options_clause, redirect, results,
                                       select_x)

GOOD = results("a")
LOGIN = {"user": "ann", "password": "pässw:rd-123"}
BASIC = "Basic " + base64.b64encode("ann:pässw:rd-123".encode()).decode()
DENIED = "42501"


def service(iri):
    return f"SELECT x FROM rdf.query($$SELECT ?x {{ SERVICE <{iri}> {{?x ?p ?o}} }}$$) AS (x text)"


def test_basic_and_bearer(either, endpoint):
    endpoint.script(GOOD)
    for mapping in None, LOGIN, {"token": "t0ken"}:
        either.execute(select_x(create_server(either, endpoint.url, mapping)))
    assert ([request.headers["Authorization"] for request in endpoint.requests]
            == [None, BASIC, "Bearer t0ken"])


@pytest.mark.parametrize("auth_method", ["auto", "digest"])
def test_digest(direct, endpoint, auth_method):
    def md5(*parts):
        return hashlib.md5(":".join(parts).encode()).hexdigest()

    def challenge(request):
        given = dict(re.findall(r'(\w+)="([^"]*)"', request.headers.get("Authorization", "")))
        if given.get("response") == md5(md5("ann", "r", LOGIN["password"]), "n",
                                        md5(request.method, request.target)):
            return GOOD
        return Reply("who?", 401, {"WWW-Authenticate": 'Digest realm="r", nonce="n"'})

    endpoint.script(challenge)
    for method in "get", "post":
        query = select_x(create_server(direct, endpoint.url, LOGIN, auth_method=auth_method,
                                       method=method))
        assert direct.column(query) == direct.column(query) == ["a"]
    sent = [request.headers["Authorization"] for request in endpoint.requests]
    assert sent.count(BASIC) == (2 if auth_method == "auto" else 0)
    wrong = create_server(direct, endpoint.url, {**LOGIN, "password": "no"})
    assert direct.error(select_x(wrong)).pgcode == "28000"


def test_credentials_stay_with_their_origin(direct, make_endpoint):
    other = make_endpoint(GOOD)
    home = make_endpoint(lambda request: redirect(other.url if request.path == "/b" else "/b"))
    for mapping in LOGIN, {"token": "t0ken"}:
        assert direct.column(select_x(create_server(direct, home.url, mapping))) == ["a"]
    assert all(request.headers["Authorization"] for request in home.requests)
    assert [request.headers["Authorization"] for request in other.requests] == [None, None]


def test_an_echoed_secret_is_not_quoted(direct, endpoint):
    endpoint.script(lambda request: Reply(
        f"bad {request.headers['Authorization']} or {LOGIN['password']}", 403))
    text = str(direct.error(select_x(create_server(direct, endpoint.url, LOGIN))))
    assert "bad Basic" in text and BASIC[6:14] not in text and LOGIN["password"] not in text
    text = str(direct.error(select_x(create_server(direct, endpoint.url, {"token": "t0ken"}))))
    assert "bad Bearer" in text and "t0ken" not in text


def test_a_refused_url_is_quoted_without_its_parameters(direct, endpoint):
    for url in endpoint.url, endpoint.url.replace("http", "htp"):
        error = direct.error(service(url + "?key=s3cret"))
        assert f"<{url}>" in error.diag.message_primary and "s3cret" not in str(error)


def test_proxy(either, make_endpoint):
    proxy, target = make_endpoint(GOOD), make_endpoint(GOOD)
    mapping = {"proxy_user": LOGIN["user"], "proxy_password": LOGIN["password"]}
    either.execute(select_x(create_server(either, target.url, mapping, proxy=proxy.origin)))
    either.execute("SET sparql_fdw.proxy = %s", [proxy.origin])
    either.execute(select_x(create_server(either, target.url)))
    assert [request.target.split("?")[0] for request in proxy.requests] == [target.url] * 2
    assert proxy.requests[0].headers["Proxy-Authorization"] == BASIC
    assert target.requests == []


def test_tls(either, make_endpoint, tmp_path):
    run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
         "-nodes", "-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1",
         "-keyout", "key", "-out", "cert"], cwd=tmp_path)
    cert, key = (either.file(name, (tmp_path / name).read_text()) for name in ("cert", "key"))
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(cert, key)
    endpoint = make_endpoint(GOOD, tls=context)

    def query(url=endpoint.url, mapping=None, **options):
        return select_x(create_server(either, url, mapping, retries=0, **options))

    assert either.column(query(ca_file=cert)) == ["a"]
    assert "ca_file" in either.error(query()).diag.message_hint
    assert "TLS" in str(either.error(query(endpoint.url.replace("127.0.0.1", "localhost"),
                                           ca_file=cert)))
    endpoint.script(redirect(make_endpoint(GOOD).url))
    assert "https to http" in str(either.error(query(ca_file=cert)))

    context.load_verify_locations(cert)
    context.verify_mode = ssl.CERT_REQUIRED
    strict = make_endpoint(GOOD, tls=context)
    assert either.column(query(strict.url, {"sslcert": cert, "sslkey": key}, ca_file=cert)) == ["a"]
    either.error(query(strict.url, ca_file=cert))
    assert len(strict.requests) == 1


def test_bad_options(direct, endpoint):
    with_login = endpoint.url.replace("//", "//ann:s3cret@")
    server = create_server(direct, endpoint.url)
    for name, value in [("user_agent", "a\r\nX-Evil: 1"), ("update_endpoint", endpoint.url + "\n"),
                        ("update_endpoint", "file:///none"), ("update_endpoint", with_login),
                        ("proxy", with_login), ("proxy", endpoint.url.removeprefix("http://")),
                        ("proxy", endpoint.url), ("timeout", "soon"), ("timeout", "-1s"),
                        ("retries", "1.5"), ("max_connections", "0"), ("method", "put"),
                        ("max_response_size", "1s"), ("dialect", "x"), ("service", "<x>")]:
        error = direct.error(f"ALTER SERVER {server} {options_clause({name: value})}")
        assert name in str(error) and "s3cret" not in str(error)
    error = direct.error(f"CREATE USER MAPPING FOR PUBLIC SERVER {server} OPTIONS (token %s)",
                         ["s3cret\nX-Evil: 1"])
    assert "token" in str(error) and "s3cret" not in str(error)


def test_options_that_name_files_need_a_superuser(direct, endpoint):
    role = direct.create_role()
    direct.execute(f"GRANT USAGE ON FOREIGN DATA WRAPPER sparql_fdw TO {role}")
    user = direct.connect(role)
    server = create_server(user, endpoint.url)
    mapping = f"CREATE USER MAPPING FOR CURRENT_USER SERVER {server}"
    for statement, name in [(f"ALTER SERVER {server}", "ca_file"), (mapping, "sslcert"),
                            (mapping, "sslkey")]:
        assert user.error(f"{statement} OPTIONS ({name} 'f')").pgcode == DENIED


def test_service_needs_usage_on_a_server(direct, endpoint):
    endpoint.script(GOOD)
    assert direct.error(service(endpoint.url)).pgcode == DENIED
    server = create_server(direct, endpoint.url, LOGIN, service="urn:alias")
    role = direct.create_role()
    direct.execute(f"GRANT SELECT ON rdf.quads TO {role}")
    user = direct.connect(role)
    for sql in service(endpoint.url), service("urn:alias"), select_x(server):
        assert user.error(sql).pgcode == DENIED
    assert user.error("SET sparql_fdw.allowed_urls = 'http://'").pgcode == DENIED
    assert direct.error(service(endpoint.url + "?update=x")).pgcode == DENIED
    assert endpoint.requests == []

    direct.execute(f"GRANT USAGE ON FOREIGN SERVER {server} TO {role}")
    assert user.column(service(endpoint.url)) == direct.column(service("urn:alias")) == ["a"]
    assert [request.headers["Authorization"] for request in endpoint.requests] == [None, BASIC]


def test_allowed_urls(direct, make_endpoint):
    home, other = make_endpoint(GOOD), make_endpoint(GOOD)
    port = home.server_port
    direct.execute("SELECT rdf.parse('ASK {}')")
    direct.execute("SET sparql_fdw.allowed_urls = %s",
                   [f"{home.origin}/open, http://local:{port}/, {other.origin[:-1]}"])
    for path in "/open", "/open/a?b=c", "/shut/../open/a":
        assert direct.column(service(home.origin + path)) == ["a"]
    home.script(GOOD)
    for url in [home.origin + "/opener", home.origin + "/open/../shut",
                home.origin + "/open/%2e%2e/shut", home.origin + "/open/..%2Fshut",
                home.origin + "/open/%252e%252e/shut", home.origin + "/open/..;/shut",
                f"http://localhost:{port}/", other.url, other.url.replace("//", "//local@"),
                "file://" + direct.file("answer.json", GOOD)]:
        assert direct.error(service(url)).pgcode == DENIED, url
    assert home.requests == other.requests == []
    assert "not a URL prefix" in str(direct.error("SET sparql_fdw.allowed_urls = 'ftp://x'"))


def test_each_redirect_is_checked(direct, make_endpoint):
    other = make_endpoint(GOOD)
    home = make_endpoint(redirect(other.url))
    create_server(direct, home.url)
    for sql in service(home.url), f"SELECT rdf.update('LOAD <{home.url}>')":
        assert direct.error(sql).pgcode == DENIED
    assert other.requests == []
    direct.execute("SET sparql_fdw.allowed_urls = %s", [other.origin])
    assert direct.column(service(home.url)) == ["a"]
    home.script(redirect("file://" + direct.file("answer.json", GOOD)))
    assert "redirect was refused" in str(direct.error("SELECT rdf.load(%s)", [home.url]))


def test_load_of_any_url_needs_pg_read_server_files(direct, endpoint):
    endpoint.script(Reply("", media_type="text/turtle"))
    role = direct.create_role()
    direct.execute(f"GRANT SELECT, INSERT ON rdf.quads TO {role}")
    user = direct.connect(role)
    assert user.error("SELECT rdf.load(%s)", [endpoint.url]).pgcode == DENIED
    direct.execute(f"GRANT pg_read_server_files TO {role}")
    assert user.value("SELECT rdf.load(%s)", [endpoint.url]) == 0
    assert user.error(f"SELECT rdf.update('LOAD <{endpoint.url}>')").pgcode == DENIED


def test_no_xml_entity_is_fetched(direct, make_endpoint):
    other = make_endpoint("leak")
    for source in other.url, "file://" + direct.file("entity", "leak"):
        home = make_endpoint(
            f'<!DOCTYPE sparql SYSTEM "{other.url}" [<!ENTITY e SYSTEM "{source}">]>'
            '<sparql xmlns="http://www.w3.org/2005/sparql-results#"><head/><results><result>'
            '<binding name="x"><literal>&e;</literal></binding></result></results></sparql>')
        assert "leak" not in str(direct.error(select_x(create_server(direct, home.url))))
    assert other.requests == []
