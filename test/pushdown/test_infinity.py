"""Infinite times that are known only at execution, beside the first and last that data holds."""

import itertools

import pytest

from support.scripted_endpoint import create_server

DAYS = ["0001-01-01", "2020-02-02", "9999-12-31"]
FAR_DAYS = ["-0500-01-01", "12000-01-01"]  # which Virtuoso garbles
TYPES = ["date", "timestamp", "timestamptz"]


def graph(days):
    """Each day shares its size with an event that has none."""
    return "@prefix : <urn:> .\n" + "".join(
        f':dated{i} a :Event; :size {i}; :day "{day}"^^<http://www.w3.org/2001/XMLSchema#date> .\n'
        f":undated{i} a :Event; :size {i} .\n" for i, day in enumerate(days))


@pytest.fixture(params=["local", "oxigraph", "virtuoso"])
def events(request, db):
    """The foreign table "event", and its rows in "copied"."""
    server = "rdf_local"
    if request.param == "local":
        db.execute("SELECT rdf.load_data(%s, 'turtle')", [graph(DAYS + FAR_DAYS)])
    elif request.param == "oxigraph":
        endpoint = request.getfixturevalue("oxigraph")
        endpoint.load(graph(DAYS + FAR_DAYS))
        server = create_server(db, endpoint.url)
    else:
        endpoint = request.getfixturevalue("virtuoso")
        endpoint.load(graph(DAYS), "urn:events")
        server = create_server(db, f"{endpoint.union_url}?default-graph-uri=urn:events")
    days = ", ".join(f"at_{name} {name} OPTIONS (predicate '<urn:day>')" for name in TYPES)
    db.execute(f"""
        SET timezone = 'UTC';
        CREATE FOREIGN TABLE event (iri text OPTIONS (subject 'true'),
                                    size int OPTIONS (predicate '<urn:size>'), {days})
            SERVER {server} OPTIONS (class '<urn:Event>');
        CREATE TABLE copied AS TABLE event""")
    return db


def check(db, query):
    found, expected = (sorted(db.column(f"SELECT q::text FROM ({query.format(table)}) q"))
                       for table in ("event", "copied"))
    assert found == expected, query


def is_pushed(db, condition):
    plan = db.value(f"EXPLAIN (FORMAT JSON) SELECT iri FROM event WHERE {condition}")
    return "Filter" not in plan[0]["Plan"]


def test_comparisons_are_pushed_and_right(events):
    for name, operator, value in itertools.product(
            TYPES, ["<", "<=", "=", "<>", ">=", ">", "IS DISTINCT FROM"],
            ["'-infinity'", "'infinity'", "'2020-02-02'", "NULL"]):
        condition = f"at_{name} {operator} (SELECT {value}::{name})"
        assert is_pushed(events, condition), condition
        check(events, f"SELECT iri FROM {{}} WHERE {condition}")
        check(events, f"SELECT iri FROM {{}} WHERE ({condition}) IS NOT TRUE")


@pytest.mark.parametrize("query", [
    "SELECT iri FROM {} WHERE at_date = ANY (ARRAY(VALUES (date '-infinity'), ('infinity')))",
    "SELECT iri FROM {} WHERE coalesce(at_date, (SELECT date 'infinity')) > '9999-12-31'",
    "SELECT max(coalesce(at_date, (SELECT date 'infinity'))) FROM {}",
    "SELECT min((SELECT timestamp '-infinity')), count(size) FROM {}",
    "SELECT coalesce(at_date, (SELECT date '-infinity')), count(*) FROM {} GROUP BY 1",
    "SELECT size, min(at_date), max(at_date), min(at_timestamp) FROM {} GROUP BY size"])
def test_no_other_time_stands_in(events, query):
    check(events, query)


def test_the_clock_is_never_infinite(events):
    assert is_pushed(events, "coalesce(at_timestamptz, now() - interval '1 day') > '2021-01-01'")
