"""SPARQL's operators and functions, at the edges that the W3C suites leave out."""

import json
import random
import re
import time
from decimal import ROUND_DOWN, Decimal, localcontext

import pytest

XSD = "http://www.w3.org/2001/XMLSchema#"

# An expression, "=>", and the term that it gives, or "error".
CASES = r"""
9223372036854775807 + 1 => 9223372036854775808
-9223372036854775807 - 2 => -9223372036854775809
99999999999999999999 * 99999999999999999999 => 9999999999999999999800000000000000000001
100000000000000000000 - 99999999999999999999 => 1
0.1 + 0.2 => 0.3
7 / 2 => 3.5
4 / 2 => 2.0
100 / 3 => 33.333333333333333333
1 / 1000000000000000000000000 => 0.000000000000000000000001
1 / 0 => error
1.0 / 0.0 => error
-1e0 / 0 => "-INF"^^xsd:double
0e0 / 0 => "NaN"^^xsd:double
"0.1"^^xsd:float + 0.2 => "3.0E-1"^^xsd:float
"1"^^xsd:byte + "1"^^xsd:short => 2
-"1"^^xsd:byte => -1
-(0e0) => -0.0E0
"128"^^xsd:byte + 1 => error
isNumeric("18446744073709551615"^^xsd:unsignedLong) => true
isNumeric("18446744073709551616"^^xsd:unsignedLong) => false
isNumeric("0"^^xsd:positiveInteger) => false
isNumeric(" 1"^^xsd:integer) => false
ABS(-9223372036854775808) => 9223372036854775808
ROUND(-2.5) => "-2"^^xsd:decimal
ROUND(0.49999999999999994e0) => 0.0E0
ROUND(-0.4e0) => -0.0E0
CEIL(100000000000000000000.1) => "100000000000000000001"^^xsd:decimal
FLOOR(-0.1) => "-1"^^xsd:decimal
0.1 = 0.1e0 => true
0.1 = "0.1"^^xsd:float => true
"0.1"^^xsd:float = 0.1e0 => false
9007199254740993 > 9007199254740992 => true
"NaN"^^xsd:double = "NaN"^^xsd:double => false
"NaN"^^xsd:double != "NaN"^^xsd:double => true
"NaN"^^xsd:double <= 1 => false
"-0500"^^xsd:gYear < "-0044"^^xsd:gYear => true
"1999"^^xsd:gYear != "2000"^^xsd:gYear => true
"2000Z"^^xsd:gYear = "2000+00:00"^^xsd:gYear => true
"2000-02"^^xsd:gYearMonth >= "2000-10"^^xsd:gYearMonth => false
"2000"^^xsd:gYear < "2001-01"^^xsd:gYearMonth => error
"99"^^xsd:gYear != "2000"^^xsd:gYear => error
YEAR("1879-05:00"^^xsd:gYear) => 1879
MONTH("1879-03"^^xsd:gYearMonth) => 3
MONTH("1879"^^xsd:gYear) => error
DAY("1879-03"^^xsd:gYearMonth) => error
xsd:gYear("1879-03-14T10:00:00Z"^^xsd:dateTime) => "1879Z"^^xsd:gYear
xsd:gYearMonth(" -0044-03 ") => "-0044-03"^^xsd:gYearMonth
xsd:gYear("1879-03") => error
1 < "2" => error
"a"@en < "b"@en => error
"a"^^<a:t> = "b"^^<a:t> => error
"a"^^<a:t> = "a"^^<a:t> => true
"\uFFFD" < "\U00010000" => true
sameTerm(1 + 1, 2) => true
sameTerm(1 + 1, 02) => false
!"x"^^xsd:integer => true
!"2020-01-01"^^xsd:date => error

"2020-01-01T00:00:00"^^xsd:dateTime = "2020-01-01T01:00:00+01:00"^^xsd:dateTime => true
"-0001-12-31"^^xsd:date < "0000-01-01"^^xsd:date => true
"2020-01-01"^^xsd:date = "2020-01-01Z"^^xsd:date => error
"P1Y"^^xsd:yearMonthDuration = "P12M"^^xsd:duration => true
"P1M"^^xsd:duration < "P32D"^^xsd:duration => true
"P1M"^^xsd:duration < "P30D"^^xsd:duration => error
"2020-01-31"^^xsd:date + "P1M"^^xsd:yearMonthDuration => "2020-02-29"^^xsd:date
"2020-03-01"^^xsd:date - "PT1S"^^xsd:dayTimeDuration => "2020-02-29"^^xsd:date
"99999999999-12-31"^^xsd:date + "P1D"^^xsd:duration => error
"-99999999999-01-01"^^xsd:date + "P1M1D"^^xsd:duration => "-99999999999-02-02"^^xsd:date
"23:00:00Z"^^xsd:time + "PT2H"^^xsd:dayTimeDuration => "01:00:00Z"^^xsd:time
"2020-01-01"^^xsd:date - "2021-01-01+01:00"^^xsd:date => "-P365DT23H"^^xsd:dayTimeDuration
"PT1S"^^xsd:dayTimeDuration * -1.5 => "-PT1.5S"^^xsd:dayTimeDuration
"P1Y"^^xsd:yearMonthDuration / "-INF"^^xsd:double => "P0M"^^xsd:yearMonthDuration
"PT1S"^^xsd:dayTimeDuration * "INF"^^xsd:double => error
"P1D"^^xsd:dayTimeDuration / "PT16H"^^xsd:dayTimeDuration => 1.5
YEAR("-0044-03-15"^^xsd:date) => -44
YEAR("1999-12-31T24:00:00"^^xsd:dateTime) => 2000
HOURS("2020-01-01T23:00:00-08:00"^^xsd:dateTime) => 23
SECONDS("2020-01-01T00:00:01.250"^^xsd:dateTime) => 1.25
TIMEZONE("2020-01-01T00:00:00-05:30"^^xsd:dateTime) => "-PT5H30M"^^xsd:dayTimeDuration
DAY("1900-02-29T00:00:00"^^xsd:dateTime) => error

xsd:integer(" +007 ") => 7
xsd:integer("1.0") => error
xsd:integer(-1.9e0) => -1
xsd:integer(1e22) => 10000000000000000000000
xsd:integer(1e23) => 99999999999999991611392
xsd:decimal(18446744073709551616e0) => 18446744073709551616.0
xsd:long(-9223372036854775808e0) => "-9223372036854775808"^^xsd:long
STRLEN(STR(xsd:integer(-1.7e308))) => 310
xsd:integer("INF"^^xsd:double) => error
xsd:byte(127.9) => "127"^^xsd:byte
xsd:byte(128) => error
xsd:decimal(1e-20) => 0.00000000000000000001
xsd:double("1e400") => "INF"^^xsd:double
xsd:double("inf") => error
xsd:double("1"@en) => error
xsd:float(16777217) => "1.6777216E7"^^xsd:float
xsd:boolean("NaN"^^xsd:double) => false
xsd:string(1e6) => "1.0E6"
xsd:string(12.50e0) => "12.5"
xsd:string(BNODE()) => error
xsd:date("2020-01-01T23:00:00-05:00"^^xsd:dateTime) => "2020-01-01-05:00"^^xsd:date
xsd:dateTime("2020-01-01"^^xsd:date) => "2020-01-01T00:00:00"^^xsd:dateTime
xsd:dayTimeDuration("P1YT36H"^^xsd:duration) => "P1DT12H"^^xsd:dayTimeDuration
xsd:duration("P1DT") => error
xsd:hexBinary("AP8="^^xsd:base64Binary) => "00FF"^^xsd:hexBinary

STRLEN("a\u0000😀") => 3
SUBSTR("a😀bc"@en, 2, 2) => "😀b"@en
SUBSTR("abc", 0, 2) => "a"
SUBSTR("abc", 2, -1) => ""
SUBSTR("abc", -99999999999999999999) => "abc"
UCASE("straße ǆ i"@de) => "STRASSE Ǆ I"@de
LCASE("ΟΔΟΣ İ") => "οδος i̇"
CONTAINS("abc", "b"@en) => error
STRAFTER("abc"@en, "") => "abc"@en
STRBEFORE("abc"@en, "x") => ""
CONCAT("a"@en, "b"@en) => "ab"@en
CONCAT("a"@en, "b") => "ab"
ENCODE_FOR_URI("é~ \u0000") => "%C3%A9~%20%00"
LANGMATCHES("eng", "en") => false
STRLANG("a", "not a tag") => error
STRDT("a", rdf:langString) => error
IRI("http://example.org/a b") => error
MD5("a"@en) => error

REGEX("a\n", "a$") => false
REGEX("a\nb", "^b$", "m") => true
REGEX("a\n", "\n$", "m") => false
REGEX("", "^$", "m") => true
REPLACE("a \nb \n", "\\s$", "", "m") => "a\nb\n"
REGEX("a\rb", "a.b") => false
REGEX("a\nb", "a.b", "s") => true
REGEX("É", "é", "i") => true
REGEX("a", "\\p{Lu}", "i") => false
REGEX("a", "[\\p{Lu}]", "i") => false
REPLACE("desk é", "[\\P{IsBasicLatin}]", "", "i") => "desk "
REPLACE("desK é X", "[^\\P{IsBasicLatin}x]", "", "i") => "éX"
REGEX("μ", "\\C", "i") => false
REGEX("ι", "\\I", "i") => false
REGEX("\u212AÉΣς", "^[a-z][é]{1,5000}[σ]+$", "i") => true
REGEX("Q", "[^q]", "i") => false
REPLACE("aBiO", "[A-Z-[IO]]", "", "i") => "iO"
REGEX("a1BA", "^([a])\\db\\1$", "i") => true
REGEX("e", "[a-z-[aeiou]]") => false
REGEX("xyz", "^[a-z-[aeiou-[e]]]+$") => true
REGEX("_", "\\w") => false
REGEX("é+٣", "^\\w\\w\\d$") => true
REGEX("\u00A0", "\\s") => false
REGEX("a \t\r\n\f", "^\\S\\s{4}\\S$") => true
REGEX("😀", "^[\\S]$") => true
REGEX("a:1-", "^\\i\\c+$") => true
REGEX("aλ", "^\\p{IsBasicLatin}\\p{IsGreek}$") => true
REGEX("a", "\\P{IsBasicLatin}") => false
REGEX("a#b c", "a # b [ ] c", "x") => true
REGEX("A.c", "a.c", "iq") => true
REGEX("abc", "a.c", "q") => false
REGEX("abab", "^(ab)\\1$") => true
REGEX("a\u0000b", "a\u0000b") => true
REGEX("a", "(?i)A") => error
REGEX("a", "\\ba") => error
REGEX("a", "a*+") => error
REGEX("a", ".*+") => error
REGEX("a", "[b-a]") => error
REGEX("a", "(a") => error
REGEX("a", "\\1(a)") => error
REGEX("a", "a", "g") => error
REGEX(<a:a>, "a") => error
REPLACE("abc"@en, "(b)|(x)", "[$2$1$0\\$\\\\]") => "a[bb$\\]c"@en
REPLACE("abc", "(b)", "$12$3") => "ab2c"
REPLACE("aaa", "^a", "b") => "baa"
REPLACE("a.b", ".", "$1", "q") => "a$1b"
REPLACE("xay", ".*a", "") => "y"
REPLACE("abc", "x*", "-") => error
REPLACE("abc", "x", "$") => error

fdw:cosine_similarity("[0.1, 0.2]", "[0.1,0.2]") => 1.0E0
fdw:cosine_distance("[1, 0]", "[0, 3]") => 1.0E0
fdw:dot_product("[1, 2e0]"^^<a:vector>, " [3, -4] ") => -5.0E0
<http://ruvector.org/functions/euclidean_distance>("[0, 0]", "[3, 4]") => 5.0E0
fdw:cosine_similarity("[0, 0]", "[1, 1]") => error
ROUND(100 * fdw:cosine_similarity("[3e200, 4e200]", "[1, 0]")) => 6.0E1
ROUND(100 * fdw:cosine_similarity("[3e-200, 4e-200]", "[1, 0]")) => 6.0E1
ROUND(fdw:euclidean_distance("[3e200, 0]", "[0, 4e200]") / 1e200) => 5.0E0
ROUND(fdw:euclidean_distance("[3e-200, 0]", "[0, 4e-200]") * 1e200) => 5.0E0
fdw:dot_product("[1]", "[1, 2]") => error
fdw:dot_product("[1,]", "[1]") => error
fdw:text_match("The quick fox"@en, "FOX -dog") => true
fdw:text_match("running foxes", "run fox") => false
fdw:text_match("running foxes", "run fox", "english") => true
fdw:text_rank("fox fox", "fox") > fdw:text_rank("fox dog", "fox") => true
fdw:text_match(1, "1") => error
"""


