"""What the W3C suites leave open: negotiation, errors, and writes that are all or nothing."""

import subprocess
from urllib.parse import quote

import pytest
import rdflib

from support.http import FORM, post_form
from support.installation import program
from support.scripted_endpoint import Reply, ScriptedEndpoint, create_server, results

SELECT = "SELECT ?name { <http://example.org/ada> <http://example.org/name> ?name }"
CONSTRUCT = "CONSTRUCT WHERE { ?s <http://example.org/name> 'Ada' }"
JSON, XML = "application/sparql-results+json", "application/sparql-results+xml"
TURTLE = {"Content-Type": "text/turtle"}
SD = rdflib.Namespace("http://www.w3.org/ns/sparql-service-description#")


@pytest.mark.parametrize("query, accept, expected", [
    (SELECT, "*/*", JSON),
    (SELECT, "", JSON),
    (SELECT, XML, XML),
    (SELECT, "application/json", JSON),
    (SELECT, "TEXT/CSV; charset=utf-8", "text/csv"),
    (SELECT, "text/*", "text/tab-separated-values"),
    (SELECT, f"{JSON};q=0.5, text/csv;q=0.6", "text/csv"),
    (SELECT, f"*/*, {JSON};q=0", XML),
    (SELECT, "*/*, text/csv", "text/csv"),
    (SELECT, "text/html, image/gif, *; q=.2", JSON),
    (CONSTRUCT, "*/*", "text/turtle"),
    (CONSTRUCT, f"{XML}, application/rdf+xml", "application/rdf+xml"),
    (CONSTRUCT, "application/n-triples", "application/n-triples"),
    (CONSTRUCT, "text/plain, application/rdf+xml", "application/rdf+xml"),
])
def test_negotiation(endpoint, query, accept, expected):
    response = endpoint.query(query, accept).ok()
    assert response.headers.get_content_type() == expected
    assert "Ada" in response.text


def test_format_parameter_overrides_accept(endpoint):
    assert endpoint.query(SELECT, JSON, format="csv").text == "name\r\nAda\r\n"


def test_empty_graph_is_an_empty_body(endpoint):
    response = endpoint.query("CONSTRUCT WHERE { ?s <urn:none> ?o }", "application/n-triples")
    assert (response.status, response.text) == (200, "")


def test_entailment_and_language_parameters(endpoint):
    ask = "ASK { <http://example.org/name> a rdf:Property }"
    assert endpoint.query(ask).json()["boolean"] is False
    assert endpoint.query(ask, entailment="rdf").json()["boolean"] is True
    serql = "SELECT name FROM {<http://example.org/ada>} <http://example.org/name> {name}"
    assert endpoint.query(serql, "text/csv", language="serql").text == "name\r\nAda\r\n"


def test_entailment_applies_to_updates(db, writable):
    writable.update("INSERT DATA { <a:Cat> rdfs:subClassOf <a:Pet> . <a:tom> a <a:Cat> }").ok()
    update = "INSERT { ?pet <a:fed> true } WHERE { ?pet a <a:Pet> }"
    for entailment, status, fed in [("magic", 400, False), ("simple", 204, False),
                                    ("rdfs", 204, True)]:
        response = post_form(writable.url, {"update": update, "entailment": entailment})
        assert response.status == status
        assert db.value("SELECT rdf.ask('ASK { <a:tom> <a:fed> true }')") is fed


@pytest.mark.parametrize("method, target, headers, body, status, words", [
    ("GET", "/sparql?query=SELECT+*+%7B%0A%3Fs+%7D", {}, None, 400, "line 2"),
    ("GET", "/sparql?query=ASK%7B%7D%00x", {}, None, 400, "NUL"),
    ("GET", "/sparql?query=ASK%7B%7D%23%FF", {}, None, 400, "UTF8"),
    ("GET", "/sparql?query=ASK%7B%7D&entailment=magic", {}, None, 400, "magic"),
    ("GET", "/sparql?query=ASK%7B%7D&default-graph-uri=a:%22,%22b:", {}, None, 400, "absolute"),
    ("GET", "/sparql?query=ASK%7B%7D", {"Accept": "image/png"}, None, 406, JSON),
    ("GET", "/sparql?update=CLEAR+ALL", {}, None, 405, "POST"),
    ("POST", "/sparql", {"Content-Type": FORM}, "", 400, "either a query or an update"),
    ("POST", "/sparql", {"Content-Type": FORM}, "query=a&update=b", 400, "either"),
    ("POST", "/sparql", {"Content-Type": FORM}, "a&" * 100_001, 400, "parameters"),
    ("POST", "/sparql", {"Content-Type": "application/sparql-query"}, "ASK {}\0", 400, "NUL"),
    ("GET", "/elsewhere", {}, None, 404, "/sparql"),
    ("GET", "/store", {}, None, 400, "name one graph"),
    ("GET", "/store?default&graph=a:b", {}, None, 400, "name one graph"),
    ("GET", "/store?graph=relative", {}, None, 400, "absolute"),
    ("DELETE", "/store?graph=" + quote("a:b>; DROP ALL #"), {}, None, 400, "absolute"),
    ("PATCH", "/store?default", {}, None, 405, "PUT"),
], ids=lambda value: str(value)[:30])
def test_bad_request(endpoint, method, target, headers, body, status, words):
    response = endpoint.request(method, target, body, headers)
    assert response.status == status
    assert words in response.text
    assert "Ada" in endpoint.query(SELECT).text


