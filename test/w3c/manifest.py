"""Test manifests, and the files that they name."""

import functools
from collections import defaultdict
from pathlib import Path
from urllib.parse import unquote, urljoin, urlsplit

import pytest

from support import SHARED

from .terms import RDF, iri, parse_rdfxml, parse_turtle

_FORMATS = {".ttl": "turtle", ".n3": "turtle", ".nt": "ntriples", ".nq": "nquads",
            ".trig": "trig", ".rdf": "rdfxml"}


def _local_name(text):
    return text.replace("#", "/").rsplit("/", 1)[-1]


class Node:
    """A term in a graph. Properties go by their local names, as in test["action"]["query"]."""

    def __init__(self, index, term):
        self._index = index
        self.term = term

    def all(self, name):
        return [Node(self._index, value) for value in self._index[self.term].get(name, [])]

    def __getitem__(self, name):
        """The property's first value, or None."""
        return next(iter(self.all(name)), None)

    def items(self, name):
        """The members of the lists that are the property's values."""
        members = []
        for cell in self.all(name):
            while cell.term != iri(RDF + "nil"):
                members.append(cell["first"])
                cell = cell["rest"]
        return members

    @property
    def iri(self):
        return self.term.text

    @property
    def types(self):
        return {_local_name(node.iri) for node in self.all("type")}

    @property
    def path(self):
        """The file that this IRI names."""
        return Path(unquote(urlsplit(self.iri).path))

    @property
    def format(self):
        """The file's format, as rdf.load_data names it."""
        return _FORMATS[self.path.suffix]

    def sibling(self, name):
        return Node(self._index, iri(urljoin(self.iri, name)))

    def read(self):
        return self.path.read_bytes().decode()

    def triples(self):
        parse = parse_rdfxml if self.format == "rdfxml" else parse_turtle
        return parse(self.read(), self.iri)


def nodes_of_type(triples, local_name):
    index = defaultdict(lambda: defaultdict(list))
    for subject, predicate, value in triples:
        index[subject][_local_name(predicate.text)].append(value)
    return [node for node in (Node(index, subject) for subject in list(index))
            if local_name in node.types]


@functools.cache
def read_manifest(path):
    """The entries of a manifest and of those that it includes. Each has a name and a manifest."""
    tests = []
    for manifest in nodes_of_type(Node(None, iri(path.resolve().as_uri())).triples(), "Manifest"):
        for test in manifest.items("entries"):
            named = test.iri if test.term.kind == "iri" else test["name"].term.text
            test.name = f"{path.parent.name}/{_local_name(named)}"
            test.manifest = manifest
            tests.append(test)
        for included in manifest.items("include"):
            tests += read_manifest(included.path)
    return tests


def entries(*manifests):
    """Values for pytest.mark.parametrize, from manifests named by their paths within ../shared.

    Without ../shared there is one value, None: a test that takes the fixture "shared" is then
    skipped, or fails in CI.
    """
    if not SHARED.is_dir():
        return [None]
    tests = {test.name: test for manifest in manifests for test in read_manifest(SHARED / manifest)}
    assert tests, f"no tests in {manifests}"
    return [pytest.param(test, id=name) for name, test in tests.items()]
