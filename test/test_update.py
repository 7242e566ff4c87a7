"""rdf.update, beyond what the W3C suite asks: transactions, privileges, bindings and size."""

import json
import threading

import pytest

from support.store import wait_until_blocked


def update(db, text, **arguments):
    named = "".join(f", {name} => %s" for name in arguments)
    db.execute(f"SELECT rdf.update(%s{named})", ["PREFIX : <x:> " + text, *arguments.values()])


def values(db, pattern="?s ?p ?o"):
    query = f"PREFIX : <x:> SELECT ?o {{ {pattern} }} ORDER BY ?o"
    return db.column("SELECT o FROM rdf.query(%s) t(o text)", [query])


def test_operations_see_those_before_them(tx):
    update(tx, """INSERT DATA { :a :p 1, 2 }; DELETE DATA { :a :p 2 };
                  INSERT { :a :p ?next } WHERE { :a :p ?n BIND(?n + 10 AS ?next) };
                  COPY DEFAULT TO :g; CLEAR DEFAULT; INSERT DATA { :a :p 3 };
                  ADD :g TO DEFAULT""")
    assert values(tx) == ["1", "3", "11"]


def test_failure_undoes_the_whole_request(db):
    error = db.error("SELECT rdf.update('INSERT DATA { <x:a> <x:p> 1 }; DROP GRAPH <x:none>')")
    assert (error.pgcode, values(db)) == ("42704", [])


@pytest.mark.parametrize("text", ["INSERT DATA { <x:a> <x:p> '1'^^<type> }", "CREATE GRAPH <g>",
                                  "INSERT { ?s <x:p> 1 } WHERE { VALUES ?s { <a> } }"])
def test_relative_iris_need_a_base(tx, text):
    update(tx, text, base="http://e/")
    assert "relative IRI" in str(tx.error("SELECT rdf.update(%s)", [text]))


def test_empty_graphs_exist(tx):
    update(tx, "CREATE GRAPH :a; COPY :a TO :b; MOVE :b TO :c; CREATE SILENT GRAPH :a")
    assert values(tx, "GRAPH ?o {}") == ["x:a", "x:c"]
    assert tx.error("SELECT rdf.update('CREATE GRAPH <x:a>')").pgcode == "42710"


@pytest.mark.parametrize("others", [0, 20000], ids=["in memory", "spilled"])
def test_a_graph_outlasts_a_quad_that_the_same_request_deletes(tx, others):
    filler = "INSERT DATA { %s }" % " ".join(f":s{n} :p {n} ." for n in range(others))
    tx.execute("SET LOCAL maintenance_work_mem = '1MB'")
    update(tx, ";".join(f"INSERT DATA {{ GRAPH {graph} {{ :s :p 1 }} }}; {filler};"
                        f"DELETE DATA {{ GRAPH {graph} {{ :s :p 1 }} GRAPH :never {{ :s :p 1 }} }}"
                        for graph in (":a", ":b")))
    assert values(tx, "GRAPH ?o {}") == ["x:a", "x:b"]
    assert tx.value("SELECT rdf.verify()")


def test_with_replaces_only_the_default_graph(tx):
    update(tx, """INSERT DATA { :a :p 0 GRAPH :other { :a :p 1 } };
                  WITH :new INSERT { :a :p ?o }
                  WHERE { {?s ?p ?o} UNION { GRAPH ?g {?s ?p ?o} } }""")
    assert values(tx, "GRAPH :new { ?s ?p ?o }") == ["1"]


def test_blank_nodes_are_new_for_each_solution_and_request(tx):
    for _ in range(2):
        update(tx, """INSERT { _:a :p ?n . _:a :q ?n . ?made :r ?n }
                      WHERE { VALUES ?n { 1 2 } BIND(BNODE() AS ?made) }""")
    assert len(set(values(tx, "?o :p ?n ; :q ?n"))) == 4
    assert len(set(values(tx, "?o :r ?n"))) == 4


def test_quads_that_cannot_be_are_left_out(tx):
    update(tx, """INSERT { ?n :p 1 . :a ?n 2 . :a :p ?none . GRAPH ?n { :a :p 3 }
                           GRAPH ?none { :a :p 4 } :a :p 5 } WHERE { BIND(0 AS ?n) }""")
    assert tx.value("SELECT count(*) FROM rdf.quads") == 1


