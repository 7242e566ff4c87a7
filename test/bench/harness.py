"""What the parts of the benchmark share: loaded servers, clocks and tables.

Servers start and load when a part first asks for them. Parts leave bench.db as they found it.
"""

import functools
import statistics
import time
from typing import NamedTuple

from support import bsbm
from support.cluster import Cluster
from support.process import run
from support.virtuoso import Virtuoso

# Both systems get 4 GB of buffers and 2 GB for a query.
TUNED = {"shared_buffers": "4GB", "work_mem": "2GB", "maintenance_work_mem": "2GB",
         "max_wal_size": "16GB"}
VIRTUOSO_TUNED = {"Parameters": {"NumberOfBuffers": 500000, "MaxDirtyBuffers": 380000,
                                 "MaxQueryMem": "2G", "ThreadsPerQuery": 2}}


class NotApplicable(Exception):
    """Raised by a part that cannot run on this data."""


class Loaded(NamedTuple):
    server: object  # a Database or a Virtuoso
    seconds: float
    size: int


def timed(action, *arguments):
    """The seconds that action(*arguments) takes, and its result."""
    start = time.perf_counter()
    result = action(*arguments)
    return time.perf_counter() - start, result


def milliseconds(seconds):
    return f"{seconds * 1000:,.{3 if seconds < 0.001 else 2 if seconds < 0.1 else 0}f} ms"


def megabytes(size):
    return f"{size / 2 ** 20:,.0f} MB"


def times(ratio):
    return f"{ratio:,.2f}x"


def print_table(headings, rows):
    cells = [[str(cell) for cell in row] for row in (headings, *rows)]
    widths = [max(3, *map(len, column)) for column in zip(*cells)]
    cells.insert(1, ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])])
    print()
    for first, *rest in cells:
        print("|", " | ".join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]), "|",
              flush=True)


def load(db, path):
    """Loads a file until it is durable, which it is at commit."""
    size = "SELECT pg_database_size(current_database())"
    before = db.value(size)
    seconds, _ = timed(db.value, "SELECT rdf.load(%s, format => 'ntriples')", [str(path)])
    db.execute("CHECKPOINT")  # so that its writes do not disturb what is timed next
    return Loaded(db, seconds, db.value(size) - before)


class Bench:
    def __init__(self, options):
        self._options = options
        self.rounds = options.rounds
        self.failures = []

    def fail(self, message):
        """Records a wrong answer or an error. The run goes on, and ends with status 1."""
        self.failures.append(message)

    def require_bsbm(self):
        if not self.db.value("SELECT rdf.ask(%s)", [f"ASK {{ ?s a <{bsbm.VOCABULARY}Offer> }}"]):
            raise NotApplicable("it needs the BSBM data")

    def median(self, action):
        """The median seconds of action(round) over the rounds, after one that is not timed."""
        action(0)
        return statistics.median(timed(action, n)[0] for n in range(1, self.rounds + 1))

    @functools.cached_property
    def data(self):
        """The N-Triples file, where servers can read it."""
        if self._options.data:
            return self.cluster.readable(self._options.data)
        return str(bsbm.data_file(self._options.scale))

    @functools.cached_property
    def triples(self):
        return int(run(["grep", "-c", "^[[:space:]]*[<_]", self.data]))

    @functools.cached_property
    def queries(self):
        return bsbm.queries(self._options.queries)

    @functools.cached_property
    def cluster(self):
        """A tuned cluster. create_database() on it gives an empty store."""
        return Cluster(TUNED)

    @functools.cached_property
    def ours(self):
        return load(self.cluster.create_database(), self.data)

    @functools.cached_property
    def theirs(self):
        server = Virtuoso(VIRTUOSO_TUNED)
        _, before = server.sizes()
        seconds, _ = timed(server.load_files, [self.data])
        return Loaded(server, seconds, server.sizes()[1] - before)

    @property
    def db(self):
        """A Database with the data in its default graph."""
        return self.ours.server

    @property
    def virtuoso(self):
        """A Virtuoso with the same data."""
        return self.theirs.server
