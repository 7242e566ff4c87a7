"""Random SQL over the tables of the dataset. A query's answer is always well defined."""

import random
from typing import NamedTuple

from . import dataset

_COMPARISONS = ["=", "=", "<>", "<", "<=", ">", ">="]
_PATTERNS = ["A%", "%n", "%a%", "a_b", "_", "___", "%", "", "a.b", "50\\%", "%\\\\%", "B_b", "%b",
             "é%", "%ß%", "%o%l%", "http://example.org/city_", "%1", "(%", "ann", "%σ", "iz"]
_TEXT_FUNCTIONS = ["lower({})", "upper({})", "substr({}, 2)", "substr({}, 2, 2)", "left({}, 2)",
                   "right({}, 2)", "({} || '!')", "replace({}, 'a', 'o')", "replace({}, '.', '')",
                   "trim({})", "md5({})", '({} COLLATE "C")']
_JOINABLE = ["iri", "iri", "iri", "iri", "text", "integer", "numeric", "date", "term"]
_MOMENTS = ("date", "timestamp", "timestamptz")


class Query(NamedTuple):
    sql: str
    is_ordered: bool


def _quote(text):
    return "'" + text.replace("'", "''") + "'"


class Generator:
    def __init__(self, seed):
        self._rng = random.Random(seed)
        self._aliases = 0

    def _chance(self, probability):
        return self._rng.random() < probability

    def _pick(self, *choices):
        return self._rng.choice(choices)

    def _constant(self, family):
        pick = self._pick
        moment = f"'{pick(*dataset.DAYS)} {pick(*dataset.TIMES)}"
        text = {
            "iri": _quote(pick(*dataset.CITIES, *dataset.PEOPLE[:6], *dataset.BAD_IRIS)) + "::text",
            "text": _quote(pick(*dataset.WORDS)) + "::text",
            "integer": f"({pick(*dataset.INTEGERS)})",
            "numeric": f"({pick(*dataset.DECIMALS, '1.01', '7')})::numeric",
            "float": f"'{pick(*dataset.DECIMALS, 'NaN', '1.2345678')}'::float8",
            "boolean": pick("true", "false"),
            "date": f"date '{pick(*dataset.DAYS, 'infinity')}'",
            "timestamp": f"timestamp {moment}'",
            "timestamptz": f"timestamptz {moment}{pick('', '+00', '+02')}'",
            "term": _quote(pick(*dataset.TERMS)) + "::rdfterm",
        }[family]
        if self._chance(0.1):  # as a parameter
            return f"(SELECT {text}{pick('', '', ' WHERE false')})"
        return text

    def _column(self, scope, family):
        names = [name for name, other in scope if other == family]
        return self._pick(*names) if names else None

    def _derived(self, scope, family, depth):
        """An expression of the family that is computed from one of another, or None."""
        sources = {"text": [("term", "rdf.str({})"), ("term", "rdf.lang({})"),
                            ("term", "rdf.datatype({})")],
                   "integer": [("text", "length({})"), ("text", "strpos({}, 'n')")],
                   "numeric": [("integer", "{}::numeric"), ("date", "extract(year FROM {})"),
                               ("date", "extract(day FROM {})"),
                               ("timestamp", "extract(year FROM {})"),
                               ("timestamp", "extract(month FROM {})"),
                               ("timestamptz", "extract(year FROM {})")],
                   "float": [("integer", "{}::float8"), ("date", "date_part('month', {})")],
                   "date": [("timestamp", "{}::date")],
                   "timestamp": [("timestamptz", "({} AT TIME ZONE 'UTC')"),
                                 ("timestamp", "date_trunc('month', {})")]}.get(family, [])
        usable = [(source, form) for source, form in sources if self._column(scope, source)]
        if not usable:
            return None
        source, form = self._pick(*usable)
        return form.format(self._column(scope, source) if source in _MOMENTS
                           else self._value(scope, source, depth - 1))

    def _value(self, scope, family, depth=2):
        column = self._column(scope, family)
        if depth == 0 or column and self._chance(0.65):
            return column or self._constant(family)

        def inner():
            return self._value(scope, family, depth - 1)

        form = self._rng.randrange(8)
        if form == 0:
            return f"coalesce({inner()}, {self._constant(family)})"
        if form == 1:
            otherwise = self._pick("", f"ELSE {self._constant(family)}")
            return f"CASE WHEN {self._condition(scope, 0)} THEN {inner()} {otherwise} END"
        if form == 2:
            return f"nullif({inner()}, {self._constant(family)})"
        if form < 5 and (derived := self._derived(scope, family, depth)):
            return derived
        if family == "text":
            return self._pick(*_TEXT_FUNCTIONS).format(inner())
        if family in ("integer", "numeric", "float"):
            forms = ["({} + {})", "({} - {})", "({} * {})", "({} / 2)", "abs({})", "(-{})"]
            forms += {"integer": ["({} % 3)", "({} / -3)"], "float": ["floor({})"],
                      "numeric": ["round({})", "round({}, 1)", "floor({})", "ceil({})"]}[family]
            return self._pick(*forms).format(inner(), self._pick(inner(), self._constant(family)))
        if family == "boolean":
            return f"({self._condition(scope, 0)})"
        return column or self._constant(family)

    def _test(self, scope, depth):
        column, family = self._pick(*scope)
        value = self._value(scope, family, depth) if self._chance(0.5) else column
        form = self._rng.randrange(12)
        negation = self._pick("", "", "NOT ")
        if form == 0:
            return f"{value} IS {negation}NULL"
        if form == 1:
            items = [self._constant(family) for _ in range(self._rng.randint(2, 4))]
            return f"{value} {negation}IN ({', '.join(items + ['NULL'] * self._chance(0.1))})"
        if form == 2:
            return f"{value} IS {negation}DISTINCT FROM {self._value(scope, family, 0)}"
        if form < 7 and family == "text" or form == 3 and family == "iri":
            operator = self._pick("LIKE", "ILIKE")
            return f"{value} {negation}{operator} {_quote(self._pick(*_PATTERNS))}"
        if form < 7 and family == "boolean":
            return f"{value} IS {negation}{self._pick('TRUE', 'FALSE', 'UNKNOWN')}"
        if form < 5 and family == "term":
            return f"rdf.is_{self._pick('iri', 'literal', 'blank')}({value})"

        related = {"integer": "numeric", "numeric": "integer", "date": "timestamp",
                   "timestamp": "date", "timestamptz": "timestamp", "text": "iri"}
        family = related.get(family, family) if self._chance(0.2) else family
        other = self._value(scope, family, depth) if self._chance(0.3) else self._constant(family)
        return f"{value} {self._pick(*_COMPARISONS)} {other}"

    def _condition(self, scope, depth=2):
        if depth == 0 or self._chance(0.6):
            return self._test(scope, depth)
        first, second = self._condition(scope, depth - 1), self._condition(scope, depth - 1)
        return self._pick(f"({first} AND {second})", f"({first} OR {second})", f"NOT ({first})",
                          f"({first} OR {second}) IS NOT TRUE")

    def _table(self):
        table = dataset.KEYS if self._chance(0.12) else self._pick(*dataset.TABLES[:2],
                                                                   *dataset.TABLES)
        self._aliases += 1
        alias = f"t{self._aliases}"
        return f"{table.name} {alias}", [(f"{alias}.{c.name}", c.family) for c in table.columns]

    def _link(self, outer, inner):
        family = self._pick(*(family for family in _JOINABLE
                              if self._column(outer, family) and self._column(inner, family)))
        link = f"{self._column(outer, family)} = {self._column(inner, family)}"
        if self._chance(0.25):
            further = self._pick(self._condition(outer + inner, 1), self._link(outer, inner))
            link += f" AND {further}"
        return link

    def _from(self, most_joins):
        text, scope = self._table()
        for _ in range(self._rng.randint(0, most_joins)):
            other, columns = self._from(1) if self._chance(0.2) else self._table()
            other = f"({other})" if " JOIN " in other else other
            join = self._pick("JOIN", "JOIN", "LEFT JOIN", "LEFT JOIN", "RIGHT JOIN")
            text += f" {join} {other} ON {self._link(scope, columns)}"
            scope = scope + columns
        return text, scope

    def _where(self, scope):
        conditions = [self._condition(scope) for _ in range(self._pick(0, 1, 1, 2))]
        if self._chance(0.2):
            tables, columns = self._from(self._pick(0, 0, 1))
            conditions.append(f"{self._pick('', 'NOT ')}EXISTS (SELECT FROM {tables} "
                              f"WHERE {self._link(scope, columns)})")
        return f" WHERE {' AND '.join(conditions)}" if conditions else ""

    def _aggregate(self, scope):
        """An aggregate, and the family of its result."""
        column, family = self._pick(*scope)
        value = self._pick(column, column, self._value(scope, family, 1))
        functions = ["count"] + ["sum", "avg"] * 2 * (family in ("integer", "numeric", "float"))
        functions += ["min", "max"] * (family not in ("boolean", "term"))
        function = self._pick(*functions)
        call = f"{function}({self._pick('', '', 'DISTINCT ')}{value})"
        if self._chance(0.2):
            function, call = "count", "count(*)"
        if self._chance(0.1):
            call += f" FILTER (WHERE {self._condition(scope, 0)})"
        if function in ("sum", "avg") and family != "integer":
            return call, "inexact" if family == "float" else family
        return call, {"count": "integer", "sum": "integer", "avg": "numeric"}.get(function, family)

    def _outputs(self, scope):
        picked = [self._pick(*scope) for _ in range(self._rng.randint(1, 3))]
        return [(self._value(scope, family, 1) if self._chance(0.2) else column, family)
                for column, family in picked]

    def query(self):
        tables, scope = self._from(self._pick(0, 1, 1, 2))
        rest = f"FROM {tables}{self._where(scope)}"
        outputs = self._outputs(scope)
        distinct = ""
        if self._chance(0.35):
            keys = outputs[:self._pick(0, 1, 1, 2)]
            aggregates = [self._aggregate(scope) for _ in range(self._rng.randint(1, 2))]
            outputs = keys + aggregates
            if keys:
                rest += f" GROUP BY {', '.join(str(n + 1) for n in range(len(keys)))}"
            call, family = aggregates[0]
            if family != "inexact" and self._chance(0.3):
                rest += f" HAVING {call} {self._pick(*_COMPARISONS)} {self._constant(family)}"
        elif self._chance(0.2):
            distinct = "DISTINCT "

        is_ordered = self._chance(0.35) and all(family != "inexact" for _, family in outputs)
        if is_ordered:
            rest += " ORDER BY " + ", ".join(
                f"{n + 1}{self._pick('', ' DESC')}{self._pick('', ' NULLS FIRST', ' NULLS LAST')}"
                for n in range(len(outputs)))
            rest += self._pick("", " LIMIT 5", " LIMIT 3 OFFSET 2", " OFFSET 4",
                               " LIMIT (SELECT 4)")
        selected = ", ".join(text for text, _ in outputs)
        return Query(f"SELECT {distinct}{selected} {rest}", is_ordered)
