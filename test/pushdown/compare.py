"""Runs generated queries on foreign tables and on their copies."""

import decimal

import psycopg2

from .generator import Generator


def _comparable(value):
    if isinstance(value, float):  # A sum depends on the order of its terms.
        return f"{round(value, 9) + 0.0:.9g}"
    if isinstance(value, decimal.Decimal):
        return f"{value.normalize() + 0:f}"
    return repr(value)


def answer(db, schema, query, *, prepared=False):
    """A prepared statement runs a copy of its plan."""
    db.execute(f"SET search_path = {schema}, public")
    sql = f"DEALLOCATE ALL; PREPARE q AS {query.sql}; EXECUTE q" if prepared else query.sql
    rows = [tuple(map(_comparable, row)) for row in db.rows(sql)]
    return rows if query.is_ordered else sorted(rows)


def differences(db, seed, count, schemas=("pushed", "unpushed")):
    """Yields a description of each query whose answer differs from that on the copies."""
    generator = Generator(seed)
    db.execute("SET TimeZone = 'Asia/Kolkata'")
    for number in range(count):
        query = generator.query()
        try:
            expected = answer(db, "copied", query)
        except (psycopg2.DataError, psycopg2.errors.CollationMismatch,
                psycopg2.errors.IndeterminateCollation):
            continue  # Overflow, say: there is no answer to compare with.
        for schema in schemas:
            try:
                found = answer(db, schema, query, prepared=number % 3 == 0)
            except psycopg2.DatabaseError as error:
                if error.pgcode is None:
                    raise AssertionError(f"connection lost in: {query.sql}") from error
                found = [str(error)[:600]]
            if found != expected:
                extra = [row for row in found if row not in expected][:3]
                missing = [row for row in expected if row not in found][:3]
                yield (f"seed {seed}, query {number}, on {schema}: {query.sql}\n"
                       f"  {len(found)} rows for {len(expected)}; extra {extra}; missing {missing}")
