"""Oxigraph as a standard SPARQL endpoint and as an oracle."""

import fcntl
import itertools
import subprocess
from pathlib import Path
from urllib.parse import urlencode

from .http import JSON_RESULTS, post_form, request
from .process import run

_PACKAGE = Path(__file__).with_name("oxigraph_server")
_MEDIA_TYPES = {"turtle": "text/turtle", "trig": "application/trig",
                "ntriples": "application/n-triples", "nquads": "application/n-quads",
                "rdfxml": "application/rdf+xml"}


def _install_package():
    with open(_PACKAGE / "server.js") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (_PACKAGE / "node_modules" / "oxigraph").exists():
            run(["npm", "install", "--no-package-lock", "--no-audit", "--no-fund",
                 "--ignore-scripts"], cwd=_PACKAGE)


class OxigraphServer:
    """One process, which holds any number of stores."""

    def __init__(self):
        _install_package()
        self._process = subprocess.Popen(["node", _PACKAGE / "server.js"], stdin=subprocess.PIPE,
                                         stdout=subprocess.PIPE)
        self.port = int(self._process.stdout.readline())
        self._numbers = itertools.count(1)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self._process.kill()
        self._process.communicate()

    def store(self):
        return Oxigraph(f"http://127.0.0.1:{self.port}/store{next(self._numbers)}")


class Oxigraph:
    """An endpoint, which takes queries at url and updates at update_url."""

    def __init__(self, base):
        self._base = base
        self.url = f"{base}/sparql"
        self.update_url = f"{base}/update"

    def load(self, data, format="turtle", graph=None):
        options = {"format": _MEDIA_TYPES[format], "graph": graph}
        given = urlencode({name: value for name, value in options.items() if value})
        request("POST", f"{self._base}/load?{given}", data).ok()

    def results(self, query, accept=JSON_RESULTS):
        """The response as text. Graphs come as N-Triples unless accept says otherwise."""
        return post_form(self.url, {"query": query, "unlogged": 1}, accept).ok().text

    def query(self, query):
        """The parsed JSON results of a SELECT or ASK."""
        return post_form(self.url, {"query": query, "unlogged": 1}).ok().json()

    def update(self, update):
        post_form(self.update_url, {"update": update, "unlogged": 1}).ok()

    def requests(self):
        """What others have sent: dicts of kind (query or update), text, method and headers."""
        return request("GET", f"{self._base}/log").ok().json()

    def clear_requests(self):
        request("POST", f"{self._base}/clear-log").ok()

    def reset(self):
        request("POST", f"{self._base}/reset").ok()
