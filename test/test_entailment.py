"""Entailment regimes: the W3C tests, RDFS against naive inference, and OWL RL's rules."""

import itertools
import random
from collections import Counter, defaultdict

import pytest

from support.database import rolled_back
from w3c.manifest import entries
from w3c.runner import check_query

NAMESPACES = {"rdf:": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
              "rdfs:": "http://www.w3.org/2000/01/rdf-schema#",
              "owl:": "http://www.w3.org/2002/07/owl#", ":": "http://example.org/"}
PROLOGUE = "".join(f"PREFIX {prefix} <{iri}> " for prefix, iri in NAMESPACES.items())
TYPE, SUBCLASS, SUBPROPERTY = "rdf:type", "rdfs:subClassOf", "rdfs:subPropertyOf"
DOMAIN, RANGE, RESOURCE = "rdfs:domain", "rdfs:range", "rdfs:Resource"


def regimes(test):
    def names(property):
        nodes = [node for value in test["action"].all(property)
                 for node in ([value] if value.term.kind == "iri"
                              else test["action"].items(property))]
        return {node.iri.rsplit("/", 1)[-1] for node in nodes}

    listed = names("entailmentRegime")
    owl_rl = "OWL-RDF-Based" in listed and "RL" in names("EntailmentProfile")
    return [name.lower() for name in ("RDF", "RDFS") if name in listed] + ["owl-rl"] * owl_rl


@pytest.mark.parametrize("test", [
    entry for entry in entries("w3c/sparql/sparql11/entailment/manifest.ttl")
    if entry is None or regimes(entry.values[0])])
def test_w3c(shared, module_db, test):
    for regime in regimes(test):
        check_query(module_db, test, entailment=regime)


def update(db, text):
    db.execute("SELECT rdf.update(%s)", [PROLOGUE + text])


def shorten(term):
    for prefix, iri in NAMESPACES.items():
        if term.startswith("<" + iri):
            return prefix + term[len(iri) + 1:-1]
    return term


def select(db, regime, pattern, variables="x", dataset=""):
    """The sorted rows, or the sorted values if there is one variable."""
    rows = db.rows(f"""SELECT * FROM rdf.query(%s, entailment => %s)
                       AS ({", ".join(name + " rdfterm" for name in variables)})""",
                   [f"{PROLOGUE} SELECT ?{' ?'.join(variables)} {dataset} {{ {pattern} }}", regime])
    rows = sorted(tuple(shorten(term) for term in row if term) for row in rows)
    return [row[0] for row in rows] if len(variables) == 1 else rows


def rdfs_axioms():
    signatures = """rdf:type Resource Class; rdfs:domain Property Class; rdfs:range Property Class;
        rdfs:subPropertyOf Property Property; rdfs:subClassOf Class Class;
        rdf:subject Statement Resource; rdf:predicate Statement Resource;
        rdf:object Statement Resource; rdfs:member Resource Resource; rdf:first List Resource;
        rdf:rest List List; rdfs:seeAlso Resource Resource; rdfs:isDefinedBy Resource Resource;
        rdfs:comment Resource Literal; rdfs:label Resource Literal; rdf:value Resource Resource"""
    for property, *classes in map(str.split, signatures.split(";")):
        for relation, name in zip([DOMAIN, RANGE], classes):
            in_rdf = name in ("Property", "Statement", "List")
            yield property, relation, ("rdf:" if in_rdf else "rdfs:") + name
    yield from [(name, SUBCLASS, "rdfs:Container") for name in ("rdf:Alt", "rdf:Bag", "rdf:Seq")]
    yield "rdfs:ContainerMembershipProperty", SUBCLASS, "rdf:Property"
    yield "rdfs:Datatype", SUBCLASS, "rdfs:Class"
    yield "rdfs:isDefinedBy", SUBPROPERTY, "rdfs:seeAlso"
    yield "rdf:XMLLiteral", TYPE, "rdfs:Datatype"
    yield "rdf:nil", TYPE, "rdf:List"


