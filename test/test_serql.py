"""SeRQL: each production with its answer, locally and as SPARQL at an endpoint; Sesame's suite."""

import pytest

from support.database import rolled_back
from w3c.compare import assert_same_graph
from w3c.manifest import entries
from w3c.runner import answer, load_dataset

DATA = """
@prefix : <http://e/> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
:ann :name "Ann" ; :age 30 ; :knows :bob, :cy ; :home [ :city "Oslo" ] .
:bob :name "Bob" ; :age 25 ; :knows :cy ; :debt -1.5 .
:cy :name "C.y"@en .
:said a rdf:Statement ; rdf:subject :ann ; rdf:predicate :knows ; rdf:object :bob ; :by :cy .
:g1 { :ann :likes :tea . :tea :name "Tea" }
:g2 { :bob :likes :tea }
"""
NAMESPACES = " USING NAMESPACE e = <http://e/>, unused = <http://u/>"
AGES = "select a from {} e:age {a}"
NAMED = "select x from {x} e:name {}"
AGED = "select x from {x} e:age {}"
KNOWN = "select x from {} e:knows {x}"

# A row is its values, without the namespace; "-" is unbound.
TABLES = {
    "SELECT * FROM {x} e:age {a}": "ann 30, bob 25",
    "select first-name.1 from {<http://e/bob>} e:name {first-name.1}": "Bob",
    'select a as "Age now", "k", e:k, -2, null from {e:ann} e:age {a}': "30 k k -2 -",
    'select label(n) as "n", lang(n) from {e:cy} e:name {n}': "C.y en",
    "select localName(x), namespace(x), label(x) from {x} e:debt {}": "bob  -",
    "select datatype(d) from {} e:debt {d}": "http://www.w3.org/2001/XMLSchema#decimal",
    "select distinct x from {x} e:knows {}": "ann, bob",
    "select a from {} e:age {a} order by a desc limit 1": "30",
    "select a from {} e:age {a} order by a limit +5 offset 1": "30",
    "select p from {e:bob} p {e:cy}": "knows",
    'select x from {x} e:name {"C.y"@en}': "cy",
    'select x from {x} e:age {"25"^^xsd:integer}; e:debt {-1.5}': "bob",
    "select c from {e:ann} e:home {} e:city {c}": "Oslo",
    "select n, a from {e:ann} e:knows {} e:name {n}; e:age {a}": "Bob 25",
    "select n from {x} e:debt {}, {x} e:name {n}": "Bob",
    "select a, b from {} e:knows {a, b}": "bob cy, cy bob",
    "select x from {e:ann, e:bob} e:knows {x}": "cy",
    "select o, w from {{e:ann} e:knows {o}} e:by {w}": "bob cy",
    "select x, a from {x} e:name {}; [e:age {a}]": "ann 30, bob 25, cy -",
    "select x, a from {x} e:name {}; [e:age {a} where a > 26]; e:knows {e:cy}": "ann 30, bob -",
    "select y, a from {e:ann} e:knows {y} [e:age {a}]": "bob 25, cy -",
    "select x, a from [{x} e:age {a} where a < 26], {x} e:name {}": "ann -, bob 25, cy -",
    "select x, c, d from {x} e:age {}; [e:home {} [e:city {c}]]; [e:debt {d}]":
        "ann Oslo -, bob - -1.5",
    "select x from {x} e:debt {} union ({x} e:home {h}, {h} e:city {})": "ann, bob",
    "select g, x from context g {x} e:likes {}": "g1 ann, g2 bob",
    "select a from context e:g2 {x} e:likes {} from {x} e:age {a}": "25",
    "select x, n from context g {x} e:likes {} [e:name {n}]": "ann Tea, bob -",
    f"{AGES} where true": "25, 30",
    f"{AGES} where false or a = 25 and not a != 25": "25",
    f"{AGES} where (true or a = 25) and a >= 30 and a <= 30.0": "30",
    f"{AGES} where a >= all (select b from {{}} e:age {{b}})": "30",
    f"{AGES} where a < any (select b from {{}} e:age {{b}})": "25",
    f"{AGES} where a > all (select b from {{}} e:none {{b}})": "25, 30",
    f"{AGES} where a > all (select b from {{}} e:name {{b}})": "",
    f"{AGES} where a in (select b from {{}} e:age {{b}} order by b limit 1)": "25",
    f"{AGES} where a in (1, 30)": "30",
    f"{NAMED} where x in (select y from {{}} e:knows {{y}})": "bob, cy",
    f"{NAMED} where x in (select y from {{y}} e:debt {{}} union select z from {{z}} e:home {{}})":
        "ann, bob",
    f"{NAMED} where exists (select y from {{x}} e:knows {{y}})": "ann, bob",
    f"{NAMED} where not exists (select * from {{}} e:knows {{y}} where y = x)": "ann",
    'select n from {} e:name {n} where n like "*.*"': "C.y",
    'select n from {} e:name {n} where n like "b*" ignore case or n like "A"': "Bob",
    f'{NAMED} where x like "*/a*"': "ann",
    "select p from {e:ann} p {o} where isLiteral(o)": "age, name",
    "select p from {e:ann} p {o} where isURI(o)": "knows, knows",
    "select p from {e:ann} p {o} where isBNode(o)": "home",
    "select p from {e:ann} p {o} where isResource(o)": "home, knows, knows",
    f"{NAMED}; [e:age {{a}}] where a = null": "cy",
    f"{NAMED}; [e:age {{a}}] where null != a": "ann, bob",
    "select n from {} e:name {n} where lang(n) = null": "Ann, Bob",
    f"{AGED} union {KNOWN}": "ann, bob, cy",
    f"{AGED} union all {KNOWN}": "ann, bob, bob, cy, cy",
    f"{NAMED} minus {KNOWN}": "ann",
    f"{AGED} intersect {KNOWN}": "bob",
    f"{NAMED} minus {AGED} minus {KNOWN}": "bob, cy",
    f"({NAMED} minus {AGED}) minus {KNOWN}": "",
    "select x, a from {x} e:name {}; [e:age {a}] minus select x, a from {x} e:name {}; [e:no {a}]":
        "ann 30, bob 25",
    "select x, a from {x} e:name {}; [e:age {a}] intersect select x, null as a from {x} e:name {}":
        "cy -",
}
KNOWS = "construct * from {x} e:knows {y}"
GRAPHS = {
    KNOWS: "ann knows bob, ann knows cy, bob knows cy",
    "construct * from {e:cy} e:name {}; [e:age {}]": "cy name C.y",
    "construct {y} e:p {x}; e:q {1, 2} from {x} e:debt {}; e:knows {y}": "cy p bob, cy q 1, cy q 2",
    "construct {} e:p {x} from {x} e:knows {}": "_ p ann, _ p ann, _ p bob",
    "construct distinct {_:n} e:p {x} from {x} e:knows {}": "_ p ann, _ p bob",
    "construct {e:a} e:p {e:b}": "a p b",
    "construct * from {} e:age {a} order by a limit 1 offset 1": "ann age 30",
    "construct * from {} e:debt {} union construct {} e:p {a}; e:q {x} from {x} e:age {a} limit 0":
        "bob debt -1.5",
    f"{KNOWS} minus construct * from {{e:ann}} p {{}}": "bob knows cy",
    f"({KNOWS}) intersect (construct {{x}} e:knows {{e:bob}}; e:p {{1}} from {{x}} e:age {{}})":
        "ann knows bob",
}


