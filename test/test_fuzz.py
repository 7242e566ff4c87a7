"""Every parser meets damaged input with an answer or a proper error, and never with a crash.

scripts/sanitize runs this with the sanitizers. SPARQL_FDW_SEEDS=100-500 runs those seeds in place
of the usual one.
"""

import gzip
import re
from random import Random

import psycopg2
import pytest

from fuzz.mutate import mutate, read_seeds
from support.database import rolled_back
from support.endpoint import Endpoint
from support.http import FORM
from support.scripted_endpoint import Reply, ScriptedEndpoint, create_server
from support.seeds import seeds

INPUTS_A_SEED = 400
DATA = "PREFIX : <x:/> :a :p 1, 2.5, :b ; :q 'a'@en . :b :p :a, [] . :g { :a :p 3 }"
NATIVE_TYPES = ["bigint", "numeric", "float4", "timestamptz", "date", "time", "interval", "bytea"]

# The sanitizer cannot see inside PostgreSQL's small allocations. Text this long is given a block
# of its own, so that reading past its end is caught.
PADDING = " " * 8200


def as_text(data):
    return data.decode(errors="ignore").replace("\0", "")


class Targets:
    """Each method gives one input to a parser, and goes on to use whatever that accepts."""

    def __init__(self, db, server):
        self.db = db
        self.server = server
        self.server_name = create_server(db, server.url, dialect="standard")

    def _parses_as_local(self, text, language):
        algebra = self.db.value("SELECT rdf.parse(%s, language => %s)", [PADDING + text, language])
        return not re.search(r"service|load", algebra, re.IGNORECASE)

    def _query(self, text, language):
        if self._parses_as_local(text, language):
            self.db.execute("SELECT rdf.explain(%s, run => true, language => %s)", [text, language])

    def sparql(self, data, random):
        self._query(as_text(data), "sparql")

    def serql(self, data, random):
        self._query(as_text(data), "serql")

    def update(self, data, random):
        if self._parses_as_local(as_text(data), "update"):
            self.db.execute("SELECT rdf.update(%s)", [as_text(data)])

    def term(self, data, random):
        text = self.db.value("SELECT %s::text::rdfterm::text", [as_text(data)])
        assert self.db.value("SELECT %s::rdfterm = %s::rdfterm", [text, as_text(data)])
        self.db.execute(f"SELECT %s::rdfterm::{random.choice(NATIVE_TYPES)}", [text])

    def document(self, data, random):
        if random.random() < 0.1:
            packed = gzip.compress(data, mtime=0), as_text(data).encode("utf-16")
            data = mutate(random, packed)
        format = random.choice([None] * 8 + ["ntriples", "nquads", "turtle", "trig", "rdfxml"])
        self.db.execute("SELECT rdf.load_data(%s, %s, skip_bad_lines => %s)",
                        [data, format, random.random() < 0.1])
        count = self.db.value("SELECT count(*) FROM rdf.dump()")
        dump = "\n".join(self.db.column("SELECT rdf.dump('trig')"))
        try:
            self.db.execute("SELECT rdf.update('DROP ALL')")
            assert self.db.value("SELECT rdf.load_data(%s, 'trig')", [dump]) == count
        except psycopg2.DataError as error:
            raise AssertionError(f"what was loaded does not read back: {error}") from error

    def results(self, data, random):
        self.server.script(Reply(data, media_type=None))
        self.db.execute("SELECT rdf.results(%s, 'tsv', server => %s)",
                        ["SELECT ?s ?o { ?s ?p ?o }", self.server_name])


@pytest.fixture(scope="module")
def targets(module_db):
    with ScriptedEndpoint() as server:
        module_db.execute("SELECT rdf.load_data(%s); SET statement_timeout = '20s'", [DATA])
        yield Targets(module_db, server)


def outcome(targets, kind, data, random):
    """The SQLSTATE of the error, or None."""
    try:
        with rolled_back(targets.db):
            getattr(targets, kind)(data, random)
    except (psycopg2.Error, AssertionError, UnicodeError) as error:
        code = getattr(error, "pgcode", None)
        if code is None or code.startswith(("XX", "57")):
            pytest.fail(f"{error}\non {data[:3000]!r}", pytrace=False)
        return code
    return None


@pytest.mark.parametrize("seed", seeds(1))
@pytest.mark.parametrize("kind", ["sparql", "update", "serql", "term", "document", "results"])
def test_parser_survives(targets, kind, seed):
    random = Random(seed)
    originals = read_seeds(kind)
    outcomes = {outcome(targets, kind, mutate(random, originals), random)
                for _ in range(INPUTS_A_SEED)}
    assert None in outcomes and len(outcomes) > 1, "the inputs should be both good and bad"


# For each part of a request that sparql-endpoint parses: method, target, body and headers.
REQUESTS = {
    "accept": lambda data: ("GET", "/sparql?query=ASK%7B%7D", None,
                            {"Accept": re.sub(rb"[\0\r\n]", b"", data)}),
    "form": lambda data: ("POST", "/sparql", b"query=ASK%7B%7D&" + data, {"Content-Type": FORM}),
    "upload": lambda data: ("PUT", "/store/g", data.replace(b"\n", b"\r\n"),
                            {"Content-Type": "multipart/form-data; boundary=part"}),
}


@pytest.mark.parametrize("seed", seeds(1))
@pytest.mark.parametrize("kind", REQUESTS)
def test_endpoint_survives(db, kind, seed):
    random = Random(seed)
    originals = read_seeds(kind)
    statuses = set()
    with Endpoint(db.dsn, "--writable") as endpoint:
        for _ in range(INPUTS_A_SEED // 2):
            data = mutate(random, originals)
            response = endpoint.request(*REQUESTS[kind](data))
            assert response.status < 500, f"{response.body[:500]!r}\non {data[:3000]!r}"
            statuses.add(response.status // 100)
    assert statuses == {2, 4}, "the inputs should be both good and bad"
