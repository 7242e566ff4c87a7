"""Large, odd and damaged contents; statistics, upkeep and privileges."""

import collections
import random

import pytest

from support.store import (assert_holds, contents, count, delete, insert, iri, load, nquads,
                           numbered, quad, random_quad, update)

DATA_CORRUPTED = "XX001"


def generated(db, line, last):
    """Loads a line, a format() of n, for each n from 1."""
    return db.value("SELECT rdf.load_data(string_agg(format(%s, n), E'\\n'), 'nquads') "
                    "FROM generate_series(1, %s) n", [line, last])


def predicate_stats(db):
    return {f"<{name}>": tuple(counts) for name, *counts in db.rows("TABLE rdf.predicate_stats")}


def true_stats(quads):
    groups = collections.defaultdict(list)
    for s, p, o, g in quads:
        groups[p].append((s, o, g))
    return {p: (len(rows), len({(s, g) for s, _, g in rows}), len({(o, g) for _, o, g in rows}))
            for p, rows in groups.items()}


def test_load_that_spills_finds_the_terms_of_earlier_batches(db):
    rng = random.Random(1)
    quads = [random_quad(rng, 6000) for _ in range(30000)]
    text = "".join(nquads([one]) for one in quads + quads[:3000])
    db.execute("ALTER TABLE rdf_store.blocks SET (autovacuum_enabled = off)")  # It alters sizes.
    db.execute("SET maintenance_work_mem = '1MB'")
    assert db.value("SELECT rdf.load_data(%s::text, 'nquads')", [text]) == len(set(quads))
    assert_holds(db, set(quads))
    assert predicate_stats(db) == true_stats(set(quads))

    before = db.rows("TABLE rdf.store_stats")
    assert db.value("SELECT rdf.load_data(%s::text, 'nquads')", [text]) == 0
    assert db.rows("TABLE rdf.store_stats") == before


def test_literals_of_every_size(db):
    quads = {(iri("s"), iri("p"), f'"{"x" * size}"', "")
             for size in [0, 1, 252, 253, 254, 255, 256, *range(8015, 8040), 65535, 70000]}
    db.execute("SET sparql_fdw.store_cache_size = '256kB'")  # The longest bypass so small a cache.
    assert [load(db, quads), load(db, quads)] == [len(quads), 0]
    assert_holds(db, quads)


def test_hundred_thousand_graphs(db):
    assert generated(db, "<a:s> <a:p> <a:o%1$s> <a:g%1$s> .", 100000) == 100000
    assert db.rows("SELECT count(*), min(quads), max(quads) FROM rdf.graphs") == [(100000, 1, 1)]
    assert count(db, "GRAPH ?g { <a:s> ?p ?o }") == 100000
    update(db, "DROP GRAPH <a:g500>")
    assert count(db, "GRAPH ?g {}") == 99999
    update(db, "DROP NAMED")
    assert db.rows("SELECT quads, named_graphs FROM rdf.store_stats") == [(0, 0)]


def test_each_load_has_its_own_blank_nodes_whose_labels_last(db):
    labels = ["a", "A", "a_b", "a_5fb", "a.b", "é", "x" * 200, "x" * 201]
    document = "".join(f"_:{label} <a:p> _:{label} .\n" for label in labels)
    for _ in range(2):
        assert db.value("SELECT rdf.load_data(%s::text, 'turtle')", [document]) == len(labels)
    assert count(db, "?x <a:p> ?x") == 2 * len(labels)

    before = contents(db)
    update(db, "INSERT { ?s ?p ?o } WHERE { ?s ?p ?o }")
    assert contents(db) == before


def test_upkeep_drops_exactly_the_unused_terms(db):
    kept = {quad("subject", "predicate", "object"), quad("s2", "p2", "o2", "graph")}
    load(db, kept | numbered(0, 2000))
    update(db, f"CREATE GRAPH {iri('empty')}")
    delete(db, *numbered(0, 2000))
    db.execute("SELECT rdf.maintain()")
    assert db.rows("SELECT terms, changes_since_upkeep FROM rdf.store_stats") == [(8, 0)]
    assert_holds(db, kept)

    load(db, numbered(0, 10))
    assert_holds(db, kept | numbered(0, 10))


def test_churn_and_upkeep_leave_the_size_of_a_fresh_load(cluster, db):
    rng = random.Random(2)
    quads = {random_quad(rng, 8000) for _ in range(20000)}
    load(db, quads)
    for _ in range(10):
        removed = rng.sample(sorted(quads), 2000)
        added = {random_quad(rng, 8000) for _ in range(1200)}
        delete(db, *removed)
        load(db, added)
        quads = quads.difference(removed) | added
    for _ in range(3):
        db.execute("SELECT rdf.maintain()")
        db.execute("VACUUM rdf_store.blocks")
    assert_holds(db, quads)
    assert predicate_stats(db) == true_stats(quads)

    sizes = """SELECT terms, blocks, quad_bytes + dictionary_bytes,
                      pg_relation_size('rdf_store.blocks') FROM rdf.store_stats"""
    with cluster.temporary_database() as fresh:
        load(fresh, quads)
        ((terms, *best),) = fresh.rows(sizes)
    ((churned_terms, *churned),) = db.rows(sizes)
    assert churned_terms == terms
    assert max(size / least for size, least in zip(churned, best)) <= 1.3, (churned, best)


