"""A private copy of PostgreSQL with the extension in it, so that the system's is left alone.

PostgreSQL finds its files relative to its executable, so a copy that keeps the layout works
anywhere. SPARQL_FDW_PREFIX names a copy that is ready; otherwise one is made and built into.
"""

import functools
import os
import shutil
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
    for name in ("bindir", "pkglibdir", "sharedir"):
        source = system_directory(name)
        shutil.copytree(source, copy / source.relative_to("/"), dirs_exist_ok=True,
                        ignore=shutil.ignore_patterns("bitcode", "man", "sparql_fdw*"),
                        ignore_dangling_symlinks=True)
    run(["make", "-C", ROOT, f"-j{os.cpu_count()}", "install", f"DESTDIR={copy}",
         f"PG_CONFIG={PG_CONFIG}"], umask=0o022)
    run(["chmod", "-R", "a+rX", copy])
    os.environ["SPARQL_FDW_PREFIX"] = str(copy)  # for child processes
    return copy


def program(name):
    """The path of psql, pg_dump, sparql-endpoint and the like in the private copy."""
    return prefix() / system_directory("bindir").relative_to("/") / name
