"""A small, awkward graph, and foreign tables of every kind over it."""

import json
import random
from typing import NamedTuple

NS = "http://example.org/"
PREFIXES = f"PREFIX : <{NS}> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>\n"

WORDS = ["Ann", "ann", "ANN", "Bob", "", " pad ", "O'Neil", 'say "hi"', "back\\slash", "\\\"",
         "50%", "a_b", "a.b", "axb", "(x)", "Éva", "éva", "Straße", "İz", "ΟΔΟΣ", "中文", "😀",
         "two\nlines", "Bob\n", "10", "9", f"{NS}city1", "\\u0041", "$1"]
INTEGERS = [-7, -1, 0, 1, 2, 3, 7, 10, 30, 1000]
DECIMALS = ["-2.5", "-0.125", "0.0", "0.1", "0.2", "1.005", "1.5", "2.0", "7.0", "99.99"]
DAYS = ["1999-12-31", "2000-01-01", "2020-02-28", "2020-02-29", "2020-03-01", "2021-06-30"]
TIMES = ["00:00:00", "00:30:00", "12:00:00.5", "23:30:00"]
ZONES = ["", "Z", "+02:00", "-05:30"]
CITIES = [f"{NS}city{n}" for n in range(7)]
PEOPLE = [f"{NS}person{n}" for n in range(24)]


def _typed(lexical, datatype):
    return f'"{lexical}"^^xsd:{datatype}'


def _text(text):
    return json.dumps(text, ensure_ascii=False)


def _any_integer(rng):
    n = rng.choice(INTEGERS)
    return rng.choice([str(n), str(n), _typed(n, "int"), _typed(f"{n:03}", "integer"), f"{n}.0",
                       f'"{n}"', f'"{n}"^^:years'])


def _any_number(rng):
    n = rng.choice(DECIMALS)
    return rng.choice([n, n, f"{n}0", f"{n}e0", _typed(n, "float"), f'"{n}"', _any_integer(rng),
                       _typed(rng.choice(["NaN", n, n]), "double")])


def _date_time(rng):
    return f"{rng.choice(DAYS)}T{rng.choice(TIMES)}{rng.choice(ZONES)}"


def _any_moment(rng):
    return rng.choice([_typed(_date_time(rng), "dateTime"), f'"{_date_time(rng)}"',
                       _typed(rng.choice(DAYS) + rng.choice(ZONES), "date")])


# For each property, how many values a subject may have, and how to draw one.
_PERSON = {
    "name": (3, lambda r: _text(r.choice(WORDS)) + r.choice(["@en", "@en", "@fr", "@en-GB", ""])),
    "nick": (1, lambda r: _text(r.choice(WORDS)) + r.choice(["", "", "^^xsd:string"])),
    "age": (1, lambda r: str(r.choice(INTEGERS))),
    "rank": (1, _any_integer),
    "score": (1, lambda r: r.choice(DECIMALS)),
    "amount": (1, _any_number),
    "price": (1, lambda r: f'"{r.choice(DECIMALS)}"^^:USD'),
    "weight": (1, lambda r: _typed(r.choice([*DECIMALS, "NaN", "INF", "1.23456789"]), "double")),
    "active": (1, lambda r: r.choice(["true", "false"])),
    "born": (1, lambda r: _typed(r.choice(DAYS) + r.choice(["", "", *ZONES]), "date")),
    "seen": (1, lambda r: _typed(_date_time(r), "dateTime")),
    "moment": (1, _any_moment),
    "city": (1, lambda r: f"<{r.choice(CITIES)}>"),
    "place": (1, lambda r: r.choice(["<{}>", "<{}>", '"{}"']).format(r.choice(CITIES))),
    "knows": (2, lambda r: f"<{r.choice(PEOPLE)}>"),
    "dirty": (1, lambda r: r.choice(['"n/a"', "1.5", "99999999999", ":x", "3", "7", '"7"'])),
}
_CITY = {
    "label": (1, lambda r: _text(r.choice(WORDS)) + "@en"),
    "size": (1, lambda r: str(r.choice(INTEGERS))),
    "founded": (1, lambda r: _typed(r.choice(DAYS), "date")),
    "near": (1, lambda r: f"<{r.choice(CITIES)}>"),
}


