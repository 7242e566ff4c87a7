"""Instances of a class and its subclasses under RDFS, against the same as a property path."""

from support.bsbm import INSTANCES

from .harness import milliseconds, print_table, times

PATH = "rdf:type/rdfs:subClassOf*"
QUERIES = {
    "Count": "SELECT (COUNT(DISTINCT ?product) AS ?n) {{ ?product {type} {kind} }}",
    "List with labels": "SELECT DISTINCT ?product ?label "
                        "{{ ?product {type} {kind} ; rdfs:label ?label }}",
}
# BSBM's product types are a tree, numbered from the root down.
KINDS = {"the root": 1, "an inner class": 2, "a leaf": 100}


def run(bench):
    bench.require_bsbm()
    rows = []
    for name, template in QUERIES.items():
        for place, number in KINDS.items():
            def answer(serial, type, entailment):
                query = template.format(type=type, kind=f"<{INSTANCES}ProductType{number}>")
                return bench.db.value("SELECT rdf.results(%s, 'csv', entailment => %s)",
                                      [f"PREFIX run{serial}: <urn:run> {query}", entailment])

            if sorted(answer(0, "a", "rdfs").split()) != sorted(answer(0, PATH, "simple").split()):
                bench.fail(f"entailment: the answers differ for {name} of {place}")
            inferred = bench.median(lambda serial: answer(serial, "a", "rdfs"))
            written = bench.median(lambda serial: answer(serial, PATH, "simple"))
            rows.append([f"{name}, {place}", milliseconds(inferred), milliseconds(written),
                         times(inferred / written)])
    print_table(["Query", "RDFS", "Path", "RDFS / path"], rows)
