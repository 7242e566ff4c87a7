"""Times the query list on sparql_fdw and on Virtuoso, and checks that the answers agree."""

import collections
import functools
import re
from statistics import geometric_mean, median

from .clients import SqlClient, TooSlow, VirtuosoClient, same_answer
from .harness import milliseconds, print_table, timed, times
from .variants import Variants

# Virtuoso takes minutes over the first and answers the second wrongly.
OUTSIDE_RATIOS = ("bi-04", "bi-05")
TIME_LIMIT = 60
TIME_LIMIT_OUTSIDE_RATIOS = 10

_LAST_LIMIT = re.compile(r"(\s*(LIMIT|OFFSET)\s+\d+)+\s*$", re.I)

Timing = collections.namedtuple("Timing", "query seconds response")


@functools.cache
def _requests(bench):
    """(name, query, is_timed): one round to warm up, then the timed ones."""
    variants = Variants(bench.db)
    requests = [(entry["name"], variants.of(entry["query"]), number > 0)
                for number in range(bench.rounds + 1) for entry in bench.queries
                if entry["name"] not in OUTSIDE_RATIOS]
    return requests + [(entry["name"], entry["query"], True) for entry in bench.queries
                       if entry["name"] in OUTSIDE_RATIOS]


def _time_all(bench, client_for):
    """A list of Timing for each name, or None where a run passed the time limit."""
    timings = {}
    for name, query, is_timed in _requests(bench):
        if timings.setdefault(name, []) is None:
            continue
        try:
            timing = Timing(query, *timed(client_for(name).prepare(query)))
        except TooSlow:
            timings[name] = None
        else:
            if is_timed:
                timings[name].append(timing)
    return timings


@functools.cache
def _time_virtuoso(bench):
    patient = VirtuosoClient(bench.virtuoso.url, TIME_LIMIT)
    # Only this parameter stops Virtuoso's work. It has a cost, so rated queries go without.
    impatient = VirtuosoClient(f"{bench.virtuoso.url}&timeout={TIME_LIMIT_OUTSIDE_RATIOS}000",
                               TIME_LIMIT)
    return patient, _time_all(bench, lambda name: impatient if name in OUTSIDE_RATIOS else patient)


def _agree(clients, ours, theirs):
    if same_answer(ours.query, ours.response, theirs.response):
        return True
    # Rows that tie at a LIMIT may differ rightly, so compare what they were chosen from.
    whole = _LAST_LIMIT.sub("", ours.query)
    return whole != ours.query and same_answer(whole, *(c.prepare(whole)() for c in clients))


def _median(timings):
    return median(timing.seconds for timing in timings)


def compare(bench, client=None, *, each_query=True):
    """Prints median times and their ratios. client is for sparql_fdw, by default on bench.db."""
    client = client or SqlClient(bench.db, TIME_LIMIT)
    virtuoso, their_timings = _time_virtuoso(bench)
    rows = []
    groups = collections.defaultdict(list)
    for name, ours in sorted(_time_all(bench, lambda name: client).items()):
        theirs = their_timings[name]
        is_rated = name not in OUTSIDE_RATIOS
        limit = TIME_LIMIT if is_rated else TIME_LIMIT_OUTSIDE_RATIOS
        row = [name, milliseconds(_median(ours)) if ours else f"over {TIME_LIMIT} s",
               milliseconds(_median(theirs)) if theirs else f"over {limit} s", "", ""]
        if not ours:
            bench.fail(f"{name} took over {TIME_LIMIT} s")
        elif theirs and is_rated:
            wrong = [a for a, b in zip(ours, theirs) if not _agree((client, virtuoso), a, b)]
            if wrong:
                bench.fail(f"{name}: the answers differ for\n{wrong[0].query}")
            groups[name.split("-")[0]].append((_median(ours), _median(theirs)))
            row[3:] = (times(_median(theirs) / _median(ours)),
                       f"{len(ours) - len(wrong)} of {len(ours)}")
        rows.append(row)

    if each_query:
        print_table(["Query", "sparql_fdw", "Virtuoso", "Speed-up", "Answers agree"], rows)
    print_table(["Geometric mean", "sparql_fdw", "Virtuoso", "Speed-up", "Least speed-up"], [
        [group, *(milliseconds(geometric_mean(side)) for side in zip(*pairs)),
         times(geometric_mean(theirs / ours for ours, theirs in pairs)),
         times(min(theirs / ours for ours, theirs in pairs))]
        for group, pairs in groups.items()])