def rdfs_closure(graph):
    triples = set(graph) | set(rdfs_axioms())
    if any(p == "rdf:_1" for _, p, _ in graph):
        triples |= {("rdf:_1", TYPE, "rdfs:ContainerMembershipProperty"),
                    ("rdf:_1", DOMAIN, RESOURCE), ("rdf:_1", RANGE, RESOURCE)}
    while True:
        objects = defaultdict(list)
        for s, p, o in triples:
            objects[s, p].append(o)
        new = set()
        for s, p, o in triples:
            new |= {(s, TYPE, RESOURCE), (o, TYPE, RESOURCE), (p, TYPE, "rdf:Property")}
            new |= {(s, TYPE, c) for c in objects[p, DOMAIN]}
            new |= {(o, TYPE, c) for c in objects[p, RANGE]}
            new |= {(s, q, o) for q in objects[p, SUBPROPERTY]}
            if p in (TYPE, SUBCLASS, SUBPROPERTY):
                new |= {(s, p, above) for above in objects[o, SUBCLASS if p == TYPE else p]}
            if p == TYPE:
                new |= {"rdf:Property": {(s, SUBPROPERTY, s)},
                        "rdfs:Class": {(s, SUBCLASS, s), (s, SUBCLASS, RESOURCE)},
                        "rdfs:ContainerMembershipProperty": {(s, SUBPROPERTY, "rdfs:member")},
                        "rdfs:Datatype": {(s, SUBCLASS, "rdfs:Literal")}}.get(o, set())
        if new <= triples:
            return {triple for triple in triples if not triple[0].startswith('"')}
        triples |= new


def random_graph(rng, redefines_rdfs):
    classes = [":A", ":B", ":C", ":D", "rdf:Bag", "rdfs:Class", "rdf:Property", "rdfs:Container",
               "rdfs:Literal", "rdfs:Datatype", "rdfs:ContainerMembershipProperty"]
    properties = [":p", ":q", ":r", "rdfs:isDefinedBy", "rdfs:member", "rdf:_1"]
    things = [":a", ":b", ":c", ":A", ":p"]
    if redefines_rdfs:
        classes += [RESOURCE]
        properties += [TYPE, SUBCLASS, SUBPROPERTY, DOMAIN]
    shapes = [(classes, [SUBCLASS], classes), (classes, [SUBCLASS], classes),
              (properties, [SUBPROPERTY], properties + [TYPE]),
              (properties, [DOMAIN, RANGE], classes), (things, [TYPE], classes),
              (things, properties[:6], things + ['"text"']), (things, properties, things)]
    return {tuple(map(rng.choice, rng.choice(shapes))) for _ in range(rng.randint(1, 14))}


@pytest.mark.parametrize("seed", range(24))
def test_rdfs_agrees_with_naive_inference(module_db, seed):
    rng = random.Random(seed)
    graph = random_graph(rng, redefines_rdfs=seed % 4 == 0)
    closure = rdfs_closure(graph)
    ours = [triple for triple in sorted(closure) if triple[0].startswith(":")] or sorted(closure)
    patterns = [("?x", "?y", "?z"), ("?x", "?y", "?x")]
    patterns += [("?x", p, "?z") for p in (TYPE, SUBCLASS, SUBPROPERTY, ":p")]
    for _ in range(20):
        triple = rng.choice(ours)
        hidden = rng.choice(list(itertools.product([False, True], repeat=3)))
        patterns.append(tuple(variable if hide else term
                              for term, variable, hide in zip(triple, ["?x", "?y", "?z"], hidden)))
    patterns += [("?x", TYPE, c) for c in {c for _, p, c in ours if p == TYPE}]

    with rolled_back(module_db):
        triples = " . ".join(map(" ".join, graph))
        update(module_db, f"INSERT DATA {{ {triples} GRAPH :g {{ {triples} }} }}")
        for number, pattern in enumerate(patterns):
            matches = [dict(zip(pattern, triple)) for triple in closure
                       if all(term == (triple[pattern.index(part)] if part[0] == "?" else part)
                              for part, term in zip(pattern, triple))]
            text = " ".join(pattern)
            if number % 3 == 2:
                text = f"GRAPH ?g {{ {text} }}"
            actual = select(module_db, "rdfs", text, "xyz")
            assert Counter(actual) == Counter(
                tuple(match[v] for v in ("?x", "?y", "?z") if v in match)
                for match in matches), (text, graph)


