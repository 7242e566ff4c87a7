"""Imported tables over values that endpoints are apt to get wrong."""

import pytest

from support.scripted_endpoint import create_server

RANKS = ["1", "1.0", '"1"', "2", '"2"', "0", "0.0"]
GRAPH = """
@prefix : <urn:> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
:a a :Thing; :name "é"@en; :code "5"; :note "x \\n"; :link :p; :grade "A"^^:mark;
   :year "1999"^^xsd:gYear; :day "-0044-03-15"^^xsd:date .
:b a :Thing; :name "中"@en; :code "15"; :note " x "; :link :q; :grade "B"^^:mark;
   :year "2020"^^xsd:gYear; :day "2020-01-01"^^xsd:date .
:c a :Thing; :name "z"@en; :code "é"; :link :r; :grade "C"^^:mark .
:d a :Thing .
:p :size 1 .
""" + "".join(
    f":item{n} a :Item" + "".join(f"; :tag {tag}" for tag in range(n % 3))
    + f"; :size {n % 4}" * (n % 5 < 3) + f"; :sold {'true' if n % 4 else 'false'}" * (n % 2 == 0)
    + f"; :shelf :shelf{n % 3}" * (n % 7 < 4) + f"; :rank {RANKS[n % 7]} .\n" for n in range(30))

ITEMS = """
CREATE FOREIGN TABLE tagged (
  iri  text    OPTIONS (subject 'true'),
  tag  integer OPTIONS (predicate '<urn:tag>', datatype 'xsd:integer'),
  size integer OPTIONS (predicate '<urn:size>', datatype 'xsd:integer'),
  rank integer OPTIONS (predicate '<urn:rank>'),
  shelf text   OPTIONS (predicate '<urn:shelf>', kind 'iri'),
  sold boolean OPTIONS (predicate '<urn:sold>')
) SERVER {server} OPTIONS (class '<urn:Item>');
CREATE FOREIGN TABLE nested (s text, link text OPTIONS (kind 'iri'))
SERVER {server} OPTIONS (query
  'SELECT * {{ ?s a <urn:Thing> OPTIONAL {{ ?s <urn:link> ?link
                                OPTIONAL {{ ?link <urn:size> ?size }} }} }}');
CREATE TABLE copied AS TABLE tagged;
"""


@pytest.fixture(scope="module", params=["local", "oxigraph", "virtuoso"])
def things(request, cluster):
    with cluster.temporary_database() as db:
        server = "rdf_local"
        if request.param == "local":
            db.execute("SELECT rdf.load_data(%s, 'turtle')", [GRAPH])
        elif request.param == "oxigraph":
            endpoint = request.getfixturevalue("make_oxigraph")()
            endpoint.load(GRAPH)
            server = create_server(db, endpoint.url)
        else:
            endpoint = request.getfixturevalue("virtuoso")
            endpoint.load(GRAPH, "urn:things")
            server = create_server(db, f"{endpoint.union_url}?default-graph-uri=urn:things")
        db.execute(f'IMPORT FOREIGN SCHEMA "default" FROM SERVER {server} INTO public')
        db.execute(ITEMS.format(server=server))
        yield db


def check(db, condition, expected):
    """An endpoint may evaluate a filter and the argument of an aggregate differently."""
    assert "".join(db.column(f"SELECT right(iri, 1) FROM thing WHERE {condition} "
                             "ORDER BY 1")) == expected
    assert db.value(f"SELECT count(*) FILTER (WHERE {condition}) FROM thing") == len(expected)


def counts(db, key):
    return dict(db.rows(f"SELECT {key}, count(*) FROM thing GROUP BY 1"))


def check_items(db, query):
    assert sorted(db.rows(query.format(table="tagged")), key=repr) == sorted(
        db.rows(query.format(table="copied")), key=repr)


def test_a_column_is_compared_with_several_iris(things):
    check(things, "link = 'urn:p' OR link = 'urn:q'", "ab")
    assert counts(things, "link = 'urn:q'") == {True: 1, False: 2, None: 1}


def test_text_of_a_vocabularys_own_datatype(things):
    check(things, "grade <> 'A'", "bc")
    check(things, "grade = 'A' OR grade IS NULL", "ad")


