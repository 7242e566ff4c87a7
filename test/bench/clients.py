"""One way to send a query to each system, on a connection that stays open, and read it all."""

import http.client
import json
import math
import re
from urllib.parse import urlencode, urlsplit

import psycopg2
import rdflib

from support.http import FORM, JSON_RESULTS

_FORM = re.compile(r"<[^<>\s]*>|#.*|PREFIX\s+\S*:|\b(SELECT|ASK|CONSTRUCT|DESCRIBE)\b", re.I)
_NUMERIC = re.compile(r"XMLSchema#(integer|int|long|decimal|float|double)$")


class TooSlow(Exception):
    pass


def form_of(query):
    return next(word for word in _FORM.findall(query) if word).upper()


def gives_graph(query):
    return form_of(query) in ("CONSTRUCT", "DESCRIBE")


class SqlClient:
    def __init__(self, db, time_limit):
        self._db = db.connect()
        self._db.execute(f"SET statement_timeout = '{time_limit}s'")

    def prepare(self, query):
        """A function that sends the request and returns the whole response as text."""
        parameters = [query, "ntriples" if gives_graph(query) else "json"]

        def send():
            try:
                return self._db.value("SELECT rdf.results(%s, %s)", parameters)
            except psycopg2.errors.QueryCanceled:
                raise TooSlow from None

        return send


class HttpClient:
    def __init__(self, url, time_limit):
        self._url = url
        self._connection = http.client.HTTPConnection(urlsplit(url).netloc, timeout=time_limit)

    def _fields(self, query):
        return {"query": query}

    def prepare(self, query):
        body = urlencode(self._fields(query)).encode()
        headers = {"Content-Type": FORM,
                   "Accept": "text/turtle" if gives_graph(query) else JSON_RESULTS}
        target = self._url[self._url.index("/sparql"):]

        def exchange():
            self._connection.request("POST", target, body, headers)
            try:
                return self._connection.getresponse()
            except TimeoutError:
                self._connection.close()
                raise TooSlow from None

        def send():
            try:
                response = exchange()
            except ConnectionError:  # The server closed the connection while it was idle.
                self._connection.close()
                response = exchange()
            text = response.read().decode()
            if response.getheader("X-SQL-State") == "S1TAT":
                raise TooSlow
            if response.status != 200:
                raise RuntimeError(f"HTTP {response.status}: {text[:300]}")
            return text

        return send


class VirtuosoClient(HttpClient):
    def _fields(self, query):
        if form_of(query) == "DESCRIBE":  # By default it adds the triples that point inwards.
            query = f'DEFINE sql:describe-mode "SPO"\n{query}'
        return {"query": query}


def _value(kind, text, language, datatype):
    """A term as (text, number), without the differences that Virtuoso brings in."""
    if kind == "bnode":
        return "_:", 0
    if _NUMERIC.search(datatype):
        return "number", float(text)
    if datatype.endswith("#boolean"):
        return "number", float(text in ("1", "true"))
    return f"{kind.removeprefix('typed-')} {text} {language.lower()}", 0


def _graph_value(term):
    if isinstance(term, rdflib.Literal):
        return _value("literal", str(term), term.language or "", str(term.datatype))
    return _value("bnode" if isinstance(term, rdflib.BNode) else "uri", str(term), "", "")


def _rows(query, text):
    """Sorted rows, each the texts of its terms and their numbers."""
    if gives_graph(query):
        rows = [map(_graph_value, triple)
                for triple in rdflib.Graph().parse(data=text, format="turtle")]
    else:
        document = json.loads(text)
        if form_of(query) == "ASK":
            return [((), (document.get("boolean", document.get("results", {}).get("bindings"))
                          not in (False, []),))]
        names = sorted(document["head"]["vars"])
        rows = [[_value(term["type"], term["value"], term.get("xml:lang", ""),
                        term.get("datatype", "")) if (term := binding.get(name)) else ("", 0)
                 for name in names] for binding in document["results"]["bindings"]]
    return sorted(tuple(zip(*row)) or ((), ()) for row in rows)


def same_answer(query, first, second):
    """Whether two responses agree, up to order and Virtuoso's rounding of doubles."""
    def same_number(a, b):
        return a == b or not (a % 1 == b % 1 == 0) and math.isclose(a, b, rel_tol=1e-4)

    first, second = _rows(query, first), _rows(query, second)
    return len(first) == len(second) and all(
        texts == other_texts and all(map(same_number, numbers, other_numbers))
        for (texts, numbers), (other_texts, other_numbers) in zip(first, second))