def graph(seed, blank_nodes):
    """Turtle. Copies from an endpoint could not be joined on its blank nodes."""
    rng = random.Random(seed)
    lines = []
    for subjects, name, properties in [(PEOPLE[:-2], "Person", _PERSON),
                                       (CITIES[:-1], "City", _CITY)]:
        for subject in subjects:
            lines.append(f"<{subject}> a :{name} .")
            lines += [f"<{subject}> :{key} {draw(rng)} ."
                      for key, (most, draw) in properties.items()
                      for _ in range(most) if rng.random() < 0.75]
    text = "\n".join(lines)
    if blank_nodes:
        text = text.replace(f"<{CITIES[2]}>", "_:city").replace(f"<{PEOPLE[2]}>", "_:person")
    return f"@prefix : <{NS}> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .\n{text}\n"


class Column(NamedTuple):
    name: str
    type: str
    family: str  # what the generator may do with it
    options: str = ""


class Table(NamedTuple):
    name: str
    options: str
    columns: list


def _property(name, type, family, options="", path=None):
    return Column(name, type, family, f"predicate '{path or f'<{NS}{name}>'}'"
                  + (f", {options}" if options else ""))


def _query(text):
    return f"query $q${PREFIXES}{text}$q$"


_IRI = Column("iri", "text", "iri", "subject 'true'")
_PERSON_CLASS = f"class '<{NS}Person>'"
_NAME = f"<{NS}name>"

TABLES = [
    # With the options that IMPORT would set.
    Table("person", _PERSON_CLASS, [
        _IRI,
        _property("name", "text", "text", "language 'en'"),
        _property("nick", "text", "text", "datatype 'xsd:string', single_valued 'true'"),
        _property("age", "integer", "integer", "datatype 'xsd:integer', single_valued 'true'"),
        _property("score", "numeric", "numeric", "datatype 'xsd:decimal'"),
        _property("price", "numeric", "numeric", f"datatype '<{NS}USD>'"),
        _property("weight", "float8", "float", "datatype 'xsd:double'"),
        _property("active", "boolean", "boolean"),
        _property("born", "date", "date", "datatype 'xsd:date'"),
        _property("seen", "timestamptz", "timestamptz", "datatype 'xsd:dateTime'"),
        _property("city", "text", "iri", "kind 'iri'")]),
    # With none.
    Table("loose", _PERSON_CLASS, [
        _IRI,
        _property("name", "text", "text"),
        _property("nick", 'varchar COLLATE "und-x-icu"', "text"),
        _property("rank", "bigint", "integer"),
        _property("amount", "numeric", "numeric"),
        _property("rounded", "numeric(8, 2)", "numeric", path=f"<{NS}score>"),
        _property("approx", "float8", "float", path=f"<{NS}amount>"),
        _property("moment", "timestamp", "timestamp"),
        _property("day", "date", "date", path=f"<{NS}moment>"),
        _property("place", "text", "iri")]),
    Table("dirty", f"{_PERSON_CLASS}, on_error 'null'", [
        _IRI,
        _property("dirty", "integer", "integer"),
        _property("short", "varchar(3)", "text", path=f"<{NS}nick>"),
        _property("british", 'text COLLATE "C"', "text", "language 'en-gb'", path=_NAME),
        _property("town", "text", "text", path=f"<{NS}city>/<{NS}label>")]),
    Table("knows", _PERSON_CLASS, [
        _IRI, _property("value", "text NOT NULL", "iri", path=f"<{NS}knows>")]),
    Table("city", f"class '<{NS}City>'", [
        _IRI,
        _property("label", "text", "text", "language 'en'"),
        _property("size", "smallint", "integer"),
        _property("founded", "date", "date"),
        _property("near", "text", "iri")]),
    Table("plain", _query("SELECT ?s ?name ?age { ?s :name ?name ; :age ?age }"), [
        Column("s", "text", "iri"), Column("name", "text", "text", "language 'fr'"),
        Column("age", "integer", "integer")]),
    Table("maybe", _query("SELECT * { ?s a :Person "
                          "OPTIONAL { ?s :city ?c OPTIONAL { ?c :size ?n } } }"), [
        Column("s", "text", "iri"), Column("c", "text", "iri", "kind 'iri'"),
        Column("size", "integer", "integer", "variable 'n'")]),
    Table("counted", _query("SELECT ?c (COUNT(*) AS ?n) { ?s :city ?c } GROUP BY ?c"), [
        Column("c", "text", "iri"), Column("n", "bigint", "integer")]),
    Table("either", _query("SELECT ?s ?t ?n { { ?s :label ?t } UNION { ?s :age ?n } }"), [
        Column("s", "text", "iri"), Column("t", "text", "text"),
        Column("n", "integer", "integer")]),
    Table("first", _query("SELECT ?s ?n { ?s :age ?n FILTER isIRI(?s) } ORDER BY ?s LIMIT 9"), [
        Column("s", "text", "iri"), Column("n", "numeric", "numeric")]),
    Table("terms", _query("SELECT ?s ?p ?o { VALUES ?p { :name :place :age } ?s ?p ?o }"), [
        Column("s", "text", "iri"), Column("p", "rdfterm", "term"),
        Column("o", "rdfterm", "term")]),
]

