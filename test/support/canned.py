"""A loopback endpoint that gives the same answer to every request."""

import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_GET(self):
        pieces = self.server.pieces
        self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.send_response(200)
        self.send_header("Content-Length", sum(
            piece.stat().st_size if isinstance(piece, Path) else len(piece) for piece in pieces))
        self.end_headers()
        for piece in pieces:
            if len(pieces) > 1:
                time.sleep(0.0005)
            if isinstance(piece, Path):
                with piece.open("rb") as file:
                    self.connection.sendfile(file)
            else:
                self.wfile.write(piece)

    do_POST = do_GET

    def log_message(self, *arguments):
        pass


class CannedServer(ThreadingHTTPServer):
    """Set "pieces" to the body, as bytes or paths. They are sent apart, with no Content-Type."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.pieces = []
        self.url = f"http://127.0.0.1:{self.server_port}/sparql"
        threading.Thread(target=self.serve_forever, args=[0.05], daemon=True).start()

    def __exit__(self, *exception):
        self.shutdown()
        self.server_close()

    def handle_error(self, request, client_address):
        """A client that has seen enough hangs up."""

    def create_in(self, db, name):
        db.execute(f"CREATE SERVER {name} FOREIGN DATA WRAPPER sparql_fdw "
                   "OPTIONS (endpoint %s, dialect 'standard', retries '0')", [self.url])