def test_case_is_ignored_in_text_that_has_none(things):
    check(things, "code ILIKE '5'", "a")
    check(things, "lower(name) = '中'", "b")


def test_years_are_numbers(things):
    check(things, "year = 1999", "a")
    assert things.rows("SELECT min(year), sum(year) FROM thing") == [(1999, 4019)]


def test_a_date_before_the_year_1_is_a_date(things):
    check(things, "day < date '0001-01-01'", "a")


def test_text_beyond_ascii(things):
    for condition in ["name IN ('é', '中')", "name || 'é' IN ('éé', '中é')",
                      "name LIKE 'é' OR left(name, 1) = (SELECT '中')",
                      "md5(name) IN (md5('é'), md5('中'))",
                      "name = ANY (ARRAY(SELECT 'é' || n FROM generate_series(1, 500) n)"
                      " || '{é,中}')"]:
        check(things, condition, "ab")
    assert counts(things, "coalesce(name, 'é')") == {"é": 2, "中": 1, "z": 1}


def test_equal_results_of_functions_are_one_group(things):
    assert counts(things, "right(code, 1)") == {"5": 2, "é": 1, None: 1}
    assert counts(things, "coalesce(lower(name), 'z')") == {"é": 1, "中": 1, "z": 2}


def test_trim_leaves_spaces_before_a_last_newline(things):
    assert counts(things, "trim(note)") == {"x \n": 1, "x": 1, None: 2}
    assert counts(things, "rtrim(note)") == {"x \n": 1, " x": 1, None: 2}


def test_an_iri_from_a_nested_optional(things):
    assert things.value("SELECT count(*) FROM nested WHERE link = 'urn:p' OR link IS NULL") == 2
    assert things.value("SELECT count(*) FROM nested WHERE link IS DISTINCT FROM s") == 4


@pytest.mark.parametrize("key", ["size", "size < 2", "sold", "size, sold", "shelf", "shelf, size"])
def test_nulls_are_one_group(things, key):
    check_items(things, f"SELECT {key}, count(*) FROM {{table}} GROUP BY {key}")
    check_items(things, f"SELECT DISTINCT {key}, tag FROM {{table}}")


@pytest.mark.parametrize("rest", [
    "HAVING shelf IS NULL OR count(*) > 8", "HAVING shelf LIKE 'urn:%' OR count(*) = 1",
    'ORDER BY shelf COLLATE "C" DESC LIMIT 2',
    'ORDER BY shelf COLLATE "C" DESC NULLS LAST LIMIT 2'])
def test_the_group_of_a_missing_iri_is_null(things, rest):
    check_items(things, f"SELECT shelf, count(*) FROM {{table}} GROUP BY shelf {rest}")


def test_an_integer_and_its_decimal_are_one_group(things):
    check_items(things, "SELECT rank, count(*) FROM {table} WHERE rank >= 0 GROUP BY 1")


def test_nulls_of_a_left_join_are_not_counted(things):
    check_items(things, "SELECT count(b.size), count(b.sold), count(*) "
                        "FROM {table} a LEFT JOIN {table} b USING (iri)")


@pytest.mark.parametrize("value", ["coalesce(sold, true)", "sold IS DISTINCT FROM true",
                                   "sold = (SELECT false)", "nullif(sold, true) IS NULL"])
def test_booleans_meet_constants(things, value):
    check_items(things, f"SELECT count(*) FROM {{table}} WHERE {value}")
    check_items(things, f"SELECT {value}, count(*) FROM {{table}} GROUP BY 1")


@pytest.mark.parametrize("order", ["", "DESC", "NULLS FIRST", "DESC NULLS LAST"])
def test_a_sort_key_that_a_parameter_makes_constant(things, order):
    check_items(things, "SELECT coalesce(size, (SELECT 2)), tag FROM {table} "
                        f"ORDER BY 1 {order}, 2 LIMIT 12")
    check_items(things, "SELECT coalesce(size, (SELECT 2)), count(*) FROM {table} "
                        f"GROUP BY 1 ORDER BY 1 {order} LIMIT 2")
