"""Runs the benchmarks and prints their results as Markdown tables."""

import argparse
import importlib
import os
import sys
from pathlib import Path

from support import SHARED

from .harness import Bench, NotApplicable

# These come first, so that the two systems are compared before other parts change the store.
FIRST = ["load", "queries"]


def part_names():
    found = {path.stem.removeprefix("part_") for path in Path(__file__).parent.glob("part_*.py")}
    return FIRST + sorted(found - set(FIRST))


def parse_arguments():
    parser = argparse.ArgumentParser(prog="make bench", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(part_names()))
    parser.add_argument("--data", type=Path, help="an N-Triples file (default: BSBM)")
    parser.add_argument("--scale", type=int, default=1, help="millions of BSBM triples")
    parser.add_argument("--queries", type=Path, default=SHARED / "bsbm" / "queries.jsonl",
                        help='a line of JSON for each query, with "name" and "query"')
    parser.add_argument("--rounds", type=int, default=5, help="timed runs of each query")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(part_names()):
        parser.error(f"no part {', '.join(unknown)}; the parts are {', '.join(part_names())}")
    for path in (options.data or SHARED / "bsbm" / "scale", options.queries):
        if not path.is_file():
            parser.error(f"{path} is absent: give FILE=data.nt and QUERIES=list.jsonl")
    return options


def main():
    options = parse_arguments()
    bench = Bench(options)
    print(f"{bench.triples:,} triples, {os.cpu_count()} cores")
    for name in options.parts or part_names():
        part = importlib.import_module(f"bench.part_{name}")
        print(f"\n## {name}: {part.__doc__.splitlines()[0]}", flush=True)
        try:
            part.run(bench)
        except NotApplicable as reason:
            print(f"\nSkipped: {reason}.")
        except Exception as error:  # A long run should still give its other results.
            bench.fail(f"{name}: {type(error).__name__}: {error}")
    for failure in bench.failures:
        print(f"FAILED {failure}", file=sys.stderr)
    return 1 if bench.failures else 0


if __name__ == "__main__":
    sys.exit(main())
