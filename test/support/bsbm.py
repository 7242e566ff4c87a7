"""The Berlin SPARQL Benchmark's data and queries, from ../shared."""

import functools
import json
import subprocess

from . import SHARED
from .process import scratch_directory

TRIPLES = 1_000_312
VOCABULARY = "http://www4.wiwiss.fu-berlin.de/bizer/bsbm/v01/vocabulary/"
INSTANCES = "http://www4.wiwiss.fu-berlin.de/bizer/bsbm/v01/instances/"


@functools.cache
def data_file(scale=1):
    """An N-Triples file of about scale million triples, which servers can read."""
    path = scratch_directory() / f"bsbm-{scale}m.nt"
    with open(path, "wb") as file:
        subprocess.run(["bash", SHARED / "bsbm" / "scale", str(scale)], stdout=file, check=True)
    path.chmod(0o644)
    return path


def queries(path=SHARED / "bsbm" / "queries.jsonl"):
    """Dicts of name, form, query, and rows (the size of the answer at scale 1)."""
    return [json.loads(line) for line in path.read_text().splitlines() if line.strip()]
