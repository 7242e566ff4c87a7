"""Makes small random datasets and queries whose answers the standard fixes.

There are few terms and few variables, so that patterns meet in every way: bound, unbound, shared
and out of scope.
"""

from typing import NamedTuple

PROLOGUE = "PREFIX : <http://example.org/> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>\n"

NODES = [":a", ":b", ":c", ":d", ":e"]
PREDICATES = [":p", ":q", ":r"]
GRAPHS = [":g", ":h", ":a"]
NUMBERS = ["0", "1", "2", "3", "-1", "2.5"]
UNORDERED = ['"x"', '"xy"', '""', '"x"@en', "true"]
UNUSUAL = ["01", "1.0", "2.50", "2e0", '"3"^^xsd:int', '"x"^^xsd:integer', "1152921504606846976",
           '"1"^^xsd:boolean', '"1"', '"2020-01-01"^^xsd:date', '"2020-01-02Z"^^xsd:date',
           *(f'"2020-01-01T{time}"^^xsd:dateTime'
             for time in ("12:00:00", "12:00:00Z", "13:00:00+01:00", "12:00:00.0"))]
VARIABLES = ["?s", "?t", "?u", "?v", "?w"]
TESTS = ["BOUND(?)", "BOUND(?)", "!BOUND(?)", "!BOUND(?)", "isIRI(?)", "isLiteral(?)", "isBlank(?)",
         "isNumeric(?)", "LANG(?) = 'en'", "LANGMATCHES(LANG(?), '*')", "STR(?) = 'x'",
         "STRSTARTS(?, 'x')", "CONTAINS(STR(?), '/a')", "REGEX(?, '^x$')", "? >= 1 && ? < 3"]


class Tree(NamedTuple):
    """A piece of a query. Shrinking drops optional pieces, and swaps pieces of one kind."""

    kind: str
    parts: tuple  # strings and trees
    optional: bool = False

    def __str__(self):
        return " ".join(map(str, self.parts))

    def descendants(self):
        for part in self.parts:
            if isinstance(part, Tree):
                yield part
                yield from part.descendants()


def tree(kind, *parts):
    return Tree(kind, parts)


def optional(*parts):
    return Tree("", parts, optional=True)


class World(NamedTuple):
    """What a dataset and its queries are made of."""

    extra_nodes: int
    is_canonical: bool

    @property
    def bounds(self):
        """Literals that have an order."""
        return NUMBERS if self.is_canonical else NUMBERS + UNUSUAL

    @property
    def literals(self):
        return self.bounds + UNORDERED


def dataset(random, world):
    """Statements of TriG."""
    extra = range(world.extra_nodes)
    nodes = NODES + [f":n{number}" for number in extra] + ["_:k"]
    literals = world.literals + [str(number) for number in extra[::8]]

    def triple():
        value = random.choice(nodes if random.random() < 0.6 else literals)
        return f"{random.choice(nodes)} {random.choice(PREDICATES)} {value} ."

    default = [triple() for _ in range(random.randint(5, 25) + 4 * len(extra))]
    return default + [f"{random.choice(GRAPHS)} {{ {triple()} }}"
                      for _ in range(random.randint(0, 16) + len(extra))]


