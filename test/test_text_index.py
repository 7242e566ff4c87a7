"""The full-text index gives the answers that text_match gives without it."""

import pytest

SEARCHES = ['"fox"', '"quick fox"', '"fox -quick"', '"-fox"', r'"\"quick brown\""', '"dog or fox"',
            '"absent"', '"foxes", "english"']


def query(search):
    return f"SELECT ?s {{ ?s ?p ?o FILTER fdw:text_match(?o, {search}) }} ORDER BY ?s"


def found(db, search):
    return db.column("SELECT * FROM rdf.query(%s) AS (s text)", [query(search)])


def uses_index(db, search):
    return "text index" in "".join(db.column("SELECT rdf.explain(%s)", [query(search)])).lower()


@pytest.fixture
def texts(db):
    long_text = "filler " * 20_000
    filler = "".join(f'<a:n{i}> <a:p> "note {i}" .' for i in range(500))
    db.execute("SELECT rdf.load_data(%s, 'turtle')", [f"""
        <a:1> <a:p> "The quick brown fox" . <a:2> <a:p> "brown, quick Fox"@en .
        <a:3> <a:p> "a dog\\u0000fox" . <a:4> <a:p> "fox"^^<a:type>, <a:fox>, 7 .
        <a:5> <a:p> "{long_text} fox" . {filler}"""])
    return db


def test_index_changes_no_answer(texts):
    expected = [found(texts, search) for search in SEARCHES]
    assert expected[0] == ["a:1", "a:2", "a:3", "a:5"]
    assert not uses_index(texts, '"fox"')
    texts.execute("SELECT rdf.create_text_index(), rdf.create_text_index('english')")
    assert uses_index(texts, '"fox"') and uses_index(texts, '"foxes", "english"')
    assert [found(texts, search) for search in SEARCHES] == expected

    texts.execute("SELECT rdf.drop_text_index()")
    assert not uses_index(texts, '"fox"') and uses_index(texts, '"foxes", "english"')
    assert texts.error("SELECT rdf.drop_text_index()").pgcode == "42704"


def test_index_is_never_stale(texts):
    texts.execute("SELECT rdf.create_text_index()")
    texts.execute("""BEGIN; SELECT rdf.update('INSERT DATA { <a:6> <a:p> "owl" }');
                     SELECT rdf.create_text_index(); ROLLBACK""")
    texts.execute("""SELECT rdf.update('INSERT DATA { <a:7> <a:p> "new fox" } ;
                                        DELETE WHERE { <a:1> ?p ?o }')""")
    for _ in range(2):
        assert uses_index(texts, '"fox"')
        assert found(texts, '"fox"') == ["a:2", "a:3", "a:5", "a:7"]
        assert found(texts, '"owl"') == []
        texts.execute("SELECT rdf.maintain()")
    assert texts.value("SELECT count(*) FROM rdf_store.text_entries WHERE words @@ 'new'") == 1


@pytest.mark.parametrize("level", ["REPEATABLE READ", "SERIALIZABLE"])
def test_upkeep_since_the_snapshot_does_not_fail_maintain(texts, level):
    insert = """SELECT rdf.update('INSERT DATA { <a:%s> <a:p> "owl %s" }')"""
    texts.execute("SELECT rdf.create_text_index();" + insert % (6, 6))
    texts.execute(f"BEGIN ISOLATION LEVEL {level}; SELECT 1")
    texts.connect().execute("SELECT rdf.maintain()")
    texts.execute(insert % (7, 7) + "; SELECT rdf.maintain()")
    assert found(texts, '"owl"') == ["a:6", "a:7"]
    texts.execute("COMMIT; SELECT rdf.maintain()")
    assert found(texts, '"owl"') == ["a:6", "a:7"]


def test_a_reader_may_search_but_not_index(texts):
    role = texts.create_role()
    texts.execute(f"SELECT rdf.create_text_index(); GRANT SELECT ON rdf.quads TO {role}")
    reader = texts.connect(role)
    reader.execute("SET default_transaction_read_only = on")
    assert uses_index(reader, '"dog"') and found(reader, '"dog"') == ["a:3"]
    assert reader.error("SELECT rdf.create_text_index()").pgcode == "42501"


def test_index_and_registered_functions_survive_a_dump(texts):
    texts.execute("""CREATE FUNCTION twice(int) RETURNS int RETURN 2 * $1;
                     SELECT rdf.register_function('a:twice', 'twice(int)'),
                            rdf.create_text_index()""")
    with texts.cluster.restored_copy(texts) as restored:
        assert uses_index(restored, '"dog"') and found(restored, '"dog"') == ["a:3"]
        assert restored.value("SELECT rdf.ask('ASK { FILTER(<a:twice>(2) = 4) }')")


def test_a_restore_that_is_run_again_repeats_no_match(texts):
    texts.execute("SELECT rdf.create_text_index()")
    texts.psql(texts.cluster.run("pg_dump", texts.name), "-v", "ON_ERROR_STOP=0")
    assert uses_index(texts, '"dog"') and found(texts, '"dog"') == ["a:3"]
    assert found(texts, '"fox"') == ["a:1", "a:2", "a:3", "a:5"]
