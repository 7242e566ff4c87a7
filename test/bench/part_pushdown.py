"""SQL on tables imported from Virtuoso beside the same question in SPARQL; the aim is 1.5 times."""

import json

from .clients import HttpClient
from .sql_questions import compare


def run(bench):
    bench.require_bsbm()
    client = HttpClient(bench.virtuoso.url, time_limit=600)

    def ask(query):
        document = json.loads(client.prepare(query)())
        return [[binding[name]["value"] for name in document["head"]["vars"]]
                for binding in document["results"]["bindings"]]

    with bench.cluster.temporary_database() as db:
        db.execute("CREATE SERVER virtuoso FOREIGN DATA WRAPPER sparql_fdw OPTIONS (endpoint %s)",
                   [bench.virtuoso.url])
        compare(bench, db, "virtuoso", ask)
