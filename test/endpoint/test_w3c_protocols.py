"""The W3C suites for the SPARQL Protocol and the Graph Store Protocol."""

import pytest

from support.endpoint import Endpoint
from w3c.compare import assert_same_graph
from w3c.manifest import entries
from w3c.results import from_json
from w3c.terms import parse_turtle

STATUSES = {"OK": [200], "Created": [201], "NoContent": [204], "NotFound": [404],
            **{f"StatusCode{n}xx": range(n * 100, n * 100 + 100) for n in (2, 3, 4)}}
TESTS = entries("w3c/sparql/sparql11/protocol/manifest.ttl",
                "w3c/sparql/sparql11/graph-store-protocol/manifest.ttl")


@pytest.fixture(scope="module")
def endpoint(module_db):
    with Endpoint(module_db.dsn, "--writable", "--base-url=http://www.example") as running:
        yield running


def headers_of(message):
    return {header["fieldName"].term.text: header["fieldValue"].term.text
            for header in message.items("headers")}


def check_response(response, expected):
    assert any(response.status in STATUSES[status.iri.split("#")[1]]
               for status in expected.all("expectedStatus")), (response.status, response.text)
    for name, value in headers_of(expected).items():
        assert response.headers[name] == value
    if expected["body"]:
        assert_same_graph(parse_turtle(response.text),
                          parse_turtle(expected["body"]["chars"].term.text))
    if expected["expectedBoolean"]:
        assert from_json(response.text) is (expected["expectedBoolean"].term.text == "true")
    if kind := expected["expectedFormat"]:
        if kind.term.text == "RDF":
            assert response.headers.get_content_type() == "text/turtle"
            parse_turtle(response.text)
        else:
            assert response.headers.get_content_type() == "application/sparql-results+json"
            assert isinstance(from_json(response.text), bool) == (kind.term.text == "boolean")


@pytest.mark.parametrize("test", TESTS)
def test_protocol(shared, module_db, endpoint, test):
    module_db.execute("SELECT rdf.update('DROP ALL')")
    for data in test.all("graphData"):
        module_db.execute("SELECT rdf.load_data(%s, 'ntriples', graph => %s)",
                          [data["graph"].read(), data["label"].term.text])
    locations = {}
    requests = test["action"].items("requests")
    assert requests
    for request in requests:
        target = request["absolutePath"].term.text.replace("/gsp", "/store", 1)
        for placeholder, location in locations.items():
            target = target.replace(placeholder, location)
        if body := request["body"]:
            body = body["chars"].term.text.encode(body["characterEncoding"].term.text)
        headers = {"Host": test["action"]["connectionAuthority"].term.text, **headers_of(request)}
        response = endpoint.request(request["methodName"].term.text, target, body, headers)
        check_response(response, request["resp"])
        if placeholder := request["resp"]["expectedLocation"]:
            locations[placeholder.term.text] = response.headers["Location"]