def evaluate(db, expression, type="rdfterm", **bindings):
    return db.value(f"SELECT * FROM rdf.query(%s, bindings => jsonb_object(%s::text[], %s::text[]))"
                    f" AS (x {type})",
                    [f"SELECT ({expression} AS ?x) {{}}", list(bindings), list(bindings.values())])


def test_expressions(module_db):
    wrong = {}
    for line in filter(None, CASES.splitlines()):
        expression, term = line.split(" => ")
        expected = None if term == "error" else module_db.value("SELECT %s::rdfterm", [term])
        if (actual := evaluate(module_db, expression)) != expected:
            wrong[line] = actual
    assert not wrong


def test_decimal_arithmetic_is_exact(module_db):
    rng = random.Random(3)
    pairs = [[Decimal(f"{rng.choice('+-')}{rng.randint(1, 10 ** rng.randint(1, 24))}"
                      f"e-{rng.randint(0, 18)}") for _ in "ab"] for _ in range(1000)]
    values = " ".join(f"({i} {a:f} {b:f})" for i, (a, b) in enumerate(pairs))
    rows = module_db.rows(
        "SELECT * FROM rdf.query(%s) AS (s numeric, d numeric, p numeric, q numeric, less bool)",
        ["SELECT (?a + ?b AS ?s) (?a - ?b AS ?d) (?a * ?b AS ?p) (?a / ?b AS ?q) (?a < ?b AS ?less)"
         f"{{ VALUES (?i ?a ?b) {{ {values} }} }} ORDER BY ?i"])
    with localcontext(prec=200, rounding=ROUND_DOWN):
        for (a, b), (total, difference, product, quotient, less) in zip(pairs, rows, strict=True):
            assert (total, difference, product, less) == (a + b, a - b, a * b, a < b)
            assert abs(quotient - a / b) <= min(Decimal("1e-18"), abs(a / b) / 10 ** 11)


