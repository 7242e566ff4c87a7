"""A one-triple insert into the loaded store, against a row into a table with three B-trees."""

import random
import statistics

from .harness import milliseconds, print_table, timed, times

INSERTS = 500
PREFIX = "http://example.org/inserted/"


def _cases(db):
    """For each way to insert, a function from a serial number to the statement."""
    draw = random.Random(1)
    subjects = db.column("SELECT s::text FROM rdf.query('SELECT DISTINCT ?s { ?s a ?c "
                         "FILTER isIRI(?s) } LIMIT 100000') AS (s rdfterm)") or [f"<{PREFIX}s>"]

    def triple(number):
        return draw.choice(subjects), f"<{PREFIX}p>", f'"new literal {number}"'

    return {
        "A table with three B-trees": lambda number: (
            "INSERT INTO plain VALUES (%s, %s, %s)", [draw.randrange(10 ** 6), 7, -number]),
        "INSERT INTO rdf.quads": lambda number: (
            "INSERT INTO rdf.quads VALUES (%s, %s, %s)", triple(number)),
        "INSERT DATA": lambda number: (
            "SELECT rdf.update(%s)", ["INSERT DATA { %s %s %s }" % triple(-number)]),
    }


def run(bench):
    with bench.db.connect() as db:
        db.execute("CREATE TABLE plain AS SELECT n / 10 AS s, n %% 40 AS p, hashint8(n)::int8 AS o "
                   "FROM generate_series(1, %s::int8) n", [bench.triples])
        for order in ("s, p, o", "p, o, s", "o, s, p"):
            db.execute(f"CREATE INDEX ON plain ({order})")
        medians = {}
        for flush in ("on", "off"):
            db.execute(f"CHECKPOINT; SET synchronous_commit = {flush}")
            first = 1 if flush == "on" else 1 + INSERTS
            for name, statement in _cases(db).items():
                medians.setdefault(name, []).append(statistics.median(
                    timed(db.execute, *statement(n))[0] for n in range(first, first + INSERTS)))
        db.execute("DROP TABLE plain")
        db.execute("SELECT rdf.update(%s)", [f"DELETE WHERE {{ ?s <{PREFIX}p> ?o }}"])

    plain = next(iter(medians.values()))
    print_table(["A transaction each", "Durable", "/ table", "synchronous_commit off", "/ table"], [
        [name, milliseconds(on), times(on / plain[0]), milliseconds(off), times(off / plain[1])]
        for name, (on, off) in medians.items()])