REPEATED = [TYPE, SUBCLASS, f"^{SUBCLASS}", SUBPROPERTY, DOMAIN, ":p", "rdfs:member",
            "rdfs:seeAlso", f"{SUBCLASS}|:q", f":p/{TYPE}", f"!({TYPE}|{SUBCLASS}|{SUBPROPERTY})"]


@pytest.mark.parametrize("regime", ["rdf", "rdfs", "owl-rl"])
@pytest.mark.parametrize("seed", range(5))
def test_a_repeated_path_walks_the_entailed_triples(module_db, regime, seed):
    rng = random.Random(seed)
    graph = " . ".join(map(" ".join, sorted(random_graph(rng, redefines_rdfs=seed % 4 == 0))))
    with rolled_back(module_db):
        update(module_db, f"INSERT DATA {{ {graph} GRAPH :g {{ {graph} }} GRAPH :h {{:c :p 1}} }}")
        for template, dataset in [("%s", ""), ("GRAPH ?g { %s } FILTER(?g = :g)", ""),
                                  ("GRAPH ?g { %s }", "FROM NAMED :h"), ("%s", "FROM :g FROM :h")]:
            entailed = select(module_db, regime, template % "?x ?p ?y", "xpy", dataset)
            update(module_db, "INSERT DATA { GRAPH :all { %s } }"
                   % " . ".join(map(" ".join, entailed)))
            for link, repetition in itertools.product(REPEATED, "+*?"):
                s, _, o = rng.choice(entailed)
                s, o = rng.choice([("?x", "?y"), ("?x", "?y"), ("?x", "?x"), (s, "?y"), ("?x", o),
                                   (s, o)])
                pattern = f"{s} ({link}){repetition} {o}"
                assert (select(module_db, regime, template % pattern, "xy", dataset)
                        == select(module_db, "simple", pattern, "xy", "FROM :all")), pattern
            update(module_db, "DROP GRAPH :all")


