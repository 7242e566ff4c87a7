"""Random operations on the store, beside a plain set of quads."""

import collections
import random

import pytest

from support.seeds import seeds
from support.store import (assert_holds, count, data, delete, insert, iri, load, random_quad,
                           update)

SEEDS = seeds(2)


class Model:
    def __init__(self, db, seed):
        self.db = db
        self.rng = random.Random(seed)
        self.quads = set()
        self.graphs = set()
        self.saved = []  # at BEGIN, and at each savepoint

    def new_quads(self, most):
        return {random_quad(self.rng, 600) for _ in range(self.rng.randint(1, most))}

    def old_quads(self, most):
        return set(self.rng.sample(sorted(self.quads),
                                   min(self.rng.randint(1, most), len(self.quads))))

    def add(self, quads):
        self.quads |= quads
        self.graphs |= {graph for *_, graph in quads if graph}

    def load(self):
        quads = self.new_quads(4000) | self.old_quads(300)
        assert load(self.db, quads) == len(quads - self.quads)
        self.add(quads)

    def insert(self):
        for _ in range(self.rng.randint(1, 8)):
            quads = self.new_quads(3)
            insert(self.db, *quads)
            self.add(quads)

    def delete(self):
        quads = self.old_quads(self.rng.choice([3, 2000])) | self.new_quads(3)
        delete(self.db, *quads)
        self.quads -= quads

    def replace(self):
        removed = self.old_quads(50)
        added = self.new_quads(20) | set(sorted(removed)[::2])
        update(self.db, f"DELETE DATA {data(removed)}; INSERT DATA {data(added)}")
        self.quads -= removed
        self.add(added)

    def delete_predicate(self):
        predicate = iri(f"p{self.rng.randrange(6)}")
        update(self.db, f"DELETE WHERE {{ ?s {predicate} ?o }}")
        self.quads = {quad for quad in self.quads if quad[1::2] != (predicate, "")}

    def manage_graph(self):
        graph = iri(f"g{self.rng.randrange(22)}")
        verb = self.rng.choice(["CREATE", "CLEAR", "DROP"])
        target, hit = f"GRAPH {graph}", {graph}
        if verb != "CREATE" and self.rng.random() < 0.2:
            target, hit = self.rng.choice([("DEFAULT", {""}), ("NAMED", set(self.graphs)),
                                           ("ALL", self.graphs | {""})])
        update(self.db, f"{verb} SILENT {target}")
        if verb == "CREATE":
            self.graphs.add(graph)
        else:
            self.quads = {quad for quad in self.quads if quad[3] not in hit}
        if verb == "DROP":
            self.graphs -= hit

    def begin(self):
        self.db.execute("SAVEPOINT s" if self.saved else "BEGIN")
        self.saved.append((set(self.quads), set(self.graphs)))

    def end(self):
        if not self.saved:
            return
        before = self.saved.pop()
        if self.rng.random() < 0.5:
            self.db.execute("RELEASE s" if self.saved else "COMMIT")
        else:
            self.db.execute("ROLLBACK TO s; RELEASE s" if self.saved else "ROLLBACK")
            self.quads, self.graphs = before

    def maintain(self):
        self.db.execute("SELECT rdf.maintain()")
        if not self.saved:
            self.db.execute("VACUUM rdf_store.blocks")

    def check_pattern(self):
        (sample,) = self.old_quads(1) or self.new_quads(1)
        bound = [position for position in range(4) if self.rng.random() < 0.5]
        s, p, o, g = (term if i in bound else f"?v{i}" for i, term in enumerate(sample))
        if not g:
            pattern = f"{s} {p} {o}"
        else:
            pattern = f"GRAPH {g} {{ {s} {p} {o} }}"
        assert count(self.db, pattern) == sum(
            all(quad[i] == sample[i] for i in bound) and bool(quad[3]) == bool(g)
            for quad in self.quads), pattern

    def check_all(self):
        assert_holds(self.db, self.quads)
        sizes = collections.Counter(graph for *_, graph in self.quads)
        assert dict(self.db.rows("SELECT '<' || graph || '>', quads FROM rdf.graphs")) == {
            graph: sizes[graph] for graph in self.graphs}


@pytest.mark.parametrize("seed", SEEDS)
def test_store_follows_the_model(db, seed):
    if seed % 2:
        db.execute("SET maintenance_work_mem = '1MB'; SET sparql_fdw.store_cache_size = '256kB'")
    model = Model(db, seed)
    operations = {model.load: 3, model.insert: 6, model.delete: 3, model.replace: 2,
                  model.delete_predicate: 1, model.manage_graph: 2, model.begin: 2, model.end: 3,
                  model.maintain: 1, model.check_all: 1}
    for operation in model.rng.choices(list(operations), list(operations.values()), k=100):
        operation()
        model.check_pattern()
    model.check_all()
