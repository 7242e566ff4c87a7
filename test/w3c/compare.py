"""Compares graphs and solutions, up to the naming of blank nodes."""

import re
from collections import Counter, defaultdict
from decimal import Decimal, InvalidOperation

from .results import Solutions
from .terms import XSD

_NUMERIC = {XSD + name for name in ("integer", "decimal", "float", "double")}


def _is_blank(term):
    return term is not None and term.kind == "blank"


def _painted(row, colours):
    return tuple(colours.get(term, term) for term in row)


def _refine(rows, colours):
    """Colours each blank node by its surroundings, until that tells no more of them apart."""
    while True:
        places = defaultdict(list)
        for row in rows:
            seen = hash(_painted(row, colours))
            for position, term in enumerate(row):
                if term in colours:
                    places[term].append((position, seen))
        refined = {node: hash((colours[node], *sorted(places[node]))) for node in colours}
        if len(set(refined.values())) == len(set(colours.values())):
            return refined
        colours = refined


def _match(left, right, left_colours, right_colours):
    left_colours, right_colours = _refine(left, left_colours), _refine(right, right_colours)
    if (Counter(_painted(row, left_colours) for row in left)
            != Counter(_painted(row, right_colours) for row in right)):
        return False
    sizes = Counter(left_colours.values())
    node = next((node for node, colour in left_colours.items() if sizes[colour] > 1), None)
    if node is None:
        return True
    chosen = hash((left_colours[node], "chosen"))
    return any(_match(left, right, {**left_colours, node: chosen}, {**right_colours, other: chosen})
               for other, colour in right_colours.items() if colour == left_colours[node])


def is_isomorphic(left, right):
    """Whether two multisets of tuples of terms differ only in their blank node labels."""
    return _match(left, right, *({term: 0 for row in rows for term in row if _is_blank(term)}
                                 for rows in (left, right)))


def _masked(row):
    return tuple("_:" if _is_blank(term) else term for term in row)


def assert_same_rows(actual, expected):
    if not is_isomorphic(actual, expected):
        got, wanted = Counter(map(_masked, actual)), Counter(map(_masked, expected))
        raise AssertionError(f"missing {list((wanted - got).elements())[:8]}, "
                             f"unexpected {list((got - wanted).elements())[:8]}"
                             if got != wanted else "the blank nodes are linked differently")


def assert_same_graph(actual, expected):
    """The expected statements may repeat; the actual ones may not."""
    assert_same_rows(list(actual), list(set(expected)))


def by_value(term):
    """The same term for all spellings of one number of one datatype."""
    if term is None or term.datatype not in _NUMERIC:
        return term
    try:
        return term._replace(text=str((Decimal(term.text) + 0).normalize()))
    except InvalidOperation:
        return term


def _sort_variables(query, variables):
    """The variables whose sequence the query fixes: all, unless it sorts by projected ones."""
    clause = re.search(r"\bORDER\s+BY\b([^{}]*)$", query, re.IGNORECASE)
    named = re.findall(r"[?$](\w+)", clause[1]) if clause else []
    return named if set(named) <= set(variables) else variables


def assert_same_answer(actual, expected, query="", reduced=False, normalize=None):
    """Compares answers as results.py gives them. The query tells whether order matters.

    The standard leaves the spelling of a computed number open, so in a query that computes any,
    numbers are compared by datatype and value. Otherwise terms must be identical.
    """
    if isinstance(expected, bool):
        assert actual is expected
        return
    if not isinstance(expected, Solutions):
        assert_same_graph(actual, expected)
        return
    if normalize is None:
        normalize = by_value if re.search(r"\bAS\s+[?$]", query, re.I) else lambda term: term

    def table(solutions, variables):
        return [tuple(normalize(row.get(name)) for name in variables) for row in solutions.rows]

    assert sorted(actual.variables) == sorted(expected.variables)
    got, wanted = table(actual, expected.variables), table(expected, expected.variables)
    if reduced:
        assert not Counter(got) - Counter(wanted)
        assert_same_rows(list(set(got)), list(set(wanted)))
        return
    assert_same_rows(got, wanted)
    keys = _sort_variables(query, expected.variables)
    assert list(map(_masked, table(actual, keys))) == list(map(_masked, table(expected, keys)))
