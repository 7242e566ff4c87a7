"""Paths in a hierarchy of a million nodes: closure, walk, recursive CTE and Virtuoso."""

import json
import random

from support.virtuoso import Virtuoso

from .clients import TooSlow, VirtuosoClient
from .harness import VIRTUOSO_TUNED, megabytes, milliseconds, print_table, timed, times

NODES = 1_000_000
CHILDREN = 8
NODE = "http://example.org/node/"
PARENT = "<http://example.org/parent>"
LOOKUPS = 50
TIME_LIMIT = 120

# A name; the nodes from which its constant is drawn; its SPARQL pattern; the same in SQL.
QUESTIONS = [
    ("All pairs", None, f"?a {PARENT}+ ?b",
     "SELECT child, parent FROM edge UNION "
     "SELECT r.a, e.parent FROM r JOIN edge e ON e.child = r.b"),
    ("Ancestors of a leaf", range(NODES // 2, NODES), f"<{NODE}{{0}}> {PARENT}+ ?b",
     "SELECT 0, parent FROM edge WHERE child = {0} UNION "
     "SELECT 0, e.parent FROM r JOIN edge e ON e.child = r.b"),
    ("Descendants of a node at depth 3", range(73, 137), f"?a {PARENT}+ <{NODE}{{0}}>",
     "SELECT child, 0 FROM edge WHERE parent = {0} UNION "
     "SELECT e.child, 0 FROM r JOIN edge e ON e.parent = r.a"),
]


def _sparql(pattern):
    return f"SELECT (COUNT(*) AS ?n) {{ {pattern} }}"


def _measure(bench, ask):
    """For each question, the seconds for one and the answers; None if it cannot be answered."""
    results = []
    for _, choices, pattern, recursion in QUESTIONS:
        rounds = [random.Random(seed).sample(choices, LOOKUPS) if choices else [None]
                  for seed in range(bench.rounds + 1)]
        answers = []
        try:
            seconds = bench.median(lambda n: answers.extend(
                ask(pattern.format(node), recursion.format(node)) for node in rounds[n]))
            results.append((seconds / len(rounds[0]), answers))
        except (RuntimeError, TooSlow) as error:  # only from Virtuoso
            print(f"\nNo answer to {pattern}: {error!r}")
            results.append(None)
    return results


def _measure_virtuoso(bench, path):
    def ask(pattern, _):
        (row,) = json.loads(client.prepare(_sparql(pattern))())["results"]["bindings"]
        return int(row["n"]["value"])

    with Virtuoso(VIRTUOSO_TUNED) as server:
        server.load_files([path])
        client = VirtuosoClient(server.url, TIME_LIMIT)
        return _measure(bench, ask)


def run(bench):
    edges = ((child, (child - 1) // CHILDREN) for child in range(1, NODES))
    path = bench.cluster.file("hierarchy.nt", "".join(
        f"<{NODE}{child}> {PARENT} <{NODE}{parent}> .\n" for child, parent in edges))
    with bench.cluster.temporary_database() as db:
        def ask_store(pattern, _):
            return db.value("SELECT n FROM rdf.query(%s) AS (n bigint)", [_sparql(pattern)])

        def ask_table(_, recursion):
            return db.value(f"WITH RECURSIVE r(a, b) AS ({recursion}) SELECT count(*) FROM r")

        db.execute("SELECT rdf.load(%s)", [path])
        db.execute(f"CREATE TABLE edge AS SELECT n AS child, (n - 1) / {CHILDREN} AS parent "
                   f"FROM generate_series(1, {NODES - 1}) n;"
                   "CREATE INDEX ON edge (child, parent); CREATE INDEX ON edge (parent, child);"
                   "SET jit = off")
        db.execute("VACUUM ANALYZE edge")
        walked, recursive = _measure(bench, ask_store), _measure(bench, ask_table)
        built, pairs = timed(db.value, "SELECT rdf.materialize_path('up', %s)", [PARENT + "+"])
        size = db.value("SELECT closure_bytes FROM rdf.store_stats")
        stored = _measure(bench, ask_store)
        db.execute("SELECT rdf.update(%s)", [f"INSERT DATA {{ <{NODE}new> {PARENT} <{NODE}99> }}"])
        extended, _ = timed(db.execute, "SELECT rdf.maintain()")

    table = []
    for (name, *_), ours, *others in zip(QUESTIONS, stored, walked, recursive,
                                         _measure_virtuoso(bench, path)):
        if any(other and other[1] != ours[1] for other in others):
            bench.fail(f"closures: the answers to \"{name}\" differ")
        table.append([name, milliseconds(ours[0]), *(
            f"{milliseconds(other[0])} ({times(other[0] / ours[0])})" if other else "refused"
            for other in others)])
    print_table([f"{NODES:,} nodes", "Closure", "Walk", "Recursive CTE", "Virtuoso"], table)
    print(f"\n{pairs:,} pairs in {megabytes(size)}, built in {milliseconds(built)}. "
          f"rdf.maintain() after one insert: {milliseconds(extended)}.")