def test_arithmetic_at_the_limits_of_decimals(module_db):
    tiny, huge = "0." + "0" * 16382 + "4", "1" + "0" * 70_000
    assert evaluate(module_db, "?a / 2", "text", a=tiny) == tiny[:-1] + "2"
    assert evaluate(module_db, "0 / ?a", "text", a=huge) == "0.0"
    assert evaluate(module_db, "1 / ?a", "text", a=huge) == "0.0"
    nines = "9" * 131_072
    for expression in [f"{nines} + 1", f"-{nines} - 1", f"{nines} * 2", f"{nines} / 0.5"]:
        error = module_db.error("SELECT rdf.ask(%s)", [f"ASK {{ FILTER({expression}) }}"])
        assert error.pgcode == "22003" and "131072 digits" in error.diag.message_detail


def test_extreme_arguments_give_a_well_formed_term_or_none(module_db):
    literals = {
        "integer": ["0", "-1", "9223372036854775807", "-9223372036854775808", "9" * 300, "x"],
        "decimal": ["-0.000000000000000001", "922337203685477580.7", "0." + "0" * 300 + "1"],
        "double": ["NaN", "-INF", "1.7e308", "5e-324", "-0", "9223372036854775808"],
        "float": ["3.4e38"], "unsignedLong": ["18446744073709551615"],
        "dateTime": ["99999999999-12-31T24:00:00-14:00", "-99999999999-01-01T00:00:00.999999999"],
        "date": ["-99999999999-01-01+14:00", "9" * 30 + "-01-01"], "time": ["24:00:00-14:00"],
        "yearMonthDuration": ["-P99999999999Y"], "duration": ["P" + "9" * 30 + "D", "P1Y1D"],
        "dayTimeDuration": ["P36000000000000DT0.999999999S", "-PT0.000000001S"],
        "string": ["", "é", "[1e150]", "\\\\", "$9"], "base64Binary": ["", "="]}
    terms = " ".join(f'"{text}"^^xsd:{name}' for name in literals for text in literals[name])
    unary = ("- ! ABS ROUND CEIL FLOOR YEAR SECONDS TIMEZONE TZ UCASE STR SHA1 xsd:string xsd:byte "
             "xsd:integer xsd:decimal xsd:float xsd:date xsd:time xsd:duration xsd:hexBinary")
    calls = [f"{name}(?a)" for name in unary.split()] + [f"?a {name} ?b" for name in "+-*/<="]
    calls += ['SUBSTR("aé", ?a, ?b)', "STRAFTER(?a, ?b)", "REPLACE(?a, ?a, ?b)",
              "fdw:cosine_similarity(?a, ?b)", "fdw:text_rank(?a, ?b)"]
    for call in calls:
        rows = module_db.rows("SELECT * FROM rdf.query(%s) AS (x rdfterm, same boolean)", [f"""
            SELECT DISTINCT ?x ?same {{ VALUES ?a {{ {terms} }} VALUES ?b {{ {terms} }}
            BIND({call} AS ?x) FILTER BOUND(?x)
            BIND(STR(?x) = "NaN" || STRDT(STR(?x), DATATYPE(?x)) = ?x AS ?same) }}"""])
        assert rows and all(same for _, same in rows), call


