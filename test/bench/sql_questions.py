"""Questions about BSBM, each in SQL on imported tables and in SPARQL, and how to time the pairs."""

import math
import statistics
from typing import NamedTuple

from support import bsbm

from .harness import milliseconds, print_table, timed, times

PREFIXES = (f"PREFIX b: <{bsbm.VOCABULARY}> PREFIX dc: <http://purl.org/dc/elements/1.1/> "
            "PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#> "
            "PREFIX rev: <http://purl.org/stuff/rev#> "
            "PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> ")
TABLES = "offer, product, producer, review, vendor"


class Question(NamedTuple):
    """In both, {n} is a small number that changes with each round, and {keys} the wanted IRIs."""
    name: str
    sql: str
    sparql: str


QUESTIONS = [
    Question("count of a join",
             "SELECT count(*) FROM offer o JOIN product p ON p.iri = o.product "
             "WHERE p.product_property_numeric1 > 100 + {n}",
             "SELECT (COUNT(*) AS ?c) {{ ?o a b:Offer; b:product ?p . "
             "?p a b:Product; b:productPropertyNumeric1 ?x FILTER(?x > 100 + {n}) }}"),
    Question("three tables, grouped",
             "SELECT v.country, count(*) FROM offer o JOIN vendor v ON v.iri = o.vendor "
             "JOIN product p ON p.iri = o.product WHERE p.product_property_numeric2 > 500 + {n} "
             "GROUP BY 1",
             "SELECT ?country (COUNT(*) AS ?c) {{ ?o a b:Offer; b:vendor ?v; b:product ?p . "
             "?v a b:Vendor; b:country ?country . ?p a b:Product; b:productPropertyNumeric2 ?x "
             "FILTER(?x > 500 + {n}) }} GROUP BY ?country"),
    Question("sum with HAVING",
             "SELECT vendor, sum(price) FROM offer WHERE delivery_days > 3 GROUP BY 1 "
             "HAVING count(*) > 500 + {n}",
             "SELECT ?v (SUM(xsd:decimal(STR(?price))) AS ?s) {{ ?o a b:Offer; b:vendor ?v; "
             "b:price ?price; b:deliveryDays ?d FILTER(?d > 3) }} GROUP BY ?v "
             "HAVING (COUNT(*) > 500 + {n})"),
    Question("left join",
             "SELECT count(*), count(r.rating1) FROM product p LEFT JOIN review r "
             "ON r.review_for = p.iri WHERE p.product_property_numeric1 > 1000 + {n}",
             "SELECT (COUNT(*) AS ?c) (COUNT(?x) AS ?d) {{ ?p a b:Product; "
             "b:productPropertyNumeric1 ?n OPTIONAL {{ ?r a rev:Review; b:reviewFor ?p "
             "OPTIONAL {{ ?r b:rating1 ?x }} }} FILTER(?n > 1000 + {n}) }}"),
    Question("anti-join",
             "SELECT count(*) FROM product p WHERE NOT EXISTS "
             "(SELECT FROM review r WHERE r.review_for = p.iri AND r.rating1 > 4 + {n} % 5)",
             "SELECT (COUNT(*) AS ?c) {{ ?p a b:Product FILTER NOT EXISTS {{ ?r a rev:Review; "
             "b:reviewFor ?p; b:rating1 ?x FILTER(?x > 4 + {remainder}) }} }}"),
    Question("top ten",
             "SELECT review_for, count(*) FROM review WHERE rating2 > {n} % 5 GROUP BY 1 "
             "ORDER BY 2 DESC, 1 LIMIT 10",
             "SELECT ?p (COUNT(*) AS ?c) {{ ?r a rev:Review; b:reviewFor ?p; b:rating2 ?x "
             "FILTER(?x > {remainder}) }} GROUP BY ?p ORDER BY DESC(?c) STR(?p) LIMIT 10"),
    Question("distinct in a date range",
             "SELECT DISTINCT vendor FROM offer WHERE valid_to > '2008-08-01 00:{n:02}:30'",
             "SELECT DISTINCT ?v {{ ?o a b:Offer; b:vendor ?v; b:validTo ?t "
             'FILTER(?t > "2008-08-01T00:{n:02}:30"^^xsd:dateTime) }}'),
    Question("LIKE",
             "SELECT count(*) FROM review WHERE title LIKE '%ness{letter}%'",
             'SELECT (COUNT(*) AS ?c) {{ ?r a rev:Review; dc:title ?t '
             'FILTER CONTAINS(?t, "ness{letter}") }}'),
    Question("one product's offers",
             "SELECT o.iri, o.delivery_days, v.label FROM offer o "
             "JOIN vendor v ON v.iri = o.vendor WHERE o.product = '{product}'",
             "SELECT ?o ?d ?l {{ ?o a b:Offer; b:product <{product}>; b:vendor ?v; "
             "b:deliveryDays ?d . ?v a b:Vendor; rdfs:label ?l }}"),
    Question("100 local keys",
             "SELECT o.iri, o.delivery_days FROM wanted w JOIN offer o ON o.product = w.iri "
             "WHERE w.round = {n}",
             "SELECT ?o ?d {{ VALUES ?p {{ {keys} }} ?o a b:Offer; b:product ?p; "
             "b:deliveryDays ?d }}"),
]


