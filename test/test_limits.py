"""Large inputs are answered, and absurd ones refused, under a cap on memory and time.

The caps are far above what linear work needs, and far below what quadratic work would.
"""

import psycopg2
import pytest

from support import SANITIZED
from support.process import PeakMemory, run, server_account

MEMORY_CAP = 1 << 30
TIME_CAP = "300s" if SANITIZED else "30s"
PAST_A_LIMIT = "54"  # the class of SQLSTATE


@pytest.fixture
def capped(db):
    db.execute(f"SET statement_timeout = '{TIME_CAP}'")
    if not SANITIZED:
        run(["prlimit", f"--pid={db.pid}", f"--data={MEMORY_CAP}"], cwd="/", **server_account())
    return db


def count(db, pattern):
    return db.value("SELECT n FROM rdf.query(%s) AS (n bigint)",
                    [f"PREFIX : <a:> SELECT (COUNT(*) AS ?n) {{ {pattern} }}"])


def load(db, line, rows, format="ntriples"):
    """Loads a line for each n below rows. In it, %1$s is n and %2$s is n + 1."""
    loaded = db.value("SELECT rdf.load_data(string_agg(format(%s, n, n + 1), E'\\n'), %s) "
                      "FROM generate_series(0, %s - 1) n", [line, format, rows])
    assert loaded == rows


def repeat(template, times, separator=" "):
    return separator.join(template.replace("#", str(n)) for n in range(times))


def test_values_with_100000_rows(capped):
    load(capped, '<a:s%1$s> <a:p> "v%1$s" .', 50_000)
    values = "VALUES (?s ?o) { %s }" % repeat("(:s# 'v#')", 100_000)
    assert count(capped, f"{values} ?s :p ?o") == 50_000
    assert count(capped, f"?s :p ?o OPTIONAL {{ {values} }}") == 50_000
    assert count(capped, f"{values} MINUS {{ ?s :p ?o }}") == 50_000
    assert count(capped, f"?s :p ?o FILTER (?s IN ({repeat(':s#', 100_000, ',')}))") == 50_000


def test_queries_1000_wide(capped):
    load(capped, "<a:s> <a:p%1$s> <a:o%1$s> .", 1000)
    load(capped, "<a:o%1$s> <a:next> <a:o%2$s> .", 1000)
    patterns = {
        repeat("{ ?s :p# ?o }", 1000, " UNION "): 1000,
        repeat("{ ?s# :p# ?o# }", 1000, " UNION "): 1000,
        repeat("?s :p# ?o# .", 1000): 1,
        "?s :p0 ?o " + repeat("OPTIONAL { ?s :p# ?o# }", 1000): 1,
        "?s :p0 ?o " + repeat("BIND (# AS ?b#)", 1000): 1,
        "?s :p0 ?o " + repeat("FILTER (?o != :x#)", 1000): 1,
        f"?s ?p ?o FILTER ({repeat('?p = :p#', 1000, ' || ')})": 1000,
        f"?s {repeat(':p#', 1000, '|')} ?o": 1000,
        f":o0 {repeat(':next', 1000, '/')} ?o": 1,
    }
    for pattern, expected in patterns.items():
        assert count(capped, pattern) == expected, pattern[:60]


def test_update_with_100000_triples_and_1000_operations(capped):
    update = "SELECT rdf.update(%s)"
    capped.execute(update, [f"INSERT DATA {{ {repeat('<a:s#> <a:p> _:b# .', 100_000)} }}"])
    capped.execute(update, [repeat("DELETE WHERE { <a:s#> ?p ?o }", 1000, ";")])
    assert count(capped, "?s ?p ?o") == 99_000


def test_literal_of_50_megabytes(capped):
    text = "repeat('0123456é ', 5000000)"
    capped.execute(f"SELECT rdf.load_data('<a:s> <a:p> \"' || {text} || '\" .', 'turtle')")
    assert capped.value(f"SELECT rdf.str(object) = {text} FROM rdf.quads")
    assert capped.value(f"SELECT rdf.ask('ASK {{ ?s ?p \"' || {text} || '\" }}')")
    assert count(capped, "?s ?p ?o FILTER (STRLEN(UCASE(?o)) = 45000000 && REGEX(?o, 'é $'))") == 1
    assert capped.value("SELECT octet_length(rdf.results('SELECT * { ?s ?p ?o }', 'json'))") > 5e7


