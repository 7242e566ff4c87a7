"""Runs a manifest's tests against the local store."""

import re

from support.database import rolled_back

from . import results
from .compare import assert_same_answer, assert_same_graph, by_value
from .terms import iri, parse_term, parse_turtle

_COMMENT_OR_IRI = r"<[^<>\s]*>|#.*"
_READERS = {"json": results.from_json, "xml": results.from_xml, "tsv": results.from_tsv}


def load(db, file, graph=None, base=None):
    return db.value("SELECT rdf.load_data(%s, %s, %s, %s)",
                    [file.path.read_bytes(), file.format, graph, base or file.iri])


def stored_statements(db):
    """Triples for the default graph, and quads for the others."""
    return parse_turtle("\n".join(db.column("SELECT rdf.dump()")))


def load_dataset(db, action, query=""):
    """Loads a query test's data, with the files that the query names in FROM clauses."""
    for file in action.all("data"):
        load(db, file)
    named = {file.iri: file for file in action.all("graphData")}
    for name in re.findall(r"\bFROM\s+(?:NAMED\s+)?<([\w.-]+)>", query, re.IGNORECASE):
        file = action["query"].sibling(name)
        named[file.iri] = file
    for file in named.values():
        load(db, file, file.iri)


def answer(db, query, format="json", **arguments):
    """What the query gives, in the shapes of results.py. The arguments are rdf.results's."""
    form = re.search(r"\b(SELECT|ASK|CONSTRUCT|DESCRIBE)\b(?!:)",
                     re.sub(_COMMENT_OR_IRI, "", query), re.IGNORECASE)[1].upper()
    named = "".join(f", {name} => %s" for name in arguments)
    if form in ("CONSTRUCT", "DESCRIBE"):
        rows = db.rows(f"SELECT * FROM rdf.construct(%s{named})", [query, *arguments.values()])
        return [tuple(map(parse_term, row)) for row in rows]
    text = db.value(f"SELECT rdf.results(%s, %s{named})", [query, format, *arguments.values()])
    return _READERS[format](text)


def check_query(db, test, **arguments):
    """Runs a QueryEvaluationTest, and asks for the results in the format of those expected."""
    file = test["action"]["query"]
    query = file.read()
    format = {".srx": "xml", ".tsv": "tsv"}.get(test["result"].path.suffix, "json")
    with rolled_back(db):
        load_dataset(db, test["action"], query)
        actual = answer(db, query, format, base=file.iri, **arguments)
    # The suite's TSV files respell the numbers of their data.
    assert_same_answer(actual, results.from_file(test["result"]), query,
                       normalize=by_value if format == "tsv" else None,
                       reduced=test["resultCardinality"] is not None)


def _graph_files(state):
    return ([(file, None) for file in state.all("data")]
            + [(entry["graph"], entry["label"].term.text) for entry in state.all("graphData")])


def check_update(db, test):
    request = test["action"]["request"]
    with rolled_back(db):
        for file, graph in _graph_files(test["action"]):
            load(db, file, graph)
        db.execute("SELECT rdf.update(%s, base => %s)", [request.read(), request.iri])
        actual = stored_statements(db)
    assert_same_graph(actual, [triple + ((iri(graph),) if graph else ())
                               for file, graph in _graph_files(test["result"])
                               for triple in file.triples()])
