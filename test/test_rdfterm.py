"""rdfterm's binary form and indexes, and conversion to columns. See also sql/rdfterm.sql."""

import datetime
import io
import itertools
import random
import struct
from decimal import Decimal

import psycopg2
import pytest

NUMBERS = ["0", "-0", "0.0", "-0e0", "0.1", "0.10000000000000001", "1e-1", '"0.1"^^xsd:float',
           "9007199254740992", "9007199254740993", "9007199254740992e0", "9" * 400, "-" + "9" * 400,
           '"INF"^^xsd:double', '"-INF"^^xsd:float', '"NaN"^^xsd:double', '"NaN"^^xsd:float',
           '"1"^^xsd:byte', "1", "01", "1.0"]
MOMENTS = [f'"{text}"^^xsd:{name}' for name, texts in {
    "dateTime": ["2020-01-01T00:00:00", "2020-01-01T00:00:00Z", "2019-12-31T24:00:00",
                 "2020-01-01T05:00:00+14:00"],
    "date": ["2020-01-01", "2020-01-01Z", "2020-01-01-10:00", "nonsense"],
    "duration": ["P1M", "P30D", "P31D", "PT720H", "-P1D"]}.items() for text in texts]
TERMS = NUMBERS + MOMENTS + ["<a:b>", "_:a", '""', '"a"', '"a"@en', '"a"@fr', '"a"^^<a:b>', "true",
                             '"1"^^xsd:boolean', r'"\u0000"']


def test_order_is_total_and_agrees_with_equality(module_db):
    rows = module_db.rows("""
        WITH ranked AS (SELECT t, row_number() OVER (ORDER BY t) FROM unnest(%s::rdfterm[]) t)
        SELECT sign(a.row_number - b.row_number)::int, a.t < b.t, a.t = b.t, a.t > b.t
        FROM ranked a, ranked b""", [TERMS])
    assert len(rows) == len(TERMS) ** 2
    assert all((less, equal, more) == (sign < 0, sign == 0, sign > 0)
               for sign, less, equal, more in rows)


@pytest.mark.parametrize("method", ["btree", "hash"])
def test_index_finds_each_term(module_db, method):
    module_db.execute(f"""CREATE TABLE {method} AS SELECT t FROM unnest(%s::rdfterm[]) t;
                          CREATE INDEX ON {method} USING {method} (t);
                          SET enable_seqscan = off""", [TERMS])
    query = f"SELECT count(*) FROM {method} WHERE t = %s"
    assert "Index" in "".join(module_db.column("EXPLAIN " + query, ["1"]))
    assert {module_db.value(query, [term]) for term in TERMS} == {1}
    module_db.execute("RESET enable_seqscan")


def test_binary_form(module_db):
    module_db.execute("""CREATE TABLE sent AS SELECT t FROM unnest(%s::rdfterm[]) t;
                         CREATE TABLE received (t rdfterm)""", [TERMS])
    cursor = module_db.connection.cursor()
    data = io.BytesIO()
    cursor.copy_expert("COPY sent TO STDOUT (FORMAT binary)", data)
    cursor.copy_expert("COPY received FROM STDIN (FORMAT binary)", io.BytesIO(data.getvalue()))
    assert module_db.column("TABLE received") == module_db.column("TABLE sent")
    assert bytes(module_db.value("""SELECT rdfterm_send('"a"@en')""")) == b"\1\xc2\0\0\0\2ena"

    xsd_int = b"http://www.w3.org/2001/XMLSchema#int"
    for value in [b"", b"\1", b"\2\x80a:b", b"\1\0", b"\1\x81a:b", b"\1\xff1", b"\1\xc1\xff",
                  b"\1\xc2\0\0\0\x09en", b"\1\xc2\xff\xff\xff\xffen", b"\1\xc2\0\0\0\2ENa",
                  b"\1\x40a b", b"\1\xc0" + struct.pack("!i", len(xsd_int)) + xsd_int + b"1"]:
        copy = data.getvalue()[:19] + struct.pack("!hi", 1, len(value)) + value + b"\xff\xff"
        with pytest.raises(psycopg2.errors.InvalidBinaryRepresentation):
            cursor.copy_expert("COPY received FROM STDIN (FORMAT binary)", io.BytesIO(copy))