def test_a_term_that_pg_dump_could_not_write_is_refused(db):
    error = db.error("INSERT INTO rdf.quads VALUES"
                     " ('<a:s>', '<a:p>', rdf.literal(repeat(repeat('x', 1 << 20), 501)))")
    assert (error.pgcode, "500 MB" in error.diag.message_detail) == ("54000", True)


def test_long_terms_that_a_join_repeats(capped):
    """A copy for each row of a batch would pass the cap."""
    load(capped, "<a:s%1$s> <a:p> <a:o> .", 2000)
    capped.execute("SELECT rdf.load_data(format('<a:s> <a:long> \"%s\" .', repeat(c, 2000000)))"
                   " FROM unnest(ARRAY['a', 'b']) c")
    capped.execute("SET work_mem = '64kB'; SET sparql_fdw.enable_join_order = off")
    computed = "{ SELECT (UCASE(?v) AS ?text) { :s :long ?v } LIMIT 2 }"
    test = "FILTER (!STRSTARTS(?text, STR(?s)))"
    assert count(capped, f"{computed} ?s :p :o {test}") == 4000
    assert count(capped, f"?s :p :o {computed} {test}") == 4000
    assert count(capped, f"?s :p :o . :s :long ?text {test}") == 4000


def assert_takes_little_memory(db, sql, expected):
    with db.connect() as fresh:
        fresh.execute("SET maintenance_work_mem = '1MB'; SET sparql_fdw.store_cache_size = '1MB'")
        with PeakMemory(fresh.pid) as memory:
            assert fresh.value(sql) == expected
    assert SANITIZED or memory.growth < 40 << 20, sql


def test_long_literals_are_copied_dumped_and_verified_one_at_a_time(db):
    db.execute("INSERT INTO rdf.quads SELECT '<a:s>', '<a:p>',"
               " rdf.literal(n || repeat('x', 2000000)) FROM generate_series(1, 100) n")
    assert_takes_little_memory(db, "SELECT rdf.update('COPY DEFAULT TO <a:g>')", "")
    assert_takes_little_memory(db, "SELECT count(*) FROM (SELECT rdf.dump()) lines", 200)
    assert_takes_little_memory(db, "SELECT rdf.verify()", True)


def test_graphs_and_predicates_are_listed_in_little_memory(db):
    name = "a:" + "x" * 200 + "%1$s"
    load(db, f"<a:s> <{name}> <a:o> <{name}> .", 100_000, "nquads")
    assert_takes_little_memory(db, "SELECT count(*) FROM rdf.graphs", 100_000)
    assert_takes_little_memory(db, "SELECT count(*) FROM rdf.predicate_stats", 100_000)


def test_minus_on_a_variable_that_is_mostly_unbound(capped):
    load(capped, "<a:s%1$s> <a:p> <a:s%2$s> .", 300_000)
    few = "OPTIONAL { ?s :p ?x FILTER (?s = :s0) }"
    assert count(capped, f"?s :p ?o {few} MINUS {{ ?x :p ?y }}") == 299_999
    assert count(capped, f"?x :p ?y MINUS {{ ?s :p ?o {few} }}") == 299_999


def test_path_of_a_million_steps(capped):
    load(capped, "<a:n%1$s> <a:p> <a:n%2$s> .", 1_000_000)
    assert count(capped, ":n0 :p+ ?end") == 1_000_000
    assert count(capped, "?start :p* :n1000000") == 1_000_001
    assert count(capped, ":n0 (:p/:p)+ :n1000000") == 1


