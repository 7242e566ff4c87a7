"""Random queries get one answer, whichever way the engine works, and Oxigraph gets it too.

SPARQL_FDW_SEEDS=100-5000 runs those seeds in place of the usual few.
"""

from random import Random

import psycopg2
import pytest

from random_queries import oracle
from random_queries.generate import GRAPHS, PROLOGUE, QueryMaker, World, dataset
from random_queries.shrink import shrink
from support.seeds import seeds
from w3c.compare import assert_same_answer, by_value
from w3c.results import from_json

# Oxigraph respells literals, so it judges only canonical worlds. The largest world fills batches
# and spills; a query that would take too long in it is passed over.
WORLDS = [World(0, True), World(0, False), World(0, True), World(12, True), World(8, False),
          World(0, True), World(4, True), World(900, False)]
QUERIES_A_SEED = 25
MOST_ROWS = 5000
SYNTAX_ERROR = "42601"
TIMEOUT = "57014"


def turned_off(switches):
    return "".join(f"SET LOCAL {name} = off; " for name in switches)


class Judge:
    def __init__(self, db, oxigraph):
        self.db = db
        self.oxigraph = oxigraph
        self.loaded = None
        self.switches = db.column(r"SELECT name FROM pg_settings WHERE vartype = 'bool' "
                                  r"AND name LIKE 'sparql\_fdw.enable\_%' ORDER BY 1")

    def load(self, statements):
        if statements != self.loaded:
            text = PROLOGUE + "\n".join(statements)
            self.db.execute("SELECT rdf.update('DROP ALL'); SELECT rdf.load_data(%s)", [text])
            self.oxigraph.reset()
            self.oxigraph.load(text, "trig")
            self.loaded = statements

    def ours(self, query, settings=""):
        return from_json(self.db.value(f"{settings}SELECT rdf.results(%s, 'json')",
                                       [f"{PROLOGUE}{query}"]))

    def answers(self, query, settings):
        if settings:
            return self.ours(query), self.ours(query, settings)
        query = oracle.as_comparable(query)
        graphs = [name for name in GRAPHS if any(f"{name} {{" in line for line in self.loaded)]
        return self.ours(query), from_json(self.oxigraph.query(
            f"{PROLOGUE}{oracle.with_graphs_spelt_out(query, graphs)}"))

    def fault(self, statements, query, settings):
        """How the answer differs from that under the settings, or from Oxigraph's for None."""
        if settings is None and not oracle.is_trusted(query):
            return None
        self.load(statements)
        try:
            assert_same_answer(*self.answers(query, settings),
                               normalize=(lambda term: term) if settings else by_value)
        except AssertionError as difference:
            return str(difference)
        except psycopg2.DatabaseError as error:
            if error.pgcode is None:
                pytest.fail(f"crash: {query}\nsettings: {settings}\ndata: {statements[:200]}")
            # Shrinking can make a query that breaks the rules of scope.
            return None if error.pgcode == SYNTAX_ERROR else str(error)
        return None

    def is_small_enough(self, query):
        try:
            return MOST_ROWS > self.db.value(
                f"{turned_off(self.switches)}SET LOCAL statement_timeout = '200ms'; "
                "SELECT count(*) FROM rdf.rows(%s)",
                [f"{PROLOGUE}SELECT * {{ {query} }} LIMIT {MOST_ROWS}"])
        except psycopg2.errors.lookup(TIMEOUT):
            return False

    def check(self, statements, query, settings):
        if self.fault(statements, query, settings):
            statements, query = shrink(statements, query, lambda *case: self.fault(*case, settings))
            pytest.fail(f"query: {query}\ndata: {' '.join(statements)}\n"
                        f"against: {settings or 'Oxigraph'}\n"
                        f"fault: {self.fault(statements, query, settings)}", pytrace=False)


@pytest.fixture(scope="module")
def judge(module_db, make_oxigraph):
    module_db.execute("LOAD 'sparql_fdw'; SET statement_timeout = '30s'")
    judge = Judge(module_db, make_oxigraph())
    assert judge.switches
    return judge


@pytest.mark.parametrize("seed", seeds(32))
def test_every_way_agrees(judge, seed):
    random = Random(seed)
    world = WORLDS[seed % len(WORLDS)]
    statements = dataset(random, world)
    judge.load(statements)
    cases = [(QueryMaker(random, world).query(),
              [name for name in judge.switches if random.random() < 0.4])
             for _ in range(QUERIES_A_SEED)]
    cases = [case for case in cases if judge.is_small_enough(case[0])]
    assert cases
    for query, some_switches in cases:
        judge.check(statements, query, turned_off(judge.switches))
        judge.check(statements, query, turned_off(some_switches) + "SET LOCAL work_mem = 64; ")
        if world.is_canonical:
            judge.check(statements, query, None)
