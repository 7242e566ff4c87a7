"""The seeds for tests that draw at random."""

import os


def seeds(usual_count):
    """The first few, or the range that SPARQL_FDW_SEEDS gives, as in 100-5000."""
    first, last = map(int, os.environ.get("SPARQL_FDW_SEEDS", f"1-{usual_count}").split("-"))
    return range(first, last + 1)
