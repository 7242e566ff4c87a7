"""RDF terms, and a reader of well-formed Turtle that is independent of the product.

rdflib will not do for this: it rewrites the lexical forms of numbers, and it is slow.
"""

import itertools
import re
from typing import NamedTuple
from urllib.parse import urljoin

RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
XSD = "http://www.w3.org/2001/XMLSchema#"


class Term(NamedTuple):
    kind: str  # iri, blank or literal
    text: str
    datatype: str = ""
    language: str = ""

    def __repr__(self):
        if self.kind != "literal":
            return f"<{self.text}>" if self.kind == "iri" else f"_:{self.text}"
        suffix = f"@{self.language}" if self.language else "^^" + self.datatype.replace(XSD, "xsd:")
        return repr(self.text) + suffix.removesuffix("^^xsd:string")


def iri(text):
    return Term("iri", text)


def blank(label):
    return Term("blank", label)


def literal(text, datatype=None, language=None):
    if language:
        return Term("literal", text, RDF + "langString", language.lower())
    return Term("literal", text, datatype or XSD + "string")


_NAME = r"(?:(?:[^\s<>\"'()\[\]{},;#^\\]|\\.)*(?:[^\s<>\"'()\[\]{},;#^\\.]|\\.))"
_TOKEN = re.compile(
    r"""[ \t\r\n]+|\#[^\r\n]*
    |(?P<iri><[^>]*>)
    |(?P<long>\"\"\"(?:[^\\]|\\.)*?\"\"\"|'''(?:[^\\]|\\.)*?''')
    |(?P<string>"[^"\\]*(?:\\.[^"\\]*)*"|'[^'\\]*(?:\\.[^'\\]*)*')
    |(?P<double>[+-]?(?:\d+\.?\d*|\.\d+)[eE][+-]?\d+)
    |(?P<decimal>[+-]?\d*\.\d+)
    |(?P<integer>[+-]?\d+)
    |(?P<at>@[a-zA-Z0-9-]+)
    |(?P<mark>\^\^|[.,;()\[\]{}])
    |(?P<name>""" + _NAME + r""")
    |(?P<bad>.)""", re.VERBOSE | re.DOTALL | re.ASCII)
_ESCAPE = re.compile(r"\\(?:u(.{4})|U(.{8})|(.))", re.DOTALL)
_LETTERS = {"t": "\t", "b": "\b", "n": "\n", "r": "\r", "f": "\f"}


def _unescape(text):
    return _ESCAPE.sub(lambda match: _LETTERS.get(match[3], match[3]) if match[3]
                       else chr(int(match[1] or match[2], 16)), text)


class _Parser:
    def __init__(self, text, base):
        self.tokens = [(match.lastgroup, match[0]) for match in _TOKEN.finditer(text)
                       if match.lastgroup] + [("end", "")]
        self.tokens.reverse()
        self.base = base
        self.prefixes = {}
        self.statements = []
        self.numbers = itertools.count()

    def accept(self, text):
        return self.tokens[-1][1] == text and self.tokens.pop()

    def expect(self, text):
        assert self.accept(text), f"expected {text!r}, found {self.tokens[-1][1]!r}"

    def fresh(self):
        return blank(f"new {next(self.numbers)}")

    def resolve(self, reference):
        if re.match(r"[a-zA-Z][\w+.-]*:", reference) or not self.base:
            return reference
        return urljoin(self.base, reference) + ("#" if reference.endswith("#") else "")

    def document(self):
        while self.tokens[-1][0] != "end":
            keyword = self.tokens[-1][1].lower().lstrip("@")
            if keyword == "prefix":
                self.tokens.pop()
                name = self.tokens.pop()[1]
                self.prefixes[name[:-1]] = self.term().text
            elif keyword == "base":
                self.tokens.pop()
                self.base = self.term().text
            else:
                self.properties(self.term())
            self.accept(".")
        return self.statements

    def properties(self, subject):
        while self.tokens[-1][1] not in (".", "]", ""):
            predicate = iri(RDF + "type") if self.accept("a") else self.term()
            while True:
                statement = (subject, predicate, self.term())
                if self.tokens[-1][0] in ("iri", "name"):  # N-Quads
                    statement += (self.term(),)
                self.statements.append(statement)
                if not self.accept(","):
                    break
            while self.accept(";"):
                pass

    def collection(self):
        items = []
        while not self.accept(")"):
            items.append(self.term())
        rest = iri(RDF + "nil")
        for item in reversed(items):
            cell = self.fresh()
            self.statements += [(cell, iri(RDF + "first"), item), (cell, iri(RDF + "rest"), rest)]
            rest = cell
        return rest

    def term(self):
        kind, text = self.tokens.pop()
        if kind == "iri":
            return iri(self.resolve(_unescape(text[1:-1])))
        if kind in ("long", "string"):
            lexical = _unescape(text[3:-3] if kind == "long" else text[1:-1])
            if self.tokens[-1][0] == "at":
                return literal(lexical, language=self.tokens.pop()[1][1:])
            return literal(lexical, self.term().text if self.accept("^^") else None)
        if kind in ("integer", "decimal", "double"):
            return literal(text, XSD + kind)
        if text in ("true", "false"):
            return literal(text, XSD + "boolean")
        if text == "(":
            return self.collection()
        if text == "[":
            node = self.fresh()
            self.properties(node)
            self.expect("]")
            return node
        assert kind == "name" and ":" in text, f"expected a term, found {text!r}"
        prefix, local = text.split(":", 1)
        return blank(local) if prefix == "_" else iri(self.prefixes[prefix] + _unescape(local))


def parse_turtle(text, base=None):
    """The triples of Turtle or N-Triples, or the triples and quads of N-Quads, as tuples."""
    return _Parser(text, base).document()


def parse_term(text):
    """One term as Turtle or rdfterm writes it. None or nothing gives None."""
    if not text:
        return None
    parser = _Parser(text, None)
    term = parser.term()
    parser.expect("")
    return term


def parse_rdfxml(text, base=None):
    import rdflib  # It takes a while, and few tests need it.

    def convert(node):
        if isinstance(node, rdflib.Literal):
            return literal(str(node), node.datatype and str(node.datatype), node.language)
        return (blank if isinstance(node, rdflib.BNode) else iri)(str(node))

    rdflib.NORMALIZE_LITERALS = False
    graph = rdflib.Graph().parse(data=text.encode(), format="xml", publicID=base)
    return [tuple(map(convert, triple)) for triple in graph]
