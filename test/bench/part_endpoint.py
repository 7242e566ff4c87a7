"""The same queries through sparql-endpoint, so that both systems pay for HTTP."""

from support.endpoint import Endpoint

from .clients import HttpClient
from .comparison import TIME_LIMIT, compare


def run(bench):
    with Endpoint(bench.db.dsn, "--timeout=1h") as endpoint:
        compare(bench, HttpClient(endpoint.url, TIME_LIMIT), each_query=False)