@pytest.fixture(scope="module")
def people(cluster, make_oxigraph):
    endpoint = make_oxigraph()
    endpoint.load(DATA, "trig")
    with cluster.temporary_database() as db:
        db.execute("SELECT rdf.load_data(%s, 'trig')", [DATA])
        db.execute("CREATE SERVER far FOREIGN DATA WRAPPER sparql_fdw OPTIONS (endpoint %s)",
                   [endpoint.url])
        yield db


def brief(rows):
    def value(text):
        return "_" if text.startswith("_:") else text.replace("http://e/", "") if text else "-"
    return ", ".join(sorted(" ".join(value(text or "") for text in row) for row in rows))


@pytest.mark.parametrize("server", [None, "far"])
@pytest.mark.parametrize("query", TABLES)
def test_table_query(people, server, query):
    text = people.value("SELECT rdf.results(%s, 'csv', language => 'serql', server => %s)",
                        [query + NAMESPACES, server])
    assert brief(line.split(",") for line in text.splitlines()[1:]) == TABLES[query]


@pytest.mark.parametrize("server", [None, "far"])
@pytest.mark.parametrize("query", GRAPHS)
def test_graph_query(people, server, query):
    rows = people.rows("SELECT subject::text, rdf.str(predicate), rdf.str(object) "
                       "FROM rdf.construct(%s, language => 'serql', server => %s)",
                       [query + NAMESPACES, server])
    assert brief((subject.strip("<>"), *rest) for subject, *rest in rows) == GRAPHS[query]