def _same(ours, theirs):
    """Rows of values from SQL, and rows of texts from SPARQL."""
    def normal(row):
        return [float(value) if str(value).replace(".", "", 1).isdigit() else str(value)
                for value in row]

    def close(a, b):
        return a == b or isinstance(a, float) and math.isclose(a, b, rel_tol=1e-9)

    ours, theirs = sorted(map(normal, ours)), sorted(map(normal, theirs))
    return len(ours) == len(theirs) and all(all(map(close, *rows)) for rows in zip(ours, theirs))


def _typical(seconds):
    """The mean of the medians for going first and for going second."""
    halves = (seconds[::2], seconds[1::2])
    return statistics.mean(statistics.median(half) for half in halves if half)


def compare(bench, db, server, ask):
    """Imports from the server, and times each question beside ask(sparql), which returns rows."""
    db.execute("BEGIN; CREATE SCHEMA imported; SET LOCAL search_path = imported")
    db.execute(f'IMPORT FOREIGN SCHEMA "default" LIMIT TO ({TABLES}) FROM SERVER {server} '
               "INTO imported")
    products = db.column("SELECT iri FROM product ORDER BY 1")
    wanted = [[products[(37 * n + 23 * k) % len(products)] for k in range(100)]
              for n in range(bench.rounds + 1)]
    db.execute("CREATE TABLE wanted (round integer, iri text)")
    for n, keys in enumerate(wanted):
        db.execute("INSERT INTO wanted SELECT %s, unnest(%s)", [n, keys])

    table, ratios = [], []
    for question in QUESTIONS:
        seconds = []
        for n, keys in enumerate(wanted):
            constants = {"n": n, "remainder": n % 5, "letter": "e "[n % 2], "product": keys[0],
                         "keys": " ".join(f"<{key}>" for key in keys)}
            requests = [(db.rows, question.sql.format(**constants)),
                        (ask, PREFIXES + question.sparql.format(**constants))]
            # Whichever goes first warms the caches for the other, so they take turns.
            turn = -1 if n % 2 else 1
            (in_sql, rows), (in_sparql, expected) = [timed(*r) for r in requests[::turn]][::turn]
            if not _same(rows, expected):
                bench.fail(f"{question.name}: SQL and SPARQL disagree in round {n}")
            seconds.append((in_sql, in_sparql))
        ours, theirs = map(_typical, zip(*seconds[1:]))
        ratios.append(ours / theirs)
        table.append([question.name, milliseconds(ours), milliseconds(theirs), times(ratios[-1])])
    db.execute("ROLLBACK")

    table.append(["geometric mean", "", "", times(statistics.geometric_mean(ratios))])
    print_table(["question", "SQL", "SPARQL", "SQL takes"], table)