def test_case_mapping_ignores_the_locale(module_db):
    module_db.execute("CREATE DATABASE plain_locale TEMPLATE template0 LOCALE 'C' ENCODING 'UTF8'")
    with module_db.cluster.connect("plain_locale") as db:
        db.execute("CREATE EXTENSION sparql_fdw")
        assert evaluate(db, 'UCASE("éß")', "text") == "ÉSS"


def test_an_invalid_regex_is_reported_once(db):
    assert db.rows("SELECT rdf.rows(%s)",
                   [r'SELECT * { VALUES ?x { "a" "b" } FILTER REGEX(?x, "a\\b") }']) == []
    (warning,) = db.notices
    assert "At character 3: unknown escape" in warning


def test_random_regexes_are_refused_or_match_as_in_python(module_db):
    rng = random.Random(5)
    pieces = ["a", "b", ".", "*", "+", "?", "|", "(", ")", "(?:", "[ab]", "[^a]", "{2}", "{1,}",
              "^", "$", r"\d", r"\.", "(a|b)", "[", "]", "-"]
    cases = [("".join(rng.choices("ab1.", k=rng.randint(0, 5))),
              "".join(rng.choices(pieces, k=rng.randint(1, 6)))) for _ in range(3000)]
    values = " ".join(f"({json.dumps(text)} {json.dumps(pattern)})" for text, pattern in cases)
    rows = module_db.rows("SELECT * FROM rdf.query(%s) AS (t text, p text, m bool)", [
        f"SELECT * {{ VALUES (?t ?p) {{ {values} }} BIND(REGEX(?t, ?p) AS ?m) FILTER BOUND(?m) }}"])

    # Python has no subtraction of classes, and refuses to repeat an anchor.
    comparable = [row for row in rows if not re.search(r"-\[|[$^][*+?{]", row[1])]
    assert len(comparable) > 500
    assert [row for row in comparable if bool(re.search(row[1], row[0])) != row[2]] == []


