"""Writes through rdf.quads that interleave, nest, or feed on the store itself."""

import pytest

from support.store import assert_holds, contents, count, insert, iri, load, numbered, quad, update

ROWS = """SELECT rdf.iri('http://example.org/s' || n), rdf.iri('http://example.org/p' || n % 7),
                 rdf.literal('text ' || n) FROM generate_series(0, 19999) n"""
WRITE_ONE = """CREATE FUNCTION write_one() RETURNS boolean LANGUAGE plpgsql AS $$
               BEGIN
                   INSERT INTO rdf.quads VALUES ('{}', '{}', '{}');
                   RETURN true;
               {} END $$"""


def test_many_statements_in_one_transaction(db):
    db.execute(f"""DO $$ DECLARE s rdfterm; p rdfterm; o rdfterm; BEGIN
                       FOR s, p, o IN {ROWS} LIMIT 1500 LOOP
                           INSERT INTO rdf.quads VALUES (s, p, o);
                       END LOOP;
                   END $$""")
    assert_holds(db, numbered(0, 1500))
    before = db.value("SELECT blocks FROM rdf.store_stats")
    db.execute("SELECT rdf.maintain()")
    assert db.value("SELECT blocks FROM rdf.store_stats") < before / 3
    assert_holds(db, numbered(0, 1500))


def test_statement_does_not_see_its_own_spilled_writes(db):
    load(db, numbered(0, 10000))
    db.execute("SET maintenance_work_mem = '1MB'")
    assert db.execute("INSERT INTO rdf.quads SELECT subject, predicate, object, %s FROM rdf.quads",
                      [iri("g")]) == 10000
    assert_holds(db, numbered(0, 10000) | numbered(0, 10000, "g"))


def test_write_in_the_midst_of_one_that_has_spilled(db):
    db.execute(WRITE_ONE.format(*quad("inner")[:3], ""))
    db.execute("SET maintenance_work_mem = '1MB'")
    db.execute(f"INSERT INTO rdf.quads {ROWS} WHERE CASE n WHEN 15000 THEN write_one() "
               "ELSE true END")
    assert_holds(db, numbered(0, 20000) | {quad("inner")})


@pytest.mark.parametrize("call", ["rdf.maintain()", "rdf.materialize_path('other', 'e:p1+')",
                                  "rdf.materialize_path('old', 'e:p0+')", "rdf.drop_path('old')"])
def test_closure_is_changed_in_the_midst_of_a_write_that_has_spilled(db, call):
    db.execute("INSERT INTO rdf.prefixes VALUES ('e', 'http://example.org/');"
               "SELECT rdf.materialize_path('old', 'e:p0+'); SET maintenance_work_mem = '1MB'")
    load(db, numbered(0, 1))
    db.execute(f"INSERT INTO rdf.quads {ROWS} WHERE CASE n WHEN 15000 THEN {call} IS NOT NULL "
               "ELSE true END; SELECT rdf.maintain()")
    assert [count(db, f"?s e:p{n}+ ?o") for n in (0, 1)] == [2858, 2857]
    assert_holds(db, numbered(0, 20000))


def test_such_a_write_in_a_subtransaction_is_refused(db):
    db.execute(WRITE_ONE.format(*quad("inner")[:3], "EXCEPTION WHEN division_by_zero THEN"))
    db.execute("SET maintenance_work_mem = '1MB'")
    assert db.error(f"INSERT INTO rdf.quads {ROWS} WHERE CASE n WHEN 15000 THEN write_one() "
                    "ELSE true END").pgcode == "55006"
    insert(db, quad("after"))
    assert_holds(db, {quad("after")})


def test_blank_node_labels_name_one_node(db):
    db.execute("SELECT rdf.load_data('_:mine <a:p> 1 .', 'turtle')")
    for value in "2", "3":
        db.execute("INSERT INTO rdf.quads VALUES ('_:mine', '<a:p>', %s)", [value])
    assert count(db, "?s <a:p> 2, 3") == 1
    assert count(db, "?s <a:p> 1, 2") == 0

    label = db.value("SELECT subject::text FROM rdf.quads WHERE object = '1'")
    db.execute("INSERT INTO rdf.quads VALUES (%s, '<a:p>', '4')", [label])
    assert count(db, "?s <a:p> 1, 4") == 1


def test_last_change_to_a_quad_wins_across_batches(db):
    load(db, numbered(0, 10000))
    before = contents(db)
    db.execute("SET maintenance_work_mem = '1MB'")
    update(db, "DELETE { ?s ?p ?o } INSERT { ?s ?p ?o } WHERE { ?s ?p ?o }")
    assert contents(db) == before
