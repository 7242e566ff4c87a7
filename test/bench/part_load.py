"""Loading until durable and queryable, and size on disk with the dictionary."""

from .harness import print_table, times


def run(bench):
    ours, theirs = bench.ours, bench.theirs
    count = "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }"
    stored = bench.db.value("SELECT n FROM rdf.query(%s) AS (n bigint)", [count])
    expected = int(bench.virtuoso.query(count)["results"]["bindings"][0]["n"]["value"])
    if stored != expected:
        bench.fail(f"load: sparql_fdw holds {stored} triples and Virtuoso {expected}")
    file_size, _ = bench.virtuoso.sizes()
    print_table(["", "sparql_fdw", "Virtuoso", "Virtuoso / sparql_fdw"], [
        ["Load", f"{ours.seconds:.1f} s", f"{theirs.seconds:.1f} s",
         times(theirs.seconds / ours.seconds)],
        *([f"Bytes a triple, against {what}", f"{ours.size / stored:.0f}", f"{size / stored:.0f}",
           times(size / ours.size)]
          for what, size in (("its file", file_size), ("its pages in use", theirs.size)))])
