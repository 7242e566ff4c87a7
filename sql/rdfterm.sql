\pset format unaligned
\pset null NULL

-- Text form: what goes in comes out, and reads back the same.
CREATE TEMP TABLE sample (term rdfterm);
INSERT INTO sample VALUES
	('<http://example.org/é>'), ('_:b1'), ('""'), ('"chat"@FR-ca'), ('"a\"b\\c\n\u0000\U0001F600"'),
	('"x"^^xsd:string'), ('"01"^^xsd:integer'), (' 42 '), ('-1.50'), ('1e3'), ('true'),
	('"abc"^^xsd:integer'), ('"9.99"^^<http://example.org/USD>'), ('"<http://example.org/>"'),
	('<http://example.org/a\u0020b>');
SELECT term, term::text::rdfterm = term AS same FROM sample;

\set VERBOSITY terse
SELECT ''::rdfterm;
SELECT 'word'::rdfterm;
SELECT '<relative>'::rdfterm;
SELECT '<http://example.org/a b>'::rdfterm;
SELECT '"open'::rdfterm;
SELECT '"a"@'::rdfterm;
SELECT '"\uD800"'::rdfterm;
SELECT '_:'::rdfterm;
\set VERBOSITY default
SELECT '"é" more'::rdfterm;

-- Equality is identity.
SELECT '1'::rdfterm = '01' AS padded, '1'::rdfterm = '1.0' AS decimal, '"a"'::rdfterm = '"a"@en' AS tagged,
	   '"a"'::rdfterm = '"a"^^xsd:string' AS string, '"a"@EN'::rdfterm = '"a"@en' AS tag_case;

-- Order
SELECT replace(term::text, 'http://www.w3.org/2001/XMLSchema#', '') AS term FROM unnest(ARRAY[
	'"b"', '"a"@en', '"a"', '"B"', '10', '9', '1.0', '1', '01', '1e0', '"NaN"^^xsd:double',
	'"-INF"^^xsd:float', '100000000000000000000001', '1e23', 'true', 'false', '<a:b>', '_:z',
	'"x"^^xsd:integer', '"2020-01-01T00:00:00+05:00"^^xsd:dateTime', '"2020-01-01"^^xsd:date',
	'"-0044-03-15"^^xsd:date', '"P1M"^^xsd:duration', '"P29D"^^xsd:duration'
]::rdfterm[]) AS term ORDER BY term.term;
SELECT min(term), max(term) FROM sample;

-- Accessors and constructors
SELECT rdf.str(term), rdf.lang(term), rdf.datatype(term), rdf.is_iri(term), rdf.is_blank(term),
	   rdf.is_literal(term)
FROM unnest(ARRAY['<a:b>', '_:b', '"x"', '"x"@en', '1']::rdfterm[]) AS term;
SELECT rdf.iri('a:b'), rdf.literal('a"b'), rdf.literal('x', language => 'EN'),
	   rdf.literal('1', datatype => 'xsd:int'), rdf.literal('1', datatype => 'a:b'), rdf.literal(NULL);
SELECT rdf.iri('<a:b>');
SELECT rdf.literal('x', 'en', 'xsd:string');
SELECT rdf.literal('x', 'en US');

-- Casts, under settings that must not matter
SET TimeZone = 'Asia/Kathmandu';
SET DateStyle = 'German';
SET IntervalStyle = 'sql_standard';
SET extra_float_digits = -10;
SELECT replace(term::text, 'http://www.w3.org/2001/XMLSchema#', '') AS term FROM unnest(ARRAY[
	true::rdfterm, 1::int2::rdfterm, (-9223372036854775807 - 1)::rdfterm, 1.50::rdfterm, 100.::rdfterm,
	'NaN'::numeric::rdfterm, 0.1::real::rdfterm, pi()::rdfterm, '-Infinity'::float8::rdfterm,
	'0044-03-15 BC'::date::rdfterm, '24:00'::time::rdfterm, '10:00:00.25-05'::timetz::rdfterm,
	'2020-02-29 10:00'::timestamp::rdfterm, '2020-02-29 10:00+02'::timestamptz::rdfterm,
	make_interval(-1, -2, 0, -3, -4, 0, -0.5)::rdfterm, '\x00ff'::bytea::rdfterm
]) AS term;
SELECT '"2020-01-01T12:00:00"^^xsd:dateTime'::rdfterm::timestamptz = '2020-01-01 12:00Z' AS no_zone,
	   '"2020-01-01T12:00:00+02:00"^^xsd:dateTime'::rdfterm::timestamp = '2020-01-01 10:00' AS zone,
	   '"2020-01-01T23:00:00-05:00"^^xsd:dateTime'::rdfterm::date = '2020-01-01' AS day,
	   '"0000-01-01"^^xsd:date'::rdfterm::date = '0001-01-01 BC' AS year_zero,
	   '"01:00:00+02:00"^^xsd:time'::rdfterm::time = '23:00' AS time,
	   '"-P1MT36H"^^xsd:duration'::rdfterm::interval = make_interval(0, -1, 0, -1, -12) AS duration;
RESET ALL;
SELECT '1e3'::rdfterm::int, '" 42 "'::rdfterm::int2, '"9.90"^^<a:USD>'::rdfterm::numeric,
	   '"0.1"^^xsd:float'::rdfterm::float8, '"-INF"^^xsd:double'::rdfterm::numeric,
	   '"1"^^xsd:boolean'::rdfterm::boolean, '"0aFF"^^xsd:hexBinary'::rdfterm::bytea,
	   '"AP8="^^xsd:base64Binary'::rdfterm::bytea, '"a\u0000"'::rdfterm::bytea;

SELECT '1.5'::rdfterm::int;
\set VERBOSITY terse
SELECT '32768'::rdfterm::int2;
SELECT '"300"^^xsd:byte'::rdfterm::int;
SELECT '<a:1>'::rdfterm::int;
SELECT '1e39'::rdfterm::real;
SELECT '"2021-02-29"^^xsd:date'::rdfterm::date;
SELECT '"-5000-01-01"^^xsd:date'::rdfterm::date;
SELECT rdf.str('"a\u0000"');
SELECT 'infinity'::date::rdfterm;
SET IntervalStyle = 'postgres';
SELECT make_interval(months => 1, days => -1)::rdfterm;
