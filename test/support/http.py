"""A small HTTP client that never uses a proxy, for servers on loopback."""

import http.client
import json
from typing import NamedTuple
from urllib.parse import urlencode, urlsplit

FORM = "application/x-www-form-urlencoded"
JSON_RESULTS = "application/sparql-results+json"


class Response(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def text(self):
        return self.body.decode()

    def json(self):
        return json.loads(self.body)

    def ok(self):
        """Itself, or RuntimeError if the status is not one of success."""
        if self.status >= 300:
            raise RuntimeError(f"HTTP {self.status}: {self.text[:2000]}")
        return self


def request(method, url, body=None, headers=None):
    parts = urlsplit(url)
    connection = http.client.HTTPConnection(parts.netloc, timeout=120)
    try:
        connection.request(method, parts.path + (f"?{parts.query}" if parts.query else ""),
                           body.encode() if isinstance(body, str) else body, headers or {})
        response = connection.getresponse()
        return Response(response.status, response.headers, response.read())
    finally:
        connection.close()


def post_form(url, fields, accept=JSON_RESULTS):
    return request("POST", url, urlencode(fields, doseq=True),
                   {"Content-Type": FORM, "Accept": accept})
