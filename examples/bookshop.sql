-- Run by scripts/demo, with :source set to the path of bookshop.ttl.
\set ECHO all

-- Load a graph, and make a foreign table for each of its classes.
CREATE EXTENSION sparql_fdw;
SELECT rdf.load(:'source') AS triples;
IMPORT FOREIGN SCHEMA "default" FROM SERVER rdf_local INTO public;
SELECT * FROM book ORDER BY year;

-- Join two of them with an ordinary table.
CREATE TABLE sale (book text, copies integer);
INSERT INTO sale VALUES ('http://example.org/emma', 3), ('http://example.org/emma', 2),
  ('http://example.org/frankenstein', 7), ('http://example.org/pride', 4);
CREATE VIEW best_seller AS
  SELECT a.name, b.title, sum(s.copies) AS copies
  FROM sale s JOIN book b ON b.iri = s.book JOIN author a ON a.iri = b.author
  WHERE b.year >= 1815
  GROUP BY 1, 2 ORDER BY 3 DESC;
SELECT * FROM best_seller;

-- The two foreign tables and the condition travel as one SPARQL query.
EXPLAIN (VERBOSE, COSTS OFF) SELECT * FROM best_seller \g (format=unaligned)

-- SPARQL itself works too.
SELECT * FROM rdf.query('
  PREFIX : <http://example.org/>
  SELECT ?genre (COUNT(*) AS ?books) { ?book :genre ?genre }
  GROUP BY ?genre ORDER BY DESC(?books) ?genre') AS (genre text, books integer);