def test_regex_on_long_text_and_changing_patterns(module_db):
    text = '"' + "ab" * 500_000 + 'c"'
    assert evaluate(module_db, 'REGEX(?t, "^(a|b)*c$")', "bool", t=text)
    assert not evaluate(module_db, 'REGEX(?t, ".*b[d-z].*")', "bool", t=text)
    assert evaluate(module_db, 'STRLEN(REPLACE(?t, "a", ""))', "int", t=text) == 500_001
    values = " ".join(f'("a{i}" "^a{i // 40 * 40}$")' for i in range(200))
    assert len(module_db.rows("SELECT rdf.rows(%s)", [
        f"SELECT * {{ VALUES (?t ?p) {{ {values} }} FILTER REGEX(?t, ?p) }}"])) == 5


def test_regex_limits_are_errors_and_matching_can_be_cancelled(db):
    runaway = ["ASK { FILTER REGEX('%s!', '^(a+)+$') }" % ("a" * 60)]
    assert db.error("SELECT rdf.ask(%s)", runaway).pgcode == "54000"
    too_large = ["ASK { FILTER REGEX('a', 'a{99999}') }"]
    assert db.error("SELECT rdf.ask(%s)", too_large).pgcode == "54000"
    db.execute("SET statement_timeout = 20")
    assert db.error("SELECT rdf.ask(%s)", runaway).pgcode == "57014"


