"""A throwaway Virtuoso on loopback: an endpoint with real quirks, and the speed to beat."""

import atexit
import configparser
import itertools
import re
import shutil
import subprocess
from pathlib import Path

from .http import post_form
from .process import free_port, run, scratch_directory, wait_until

DEFAULT_GRAPH = "http://example.org/default-graph"
PAGE_SIZE = 8192


class Virtuoso:
    """settings adds to virtuoso.ini, as in {"SPARQL": {"ResultSetMaxRows": 100}}.

    Virtuoso's default graph is the union of all graphs, its own among them. So url and
    update_url name DEFAULT_GRAPH as the default graph; union_url is the bare endpoint.
    """

    def __init__(self, settings=None):
        self.directory = scratch_directory()
        self._numbers = itertools.count(1)
        self.sql_port = free_port()
        self.port = free_port()
        self.union_url = f"http://127.0.0.1:{self.port}/sparql"
        self.url = self.update_url = f"{self.union_url}?default-graph-uri={DEFAULT_GRAPH}"
        self._write_ini(settings or {})
        log = self.directory / "output"
        with open(log, "w") as output:
            self.process = subprocess.Popen(["virtuoso-t", "-f"], cwd=self.directory,
                                            stdout=output, stderr=output)
        atexit.register(self.destroy)
        wait_until(lambda: "Server online at 127.0.0.1:%d" % self.sql_port in log.read_text()
                   or self.process.poll() is not None, 120, "Virtuoso to start")
        if self.process.poll() is not None:
            raise RuntimeError(f"Virtuoso did not start:\n{log.read_text()}")
        self.sql('GRANT SPARQL_UPDATE TO "SPARQL"; '
                 "DB.DBA.RDF_DEFAULT_USER_PERMS_SET('nobody', 7);")

    def _write_ini(self, settings):
        ini = configparser.ConfigParser()
        ini.optionxform = str
        ini.read_dict({
            "Database": {"DatabaseFile": "virtuoso.db", "TransactionFile": "virtuoso.trx"},
            "Parameters": {"ServerPort": f"127.0.0.1:{self.sql_port}", "DisableUnixSocket": 1,
                           "DirsAllowed": f"., {self.directory}", "CheckpointInterval": 0,
                           "NumberOfBuffers": 40000, "MaxDirtyBuffers": 30000},
            "HTTPServer": {"ServerPort": f"127.0.0.1:{self.port}", "ServerThreads": 10,
                           "MaxKeepAlives": 10, "KeepAliveTimeout": 60},
        })
        ini.read_dict(settings)
        with open(self.directory / "virtuoso.ini", "w") as file:
            ini.write(file)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.destroy()

    def destroy(self):
        self.process.kill()
        self.process.wait()
        shutil.rmtree(self.directory, ignore_errors=True)

    def sql(self, statements):
        output = run(["isql-vt", f"127.0.0.1:{self.sql_port}", "dba", "dba"],
                     input=statements.replace("; ", ";\n") + "\n")
        # isql reports the time of each statement that it has run, and exits with 0 regardless.
        if "*** Error" in output or " msec." not in output:
            raise RuntimeError(output)
        return output

    def load(self, turtle, graph=DEFAULT_GRAPH):
        """Adds Turtle or N-Triples text to a graph."""
        path = self.directory / f"data{next(self._numbers)}.ttl"
        path.write_text(turtle)
        self.sql(f"DB.DBA.TTLP(file_to_string_output('{path}'), '', '{graph}');")

    def load_files(self, paths, graph=DEFAULT_GRAPH):
        """Adds large files with the bulk loader, and makes them durable."""
        for path in map(Path, paths):
            link = self.directory / path.name
            link.symlink_to(path.resolve())
            self.sql(f"ld_add('{link}', '{graph}');")
        self.sql("rdf_loader_run(); checkpoint;")
        report = self.sql("SELECT ll_error FROM DB.DBA.load_list WHERE ll_error IS NOT NULL;")
        if "\n0 Rows." not in report:
            raise RuntimeError(report)

    def sizes(self):
        """The bytes of the database file, and of those of its pages that are in use."""
        status = re.search(r"(\d+) pages, (\d+) free", self.sql("status();"))
        pages, free = map(int, status.groups())
        return pages * PAGE_SIZE, (pages - free) * PAGE_SIZE

    def clear(self, graph=DEFAULT_GRAPH):
        self.sql(f"SPARQL CLEAR SILENT GRAPH <{graph}>;")

    def query(self, query):
        """The parsed JSON results of a SELECT."""
        return post_form(self.url, {"query": query}).ok().json()
