"""The same load and queries with PostgreSQL's default settings, against the tuned Virtuoso."""

from support.cluster import Cluster

from .clients import SqlClient
from .comparison import TIME_LIMIT, compare
from .harness import load, times


def run(bench):
    with Cluster() as cluster:
        loaded = load(cluster.create_database(), bench.data)
        speed_up = times(bench.theirs.seconds / loaded.seconds)
        print(f"\nThe load takes {loaded.seconds:.1f} s, a speed-up of {speed_up}.")
        compare(bench, SqlClient(loaded.server, TIME_LIMIT), each_query=False)