# An ordinary table in both schemas, for key joins.
KEYS = Table("keys", "", [Column("iri", "text", "iri"), Column("word", "text", "text"),
                          Column("n", "integer", "integer"), Column("x", "numeric", "numeric"),
                          Column("day", "date", "date"), Column("term", "rdfterm", "term")])
TERMS = ['"Ann"@en', '"Ann"', "7", '"07"^^xsd:integer', f"<{CITIES[1]}>", f"<{NS}age>",
         f'"{CITIES[1]}"', '"Bob"@fr']
BAD_IRIS = ["not an iri", "", "http://example.org/a>b", "http://[", "http://a/%zz", "_:nobody"]


def _column_definition(column):
    type, *constraints = column.type.replace(", ", ",").split(" ", 1)
    options = f"OPTIONS ({column.options})" if column.options else ""
    return f"{column.name} {type} {options} {' '.join(constraints)}"


def create_tables(db, server, seed):
    """Makes the schemas pushed and unpushed, of foreign tables, and copied, of ordinary ones."""
    db.execute("CREATE SCHEMA pushed; CREATE SCHEMA unpushed; CREATE SCHEMA copied")
    for table in TABLES:
        columns = ", ".join(map(_column_definition, table.columns))
        for schema, options in ("pushed", ""), ("unpushed", ", pushdown 'false'"):
            db.execute(f"CREATE FOREIGN TABLE {schema}.{table.name} ({columns}) SERVER {server} "
                       f"OPTIONS ({table.options}{options})")
        db.execute(f"CREATE TABLE copied.{table.name} AS TABLE unpushed.{table.name}")

    rng = random.Random(seed)
    db.execute(f"CREATE TABLE keys ({', '.join(map(_column_definition, KEYS.columns))})")
    for _ in range(20):
        db.execute("INSERT INTO keys VALUES (%s, %s, %s, %s, %s, %s)", [
            rng.choice(values) if rng.random() < 0.85 else None
            for values in (CITIES + PEOPLE[:8] + BAD_IRIS, WORDS, INTEGERS, DECIMALS + ["NaN"],
                           DAYS, TERMS)])
