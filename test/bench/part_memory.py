"""Peak private memory of all server processes, with work_mem and maintenance_work_mem at 64 MB."""

from support.cluster import Cluster
from support.process import PeakMemory

from .harness import megabytes, print_table, timed

SETTINGS = {"work_mem": "64MB", "maintenance_work_mem": "64MB", "max_wal_size": "16GB"}

# Each holds something the size of the whole store, and gives one row.
QUERIES = {
    "Sort": "SELECT (COUNT(*) AS ?n) { SELECT * { ?s ?p ?o } ORDER BY ?o ?s OFFSET 1 }",
    "Distinct": "SELECT (COUNT(*) AS ?n) { SELECT DISTINCT ?s ?o { ?s ?p ?o } }",
    "Group": "SELECT (SUM(?k) AS ?n) { SELECT (COUNT(*) AS ?k) { ?s ?p ?o } GROUP BY ?o ?s }",
    "Distinct computed terms": "SELECT (COUNT(DISTINCT CONCAT(STR(?s), STR(?p))) AS ?n) "
                               "{ ?s ?p ?o }",
    "Path": "SELECT (COUNT(*) AS ?n) { { SELECT ?s { ?s a ?class } LIMIT 1 } "
            "?s (!<a:p>|^!<a:p>)+ ?o }",
    "Hash join": "SELECT (COUNT(*) AS ?n) { { SELECT DISTINCT ?s ?o { ?s ?p ?o } } "
                 "{ SELECT DISTINCT ?o ?s { ?s ?q ?o } } }",
}


def run(bench):
    statements = {"Load": ("SELECT rdf.load(%s, format => 'ntriples')", [bench.data])}
    for name, query in QUERIES.items():
        statements[name] = ("SELECT n FROM rdf.query(%s) AS (n bigint)", [query])
    rows = []
    with Cluster(SETTINGS) as cluster, cluster.create_database() as db:
        for name, statement in statements.items():
            with db.connect() as fresh, PeakMemory(cluster.process.pid) as memory:
                seconds, count = timed(fresh.value, *statement)
            rows.append([name, f"{count:,}", f"{seconds:.1f} s", megabytes(memory.growth)])
    print_table(["Work", "Rows", "Time", "Peak over idle"], rows)
