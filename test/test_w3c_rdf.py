"""The W3C suites for the RDF 1.1 syntaxes, whole."""

import psycopg2
import pytest

from support.database import rolled_back
from w3c.compare import assert_same_graph
from w3c.manifest import entries
from w3c.runner import load, stored_statements
from w3c.terms import parse_turtle

SYNTAXES = ["n-triples", "n-quads", "turtle", "trig", "xml"]


def base_of(test):
    assumed = test.manifest["assumedTestBase"]
    return assumed and assumed.iri + str(test["action"].path.relative_to(test.manifest.path.parent))


@pytest.mark.parametrize("test", entries(*(f"w3c/rdf/rdf11/rdf-{syntax}/manifest.ttl"
                                           for syntax in SYNTAXES)))
def test_document(shared, module_db, test):
    (kind,) = test.types
    with rolled_back(module_db) as db:
        if "Negative" in kind:
            with pytest.raises(psycopg2.DataError, match=r"at line \d+, column \d+"):
                load(db, test["action"], base=base_of(test))
            return
        count = load(db, test["action"], base=base_of(test))
        stored = stored_statements(db)
    assert count == len(stored)
    if "Eval" in kind:
        assert_same_graph(stored, parse_turtle(test["result"].read()))
    elif test["action"].format in ("ntriples", "nquads"):
        assert_same_graph(stored, test["action"].triples())