@pytest.mark.parametrize("server", [None, "far"])
def test_columns_keep_names_that_sparql_forbids(people, server):
    query = 'select a-b, a_b, a_b as "A b" from {e:bob} e:age {a-b}; e:name {a_b}' + NAMESPACES
    assert people.column("SELECT rdf.rows(%s, language => 'serql', server => %s)",
                         [query, server]) == [{"a-b": 25, "a_b": "Bob", "A b": "Bob"}]


def test_blank_node_is_that_of_the_store(people):
    node = people.value("SELECT subject FROM rdf.quads WHERE predicate = '<http://e/city>'")
    assert people.column("SELECT subject FROM rdf.construct(%s, language => 'serql')",
                         [f"construct * from {{{node}}} p {{o}}"]) == [node]


def test_foreign_table(people):
    with rolled_back(people):
        people.execute("CREATE FOREIGN TABLE ages (a int) SERVER far "
                       "OPTIONS (language 'serql', query %s)", [AGES + NAMESPACES])
        assert people.column("SELECT a FROM ages WHERE a > 26") == [30]


def test_translation(people):
    assert people.value("SELECT rdf.to_sparql(%s, language => 'serql')",
                        ["select x from {x} e:age {a} where a > 1" + NAMESPACES]) == (
        "PREFIX e: <http://e/>\nSELECT ?x\nWHERE {\n  ?x e:age ?a .\n  FILTER(?a > 1)\n}")


@pytest.mark.parametrize("query, problem", [
    ("select x\nfrom {x} p y", 'line 2, column 12: expected "{", found "y"'),
    ("select y from {x} p {}", "column 8: variable y does not appear after FROM"),
    ("select x from {x} p {} where x", "expected a comparison, LIKE or IN"),
    ("select x from {x} p {} where x in (select a, b from {a} p {b})", "expected one column"),
    ("construct [{x} p {x}] from {x} p {}", "allowed only after FROM"),
    ("select x from {x} p {} union construct * from {x} p {}", "expected SELECT"),
])
def test_syntax_error(people, query, problem):
    error = people.error("SELECT rdf.parse(%s, language => 'serql')", [query])
    assert error.pgcode == "42601" and problem in error.diag.message_primary


@pytest.mark.parametrize("test", entries("serql/syntax/manifest.ttl"))
def test_sesame_syntax(shared, module_db, test):
    statement = "SELECT rdf.parse(rdf.to_sparql(%s, language => 'serql'))"
    if test["result"].iri.endswith("Correct"):
        assert module_db.value(statement, [test["action"].read()])
    else:
        assert "SeRQL" in str(module_db.error(statement, [test["action"].read()]))


@pytest.mark.parametrize("test", entries("serql/construct/manifest.ttl"))
def test_sesame_evaluation(shared, module_db, test):
    if test["entailment"].term.text != "RDF":
        pytest.skip("needs Sesame's own inference")
    with rolled_back(module_db):
        load_dataset(module_db, test["action"])
        actual = answer(module_db, test["action"]["query"].read(), language="serql")
    assert_same_graph(actual, test["result"].triples())


@pytest.mark.parametrize("entailment", ["simple", "rdfs"])
def test_direct_relations(people, entailment):
    def direct(path):
        query = f"select x from context e:zoo {path}" + NAMESPACES
        translated = people.value("SELECT rdf.to_sparql(%s, language => 'serql')", [query])
        serql, sparql = (people.column("SELECT rdf.rows(%s, language => %s, entailment => %s)",
                                       [text, language, entailment])
                         for text, language in [(query, "serql"), (translated, "sparql")])
        assert serql == sparql
        return [row["x"].removeprefix("http://e/") for row in serql]

    with rolled_back(people):
        people.execute("""SELECT rdf.update('PREFIX : <http://e/> INSERT DATA { GRAPH :zoo {
            :rex a :Dog, :Animal . :Dog rdfs:subClassOf :Mammal, :Animal .
            :Mammal rdfs:subClassOf :Animal .
            :p rdfs:subPropertyOf :q, :r . :q rdfs:subPropertyOf :r } }')""")
        assert direct("{e:rex} serql:directType {x}") == ["Dog"]
        assert direct("{x} sesame:directSubClassOf {e:Animal}") == ["Mammal"]
        assert direct("{e:rex} serql:directType {} serql:directSubClassOf {x}") == ["Mammal"]
        assert direct("{e:p} serql:directSubPropertyOf {x}") == ["q"]


def test_iri_resolves_against_the_base(db):
    assert db.column("""SELECT x FROM rdf.query('select IRI("b") as x', language => 'serql',
                                                base => 'http://e/a') AS (x text)""") == [
        "http://e/b"]
