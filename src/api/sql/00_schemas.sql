\echo Use "CREATE EXTENSION sparql_fdw" to load this file. \quit

DO $$
BEGIN
	IF pg_catalog.getdatabaseencoding() <> 'UTF8' THEN
		RAISE feature_not_supported USING
			MESSAGE = 'sparql_fdw needs a database whose encoding is UTF8',
			DETAIL = pg_catalog.format('RDF terms are Unicode, and this database is %s.',
									   pg_catalog.getdatabaseencoding()),
			HINT = 'Use CREATE DATABASE ... ENCODING ''UTF8'' TEMPLATE template0.';
	END IF;
END
$$;

CREATE SCHEMA rdf;
COMMENT ON SCHEMA rdf IS 'functions and views of sparql_fdw';
GRANT USAGE ON SCHEMA rdf TO PUBLIC;

CREATE SCHEMA rdf_store;
COMMENT ON SCHEMA rdf_store IS 'private storage of sparql_fdw';