OWL_CASES = {
    "inverse": (":p owl:inverseOf :q . :a :p :b . :c :q :d", "{ :b :q ?x } UNION { ?x :p :c }",
                [":a", ":d"]),
    "symmetric and transitive": (
        ":p a owl:SymmetricProperty, owl:TransitiveProperty . :a :p :b . :c :p :b", ":a :p ?x",
        [":a", ":b", ":c"]),
    "equivalent properties": (":p owl:equivalentProperty :q . :a :q :b", ":a :p ?x", [":b"]),
    "functional": (":p a owl:FunctionalProperty . :a :p :b, :c . :b :q :d", "?x :q :d",
                   [":b", ":c"]),
    "inverse functional": (":p a owl:InverseFunctionalProperty . :a :p 1 . :b :p 1 . :c :p 2",
                           ":a owl:sameAs ?x", [":a", ":b"]),
    "everything is itself": (":a :p :b", ":a owl:sameAs ?x", [":a"]),
    "chain": (":uncle owl:propertyChainAxiom (:parent :brother) . :a :parent :b . :b :brother :c",
              ":a :uncle ?x", [":c"]),
    "key": (":C owl:hasKey (:p :q) . :a a :C; :p 1; :q 2 . :b a :C; :p 1; :q 2 ."
            ":c a :C; :p 1; :q 3 . :d :p 1; :q 2", ":a owl:sameAs ?x", [":a", ":b"]),
    "intersection": (":C owl:equivalentClass [ owl:intersectionOf (:A :B) ] . :a a :A, :B ."
                     ":b a :A . :c a :C", "?x a :C, :B", [":a", ":c"]),
    "union and enumeration": (":C owl:unionOf (:A [ owl:oneOf (:b) ]) . :a a :A", "?x a :C",
                              [":a", ":b"]),
    "some values": (":C owl:onProperty :p; owl:someValuesFrom :D . :a :p [ a :D ] . :b :p []",
                    "?x a :C", [":a"]),
    "all values": (":a a [ owl:onProperty :p; owl:allValuesFrom :D ]; :p :b, 1", "?x a :D", [":b"]),
    "has value": (":C owl:onProperty :p; owl:hasValue 1 . :a a :C . :b :p 1", "?x a :C; :p 1",
                  [":a", ":b"]),
    "at most one": (":a a [ owl:onProperty :p; owl:maxCardinality 1 ]; :p :b, :c",
                    ":b owl:sameAs ?x", [":b", ":c"]),
    "path": (":p a owl:SymmetricProperty . :q owl:inverseOf :p . :r rdfs:subPropertyOf :q ."
             ":b :p :a . :b :r :c . :d :s :c", ":a :p+ ?x", [":a", ":b", ":c"]),
    "path over a chain": (":g owl:propertyChainAxiom (:p :p) . :a :p :b . :b :p :c . :c :p :d ."
                          ":d :p :e", "{ :a :g+ ?x } UNION { ?x :g+ :c }", [":a", ":c", ":e"]),
    "path from anywhere": (":p owl:inverseOf :q . :b :q :a . :c :q :b", "?x :p+ ?y",
                           [":a", ":a", ":b"]),
    "path through the same": (":a :p :b . :b owl:sameAs :c . :c :p :d", ":a :p+ ?x",
                              [":b", ":c", ":d"]),
    "optional transitive step": (":p a owl:TransitiveProperty . :a :p :b . :b :p :c", ":a :p? ?x",
                                 [":a", ":b", ":c"]),
    "negated set": (":p owl:inverseOf :q . :r owl:inverseOf :s . :b :q :a . :c :s :a . :d :q :b",
                    "{ :a !(:r|owl:sameAs) ?x } UNION { :a !(:r|:q|owl:sameAs)+ ?x }",
                    [":b", ":b", ":d"]),
    "circular list": (":C owl:unionOf :l . :l rdf:first :A; rdf:rest :l . :a a :A", "?x a :C", []),
}


@pytest.mark.parametrize("data, pattern, expected", OWL_CASES.values(), ids=OWL_CASES)
def test_owl_rl(module_db, data, pattern, expected):
    with rolled_back(module_db):
        update(module_db, f"INSERT DATA {{ {data} GRAPH :g {{ {data} }} }}")
        assert select(module_db, "owl-rl", pattern) == expected
        assert select(module_db, "owl-rl", f"GRAPH ?g {{ {pattern} }}") == expected


@pytest.mark.parametrize("regime", ["rdfs", "owl-rl"])
def test_each_graph_has_its_own_schema(db, regime):
    update(db, """INSERT DATA { :Cat rdfs:subClassOf :Animal
        GRAPH :g1 { :Dog rdfs:subClassOf :Animal . :rex a :Dog . :tom a :Cat }
        GRAPH :g2 { :fido a :Dog . :moby a :Animal } }""")
    assert select(db, regime, "GRAPH ?g { ?x a :Animal }", "gx") == [(":g1", ":rex"),
                                                                     (":g2", ":moby")]
    assert select(db, regime, "GRAPH :g1 { ?x a :Animal }") == [":rex"]
    assert select(db, regime, "GRAPH ?g { ?x a :Animal }", dataset="FROM NAMED :g2") == [":moby"]
    assert select(db, regime, "?x a :Animal", dataset="FROM :g1 FROM :g2") == [":fido", ":moby",
                                                                               ":rex"]


