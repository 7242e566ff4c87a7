"""Makes random queries that are only to be parsed and written, never run."""

import random


class QueryMaker:
    """Valid queries in which every operator nests in every other."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.assigned = 0

    def pick(self, *choices):
        choice = self.random.choice(choices)
        return choice() if callable(choice) else choice

    def some(self, make, separator=" ", least=1):
        return separator.join(make() for _ in range(self.random.randint(least, 3)))

    def fresh(self):
        self.assigned += 1
        return f"?_v{self.assigned}"

    def term(self):
        return self.pick("?a", "?b", "?c", "<x:i>", "-1", "+2.0", "1e0", "'s'@en", "true")

    def node(self):
        return self.pick(self.term, self.term, "[]", "[ <x:p> ?a ]", "(?b [])")

    def path(self, depth):
        def part():
            return f"({self.path(depth - 1)})"
        if depth == 0:
            return self.pick("<x:p>", "a", "!(<x:p>|^a)", "!()")
        return self.pick(lambda: self.some(part, self.pick("/", "|")), lambda: f"^{part()}",
                         lambda: part() + self.pick("?", "*", "+"), lambda: self.path(0))

    def expr(self, depth, leaf=None):
        def part():
            return f"({self.expr(depth - 1, leaf)})"
        if depth <= 0:
            return (leaf or self.term)()
        return self.pick(
            lambda: part() + self.pick("+", "-", "*", "/", " < ", "=", "&&", "||") + part(),
            lambda: self.pick("!", "-", "+", "STR", "<x:f>") + part(),
            lambda: f"{part()} NOT IN ({self.some(part, ',', 0)})",
            lambda: f"{self.pick('', 'NOT')} EXISTS {self.group(depth - 1)}")

    def aggregate(self):
        return self.pick("COUNT(*)", "SUM(DISTINCT ?a)", "GROUP_CONCAT(?b; SEPARATOR='|')", "1")

    def element(self, depth):
        def group():
            return self.group(depth - 1)
        simple = [lambda: f"{self.node()} {self.pick('?c', self.path(2))} {self.node()} .",
                  "VALUES (?a ?b) { (1 UNDEF) }", "VALUES () { }",
                  lambda: f"FILTER({self.expr(depth)})",
                  lambda: f"BIND({self.expr(depth)} AS {self.fresh()})"]
        nested = [lambda: self.some(group, " UNION "), lambda: f"{{ {self.select(depth - 1)} }}",
                  lambda: self.pick("OPTIONAL", "MINUS", "GRAPH ?a", "SERVICE <x:s>") + group()]
        return self.pick(*simple, *(nested * 2 if depth > 0 else []))

    def group(self, depth):
        return f"{{ {self.some(lambda: self.element(depth), least=0)} }}"

    def modifiers(self, leaf=None):
        return " ".join([self.pick("", lambda: f"ORDER BY ?a DESC({self.expr(1, leaf)})"),
                         self.pick("", "LIMIT 2", "OFFSET 1"), self.pick("", "", "VALUES ?c {1}")])

    def select(self, depth):
        head = f"SELECT {self.pick('', 'DISTINCT', 'REDUCED')}"
        if self.pick(True, False):
            items = self.pick("*", "?b ?a", lambda: f"({self.expr(1)} AS {self.fresh()}) ?a")
            return f"{head} {items} {self.group(depth)} {self.modifiers()}"
        keys = self.pick("", "GROUP BY ?a", lambda: f"GROUP BY STR(?b) (?c AS {self.fresh()})")
        having = self.pick("", lambda: f"HAVING ({self.expr(1, self.aggregate)})")
        return (f"{head} ({self.expr(1, self.aggregate)} AS {self.fresh()}) {self.group(depth)} "
                f"{keys} {having} {self.modifiers(self.aggregate)}")

    def query(self):
        form = self.pick("ASK", "DESCRIBE ?a <x:i>", "CONSTRUCT { ?a <x:p> [ ?b (1) ] }")
        return self.pick(lambda: self.select(3),
                         lambda: f"{form} {self.group(3)} {self.modifiers()}")
