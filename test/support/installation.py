"""A private copy of PostgreSQL with the extension in it, so that the system's is left alone.

SPARQL_FDW_PREFIX names a copy that scripts/stage has made; otherwise a new one is made.
"""

import functools
import os
from pathlib import Path

from . import ROOT
from .process import run, scratch_directory

PG_CONFIG = os.environ.get("PG_CONFIG", "pg_config")


@functools.cache
def system_directory(name):
    return Path(run([PG_CONFIG, f"--{name}"]).strip())


@functools.cache
def prefix():
    if ready := os.environ.get("SPARQL_FDW_PREFIX"):
        return Path(ready)
    copy = scratch_directory()
    run([ROOT / "scripts" / "stage", copy])
    os.environ["SPARQL_FDW_PREFIX"] = str(copy)  # for child processes
    return copy


def program(name):
    """The path of psql, pg_dump, sparql-endpoint and the like in the private copy."""
    return prefix() / system_directory("bindir").relative_to("/") / name
