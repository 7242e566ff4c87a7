"""The comparison behind the conformance tests can tell wrong answers from right ones."""

import pytest

from w3c.compare import assert_same_answer, is_isomorphic
from w3c.results import from_tsv
from w3c.terms import parse_turtle


def cycles(*rings):
    return parse_turtle(" ".join(f"_:{a} <urn:p> _:{b} ." for ring in rings
                                 for a, b in zip(ring, ring[1:] + ring[0])))


def test_blank_nodes_must_be_linked_alike():
    assert is_isomorphic(cycles("abc", "def"), cycles("uwy", "vxz"))
    assert not is_isomorphic(cycles("abc", "def"), cycles("abcdef"))


@pytest.mark.parametrize("actual, expected, query", [
    ("?x\n1\n1", "?x\n1", ""),
    ("?x\n01", "?x\n1", ""),
    ("?x\n1.0", "?x\n1", "(1 AS ?x)"),
    ("?x\n1", "?y\n1", ""),
    ("?x\t?y\n1\t", '?x\t?y\n1\t""', ""),
    ("?x\n_:a\n_:b", "?x\n_:a\n_:a", ""),
    ("?x\n2\n1", "?x\n1\n2", "{ } ORDER BY ?x"),
    ("?x\n2\n1", "?x\n1\n2", "{ } ORDER BY ?hidden"),
])
def test_differences_are_noticed(actual, expected, query):
    assert_same_answer(from_tsv(expected), from_tsv(expected), query)
    with pytest.raises(AssertionError):
        assert_same_answer(from_tsv(actual), from_tsv(expected), query)
