"""Answers in the formats of the standard and of its suites.

An answer is a bool, a Solutions, or a list of triples.
"""

import json
from typing import NamedTuple
from xml.etree import ElementTree

from .manifest import nodes_of_type
from .terms import blank, iri, literal, parse_term

_RESULTS = "{http://www.w3.org/2005/sparql-results#}"


class Solutions(NamedTuple):
    variables: list
    rows: list  # of dicts from variable to Term, without the unbound ones


def _term(kind, text, datatype, language):
    if kind == "uri":
        return iri(text)
    return blank(text) if kind == "bnode" else literal(text, datatype, language)


def from_json(document):
    """Takes text, or what json.loads made of it."""
    if isinstance(document, str):
        document = json.loads(document)
    if "boolean" in document:
        return document["boolean"]
    return Solutions(document["head"]["vars"], [
        {name: _term(term["type"], term["value"], term.get("datatype"), term.get("xml:lang"))
         for name, term in row.items()} for row in document["results"]["bindings"]])


def from_xml(text):
    root = ElementTree.fromstring(text.encode())
    if root.find(_RESULTS + "boolean") is not None:
        return root.find(_RESULTS + "boolean").text.strip() == "true"
    return Solutions([variable.get("name") for variable in root.iter(_RESULTS + "variable")], [
        {binding.get("name"): _term(term.tag.removeprefix(_RESULTS), term.text or "",
                                    term.get("datatype"),
                                    term.get("{http://www.w3.org/XML/1998/namespace}lang"))
         for binding in row for term in binding} for row in root.iter(_RESULTS + "result")])


def from_tsv(text):
    header, *lines = text.removesuffix("\n").split("\n")
    variables = [name.removeprefix("?") for name in header.split("\t")]
    return Solutions(variables, [
        {name: parse_term(field) for name, field in zip(variables, line.split("\t"), strict=True)
         if field} for line in lines])


def from_triples(triples):
    """The answer that a graph describes in the suites' vocabulary, or else the graph itself."""
    for result in nodes_of_type(triples, "ResultSet"):
        if result["boolean"]:
            return result["boolean"].term.text == "true"
        rows = sorted(result.all("solution"),
                      key=lambda row: int(row["index"].term.text) if row["index"] else 0)
        return Solutions([variable.term.text for variable in result.all("resultVariable")], [
            {binding["variable"].term.text: binding["value"].term
             for binding in row.all("binding")} for row in rows])
    return triples


def from_file(node):
    reader = {".srj": from_json, ".srx": from_xml, ".tsv": from_tsv}.get(node.path.suffix)
    return reader(node.read()) if reader else from_triples(node.triples())
