"""The engine's join methods, rewrites and spilling, on enough rows to reach all of them."""

import collections
import random
import re

import pytest

PREFIX = "PREFIX : <http://e/> "
ITEMS = 6000
SWITCHES = ["rewrites", "join_order", "index_join", "merge_join", "hash_join", "id_expressions"]
LITTLE_MEMORY = ("SET work_mem = '64kB'; SET hash_mem_multiplier = 1;"
                 " SET sparql_fdw.join_cache_size = 0")
SETTINGS = [LITTLE_MEMORY, "RESET ALL"] + [
    f"SET sparql_fdw.join_cache_size = 0; SET sparql_fdw.enable_{switch} = off"
    for switch in SWITCHES]

Item = collections.namedtuple("Item", "n name owner size tags")


def make_items():
    generator = random.Random(7)
    names = generator.sample(range(10**6), ITEMS)
    return [Item(n, f"name {names[n]:06}", generator.randrange(ITEMS // 2),
                 generator.randrange(100) if n % 3 else None,
                 sorted(generator.sample(range(40), generator.randrange(4))))
            for n in range(ITEMS)]


items = make_items()


@pytest.fixture(scope="module")
def store(module_db):
    lines = ["@prefix : <http://e/> ."]
    for item in items:
        lines.append(f':i{item.n} :n {item.n}; :name "{item.name}"; :owner :i{item.owner};'
                     f' :link "http://e/i{item.owner}"; :ownerNumber {item.owner} .')
        if item.size is not None:
            lines.append(f":i{item.n} :size {item.size} .")
        lines += [f":i{item.n} :tag :t{tag} ." for tag in item.tags]
    lines.append(':odd :mixed 5, 5.0, 5e0, "05"^^<http://www.w3.org/2001/XMLSchema#int>, 4, 5.5,'
                 ' "5", -7, 100000000000000000000 .')
    module_db.execute("SELECT rdf.load_data(%s, 'turtle')", ["\n".join(lines)])
    return module_db


def select(db, query, columns):
    return db.rows(f"SELECT * FROM rdf.query(%s) AS t({columns})", [PREFIX + query])


def plan(db, query, run=False):
    return "\n".join(db.column("SELECT rdf.explain(%s, %s)", [PREFIX + query, run]))


def owned_by():
    groups = collections.defaultdict(list)
    for item in items:
        groups[item.owner].append(item)
    return groups


def owners_above(number):
    found = set()
    while (number := items[number].owner) not in found:
        found.add(number)
    return found


CASES = {
    "chain": (
        "SELECT ?n ?m { ?i :n ?n; :owner ?o . ?o :owner ?p . ?p :n ?m }", "n int, m int",
        [(i.n, items[i.owner].owner) for i in items]),
    "fan-out": (
        "SELECT ?n ?m { ?i :n ?n; :owner ?o . ?j :owner ?o; :n ?m }", "n int, m int",
        [(a.n, b.n) for group in owned_by().values() for a in group for b in group]),
    "optional": (
        "SELECT ?n ?s { ?i :n ?n; :owner ?o OPTIONAL { ?o :size ?s } }", "n int, s int",
        [(i.n, items[i.owner].size) for i in items]),
    "optional with a condition on both sides": (
        "SELECT ?n ?s { ?i :n ?n OPTIONAL { ?i :size ?s FILTER(?s * 60 > ?n) } }", "n int, s int",
        [(i.n, i.size if (i.size or 0) * 60 > i.n else None) for i in items]),
    "join on a variable that may be unbound": (
        "SELECT ?n ?s { { ?i :n ?n FILTER(?n < 50) OPTIONAL { ?i :size ?s } } :i1 :size ?s }",
        "n int, s int",
        [(i.n, items[1].size) for i in items[:50] if i.size in (None, items[1].size)]),
    "not exists": (
        "SELECT ?n { ?i :n ?n FILTER NOT EXISTS { ?j :owner ?i; :size ?s FILTER(?s < 50) } }",
        "n int",
        [(n,) for n in set(range(ITEMS)) - {i.owner for i in items if i.size in range(50)}]),
    "optional that only an equality connects": (
        "SELECT ?n ?s { ?i :n ?n; :owner ?o OPTIONAL { ?j :size ?s FILTER(?j = ?o) }"
        " FILTER(?n < 200) }", "n int, s int", [(i.n, items[i.owner].size) for i in items[:200]]),
    "not exists that only an equality connects": (
        "SELECT ?n { ?i :n ?n FILTER(?n < 200)"
        " FILTER NOT EXISTS { ?j :ownerNumber ?m FILTER(?n = ?m) } }", "n int",
        [(n,) for n in set(range(200)) - {i.owner for i in items}]),
    "optional that only computed keys connect": (
        "SELECT ?n ?s { ?i :n ?n; :link ?l OPTIONAL { ?j :size ?s FILTER(STR(?j) = STR(?l)) }"
        " FILTER(?n < 200) }", "n int, s int", [(i.n, items[i.owner].size) for i in items[:200]]),
    "not exists that only computed keys connect": (
        "SELECT ?n { ?i :n ?n FILTER(?n < 200)"
        " FILTER NOT EXISTS { ?j :link ?l FILTER(?i = IRI(?l)) } }", "n int",
        [(n,) for n in set(range(200)) - {i.owner for i in items}]),
    "optional on a computed key that fails on both sides": (
        "SELECT ?n ?m { ?i :n ?n FILTER(?n < 9) OPTIONAL { ?i :size ?s }"
        " OPTIONAL { ?j :n ?m FILTER(?m < 100 && STR(?s) = STR(IF(?m < 50, ?m, 1 / 0))) } }",
        "n int, m int", [(i.n, i.size if i.size in range(50) else None) for i in items[:9]]),
    "join on computed numbers": (
        "SELECT ?n ?m { ?i :n ?n . ?j :n ?m FILTER(?n < 200 && ?n * 1.5 = ?m + 0e0) }",
        "n int, m int", [(n, n * 3 // 2) for n in range(0, 200, 2)]),
    "join on what BIND and an aggregate give": (
        "SELECT ?n ?m { { SELECT ?o (MAX(?k) AS ?m) { ?j :owner ?o; :n ?k } GROUP BY ?o }"
        " ?i :n ?n BIND(?n + 1 AS ?next) FILTER(?next = ?m && ?n < 200) }", "n int, m int",
        [(group[-1].n - 1, group[-1].n) for group in owned_by().values()
         if 0 < group[-1].n <= 200]),
    "optional on computed numbers": (
        "SELECT ?n ?m { ?i :n ?n FILTER(?n < 200) OPTIONAL { ?j :n ?m FILTER(?n / 2 = ?m) } }",
        "n int, m int", [(n, None if n % 2 else n // 2) for n in range(200)]),
    "values for the key of a subquery": (
        "SELECT ?m ?c { VALUES ?m { 1 2 2 3 4 } { SELECT ?m (COUNT(*) AS ?c)"
        " { ?j :ownerNumber ?m } GROUP BY ?m } }", "m int, c int",
        [(m, len(owned_by()[m])) for m in (1, 2, 2, 3, 4) if owned_by()[m]]),
    "minus between unions": (
        "SELECT ?n ?m { { ?i :n ?n } UNION { ?j :n ?m FILTER(?m < 100) }"
        " MINUS { { ?i :size ?s } UNION { ?x :owner ?j } } }", "n int, m int",
        [(i.n, None) for i in items if i.size is None]
        + [(None, m) for m in set(range(100)) - {i.owner for i in items}]),
    "minus on a variable that may be unbound on either side": (
        "SELECT ?n { ?i :n ?n OPTIONAL { ?i :size ?s }"
        " MINUS { ?j :n ?m FILTER(?m < 50) OPTIONAL { ?j :size ?s } } }", "n int",
        [(i.n,) for i in items if i.size is None or i.size not in {j.size for j in items[:50]}]),
    "minus": (
        "SELECT ?n { ?i :n ?n MINUS { ?i :tag ?t } }", "n int",
        [(i.n,) for i in items if not i.tags]),
    "join with a subquery": (
        "SELECT ?n ?c { { SELECT ?i ?n { ?i :n ?n } LIMIT 100000 }"
        " { SELECT ?i (COUNT(*) AS ?c) { ?j :owner ?i } GROUP BY ?i } }", "n int, c int",
        [(owner, len(group)) for owner, group in owned_by().items()]),
    "join on computed keys": (
        "SELECT ?n ?m { ?i :n ?n; :link ?l . ?o :n ?m FILTER(?n < 40 && STR(?o) = STR(?l)) }",
        "n int, m int", [(i.n, i.owner) for i in items[:40]]),
    "aggregates": (
        "SELECT ?o (SUM(?n) AS ?sum) (MIN(?name) AS ?min) (COUNT(DISTINCT ?t) AS ?tags)"
        " { ?i :n ?n; :ownerNumber ?o; :name ?name; :tag ?t } GROUP BY ?o",
        "o int, sum int, min text, tags int",
        [(owner, sum(i.n * len(i.tags) for i in group), min(i.name for i in group if i.tags),
          len({tag for i in group for tag in i.tags}))
         for owner, group in owned_by().items() if any(i.tags for i in group)]),
    "distinct values in one group": (
        "SELECT (COUNT(DISTINCT ?o) AS ?c) (SUM(DISTINCT ?o) AS ?s) { ?i :ownerNumber|:n ?o }",
        "c int, s int", [(ITEMS, sum(range(ITEMS)))]),
    "groups of computed terms": (
        'SELECT ?key (COUNT(*) AS ?c) { ?i :owner/:name ?name; :tag ?t BIND(STRLANG(CONCAT(?name,'
        ' SUBSTR("%s", 1, STRLEN(STR(?t)) * 25)), "en") AS ?key) } GROUP BY ?key' % ("é" * 300),
        "key text, c int",
        list(collections.Counter(items[i.owner].name + "é" * 25 * len(f"http://e/t{tag}")
                                 for i in items for tag in i.tags).items())),
    "sums past 64 bits, and extremes of mixed kinds": (
        "SELECT (SUM(?n + 500000000000000000) AS ?sum) (MIN(?v) AS ?min) (MAX(?v) AS ?max)"
        " { ?i :n ?n BIND(IF(?n = 3000, -0.5, IF(?n = 4000, 9000.5, ?n)) AS ?v) }",
        "sum numeric, min float8, max float8",
        [(sum(range(ITEMS)) + ITEMS * 5 * 10 ** 17, -0.5, 9000.5)]),
    "a path from nodes that come again": (
        "SELECT ?n (COUNT(*) AS ?c) { ?i :n ?n; :tag ?t; :owner ?o . ?o :owner+ ?far"
        " FILTER(?n < 300) } GROUP BY ?n", "n int, c int",
        [(i.n, len(i.tags) * len(owners_above(i.owner))) for i in items[:300] if i.tags]),
    "long lists": (
        "SELECT ?n { ?i :n ?n; :name ?name FILTER(?n * 1e0 IN (%s) && ?i NOT IN (%s)"
        " && ?name NOT IN (%s)) }" % (
            ", ".join(map(str, range(900, 0, -3))), ", ".join(f":i{n}" for n in range(0, 900, 2)),
            ", ".join(f'"{i.name}"' for i in items[::5])), "n int",
        [(n,) for n in range(3, 900, 6) if n % 5]),
    "ungrouped variable in HAVING": (
        "SELECT (COUNT(*) AS ?c) { ?i :n ?n; :tag ?t } GROUP BY ?i HAVING (?n < 20)", "c int",
        [(len(i.tags),) for i in items[:20] if i.tags]),
    "expression on rows that a join repeats": (
        "SELECT ?u { ?i :name ?name; :tag ?t BIND(UCASE(?name) AS ?u) }", "u text",
        [(i.name.upper(),) for i in items for _ in i.tags]),
    "aggregate of rows that a join repeats": (
        "SELECT ?t (SUM(xsd:integer(SUBSTR(?name, 6))) AS ?sum) { ?i :name ?name; :tag ?t }"
        " GROUP BY ?t", "t text, sum bigint",
        [(f"http://e/t{t}", sum(int(i.name[5:]) for i in items if t in i.tags))
         for t in range(40)]),
    "volatile expression on rows that a join repeats": (
        "SELECT (COUNT(DISTINCT CONCAT(?name, STRUUID())) AS ?n) { ?i :name ?name; :tag ?t }",
        "n int", [(sum(len(i.tags) for i in items),)]),
    "range over numbers of every kind": (
        "SELECT ?v { ?s :mixed ?v FILTER(?v >= 5 && 5.25 > ?v) }", "v text",
        [("5",), ("5.0",), ("5e0",), ("05",)]),
}

ORDERED_CASES = {
    "sort": (
        "SELECT ?name { ?i :name ?name } ORDER BY DESC(?name)", "name text",
        sorted([(i.name,) for i in items], reverse=True)),
    "sort of computed terms": (
        'SELECT ?key { ?i :name ?name BIND(IRI(CONCAT("x:", SUBSTR(?name, 6))) AS ?key) }'
        " ORDER BY ?key", "key text", sorted(("x:" + i.name[5:],) for i in items)),
    "first rows by text": (
        "SELECT ?name { ?i :name ?name } ORDER BY ?name LIMIT 7", "name text",
        sorted((i.name,) for i in items)[:7]),
    "first rows": (
        "SELECT ?s ?name { ?i :name ?name; :size ?s } ORDER BY DESC(?s) ?name OFFSET 30 LIMIT 50",
        "s int, name text",
        sorted([(i.size, i.name) for i in items if i.size is not None],
               key=lambda row: (-row[0], row[1]))[30:80]),
    "distinct keeps an order by something else": (
        "SELECT DISTINCT ?o { ?i :name ?name; :ownerNumber ?o } ORDER BY ?name", "o int",
        list(dict.fromkeys((i.owner,) for i in sorted(items, key=lambda i: i.name)))),
}


@pytest.mark.parametrize("settings", SETTINGS)
def test_every_method_gives_the_right_rows(store, settings):
    store = store.connect()
    store.execute(settings)
    for name, (query, columns, expected) in CASES.items():
        if name != "join on computed keys" or "rewrites" not in settings:
            assert (collections.Counter(select(store, query, columns))
                    == collections.Counter(expected)), name
    for name, (query, columns, expected) in ORDERED_CASES.items():
        assert select(store, query, columns) == expected, name


@pytest.mark.parametrize("name", ["sort", "aggregates", "join with a subquery",
                                  "distinct values in one group"])
def test_spills_past_work_mem(store, name):
    query, columns, _ = {**CASES, **ORDERED_CASES}[name]
    store = store.connect()
    store.execute("SET temp_file_limit = 0")
    select(store, query, columns)
    store.execute(LITTLE_MEMORY)
    error = store.error(f"SELECT * FROM rdf.query(%s) AS t({columns})", [PREFIX + query])
    assert "temp_file_limit" in str(error)


def test_computed_terms_spill_too(store):
    """Their ids alone would fit."""
    query = ('SELECT (COUNT(DISTINCT CONCAT(?name, "%s")) AS ?c) { ?i :name ?name }' % ("x" * 999))
    store = store.connect()
    store.execute("SET work_mem = '1MB'")
    assert select(store, query, "c int") == [(ITEMS,)]
    store.execute("SET temp_file_limit = 0")
    assert "temp_file_limit" in str(store.error("SELECT rdf.rows(%s)", [PREFIX + query]))


def test_a_spilled_term_that_comes_again_is_sought_only_until_found(store):
    rounds = 12
    query = ("SELECT (COUNT(DISTINCT UCASE(?name)) AS ?c) { %s }"
             % " UNION ".join(["{ ?i :name ?name }"] * rounds))
    store = store.connect()
    store.execute(LITTLE_MEMORY + "; SET sparql_fdw.enable_id_expressions = off")
    assert select(store, query, "c int") == [(ITEMS,)]
    (run,) = store.value("EXPLAIN (ANALYZE, BUFFERS, FORMAT JSON) SELECT rdf.rows(%s)",
                         [PREFIX + query])
    assert run["Plan"]["Temp Read Blocks"] < 1.25 * rounds * ITEMS


@pytest.mark.parametrize("settings", ["RESET ALL", LITTLE_MEMORY])
def test_sort_agrees_with_the_order_of_rdfterm(db, settings):
    """Keys of every rank that share prefixes, end in NULs, and differ only in their language."""
    draw = random.Random(5)

    def term():
        text = "".join(draw.choices(["shared--", "a", "é", "0"], k=draw.randrange(5)))
        return draw.choice([
            f"<a:{text}>", f'"{text}"', f'"{text}"@en', f'"{text}"@de', f'"{text}"^^<a:type>',
            '"' + "\\u0000" * draw.randrange(12) + '"', '"' + "step up " * draw.randrange(40) + '"',
            str(draw.randrange(9)), f"{draw.randrange(9)}.5", f"{draw.randrange(9)}.25e0", "true",
            f'"200{draw.randrange(9)}-01-01"^^xsd:date', "UNDEF"])

    rows = " ".join(f"({term()} {term()} {n})" for n in range(4000))
    db.execute(settings)
    for a, b in ("ASC", "DESC"), ("DESC", "ASC"):
        found = select(db, f"SELECT * {{ VALUES (?a ?b ?n) {{ {rows} }} }} "
                           f"ORDER BY {a}(?a) {b}(?b)", "n int")
        nulls = {"ASC": "ASC NULLS FIRST", "DESC": "DESC NULLS LAST"}
        assert found == db.rows(
            "SELECT n FROM rdf.query(%s) AS (a rdfterm, b rdfterm, n int) "
            f"ORDER BY a {nulls[a]}, b {nulls[b]}, n",
            [f"SELECT * {{ VALUES (?a ?b ?n) {{ {rows} }} }}"])


def reachable(edges, start):
    seen, queue = set(), collections.deque([start])
    while queue:
        news = edges.get(queue.popleft(), set()) - seen
        seen |= news
        queue.extend(news)
    return seen


def test_what_a_search_has_visited_spills(db):
    """A graph with cycles, in which most nodes are reached several times and some never."""
    draw = random.Random(3)
    edges = {n: {draw.randrange(2 * ITEMS) for _ in range(2)} for n in range(2 * ITEMS)}
    db.execute("SELECT rdf.load_data(%s, 'turtle')", [PREFIX + ":root :has _:n0 . " + "".join(
        f"_:n{n} :number {n * 1000}; :to {', '.join(f'_:n{to}' for to in targets)} ."
        for n, targets in edges.items())])
    found = [reachable(edges, start) for start in range(3)]
    cases = {
        "SELECT ?a ?b { VALUES ?a { 0 1000 0 2000 } ?x :number ?a; :to+ [ :number ?b ] }":
            [(a * 1000, b * 1000) for a in (0, 1, 0, 2) for b in found[a]],
        "SELECT (0 AS ?a) ?b { :root (:has|:to|:number)+ ?b FILTER isLiteral(?b) }":
            [(0, b * 1000) for b in found[0] | {0}],
        "SELECT (0 AS ?a) ?b { ?x :number ?b FILTER EXISTS { :root (:has|:to)+ ?x } }":
            [(0, b * 1000) for b in found[0] | {0}],
        "SELECT (0 AS ?a) (COUNT(*) AS ?b) { ?x :has* ?y }": [(0, 2 * len(edges) + 2)]}
    describe = "SELECT count(*) FROM rdf.construct('DESCRIBE <http://e/root>')"

    db.execute(LITTLE_MEMORY)
    for query, expected in cases.items():
        assert sorted(select(db, query, "a int, b int")) == sorted(expected), query
    assert db.value(describe) == 1 + sum(1 + len(edges[n]) for n in found[0] | {0})

    db.execute("SET temp_file_limit = 0")
    for query in "{ :root (:has|:to)+ ?y }", "{ ?x :has* ?y }":
        assert "temp_file_limit" in str(db.error(
            "SELECT rdf.rows(%s)", [f"{PREFIX} SELECT (COUNT(*) AS ?n) {query}"]))


def test_what_is_kept_for_joins_follows_transactions(store):
    query, columns, expected = CASES["chain"]
    store = store.connect()
    assert len(select(store, query, columns)) == len(expected)
    store.execute("BEGIN")
    store.execute("SELECT rdf.update(%s)", [PREFIX + "INSERT { ?i :n -1 } WHERE { ?i :n ?n }"])
    assert len(select(store, query, columns)) == 4 * len(expected)
    store.execute("ROLLBACK")
    assert len(select(store, query, columns)) == len(expected)


def test_plan_starts_from_the_selective_pattern(store):
    lines = plan(store, "SELECT * { ?i :name ?name; :tag ?t; :n 17 }", run=True).splitlines()
    assert lines[0].startswith("Scan ?i <http://e/n> ")
    assert lines[0].endswith("(rows=1 actual=1)")


def test_plan_measures_how_patterns_overlap(db):
    """Counts alone would say that all 200 makers are among the 200 things in :region7."""
    lines = [f":place{n} :in :region{n % 50} ." for n in range(10000)]
    lines += [f":item{n} :maker :place{n % 200}; :weight {n} ." for n in range(100000)]
    db.execute("SELECT rdf.load_data(%s, 'turtle')", [PREFIX + "\n".join(lines)])
    last = plan(db, "SELECT * { ?i :weight ?w; :maker ?m . ?m :in :region7 }", run=True)
    estimate, actual = map(int, re.findall(r"rows=(\d+) actual=(\d+)", last)[-1])
    assert actual == 2000 and estimate < 3 * actual


def test_equality_filters_become_lookups(store):
    assert "?i <http://e/owner> <http://e/i5>" in plan(
        store, "SELECT * { ?i :owner ?o FILTER(?o = :i5) }")
    assert "Lookup" in plan(store, "SELECT * { ?i :n ?a . ?j :ownerNumber ?b FILTER(?a = ?b) }")
    assert "Hash Join on" in plan(store, CASES["join on computed keys"][0])


@pytest.mark.parametrize("name", [
    "optional that only an equality connects", "not exists that only an equality connects",
    "optional that only computed keys connect", "not exists that only computed keys connect",
    "join on computed numbers", "join on what BIND and an aggregate give",
    "optional on computed numbers"])
def test_an_equality_makes_no_cross_product(store, name):
    steps = plan(store, CASES[name][0], run=True)
    assert max(map(int, re.findall(r"actual=(\d+)", steps))) <= ITEMS


@pytest.mark.parametrize("pattern", [
    "?i :n ?n FILTER(?v = ?n)", "OPTIONAL { ?i :n ?n FILTER(?v = ?n) } FILTER BOUND(?i)",
    "FILTER EXISTS { ?i :n ?n FILTER(?v = ?n) }"])
def test_equal_values_in_different_terms_are_not_joined_as_terms(store, pattern):
    assert len(select(store, f"SELECT ?v {{ :odd :mixed ?v . {pattern} }}", "v text")) == 5


@pytest.mark.parametrize("pattern", ["?j :v ?b FILTER(?a = ?b)",
                                     "OPTIONAL { ?j :v ?b FILTER(?a = ?b) }"])
def test_a_join_by_value_finds_every_equal_pair(db, pattern):
    halfway = "1.000000059604644775390625"  # between two floats
    typed = {"float": ["1", "0.1", "1.0000001", "NaN", "INF"], "boolean": ["1"], "int": ["01", "x"],
             "dateTime": ["2020-01-01T01:00:00+01:00", "2020-01-01T00:00:00"],
             "date": ["2020-01-02+12:00", "2020-01-01-12:00"],
             "time": ["01:00:00+01:00", "00:00:00Z"],
             "duration": ["P1Y", "P12M", "PT60M", "PT1H"], "gYear": ["2020Z", "2020+00:00"]}
    values = [f'"{text}"^^xsd:{name}' for name, texts in typed.items() for text in texts] + [
        "1", "1.0", "1e0", "0", "-0e0", "0.1", "1e-1", "true", '"1"', '"1"@en', '"1"^^:unit', ":a",
        "16777216", "16777217", "1e39", "1" + "0" * 39, halfway + "e0", halfway + "00001"]
    db.execute("SELECT rdf.update(%s)", [f"{PREFIX} INSERT DATA {{ :s :v {', '.join(values)} }}"])
    query = f"SELECT ?a ?b {{ ?i :v ?a . {pattern} }}"
    assert "the key of" in plan(db, query)
    joined = sorted(select(db, query, "a rdfterm, b rdfterm"), key=repr)
    db.execute("SET sparql_fdw.enable_rewrites = off")
    assert joined == sorted(select(db, query, "a rdfterm, b rdfterm"), key=repr)
    assert len(joined) > 2 * len(values)


def test_values_reach_into_a_subquery_that_groups(store):
    steps = plan(store, CASES["values for the key of a subquery"][0], run=True)
    assert max(map(int, re.findall(r"actual=(\d+)", steps))) < 100


def test_minus_takes_a_union_branch_by_branch(store):
    steps = plan(store, CASES["minus between unions"][0])
    assert re.findall(r"Hash Join on (\S+) ", steps) == ["?i", "?j"]


def test_range_filter_reads_only_its_range(store):
    steps = plan(store, "SELECT * { ?i ?p ?n FILTER(?n > 5989) }", run=True)
    assert re.findall(r"actual=(\d+)", steps)[:2] == ["13", "11"]  # with 5e0 and 05 at first
    assert "by range  (rows=10 actual=10)" in plan(
        store, "SELECT * { ?i :n ?n FILTER(?n > 100 && ?n <= 110) }", run=True)