@pytest.mark.parametrize("regime", ["rdfs", "owl-rl"])
def test_negation_and_paths_see_inferred_triples(db, regime):
    update(db, """INSERT DATA { :mother rdfs:subPropertyOf :parent . :parent rdfs:range :Parent .
                                :a :mother :b . :b :parent :c }""")
    assert select(db, regime, "?x :parent ?y FILTER NOT EXISTS { ?x a :Parent }") == [":a"]
    assert select(db, regime, ":a :parent+ ?x") == [":b", ":c"]
    assert select(db, regime, ":b ^:parent|:parent ?x") == [":a", ":c"]


@pytest.mark.parametrize("regime, term", [("rdf", "rdf:nil"), ("rdfs", RESOURCE),
                                          ("owl-rl", "owl:Thing"), ("owl-rl", "owl:sameAs")])
def test_an_empty_path_joins_terms_that_are_only_inferred(db, regime, term):
    update(db, "INSERT DATA { :a :p 1 GRAPH :g { :a :p 1 } GRAPH :h { :b :q :c } }")
    nodes = select(db, regime, "SELECT DISTINCT ?x { { ?x ?p ?o } UNION { ?s ?p ?x } }")
    assert {":p", term} < set(nodes)
    for pattern in ["?x :r* ?x", "?x :r? ?y", "GRAPH ?g { ?x :r* ?y } FILTER(?g = :g)"]:
        assert select(db, regime, pattern) == nodes
    assert select(db, regime, f"VALUES ?x {{ :p :q {term} }} ?x :r* ?y") == [":p", term]


def test_a_path_sees_that_a_term_is_the_same_as_itself(db):
    update(db, "INSERT DATA { :a :p :b . :b :p 1 }")
    assert (select(db, "owl-rl", "?x owl:sameAs+ ?y", "xy")
            == select(db, "owl-rl", "?x owl:sameAs ?y", "xy"))
    assert select(db, "owl-rl", ":a (owl:sameAs/:p/owl:sameAs)+ ?x") == [":b"]
    assert select(db, "owl-rl", ":a (!:p)+ ?x") == [":a"]
    assert select(db, "owl-rl", ":absent owl:sameAs+ ?x") == []


@pytest.mark.parametrize("path", [":like", ":like+", ":like*", "(!:code)+"])
def test_a_path_sees_what_is_transitive_through_a_literal(db, path):
    update(db, """INSERT DATA { :like a owl:TransitiveProperty, owl:SymmetricProperty .
                                :a :like 1 . :b :like 1 }""")
    assert select(db, "owl-rl", f":a {path} ?x FILTER (?x = :b)") == [":b"]


@pytest.mark.parametrize("regime", ["rdfs", "owl-rl"])
def test_a_foreign_table_follows_writes_and_stores_nothing(db, regime):
    update(db, "INSERT DATA { :rex a :Dog . :tom :purrs true }")
    db.execute("""CREATE FOREIGN TABLE animal (iri text OPTIONS (subject 'true')) SERVER rdf_local
                  OPTIONS (class '<http://example.org/Animal>', entailment %s);
                  SET plan_cache_mode = force_generic_plan;
                  PREPARE animals AS SELECT right(iri, 3) FROM animal ORDER BY 1""", [regime])
    assert db.column("EXECUTE animals") == []
    update(db.connect(), "INSERT DATA { :Dog rdfs:subClassOf :Animal }")
    assert db.column("EXECUTE animals") == ["rex"]
    with rolled_back(db):
        update(db, "INSERT DATA { :purrs rdfs:domain :Animal }")
        assert db.column("EXECUTE animals") == ["rex", "tom"]
    db.execute("SET default_transaction_read_only = on")
    assert db.column("EXECUTE animals") == ["rex"]
    assert db.value("SELECT count(*) FROM rdf.quads") == 3