def test_100000_named_graphs(capped):
    load(capped, "<a:s%1$s> <a:p> <a:s%2$s> <a:g%1$s> .", 100_000, "nquads")
    assert count(capped, "GRAPH ?g {}") == 100_000
    assert count(capped, "GRAPH ?g { ?s :p ?o }") == 100_000
    assert count(capped, "GRAPH ?g { :s7 :p ?o }") == 1
    assert count(capped, "GRAPH ?g { ?s :p ?o } GRAPH ?h { ?o :p ?x }") == 99_999
    assert count(capped, "GRAPH ?g { ?s :p+ ?o OPTIONAL { ?o :p ?x } }") == 100_000
    assert count(capped, "GRAPH ?g { SELECT ?s { ?s :p ?o } LIMIT 1 }") == 100_000
    assert capped.value("SELECT count(*) FROM rdf.graphs WHERE graph IS NOT NULL") == 100_000
    dataset = repeat("FROM <a:g#>", 20_000)
    assert capped.value("SELECT count(*) FROM rdf.rows(%s)",
                        [f"SELECT * {dataset} {{ ?s ?p ?o }}"]) == 20_000
    capped.execute("SELECT rdf.update('DROP NAMED')")
    assert count(capped, "GRAPH ?g {}") == 0


# What comes before, what opens a level, the centre, what closes a level, and what comes after.
NESTED_QUERIES = {
    "group": ("ASK {", "{", "", "}", "}"),
    "optional": ("ASK {", "?s ?p ?o OPTIONAL {", "", "}", "}"),
    "subquery": ("ASK {", "{ SELECT * {", "?s ?p ?o", "}}", "}"),
    "exists": ("ASK {", "FILTER EXISTS {", "", "}", "}"),
    "brackets": ("ASK { FILTER (", "(", "1", ")", ")}"),
    "call": ("ASK { FILTER (", "ABS(", "1", ")", ")}"),
    "sum": ("ASK { FILTER (", "1 + ", "1", "", ")}"),
    "path": ("ASK { ?s ", "(", "<a:p>", ")*", " ?o }"),
    "blank node": ("ASK { ?s <a:p> ", "[ <a:p> ", "?o", "]", "}"),
    "union": ("ASK {", "{} UNION ", "{}", "", "}"),
}
NESTED_DOCUMENTS = {
    "turtle": ("<a:s> <a:p> ", "[ <a:p> ", "1", "]", "."),
    "trig": ("{ <a:s> <a:p> ", "(", "1", ")", "}"),
    "rdfxml": ('<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="a:"><C>',
               "<p><C>", "", "</C></p>", "</C></r:RDF>"),
}


def nest(parts, depth):
    before, opening, centre, closing, after = parts
    return before + opening * depth + centre + closing * depth + after


def succeeds_or_is_past_a_limit(db, sql, params):
    try:
        return db.value(sql, params)
    except psycopg2.Error as error:
        return str(error.pgcode).startswith(PAST_A_LIMIT) or pytest.fail(str(error)[:500])


@pytest.mark.parametrize("kind", NESTED_QUERIES)
def test_deeply_nested_query(capped, kind):
    capped.execute("SELECT rdf.update('INSERT DATA { <a:s> <a:p> <a:s> }')")
    ask = "SELECT rdf.ask(%s)"
    assert capped.value(ask, [nest(NESTED_QUERIES[kind], 100)]) is True
    for depth in (1000, 10_000, 100_000):
        assert succeeds_or_is_past_a_limit(capped, ask, [nest(NESTED_QUERIES[kind], depth)])


@pytest.mark.parametrize("format", NESTED_DOCUMENTS)
def test_deeply_nested_document(capped, format):
    load_data = "SELECT rdf.load_data(%s, %s)"
    assert capped.value(load_data, [nest(NESTED_DOCUMENTS[format], 100), format]) > 100
    assert succeeds_or_is_past_a_limit(capped, load_data,
                                       [nest(NESTED_DOCUMENTS[format], 200_000), format])


def test_regular_expression_that_backtracks_without_end(capped):
    query = f"ASK {{ FILTER (!REGEX('{'a' * 100}!b', '^(a+)+b')) }}"
    assert succeeds_or_is_past_a_limit(capped, "SELECT rdf.ask(%s)", [query])