class QueryMaker:
    """Methods that make patterns add the variables that they bring into scope to a set."""

    def __init__(self, random, world):
        self.world = world
        self.random = random
        self.pick = random.choice

    def chance(self, probability):
        return self.random.random() < probability

    def some(self, choices, most):
        return self.random.sample(choices, self.random.randint(1, min(most, len(choices))))

    def variable(self, scope):
        name = self.pick(VARIABLES)
        scope.add(name)
        return name

    def constant(self):
        return self.pick(NODES + [":absent"] if self.chance(0.5) else self.world.literals)

    def path(self, depth):
        if depth == 0 or self.chance(0.25):
            return tree("path", self.pick([*PREDICATES * 4, "!:p", "!(:q|^:r)"]))
        left, right = self.path(depth - 1), self.path(depth - 1)
        return tree("path", *self.pick([
            ("(", left, "/", right, ")"), ("(", left, "|", right, ")"), ("(^", left, ")"),
            ("(", left, "*)"), ("(", left, "+)"), ("(", left, "?)")]))

    def triple(self, scope):
        subject = self.variable(scope) if self.chance(0.85) else self.pick(NODES)
        value = self.variable(scope) if self.chance(0.85) else self.constant()
        if self.chance(0.15):
            return subject, self.path(2), value, "."
        return (subject, self.variable(scope) if self.chance(0.1) else self.pick(PREDICATES),
                value, ".")

    def operand(self, depth):
        if depth == 0 or self.chance(0.7):
            return tree("expression", self.pick(VARIABLES) if self.chance(0.7) else self.constant())
        left, right = self.operand(depth - 1), self.operand(depth - 1)
        return tree("expression", *self.pick([
            ("(", left, self.pick("+-*"), right, ")"), ("COALESCE(", left, ",", right, ")"),
            ("IF(", self.condition(depth - 1), ",", left, ",", right, ")"),
            ("STRLEN(", left, ")"), ("DATATYPE(", left, ")")]))

    def condition(self, depth):
        roll = self.random.random()
        if depth > 0 and roll < 0.25:
            parts = "(", self.condition(depth - 1), self.pick(["&&", "||"]), \
                self.condition(depth - 1), ")"
        elif depth > 0 and roll < 0.35:
            parts = "(!", self.condition(depth - 1), ")"
        elif depth > 0 and roll < 0.5:
            parts = "(", self.pick(["EXISTS", "NOT EXISTS"]), self.group(depth - 1, set()), ")"
        elif roll < 0.65:
            parts = (f"({self.pick(TESTS)})".replace("?", self.pick(VARIABLES)),)
        elif roll < 0.7:
            parts = "sameTerm(", self.operand(depth), ",", self.operand(depth), ")"
        elif roll < 0.76:
            parts = "(", self.operand(depth), self.pick(["IN (", "NOT IN ("]), \
                self.operand(0), ",", self.constant(), "))"
        elif roll < 0.86:
            parts = "(", self.operand(depth), self.pick(["<", "<=", ">", ">="]), \
                self.pick(self.world.bounds), ")"
        elif roll < 0.9:
            parts = "(STR(", self.operand(0), ") =", self.pick(["STR(", "("]), self.operand(0), "))"
        else:
            parts = "(", self.operand(depth), self.pick(["=", "=", "!="]), self.operand(depth), ")"
        return tree("condition", *parts)

    def values(self, scope):
        names = self.some(VARIABLES, 2)
        scope.update(names)
        rows = [optional("(", *("UNDEF" if self.chance(0.25) else self.constant() for _ in names),
                         ")") for _ in range(self.random.randint(0, 4))]
        return "VALUES (", *names, ") {", *rows, "}"

    def bind(self, depth, scope):
        free = sorted(set(VARIABLES) - scope)
        if not free:
            return self.triple(scope)
        name = self.pick(free)
        scope.add(name)
        return "BIND(", self.operand(2) if self.chance(0.8) else self.condition(depth), "AS", \
            name, ")"

    def element(self, depth, scope):
        flat = ["triple"] * 6 + ["filter", "filter", "bind", "values"]
        nested = ["optional", "optional", "minus", "union", "group", "graph", "select"]
        kind = self.pick(flat + nested if depth else flat)
        if kind == "triple":
            return self.triple(scope)
        if kind == "filter":
            return "FILTER(", self.condition(depth), ")"
        if kind == "bind":
            return self.bind(depth, scope)
        if kind == "values":
            return self.values(scope)
        if kind == "select":
            return (tree("group", "{", self.select(depth - 1, scope), "}"),)
        if kind == "minus":
            return "MINUS", self.group(depth - 1, set())
        group = self.group(depth - 1, scope)
        if kind == "union":
            return group, optional("UNION", self.group(depth - 1, scope))
        if kind == "graph":
            return "GRAPH", self.variable(scope) if self.chance(0.6) else self.pick(GRAPHS), group
        return ("OPTIONAL", group) if kind == "optional" else (group,)

    def group(self, depth, outer_scope):
        scope = set()
        elements = [optional(*self.triple(scope))] if self.chance(0.7) else []
        elements += [optional(*self.element(depth, scope))
                     for _ in range(self.pick([0, 1, 1, 1, 2, 2, 3]))]
        outer_scope |= scope
        return tree("group", "{", *elements, "}")

    def aggregate(self):
        name = self.pick(VARIABLES)
        distinct = self.pick(["", "", "DISTINCT "])
        number = f"IF(COALESCE(isNumeric({name}), false), {name}, 1)"
        return self.pick(["COUNT(*)", f"COUNT({distinct}{name})", f"SUM({distinct}{number})",
                          f"MIN({number})", f"MAX({number})", f"SUM({name})"])

    def select(self, depth, outer_scope):
        scope = set()
        where = self.group(depth, scope)
        free = sorted(set(VARIABLES) - scope)
        if free and self.chance(0.3):
            result = self.pick(free)
            keys = [key for key in self.some(VARIABLES, 2) if key != result and self.chance(0.8)]
            outer_scope.update(keys, [result])
            return tree("select", "SELECT", *keys, f"({self.aggregate()} AS {result})", where,
                        *(["GROUP BY", *keys] if keys else []),
                        *([optional("HAVING(COUNT(*) > 1)")] if self.chance(0.2) else []))
        names = self.some(VARIABLES, 3) if self.chance(0.6) else None
        outer_scope.update(names or scope)
        return tree("select", "SELECT", optional("DISTINCT" if self.chance(0.3) else ""),
                    *(names or ["*"]), where, optional(*self.top_rows(names)))

    def top_rows(self, names):
        """A LIMIT, under an order in which only equal rows tie."""
        if not names or self.chance(0.8):
            return ()
        direction = self.pick(["ASC", "DESC"])
        first = [] if self.world.is_canonical else [f"{direction}({names[0]})"]
        return ("ORDER BY", *first, *(f"{direction}(IF(isBlank({name}), '_', STR({name}))) "
                                      f"LANG({name}) DATATYPE({name})" for name in names),
                f"LIMIT {self.pick([1, 2, 5])} OFFSET {self.pick([0, 0, 1])}")

    def query(self):
        depth = self.pick([1, 2, 2, 3])
        if self.chance(0.4):
            return self.select(depth, set())
        return tree("select", "SELECT *", self.group(depth, set()))