@pytest.mark.parametrize("earlier_rows", [0, 30])
def test_a_slow_match_on_a_short_text_can_be_cancelled(db, earlier_rows):
    """It takes cubic time in few steps. After some rows, the expression is machine code."""
    texts = " ".join(f"'{text}'" for text in [*range(earlier_rows), "a" * 4096])
    db.execute("SET statement_timeout = 200")
    started = time.monotonic()
    error = db.error("SELECT rdf.rows(%s)", [
        f"SELECT * {{ VALUES ?t {{ {texts} }} FILTER REGEX(?t, '[ac]*[ab]*[de]') }}"])
    assert error.pgcode in ("57014", "54000") and time.monotonic() - started < 5


def test_unknown_functions_are_errors(module_db):
    for call in ["<a:unknown>(1)", "xsd:integer(1, 2)", "fdw:dot_product(1)"]:
        error = module_db.error("SELECT rdf.ask(%s)", [f"ASK {{ FILTER({call}) }}"])
        assert error.pgcode == "42883"


def test_registered_functions(db):
    db.execute("""
        CREATE SCHEMA app;
        CREATE FUNCTION app.scale(x numeric, factor int DEFAULT 2) RETURNS numeric
            IMMUTABLE RETURN nullif(x, 0) * factor;
        CREATE FUNCTION app.tag(t rdfterm) RETURNS rdfterm LANGUAGE plpgsql
            AS $$BEGIN RETURN rdf.literal(rdf.str(t), 'en'); END$$;
        SELECT rdf.register_function('a:scale', 'app.scale(numeric, int)'),
               rdf.register_function('a:tag', 'app.tag(rdfterm)'),
               rdf.register_function('a:ln', 'ln(float8)'),
               rdf.register_function('a:initcap', 'initcap(text)');
        SET search_path = public""")
    assert evaluate(db, "<a:scale>(1.25) + <a:scale>(1, 10)") == f'"12.5"^^<{XSD}decimal>'
    assert evaluate(db, "<a:tag>(<a:initcap>('a b'))") == '"A B"@en'
    assert evaluate(db, "<a:scale>(0)") is None
    assert evaluate(db, "<a:scale>('many')") is None
    assert db.error("SELECT rdf.ask('ASK { FILTER(<a:ln>(0)) }')").pgcode == "2201E"
    assert db.error("SELECT rdf.ask('ASK { FILTER(<a:scale>()) }')").pgcode == "42883"

    db.execute("SELECT rdf.unregister_function('a:ln')")
    assert db.error("SELECT rdf.ask('ASK { FILTER(<a:ln>(1)) }')").pgcode == "42883"
    assert db.error("SELECT rdf.unregister_function('a:ln')").pgcode == "42704"


@pytest.mark.parametrize("function", ["generate_series(int, int)", "sum(int)", "textin(cstring)",
                                      "array_length(anyarray, int)", "numeric_avg(internal)"])
def test_unsuitable_functions_are_refused(module_db, function):
    assert module_db.error("SELECT rdf.register_function('a:f', %s)", [function]).pgcode == "42809"


def test_registered_functions_run_with_the_rights_of_the_caller(db):
    role = db.create_role()
    db.execute(f"""CREATE FUNCTION who() RETURNS text RETURN current_user::text;
                   SELECT rdf.register_function('a:who', 'who()');
                   GRANT SELECT ON rdf.quads TO {role}""")
    user = db.connect(role)
    assert evaluate(user, "<a:who>()", "text") == role
    assert user.error("SELECT rdf.register_function('a:who', 'now()')").pgcode == "42501"
    db.execute("REVOKE EXECUTE ON FUNCTION who FROM PUBLIC")
    assert user.error("SELECT rdf.ask('ASK { FILTER(<a:who>()) }')").pgcode == "42501"
