"""Quads as tuples of N-Triples terms, with "" for the default graph, and the store as a set."""

from .process import wait_until

XSD = "http://www.w3.org/2001/XMLSchema#"


def iri(name):
    return f"<http://example.org/{name}>"


def quad(subject, predicate="p", obj="o", graph=None):
    return iri(subject), iri(predicate), iri(obj), iri(graph) if graph else ""


def numbered(first, last, graph=None):
    """A quad for each number, with a subject and a literal of its own."""
    return {(iri(f"s{n}"), iri(f"p{n % 7}"), f'"text {n}"', iri(graph) if graph else "")
            for n in range(first, last)}


def random_quad(rng, scale):
    """One of roughly 100 * scale ** 2 quads, with every kind of term but blank nodes."""
    n = rng.randrange(scale)
    obj = rng.choice([
        iri(f"s{n}"), f'"word {n}"', f'"mot {n}"@fr', f'"{n}"^^{iri("unit")}',
        f'"{"long " * (n % 90)}{n}"', f'"{(n - 50) * 10 ** (n % 25)}"^^<{XSD}integer>',
        f'"0{n}"^^<{XSD}integer>', f'"{n}.25"^^<{XSD}decimal>',
        f'"{1000 + n % 8000}-02-03"^^<{XSD}date>',
        f'"{1900 + n % 200}-02-03T04:05:{n % 60:02}Z"^^<{XSD}dateTime>',
        f'"{"true" if n % 2 else "false"}"^^<{XSD}boolean>'])
    return (iri(f"s{rng.randrange(scale)}"), iri(f"p{rng.randrange(6)}"), obj,
            rng.choice(["", "", iri("g1"), iri("g2"), iri(f"g{rng.randrange(20)}")]))


def line(terms):
    return " ".join(filter(None, terms)) + " ."


def nquads(quads):
    return "".join(line(terms) + "\n" for terms in sorted(quads))


def data(quads):
    """The braces of INSERT DATA or DELETE DATA."""
    return "{ " + " ".join(f"GRAPH {g} {{ {s} {p} {o} }}" if g else f"{s} {p} {o} ."
                           for s, p, o, g in sorted(quads)) + " }"


def load(db, quads):
    return db.value("SELECT rdf.load_data(%s::text, 'nquads')", [nquads(quads)])


def update(db, request):
    db.execute("SELECT rdf.update(%s)", [request])


def insert(db, *quads):
    update(db, "INSERT DATA " + data(quads))


def delete(db, *quads):
    update(db, "DELETE DATA " + data(quads))


def contents(db):
    """The lines of a dump, sorted."""
    return sorted("\n".join(db.column("SELECT rdf.dump()")).split("\n"))


def assert_holds(db, quads):
    """The store is sound, and has exactly these quads."""
    assert [text for text in contents(db) if text] == sorted(map(line, quads))
    assert db.value("SELECT rdf.verify()")


def count(db, pattern="?s ?p ?o"):
    return db.value("SELECT n FROM rdf.query(%s) AS (n bigint)",
                    [f"SELECT (COUNT(*) AS ?n) {{ {pattern} }}"])


def wait_until_blocked(db, other):
    wait_until(lambda: db.value("SELECT pg_blocking_pids(%s) <> '{}'", [other.pid]),
               what="a writer to wait for the lock")