def test_upkeep_with_nothing_to_do_writes_nothing(db):
    load(db, numbered(0, 1000))
    db.execute("BEGIN; SELECT rdf.maintain()")
    assert db.value("SELECT pg_current_xact_id_if_assigned()") is None


@pytest.mark.parametrize("damage", [
    "UPDATE rdf_store.blocks SET data = set_bit(data, %(bit)s, 1 - get_bit(data, %(bit)s))",
    "UPDATE rdf_store.blocks SET data = substr(data, 1, %(bit)s / 8)",
    "UPDATE rdf_store.blocks SET key = key || '\\x00'",
    "DELETE FROM rdf_store.blocks"], ids=["flipped", "cut", "moved", "missing"])
def test_any_damaged_row_is_an_error_and_never_a_wrong_answer(db, damage):
    rng = random.Random(3)
    quads = numbered(0, 700) | numbered(0, 10, "g") | {quad("a", "up", "b")}
    load(db, quads)
    db.execute("SELECT rdf.materialize_path('up', %s)", [iri("up") + "+"])
    expected = db.rows("SELECT count(*), sum(hashtext(line)) FROM rdf.dump() line")
    db.execute("""CREATE FUNCTION dump_or_error() RETURNS TABLE (lines bigint, hash bigint) AS $$
                  BEGIN
                      RETURN QUERY SELECT count(*), sum(hashtext(line)) FROM rdf.dump() line;
                  EXCEPTION WHEN data_corrupted THEN
                  END $$ LANGUAGE plpgsql""")
    # The first row is the label, which is never read while there is a state row.
    for key, size in db.rows("SELECT key, length(data) FROM rdf_store.blocks ORDER BY key")[1:]:
        db.execute(f"BEGIN; {damage} WHERE key = %(key)s",
                   {"key": key, "bit": rng.randrange(size * 8)})
        assert db.rows("SELECT * FROM dump_or_error()") in (expected, [])
        assert db.error("SELECT rdf.verify()").pgcode == DATA_CORRUPTED
        db.execute("ROLLBACK")
    assert_holds(db, quads)


def test_verify_notices_sound_blocks_from_an_older_version(db):
    load(db, {quad("a", "p", "b"), quad("b", "p", "c"), quad("c", "p", "a")})
    db.execute("CREATE TABLE old AS TABLE rdf_store.blocks")
    delete(db, quad("a", "p", "b"))
    insert(db, quad("a", "p", "c"))
    db.execute("UPDATE rdf_store.blocks b SET data = old.data FROM old "
               "WHERE old.key = b.key AND b.key = (SELECT key FROM old ORDER BY 1 DESC LIMIT 1)")
    assert db.error("SELECT rdf.verify()").pgcode == DATA_CORRUPTED


def test_caches_do_not_outlive_the_extension_or_a_rewritten_table(db):
    db.execute("SET sparql_fdw.store_cache_size = '256kB'")
    load(db, numbered(0, 50))
    assert_holds(db, numbered(0, 50))
    db.connect().execute("DROP EXTENSION sparql_fdw CASCADE; CREATE EXTENSION sparql_fdw")
    assert count(db) == 0

    quads = {(iri(f"s{n}"), iri("p"), f'"{n} {"filler " * 300}"', "") for n in range(300)}
    load(db, quads)
    before = contents(db)
    db.execute("VACUUM FULL rdf_store.blocks")
    assert contents(db) == before
    assert_holds(db, quads)


def test_privileges_on_quads_guard_the_views_and_functions(db):
    insert(db, quad("a", graph="g"))
    role = db.create_role()
    user = db.connect(role)
    reads = ["TABLE rdf.graphs", "TABLE rdf.store_stats", "TABLE rdf.predicate_stats",
             "TABLE rdf.closures", "SELECT rdf.verify()"]
    writes = ["SELECT rdf.materialize_path('c', '<a:p>+')", "SELECT rdf.drop_path('c')"]
    for statement in reads + writes:
        assert user.error(statement).pgcode == "42501"

    db.execute(f"GRANT SELECT ON rdf.quads TO {role}")
    for statement in reads:
        user.execute(statement)
    for statement in writes:
        assert user.error(statement).pgcode == "42501"

    db.execute(f"GRANT INSERT, DELETE ON rdf.quads TO {role}")
    for statement in writes:
        user.execute(statement)
    assert user.error("TABLE rdf_store.blocks").pgcode == "42501"
