"""A loopback endpoint that answers as a test tells it to, faults and all."""

import itertools
import json
import socket
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import parse_qs, urlsplit

from .http import JSON_RESULTS

# In place of a reply or of a chunk: close the connection.
DROP = object()

_server_numbers = itertools.count(1)


class Request(NamedTuple):
    method: str
    target: str
    headers: object
    fields: dict
    client_port: int
    time: float

    @property
    def path(self):
        return urlsplit(self.target).path

    @property
    def query(self):
        return self.fields["query"][0]


class Reply(NamedTuple):
    """A body that is not text or bytes is an iterable of chunks, which go out as they come."""

    body: object = b""
    status: int = 200
    headers: dict = {}
    media_type: str = JSON_RESULTS
    trailers: dict = {}


def literal(value):
    return value if isinstance(value, dict) else {"type": "literal", "value": str(value)}


def results(*values):
    """A JSON document that binds ?x to each value."""
    return json.dumps({"head": {"vars": ["x"]},
                       "results": {"bindings": [{"x": literal(value)} for value in values]}})


def result_chunks(count, width=1000):
    """The chunks of a JSON document in which ?x is a number padded to a width."""
    yield '{"head": {"vars": ["x"]}, "results": {"bindings": ['
    for start in range(0, count, 100):
        yield "".join(f'{"," * (n > 0)}{{"x": {{"type": "literal", "value": "{n:0{width}}"}}}}'
                      for n in range(start, min(start + 100, count)))
    yield "]}}"


def redirect(location, status=302):
    return Reply(status=status, headers={"Location": location})


def options_clause(options):
    quoted = {name: str(value).replace("'", "''") for name, value in options.items()}
    return "OPTIONS (%s)" % ", ".join(f"\"{name}\" '{value}'" for name, value in quoted.items())


def create_server(db, url, mapping=None, **options):
    """Makes a foreign server, with a mapping for the current user if given, and names it."""
    name = f"server_{next(_server_numbers)}"
    db.execute(f"CREATE SERVER {name} FOREIGN DATA WRAPPER sparql_fdw "
               + options_clause({"endpoint": url, **options}))
    if mapping:
        db.execute(f"CREATE USER MAPPING FOR CURRENT_USER SERVER {name} {options_clause(mapping)}")
    return name


def create_table(db, url, type="text", **options):
    """Makes a server and a foreign table (x) on it, and returns the name of both."""
    name = create_server(db, url, **options)
    db.execute(f"CREATE FOREIGN TABLE {name} (x {type}) SERVER {name} "
               "OPTIONS (query 'SELECT ?x { ?x ?p ?o }')")
    return name


def select_x(server, query="SELECT ?x { ?x ?p ?o }"):
    """SQL for the column x of a query on a server."""
    return f"SELECT x FROM rdf.query($q${query}$q$, server => '{server}') AS (x text)"


def _encode(text):
    return text.encode() if isinstance(text, str) else text


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def log_message(self, *arguments):
        pass

    def version_string(self):
        return self.server.software

    def do_OPTIONS(self):
        self.server.probes += 1
        self._send(Reply(status=204))

    def do_GET(self):
        form = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        request = Request(self.command, self.path, self.headers,
                          parse_qs(f"{urlsplit(self.path).query}&{form}"), self.client_address[1],
                          time.monotonic())
        reply = self.server.reply_to(request)
        try:
            self._send(Reply(reply) if isinstance(reply, (str, bytes)) else reply)
        except OSError:
            self.server.hung_up.set()
            self.close_connection = True

    do_POST = do_GET

    def _send(self, reply):
        if reply is DROP:
            self.close_connection = True
            return
        body = _encode(reply.body)
        framing = ({"Content-Length": len(body)} if isinstance(body, bytes)
                   else {"Transfer-Encoding": "chunked"})
        self.send_response(reply.status)
        for name, value in {"Content-Type": reply.media_type, **framing, **reply.headers}.items():
            if value is not None:
                self.send_header(name, value)
        self.end_headers()
        if isinstance(body, bytes):
            self.wfile.write(body)
            return
        for chunk in map(_encode, body):
            if chunk is DROP:
                self.close_connection = True
                return
            self.wfile.write(b"%x\r\n%b\r\n" % (len(chunk), chunk))
            self.server.bytes_streamed += len(chunk)
        trailers = "".join(f"{name}: {value}\r\n" for name, value in reply.trailers.items())
        self.wfile.write(f"0\r\n{trailers}\r\n".encode())


class ScriptedEndpoint(ThreadingHTTPServer):
    """Gives the replies of its script in turn, and then repeats the last.

    A reply is a Reply, a body, DROP, or a function from a Request to one of those. Any path is
    served. OPTIONS requests are counted in probes and do not use the script.
    """

    request_queue_size = 128

    def __init__(self, *replies, tls=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.origin = f"{'https' if tls else 'http'}://127.0.0.1:{self.server_port}"
        self.url = f"{self.origin}/sparql"
        self.software = "Scripted"
        self.probes = 0
        self.bytes_streamed = 0
        self.hung_up = threading.Event()
        self.released = threading.Event()
        self._lock = threading.Lock()
        self.script(*replies)
        threading.Thread(target=self._serve, daemon=True).start()

    def _serve(self):
        while self.socket.fileno() >= 0:
            try:
                self.process_request(*self.get_request())
            except OSError:
                pass

    def __exit__(self, *exception):
        self.released.set()
        self.socket.shutdown(socket.SHUT_RDWR)
        self.server_close()

    def handle_error(self, request, client_address):
        """Clients hang up on purpose. A faulty script shows as a dropped connection."""

    def script(self, *replies):
        self._replies = list(replies)
        self.requests = []

    def reply_to(self, request):
        with self._lock:
            self.requests.append(request)
            reply = self._replies.pop(0) if len(self._replies) > 1 else self._replies[0]
        return reply(request) if callable(reply) else reply

    def stall(self, request=None):
        """A reply that waits until the test sets released, or ends."""
        self.released.wait(60)
        return results("late")

    def stall_between(self, first, rest):
        """The same for the second part of a body."""
        yield first
        self.released.wait(60)
        yield rest
