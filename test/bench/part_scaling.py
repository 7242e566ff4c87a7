"""Load time for the first 1M, 10M, ... triples, with maintenance_work_mem at 64 MB."""

import math
import subprocess

from support.cluster import Cluster

from .harness import load, print_table, times
from .part_memory import SETTINGS


def run(bench):
    first = 10 ** 6 if bench.triples > 2 * 10 ** 6 else max(2, bench.triples // 10)
    sizes = [size for size in (first, 10 * first, 100 * first) if 2 * size < bench.triples]
    results = []
    for size in (*sizes, bench.triples):
        with Cluster(SETTINGS) as cluster:
            path = bench.data
            if size < bench.triples:
                path = cluster.file("part.nt", "")
                with open(path, "wb") as file:
                    subprocess.run(["head", f"-n{size}", bench.data], stdout=file, check=True)
            # Each size is to be read from memory, as a part that has just been written is.
            subprocess.run(["cat", path], stdout=subprocess.DEVNULL, check=True)
            seconds = load(cluster.create_database(), path).seconds
        results.append((size, seconds, seconds / (size * math.log(size))))
    print_table(["Triples", "Load", "Triples a second", "Time / (n log n), against the first"], [
        [f"{size:,}", f"{seconds:.1f} s", f"{size / seconds:,.0f}", times(cost / results[0][2])]
        for size, seconds, cost in results])
