"""Size and scan time after random inserts and deletes, against a fresh load. The target is 1.3."""

import itertools
import random
import time
from statistics import geometric_mean, median

from support.cluster import PRELOADED, Cluster

from .clients import SqlClient, same_answer
from .comparison import TIME_LIMIT
from .harness import TUNED, NotApplicable, load, megabytes, milliseconds, print_table, timed, times

# Only the waits are shortened: the worker and autovacuum do what they would do by default.
SETTINGS = {**TUNED, **PRELOADED, "synchronous_commit": "off", "autovacuum_naptime": "1s",
            "sparql_fdw.naptime": "1s"}
QUIET_SECONDS = 15

MOST_TRIPLES = 10_000_000
TRANSACTIONS = 4000
CHANGES = 50  # deleted in a transaction, and as many inserted


def _churn(db, lines):
    """Loads four fifths of the lines, swaps random ones for others, and returns those present."""
    draw = random.Random(1)
    numbers = draw.sample(range(len(lines)), len(lines))
    absent, present = numbers[:len(lines) // 5], numbers[len(lines) // 5:]

    def text(chosen):
        return "".join(lines[number] for number in sorted(chosen))

    load(db, db.file("first.nt", text(present)))
    for _ in range(TRANSACTIONS):
        count = min(CHANGES, len(absent))
        swaps = list(zip(draw.sample(range(len(present)), count),
                         draw.sample(range(len(absent)), count)))
        db.execute("SELECT rdf.update(%s)", [
            f"DELETE DATA {{ {text(present[i] for i, _ in swaps)} }} ; "
            f"INSERT DATA {{ {text(absent[j] for _, j in swaps)} }}"])
        for i, j in swaps:
            present[i], absent[j] = absent[j], present[i]
    return text(present)


def _wait_for_upkeep(db):
    """Returns the seconds until the last thing that the worker or autovacuum did."""
    progress = """SELECT n_tup_ins, n_tup_del, n_tup_upd, pg_total_relation_size(relid),
                         (SELECT count(*) FROM pg_stat_progress_vacuum WHERE relid = t.relid)
                  FROM pg_stat_all_tables t WHERE relid = 'rdf_store.blocks'::regclass"""
    start = changed = time.monotonic()
    last = None
    while time.monotonic() < changed + QUIET_SECONDS:
        time.sleep(0.5)
        if (now := db.rows(progress)) != [last] or now[0][-1] > 0:
            last, changed = now[0], time.monotonic()
    return changed - start


def _time_scans(bench, databases):
    """The geometric mean of the scans on each database, on a new connection and on a warm one."""
    cold, warm = [[] for _ in databases], [[] for _ in databases]
    for entry in (entry for entry in bench.queries if entry["name"].startswith("scan-")):
        runs = [[] for _ in databases]
        for _, (side, db) in itertools.product(range(bench.rounds), enumerate(databases)):
            with db.connect() as fresh:
                client = SqlClient(fresh, TIME_LIMIT)
                client.prepare("ASK {}")()
                runs[side].append([timed(client.prepare(entry["query"])) for _ in range(4)])
        if not same_answer(entry["query"], *(side[0][0][1] for side in runs)):
            bench.fail(f"churn: {entry['name']} differs from the fresh load's answer")
        for side, connections in enumerate(runs):
            cold[side].append(median(requests[0][0] for requests in connections))
            warm[side].append(median(requests[-1][0] for requests in connections))
    return map(geometric_mean, cold), map(geometric_mean, warm)


def run(bench):
    bench.require_bsbm()
    with open(bench.data) as file:
        lines = list(dict.fromkeys(itertools.islice(file, MOST_TRIPLES)))
    if any(line.startswith("_:") for line in lines):
        raise NotApplicable("DELETE DATA cannot name blank nodes")

    with Cluster(SETTINGS) as cluster:
        churned, fresh = databases = cluster.create_database(), cluster.create_database()
        seconds, remaining = timed(_churn, churned, lines)
        print(f"\n{TRANSACTIONS:,} transactions of {CHANGES} deletes and {CHANGES} inserts took "
              f"{seconds:.0f} s, and upkeep {_wait_for_upkeep(churned):.0f} s more.")
        load(fresh, fresh.file("remaining.nt", remaining))
        fresh.execute("VACUUM rdf_store.blocks")

        rows = []
        for what, size in (("On disk, with the index", "total_bytes"),
                           ("Live data", "quad_bytes + dictionary_bytes")):
            after, best = (db.value(f"SELECT {size} FROM rdf.store_stats") for db in databases)
            rows.append([what, megabytes(after), megabytes(best), times(after / best)])
        for what, (after, best) in zip(("Scans, on a new connection", "Scans, warm"),
                                       _time_scans(bench, databases)):
            rows.append([what, milliseconds(after), milliseconds(best), times(after / best)])
    print_table(["", "After churn and upkeep", "Fresh load", "Ratio"], rows)
