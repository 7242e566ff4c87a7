"""SQL on imported local tables beside the same question in SPARQL. The target is 1.3 times."""

import re

from .sql_questions import compare


def run(bench):
    bench.require_bsbm()
    db = bench.db.connect()

    def ask(query):
        # In these queries a space precedes each projected variable, and no aggregated one.
        names = re.findall(r"(?<= )\?(\w+)", query[:query.index("{")])
        columns = ", ".join(f"{name} text" for name in names)
        return db.rows(f"SELECT * FROM rdf.query(%s) AS t ({columns})", [query])

    compare(bench, db, "rdf_local", ask)
