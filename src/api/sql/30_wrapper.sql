-- The wrapper, and the local store as a server and a table.

CREATE FUNCTION rdf.fdw_handler() RETURNS fdw_handler
	AS 'MODULE_PATHNAME', 'sparql_fdw_handler' LANGUAGE C STRICT;

CREATE FUNCTION rdf.fdw_validator(text[], oid) RETURNS void
	AS 'MODULE_PATHNAME', 'sparql_fdw_validator' LANGUAGE C STRICT;

CREATE FOREIGN DATA WRAPPER sparql_fdw HANDLER rdf.fdw_handler VALIDATOR rdf.fdw_validator;
COMMENT ON FOREIGN DATA WRAPPER sparql_fdw IS 'RDF graphs, local or at SPARQL endpoints';

CREATE SERVER rdf_local FOREIGN DATA WRAPPER sparql_fdw;
COMMENT ON SERVER rdf_local IS 'the local RDF store';

CREATE FOREIGN TABLE rdf.quads (
	subject @extschema@.rdfterm,
	predicate @extschema@.rdfterm,
	object @extschema@.rdfterm,
	graph @extschema@.rdfterm
) SERVER rdf_local;
COMMENT ON FOREIGN TABLE rdf.quads IS
	'the whole local store; privileges on this table are privileges on the store';
COMMENT ON COLUMN rdf.quads.graph IS 'NULL in the default graph';