def test_deletions_precede_insertions_beyond_work_mem(tx):
    tx.execute("SET LOCAL work_mem = '64kB'; SET LOCAL maintenance_work_mem = '1MB'")
    update(tx, "INSERT DATA { :a :p %s }" % ", ".join(map(str, range(30_000))))
    update(tx, "DELETE { :a :p ?n } INSERT { :a :p ?m } WHERE { :a :p ?n BIND(?n + 1 AS ?m) }")
    assert values(tx) == [str(n) for n in range(1, 30_001)]


def test_bindings_and_dataset_arguments(tx):
    update(tx, "INSERT { GRAPH :g { ?s :p ?v } } WHERE {}",
           bindings=json.dumps({"s": "<x:a>", "v": '"} ; DROP ALL"'}))
    update(tx, "INSERT { ?s :q ?o } WHERE { ?s :p ?o }", default_graphs=["x:g"])
    assert values(tx, ":a :q ?o") == ["} ; DROP ALL"]
    assert tx.error("SELECT rdf.update('WITH <x:g> DELETE {} WHERE {}', named_graphs => '{}')"
                    ).pgcode == "22023"


def test_load_silent_leaves_the_rest_of_the_request(tx):
    update(tx, "INSERT DATA { :a :p 1 }; LOAD SILENT <file:///none>; INSERT DATA { :a :p 2 }")
    assert values(tx) == ["1", "2"]


def test_remote_update(tx, oxigraph):
    tx.execute("CREATE SERVER far FOREIGN DATA WRAPPER sparql_fdw "
               "OPTIONS (endpoint %s, update_endpoint %s)", [oxigraph.url, oxigraph.update_url])
    update(tx, "INSERT { :a rdfs:label ?v } WHERE {}", server="far", bindings='{"v": "7"}')
    assert oxigraph.query("ASK { <x:a> ?p 7 }")["boolean"] is True
    assert values(tx) == []


def test_waiting_update_reads_what_the_other_wrote(db):
    increment = "DELETE { :a :p ?n } INSERT { :a :p ?m } WHERE { :a :p ?n BIND(?n + 1 AS ?m) }"
    update(db, "INSERT DATA { :a :p 0 }")
    first, second = db.connect(), db.connect()
    first.execute("BEGIN")
    update(first, increment)
    waiting = threading.Thread(target=update, args=(second, increment))
    waiting.start()
    wait_until_blocked(db, second)
    first.execute("COMMIT")
    waiting.join()
    assert values(db) == ["2"]


def test_privileges(db):
    needs = {"INSERT DATA { <x:a> <x:p> 1 }": {"INSERT"},
             "DELETE DATA { <x:a> <x:p> 1 }": {"DELETE"},
             "INSERT { <x:a> <x:p> 1 } WHERE {}": {"INSERT"}, "DROP ALL": {"DELETE"},
             "DELETE WHERE { ?s ?p ?o }": {"SELECT", "DELETE"},
             "ADD DEFAULT TO <x:g>": {"SELECT", "INSERT"},
             "MOVE DEFAULT TO <x:g>": {"SELECT", "INSERT", "DELETE"}}
    role = db.create_role()
    user = db.connect(role)
    for text, privileges in needs.items():
        grant = (f"REVOKE ALL ON rdf.quads FROM {role}; "
                 f"GRANT {','.join(privileges)} ON rdf.quads TO {role}")
        for missing in privileges:
            db.execute(f"{grant}; REVOKE {missing} ON rdf.quads FROM {role}")
            assert user.error("SELECT rdf.update(%s)", [text]).pgcode == "42501"
        db.execute(grant)
        update(user, text)
    assert db.error("BEGIN READ ONLY; SELECT rdf.update('CLEAR ALL')").pgcode == "25006"


@pytest.mark.parametrize("statement", [
    "SELECT rdf.update('INSERT DATA { <x:a> <x:b> \"x\"^^rdf:langString }')",
    """INSERT INTO rdf.quads VALUES
        ('<x:a>', '<x:b>', '"x"^^<http://www.w3.org/1999/02/22-rdf-syntax-ns#langString>')""",
])
def test_a_literal_that_no_dump_could_hold_is_refused(db, statement):
    error = db.error(statement)
    assert error.pgcode == "22023" and "language tag" in str(error)