def test_memory_limit_stops_chaining_but_not_rdfs(db):
    chain = "".join(f":c{i} rdfs:subClassOf :c{i + 1} . " for i in range(300))
    update(db, f"INSERT DATA {{ {chain} :a a :c0 }}")
    db.execute("SET sparql_fdw.entailment_memory = '1MB'")
    assert select(db, "rdfs", "?x a :c300") == [":a"]
    assert len(select(db, "rdfs", ":c0 rdfs:subClassOf+ ?x")) == 302
    assert db.error("SELECT rdf.ask('ASK { ?s a+ ?o }', entailment => 'rdfs')").pgcode == "53400"
    assert db.error("SELECT rdf.ask('ASK { ?s ?p ?o }', entailment => 'owl-rl')").pgcode == "53400"
    db.execute("RESET sparql_fdw.entailment_memory")
    assert select(db, "owl-rl", "?x a :c300") == [":a"]


def test_a_triple_that_follows_twice_counts_once(db):
    update(db, "INSERT DATA { :rex a :Dog, :Animal . :Dog rdfs:subClassOf :Animal }")
    for projection in ["(COUNT(*) AS ?x)", "(COUNT(DISTINCT ?a) AS ?x)",
                       "DISTINCT (COUNT(?a) AS ?x)"]:
        (count,) = select(db, "rdfs", f"SELECT {projection} {{ ?a a :Animal }}")
        assert count.startswith('"1"')


def test_rdfs_uses_a_closure(db):
    update(db, "INSERT DATA { :rex a :Dog . :Dog rdfs:subClassOf :Animal }")
    db.execute("SELECT rdf.materialize_path('hierarchy', 'rdfs:subClassOf+')")
    for pattern in ["?x a :Animal", "?x rdfs:subClassOf* :Animal"]:
        plan = db.column("SELECT rdf.explain(%s, entailment => 'rdfs')",
                         [f"{PROLOGUE} SELECT * {{ {pattern} }}"])
        assert "hierarchy" in "".join(plan)


def test_rdfs_leaves_the_data_to_the_query_when_vocabularies_are_loaded(db):
    axioms = " . ".join(map(" ".join, rdfs_axioms()))
    dogs = "".join(f":dog{i} a :Dog . " for i in range(10000))
    update(db, f"""INSERT DATA {{ {axioms} . {dogs} :Dog rdfs:subClassOf :Animal .
        owl:DataRange rdfs:subClassOf rdfs:Datatype . :Size a owl:DataRange .
        owl:onDatatype rdfs:domain rdfs:Datatype ; rdfs:range rdfs:Datatype .
        :Age owl:onDatatype :Number }}""")
    db.execute("SET sparql_fdw.entailment_memory = '1MB'")
    assert len(select(db, "rdfs", "?x a :Animal")) == 10000
    assert {":Age", ":Number", ":Size"} < set(select(db, "rdfs", "?x rdfs:subClassOf rdfs:Literal"))


def test_a_standby_follows_the_primarys_writes(make_cluster):
    primary = make_cluster()
    db = primary.connect()
    db.execute("CREATE EXTENSION sparql_fdw")
    update(db, "INSERT DATA { :rex a :Dog . :tom :purrs true . :Dog rdfs:subClassOf :Animal }")
    standby = make_cluster(copy_of=primary, standby=True)
    replica = standby.connect()
    for change, expected in [("", [":rex"]),
                             ("INSERT DATA { :purrs rdfs:domain :Dog }", [":rex", ":tom"]),
                             ("DELETE WHERE { ?c rdfs:subClassOf ?d }", [])]:
        update(db, change)
        standby.wait_for_replay(primary)
        for regime in ["rdfs", "owl-rl"]:
            assert select(replica, regime, "?x a :Animal") == expected


def test_a_closure_does_not_hide_inferred_links(db):
    update(db, "INSERT DATA { :A rdfs:subClassOf :B . :C owl:equivalentClass :B }")
    db.execute("SELECT rdf.materialize_path('hierarchy', 'rdfs:subClassOf+')")
    assert select(db, "owl-rl", ":A rdfs:subClassOf+ ?x") == [":B", ":C"]
