"""A running sparql-endpoint."""

import re
import signal
import subprocess
import tempfile

from .http import JSON_RESULTS, post_form, request
from .installation import program


class Endpoint:
    """Serves the database that dsn names, on a free port, with more command-line options."""

    def __init__(self, dsn, *options):
        self._log = tempfile.TemporaryFile("a+")
        self.process = subprocess.Popen([program("sparql-endpoint"), "--port=0", *options, dsn],
                                        stdout=subprocess.PIPE, stderr=self._log, text=True)
        self.greeting = self.process.stdout.readline()
        if not (match := re.search(r"(http://\S+:(\d+))/sparql", self.greeting)):
            self.process.communicate()
            raise RuntimeError(f"sparql-endpoint did not start:\n{self.log()}")
        self.root = match[1]
        self.port = int(match[2])
        self.url = f"{self.root}/sparql"

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.stop()

    def stop(self):
        if self.process.returncode is None:
            self.process.send_signal(signal.SIGTERM)
            self.process.communicate(timeout=20)
        assert self.process.returncode == 0 and "runtime error" not in self.log(), self.log()

    def log(self):
        self._log.seek(0)
        return self._log.read()

    def request(self, method, target, body=None, headers=None):
        return request(method, self.root + target, body, headers)

    def query(self, query, accept=JSON_RESULTS, **parameters):
        return post_form(self.url, {"query": query, **parameters}, accept)

    def update(self, update):
        return post_form(self.url, {"update": update})