def test_native_values_survive_a_round_trip(module_db):
    assert module_db.rows("""
        SELECT setseed(0.5);
        SELECT count(*) FILTER (WHERE d::rdfterm::date <> d OR t::rdfterm::timestamp <> t
                                   OR f::rdfterm::float8 <> f OR f::real::rdfterm::real <> f::real
                                   OR n::rdfterm::numeric <> n),
               count(*) FILTER (WHERE d BETWEEN '0001-01-01' AND '9999-01-01'
                                  AND rdf.str(d::rdfterm) <> to_char(d, 'YYYY-MM-DD'))
        FROM (SELECT date '4000-01-01 BC' + i * 251 AS d,
                     timestamp '4000-01-01 BC' + random() * interval '200000 years' AS t,
                     (random() - 0.5) * 10 ^ (i % 50 - 25) AS f,
                     round(random()::numeric * 10::numeric ^ (i % 30), i % 23) AS n
              FROM generate_series(1, 20000) i) AS samples""") == [(0, 0)]


def test_doubles_are_read_as_python_reads_them(module_db):
    rng = random.Random(1)
    texts = [f"{rng.randrange(10 ** rng.randint(1, 22))}e{rng.randint(-25, 25)}"
             for _ in range(3000)]
    assert module_db.column("SELECT t::float8 FROM unnest(%s::rdfterm[]) t",
                            [texts]) == [float(text) for text in texts]


def test_the_store_gives_back_each_lexical_form(db):
    """Whether or not the value fits inside an id."""
    numbers = ["".join(parts) for parts in itertools.product(
        ["", "-", "+"], ["", "0", "00", "7", "576460752303", "576460752303423488"],
        ["", ".", ".0", ".00", ".5", ".50", ".000001", ".0000001"])]
    days = ["2020-02-29", "0000-01-01", "-0000-01-01", "-0001-12-31", "12345-01-01", "99999-01-01"]
    times = ["T" + "".join(parts) for parts in itertools.product(
        ["00:00:00", "24:00:00", "23:59:50"], ["", ".0", ".5", ".50", ".000001", ".0000010001"])]
    moments = ["".join(parts) for parts in itertools.product(
        days, ["", *times], ["", "Z", "+00:00", "-00:00", "+01:00"])]
    terms = [f'"{text}"^^xsd:{name}'
             for names, texts in [(["integer", "decimal", "boolean", "int"], numbers + ["true"]),
                                  (["date", "dateTime"], moments)]
             for name in names for text in texts]
    db.execute("SELECT rdf.update(%s)", ["INSERT DATA { <a:s> <a:p> " + ", ".join(terms) + " }"])
    assert (sorted(db.column("SELECT * FROM rdf.query('SELECT ?o { ?s ?p ?o }') AS (o rdfterm)"))
            == sorted(db.column("SELECT unnest(%s::rdfterm[])", [terms])))


@pytest.mark.parametrize("type, fits, expected, misfits", [
    ("varchar(2)", '"éé"', "éé", ['"abc"', r'"\u0000"']),
    ("numeric(4,2)", "99.994", Decimal("99.99"), ["99.995", '"INF"^^xsd:double', '"x"']),
    ("timestamp(0)", '"2020-01-01T00:00:00.6Z"^^xsd:dateTime',
     datetime.datetime(2020, 1, 1, 0, 0, 1), ['"300000-01-01T00:00:00"^^xsd:dateTime', '"now"',
                                              '"294276-12-31T23:59:59.9"']),
    ("timetz(1)", '"23:59:59.99Z"', datetime.time(23, 59, 59, 900000, datetime.timezone.utc), []),
    ("time", '"23:59:59.9999999"^^xsd:time', datetime.time(23, 59, 59, 999999), ['"25:00:00"']),
    ("bigint", "9223372036854775807", 2 ** 63 - 1, ["9223372036854775808", "0.5", "true"]),
    ("positive", "1", 1, ["0", "1.5"]),
    ("jsonb", '"[1]"', [1], ['"[1"', "<a:b>"]),
])
def test_terms_that_do_not_fit_a_column(db, type, fits, expected, misfits):
    db.execute(f"""CREATE DOMAIN positive AS integer CHECK (VALUE > 0);
                   CREATE FOREIGN TABLE t (amount {type}) SERVER rdf_local
                   OPTIONS (query %s, on_error 'null')""",
               [f"SELECT ?amount {{ VALUES ?amount {{ {' '.join(misfits)} {fits} }} }}"])
    assert db.column("SELECT * FROM t") == [None] * len(misfits) + [expected]
    for misfit in misfits:
        error = db.error(f"SELECT * FROM rdf.query(%s) AS (amount {type})",
                         [f"SELECT ({misfit} AS ?amount) {{}}"])
        assert 'does not fit column "amount"' in error.diag.message_primary
        assert misfit.split("^^")[0] in error.diag.message_primary


