"""A word search through the full-text index, against CONTAINS."""

import random
import re

from .harness import megabytes, milliseconds, print_table, timed, times

PROPERTIES = {"Review texts": "<http://purl.org/stuff/rev#text>", "Any property": "?property"}


def _matches(db, predicate, function, word):
    query = f'SELECT ?s {{ ?s {predicate} ?text FILTER {function}(?text, "{word}") }}'
    return db.column("SELECT s FROM rdf.query(%s) AS (s text)", [query])


def run(bench):
    bench.require_bsbm()
    db = bench.db
    sample = db.column("SELECT text FROM rdf.query(%s) AS (text text)",
                       [f"SELECT ?text {{ ?s {PROPERTIES['Review texts']} ?text }} LIMIT 50"])
    words = random.Random(1).choices(re.findall(r"\b[a-z]{8,}\b", " ".join(sample)),
                                     k=bench.rounds + 1)
    size = "SELECT pg_database_size(current_database())"
    before = db.value(size)
    seconds, _ = timed(db.execute, "SELECT rdf.create_text_index()")
    print(f"\nThe index takes {seconds:.1f} s to build, and {megabytes(db.value(size) - before)}.")
    db.execute("CHECKPOINT")

    rows = []
    for name, predicate in PROPERTIES.items():
        # CONTAINS also finds longer words that have this one inside.
        found = _matches(db, predicate, "fdw:text_match", words[0])
        if not found or not set(found) <= set(_matches(db, predicate, "CONTAINS", words[0])):
            bench.fail(f"search: the answers differ for {words[0]}")
        indexed = bench.median(lambda n: _matches(db, predicate, "fdw:text_match", words[n]))
        scanned = bench.median(lambda n: _matches(db, predicate, "CONTAINS", words[n]))
        rows.append([name, len(found), milliseconds(indexed), milliseconds(scanned),
                     times(scanned / indexed)])
    db.execute("SELECT rdf.drop_text_index()")
    print_table(["Search in", "Rows for one word", "text_match", "CONTAINS", "Speed-up"], rows)
