"""A loopback server of documents that a test can change, hold back or cut short."""

import json
import threading
import time
from collections import defaultdict
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit


class Resource:
    """What one path answers. While "gate" is clear, the second half of the body is held back."""

    def __init__(self):
        self.body = ""
        self.headers = {}
        self.is_cut = False
        self.gate = threading.Event()
        self.gate.set()
        self.times = []

    def set_numbers(self, *numbers):
        self.body = json.dumps({"head": {"vars": ["n"]}, "results": {"bindings": [
            {"n": {"type": "literal", "value": str(number)}} for number in numbers]}})


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.rfile.read(int(self.headers.get("Content-Length", 0)))
        resource = self.server.resources[urlsplit(self.path).path[1:]]
        body = resource.body.encode()
        resource.times.append(time.monotonic())
        asked = {self.headers["If-None-Match"], self.headers["If-Modified-Since"]}
        is_unchanged = asked & set(resource.headers.values())
        self.send_response(304 if is_unchanged else 200)
        for name, value in {**resource.headers, "Content-Length": len(body)}.items():
            self.send_header(name, value)
        self.end_headers()
        if not is_unchanged:
            self.wfile.write(body[:len(body) // 2])
            resource.gate.wait(60)
            if not resource.is_cut:
                self.wfile.write(body[len(body) // 2:])

    do_POST = do_GET

    def log_message(self, *arguments):
        pass


class Web(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.resources = defaultdict(Resource)
        threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()

    def __exit__(self, *exception):
        for resource in self.resources.values():
            resource.gate.set()
        self.shutdown()
        self.server_close()

    def handle_error(self, request, client_address):
        """A job that is stopped hangs up."""

    def url(self, name):
        return f"http://127.0.0.1:{self.server_port}/{name}"

    def document(self, name, body):
        self.resources[name].body = body
        return self.resources[name]

    def table(self, db, name, *numbers):
        """Makes a foreign table (n int) with these rows."""
        db.execute(f"""
            CREATE SERVER {name} FOREIGN DATA WRAPPER sparql_fdw
                OPTIONS (endpoint '{self.url(name)}', dialect 'standard', retries '0');
            CREATE FOREIGN TABLE {name} (n int) SERVER {name}
                OPTIONS (query 'SELECT ?n {{ ?s ?p ?n }}', pushdown 'false')""")
        self.resources[name].set_numbers(*numbers)
        return self.resources[name]