@pytest.mark.parametrize("term, type, code", [
    ('"99999999999"', "integer", "22003"), ("9" * 140_000, "numeric", "22003"),
    ('"300000-01-01T00:00:00"^^xsd:dateTime', "timestamp", "22008"),
    ('"-5000-01-01"', "date", "22008"), ('"P9999999999D"^^xsd:duration', "interval", "22008"),
    ('"many"', "integer", "22P02"), ('"2020-01-01"^^xsd:date', "interval", "22P02"),
], ids=lambda text: text[:20])
def test_a_value_out_of_range_is_not_called_malformed(module_db, term, type, code):
    error = module_db.error(f"SELECT %s::rdfterm::{type}", [term])
    assert error.pgcode == code
    assert ("out of range" in error.diag.message_detail) == (code != "22P02")


@pytest.mark.parametrize("type", ["date", "timestamp", "timestamptz", "interval"])
def test_infinity_has_no_term(module_db, type):
    if type == "interval" and module_db.connection.server_version < 170000:
        pytest.skip("intervals are finite before PostgreSQL 17")
    for value in ["infinity", "-infinity"]:
        assert module_db.error(f"SELECT %s::{type}::rdfterm", [value]).pgcode == "22008"


def test_datatypes_by_prefix(module_db):
    for name, iri in [("rdf:HTML", "http://www.w3.org/1999/02/22-rdf-syntax-ns#HTML"),
                      ("geo:wktLiteral", "http://www.opengis.net/ont/geosparql#wktLiteral")]:
        assert module_db.rows("SELECT rdf.literal('a', datatype => %s), %s::rdfterm",
                              [name, f'"a"^^{name}']) == [(f'"a"^^<{iri}>',) * 2]


def test_uuid_casts(module_db):
    assert module_db.value("""SELECT u::rdfterm = rdf.literal(u::text) AND u::rdfterm::uuid = u
                              FROM gen_random_uuid() u""")


@pytest.mark.parametrize("type, text", [
    ("daterange", "[2020-02-01,2020-03-04)"), ("tstzrange", '["2020-02-01 00:00:00+00",)'),
    ("float8[]", "{3.141592653589793}"), ("interval[]", '{"-1 days +02:00:00"}'),
    ("bytea[]", r'{"\\x00ff"}')])
def test_settings_do_not_change_the_text_of_other_types(tx, type, text):
    tx.execute(f"""
        CREATE FOREIGN TABLE t (iri text OPTIONS (subject 'true'),
                                v {type} OPTIONS (predicate '<a:v>'))
            SERVER rdf_local OPTIONS (class '<a:C>');
        CREATE TABLE source AS SELECT %s::{type} AS v;
        SET DateStyle = 'SQL, DMY'; SET TimeZone = 'Asia/Kolkata'; SET extra_float_digits = -10;
        SET IntervalStyle = 'iso_8601'; SET bytea_output = 'escape'""", [text])
    in_session_style = tx.value("SELECT v::text FROM source")
    tx.execute("INSERT INTO t SELECT 'a:s', v FROM source")
    assert tx.value("SELECT rdf.str(object) FROM rdf.quads WHERE predicate = '<a:v>'") == text
    assert tx.value("SELECT v::text FROM t") == in_session_style != text


def test_settings_do_not_change_how_other_types_are_read(db):
    db.execute("""SET TimeZone = 'Asia/Kolkata';
                  CREATE FOREIGN TABLE t (v tstzrange) SERVER rdf_local OPTIONS (
                      query 'SELECT ?v { VALUES ?v { "[bad" "[2020-02-01,)" } }', on_error 'null')
               """)
    assert db.column("SELECT lower(v)::text FROM t") == [None, "2020-02-01 05:30:00+05:30"]
