"""What each stored format has written opens, whole, in this version."""

from pathlib import Path

import pytest

FORMATS = Path(__file__).parent / "formats"
CONTENTS = ["TABLE rdf.quads", "TABLE rdf.graphs", "TABLE rdf.predicate_stats", "TABLE terms",
            "TABLE rdf.prefixes", "TABLE rdf.functions", "TABLE rdf.text_indexes", "TABLE above",
            "SELECT name, path, pairs, is_current FROM rdf.closures",
            "SELECT name, kind, every, target::text, source, server, graph FROM rdf.jobs"]


@pytest.fixture(params=sorted(path.name for path in FORMATS.glob("[0-9]*.sql")))
def restored(request, cluster):
    with cluster.create_database(extension=False) as db:
        db.psql((FORMATS / request.param).read_text())
        yield db


def test_it_holds_what_this_version_would_store(cluster, restored):
    with cluster.create_database(extension=False) as fresh:
        fresh.psql((FORMATS / "fill.sql").read_text())
        for query in CONTENTS:
            expected = sorted(fresh.rows(query), key=repr)
            assert expected and sorted(restored.rows(query), key=repr) == expected, query
    assert restored.value("SELECT rdf.verify()")
    assert restored.value("SELECT bool_and(rdfterm_send(term) = bytes) FROM terms")


def test_its_terms_are_found_again(restored):
    before = restored.rows("SELECT quads, terms FROM rdf.store_stats")
    restored.execute("INSERT INTO rdf.quads TABLE rdf.quads")
    assert restored.rows("SELECT quads, terms FROM rdf.store_stats") == before
    assert restored.column("""SELECT * FROM rdf.query('SELECT (<urn:reverse>(STR(?o)) AS ?r)
        { GRAPH ?g { ?s ?p ?o } FILTER fdw:text_match(?o, "chat") }') AS (r text)""") == ["tahc"]


def test_its_upkeep_and_jobs_go_on(restored):
    restored.execute("SELECT rdf.maintain()")
    assert restored.rows("SELECT pairs, is_current FROM rdf.closures") == [(6, True)]
    assert restored.column("SELECT rdf.run_job(name) FROM rdf.jobs") == ["succeeded"] * 2
    assert restored.value("SELECT count(*) FROM mirror") == 6
    assert restored.value("SELECT quads FROM rdf.graphs WHERE graph = 'urn:copy'") == 3
