-- Run by scripts/demo: imports whatever :source is, a file, a URL or an endpoint, and queries it.
CREATE EXTENSION sparql_fdw;

SELECT :'source' ~ '^https?://' AND
       :'source' !~* '\.(ttl|trig|nt|nq|n3|rdf|rdfs|owl|xml)(\.gz)?([?#]|$)' AS is_endpoint \gset

\if :is_endpoint
    CREATE SERVER remote FOREIGN DATA WRAPPER sparql_fdw OPTIONS (endpoint :'source');
    \set ON_ERROR_STOP off
    SELECT rdf.ask('ASK {}', server => 'remote') AS answered \gset
    \set ON_ERROR_STOP on
    \if :ERROR
        \echo 'That is no SPARQL endpoint, so it is read as a document.'
        DROP SERVER remote;
        \set is_endpoint false
    \endif
\endif

\if :is_endpoint
    \set server remote
    \echo 'Importing the 20 largest classes of the endpoint, as the server "remote".'
    IMPORT FOREIGN SCHEMA "default" FROM SERVER remote INTO public OPTIONS (max_tables '20');
\else
    \set server rdf_local
    SELECT to_char(rdf.load(:'source'), 'FM999,999,999,990') AS triples \gset
    \echo Loaded :triples triples.
    -- A dataset may have everything in named graphs. Then its largest graph is imported.
    SELECT format('IMPORT FOREIGN SCHEMA "default" FROM SERVER rdf_local INTO public %s',
                  (SELECT 'OPTIONS (graph ' || quote_literal(graph) || ')' FROM rdf.quads
                   GROUP BY graph ORDER BY graph IS NULL DESC, count(*) DESC LIMIT 1)) \gexec
\endif

CREATE TEMPORARY VIEW imported AS
    SELECT ftrelid::regclass AS "table",
           (SELECT option_value FROM pg_options_to_table(ftoptions)
            WHERE option_name = 'class') AS class,
           relnatts AS columns
    FROM pg_foreign_table JOIN pg_class ON pg_class.oid = ftrelid
    WHERE relnamespace = 'public'::regnamespace;

SELECT count(*) AS tables, count(*) > 0 AS has_classes FROM imported \gset
\if :has_classes
    \echo Imported :tables foreign tables. The widest:
    SELECT * FROM imported ORDER BY columns DESC, "table"::text LIMIT 10;
    SELECT "table" AS shown FROM imported ORDER BY columns DESC, "table"::text LIMIT 1 \gset
    \set key iri
\else
    \echo 'The data has no classes, so it is shown as one table of triples.'
    CREATE FOREIGN TABLE triple (subject text, predicate text, object text) SERVER :server;
    \set shown triple
    \set key subject
\endif

\pset expanded on
\pset columns 100
\pset format wrapped
SELECT format('CREATE TABLE my_note AS SELECT %I, ''from SQL'' AS note FROM %s LIMIT 3',
              :'key', :'shown') AS note,
       format('SELECT * FROM my_note JOIN %s USING (%I) LIMIT 3', :'shown', :'key') AS joined \gset
\set ECHO queries
:note;
:joined;
\pset expanded off
\pset format unaligned
EXPLAIN (VERBOSE, COSTS OFF) :joined;
