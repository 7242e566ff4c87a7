"""The W3C suites for SPARQL 1.0, and for SPARQL 1.1 query, update and results, whole."""

import csv
import io

import pytest

from support.database import rolled_back
from w3c.compare import assert_same_rows
from w3c.manifest import entries
from w3c.runner import check_query, check_update, load_dataset
from w3c.terms import blank, literal

MANIFESTS = ["w3c/sparql/sparql10/manifest.ttl",
             *(f"w3c/sparql/sparql11/manifest-sparql11-{part}.ttl"
               for part in ("query", "update", "results"))]


def check_syntax(db, test):
    (kind,) = test.types
    file = test["action"]
    arguments = [file.read(), file.iri, "update" if file.path.suffix == ".ru" else "sparql"]
    statement = "SELECT rdf.parse(%s, base => %s, language => %s)"
    with rolled_back(db):
        db.execute("DELETE FROM rdf.prefixes")
        if kind.startswith("Positive"):
            # The third tree comes from the connection's cache.
            (tree,) = {db.value(statement, arguments) for _ in range(3)}
            assert tree is not None
        else:
            assert db.error(statement, arguments).pgcode == "42601"


def csv_table(text):
    return [tuple(blank(field) if field.startswith("_:") else literal(field) for field in row)
            for row in csv.reader(io.StringIO(text, newline=""))]


def check_csv(db, test):
    with rolled_back(db):
        load_dataset(db, test["action"])
        text = db.value("SELECT rdf.results(%s, 'csv')", [test["action"]["query"].read()])
    actual, expected = csv_table(text), csv_table(test["result"].read())
    assert text.count("\r\n") == len(expected)
    assert_same_rows(*([(literal(str(number)), *row) for number, row in enumerate(table)]
                       for table in (actual, expected)))


CHECKS = {"QueryEvaluationTest": check_query, "UpdateEvaluationTest": check_update,
          "CSVResultFormatTest": check_csv}


@pytest.mark.parametrize("test", entries(*MANIFESTS))
def test_entry(shared, module_db, test):
    (kind,) = test.types
    (check_syntax if "Syntax" in kind else CHECKS[kind])(module_db, test)
