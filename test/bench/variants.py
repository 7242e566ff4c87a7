"""Varies the constants in queries, so that no cached answer or plan is timed."""

import datetime
import random
import re

_IRI = re.compile(r"(?i:prefix\s+\S*:\s*<[^>]*>)|<([^<>\s]+)>")
_THRESHOLD = re.compile(r"(\?\w+\s*[<>]=?\s*)(\d+)\b(?!\.\d)")
_DATE = re.compile(r'(?<=")\d{4}-\d\d-\d\d(?=[^"]*"\^\^)')
_SUBCLASS_OF = "<http://www.w3.org/2000/01/rdf-schema#subClassOf>"


class Variants:
    """Draws on the data in db. The same calls give the same queries in every run."""

    def __init__(self, db):
        self._db = db
        self._random = random.Random(1)
        self._peers = {}
        self._members = {}
        self._serial = 0

    def of(self, query):
        # Several resources in one query belong together: changing one would empty the answer.
        resources = [iri for iri in set(_IRI.findall(query)) if iri and self._peers_of(iri)]
        if len(resources) == 1:
            peer = self._random.choice(self._peers_of(resources[0]))
            query = query.replace(f"<{resources[0]}>", f"<{peer}>")
        query = _THRESHOLD.sub(
            lambda match: f"{match[1]}{round(int(match[2]) * self._random.uniform(0.9, 1.1))}",
            query)
        shift = datetime.timedelta(self._random.randint(-5, 5))
        query = _DATE.sub(lambda match: str(datetime.date.fromisoformat(match[0]) + shift), query)
        # Even a query without constants never has the same text twice.
        self._serial += 1
        return f"PREFIX run{self._serial}: <http://example.org/run>\n{query}"

    def _peers_of(self, iri):
        """The siblings of a class, or instances of the largest class of anything else."""
        if iri not in self._peers:
            parents = self._select(f"<{iri}> {_SUBCLASS_OF} ?x")
            classes = self._select(f"<{iri}> a ?x")
            if parents:
                self._peers[iri] = self._select(f"?x {_SUBCLASS_OF} <{parents[0]}>")
            elif self._select(f"?x {_SUBCLASS_OF} <{iri}>"):
                self._peers[iri] = [iri]
            else:
                self._peers[iri] = max(map(self._members_of, classes), key=len, default=[])
        return self._peers[iri]

    def _members_of(self, class_iri):
        if class_iri not in self._members:
            self._members[class_iri] = self._select(f"?x a <{class_iri}>")
        return self._members[class_iri]

    def _select(self, pattern):
        return sorted(self._db.column("SELECT x FROM rdf.query(%s) AS (x text)",
                                      [f"SELECT ?x {{ {pattern} FILTER isIRI(?x) }}"]))
