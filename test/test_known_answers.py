"""Other people's data, with the answers that it is known to give."""

import json

import pytest

from support import SHARED, bsbm
from support.database import rolled_back
from w3c.compare import assert_same_answer, assert_same_graph
from w3c.results import from_json
from w3c.runner import answer, stored_statements
from w3c.terms import parse_turtle

SCHEMA_ORG_TRIPLES = 17949


def cases(read, name):
    if not SHARED.is_dir():
        return [None]
    return [pytest.param(case, id=case[name]) for case in read()]


def engine_faults():
    return json.loads((SHARED / "cases" / "engine-faults.json").read_text())


@pytest.mark.parametrize("case", cases(engine_faults, "id"))
def test_fault_of_other_engines(shared, module_db, case):
    with rolled_back(module_db) as db:
        db.execute("SELECT rdf.load_data(%s, 'trig')", [case["data"]])
        assert_same_answer(answer(db, case["query"]), from_json(case["expected"]), case["query"])


@pytest.mark.parametrize("case", cases(bsbm.queries, "name"))
def test_bsbm_row_count(bsbm_db, case):
    function = "rows" if case["form"] == "select" else "construct"
    count = bsbm_db.value(f"SELECT count(*) FROM rdf.{function}(%s)", [case["query"]])
    assert count == case["rows"]


@pytest.mark.parametrize("extension", ["ttl", "rdf"])
def test_schema_org(shared, db, extension):
    path = shared / "real" / f"schemaorg-30.0.{extension}"
    assert db.value("SELECT rdf.load(%s)", [db.readable(path)]) == SCHEMA_ORG_TRIPLES
    assert_same_graph(stored_statements(db), parse_turtle(path.with_suffix(".ttl").read_text()))