def test_failures_that_are_not_the_servers_own(db, serve):
    endpoint = serve(f"{db.dsn} options=-clock_timeout=50ms", "--writable")
    with ScriptedEndpoint(Reply(status=401), Reply(status=500), results("a")) as service:
        create_server(db, service.url, max_response_size=10)
        query = f"SELECT * {{ SERVICE <{service.url}> {{ ?s ?p ?x }} }}"
        assert [endpoint.query(query).status for _ in range(3)] == [502, 502, 400]
    db.execute("BEGIN; SELECT rdf.update('INSERT DATA { <a:s> <a:p> 1 }')")
    assert endpoint.update("CLEAR ALL").status == 409


def test_long_get(endpoint):
    query = f"ASK {{ FILTER (STRLEN('{'x' * 100_000}') = 100000) }}"
    assert endpoint.request("GET", f"/sparql?query={quote(query)}").json()["boolean"] is True


def test_service_description(endpoint, writable):
    for server, is_writable in ((endpoint, False), (writable, True)):
        for accept in ("text/turtle", "application/rdf+xml"):
            text = server.request("GET", "/sparql", None, {"Accept": accept}).ok().text
            graph = rdflib.Graph().parse(data=text, format=accept)
            (service,) = graph.subjects(SD.endpoint, rdflib.URIRef(server.url))
            assert (service, SD.supportedLanguage, SD.SPARQL11Query) in graph
            assert ((service, SD.supportedLanguage, SD.SPARQL11Update) in graph) == is_writable


def test_empty_graph_exists_until_deleted(writable):
    steps = [("GET", 404), ("PUT", 201), ("GET", 200), ("PUT", 204), ("HEAD", 200),
             ("DELETE", 204), ("GET", 404)]
    assert [(method, writable.request(method, "/store/g", "", TURTLE).status)
            for method, _ in steps] == steps


def test_a_body_without_a_type_is_rdfxml(writable):
    document = (f'<RDF xmlns="{rdflib.RDF}"><Description xmlns:r="{rdflib.RDF}" r:about="a:s">'
                "<value>v</value></Description></RDF>")
    assert writable.request("PUT", "/store/g", document).status == 201
    assert writable.request("PUT", "/store/g", "<a:s> <a:p> 1 .").status == 415
    assert (writable.request("GET", "/store/g", None, {"Accept": "application/n-triples"}).text
            == f'<a:s> <{rdflib.RDF.value}> "v" .\n')


def multipart(*parts):
    return "".join(f'--part\r\nContent-Disposition: form-data; name="f"; filename="{name}"\r\n'
                   f"Content-Type: application/octet-stream\r\n\r\n{content}\r\n"
                   for name, content in parts) + "--part--\r\n"


def test_failed_writes_change_nothing(db, writable):
    def objects():
        return db.column("SELECT rdf.str(object) FROM rdf.quads ORDER BY 1")

    form = {"Content-Type": "multipart/form-data; boundary=part"}
    good = ("a.ttl", "<a:s> <a:p> 'new' .")
    assert writable.request("PUT", "/store/g", "<#s> <a:p> 'old' .", TURTLE).status == 201
    assert db.rows("SELECT rdf.str(subject), rdf.str(graph) FROM rdf.quads") == [
        (f"{writable.root}/store/g#s", f"{writable.root}/store/g")]
    for body, headers, status in [
            ("<a:s> <a:p> 'new' . oops", TURTLE, 400),
            ("<a:s> <a:p> 'new' .", {**TURTLE, "Content-Range": "bytes 20-38/39"}, 400),
            ("<a:s> <a:p> 'new' <a:g> .", {"Content-Type": "application/n-quads"}, 415),
            (multipart(good, ("b.nt", "oops")), form, 400),
            (multipart(good, ("b.png", "oops")), form, 415),
            (multipart(good, good)[:-15], form, 400)]:
        assert writable.request("PUT", "/store/g", body, headers).status == status
    assert writable.update("CLEAR ALL; LOAD <urn:nowhere>").status >= 400
    assert objects() == ["old"]

    large = ("b.nt", f'<a:s> <a:p> "{"x" * 300_000}" .')
    assert writable.request("PUT", "/store/g", multipart(good, large), form).status == 204
    assert objects() == ["new", "x" * 300_000]


@pytest.mark.parametrize("arguments, status, words", [
    (["--help"], 0, "--writable"),
    (["--port=http"], 2, "a port from 0 to 65535"),
    (["--timeout=5 parsecs"], 2, "a time such as 30s"),
    (["--max-request-size=9999MB"], 2, "up to 1000MB"),
    (["--cors=example.org"], 2, "an origin such as"),
    (["--cors=https://example.org/app"], 2, "an origin such as"),
    (["--base-url=https://example.org/?kg"], 2, "without parameters"),
    (["--base-url=https:///kg"], 2, "an http or https URL"),
    (["one", "two"], 2, "only one database"),
    (["missing"], 1, '"missing" does not exist'),
    (["postgres"], 1, "CREATE EXTENSION sparql_fdw"),
])
def test_command_line(cluster, arguments, status, words):
    done = subprocess.run([program("sparql-endpoint"), *arguments], env=cluster.environment(),
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, timeout=20)
    assert done.returncode == status
    assert words in done.stdout


def test_port_in_use(people, endpoint, serve):
    with pytest.raises(RuntimeError, match="could not listen .* in use"):
        serve(people.dsn, f"--port={endpoint.port}")
