"""10,000 statements in one connection, half of them failing or cancelled, leak nothing."""

import itertools

from support import SANITIZED
from support.process import memory, refusing_url

STATEMENTS = 10_000
WARM_UP = 2_000  # enough to fill the caches

DATA = "@prefix : <a:> ." + "".join(
    f":n{n} a :Node ; :name 'node {n}'@en ; :size {n} ; :next :n{n + 1} ." for n in range(50))
SET_UP = """
    CREATE SERVER remote FOREIGN DATA WRAPPER sparql_fdw OPTIONS (endpoint %(url)s);
    CREATE SERVER down FOREIGN DATA WRAPPER sparql_fdw OPTIONS (endpoint %(down)s, retries '0');
    CREATE FOREIGN TABLE here (iri text OPTIONS (subject 'true'),
        size int OPTIONS (predicate '<a:size>'), unfit int OPTIONS (predicate '<a:name>'))
        SERVER rdf_local OPTIONS (class '<a:Node>');
    CREATE FOREIGN TABLE there (iri text OPTIONS (subject 'true'),
        size int OPTIONS (predicate '<a:size>'), unfit int OPTIONS (predicate '<a:name>'))
        SERVER remote OPTIONS (class '<a:Node>');
    SELECT rdf.load_data(%(data)s, 'turtle');
    CREATE FUNCTION cancel() RETURNS boolean LANGUAGE sql
        RETURN pg_cancel_backend(pg_backend_pid()) AND pg_sleep(5) IS NULL
"""
RDF_XML = ('<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="a:">'
           '<Node r:about="a:n1"><!-- {n} --></Node>')

# Each {n} becomes a serial number, so that no cache can stand in for the work.
SUCCEEDING = [
    "SELECT rdf.rows('SELECT ?s (COUNT(*) AS ?n{n}) { ?s <a:next>+ ?o } GROUP BY ?s ORDER BY ?s')",
    "SELECT rdf.ask('ASK { ?s <a:name> ?n FILTER REGEX(UCASE(?n), \"n.*{n}\", \"i\") }')",
    "SELECT rdf.results('CONSTRUCT { ?s <a:p{n}> [] } { ?s <a:size> 1 }', 'rdfxml')",
    "SELECT rdf.ask('ASK { ?s a <a:Class{n}> }', entailment => 'rdfs')",
    "SELECT rdf.ask('ASK { SERVICE <{url}> { ?s <a:size> {n} } }')",
    "SELECT a.iri FROM here a JOIN here b USING (size) WHERE a.size < {n} LIMIT 1",
    "SELECT iri FROM there WHERE size < {n} LIMIT 1",
    f"SELECT rdf.load_data('{RDF_XML}</r:RDF>', 'rdfxml')",
    "SELECT rdf.load('{good}')",
    "BEGIN; SELECT rdf.update('INSERT DATA { <a:s> <a:p> \"{n}\" }'); ROLLBACK",
]
FAILING = [
    "SELECT rdf.ask('ASK { ?s{n} ?p }')",
    "SELECT rdf.update('INSERT DATA { <a:s> <a:p> \"{n}\" }; DROP GRAPH <a:absent>')",
    f"SELECT rdf.load_data('{RDF_XML}', 'rdfxml')",
    "SELECT rdf.load('{bad}')",
    "SELECT unfit FROM here WHERE size < {n}",
    "SELECT unfit FROM there WHERE size < {n}",
    "SELECT rdf.ask('ASK { ?s ?p {n} }', server => 'down')",
    "SELECT cancel() FROM there WHERE size < {n}",
    "SELECT cancel() FROM here WHERE size < {n}",
    "SELECT cancel() FROM (SELECT rdf.rows('SELECT * { ?s ?p ?o{n} } ORDER BY ?s')) started",
]


def usage(db):
    descriptors = db.value("SELECT count(*) FROM pg_ls_dir('/proc/self/fd')")
    contexts = db.value("SELECT sum(used_bytes) FROM pg_backend_memory_contexts")
    return descriptors, contexts, memory(db.pid)


def test_memory_and_descriptors_stay_flat(db, oxigraph):
    with refusing_url() as down:
        oxigraph.load(DATA)
        db.execute(SET_UP, {"url": oxigraph.url, "data": DATA, "down": down})
        names = {"{url}": oxigraph.url, "{good}": db.file("good.ttl", DATA),
                 "{bad}": db.file("bad.ttl", DATA + "oops")}
        statements = itertools.cycle(itertools.chain(*zip(SUCCEEDING, FAILING)))
        for number, template in zip(range(1, STATEMENTS + 1), statements):
            sql = template.replace("{n}", str(number))
            for name, value in names.items():
                sql = sql.replace(name, value)
            if template in FAILING:
                db.error(sql)
            else:
                db.execute(sql)
            if number == WARM_UP:
                descriptors, contexts, resident = usage(db)

    descriptors_after, contexts_after, resident_after = usage(db)
    assert descriptors_after <= descriptors + 5  # files of the relations that have grown
    assert contexts_after - contexts < 200_000
    assert resident_after - resident < 2_000_000 or SANITIZED
    assert db.notices == []
