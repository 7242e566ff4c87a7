-- Something of all that the extension stores. The numbered files are dumps of what this makes.
CREATE EXTENSION sparql_fdw;
INSERT INTO rdf.prefixes VALUES ('mine', 'http://example.org/');

-- Partitions keep the type's hashes, and "bytes" its form on disk.
CREATE TABLE terms (term rdfterm, bytes bytea) PARTITION BY HASH (term);
CREATE TABLE even_terms PARTITION OF terms FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE odd_terms PARTITION OF terms FOR VALUES WITH (MODULUS 2, REMAINDER 1);
INSERT INTO terms SELECT term, rdfterm_send(term) FROM (
    SELECT unnest(ARRAY['<http://example.org/é>', '_:node', '""', '"nul\u0000"', '"chat"@fr-ca',
        'true', '-7', '1.5', '"01"^^xsd:integer', '99999999999999999999', '1e3', '"x"^^<urn:type>',
        '"-0044-03-15"^^xsd:date', '"2020-02-29T12:00:00.5"^^xsd:dateTime',
        '"2020-02-29T12:00:00Z"^^xsd:dateTime', '"2020-02-29T12:00:00+01:00"^^xsd:dateTime'
    ]::rdfterm[])
    UNION ALL
    SELECT rdf.literal('1', datatype => 'http://www.w3.org/2001/XMLSchema#' || name)
    FROM unnest(string_to_array('string boolean decimal float double long int short byte '
        'nonNegativeInteger positiveInteger nonPositiveInteger negativeInteger unsignedLong '
        'unsignedInt unsignedShort unsignedByte date dateTime dateTimeStamp time duration '
        'dayTimeDuration yearMonthDuration gYear gYearMonth gMonth gMonthDay gDay hexBinary '
        'base64Binary anyURI', ' ')) name) t (term);

INSERT INTO rdf.quads SELECT '_:node', '<http://example.org/has>', term, '<urn:graph>' FROM terms;
INSERT INTO rdf.quads VALUES ('<urn:s>', '<urn:long>', rdf.literal(repeat('long text ', 820)));
SELECT rdf.update('CREATE GRAPH <urn:empty>');

-- More than a block, and more than a chunk of the dictionary, with holes where terms were dropped.
INSERT INTO rdf.quads SELECT rdf.iri('urn:n' || n % 300), '<urn:number>', (n * n)::rdfterm
    FROM generate_series(1, 600) n;
DELETE FROM rdf.quads WHERE subject = '<urn:n7>';
SELECT rdf.maintain();

SELECT rdf.update('INSERT DATA { mine:a mine:up mine:b . mine:b mine:up mine:c }');
SELECT rdf.materialize_path('ups', 'mine:up+');
SELECT rdf.update('INSERT DATA { mine:c mine:up mine:d }');
SELECT rdf.create_text_index();
SELECT rdf.register_function('urn:reverse', 'reverse(text)');

CREATE FOREIGN TABLE above (a text, b text) SERVER rdf_local
    OPTIONS (query 'SELECT ?a ?b { ?a mine:up+ ?b }');
CREATE TABLE mirror (a text, b text);
SELECT rdf.schedule('table', '1 day', target => 'mirror', source => 'above');
SELECT rdf.schedule('graph', '1 day', graph => 'urn:copy', server => 'rdf_local',
                    source => 'CONSTRUCT WHERE { ?a mine:up ?b }');
